"""A lineup of exponential visits and its times go in, and the exact idle times, cost and gradient come out.

All visits have one mean, so it is enough to carry the number of patients present, with Poisson departures.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.long_run import poisson_mass
from core.session.engines.lineup import Lineup


class _Forward(NamedTuple):
    """Idle time in each gap, the number found at its end, and the chance of 0, 1, … departures in it."""

    idles: Floats
    found: list[Floats]
    departures: Floats


class Exponential:
    def __init__(self, lineup: Lineup) -> None:
        self.lineup = lineup
        self.mean = lineup.jobs[0].length.mean

    @staticmethod
    def applies_to(lineup: Lineup) -> bool:
        length = lineup.jobs[0].length
        alike = all(job.length == length and not job.turnaround for job in lineup.jobs)
        return alike and length.shape == "exponential"

    def idles(self, times: Floats) -> Floats:
        return self._forward(times).idles

    def cost_and_gradient(self, times: Floats) -> tuple[float, Floats]:
        lineup = self.lineup
        idles, found, departures = self._forward(times)
        gaps = lineup.gaps(times)
        # Cost of finding k present at the next time: the idle weight on k visits, then the cost to go.
        to_go = np.zeros(lineup.size + 1)
        gradient = lineup.idle_weights * (gaps >= 0) - lineup.backlog_weights
        for i in reversed(range(lineup.size)):
            backlog = lineup.idle_weights[i] * self.mean * np.arange(i + 2)
            value = to_go + backlog
            if gaps[i] >= 0:
                gradient[i] -= found[i][1:] @ np.diff(value) / self.mean
            present = value[0] + np.convolve(value - value[0], departures[i][: i + 2])[: i + 2] - backlog
            show_rate = lineup.jobs[i].show_rate
            to_go = (1 - show_rate) * present[:-1] + show_rate * present[1:]
        return float(lineup.cost(times, idles, late_turnaround=0.0)), lineup.time_gradient(gradient)

    def _forward(self, times: Floats) -> _Forward:
        gaps = np.maximum(self.lineup.gaps(times), 0)
        departures = poisson_mass(gaps / self.mean, self.lineup.size + 1)
        idles, found = np.zeros(len(gaps)), [np.ones(1)]
        for i, job in enumerate(self.lineup.jobs):
            present = np.convolve(found[-1], [1 - job.show_rate, job.show_rate])
            left = np.convolve(present[::-1], departures[i][: i + 2])[i + 1 :: -1]
            left[0] = 1 - left[1:].sum()
            idles[i] = gaps[i] - self.mean * (present - left) @ np.arange(i + 2)
            found.append(left)
        return _Forward(idles, found[1:], departures)
