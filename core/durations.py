"""How long a visit takes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from core.arrays import Floats
from core.errors import InputError, check_choice, check_number

SHAPES = ("lognormal", "gamma", "exponential", "fixed", "empirical")
SHORTEST_VISIT = 0.01
LONGEST_VISIT = 1440.0
_WIDEST_SPREAD = 10  # times the mean
_KEPT_SAMPLES = 200


@dataclass(frozen=True)
class Duration:
    """A random visit length, in minutes.

    `sd` is implied for the exponential and fixed shapes. An empirical length draws evenly from `samples`,
    which also imply `mean`; build one with `Duration.from_samples`.
    """

    mean: float
    sd: float = 0.0
    shape: str = "lognormal"
    samples: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        check_choice("The shape of a visit length", self.shape, SHAPES)
        check_number("The spread (sd) of a visit length", self.sd, 0, _WIDEST_SPREAD * LONGEST_VISIT)
        samples = tuple(sorted(self.samples)) if self.shape == "empirical" else ()
        object.__setattr__(self, "samples", samples)
        if self.shape == "empirical":
            if not samples:
                raise InputError("Recorded visit lengths are needed: learn them in the History tab.")
            for sample in samples:
                check_number("A recorded visit length", sample, 0, 100 * LONGEST_VISIT, "minutes")
            object.__setattr__(self, "mean", float(np.mean(samples)))
            object.__setattr__(self, "sd", float(np.std(samples)) if samples[0] < samples[-1] else 0.0)
        check_number("The mean visit length", self.mean, SHORTEST_VISIT, LONGEST_VISIT, "minutes")
        if self.shape in ("exponential", "fixed"):
            object.__setattr__(self, "sd", self.mean if self.shape == "exponential" else 0.0)
        if self.sd > _WIDEST_SPREAD * self.mean:
            raise InputError(
                f"The spread (sd) of {self.sd:g} minutes is over {_WIDEST_SPREAD} times the mean visit "
                f"length of {self.mean:g}. Check that both are in minutes."
            )

    @classmethod
    def from_samples(cls, minutes: Sequence[float] | Floats) -> "Duration":
        """The empirical length. Many samples are summarised as the means of equal shares of them."""
        values = np.sort(np.asarray(minutes, float))
        if len(values) > _KEPT_SAMPLES:
            shares = np.linspace(0, len(values), _KEPT_SAMPLES + 1)
            totals = np.interp(shares, np.arange(len(values) + 1), np.append(0, np.cumsum(values)))
            values = np.diff(totals) / np.diff(shares)
        return cls(1, shape="empirical", samples=tuple(values.tolist()))

    @property
    def is_fixed(self) -> bool:
        return self.sd <= 1e-6 * self.mean

    @property
    def points(self) -> tuple[float, ...]:
        """The equally likely values of a fixed or empirical length; empty for a continuous one."""
        return (self.mean,) if self.is_fixed else self.samples

    def scaled(self, factor: float) -> "Duration":
        samples = tuple(factor * sample for sample in self.samples)
        return replace(self, mean=factor * self.mean, sd=factor * self.sd, samples=samples)

    def survival(self, minutes: Floats) -> Floats:
        """P(S > x)."""
        return self._beyond(minutes, moment=0)

    def excess(self, minutes: Floats) -> Floats:
        """E max(S − x, 0)."""
        return self.mean * self._beyond(minutes, moment=1) - minutes * self._beyond(minutes, moment=0)

    def exceeded_with(self, chance: Floats) -> Floats:
        """The x with P(S > x) = chance."""
        if points := self.points:
            ranks = np.ceil((1 - chance) * len(points) - 1e-9).astype(int) - 1
            return np.array(points)[np.clip(ranks, 0, len(points) - 1)]
        if self.shape == "lognormal":
            mu, sigma = self.log_parameters
            return np.exp(mu - sigma * scipy.special.ndtri(chance))
        alpha, theta = self.gamma_parameters
        return theta * scipy.special.gammainccinv(alpha, chance)

    def draw(self, random: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        if points := self.points:
            return random.choice(np.array(points, float), size)
        if self.shape == "lognormal":
            return random.lognormal(*self.log_parameters, size)
        return random.gamma(*self.gamma_parameters, size)

    def remaining_after(self, elapsed: float) -> "Duration":
        """The rest of a visit that has run for `elapsed` minutes and is not over."""
        if elapsed <= 0 or self.shape == "exponential":
            return self
        still_running = float(self.survival(np.array([elapsed]))[0])
        if still_running < 1e-12:
            # Longer than this length allows, so all that is known is that it should end soon.
            return Duration(max(self.mean / 10, SHORTEST_VISIT), shape="exponential")
        if self.points:
            rest = np.array([point - elapsed for point in self.points if point > elapsed])
        else:
            chances = still_running * np.arange(_KEPT_SAMPLES, 0, -1) / _KEPT_SAMPLES
            edges = np.append(elapsed, self.exceeded_with(chances[1:]))
            totals = np.append(self.mean * self._beyond(edges, moment=1), 0)
            rest = -np.diff(totals) * _KEPT_SAMPLES / still_running - elapsed
        return Duration.from_samples(np.clip(rest, 2 * SHORTEST_VISIT, LONGEST_VISIT - 1))

    @property
    def log_parameters(self) -> tuple[float, float]:
        """μ and σ of the lognormal with this mean and sd."""
        variance = math.log1p((self.sd / self.mean) ** 2)
        return math.log(self.mean) - variance / 2, math.sqrt(variance)

    @property
    def gamma_parameters(self) -> tuple[float, float]:
        """Shape α and scale θ of the gamma with this mean and sd."""
        return (self.mean / self.sd) ** 2, self.sd**2 / self.mean

    def _beyond(self, minutes: Floats, moment: int) -> Floats:
        """E[S^moment; S > x] / E S^moment, for moment 0 or 1."""
        if points := self.points:
            weights = np.array(points, float) ** moment
            from_each = np.append(np.cumsum(weights[::-1])[::-1], 0) / weights.sum()
            return from_each[np.searchsorted(points, minutes, side="right")]
        if self.shape == "lognormal":
            mu, sigma = self.log_parameters
            return scipy.special.ndtr((mu - np.log(np.maximum(minutes, 1e-300))) / sigma + moment * sigma)
        alpha, theta = self.gamma_parameters
        return scipy.special.gammaincc(alpha + moment, np.maximum(minutes, 0) / theta)
