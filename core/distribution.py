"""A distribution of minutes or days, as results report it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Distribution:
    """`mass[k]` is the chance of about `origin + k · step`."""

    origin: float
    step: float
    mass: Floats

    @classmethod
    def from_samples(cls, samples: Floats, step: float = 0.1) -> "Distribution":
        origin = math.floor(samples.min() / step) * step
        return cls(origin, step, np.bincount(np.rint((samples - origin) / step).astype(int)) / samples.size)

    @property
    def values(self) -> Floats:
        return self.origin + self.step * np.arange(len(self.mass))

    @property
    def mean(self) -> float:
        return float(self.values @ self.mass)

    def quantile(self, share: float) -> float:
        index = int(self.mass.cumsum().searchsorted(share - 1e-9))
        return self.origin + self.step * min(index, len(self.mass) - 1)

    def chances_over(self, limits: Floats) -> Floats:
        """P(X > limit) for each limit.

        Mass that a point shares with its neighbour stands for a density around it; any more is an atom.
        """
        mass = np.concatenate([[0], self.mass, [0, 0]])
        position = (limits - self.origin) / self.step + 1
        index = np.clip(np.floor(position + 1e-9), 0, len(mass) - 2).astype(int)
        density = np.minimum(
            mass[index] * (1 + (index == 1)), mass[index + 1]
        )  # the first point has half a cell
        return np.clip(1 - mass.cumsum()[index] + (0.5 - (position - index)) * density, 0, 1).round(9)

    def chance_over(self, limit: float) -> float:
        return float(self.chances_over(np.array([limit]))[0])

    def at_least(self, least: float) -> "Distribution":
        """Return the distribution with every value below `least` raised to it, to within one step."""
        first = int(np.clip(math.floor((least - self.origin) / self.step + 1e-9), 0, len(self.mass) - 1))
        mass = np.append(self.mass[: first + 1].sum(), self.mass[first + 1 :])
        return Distribution(self.origin + first * self.step, self.step, mass)

    def delayed_beyond(self, limit: float, delay: float) -> "Distribution":
        """With `delay` added to every value that is over `limit`."""
        first = int(self.values.searchsorted(limit + 1e-9))
        return replace(self, mass=np.insert(self.mass, first, np.zeros(round(delay / self.step))))

    def shares_between(self, edges: Floats) -> Floats:
        """P(edges[k] < X ≤ edges[k + 1]): the bars of a histogram."""
        return np.maximum(-np.diff(self.chances_over(edges)), 0)
