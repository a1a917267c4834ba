"""The random numbers of simulated days.

Each patient has a stream of their own, so that they keep their luck whatever the times and the order. The
numbers of a stream are spread evenly over their range, which makes averages settle several times as fast.
"""

from enum import IntEnum, auto
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from core.arrays import Floats
from core.durations import SHORTEST_VISIT, Duration

# A gamma distribution's quantiles are slow to compute, so they are read between these normal scores.
_SCORES = np.linspace(-6, 6, 241)


class Purpose(IntEnum):
    """What a stream's numbers decide. Each purpose has its own."""

    COMING = auto()
    LENGTH = auto()
    LATENESS = auto()
    TURNAROUND = auto()
    WORK_UP = auto()
    TIME = auto()
    NUMBER = auto()


class Stream(NamedTuple):
    """One source of luck on each of so many `days`, such as a patient's. `key` tells it from the others."""

    days: int
    seed: int
    key: tuple[int, ...]

    def chances(self, purpose: Purpose) -> Floats:
        """Return a number between 0 and 1 for each day."""
        return _chances(self, purpose)

    def scores(self, purpose: Purpose) -> Floats:
        """Return a standard normal number for each day."""
        return _scores(self, purpose)

    def lengths(self, purpose: Purpose, length: Duration) -> Floats:
        """Return the minutes that something of this length takes on each day."""
        if length.points:
            return length.exceeded_with(1 - self.chances(purpose))
        if length.shape == "lognormal":
            mu, sigma = length.log_parameters
            return np.exp(mu + sigma * self.scores(purpose))
        alpha, theta = length.gamma_parameters
        return theta * np.exp(np.interp(self.scores(purpose), _SCORES, _log_gamma_quantiles(round(alpha, 9))))

    def around(self, purpose: Purpose, mean: float, sd: float, shape: str = "lognormal") -> Floats:
        """Return minutes with this average, which may be 0, and this standard deviation."""
        if not sd or mean < SHORTEST_VISIT:
            return np.full(self.days, float(mean))
        return self.lengths(purpose, Duration(mean, min(sd, 5 * mean), shape))


def _new_chances(stream: Stream, purpose: Purpose) -> Floats:
    random = np.random.default_rng([stream.seed, int(purpose), *stream.key])
    return (random.permutation(stream.days) + random.uniform(1e-6, 1 - 1e-6, stream.days)) / stream.days


@lru_cache(maxsize=128)
def _chances(stream: Stream, purpose: Purpose) -> Floats:
    return _new_chances(stream, purpose)


@lru_cache(maxsize=256)
def _scores(stream: Stream, purpose: Purpose) -> Floats:
    return scipy.special.ndtri(_new_chances(stream, purpose))


@lru_cache(maxsize=256)
def _log_gamma_quantiles(alpha: float) -> Floats:
    return np.log(np.maximum(scipy.special.gammainccinv(alpha, scipy.special.ndtr(-_SCORES)), 1e-300))
