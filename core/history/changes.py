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
_BY_CHANCE_LATELY = 2.5  # less, as there are few dates to choose from
_LEAST_DATES = 2  # in each set


def first_after_a_change(dates: Sequence[Collection[Hashable]]) -> int | None:
    """The position of the first date under another template, if any. Each date is its booked places."""
    booked = _table(dates)
    splits = np.arange(_LEAST_DATES, len(dates) - _LEAST_DATES + 1)
    if not splits.size or not booked.size:
        return None
    evidence = _evidence(booked.cumsum(axis=0)[splits - 1], booked.sum(axis=0), splits[:, None], len(dates))
    return int(splits[evidence.argmax()]) if evidence.max() >= _ENOUGH else None


def first_with_new_places(dates: Sequence[Collection[Hashable]], earliest: int) -> int | None:
    """The same from position `earliest` on. These dates are still filling, so only new places count."""
    booked = _table(dates)
    splits = np.arange(max(earliest, _LEAST_DATES), len(dates) - _LEAST_DATES + 1)
    if not splits.size or not booked.size:
        return None
    before, total = booked.cumsum(axis=0)[splits - 1], booked.sum(axis=0)
    only_new = np.where(before == total, -1, before)
    evidence = _evidence(only_new, total, splits[:, None], len(dates), _BY_CHANCE_LATELY)
    return int(splits[evidence.argmax()]) if evidence.max() >= _ENOUGH else None


def differ(dates: Sequence[Collection[Hashable]], is_in_first: Flags) -> bool:
    booked, size = _table(dates), int(is_in_first.sum())
    if min(size, len(dates) - size) <= _LEAST_DATES or not booked.size:
        return False
    in_first = booked[is_in_first].sum(axis=0, keepdims=True)
    return bool(_evidence(in_first, booked.sum(axis=0), np.array([[size]]), len(dates))[0] >= _ENOUGH)


def _table(dates: Sequence[Collection[Hashable]]) -> Flags:
    """A row a date, and a column for each place that recurs."""
    counts = Counter(place for date in dates for place in date)
    places = [place for place, count in counts.items() if count > 1]
    return np.array([[place in date for place in places] for date in dates], bool).reshape(
        len(dates), -1 if places else 0
    )


def _evidence(
    in_first: np.ndarray, total: np.ndarray, size: np.ndarray, dates: int, most: float = _BY_CHANCE
) -> Floats:
    """For each way of parting the dates, a row of `in_first` and of `size`."""
    own_set = np.where(in_first == total, size, np.where(in_first == 0, dates - size, dates))
    surprise = _log_choose(dates, total) - _log_choose(own_set, total)
    by_chance = np.minimum(most, 0.7 * _log_choose(dates, size))
    return np.maximum(surprise - by_chance, 0).sum(axis=1)


def _log_choose(whole: np.ndarray | int, part: np.ndarray) -> Floats:
    gamma = scipy.special.gammaln
    return gamma(whole + 1) - gamma(part + 1) - gamma(whole - part + 1)
