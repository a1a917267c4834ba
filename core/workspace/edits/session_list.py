"""Edits of one session's list. A `position` counts from 0, in a schedule's booking order."""

import math
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace

from core.clock import clock_text
from core.errors import InputError
from core.session.schedule import Schedule
from core.workspace.catalogue import Catalogue
from core.workspace.edits.adding import with_added
from core.workspace.free_time import is_used_up_by_booking, with_free_places
from core.workspace.lines import Booking, Line, Place, by_time, has_time, is_told
from core.workspace.modes import as_floating
from core.workspace.ordering import balanced
from core.workspace.sessions import DatedSession, Mode


def keep_times(session: DatedSession, schedule: Schedule) -> DatedSession:
    """Store the schedule's order and times, so that they no longer follow the inputs."""
    for index, time in zip(schedule.order, schedule.times, strict=True):
        line = session.lines[index]
        if (
            has_time(line) and line.is_fixed and abs(session.start + time - line.time) > 1e-3
        ):  # rules ignore pins
            name = session.names[index]
            if is_told(line):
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
        if is_told(line) and line.time < start:
            raise InputError(f"{name} has been told {clock_text(line.time)}. Move them first.")
    return replace(session, start=start)


def move_to(catalogue: Catalogue, session: DatedSession, position: int, clock: float) -> DatedSession:
    """Pin one appointment at a new time. All have stored times, and the others keep theirs."""
    if clock < session.start:
        raise InputError(f"The session starts at {clock_text(session.start)}. Choose that time or later.")
    if closure := session.closure_at(clock):
        raise InputError(f"{clock_text(clock)} is {closure.in_words}. Choose another time.")
    lines = list(session.timed_lines)
    lines[position] = lines[position].pinned_at(clock)
    moved = replace(session, lines=by_time(lines))
    if isinstance(lines[position], Place) and lines[position] not in with_free_places(catalogue, moved).lines:
        raise InputError(
            f"A place at {clock_text(clock)} could not be booked, since that time is taken or too late."
        )
    return moved


def next_open_time(session: DatedSession, clock: float, direction: int) -> float:
    """The nearest bookable time after (1) or before (−1) this one, or the session's start."""
    tick = session.slot or 1
    slots = math.floor(direction * (clock - session.start) / tick + 1e-6) + 1
    while session.closure_at(clock := session.start + direction * slots * tick):
        slots += 1
    return max(clock, session.start)


def set_pinned(session: DatedSession, schedule: Schedule, position: int, pinned: bool) -> DatedSession:
    lines = [session.lines[index] for index in schedule.order]
    keeps_time = (
        pinned or is_told(lines[position]) or session.mode is not Mode.FLOATING or has_kept_times(session)
    )
    time = round(session.start + schedule.times[position], 6) if keeps_time else None
    lines[position] = replace(lines[position], time=time, pinned=pinned)
    return replace(session, lines=tuple(lines))


def set_told(session: DatedSession, schedule: Schedule, positions: Iterable[int], told: bool) -> DatedSession:
    """Marks these patients as told, or not. Their times are stored, and no longer follow the inputs.

    A patient who is no longer told keeps the time as a stored one.
    """
    lines = [session.lines[index] for index in schedule.order]
    for position in positions:
        line, time = lines[position], round(session.start + schedule.times[position], 6)
        if isinstance(line, Place) and told:
            raise InputError("Only a patient with a name or an ID, and a time, can have been told.")
        if isinstance(line, Booking) and (told or line.told):
            lines[position] = replace(line, time=time, told=told)
    return replace(session, lines=tuple(lines))


def has_kept_times(session: DatedSession) -> bool:
    return any(line.time is not None and not line.is_fixed for line in session.lines)


def release(session: DatedSession, pins_too: bool = False) -> DatedSession:
    """Hand the stored times back to the solver, but for those that patients were told. The session floats."""

    def released(line: Line) -> Line:
        if is_told(line):
            return replace(line, pinned=False) if pins_too else line
        return line if line.pinned and not pins_too else line.untimed()

    is_chosen = session.mode_is_chosen or session.mode is not Mode.FLOATING
    lines = tuple(map(released, session.lines))
    return replace(as_floating(session), lines=lines, mode_is_chosen=is_chosen)


def set_count(catalogue: Catalogue, session: DatedSession, visit_type: str, count: int) -> DatedSession:
    """Add free places of a type, or remove the last ones. Nobody loses their booking by it."""
    if count < (booked := sum(booking.type == visit_type for booking in session.bookings)):
        raise InputError(f"Patients are booked in {booked} of these places. Remove them from the list first.")
    more = count - session.mix[visit_type]
    if more > 0:
        return with_added(catalogue, session, [Place(type=visit_type)] * more)
    free = [k for k, line in enumerate(session.lines) if isinstance(line, Place) and line.type == visit_type]
    return balanced(catalogue, without_lines(session, free[len(free) + more :]))


def without_lines(session: DatedSession, positions: Collection[int]) -> DatedSession:
    """Remove these lines. In a template, a patient's place is then free again."""
    lines = tuple(line for k, line in enumerate(session.lines) if k not in positions)
    if session.mode is not Mode.OPEN_BOOK or len(lines) == len(session.lines):
        return replace(session, lines=lines)
    # Or stand-ins that had no room would fill the gap, and the list would be no shorter.
    return replace(session, lines=lines, set_aside=tuple(each for each in session.set_aside if each.pinned))


def with_line(catalogue: Catalogue, session: DatedSession, position: int, new: Line) -> DatedSession:
    """Put `new` in place of one line. That books a place, frees a booking's, or changes either.

    A free place is refused if it could then not be booked.
    """
    old, lines, set_aside = session.lines[position], list(session.lines), session.set_aside
    lines[position] = new
    if isinstance(old, Place) and isinstance(new, Booking):
        if not is_used_up_by_booking(catalogue, session, old):
            set_aside = (*set_aside, old)
    elif isinstance(old, Booking) and isinstance(new, Place):
        is_on_a_pin = session.mode is Mode.OPEN_BOOK and any(
            each.pinned and each.time == old.time for each in set_aside
        )
        if session.mode is Mode.TEMPLATE or is_on_a_pin:
            del lines[position]  # the place that it had comes back by itself
    changed = replace(session, lines=tuple(lines), set_aside=set_aside)
    if isinstance(old, Place) and isinstance(new, Place):
        _check_that_none_is_lost(catalogue, changed)
    return changed


def _check_that_none_is_lost(catalogue: Catalogue, session: DatedSession) -> None:
    if session.mode is Mode.TEMPLATE and len(with_free_places(catalogue, session).lines) < len(session.lines):
        raise InputError(
            "That place would then run into a patient's slot or blocked time, and could not be booked."
        )


def with_mix(session: DatedSession, mix: Counter[str]) -> DatedSession:
    """Return an open book or a floating session with places added or removed, to bring it near this mix."""
    spare = mix - Counter(booking.type for booking in session.bookings)

    def stays(line: Line) -> bool:
        if isinstance(line, Place):
            spare[line.type] -= 1
        return isinstance(line, Booking) or spare[line.type] >= 0

    lines, set_aside = tuple(filter(stays, session.lines)), tuple(filter(stays, session.set_aside))
    added = tuple(Place(type=kind) for kind in spare.elements() if kind)
    if session.mode is Mode.FLOATING:
        return replace(session, lines=(*lines, *added), set_aside=set_aside)
    return replace(session, lines=lines, set_aside=(*set_aside, *added))


def with_places_of(session: DatedSession, template: DatedSession) -> DatedSession:
    """Return the session with the mode and the places of `template`. Its patients stay as they are."""
    session = replace(session, mode_is_chosen=template.mode_is_chosen)
    if not session.bookings:
        return replace(session, mode=template.mode, lines=template.lines, set_aside=template.set_aside)
    if template.mode is Mode.FLOATING or len(session.timed_bookings) < len(session.bookings):
        floating = session if session.mode is Mode.FLOATING else _with_untimed_places(as_floating(session))
        return with_mix(floating, template.full_mix)
    bare = replace(
        session, mode=template.mode, lines=by_time(session.timed_bookings), set_aside=template.all_places
    )
    return bare if template.mode is Mode.TEMPLATE else with_mix(bare, template.full_mix)


def _with_untimed_places(session: DatedSession) -> DatedSession:
    lines = (line.untimed() if isinstance(line, Place) else line for line in session.lines)
    return replace(session, lines=tuple(lines))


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
