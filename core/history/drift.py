"""A log goes in, and comes out with its lengths brought to their recent level, where they have drifted.

Each type's daily means are fitted by a line, a step or a bend. The best by Schwarz's criterion stands only if
it clearly beats a constant. Its value on the last day is the recent level.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.history.log import VisitLog
from core.history.people import paces
from core.progress import checkpoint

_LEAST_DAYS, _LEAST_SPAN, _LEAST_VISITS = 16, 42, 100
_LEAST_SINCE, _LEAST_VISITS_SINCE = 6, 50  # days with visits, and visits, on each side of a step or a bend
_EVIDENCE = 8.0  # by how much Schwarz's criterion must favour a change
_LEAST_CHANGE = 0.04  # of the recent level from the overall one


@dataclass(frozen=True, eq=False)
class Drift:
    """`means` and the fitted `levels` are for each of the `days` that had visits of this type."""

    days: Floats
    means: Floats
    levels: Floats
    margin: float  # of the recent level, at 95%

    @property
    def earliest(self) -> float:
        return float(self.levels[0])

    @property
    def recent(self) -> float:
        return float(self.levels[-1])

    def pace_on(self, day: float) -> float:
        """That day's level, against the recent one."""
        return float(np.interp(day, self.days, self.levels)) / self.recent


class Levelled(NamedTuple):
    log: VisitLog
    drifts: dict[int, Drift]  # by the type's code


def levelled(log: VisitLog, known: Flags) -> Levelled:
    """A slow clinician who joined lately is no drift, so paces and drift are each found net of the other."""
    result = Levelled(log, {})
    if log.date_question:
        return result
    rows = known & np.isfinite(log.minutes) & np.isfinite(log.days)
    for _ in range(4):
        pace = paces(result.log, known)[log.clinicians.codes, log.types.codes]
        minutes, drifts = log.minutes.copy(), {}
        for kind in np.flatnonzero(np.bincount(log.types.codes[rows]) >= _LEAST_VISITS).tolist():
            checkpoint()
            own = rows & (log.types.codes == kind)
            if drift := drift_of(log.days[own], log.minutes[own] / pace[own]):
                drifts[kind] = drift
                minutes[own] *= drift.recent / np.interp(log.days[own], drift.days, drift.levels)
        result = Levelled(replace(log, minutes=minutes) if drifts else log, drifts)
        if not drifts or len(log.clinicians.names) < 2:
            break
    return result


def drift_of(days: Floats, minutes: Floats) -> Drift | None:
    """Days are the unit of evidence, because one day's visits run long or short together."""
    dates, day_of, counts = np.unique(days, return_inverse=True, return_counts=True)
    if len(dates) < _LEAST_DAYS or dates[-1] - dates[0] < _LEAST_SPAN:
        return None
    # One forgotten check-out must not pass for a change.
    capped = np.minimum(minutes, 3 * np.quantile(minutes, 0.95))
    means, weights = np.bincount(day_of, capped) / counts, np.sqrt(counts)
    constant, *others = (_fit(columns, chosen, means, weights) for columns, chosen in _shapes(dates, counts))
    best = min(others, key=lambda fit: fit.criterion)
    unclear = best.criterion > constant.criterion - _EVIDENCE or best.levels.min() <= 0
    if unclear or abs(best.levels[-1] - constant.levels[-1]) < _LEAST_CHANGE * constant.levels[-1]:
        return None
    return Drift(dates, means, best.levels, best.margin)


class _Fitted(NamedTuple):
    criterion: float
    levels: Floats
    margin: float


def _shapes(dates: Floats, counts: Ints) -> Iterator[tuple[list[Floats], int]]:
    """The columns of each regression beside its constant, and the number of moments that it has chosen."""
    place = np.arange(len(dates))
    # A mistyped year must not stretch the time axis.
    time = np.clip(dates, dates[1], dates[-2])
    time = (time - time[0]) / max(time[-1] - time[0], 1)
    yield [], 0
    yield [time], 0
    for first in np.unique(np.linspace(_LEAST_SINCE, len(dates) - _LEAST_SINCE, 24).astype(int)):
        if min(counts[:first].sum(), counts[first:].sum()) < _LEAST_VISITS_SINCE:
            continue
        yield [1.0 * (place >= first)], 1
        yield [np.minimum(time, time[first])], 1
        yield [np.maximum(time, time[first])], 1


def _fit(columns: list[Floats], chosen: int, means: Floats, weights: Floats) -> _Fitted:
    design, days = np.column_stack([np.ones(len(means)), *columns]), len(means)
    weighted = design * weights[:, None]
    inverse = np.linalg.pinv(weighted.T @ weighted)
    levels = design @ inverse @ (weighted.T @ (weights * means))
    variance = max(float(np.mean((weights * (means - levels)) ** 2)), 1e-12)
    criterion = days * math.log(variance) + (len(columns) + chosen) * math.log(days)
    return _Fitted(criterion, levels, 1.96 * math.sqrt(variance * design[-1] @ inverse @ design[-1]))
