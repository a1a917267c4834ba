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


def hours_of(workspace: Workspace, line: Line, time: float, session: DatedSession | None = None) -> Hours:
    """The slot that this line would fill at this time. The session's template may give it a shorter one."""
    end = time + max(workspace.slot_of(line), 1)
    if session and line.slot is None and session.extras.clinicians == 1:
        places = _template_of(workspace, session)
        if any(place.time == time and place.type == line.type for place in places):
            end = min([end, *(place.time for place in places if place.time and place.time > time)])
    return Hours(time, end)


def _template_of(workspace: Workspace, session: DatedSession) -> tuple[Line, ...]:
    """Its pattern's places or, if its own were given other times here, its own list."""
    pattern = workspace.diary.pattern_of(session)
    usual = pattern.session.lines if pattern else ()
    if session.is_imported or session.has_set_places is not None or session.is_open_book:
        return usual
    times = {place.time for place in usual}
    is_retimed = any(not line.is_booking and line.time not in times for line in session.lines)
    return session.lines if is_retimed else usual


def taken_in(workspace: Workspace, session: DatedSession) -> list[Taken]:
    """The session's blocked time and, if the clinic keeps slots, those of its bookings.

    Where times float, visits have no slots: their times may be as close as is best.
    """
    taken = [Taken(block.hours) for block in session.blocked]
    if workspace.keeps_slots or (session.is_imported and not workspace.floats):
        timed = (booking for booking in session.bookings if booking.time is not None)
        taken += [
            Taken(hours_of(workspace, booking, booking.time or 0, session), booking) for booking in timed
        ]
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
    """The session without the free places whose stored time is taken. A class or a block keeps its own."""
    taken = taken_in(workspace, session)

    def is_covered(line: Line) -> bool:
        if line.is_booking or line.time is None:
            return False
        others = not_shared_with(workspace, session, line, line.time, taken)
        return bool(in_the_way(Hours(line.time, line.time + 1), others, session.extras.clinicians))

    if not (taken and any(map(is_covered, session.lines))):
        return session
    return replace(session, lines=tuple(line for line in session.lines if not is_covered(line)))


def not_shared_with(
    workspace: Workspace, session: DatedSession, line: Line, time: float, taken: Iterable[Taken]
) -> list[Taken]:
    """What is taken, less those with whom this line may share this time.

    They are its class, or a block of the template that has a place left.
    """
    taken = [stretch for stretch in taken if stretch.booking is not line]
    alongside = [stretch.booking for stretch in taken if stretch.booking and stretch.booking.time == time]
    if alongside and not _is_a_block_with_room(workspace, session, [line, *alongside], time):
        alongside = [other for other in alongside if other.type == line.type and workspace.is_class(line)]
    return [stretch for stretch in taken if not any(stretch.booking is other for other in alongside)]


def _is_a_block_with_room(
    workspace: Workspace, session: DatedSession, lines: list[Line], time: float
) -> bool:
    places = [place for place in _template_of(workspace, session) if place.time == time]
    minutes, room = (sum(map(workspace.slot_of, each)) for each in (lines, places))
    return len(lines) <= len(places) and minutes <= room
