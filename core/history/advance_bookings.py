"""Telling an old export's advance bookings from its history, where no status says that a patient came.

Such an export ends in weeks that had only begun to fill. Read as history, they look like a fall in demand.
"""

import numpy as np

from core.arrays import Flags, Floats
from core.clock import today

_SHORTEST_TAIL = 14  # days
_LEAST_ROWS = 100
# After the last row with an outcome, so many more would have been expected if those rows were history too.
_OUTCOMES_MISSING = 6
# Of a usual week's rows, each week of a thin tail has under the first
# share, and its average is under the other.
_THIN_WEEK, _THIN_TAIL = 0.8, 0.4
_LEAST_THIN_WEEKS = 4


def advance_bookings(days: Floats, requested: Floats, has_an_outcome: Flags, is_unmarked: Flags) -> Flags:
    """Return the unmarked rows whose dates had not yet come when the file was exported, but have since.

    `days` are the dates of the appointments, and `requested` those on which they were booked, or NaN.
    """
    dated = np.isfinite(days) & (has_an_outcome | is_unmarked)
    if dated.sum() < _LEAST_ROWS:
        return np.zeros(len(days), bool)
    exported = _date_of_the_export(days[dated], requested[dated], has_an_outcome[dated])
    if exported + _SHORTEST_TAIL > days[dated].max() or exported >= today().toordinal() - 1:
        return np.zeros(len(days), bool)
    return is_unmarked & (days > exported)


def _date_of_the_export(days: Floats, requested: Floats, has_an_outcome: Flags) -> float:
    """Return the last date that the rows show to have passed, or their very last if nothing tells."""
    last_outcome = days[has_an_outcome].max(initial=0)
    if np.isfinite(requested).mean() > 0.5:
        last_request = np.quantile(requested[np.isfinite(requested)], 0.999)  # A later one is mistyped.
        if (days <= last_request).mean() > 0.25:
            return float(max(last_request, last_outcome))
    is_later = days > last_outcome
    if has_an_outcome.any() and has_an_outcome[~is_later].mean() * is_later.sum() >= _OUTCOMES_MISSING:
        return float(last_outcome)
    return max(_last_date_before_a_thin_tail(days), float(last_outcome))


def _last_date_before_a_thin_tail(days: Floats) -> float:
    first = days.min()
    by_week = np.bincount(((days - first) // 7).astype(int))
    usual = np.median(by_week.repeat(by_week))  # of the week that a row is in, so a long tail counts little
    full_weeks = int(np.flatnonzero(by_week >= _THIN_WEEK * usual)[-1]) + 1
    tail = by_week[full_weeks:]
    if len(tail) < _LEAST_THIN_WEEKS or tail.mean() > _THIN_TAIL * usual:
        return float(days.max())
    return float(first + 7 * full_weeks - 1)
