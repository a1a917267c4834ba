"""Edits of one session's list. A `position` counts from 0, in a schedule's booking order."""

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
        line = session.lines[index]
        if line.is_fixed and abs(session.start + time - (line.time or 0)) > 1e-3:  # rules ignore pins
            name = session.names[index]
            if line.told:
                raise InputError(f"{name} has been told their time, and these times would move them.")
            raise InputError(f"{name} is pinned, and these times would move them. Unpin them first.")
    lines = (
        replace(session.lines[index], time=round(session.start + time, 6))
        for index, time in zip(schedule.order, schedule.times, strict=True)
    )
    return replace(session, lines=tuple(lines))


def starting_at(session: DatedSession, start: float) -> DatedSession:
    """The session with another start. Refuses one that is after a told time."""
    for line, name in zip(session.lines, session.names, strict=True):
        if line.told and line.time is not None and line.time < start:
            raise InputError(f"{name} has been told {clock_text(line.time)}. Move them first.")
    return replace(session, start=start)


def move_to(session: DatedSession, position: int, clock: float) -> DatedSession:
    """Pin one appointment at a new time. All have stored times, and the others keep theirs."""
    if clock < session.start:
        raise InputError(f"The session starts at {clock_text(session.start)}. Choose that time or later.")
    if reason := session.why_closed(clock):
        raise InputError(f"{clock_text(clock)} is {reason}. Choose another time.")
    lines = list(session.lines)
    lines[position] = lines[position].pinned_at(clock)
    return replace(session, lines=tuple(sorted(lines, key=lambda line: line.time or 0)))


def next_open_time(session: DatedSession, clock: float, direction: int) -> float:
    """The nearest bookable time after (1) or before (−1) this one, or the session's start."""
    tick = session.slot or 1
    slots = math.floor(direction * (clock - session.start) / tick + 1e-6) + 1
    while session.why_closed(clock := session.start + direction * slots * tick):
        slots += 1
    return max(clock, session.start)


def set_pinned(session: DatedSession, schedule: Schedule, position: int, pinned: bool) -> DatedSession:
    lines = [session.lines[index] for index in schedule.order]
    keeps_time = pinned or lines[position].told or has_kept_times(session)
    time = round(session.start + schedule.times[position], 6) if keeps_time else None
    lines[position] = replace(lines[position], time=time, pinned=pinned)
    return replace(session, lines=tuple(lines))


def set_told(session: DatedSession, schedule: Schedule, positions: Iterable[int], told: bool) -> DatedSession:
    """Marks these patients as told, or not. Their times are stored, and no longer follow the inputs.

    A patient who is no longer told keeps the time as a stored one.
    """
    lines = [session.lines[index] for index in schedule.order]
    for position in positions:
        if told or lines[position].told:
            lines[position] = replace(
                lines[position], time=round(session.start + schedule.times[position], 6), told=told
            )
    return replace(session, lines=tuple(lines))


def has_kept_times(session: DatedSession) -> bool:
    return any(line.time is not None and not line.is_fixed for line in session.lines)


def release(session: DatedSession, pins_too: bool = False) -> DatedSession:
    """Hand the stored times back to the solver, but for those that patients were told."""

    def released(line: Line) -> Line:
        if line.told:
            return replace(line, pinned=False) if pins_too else line
        return line if line.pinned and not pins_too else line.untimed()

    return replace(session, lines=tuple(map(released, session.lines)))


def set_count(session: DatedSession, visit_type: str, count: int) -> DatedSession:
    """Add free places of a type at the end, or remove the last ones. Nobody loses their booking by it."""
    if count < (booked := sum(booking.type == visit_type for booking in session.bookings)):
        raise InputError(f"Patients are booked in {booked} of these places. Remove them from the list first.")
    return with_free_places(session, Counter(dict(session.mix) | {visit_type: count}))


def with_free_places(session: DatedSession, mix: Counter[str]) -> DatedSession:
    """The session with free places added or removed, to bring it as near to this mix as they can."""
    spare, kept = mix - Counter(booking.type for booking in session.bookings), []
    for line in session.lines:
        if line.is_booking or spare[line.type] > 0:
            kept.append(line)
            spare[line.type] -= not line.is_booking
    return replace(session, lines=(*kept, *(Line(type=kind) for kind in spare.elements() if kind)))


def swap(session: DatedSession, first: int, second: int) -> DatedSession:
    """Makes two neighbours trade positions. Stored times stay put, so that they remain in order."""
    lines = list(session.lines)
    earlier, later = lines[first], lines[second]
    if earlier.is_fixed or later.is_fixed:
        if earlier.time is not None and later.time is not None and earlier.time != later.time:
            raise InputError(
                "A pinned or told appointment keeps its time. Drag it on the timeline to move it."
            )
    else:
        earlier, later = replace(earlier, time=later.time), replace(later, time=earlier.time)
    lines[first], lines[second] = later, earlier
    return replace(session, lines=tuple(lines))
