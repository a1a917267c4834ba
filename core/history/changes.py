"""Whether a session's dates are two sets with different places: before and since, or odd and even weeks.

A place that is booked on c of n dates, all of them among one set's m, does that by chance once in
C(n, c) / C(m, c) times. The logarithm of that, beyond what chance gives some place anyway, is summed.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Sequence

import numpy as np
import scipy

from core.arrays import Flags, Floats

_BY_CHANCE, _ENOUGH = 4.0, 6.0
_BY_CHANCE_IF_FEW = 2.5  # less, where there are few dates or places to choose from
_A_QUIET_SPELL = 5  # dates
_LEAST_DATES = 2  # in each set


def first_after_a_change(dates: Sequence[Collection[Hashable]]) -> int | None:
    """The position of the first date under another template, if any. Each date is its booked places."""
    return _best_split(dates, _LEAST_DATES, _A_QUIET_SPELL, _BY_CHANCE)


def first_with_new_places(dates: Sequence[Collection[Hashable]], earliest: int) -> int | None:
    """The same from position `earliest` on. These dates are still filling, so only new places count."""
    return _best_split(dates, max(earliest, _LEAST_DATES), len(dates), _BY_CHANCE_IF_FEW)


def _best_split(
    dates: Sequence[Collection[Hashable]], earliest: int, quiet: int, by_chance: float
) -> int | None:
    """A place's absence from no more than the last `quiet` dates says nothing."""
    booked, splits = _table(dates), np.arange(earliest, len(dates) - _LEAST_DATES + 1)[:, None]
    if not splits.size or not booked.size:
        return None
    before, total = booked.cumsum(axis=0)[splits[:, 0] - 1], booked.sum(axis=0)
    before = np.where((before == total) & (len(dates) - splits <= quiet), -1, before)
    evidence = _evidence(before, total, splits, len(dates), by_chance)
    return int(splits[evidence.argmax(), 0]) if evidence.max() >= _ENOUGH else None


def differ(dates: Sequence[Collection[Hashable]], is_in_first: Flags) -> bool:
    """For a small set, such as one week of the month, a single place must show it: busy days book several."""
    booked, size = _table(dates), int(is_in_first.sum())
    if min(size, len(dates) - size) <= _LEAST_DATES or not booked.size:
        return False
    in_first, total = booked[is_in_first].sum(axis=0), booked.sum(axis=0)
    if 3 * size > len(dates):
        return bool(
            _evidence(in_first[None], total, np.array([[size]]), len(dates), _BY_CHANCE)[0] >= _ENOUGH
        )
    singly = _evidence(in_first[:, None], total[:, None], np.array([[size]]), len(dates), _BY_CHANCE_IF_FEW)
    return bool(singly.max() >= _ENOUGH)


def _table(dates: Sequence[Collection[Hashable]]) -> Flags:
    """A row a date, and a column for each place that recurs."""
    counts = Counter(place for date in dates for place in date)
    places = [place for place, count in counts.items() if count > 1]
    return np.array([[place in date for place in places] for date in dates], bool).reshape(
        len(dates), -1 if places else 0
    )


def _evidence(in_first: np.ndarray, total: np.ndarray, size: np.ndarray, dates: int, most: float) -> Floats:
    """For each way of parting the dates, a row of `in_first` and of `size`."""
    own_set = np.where(in_first == total, size, np.where(in_first == 0, dates - size, dates))
    surprise = _log_choose(dates, total) - _log_choose(own_set, total)
    by_chance = np.minimum(most, 0.7 * _log_choose(dates, size))
    return np.maximum(surprise - by_chance, 0).sum(axis=1)


def _log_choose(whole: np.ndarray | int, part: np.ndarray) -> Floats:
    gamma = scipy.special.gammaln
    return gamma(whole + 1) - gamma(part + 1) - gamma(whole - part + 1)
