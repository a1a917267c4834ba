"""The number of people on a list, as a distribution, and what happens to it."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from core.arrays import Floats, Ints

_TAIL = 1e-12


class ListSize(NamedTuple):
    """The chance of `least`, `least` + 1, … people."""

    least: int
    mass: Floats

    @property
    def sizes(self) -> Ints:
        return self.least + np.arange(len(self.mass))

    def joined(self, expected: float) -> "ListSize":
        """By a Poisson number."""
        return self._plus(_poisson(round(expected, 9))) if expected else self

    def served(self, places: int) -> "ListSize":
        """Return the list after a session with so many places."""
        emptied = max(places - self.least, 0)
        if not emptied:
            return ListSize(self.least - places, self.mass)
        return ListSize(0, np.append(self.mass[: emptied + 1].sum(), self.mass[emptied + 1 :]))

    def _plus(self, other: "ListSize") -> "ListSize":
        return _trimmed(self.least + other.least, np.convolve(self.mass, other.mass))


def _trimmed(least: int, mass: Floats) -> ListSize:
    (kept,) = (mass >= _TAIL).nonzero()
    if not kept.size:
        (kept,) = (mass == mass.max()).nonzero()
    return ListSize(least + int(kept[0]), mass[kept[0] : kept[-1] + 1])


@lru_cache(maxsize=512)
def _poisson(mean: float) -> ListSize:
    reach = 8 * math.sqrt(mean) + 12
    counts = np.arange(max(int(mean - reach), 0), int(mean + reach))
    return ListSize(
        int(counts[0]), np.exp(scipy.special.xlogy(counts, mean) - mean - scipy.special.gammaln(counts + 1))
    )
