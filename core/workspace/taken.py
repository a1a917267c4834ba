"""The time that the booking system has given away, and that no offer may overlap."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from core.roster.absence import Hours
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


class Taken(NamedTuple):
    """A booking's slot or, without a `booking`, blocked time."""

    hours: Hours
    booking: Line | None = None


def hours_of(workspace: Workspace, line: Line, time: float) -> Hours:
    """The slot that this line would fill at this time."""
    return Hours(time, time + max(workspace.slot_of(line), 1))


def taken_in(workspace: Workspace, session: DatedSession) -> list[Taken]:
    """The session's blocked time and, if the clinic has a booking system, its bookings' slots.

    Where Slotwise alone keeps the book, visits have no slots: their times may be as close as is best.
    """
    taken = [Taken(block.hours) for block in session.blocked]
    if session.is_imported or workspace.diary.follows_a_booking_system:
        timed = (booking for booking in session.bookings if booking.time is not None)
        taken += [Taken(hours_of(workspace, booking, booking.time or 0), booking) for booking in timed]
    return taken


def in_the_way(hours: Hours, taken: Iterable[Taken], clinicians: int = 1) -> list[Taken]:
    """What leaves no room for a visit in these hours. Empty if there is room."""
    met = [stretch for stretch in taken if stretch.hours.overlaps(hours)]
    if any(stretch.booking is None for stretch in met):
        return met
    starts = (max(stretch.hours.start, hours.start) for stretch in met)
    at_once = (sum(other.hours.holds(start) for other in met) for start in starts)
    return met if max(at_once, default=0) >= clinicians else []


def without_taken_places(workspace: Workspace, session: DatedSession) -> DatedSession:
    """The session without the free places whose stored time is taken. A class keeps its free seats."""
    taken = taken_in(workspace, session)

    def is_covered(line: Line) -> bool:
        if line.is_booking or line.time is None:
            return False
        others = (stretch for stretch in taken if not is_its_class(workspace, line, line.time or 0, stretch))
        return bool(in_the_way(Hours(line.time, line.time + 1), others, session.extras.clinicians))

    if not (taken and any(map(is_covered, session.lines))):
        return session
    return replace(session, lines=tuple(line for line in session.lines if not is_covered(line)))


def is_its_class(workspace: Workspace, line: Line, time: float, other: Taken) -> bool:
    """Whether this line, at this time, would be seen together with the other booking."""
    is_alike = other.booking is not None and (other.booking.type, other.booking.time) == (line.type, time)
    return is_alike and workspace.is_class(line)
