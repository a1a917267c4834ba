"""The arithmetic of whole slots on a session's grid."""

import math
from collections.abc import Iterable
from functools import lru_cache

from core.roster.absence import Hours
from core.workspace.sessions import DatedSession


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
