"""What no-shows depend on: how far ahead a visit was booked, and its time in the session."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from core.arrays import Floats, Ints
from core.steps.learn.recorded_sessions import RecordedSession

_LEAST_NO_SHOWS = 20
# In standard errors. No-shows seldom fall with the days ahead, so that needs more evidence.
_CLEAR_RISE, _CLEAR_FALL = 2.5, 3.5
_LONGEST_LEAD = 730  # days: more is a wrong date
# Few clinics' no-shows change by more than twice this, in log-odds an
# hour. That bounds the doubt of a short log.
_LIKELY_BY_HOUR = 0.2
_NEWTON_STEPS = 8
_LEAST_GIVEN_UP = 0.03  # of the places: fewer make no difference that would show
_MOST_LEFT_EMPTY = 0.1  # of the places that were never cancelled, in a clinic that is full


class _Slope(NamedTuple):
    """The rise in the log-odds of a no-show for each unit of something, and each type's log-odds at 0."""

    value: float
    error: float
    levels: Floats


@dataclass(frozen=True, eq=False)
class LeadEffect:
    """No-shows' log-odds rise by `slope` for each doubling of the days booked ahead.

    A booking made a type's `usual_leads` days ahead has that type's overall rate.
    """

    slope: float
    is_clear: bool
    usual_leads: list[float | None]


def lead_effect(recorded: Sequence[RecordedSession]) -> LeadEffect | None:
    """Return how no-shows depend on the days booked ahead, or None if the log cannot tell."""
    if not recorded:
        return None
    log, rows = recorded[0].log, _placed_rows(recorded)
    leads = (log.days - log.requested)[rows]
    is_known = (leads >= 0) & (leads <= _LONGEST_LEAD)
    rows, doublings = rows[is_known], np.log2(1 + leads[is_known])
    if not (fit := _slope(log.types.codes[rows], doublings, log.missed[rows], len(log.types.names))):
        return None
    # Thin evidence counts for less, so a rate by days ahead is shrunk towards the type's own.
    slope = fit.value * max(1 - (fit.error / fit.value) ** 2, 0) if fit.value else 0.0
    usual: list[float | None] = []
    for kind, level in enumerate(fit.levels):
        missed = log.missed[rows[log.types.codes[rows] == kind]]
        if slope and 0 < missed.sum() < len(missed):
            at_the_average = (scipy.special.logit(missed.mean()) - level) / fit.value
            usual.append(round(2 ** min(max(float(at_the_average), 0), math.log2(_LONGEST_LEAD)) - 1, 1))
        else:
            usual.append(None)
    is_clear = not -_CLEAR_FALL * fit.error <= fit.value <= _CLEAR_RISE * fit.error
    return LeadEffect(round(min(max(slope, -3), 3), 3), is_clear, usual)


def effect_of_the_hour(recorded: Sequence[RecordedSession]) -> tuple[float, float]:
    """Return the best guess at the change in no-shows' log-odds each hour of a session, and its doubt."""
    if not recorded or not recorded[0].log.has_no_shows:
        return 0.0, 0.0
    log, rows = recorded[0].log, _placed_rows(recorded)
    fit = _slope(
        log.types.codes[rows], minutes_in(recorded)[rows] / 60, log.missed[rows], len(log.types.names)
    )
    if not fit:
        return 0.0, _LIKELY_BY_HOUR
    trust = _LIKELY_BY_HOUR**2 / (_LIKELY_BY_HOUR**2 + fit.error**2)
    return round(trust * fit.value, 3), round(math.sqrt(trust) * fit.error, 3)


def late_cancellations(recorded: Sequence[RecordedSession]) -> float:
    """Return the share of places that are given up too late to be filled again, if it is clearly above 0.

    Only a full clinic can show that. In a quiet one, a cancelled place stays empty for lack of callers.
    """
    places, empty = np.zeros(2), np.zeros(2)  # of those that were not cancelled, and of those that were
    for session in (each for each in recorded if not each.series.shape.is_open):
        bookings = session.series.by_date[session.day]
        template = Counter(time for time, _ in session.series.shape.times_and_types)
        taken = Counter(each.time for each in bookings if each.took_its_time)
        cancelled = Counter(each.time for each in bookings if not each.took_its_time)
        for time, count in template.items():
            given_up, unfilled = min(cancelled[time], count), max(count - taken[time], 0)
            if count == 1 or not given_up:
                places[given_up] += count
                empty[given_up] += unfilled
            else:  # The others at this time would have been empty as often as usual.
                places[1] += given_up
                empty[1] += unfilled - (count - given_up) * empty[0] / max(places[0], 1)
    usual = empty[0] / max(places[0], 1)
    if empty[1] < _LEAST_NO_SHOWS or usual > _MOST_LEFT_EMPTY:
        return 0.0
    share = float((empty[1] - usual * places[1]) / places.sum() / (1 - usual))
    return round(min(share, 0.5), 3) if share >= _LEAST_GIVEN_UP else 0.0


def minutes_in(recorded: Sequence[RecordedSession]) -> Floats:
    """Return how long after its session's start each row of the log was booked, or NaN."""
    minutes = np.full(len(recorded[0].log.booked), math.nan)
    for session in recorded:
        minutes[session.rows] = session.log.booked[session.rows] - session.series.shape.start
    return minutes


def _placed_rows(recorded: Sequence[RecordedSession]) -> Ints:
    rows = np.concatenate([session.rows for session in recorded])
    return rows[~np.isin(rows, [row for session in recorded for row in session.unplaced])]


def _slope(kinds: Ints, values: Floats, missed: np.ndarray, types: int) -> _Slope | None:
    """Fit a logistic regression with a level for each visit type, by Newton's method."""
    if missed.sum() < _LEAST_NO_SHOWS:
        return None
    levels = scipy.special.logit(
        (np.bincount(kinds, missed, types) + 0.5) / (np.bincount(kinds, None, types) + 1)
    )
    slope = information = 0.0
    for _ in range(_NEWTON_STEPS):
        chances = scipy.special.expit(levels[kinds] + slope * values)
        weights, misses = chances * (1 - chances), missed - chances
        totals = np.bincount(kinds, weights, types) + 1e-6
        centres = np.bincount(kinds, weights * values, types) / totals
        centred = values - centres[kinds]
        if (information := float(weights @ centred**2)) < 1e-3:
            return None
        step = min(max(float(misses @ centred) / information, -1), 1)
        slope += step
        levels = levels + np.clip(np.bincount(kinds, misses, types) / totals, -2, 2) - step * centres
    return _Slope(slope, 1 / math.sqrt(information), levels)
