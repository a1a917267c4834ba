"""Arrivals, lengths and priorities go in, and the time at which each job starts comes out.

Arrays have a row a job and a column a day. All days advance together, one job a step.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.progress import checkpoint

NEVER = 1e7  # minutes: the arrival of someone who does not exist on that day
_TICKS = 4096  # to a minute
_DONE = np.iinfo(np.int64).max


class Served(NamedTuple):
    """`starts` has a row a job. `pauses[k]` has a row a clinician: when each began the kth pause."""

    starts: Floats
    pauses: Floats


def serve(arrivals: Floats, lengths: Floats, ranks: Ints, pauses: Sequence[int], clinicians: int) -> Served:
    """A free clinician takes the job of lowest rank that is present, or else the next to arrive.

    The rows in `pauses`, such as breaks, are not shared out: every clinician takes each of them, in turn.
    """
    jobs, days = arrivals.shape
    bits = jobs.bit_length()
    # A time in the high bits, then the rank, then the row: one minimum finds both when and whom.
    labels = (ranks.astype(np.int64) << bits) + np.arange(jobs)[:, None]
    waiting = (np.rint(arrivals * _TICKS).astype(np.int64) << 2 * bits) + labels
    ticks = np.rint(lengths * _TICKS).astype(np.int64)
    if clinicians > 1 and pauses:
        return _with_own_pauses(waiting, ticks, list(pauses), clinicians)
    free = np.zeros((clinicians, days), np.int64)
    starts, scratch, columns = np.empty(jobs * days), np.empty_like(waiting), np.arange(days)
    for _ in range(jobs):
        checkpoint()
        np.add(free[0] << 2 * bits, labels, out=scratch)
        chosen = np.maximum(scratch, waiting, out=scratch).min(axis=0)
        cells, start = (chosen & ((1 << bits) - 1)) * days + columns, chosen >> 2 * bits
        waiting.ravel()[cells] = _DONE
        starts[cells] = start
        free[0] = start + ticks.ravel()[cells]
        for k in range(1, clinicians):  # keep the clinicians sorted by when they are free
            free[k - 1], free[k] = np.minimum(free[k - 1], free[k]), np.maximum(free[k - 1], free[k])
    starts = starts.reshape(jobs, days) / _TICKS
    return Served(starts, starts[list(pauses), None].repeat(clinicians, axis=1))


def _with_own_pauses(waiting: Ints, ticks: Ints, pauses: list[int], clinicians: int) -> Served:
    """Each clinician sees the shared jobs and their own next pause. One with nothing left retires."""
    jobs, days = waiting.shape
    bits, columns = jobs.bit_length(), np.arange(days)
    labels = waiting & ((1 << 2 * bits) - 1)
    retirement = np.full((1, days), int(2 * NEVER * _TICKS) << 2 * bits)
    due = np.vstack([waiting[pauses], retirement])
    waiting[pauses] = _DONE
    free, taken = np.zeros((2, clinicians, days), np.int64)
    starts, began = np.zeros((jobs, days)), np.zeros((len(due), clinicians, days))
    for _ in range(jobs + (clinicians - 1) * (len(pauses) + 1)):
        checkpoint()
        who = free.argmin(axis=0)
        now, turn = free[who, columns] << 2 * bits, taken[who, columns]
        shared = np.maximum(now + labels, waiting).min(axis=0)
        own = due[turn, columns]
        own = np.maximum(now + (own & ((1 << 2 * bits) - 1)), own)
        chosen, works = np.minimum(shared, own), shared < own
        rows, start = chosen & ((1 << bits) - 1), chosen >> 2 * bits
        waiting[rows[works], columns[works]] = _DONE
        starts[rows[works], columns[works]] = start[works]
        began[turn[~works], who[~works], columns[~works]] = start[~works]
        taken[who, columns] = np.minimum(turn + ~works, len(pauses))
        free[who, columns] = start + ticks[rows, columns]
    starts[pauses] = began[:-1].max(axis=1)
    return Served(starts / _TICKS, began[:-1] / _TICKS)
