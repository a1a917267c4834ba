"""Long-run distributions of a queue's length. Their far tail is geometric, so none of it is cut off."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from core.arrays import Floats, Ints
from core.errors import InputError

HIGHEST_LOAD = 0.99999


class Overloaded(InputError):
    """More work arrives than can be done, so there is no long run."""


@dataclass(frozen=True, eq=False)
class Count:
    """P(k) is `head[k]`, and beyond the head each chance is `ratio` times the one before."""

    head: Floats
    ratio: float

    def mass(self, size: int) -> Floats:
        """P(0) … P(size − 1)."""
        if size <= len(self.head):
            return self.head[:size].copy()
        steps = np.arange(1, size - len(self.head) + 1)
        return np.concatenate((self.head, self.head[-1] * self.ratio**steps))

    def at_least(self, counts: Ints) -> Floats:
        last = len(self.head) - 1
        tails = np.cumsum(np.append(self.head[:-1], self.head[-1] / (1 - self.ratio))[::-1])[::-1]
        with np.errstate(under="ignore"):
            return tails[np.clip(counts, 0, last)] * self.ratio ** np.maximum(counts - last, 0)

    @property
    def mean(self) -> float:
        last, ratio = len(self.head) - 1, self.ratio
        beyond = self.head[-1] * ratio / (1 - ratio) * (last + 1 / (1 - ratio))
        return float(self.head @ np.arange(last + 1) + beyond)

    def plus(self, other: Floats) -> "Count":
        """The sum with an independent count, given as its chances."""
        size = len(self.head) + len(other) - 1
        return Count(np.convolve(self.mass(size), other)[:size], self.ratio)

    def less(self, taken: int) -> "Count":
        """max(count − taken, 0)."""
        mass = self.mass(max(len(self.head), taken + 2))
        mass[taken] = mass[: taken + 1].sum()
        return Count(mass[taken:], self.ratio)


def tail_ratio(log_growth: Callable[[float], float]) -> float:
    """exp(−θ) for the root θ > 0 of ln E exp(θ · one step of the queue) = 0, given as `log_growth`."""
    if log_growth(60.0) <= 0:
        return 0.0
    return math.exp(-scipy.optimize.brentq(lambda theta: log_growth(theta) / theta, 1e-12, 60.0, xtol=1e-16))


def starting_rows(size: int, ratio: float, reach: int) -> Floats:
    """A row for each count below `size`, and one for the tail, as far as `reach` steps into it."""
    rows = np.eye(size + 1, size + reach + 1)
    with np.errstate(under="ignore"):
        rows[-1, size:] = ratio ** np.arange(reach + 1)
    return rows


def stationary(moved: Floats, ratio: float) -> Count:
    """The fixed point, from where one step of the chain takes each of the `starting_rows`."""
    size = len(moved) - 1
    balance = (moved[:, :size] - np.eye(size + 1, size)).T
    total = np.append(np.ones(size), 1 / (1 - ratio))
    head = np.linalg.solve(np.vstack([balance, total]), np.append(np.zeros(size), 1.0))
    return Count(np.maximum(head, 0), ratio)


def binomial_mass(trials: Ints | int, chance: float, count: int) -> Floats:
    """P(N = 0 … count − 1) for each of the numbers of trials."""
    k, n, special = np.arange(count), np.asarray(trials)[..., None], scipy.special
    failures = np.maximum(n - k, 0)
    log_ways = special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(failures + 1)
    return np.exp(log_ways + special.xlogy(k, chance) + special.xlogy(failures, 1 - chance)) * (k <= n)


def poisson_mass(rates: Floats | float, count: int) -> Floats:
    """P(N = 0 … count − 1) for each of the rates."""
    k, rates = np.arange(count), np.asarray(rates)[..., None]
    with np.errstate(under="ignore"):
        return np.exp(scipy.special.xlogy(k, rates) - rates - scipy.special.gammaln(k + 1))


def convolve(rows: Floats, other: Floats) -> Floats:
    """The distribution of each row's count plus another."""
    width = rows.shape[-1] + len(other) - 1
    size = scipy.fft.next_fast_len(width, real=True)
    return scipy.fft.irfft(scipy.fft.rfft(rows, size) * scipy.fft.rfft(other, size), size)[..., :width]
