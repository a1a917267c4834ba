"""Sets of booking times go in, and each one's wait and overtime on the same simulated days come out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.clinic import Session
from core.progress import checkpoint
from core.session.engines.lineup import lineup_at
from core.session.engines.simulator import Days, queue_size
from core.session.engines.versions import Versions

_CELLS_AT_ONCE = 60_000  # jobs times days: more would not stay in the processor's cache


class TrialAverages(NamedTuple):
    """For each set of times: the average wait, and the average overtime."""

    waits: Floats
    overtimes: Floats


class Trial:
    """Plays sets of booking times, each in list order, on the same days.

    With `versions` of the session, each set gives a figure for each of them, one after another.
    """

    def __init__(self, session: Session, days: int, seed: int, versions: Versions | None = None) -> None:
        self._days, self._count = Days(session, days, seed, versions=versions, for_a_search=True), days
        self._lineup, self._times = lineup_at(session, [0.0] * len(session.patients))
        self._at_once = max(int(_CELLS_AT_ONCE / (self._days.count * queue_size(session))), 1)

    def play(self, sets: Sequence[Sequence[float]]) -> TrialAverages:
        waits, overtimes = [], []
        for first in range(0, len(sets), self._at_once):
            checkpoint()
            some = sets[first : first + self._at_once]
            times = np.tile(self._times, (len(some), 1))
            times[:, self._lineup.patient_positions] = some
            outcome = self._days.play(self._lineup, times)
            waiting, seen, overtime = (
                each.reshape(-1, self._count).sum(axis=1)
                for each in (outcome.waiting, outcome.seen, outcome.overtime)
            )
            waits += (waiting / np.maximum(seen, 1)).tolist()
            overtimes += (overtime / self._count).tolist()
        return TrialAverages(np.array(waits), np.array(overtimes))
