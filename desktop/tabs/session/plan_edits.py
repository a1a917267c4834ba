"""Moving, pinning and keeping the times that the plan shows."""

from dataclasses import replace
from typing import Any, Generic, TypeVar

from core.errors import InputError
from core.session.comparison import Comparison
from core.steps.shape import with_whole_slots
from core.workspace.edits import session_list
from core.workspace.lines import Booking, by_time, is_told
from core.workspace.modes import as_template
from core.workspace.sessions import DatedSession
from core.workspace.showing import shown_session
from core.workspace.workspace import Workspace
from desktop.plots.timeline import Timeline
from desktop.widgets import dialogs
from desktop.widgets.page import Page

Compared = TypeVar("Compared", bound=Comparison)


class PlanEdits(Generic[Compared]):
    """A `place` is a row of the timeline and of the table."""

    def __init__(self, page: Page[Any, Compared], timeline: Timeline) -> None:
        self._page, self._timeline = page, timeline
        self._drag: DatedSession | None = None
        self._rows_have_shifted = False
        page.document.taken_in.connect(self._note_other_desks)
        timeline.drag_started.connect(self.start_drag)
        timeline.moved.connect(self.drag_to)
        timeline.drag_ended.connect(self.end_drag)
        timeline.nudged.connect(self.nudge)
        timeline.pin_toggled.connect(self.toggle_pin)

    @property
    def _session(self) -> DatedSession:
        return self._page.document.session

    def _store(self, label: str, session: DatedSession, gesture: object = None) -> None:
        with self._page.without_pause():
            self._page.document.set_value(label, "session", session, gesture)

    def _note_other_desks(self, before: Workspace) -> None:
        self._rows_have_shifted |= shown_session(before).names != self._session.names

    def _check_the_selection(self) -> None:
        """Refuses one key after another desk has changed the list, since the timeline selects by row."""
        if self._rows_have_shifted:
            self._rows_have_shifted = False
            raise InputError("Another desk has changed this session. Check who is selected, and try again.")

    def keep(self) -> None:
        self._page.require_current()
        workspace, session = self._page.document.workspace, self._session
        kept = session_list.keep_times(session, self._page.answer.shown)
        slotted = dialogs.wait_for(
            self._page, "Checking the slots…", lambda: with_whole_slots(workspace, session, kept)
        )
        question = (
            "Some of these times leave too little of a slot to type into a booking system. "
            "Move them just enough to make a template?"
        )
        if slotted is kept or dialogs.confirm(self._page, question, "Make a template", "Keep them exactly"):
            kept = replace(as_template(slotted), mode_is_chosen=True)
        self._store("Keep these times", kept)

    def release(self, pins_too: bool = False) -> None:
        self._store("Re-optimise", session_list.release(self._session, pins_too))

    def pin(self, place: int, pinned: bool) -> None:
        self._page.require_current()
        self._store(
            "Pin" if pinned else "Unpin",
            session_list.set_pinned(self._session, self._page.answer.shown, place, pinned),
        )

    def tell(self, place: int, told: bool) -> None:
        self._page.require_current()
        self._store(
            "Mark as told", session_list.set_told(self._session, self._page.answer.shown, [place], told)
        )

    def tell_all(self) -> None:
        self._page.require_current()
        session, shown = self._session, self._page.answer.shown
        named = [
            place for place, index in enumerate(shown.order) if isinstance(session.lines[index], Booking)
        ]
        self._store("Mark as told", session_list.set_told(session, shown, named, True))

    def toggle_pin(self, place: int) -> None:
        with dialogs.mentioning(self._page):
            self._check_the_selection()
            self._page.require_current()
            self.pin(place, not self._session.lines[self._page.answer.shown.order[place]].pinned)

    def _timed(self) -> DatedSession:
        """The session with the shown times stored. Once they are, edits need not wait for an answer."""
        session = self._session
        if session.has_every_time:
            return replace(session, lines=by_time(session.timed_lines))
        self._page.require_current()
        return session_list.keep_times(self._session, self._page.answer.shown)

    def _move(self, timed: DatedSession, place: int, clock: float, gesture: object = None) -> None:
        moved = session_list.move_to(self._page.document.workspace, timed, place, clock)
        self._store("Move an appointment", moved, gesture)
        if (line := timed.lines[place].pinned_at(clock)) in self._session.lines:
            self._timeline.select(self._session.lines.index(line))
        others = (line for k, line in enumerate(timed.lines) if k != place and isinstance(line, Booking))
        news = [f"{line.shown_name} has that time too." for line in others if line.time == clock]
        if is_told(timed.lines[place]) and timed.lines[place].time != clock:
            news.append(f"{timed.names[place]} now has to be told the new time.")
        if news:
            dialogs.mention(self._page, " ".join(news))

    def type_time(self, place: int, clock: float | None) -> None:
        self._page.require_current()
        if clock is None:
            self.pin(place, False)
            return
        timed = self._timed()
        others = (
            line for k, line in enumerate(timed.lines) if k != place and is_told(line) and line.time == clock
        )
        if other := next(others, None):
            question = f"{other.shown_name} has been told that time."
            if not dialogs.confirm(self._page, question, "Give it to both"):
                return
        self._move(timed, place, clock)

    def nudge(self, place: int, direction: int) -> None:
        with dialogs.mentioning(self._page):
            self._check_the_selection()
            if place < len((timed := self._timed()).lines):
                self._move(
                    timed,
                    place,
                    session_list.next_open_time(timed, timed.timed_lines[place].time, direction),
                )

    def start_drag(self) -> None:
        self._drag = self._timed() if self._page.is_current else None
        self._rows_have_shifted = False

    def drag_to(self, place: int, clock: float) -> None:
        if self._drag:
            with dialogs.mentioning(self._page):
                self._move(self._drag, place, clock, gesture=self._drag)

    def end_drag(self) -> None:
        drag, self._drag = self._drag, None
        if not drag:
            return
        try:
            with self._page.without_pause():
                self._page.document.end_gesture(drag)
        except InputError as error:
            dialogs.mention(self._page, "")
            dialogs.tell(self._page, str(error))
