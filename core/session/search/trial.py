"""Sets of booking times go in, and each one's wait and overtime on the same simulated days come out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.clinic import Session
from core.progress import checkpoint
from core.session.engines.lineup import lineup_at
from core.session.engines.simulator import Days, queue_size


class TrialAverages(NamedTuple):
    """For each set of times: the average wait, and the average overtime."""

    waits: Floats
    overtimes: Floats


class Trial:
    """Plays sets of booking times, each in list order, on the same days."""

    def __init__(self, session: Session, days: int, seed: int) -> None:
        self._days = Days(session, days, seed)
        self._lineup, self._times = lineup_at(session, [0.0] * len(session.patients))
        self._at_once = max(int(1e5 / (days * queue_size(session))), 1)  # so as to stay in the cache
        self._rows = self._lineup.patient_positions

    def play(self, sets: Sequence[Sequence[float]]) -> TrialAverages:
        waits, overtimes = [], []
        for first in range(0, len(sets), self._at_once):
            checkpoint()
            some = sets[first : first + self._at_once]
            times = np.tile(self._times, (len(some), 1))
            times[:, self._rows] = some
            outcome = self._days.play(self._lineup, times)
            came = outcome.came[self._rows]
            waiting = (outcome.waits[self._rows] * came).sum(axis=0).reshape(len(some), -1)
            waits += (waiting.sum(axis=1) / max(came.sum() / len(some), 1)).tolist()
            overtimes += outcome.overtime.reshape(len(some), -1).mean(axis=1).tolist()
        return TrialAverages(np.array(waits), np.array(overtimes))
