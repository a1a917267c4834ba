"""An open book: any visit type at any free time, in whole slots. Its places only stand for callers."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from core.roster.absence import Hours
from core.session.search.tiling import fullest
from core.workspace.blocked import outside
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.taken import hours_of
from core.workspace.workspace import Workspace


def has_template(workspace: Workspace, session: DatedSession) -> bool:
    """Whether patients go in set places, and nowhere else."""
    if session.has_set_places is not None:
        return session.has_set_places
    pattern = workspace.diary.pattern_of(session)
    if pattern and pattern.session.lines and not pattern.session.is_open_book:
        is_released = not session.bookings and all(line.time is None for line in session.lines)
        return not is_released
    has_places = len(session.bookings) < len(session.lines)
    return has_places and not session.is_open_book and not session.is_imported


def in_its_template(workspace: Workspace, session: DatedSession) -> DatedSession:
    """The session with free places that have lost their times back in its pattern's, or else gone.

    One that was added for this date stays without a time. One under a break or a held slot goes.
    """
    pattern = workspace.diary.pattern_of(session)
    lines = [
        line
        for line in session.lines
        if line.is_booking or line.time is None or not session.why_closed(line.time)
    ]
    loose = Counter(line.type for line in lines if line.time is None)
    if pattern and loose and session.has_set_places is None and not pattern.session.is_open_book:
        lines, added = [line for line in lines if line.time is not None], session.mix - pattern.session.mix
        taken = [hours_of(workspace, line, line.time or 0, session) for line in lines]
        for place in pattern.session.lines:
            hours = hours_of(workspace, place, place.time or 0, session)
            if loose[place.type] and session.is_open_at(hours.start) and not any(map(hours.overlaps, taken)):
                loose[place.type] -= 1
                lines.append(place)
        lines.sort(key=lambda line: line.time or 0)
        lines += [Line(type=kind) for kind in (loose & added).elements() if kind]
    return session if tuple(lines) == session.lines else replace(session, lines=tuple(lines))


def keeps_its_time(workspace: Workspace, line: Line) -> bool:
    """In an open book: a patient, a pin or a class."""
    return line.time is not None and (line.is_booking or line.pinned or workspace.is_class(line))


def free_stretches(workspace: Workspace, session: DatedSession, lines: Iterable[Line]) -> list[Hours]:
    """The time that these lines, breaks and held slots leave, for each of the session's clinicians."""
    held = workspace.visit_type(session.extras.held_type).booked_for
    closed = [Hours(pause.start, pause.start + pause.minutes) for pause in session.breaks]
    lanes: list[list[Hours]] = [[] for _ in range(session.extras.clinicians)]
    visits = {(line.type, line.time) if workspace.is_class(line) else k: line for k, line in enumerate(lines)}
    taken = [hours_of(workspace, line, line.time or 0, session) for line in visits.values()]
    for hours in sorted([*taken, *(Hours(time, time + held) for time in session.held)]):
        free = (lane for lane in lanes if not lane or lane[-1].end <= hours.start)
        next(free, lanes[-1]).append(hours)
    return sorted(stretch for lane in lanes for stretch in outside(session.hours, [*closed, *lane]))


def on_grid(session: DatedSession, time: float, slots: Iterable[float]) -> float:
    """The first time from this one that the book has. Slots of 8 minutes make their own grid."""
    grid = session.slot
    if not grid or (grid <= 5 and any(slot % grid for slot in slots)):
        return time
    return session.start + math.ceil((time - session.start) / grid - 1e-6) * grid


def starts_in(session: DatedSession, stretch: Hours, slot: float, slots: Iterable[float]) -> list[float]:
    """Where a slot can start in a free stretch: after any number of the book's other `slots`."""
    slots = {slot, *slots}
    first = on_grid(session, stretch.start, slots)
    steps = frozenset(
        round(on_grid(session, session.start + each, slots) - session.start) or 1 for each in slots
    )
    last = min(stretch.end - slot, session.extras.latest_time)
    return [first + minutes for minutes in fillable(steps, math.floor(last - first + 1e-6))]


@lru_cache(maxsize=4096)
def fillable(slots: frozenset[int], most: int) -> tuple[int, ...]:
    """The minutes, up to `most`, that whole slots can fill exactly."""
    found = {0} if most >= 0 else set()
    for minutes in range(1, most + 1):
        if any(minutes - slot in found for slot in slots):
            found.add(minutes)
    return tuple(sorted(found))


def are_laid_out(workspace: Workspace, places: list[Line], stretches: list[Hours]) -> bool:
    """Whether each place has a whole slot of its own in these stretches."""
    slots = sorted(hours_of(workspace, place, place.time) for place in places if place.time is not None)
    is_free = all(any(start <= slot.start and slot.end <= end for start, end in stretches) for slot in slots)
    return len(slots) == len(places) and is_free and not any(map(Hours.overlaps, slots, slots[1:]))


def laid_out(workspace: Workspace, session: DatedSession, places: list[Line], kept: list[Line]) -> list[Line]:
    """As many of the places as fit around the `kept` lines, one slot after another, with their times."""
    left, laid, slots = list(places), [], set(map(workspace.slot_of, places))
    for start, end in sorted(
        free_stretches(workspace, session, kept), key=lambda each: each.end - each.start
    ):
        time = on_grid(session, start, slots)
        lengths = [
            on_grid(session, session.start + workspace.slot_of(each), slots) - session.start for each in left
        ]
        chosen = fullest(tuple(lengths), max(round(end - time, 6), 0))
        for k in chosen:
            if time <= session.extras.latest_time and time < end:
                place = left[k]
                laid.append(replace(place, time=time, not_before=None, not_after=None))
            time += lengths[k]
        left = [place for k, place in enumerate(left) if k not in chosen]
    return laid
