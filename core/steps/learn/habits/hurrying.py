"""Whether visits get shorter when more patients are waiting."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.habits import Hurry
from core.steps.learn.habits.turns import Turns, turn_bounds
from core.steps.learn.recorded_sessions import RecordedSession

_LEAST_VISITS = 100
# Beyond some number waiting, nobody can go faster. These are the numbers tried.
_MOSTS = 2, 3, 4, 6, 8, 12
_USUAL_MOST = 4  # at which lists are compared
# The fall must be this many standard errors, which chance gives to about one clinic in a hundred.
_CLEAR, _LIKELY, _SUSPECTED = 2.7, 2.0, 1.5
_STEEPEST = 0.4  # as a share for each patient waiting


@dataclass(frozen=True, eq=False)
class Hurrying:
    """The `hurry` that fits best, with the standard `error` of its share.

    `factors` are for the log's rows.
    """

    hurry: Hurry
    error: float
    factors: Floats

    @property
    def is_clear(self) -> bool:
        return self.hurry.for_each > _CLEAR * self.error

    @property
    def is_likely(self) -> bool:
        return self.hurry.for_each > _LIKELY * self.error

    @property
    def is_suspected(self) -> bool:
        return self.hurry.for_each > _SUSPECTED * self.error


class _HurryFit(NamedTuple):
    """The change in a length's logarithm for each patient waiting, up to the `most` of them."""

    value: float
    error: float
    most: int


def hurrying_in(recorded: Sequence[RecordedSession], turns: Turns, seers: Ints) -> Hurrying | None:
    """Return how the log's lengths fall with the number waiting, or None if it has too few to tell."""
    rows, waiting = _waiting_in(recorded, turns)
    if not (slopes := _slopes(recorded, rows, waiting, seers, _MOSTS)):
        return None
    log = recorded[0].log
    timed = np.isfinite(log.minutes[rows])
    slope, error, most = min(slopes, key=lambda each: each.value / each.error)
    if (for_each := round(min(-math.expm1(slope), _STEEPEST), 3)) <= 0:
        return Hurrying(Hurry(), error, np.ones(len(log.minutes)))
    # With the usual number waiting, visits take what they do on average.
    rate = math.log1p(-for_each)
    usual = math.log(float(np.exp(rate * np.minimum(waiting[timed], most)).mean())) / rate
    hurry, factors = Hurry(for_each, round(max(usual, 0), 2), most), np.ones(len(log.minutes))
    factors[rows] = hurry.factor(waiting)
    return Hurrying(hurry, error, factors)


def speeding_up_in(
    recorded: Sequence[RecordedSession], turns: Turns, seers: Ints
) -> tuple[float, float] | None:
    """Return about the share by which a visit shortens for each patient waiting, and its standard error."""
    slopes = _slopes(recorded, *_waiting_in(recorded, turns), seers, [_USUAL_MOST])
    return (-slopes[0].value, slopes[0].error) if slopes else None


def _slopes(
    recorded: Sequence[RecordedSession], rows: Ints, waiting: Floats, seers: Ints, mosts: Sequence[int]
) -> list[_HurryFit]:
    """Return a slope for each of the `mosts`, or nothing if too few of these rows have a length."""
    if not recorded:
        return []
    log = recorded[0].log
    timed = np.isfinite(log.minutes[rows])
    rows, waiting = rows[timed], waiting[timed]
    if len(rows) < _LEAST_VISITS:
        return []
    _, groups = np.unique(seers[rows] * len(log.types.names) + log.types.codes[rows], return_inverse=True)

    def from_the_usual(values: Floats) -> Floats:
        """Return each value less the average of its clinician and visit type."""
        return values - (np.bincount(groups, values) / np.bincount(groups))[groups]

    lengths, slopes = from_the_usual(np.log(np.maximum(log.positive_minutes[rows], 0.1))), []
    for most in mosts:
        counts = from_the_usual(np.minimum(waiting, most))
        scatter = max(float(counts @ counts), 1e-9)
        slope = float(counts @ lengths) / scatter
        error = math.sqrt(max(float(np.var(lengths - slope * counts)), 1e-6) / scatter)
        slopes.append(_HurryFit(slope, error, most))
    return slopes


def _waiting_in(recorded: Sequence[RecordedSession], turns: Turns) -> tuple[Ints, Floats]:
    """Return the rows of the visits whose start is known, and how many were waiting as each began."""
    rows = np.concatenate([np.empty(0, int), *(session.stamped for session in recorded)])
    return rows, np.concatenate([np.empty(0), *(_waiting_at_each_start(each, turns) for each in recorded)])


def _waiting_at_each_start(session: RecordedSession, turns: Turns) -> Floats:
    rows = session.stamped
    started = session.log.started[rows]
    waiting = ((session.came_at(rows) <= started[:, None]) & (started > started[:, None])).sum(axis=1)
    if session.unstamped.size:  # Each of these is taken to have waited until a later turn was taken.
        is_before = np.arange(len(rows))[:, None] < turn_bounds(session, turns)
        waiting += ((session.came_at(session.unstamped) <= started[:, None]) & is_before).sum(axis=1)
    return waiting.astype(float)
