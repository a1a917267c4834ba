"""Adding, changing and deleting sessions. A change to one that repeats asks how far it should reach."""

import contextlib
import datetime
from dataclasses import replace
from enum import Enum, auto

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from core.clock import ONE_DAY, date_text, today
from core.errors import InputError
from core.progress import Cancelled
from core.roster.repeat import Repeat
from core.steps.roster import usual_session, with_added_hours_filled, with_sessions_as, without_sessions
from core.workspace.diary import Diary, newly_needing_a_time
from core.workspace.edits import dated, repeating
from core.workspace.edits.repeating import Changed
from core.workspace.sessions import DatedSession, Status
from core.workspace.showing import showing, shown_session, shown_week
from core.workspace.workspace import Workspace
from desktop.tabs.roster.new_times import cancel_sessions
from desktop.widgets import dialogs, words
from desktop.widgets.document import Document
from desktop.widgets.repeating import store_change

_MORNING = 8 * 60.0
_AFTERNOON = 12 * 60.0  # a session that starts from here on lies mostly after midday


def may_displace(parent: QWidget, before: Diary, after: Diary) -> bool:
    """Return whether this edit takes nobody's time, or the user agrees that it does."""
    more = len(after.needing_a_time) - len(before.needing_a_time)
    gone = (session for session in before.sessions if session.id not in after.stored)
    past = sum(len(session.bookings) for session in gone if session.date < today())
    warnings = [f"{words.count(past, 'past visit')} will be deleted."] if past else []
    if more > 0:
        names = [lost.booking.shown_name for lost in newly_needing_a_time(before, after)]
        warnings.append(
            f"{words.count(more, 'patient')} will be listed as needing a new time:\n{words.first_few(names)}"
        )
    return not warnings or dialogs.confirm(parent, " ".join(warnings), "Go on")


class _Reach(Enum):
    """Which dates of a repeating session a change is for."""

    THIS_DATE = auto()
    FROM_NOW_ON = auto()


class SessionEdits(QObject):
    opened = Signal()  # the selected session, for the Session tab
    details_wanted = Signal(bool)  # whether the month is to have the inputs beside it
    selection_changed = Signal()  # though the workspace has not

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._is_selection_hidden = False
        self._copied: DatedSession | None = None
        self._nudged_from_now_on: Workspace | None = None

    @property
    def selected(self) -> DatedSession | None:
        """The open session, if it is in the week on show."""
        workspace = self._document.workspace
        session = shown_session(workspace)
        is_on_show = session in workspace.diary.listed_on(workspace.view.date)
        return session if is_on_show and not self._is_selection_hidden else None

    def hide_selection(self, is_hidden: bool) -> None:
        """Some session is always open.

        On the month, an empty cell or a range can be selected instead of it.
        """
        if is_hidden != self._is_selection_hidden:
            self._is_selection_hidden = is_hidden
            self.selection_changed.emit()

    def _required(self) -> DatedSession:
        if self.selected is None:
            raise InputError("No session is selected.")
        return self.selected

    @property
    def _widget(self) -> QWidget:
        widget = self.parent()
        assert isinstance(widget, QWidget)
        return widget

    def change(self, label: str, changed: DatedSession, nudge: bool = False) -> None:
        """A run of nudges from the keyboard asks only once."""
        workspace, session = self._document.workspace, self._required()
        if changed == session:
            return
        diary, changed = workspace.diary, with_added_hours_filled(workspace, session, changed)
        reach: _Reach | None = _Reach.THIS_DATE
        this_date = dated.change_this_date(diary, changed)
        if nudge and workspace is self._nudged_from_now_on:
            reach = _Reach.FROM_NOW_ON
        elif diary.pattern_of(session) and not repeating.differs_from_pattern(diary, session):
            reach = self._ask_reach(f"{label}.", session)
        if reach is None or not may_displace(self._widget, diary, this_date):
            return
        result = Changed(this_date, changed)
        if reach is _Reach.FROM_NOW_ON and changed.id in this_date.stored:
            result = repeating.change_from_now_on(this_date, this_date.stored[changed.id])
        store_change(self._widget, self._document, label, result)
        self._nudged_from_now_on = self._document.workspace if nudge and reach is _Reach.FROM_NOW_ON else None

    def set_status(self, status: Status) -> None:
        session = self._required()
        if status is Status.CANCELLED and session.status is not status:
            with contextlib.suppress(Cancelled):
                cancel_sessions(self._widget, self._document, [session])
        elif status is not session.status:
            workspace = with_sessions_as(self._document.workspace, [session], status)
            self._document.edit_roster("Change a session's status", showing(workspace, session))

    def set_repeat(self, repeat: Repeat | None) -> None:
        changed = repeating.set_repeat(self._document.workspace.diary, self._required(), repeat)
        store_change(self._widget, self._document, "Change how it repeats", changed)

    def set_bounds(self, first: datetime.date | None, last: datetime.date | None) -> None:
        changed = repeating.set_bounds(self._document.workspace.diary, self._required(), first, last)
        store_change(self._widget, self._document, "Change when it repeats", changed)

    def add_at(self, clinician: str, date: datetime.date, start: float) -> None:
        """Add the clinician's usual session for that half of the day.

        If they are busy then, it starts here.
        """
        workspace = self._document.workspace
        session = usual_session(workspace, clinician, date, morning=start < _AFTERNOON)
        is_busy = any(session.clashes_with(other) for other in workspace.diary.on(date))
        self.add(session.moved(date, start) if is_busy else session)

    def add_next(self) -> None:
        """After the selected session if that is in the morning, and otherwise on the next day."""
        workspace, like = self._document.workspace, self.selected
        if like is None:
            self.add_at(workspace.clinicians[0].name, workspace.view.date, _MORNING)
        elif like.end <= _AFTERNOON + 120:
            self.add_at(like.clinician, like.date, max(like.end + 60, _AFTERNOON))
        else:
            self.add_at(like.clinician, like.date + ONE_DAY, _MORNING)

    def add(self, session: DatedSession, label: str = "Add a session") -> None:
        diary = dated.change_this_date(self._document.workspace.diary, session)
        store_change(self._widget, self._document, label, Changed(diary, session))
        dialogs.mention(
            self._widget, "The session is for this date only. Choose “Repeats” to add it to the pattern."
        )

    def copy(self) -> None:
        self._copied = self._required()

    def paste(self) -> None:
        """On the day after the selected session."""
        if self._copied:
            copy, beside = self._copied.emptied(), self.selected
            if beside:
                copy = replace(copy, date=beside.date + ONE_DAY, clinician=beside.clinician)
            else:
                copy = replace(copy, date=shown_week(self._document.workspace).first + copy.day * ONE_DAY)
            self.add(copy, "Copy a session")

    def duplicate(self) -> None:
        self.copy()
        self.paste()

    def delete(self) -> None:
        workspace, session = self._document.workspace, self._required()
        reach = (
            self._ask_reach("Delete a session.", session)
            if workspace.diary.pattern_of(session)
            else _Reach.THIS_DATE
        )
        if reach is None:
            return
        if reach is _Reach.FROM_NOW_ON:
            diary = repeating.delete_from_now_on(workspace.diary, session)
        else:
            diary = without_sessions(workspace, [session]).diary
        if may_displace(self._widget, workspace.diary, diary):
            self._document.edit("Delete a session", replace(workspace, diary=diary))
            self._document.open_date(session.date)

    def _ask_reach(self, what: str, session: DatedSession) -> _Reach | None:
        """Ask which dates the change is for. Return None if the user cancels it."""
        buttons = {_Reach.THIS_DATE: "This date", _Reach.FROM_NOW_ON: "From now on", None: "Cancel"}
        question = f"{what} It repeats: is this for {date_text(session.date)} only, or from now on?"
        return dialogs.choose(self._widget, question, buttons)
