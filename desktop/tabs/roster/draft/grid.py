"""The month grid with a draft on it: the roster as it would be, with each proposed change marked."""

import datetime
from collections import defaultdict
from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, QSizeF, Qt
from PySide6.QtGui import QFontMetricsF, QWheelEvent

from core.steps.draft import Alteration, AlterationKind, Draft
from core.steps.roster import roster_on
from core.workspace.diary import Diary
from core.workspace.sessions import DatedSession, Status, in_time_order
from core.workspace.workspace import Workspace
from desktop.tabs.roster.month.grid import MonthGrid
from desktop.tabs.roster.month.layout import RosterInView, Tag, sizes_for
from desktop.tabs.roster.month.painting import SMALL_PRINT
from desktop.widgets.basics import resized

_TAGS = {
    AlterationKind.OPENED: Tag("New", "wait"),
    AlterationKind.COVERED: Tag("Takes", "good"),
    AlterationKind.CLOSED: Tag("Ends", "late"),
    AlterationKind.OTHER_PLACES: Tag("Edit", "other"),
    AlterationKind.OTHER_DETAILS: Tag("Edit", "other"),
}
_REFUSED = Tag("No", "grey")
_SKIPPED = Tag("Skip", "grey")
_TALLEST = 520  # pixels: with more clinicians, the grid scrolls


class DraftInView(RosterInView):
    """The drafted roster. Sessions that it closes, and new ones that were refused, are there as outlines."""

    is_a_draft = True

    def __init__(self, draft: Draft, present: Diary) -> None:
        super().__init__(draft.workspace)
        self._draft, self._present, self._accepted = draft, present, set(map(id, draft.altered))
        self._changes: dict[tuple[str, datetime.date], Alteration] = {}
        self._skipped: set[tuple[str, datetime.date]] = set()
        self._by_day: dict[datetime.date | int, list[Alteration]] = defaultdict(list)
        for change in draft.proposed:
            self._by_day[change.session.date if draft.is_dated else change.session.day].append(change)

    def change_to(self, session: DatedSession) -> Alteration | None:
        """Return the proposed change that this session on the grid stands for, if it stands for one."""
        return self._changes.get((session.id, session.date))

    def is_accepted(self, change: Alteration) -> bool:
        return id(change) in self._accepted

    def tag_of(self, session: DatedSession) -> Tag | None:
        if (change := self.change_to(session)) is None:
            return _SKIPPED if (session.id, session.date) in self._skipped else None
        return _TAGS[change.change] if self.is_accepted(change) else _REFUSED

    def _read(self, date: datetime.date) -> list[DatedSession]:
        draft, sessions = self._draft, list(super()._read(date))
        changes = (
            self._by_day.get(date if draft.is_dated else date.weekday(), ())
            if date >= draft.dates.first
            else ()
        )
        before = roster_on(self._present, date) if changes else []
        for change in changes:
            shown, was = _matching(sessions, change.session), _matching(before, change.session)
            if not self.is_accepted(change):
                is_an_outline = change.change in (AlterationKind.OPENED, AlterationKind.COVERED)
                shown = (
                    _outline_of(change.session, date)
                    if is_an_outline
                    else shown or _matching(sessions, change.before)
                )
            elif change.change is AlterationKind.CLOSED:
                is_an_outline = was is not None and not any(each.id == was.id for each in sessions)
                shown = _outline_of(was, date) if was and is_an_outline else None
            else:  # a date that has patients can stay as it is while its series changes
                is_an_outline = False
                shown = None if not draft.is_dated and was and shown and was.lines == shown.lines else shown
            if shown:
                self._changes[shown.id, date] = change
                sessions += [shown] if is_an_outline else []
        outlines = [_outline_of(each, date) for each in draft.skipped if each.date == date]
        self._skipped.update((each.id, date) for each in outlines)
        return in_time_order([*sessions, *outlines])


def _matching(sessions: list[DatedSession], like: DatedSession | None) -> DatedSession | None:
    if like is None:
        return None
    theirs = (each for each in sessions if each.clinician == like.clinician and each.site == like.site)
    return next((each for each in theirs if each.hours == like.hours), None)


def _outline_of(session: DatedSession, date: datetime.date) -> DatedSession:
    return replace(session, id=f"{session.id} in outline", date=date, status=Status.CANCELLED)


class DraftGrid(MonthGrid):
    """It is as tall as its rows, within a page that scrolls."""

    least_width = 1330  # as on the Month page, so that the sessions can be read

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setAccessibleName("The draft")
        self.horizontalScrollBar().installEventFilter(self)

    @property
    def sessions(self) -> list[DatedSession]:
        """The sessions that are selected, outlines too."""
        found = {each.id: each for cell in self.cells for each in self.roster.in_cell(cell)}
        return (
            [found[self.selection.session_id]] if self.selection.session_id in found else list(found.values())
        )

    def show_view(self, roster: RosterInView) -> None:
        super().show_view(roster)
        normal, small = (QFontMetricsF(resized(self.font(), scale)) for scale in (1, SMALL_PRINT))
        sizes = sizes_for(
            roster,
            self.month,
            QSizeF(max(self.viewport().width(), self.least_width), 0),
            normal,
            small,
            False,
        )
        rows = 2 * len(roster.names) * (sizes.lane + 1)
        bar = self.horizontalScrollBar().sizeHint().height()
        self.setFixedHeight(min(round(sizes.header + rows + sizes.footer + bar + 2), _TALLEST))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Leave the wheel to the page when the pointer only happens to pass over the scroll bar."""
        if (
            isinstance(event, QWheelEvent)
            and watched is self.horizontalScrollBar()
            and not event.angleDelta().x()
        ):
            event.ignore()
            return True
        return super().eventFilter(watched, event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        is_sideways = event.angleDelta().x() or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if is_sideways or self.verticalScrollBar().maximum():
            super().wheelEvent(event)
        else:
            event.ignore()  # the page scrolls
