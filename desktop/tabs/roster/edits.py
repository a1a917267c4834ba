"""Adding, changing and deleting sessions. A change to one that repeats asks how far it should reach."""

import datetime
from dataclasses import replace
from enum import Enum, auto

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from core.clock import ONE_DAY, date_text, today
from core.errors import InputError
from core.roster.repeat import Repeat
from core.workspace.diary import Diary
from core.workspace.edits import dated, repeating
from core.workspace.edits.repeating import Changed
from core.workspace.sessions import DatedSession, Status
from core.workspace.showing import showing, shown_session, shown_week
from core.workspace.workspace import Workspace
from desktop.widgets import dialogs, words
from desktop.widgets.document import Document
from desktop.widgets.repeating import store_change


class _Reach(Enum):
    """Which dates of a repeating session a change is for."""

    THIS_DATE = auto()
    FROM_NOW_ON = auto()


class SessionEdits(QObject):
    opened = Signal()  # the selected session, for the Session tab
    week_wanted = Signal(object)  # with a date

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._copied: DatedSession | None = None
        self._nudged_from_now_on: Workspace | None = None

    @property
    def selected(self) -> DatedSession | None:
        """The open session, if it is in the week on show."""
        workspace = self._document.workspace
        return (
            shown_session(workspace)
            if shown_session(workspace) in workspace.diary.listed_on(workspace.view.date)
            else None
        )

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
        diary = workspace.diary
        reach: _Reach | None = _Reach.THIS_DATE
        this_date = dated.change_this_date(diary, changed)
        if nudge and workspace is self._nudged_from_now_on:
            reach = _Reach.FROM_NOW_ON
        elif diary.pattern_of(session) and not repeating.differs_from_pattern(diary, session):
            reach = self._ask_reach(f"{label}.", session)
        if reach is None or not self._may_displace(diary, this_date):
            return
        result = Changed(this_date, changed)
        if reach is _Reach.FROM_NOW_ON and changed.id in this_date.stored:
            result = repeating.change_from_now_on(this_date, this_date.stored[changed.id])
        store_change(self._widget, self._document, label, result)
        self._nudged_from_now_on = self._document.workspace if nudge and reach is _Reach.FROM_NOW_ON else None

    def set_status(self, status: Status) -> None:
        diary, session = self._document.workspace.diary, self._required()
        changed = dated.with_status(diary, session, status)
        if status is not session.status and self._may_displace(diary, changed):
            # This is written to the file at once, or another desk could go on booking the session.
            workspace = showing(replace(self._document.workspace, diary=changed), session)
            self._document.edit_bookings("Change a session's status", workspace)

    def set_repeat(self, repeat: Repeat | None) -> None:
        changed = repeating.set_repeat(self._document.workspace.diary, self._required(), repeat)
        store_change(self._widget, self._document, "Change how it repeats", changed)

    def set_bounds(self, first: datetime.date | None, last: datetime.date | None) -> None:
        changed = repeating.set_bounds(self._document.workspace.diary, self._required(), first, last)
        store_change(self._widget, self._document, "Change when it repeats", changed)

    def add_at(self, clinician: str, date: datetime.date, start: float) -> None:
        workspace = self._document.workspace
        self.add(dated.empty_session(workspace, clinician, date, start, start + 180))

    def add_next(self) -> None:
        """After the selected session if the day has room, and otherwise on the next day."""
        workspace, like = self._document.workspace, self.selected
        if like is None:
            self.add_at(workspace.clinicians[0].name, workspace.view.date, 480.0)
        elif like.end <= 14 * 60:
            self.add_at(like.clinician, like.date, like.end + 60)
        else:
            self.add_at(like.clinician, like.date + ONE_DAY, 480.0)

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
            diary = dated.delete_dates(workspace.diary, [session])
        if self._may_displace(workspace.diary, diary):
            self._document.edit("Delete a session", replace(workspace, diary=diary))
            self._document.open_date(session.date)

    def _ask_reach(self, what: str, session: DatedSession) -> _Reach | None:
        """Ask which dates the change is for. Return None if the user cancels it."""
        buttons = {_Reach.THIS_DATE: "This date", _Reach.FROM_NOW_ON: "From now on", None: "Cancel"}
        question = f"{what} It repeats: is this for {date_text(session.date)} only, or from now on?"
        return dialogs.choose(self._widget, question, buttons)

    def _may_displace(self, before: Diary, after: Diary) -> bool:
        more = len(after.needing_a_time) - len(before.needing_a_time)
        gone = (session for session in before.sessions if session.id not in after.stored)
        past = sum(len(session.bookings) for session in gone if session.date < today())
        warnings = [f"{words.count(past, 'past visit')} will be deleted."] if past else []
        if more > 0:
            warnings.append(f"{words.count(more, 'patient')} will be listed as needing a new time.")
        return not warnings or dialogs.confirm(self._widget, " ".join(warnings), "Go on")
