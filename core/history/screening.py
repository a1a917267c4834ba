"""Recorded lengths go in, and the faults of the recording come out: coarse stamps, batches and outliers."""

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.history.log import Stamps

_STEPS = (15.0, 10.0, 5.0, 1.0)
_LEAST_TO_TELL = 20  # visits
_FAR_OUT = 4.5  # standard deviations of the log length
# A batch is at least so many check-outs, none further than the gap from the next, within so many minutes.
_LEAST_IN_A_BATCH, _GAP_IN_A_BATCH, _LONGEST_BATCH = 4, 4.0, 12.0
# Its visits began over at least so many minutes, and are this share of all that began then. A large team also
# ends several visits close together, but it ends others in between.
_LEAST_SPAN_OF_STARTS, _SHARE_OF_THE_STARTS = 30.0, 0.8
_LEAST_SHARE_BATCHED = 0.01  # of all visits: fewer are a coincidence
_SHARE_OF_A_HABIT = 0.1  # of all visits: with so many, even a pair of check-outs is a batch
_MINUTES_BETWEEN_LISTS = 10_000  # on a time line that has every clinician's day, one after another


def stamps_of(minutes: Floats, from_two_stamps: bool) -> Stamps:
    """Rounding one length adds a variance of step² / 12, and rounding both its ends twice that."""
    known = minutes[minutes > 0]
    if len(known) < _LEAST_TO_TELL:
        return Stamps()
    values = np.unique(known[:5000])
    for step in _STEPS:
        on_step = np.abs(known / step - np.rint(known / step)) < 1e-6
        # A few far-apart values, such as 15 and 45, are lengths in their own right.
        rounded = np.isclose(np.diff(np.append(0, values) if (minutes == 0).any() else values), step).any()
        if on_step.mean() >= 0.98 and rounded:
            return Stamps(step, step**2 / (6 if from_two_stamps else 12) if step > 1 else 0.0)
    return Stamps()


def true_zeros(minutes: Floats, types: Ints, stamps: Stamps) -> Flags:
    """Lengths of 0 that are visits shorter than a stamp: those of types whose other visits are nearly so."""
    zeros = minutes == 0
    for kind in np.unique(types[zeros]):
        own = minutes[(types == kind) & (minutes > 0)]
        one_step = np.isclose(own, stamps.step).sum()
        if (
            not one_step
            or one_step < min((zeros & (types == kind)).sum(), len(own) / 2)
            or np.median(own) > 2 * stamps.step
        ):
            zeros &= types != kind
    return zeros


def forgotten_check_outs(minutes: Floats, types: Ints) -> Flags:
    """Visits an hour too long, four times the usual, and far beyond what their type's spread explains."""
    found = np.zeros(len(minutes), bool)
    for kind in np.unique(types[minutes > 0]):
        rows = (types == kind) & (minutes > 0)
        usual, long = np.quantile(minutes[rows], [0.5, 0.84])  # one sd apart, and deaf to the outliers
        ratio = max((long / usual) ** _FAR_OUT, 4) if rows.sum() >= _LEAST_TO_TELL else 8
        found |= rows & (minutes > max(ratio * usual, usual + 60))
    return found


def batched_check_outs(lists: Ints, started: Floats, minutes: Floats) -> Flags:
    """Return the visits that were all checked out at about one time. `lists` number each clinician's day."""
    found, rows = np.zeros(len(minutes), bool), np.flatnonzero(np.isfinite(started + minutes))
    if not rows.size:
        return found
    starts = lists[rows] * _MINUTES_BETWEEN_LISTS + started[rows]
    by_end = (starts + minutes[rows]).argsort()
    rows, starts = rows[by_end], starts[by_end]
    ends, all_starts = starts + minutes[rows], np.sort(starts)
    firsts = np.append(0, np.flatnonzero(np.diff(ends) > _GAP_IN_A_BATCH) + 1)
    sizes = np.diff(firsts, append=len(rows))
    earliest, latest = np.minimum.reduceat(starts, firsts), np.maximum.reduceat(starts, firsts)
    begun_meanwhile = all_starts.searchsorted(latest, "right") - all_starts.searchsorted(earliest)
    is_together = (ends[firsts + sizes - 1] - ends[firsts] <= _LONGEST_BATCH) & (
        sizes >= _SHARE_OF_THE_STARTS * begun_meanwhile
    )
    is_together &= latest - earliest >= _LEAST_SPAN_OF_STARTS
    share = sizes[is_together & (sizes >= _LEAST_IN_A_BATCH)].sum() / len(rows)
    if share >= _LEAST_SHARE_BATCHED:
        found[rows] = (
            is_together & (sizes >= (2 if share >= _SHARE_OF_A_HABIT else _LEAST_IN_A_BATCH))
        ).repeat(sizes)
    return found
