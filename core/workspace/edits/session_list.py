"""Edits of one session's list. A `place` is a patient's position in a schedule's booking order."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from core.clock import clock_text
from core.errors import InputError
from core.session.schedule import Schedule
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession


def keep_times(session: DatedSession, schedule: Schedule) -> DatedSession:
    """Store the schedule's order and times, so that they no longer follow the inputs."""
    for index, time in zip(schedule.order, schedule.times, strict=True):
        booking = session.lines[index]
        if booking.is_fixed and abs(session.start + time - (booking.time or 0)) > 1e-3:  # rules ignore pins
            name = session.names[index]
            if booking.told:
                raise InputError(f"{name} has been told their time, and these times would move them.")
            raise InputError(f"{name} is pinned, and these times would move them. Unpin them first.")
    bookings = (
        replace(session.lines[index], time=round(session.start + time, 6))
        for index, time in zip(schedule.order, schedule.times, strict=True)
    )
    return replace(session, lines=tuple(bookings))


def starting_at(session: DatedSession, start: float) -> DatedSession:
    for booking, name in zip(session.lines, session.names, strict=True):
        if booking.told and booking.time is not None and booking.time < start:
            raise InputError(f"{name} has been told {clock_text(booking.time)}. Move them first.")
    return replace(session, start=start)


def move_to(session: DatedSession, place: int, clock: float) -> DatedSession:
    """Pin one appointment at a new time. All have stored times, and the others keep theirs."""
    if clock < session.start:
        raise InputError(f"The session starts at {clock_text(session.start)}. Choose that time or later.")
    if reason := session.why_closed(clock):
        raise InputError(f"{clock_text(clock)} is {reason}. Choose another time.")
    bookings = list(session.lines)
    bookings[place] = bookings[place].pinned_at(clock)
    return replace(session, lines=tuple(sorted(bookings, key=lambda booking: booking.time or 0)))


def next_open_time(session: DatedSession, clock: float, direction: int) -> float:
    """The nearest bookable time after (1) or before (−1) this one, or the session's start."""
    tick = session.slot or 1
    slots = math.floor(direction * (clock - session.start) / tick + 1e-6) + 1
    while session.why_closed(clock := session.start + direction * slots * tick):
        slots += 1
    return max(clock, session.start)


def set_pinned(session: DatedSession, schedule: Schedule, place: int, pinned: bool) -> DatedSession:
    bookings = [session.lines[index] for index in schedule.order]
    keeps_time = pinned or bookings[place].told or has_kept_times(session)
    time = round(session.start + schedule.times[place], 6) if keeps_time else None
    bookings[place] = replace(bookings[place], time=time, pinned=pinned)
    return replace(session, lines=tuple(bookings))


def set_told(session: DatedSession, schedule: Schedule, places: Iterable[int], told: bool) -> DatedSession:
    """Their times are stored, and no longer follow the inputs. Unticked, a time stays as a kept one."""
    bookings = [session.lines[index] for index in schedule.order]
    for place in places:
        if told or bookings[place].told:
            bookings[place] = replace(
                bookings[place], time=round(session.start + schedule.times[place], 6), told=told
            )
    return replace(session, lines=tuple(bookings))


def has_kept_times(session: DatedSession) -> bool:
    return any(booking.time is not None and not booking.is_fixed for booking in session.lines)


def release(session: DatedSession, pins_too: bool = False) -> DatedSession:
    """Hand the stored times back to the solver, but for those that patients were told."""

    def released(booking: Line) -> Line:
        if booking.told:
            return replace(booking, pinned=False) if pins_too else booking
        return booking if booking.pinned and not pins_too else booking.untimed()

    return replace(session, lines=tuple(map(released, session.lines)))


def set_count(session: DatedSession, visit_type: str, count: int) -> DatedSession:
    """Add free places of a type at the end, or remove the last ones. Nobody loses their booking by it."""
    if count < (booked := sum(each.type == visit_type for each in session.bookings)):
        raise InputError(f"Patients are booked in {booked} of these places. Remove them from the list first.")
    return with_free_places(session, Counter(dict(session.mix) | {visit_type: count}))


def with_free_places(session: DatedSession, mix: Counter[str]) -> DatedSession:
    """As near to this mix as adding and removing free places can bring it."""
    spare, kept = mix - Counter(each.type for each in session.bookings), []
    for booking in session.lines:
        if booking.is_booking or spare[booking.type] > 0:
            kept.append(booking)
            spare[booking.type] -= not booking.is_booking
    return replace(session, lines=(*kept, *(Line(type=kind) for kind in spare.elements() if kind)))


def swap(session: DatedSession, first: int, second: int) -> DatedSession:
    """Two neighbours trade places. Stored times stay with the places, so that they remain in order."""
    bookings = list(session.lines)
    one, other = bookings[first], bookings[second]
    if one.is_fixed or other.is_fixed:
        if one.time is not None and other.time is not None and one.time != other.time:
            raise InputError(
                "A pinned or told appointment keeps its time. Drag it on the timeline to move it."
            )
    else:
        one, other = replace(one, time=other.time), replace(other, time=one.time)
    bookings[first], bookings[second] = other, one
    return replace(session, lines=tuple(bookings))
