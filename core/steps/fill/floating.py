"""The times for one caller in a session whose free places are planned afresh around each booking."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from core.booking.option import OfferKind, Option
from core.booking.pricing import Filling, Pricer
from core.session import memo
from core.steps.fill.suitable_times import classes_with_a_seat, figures_in, free_time_in, open_held_slots
from core.steps.fill.wish import Offer
from core.workspace.edits.session_list import keep_times
from core.workspace.lines import Booking, Overrides, Place
from core.workspace.ordering import balanced
from core.workspace.sessions import DatedSession
from core.workspace.solver_inputs import solver_patient, solver_session
from core.workspace.workspace import Workspace


class Floating:
    """Raises InputError if the session cannot be planned."""

    def __init__(self, workspace: Workspace, session: DatedSession, booking: Booking) -> None:
        self._workspace, self._booking = workspace, booking
        self._free_time = free_time_in(workspace, session)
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
            return suits(time := session.start + offset) and self._free_time.is_free(self._booking, time)

        return list(map(self._offer, self._pricer.options(accepts)))

    def squeeze_in(self, suits: Callable[[float], bool]) -> list[Offer]:
        """The least harmful time, if there is any."""

        def accepts(offset: float) -> bool:
            return suits(time := self._session.start + offset) and self._free_time.can_squeeze_in(
                self._booking, time
            )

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
            isinstance(line, Place) and abs(session.start + planned - time) < 0.5
            for line, planned in zip(session.lines, self._pricer.times, strict=True)
        )
        return (
            self._offer(replace(option, kind=OfferKind.SQUEEZE))
            if offer.shared_with and not is_planned_for
            else offer
        )

    def _offer(self, option: Option) -> Offer:
        """Priced against the session as it stands, though its free places may have been rearranged first."""
        before, start = self._before, self._pricer.before
        option = replace(
            option,
            kind=option.kind
            if self._free_time.is_free(self._booking, round(self._session.start + option.time, 6))
            else OfferKind.SQUEEZE,
            price=option.price + start.cost - before.cost,
            waiting=option.waiting + sum(start.waits) - sum(before.waits),
            overtime=option.overtime + start.overtime - before.overtime,
        )
        if self._workspace.history.mismatch:
            option = option.without_predictions()
        return Offer(self._session, option, self._workspace.early(self._booking), self._booking.slot)

    def _seat(self, time: float) -> Offer:
        lines = self._session.lines
        seats = [k for k, line in enumerate(lines) if (line.type, line.time) == (self._booking.type, time)]
        free = next((k for k in seats if isinstance(lines[k], Place)), None)
        return self._offer(self._pricer.seated(seats[0], free))

    def _filling(self) -> Filling:
        workspace, session, booking = self._workspace, self._session, self._booking
        frame = solver_session(workspace, replace(session, lines=session.lines or (booking.untimed(),)))
        free = {k: line.type for k, line in enumerate(session.lines) if isinstance(line, Place)}
        caller = solver_patient(workspace, booking, session)
        typical = solver_patient(
            workspace,
            Place(type=booking.type, overrides=Overrides(minutes=None if booking.type else 1)),
            session,
        )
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
    if not (workspace.own_priorities or session.bookings or session.has_every_time):
        return keep_times(session, memo.planned(solver_session(workspace, session), session.reorder))
    if session.reorder and session.lines:
        order = memo.planned(solver_session(workspace, session), reorder=True).order
        return replace(session, lines=tuple(session.lines[k] for k in order))
    return session


def _rearranged(workspace: Workspace, session: DatedSession) -> Iterator[DatedSession]:
    """Other ways to keep its free places: in stretches with more room, or without their stored times."""
    yield balanced(workspace, session)
    if workspace.own_priorities:
        lines = (
            line if isinstance(line, Booking) or workspace.is_class(line) or line.pinned else line.untimed()
            for line in session.lines
        )
        yield replace(session, lines=tuple(lines))
