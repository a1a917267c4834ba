"""A log goes in, and factors on visit length come out, for clinician, session size, place and patient.

Each is a mean residual against the visit's type, shrunk so that thin evidence makes no difference.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.history.factors import LEAST_FOR_PLACES, Crowding, OwnFigures, PlaceEffect
from core.history.log import VisitLog

LEAST_FOR_A_PACE = 20
_PACE_PRIOR = 10  # visits at the usual pace that each clinician is credited with
_LEAST_SESSIONS, _MOST_SESSIONS = 20, 2000
_DEFAULT_KAPPA = 3.0
_LEAST_REPEATS = 30  # repeat visits needed to estimate κ


def paces(log: VisitLog, known: Flags) -> Floats:
    """Factors on the mean length, by clinician and type. A last row of ones is for unnamed clinicians."""
    types, clinicians = len(log.types.names), len(log.clinicians.names)
    factors = np.ones((clinicians + 1, types))
    if clinicians < 2:
        return factors
    rows = known & np.isfinite(log.minutes)
    cells = log.clinicians.codes[rows] % (clinicians + 1) * types + log.types.codes[rows]
    counts, totals = (
        np.bincount(cells, weights, factors.size).reshape(factors.shape)
        for weights in (None, log.minutes[rows])
    )
    usual = np.maximum(totals.sum(axis=0), 1e-9) / np.maximum(counts.sum(axis=0), 1)
    shrunk = np.clip((totals / usual + _PACE_PRIOR) / (counts + _PACE_PRIOR), 0.1, 10)
    factors[:-1] = np.where(counts >= LEAST_FOR_A_PACE, shrunk, 1.0)[:-1]
    return factors


def crowding(log: VisitLog, sessions: Sequence[Ints], pace: Floats) -> Crowding:
    """Regress each session's mean log-residual on the log of its number of bookings."""
    if len(sessions) < _LEAST_SESSIONS:
        return Crowding()
    rows, sizes = np.concatenate(sessions), np.array(list(map(len, sessions)))
    timed = np.isfinite(log.minutes[rows])
    session = np.arange(len(sessions)).repeat(sizes)[timed]
    means = _group_means(session, _residuals(log, rows[timed], pace), len(sessions))
    weights = np.bincount(session, minlength=len(sessions)) / max(len(session), 1)
    usual = float(weights @ np.log(sizes))
    x = np.log(sizes) - usual
    if (scatter := float(weights @ x**2)) < 1e-4:
        return Crowding()
    slope = float(weights @ (x * means)) / scatter
    noise = float(((weights * x * (means - slope * x)) ** 2).sum()) / scatter**2
    kept = max(1 - 4 * noise / max(slope**2, 1e-12), 0)  # nothing under two standard errors
    return Crowding(round(math.exp(usual), 2), round(float(np.clip(kept * slope, -0.5, 0.5)), 3) + 0.0)


def place_effect(log: VisitLog, sessions: Sequence[Ints], pace: Floats) -> PlaceEffect:
    """Each session gives one estimate of either effect. Nothing under two standard errors is kept."""
    sessions = [
        each
        for each in sessions[-_MOST_SESSIONS:]
        if np.isfinite(log.minutes[each]).sum() >= LEAST_FOR_PLACES
    ]
    if len(sessions) < _LEAST_SESSIONS:
        return PlaceEffect()
    rows, residuals = np.concatenate(sessions), np.full(len(log.minutes), np.nan)
    rows = rows[np.isfinite(log.minutes[rows])]
    residuals[rows] = _residuals(log, rows, pace)
    slopes, lasts, weights = [], [], []
    for session in sessions:
        own = residuals[session[:-1]]
        x, y = np.linspace(0, 1, len(own))[np.isfinite(own)], own[np.isfinite(own)]
        weights.append(float(((x - x.mean()) ** 2).sum()))
        slopes.append(float((x - x.mean()) @ y) / weights[-1])
        lasts.append(residuals[session[-1]] - y.mean())
    seen = [each for each in lasts if math.isfinite(each)]
    return PlaceEffect(
        _shrunk(np.array(slopes), np.array(weights)), _shrunk(np.array(seen), np.ones(len(seen)))
    )


def _shrunk(estimates: Floats, weights: Floats) -> float:
    if len(estimates) < _LEAST_SESSIONS:
        return 0.0
    weights = weights / weights.sum()
    mean = float(weights @ estimates)
    noise = float(((weights * (estimates - mean)) ** 2).sum())
    return round(float(np.clip(max(1 - 4 * noise / max(mean**2, 1e-12), 0) * mean, -0.7, 0.7)), 3) + 0.0


def _residuals(log: VisitLog, rows: Ints, pace: Floats, factors: Floats | float = 1.0) -> Floats:
    """Log lengths, less what the type, the clinician and the other `factors` explain."""
    types = log.types.codes[rows]
    logs = np.log(log.positive_minutes[rows] / pace[log.clinicians.codes[rows], types] / factors)
    return logs - _group_means(types, logs, len(log.types.names))[types]


@dataclass(frozen=True, eq=False)
class Returning:
    """Each patient's factors against their visit type, as `OwnFigures` defines them."""

    ids: list[str]
    visits: Ints
    length: Floats
    spread: Floats
    no_show: Floats

    def figures(self, patients: Ints) -> tuple[OwnFigures, ...]:
        known = patients[(patients >= 0) & (self.visits[patients] > 0)] if self.ids else patients[:0]
        columns = (
            each[known].round(3).tolist() for each in (self.visits, self.length, self.spread, self.no_show)
        )
        return tuple(OwnFigures(self.ids[k], *row) for k, *row in zip(known.tolist(), *columns, strict=True))


def returning(log: VisitLog, known: Flags, pace: Floats, crowded: Floats) -> Returning:
    """A patient's mean log-residual is the sum over their k visits divided by k + κ.

    `crowded` is the factor that the size of each row's session accounts for.
    """
    count, types = len(log.patients.names), log.types.codes
    rows = np.flatnonzero(known & np.isfinite(log.minutes))
    residuals = _residuals(log, rows, pace, crowded[rows])
    who = log.patients.codes[rows]
    visits, sums = (np.bincount(who[who >= 0], weights, count) for weights in (None, residuals[who >= 0]))
    total = max(float(residuals.var()) if residuals.size else 0.0, 1e-9)
    kappa = _kappa(visits, sums, float((residuals[who >= 0] ** 2).sum()), total)
    # What a patient's visits explain no longer counts as spread.
    variance = total - total / (1 + kappa) * visits / (visits + kappa)
    length = np.exp(sums / (visits + kappa) + (variance - total) / 2)
    spread = np.sqrt(np.expm1(variance) / np.expm1(total))

    booked = known & (log.attended | log.missed)
    rates = _group_means(types[booked], log.missed[booked], len(log.types.names))
    booked &= log.patients.codes >= 0
    who = log.patients.codes[booked]
    bookings, missed, expected = (
        np.bincount(who, weights, count) for weights in (None, log.missed[booked], rates[types[booked]])
    )
    prior = _no_show_prior(bookings, missed, expected)
    no_show = np.minimum((missed + prior) / (expected + prior), 1000)
    return Returning(
        log.patients.names, bookings, np.clip(length, 0.1, 10), np.clip(spread, 0.01, 10), no_show
    )


def crowded_by(effect: Crowding, sessions: Sequence[Ints], rows: int) -> Floats:
    factors = np.ones(rows)
    for session in sessions if effect.exponent else ():
        factors[session] = effect.factor(len(session))
    return factors


def _group_means(groups: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(groups, values, count) / np.maximum(np.bincount(groups, None, count), 1)


def _kappa(visits: Ints, sums: Floats, squares: float, total: float) -> float:
    """Variance within a patient over variance between patients, from how alike a patient's visits are."""
    if np.maximum(visits - 1, 0).sum() < _LEAST_REPEATS:
        return _DEFAULT_KAPPA
    within = (squares - float((sums**2 / np.maximum(visits, 1)).sum())) / float(
        np.maximum(visits - 1, 0).sum()
    )
    return float(np.clip(within / max(total - within, 1e-9), 0.25, 1000))


def _no_show_prior(bookings: Ints, missed: Floats, expected: Floats) -> float:
    """No-shows at the usual rate that each patient is credited with: 1 / the variance of their factors."""
    repeats = bookings > 1
    if missed[repeats].sum() < _LEAST_REPEATS:
        return 1.0
    pairs_missed = float((missed * (missed - 1))[repeats].sum())
    pairs_expected = float((expected[repeats] ** 2 * (1 - 1 / bookings[repeats])).sum())
    return float(np.clip(1 / max(pairs_missed / pairs_expected - 1, 1e-9), 0.25, 1000))
