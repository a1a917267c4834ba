"""Past sessions and times for them go in, and what would have happened comes out, from the real lengths.

One clinician sees punctual patients in booking order, as in the session model. Arrays have a row a session,
padded to the longest, and times may have further axes in front for many ways of booking at once.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.clinic import Costs
from core.history.hours import PastSession
from core.history.log import VisitLog


class Measures(NamedTuple):
    waiting: Floats
    idle: Floats
    overtime: Floats
    cost: Floats


class Replayer:
    def __init__(self, log: VisitLog, sessions: Sequence[PastSession], costs: Costs) -> None:
        """Each session's `rows` are in the order in which they are to be booked."""
        self._costs = costs
        sizes = np.array([len(each.rows) for each in sessions])
        self.listed = np.arange(sizes.max()) < sizes[:, None]
        self.rows = np.zeros(self.listed.shape, int)
        self.rows[self.listed] = np.concatenate([each.rows for each in sessions])
        self._minutes = np.nan_to_num(log.minutes[self.rows]) * self.listed
        self._came = log.attended[self.rows] & self.listed
        self._lengths = np.array([each.length for each in sessions])
        shape = max(len(each.breaks) for each in sessions), len(sessions)
        self.break_starts, self.break_minutes = np.full(shape, math.inf), np.zeros(shape)
        for column, session in enumerate(sessions):
            for k, pause in enumerate(session.breaks):
                self.break_starts[k, column], self.break_minutes[k, column] = pause.start, pause.minutes

    def play(self, times: Floats) -> Measures:
        free, waiting, rested = np.zeros((3, *times.shape[:-1]))
        before = np.full(free.shape, -1.0)
        for place, listed in enumerate(self.listed.T):
            time = np.where(listed, times[..., place], before)
            for start, minutes in zip(self.break_starts, self.break_minutes, strict=True):
                due = (before < start) & (start <= time)
                free = np.where(due, np.maximum(free, start) + minutes, free)
                rested += due * minutes
            waiting += np.maximum(free - time, 0) * self._came[:, place]
            free, before = np.maximum(free, time) + self._minutes[:, place], time
        idle = np.maximum(free - rested - self._minutes.sum(axis=1), 0)
        owed = self.break_minutes.sum(axis=0) - rested  # breaks that nobody was booked after
        overtime = np.maximum(free + owed - self._lengths, 0)
        return Measures(waiting, idle, overtime, self._costs.of(waiting, idle, overtime))
