"""One clinician's appointments on one day go in, and come out parted into sessions."""

from collections.abc import Sequence
from itertools import accumulate

_MEAL_TIMES = (12 * 60, 14 * 60), (17 * 60, 18 * 60 + 30)
_MEAL, _LONG_PAUSE = 45, 180  # minutes


def session_starts(starts: Sequence[float], ends: Sequence[float]) -> list[int]:
    """The positions at which a session begins: after any long pause, and the longest at each meal time.

    `starts` are in order.
    """
    finished = list(accumulate(ends, max))
    pauses = {k: starts[k] - finished[k - 1] for k in range(1, len(starts))}
    found = {0, *(k for k, pause in pauses.items() if pause >= _LONG_PAUSE)}
    for opens, closes in _MEAL_TIMES:
        meals = [k for k in pauses if pauses[k] >= _MEAL and finished[k - 1] <= closes and starts[k] > opens]
        found.update(sorted(meals, key=pauses.__getitem__)[-1:])
    return sorted(found)
