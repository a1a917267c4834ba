"""The rule that says which pauses in a clinician's day part it into sessions.

The list import, the learning of a clinic's pattern and the backtest all use it, so that they find the same
sessions. Times are minutes after midnight.
"""

from collections.abc import Sequence
from itertools import groupby

# Lunch, and the meal before an evening clinic. These are the times at which one session usually gives way
# to the next.
_MEAL_TIMES = (12 * 60, 14 * 60), (17 * 60, 18 * 60 + 30)

# A shorter pause is a break inside a session, even at a meal time.
SHORTEST_PAUSE = 45

# A pause has to lie this far inside a meal time. Empty places in a morning that ends just after noon, or in
# an afternoon that starts just before two, only touch it.
_LEAST_IN_MEAL_TIME = 30

# A pause this long parts sessions at any time of day. Empty places hardly ever leave a gap of that length.
_LONG_PAUSE = 180

# Clinics that book in blocks call a new one at least every hour. More people than that at one time are a
# class, or a team's patients, and are seen together.
_LONGEST_BLOCK = 60


def session_starts(starts: Sequence[float], ends: Sequence[float]) -> list[int]:
    """Return the positions of the bookings that begin a session. The first is always one of them.

    A session begins after every long pause, and after the longest pause at each meal time. `starts` must be
    in order, and `ends` are the ends of the bookings' slots.
    """
    pauses = _pauses_before(starts, ends)
    found = {0, *(position for position, minutes in pauses.items() if minutes >= _LONG_PAUSE)}
    for opens, closes in _MEAL_TIMES:
        meals = [
            (minutes, position)
            for position, minutes in pauses.items()
            if min(starts[position], closes) - max(starts[position] - minutes, opens) >= _LEAST_IN_MEAL_TIME
        ]
        if meals:
            found.add(max(meals)[1])
    return sorted(found)


def block_minutes(slots: Sequence[float]) -> float:
    """Return how long bookings that share one time last, if they take their slots in turn."""
    return max(min(sum(slots), _LONGEST_BLOCK), max(slots, default=0))


def _pauses_before(starts: Sequence[float], ends: Sequence[float]) -> dict[int, float]:
    """Return the length of each pause that could part sessions, by the position of the booking after it."""
    pauses = {}
    busy_until = starts[0] if starts else 0.0
    for start, sharing in groupby(range(len(starts)), starts.__getitem__):
        positions = list(sharing)
        if start - busy_until >= SHORTEST_PAUSE:
            pauses[positions[0]] = start - busy_until
        busy_until = max(busy_until, start + block_minutes([ends[k] - start for k in positions]))
    return pauses
