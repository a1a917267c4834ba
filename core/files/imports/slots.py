"""Telling the lengths that were booked from those that were measured."""

import numpy as np

from core.arrays import Floats, Ints
from core.files.imports.guess import Guess
from core.files.imports.profile import round_share, share
from core.files.imports.settings import BOOKED, CANCELLED, MISSED

_LEAST_ROWS = 4


def look_booked(minutes: Floats, guess: Guess, starts: Floats | None) -> bool:
    """For the sampled rows. `starts` are the times at which these lengths would begin, if known."""
    known = minutes > 0
    values, is_round = np.unique(minutes[known].round(2)), round_share(minutes[known]) >= 0.9
    absent = guess.meanings == MISSED
    if not absent.any():
        absent = np.isin(guess.meanings, (CANCELLED, BOOKED))
        absent &= known[absent].any()  # a system may clear the length of a cancelled slot
    if absent.any():  # nobody measures a visit that did not happen
        few = len(values) <= 15 if is_round else len(values) <= min(6, known.sum() / 3)
        return few and share(known[absent]) >= 0.5
    if not is_round or known.sum() < _LEAST_ROWS or (minutes == 0).any():
        return False
    if _go_with_the_type(minutes[known], guess.codes("type")[known]):
        return True
    coarsely_stamped = len(values) >= 3 and np.diff(values).max() == 5
    return (
        starts is not None
        and len(values) <= 6
        and not coarsely_stamped
        and _fill_the_gaps(minutes, starts, guess)
    )


def unit_that_fills(numbers: Floats, starts: Floats, guess: Guess) -> int:
    """The minutes that each must count for, if rows of different lengths end as the next starts. Else 0."""
    starts = np.where((guess.meanings == CANCELLED) | ~np.isfinite(numbers), np.nan, starts)
    gaps = gaps_to_the_next(starts, starts, guess.lists)
    for unit in (1, 5, 10, 15, 20, 30) if len(gaps) >= _LEAST_ROWS - 1 else ():
        spare = gaps_to_the_next(starts, starts + unit * numbers, guess.lists)
        if share(spare == 0) >= 0.5 and share(spare < 0) <= 0.05 and len(set(gaps[spare == 0])) > 1:
            return unit
    return 0


def _go_with_the_type(minutes: Floats, types: Ints) -> bool:
    kinds = np.unique(types)
    usual = sum(np.unique(minutes[types == kind], return_counts=True)[1].max() for kind in kinds)
    return 2 <= len(kinds) <= len(minutes) / 2 and usual >= 0.85 * len(minutes)


def _fill_the_gaps(minutes: Floats, starts: Floats, guess: Guess) -> bool:
    gaps = gaps_to_the_next(starts, starts + minutes, guess.lists)
    return share(gaps == 0) >= 0.5


def gaps_to_the_next(starts: Floats, ends: Floats, lists: Ints) -> Floats:
    """From each end to the next start on the same list; negative where they overlap."""
    rows = np.flatnonzero(np.isfinite(starts + ends))
    rows = rows[np.lexsort((starts[rows], lists[rows]))]
    return (starts[rows[1:]] - ends[rows[:-1]])[np.diff(lists[rows]) == 0].round(3)
