"""Edits of one session's list. A `place` is a patient's position in a schedule's booking order."""

import math
from collections.abc import Sequence
from dataclasses import replace

from core.clock import clock_text
from core.errors import InputError
from core.session.schedule import Schedule
from core.workspace.sessions import Booking, ClinicSession


def keep_times(session: ClinicSession, schedule: Schedule) -> ClinicSession:
    """Store the schedule's order and times, so that they no longer follow the inputs."""
    for index, time in zip(schedule.order, schedule.times, strict=True):
        booking = session.bookings[index]
        if booking.pinned and abs(session.start + time - (booking.time or 0)) > 1e-3:  # rules ignore pins
            raise InputError(
                f"{session.names[index]} is pinned, and these times would move them. Unpin them first."
            )
    bookings = (
        replace(session.bookings[index], time=round(session.start + time, 6))
        for index, time in zip(schedule.order, schedule.times, strict=True)
    )
    return replace(session, bookings=tuple(bookings))


def move_to(session: ClinicSession, place: int, clock: float) -> ClinicSession:
    """Pin one appointment at a new time. All have stored times, and the others keep theirs."""
    if clock < session.start:
        raise InputError(f"The session starts at {clock_text(session.start)}. Choose that time or later.")
    if reason := why_closed(session, clock):
        raise InputError(f"{clock_text(clock)} is {reason}. Choose another time.")
    bookings = list(session.bookings)
    bookings[place] = replace(bookings[place], time=clock, pinned=True)
    return replace(session, bookings=tuple(sorted(bookings, key=lambda booking: booking.time or 0)))


def next_open_time(session: ClinicSession, clock: float, direction: int) -> float:
    """The nearest bookable time after (1) or before (−1) this one, or the session's start."""
    tick = session.slot or 1
    slots = math.floor(direction * (clock - session.start) / tick + 1e-6) + 1
    while why_closed(session, clock := session.start + direction * slots * tick):
        slots += 1
    return max(clock, session.start)


def why_closed(session: ClinicSession, clock: float) -> str:
    if any(each.start <= clock < each.start + each.minutes for each in session.breaks):
        return "in a break"
    if any(each <= clock < each + (session.slot or 1) for each in session.held):
        return "held for a same-day request"
    return ""


def set_pinned(session: ClinicSession, schedule: Schedule, place: int, pinned: bool) -> ClinicSession:
    bookings = [session.bookings[index] for index in schedule.order]
    keeps_time = pinned or has_kept_times(session)
    time = round(session.start + schedule.times[place], 6) if keeps_time else None
    bookings[place] = replace(bookings[place], time=time, pinned=pinned)
    return replace(session, bookings=tuple(bookings))


def has_kept_times(session: ClinicSession) -> bool:
    return any(booking.time is not None and not booking.pinned for booking in session.bookings)


def release(session: ClinicSession, pins_too: bool = False) -> ClinicSession:
    """Hand the stored times back to the solver."""
    bookings = (
        booking if booking.pinned and not pins_too else replace(booking, time=None, pinned=False)
        for booking in session.bookings
    )
    return replace(session, bookings=tuple(bookings))


def set_count(session: ClinicSession, visit_type: str, count: int) -> ClinicSession:
    """Add unnamed patients of a type at the end, or remove the last ones, unnamed first."""
    present = [i for i, booking in enumerate(session.bookings) if booking.type == visit_type]
    present.sort(key=lambda i: not session.bookings[i].name)
    kept = without(session, present[count:]).bookings
    return replace(session, bookings=kept + (Booking(type=visit_type),) * (count - len(present)))


def without(session: ClinicSession, indices: Sequence[int]) -> ClinicSession:
    return replace(
        session, bookings=tuple(each for i, each in enumerate(session.bookings) if i not in indices)
    )


def swap(session: ClinicSession, first: int, second: int) -> ClinicSession:
    """Two neighbours trade places. Stored times stay with the places, so that they remain in order."""
    bookings = list(session.bookings)
    one, other = bookings[first], bookings[second]
    if one.pinned or other.pinned:
        if one.time is not None and other.time is not None and one.time != other.time:
            raise InputError(
                "A pinned appointment keeps its time. Unpin it first, or drag it on the timeline."
            )
    else:
        one, other = replace(one, time=other.time), replace(other, time=one.time)
    bookings[first], bookings[second] = other, one
    return replace(session, bookings=tuple(bookings))
