"""The times for one caller in a session whose free places are planned afresh around each booking."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from core.booking.option import SQUEEZE, Option
from core.booking.pricing import Filling, Pricer
from core.session import memo
from core.steps.fill.room import Room, classes_with_a_seat, figures_in, open_held_slots
from core.steps.fill.wish import Offer
from core.workspace.edits.places import balanced
from core.workspace.edits.session_list import keep_times
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


class Floating:
    """Raises InputError if the session cannot be planned."""

    def __init__(self, workspace: Workspace, session: DatedSession, booking: Line) -> None:
        self._workspace, self._booking = workspace, booking
        self._room = Room(workspace, session, booking)
        present = _as_planned(workspace, session)
        ways = dict.fromkeys([present, *_rearranged(workspace, present)])
        self._session = min(ways, key=lambda way: figures_in(workspace, way).cost)
        self._before = figures_in(workspace, present)
        self._pricer = Pricer(self._filling())

    def offers(self, suits: Callable[[float], bool]) -> list[Offer]:
        """A few free times that suit the caller."""
        workspace, session, booking = self._workspace, self._session, self._booking
        if seats := list(filter(suits, classes_with_a_seat(workspace, session, booking))):
            return list(map(self._seat, seats))
        if workspace.is_class(booking) and not any(
            line.type == booking.type and line.time is None for line in session.lines
        ):
            return []  # a class is not started for one caller

        def accepts(offset: float) -> bool:
            return suits(time := session.start + offset) and self._room.is_free(time)

        return list(map(self._offer, self._pricer.options(accepts)))

    def squeeze_in(self, suits: Callable[[float], bool]) -> list[Offer]:
        """The least harmful time, if there is any."""

        def accepts(offset: float) -> bool:
            return suits(time := self._session.start + offset) and self._room.can_squeeze_in(time)

        return list(map(self._offer, self._pricer.squeezed(accepts)))

    def at(self, time: float) -> Offer | None:
        """None if the others then have no times."""
        session = self._session
        if time in classes_with_a_seat(self._workspace, session, self._booking):
            return self._seat(time)
        if not (option := self._pricer.at(time - session.start)):
            return None
        offer = self._offer(option)
        is_planned_for = any(
            not line.is_booking and abs(session.start + planned - time) < 0.5
            for line, planned in zip(session.lines, self._pricer.times, strict=True)
        )
        return (
            self._offer(replace(option, kind=SQUEEZE)) if offer.shared_with and not is_planned_for else offer
        )

    def _offer(self, option: Option) -> Offer:
        """Priced against the session as it stands, though its free places may have been rearranged first."""
        before, start = self._before, self._pricer.before
        option = replace(
            option,
            kind=option.kind if self._room.is_free(round(self._session.start + option.time, 6)) else SQUEEZE,
            price=option.price + start.cost - before.cost,
            waiting=option.waiting + sum(start.waits) - sum(before.waits),
            overtime=option.overtime + start.overtime - before.overtime,
        )
        return Offer(self._session, option, self._workspace.early(self._booking), self._booking.slot)

    def _seat(self, time: float) -> Offer:
        lines = self._session.lines
        seats = [k for k, line in enumerate(lines) if (line.type, line.time) == (self._booking.type, time)]
        free = next((k for k in seats if not lines[k].is_booking), None)
        return self._offer(self._pricer.seated(seats[0], free))

    def _filling(self) -> Filling:
        workspace, session, booking = self._workspace, self._session, self._booking
        frame = workspace.problem(replace(session, lines=session.lines or (booking.untimed(),)))
        free = {k: line.type for k, line in enumerate(session.lines) if not line.is_booking}
        caller = workspace.patient(booking, session)
        typical = workspace.patient(Line(type=booking.type, minutes=None if booking.type else 1), session)
        return Filling(
            frame,
            frame.patients[: len(session.lines)],
            caller,
            own=tuple(k for k, kind in free.items() if kind in (booking.type, "")),
            others=tuple(k for k, kind in free.items() if kind not in (booking.type, "")),
            open_held=tuple(time - session.start for time in open_held_slots(session)),
            is_typical=caller == typical and "" not in free.values(),
        )


def _as_planned(workspace: Workspace, session: DatedSession) -> DatedSession:
    """With its list in the order of its plan. A plan that leaves nothing worse holds only as a whole."""
    if not (workspace.own_priorities or workspace.floats or session.bookings) and session.is_open_book:
        return keep_times(session, memo.planned(workspace.problem(session), session.reorder))
    if session.reorder and session.lines:
        order = memo.planned(workspace.problem(session), reorder=True).order
        return replace(session, lines=tuple(session.lines[k] for k in order))
    return session


def _rearranged(workspace: Workspace, session: DatedSession) -> Iterator[DatedSession]:
    """Other ways to keep its free places: in stretches with more room, or without their stored times."""
    yield balanced(workspace, session)
    if workspace.floats:
        lines = (
            line if line.is_booking or workspace.is_class(line) or line.pinned else line.untimed()
            for line in session.lines
        )
        yield replace(session, lines=tuple(lines))
