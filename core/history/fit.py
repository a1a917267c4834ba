"""A group of visits goes in, and its length and no-show rate come out, with margins and a shape."""

import math
from dataclasses import dataclass, field

import numpy as np
import scipy

from core.arrays import Floats
from core.durations import SHORTEST_VISIT, Duration
from core.history.drift import Drift
from core.history.log import Stamps

THIN = 30  # fewer visits than this give rough figures
_LEAST_SPREAD = 0.15  # of the mean: coarse stamps cannot show that visits are steadier than this


@dataclass(frozen=True)
class Fit:
    """Margins are half-widths of 95% intervals. `curves` are the best fit of each shape, likeliest first.

    With a `drift`, the lengths are those of the recent level.
    """

    name: str
    visits: int
    missed: int
    no_show: float
    no_show_range: tuple[float, float]
    mean: float | None = None
    sd: float | None = None
    mean_margin: float | None = None
    sd_margin: float | None = None
    curves: tuple[Duration, ...] = ()
    minutes: Floats = field(default_factory=lambda: np.empty(0), compare=False, repr=False)
    drift: Drift | None = field(default=None, compare=False, repr=False)

    @property
    def shape(self) -> str:
        return self.curves[0].shape if self.curves else "lognormal"

    @property
    def thin(self) -> bool:
        return self.visits < THIN


def drift_in_words(fit: Fit) -> str:
    assert fit.drift and fit.mean
    earliest = fit.mean * fit.drift.earliest / fit.drift.recent
    return f"“{fit.name}” has gone from {earliest:.1f} to {fit.mean:.1f} min, so the recent level is used."


def fit_visits(name: str, minutes: Floats, attended: int, missed: int, stamps: Stamps | None = None) -> Fit:
    count = len(minutes)
    rate = missed / (missed + attended) if missed else 0.0
    counted = name, count, missed, rate, _wilson(rate, missed + attended)
    if count < 2:
        return Fit(*counted, mean=float(minutes[0]) if count else None, minutes=minutes)
    mean, sd = float(minutes.mean()), float(minutes.std(ddof=1))
    t = float(scipy.special.stdtrit(count - 1, 0.975))
    if sd < 1e-6 * mean:
        return Fit(*counted, mean, 0.0, 0.0, 0.0, minutes=minutes)
    # The spread's error grows with the weight of the tail; small samples understate that, hence the floor.
    kurtosis = max(float(np.mean((minutes - mean) ** 4)) / sd**4, 3)
    margins = t * sd / math.sqrt(count), t * sd * math.sqrt((kurtosis - 1) / (4 * count))
    if stamps and (stamps.variance > 0.1 * sd**2 or not minutes.all()):
        # The steps hide the shape, and part of the spread is theirs.
        true_sd = math.sqrt(max(sd**2 - stamps.variance, min(sd, _LEAST_SPREAD * mean) ** 2))
        curve = Duration(max(mean, SHORTEST_VISIT), min(true_sd, 9 * mean))
        return Fit(*counted, mean, true_sd, margins[0], margins[1] * sd / true_sd, (curve,), minutes)
    return Fit(*counted, mean, sd, *margins, curves=_by_likelihood(minutes), minutes=minutes)


def _by_likelihood(minutes: Floats) -> tuple[Duration, ...]:
    """Maximum-likelihood fits, ranked by log-likelihood less one for each parameter (Akaike)."""
    count, mean, logs = len(minutes), float(minutes.mean()), np.log(minutes)
    mean_log, variance = float(logs.mean()), float(logs.var())
    gap = max(math.log(mean) - mean_log, 1e-13)
    alpha = (3 - gap + math.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(3 if alpha < 1e4 else 0):
        alpha -= (math.log(alpha) - scipy.special.digamma(alpha) - gap) / (
            1 / alpha - scipy.special.polygamma(1, alpha)
        )
    per_visit = {
        "lognormal": -mean_log - (math.log(2 * math.pi * variance) + 1) / 2,
        "gamma": (alpha - 1) * mean_log - alpha - alpha * math.log(mean / alpha) - math.lgamma(alpha),
        "exponential": -math.log(mean) - 1 + 1 / count,
    }
    shapes = {
        "lognormal": (math.exp(mean_log + variance / 2), math.sqrt(math.expm1(variance))),
        "gamma": (mean, 1 / math.sqrt(alpha)),
        "exponential": (mean, 1.0),
    }

    def curve(shape: str) -> Duration:
        centre = min(max(shapes[shape][0], 0.01), 1440)
        return Duration(centre, centre * min(float(shapes[shape][1]), 9.9), shape)

    return tuple(map(curve, sorted(per_visit, key=lambda shape: -per_visit[shape])))


def _wilson(rate: float, trials: int) -> tuple[float, float]:
    if not trials:
        return 0.0, 1.0
    pull = 1.96**2 / trials
    half = math.sqrt(pull * rate * (1 - rate) + pull**2 / 4)
    return max((rate + pull / 2 - half) / (1 + pull), 0), min((rate + pull / 2 + half) / (1 + pull), 1)
