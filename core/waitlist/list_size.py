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

    def thinned(self, chance: float) -> "ListSize":
        """Each person goes with this chance."""
        if chance <= 0:
            return self
        sizes, reach = self.sizes[:, None], 8 * math.sqrt(self.sizes[-1] * chance * (1 - chance)) + 12
        gone = np.arange(max(int(self.least * chance - reach), 0), int(self.sizes[-1] * chance + reach))
        left, log_factorial = np.maximum(sizes - gone, 0), lambda count: scipy.special.gammaln(count + 1)
        logs = log_factorial(sizes) - log_factorial(gone) - log_factorial(left)
        logs += scipy.special.xlogy(gone, chance) + scipy.special.xlogy(left, 1 - chance)
        chances = np.exp(np.where(gone <= sizes, logs, -np.inf)) * self.mass[:, None]
        return _trimmed(int(left.min()), np.bincount((left - left.min()).ravel(), chances.ravel()))

    def served(self, places: int, returning: float = 0.0) -> "ListSize":
        """A share `returning` of those who are given a place miss it, and join the list again."""
        emptied = max(places - self.least, 0)
        if not (emptied or returning):
            return ListSize(self.least - places, self.mass)
        if not returning:
            rest = np.append(self.mass[: emptied + 1].sum(), self.mass[emptied + 1 :])
            return ListSize(max(self.least - places, 0), rest)
        parts = []
        if emptied:
            parts.append(ListSize(self.least, self.mass[:emptied]).thinned(1 - returning))
        if emptied < len(self.mass):
            rest = self.mass[emptied:]
            parts.append(ListSize(self.least + emptied - places, rest)._plus(_binomial(places, returning)))
        least = min(part.least for part in parts)
        sizes, mass = zip(*((part.sizes - least, part.mass) for part in parts), strict=True)
        return _trimmed(least, np.bincount(np.concatenate(sizes), np.concatenate(mass)))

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


@lru_cache(maxsize=512)
def _binomial(count: int, chance: float) -> ListSize:
    return ListSize(count, np.ones(1)).thinned(1 - chance)
