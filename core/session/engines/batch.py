"""Many sets of times go in, one a row, and the cost of each comes out, from one pass over the lattice."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.progress import checkpoint
from core.session.engines.lattice import Lattice
from core.session.engines.lineup import EPSILON


class Advanced(NamedTuple):
    waits: Floats
    idles: Floats


def advance(ends: Floats, steps: Floats, width: int) -> Advanced:
    """Let each row's gap, in lattice steps, pass: the next wait on `width` points, and the idle steps."""
    shifts = np.floor(steps + EPSILON).astype(int)
    waits, idles = _shift(ends, shifts, width)
    rest = steps - shifts
    if rest.max() > EPSILON:
        more_waits, more_idles = _shift(ends, shifts + 1, width)
        waits += rest[:, None] * (more_waits - waits)
        idles += rest * (more_idles - idles)
    return Advanced(waits, idles)


def _shift(ends: Floats, shifts: Ints, width: int) -> Advanced:
    left, right = 1 - min(int(shifts.min()), 0), max(int(shifts.max()), 0)
    padded = np.zeros((len(ends), left + right + width))
    kept = ends[:, : right + width]
    padded[:, left : left + kept.shape[1]] = kept
    rows, zeros = np.arange(len(ends)), shifts + left
    below = padded[:, : left + right + 1].cumsum(axis=1)
    size = padded.itemsize
    windows = np.ndarray(
        (len(ends), left + right + 1, width), float, padded.data, strides=(padded.strides[0], size, size)
    )
    waits = windows[rows, zeros]
    waits[:, 0] = below[rows, zeros]
    waits[:, -1] += 1 - waits.sum(axis=1)
    return Advanced(waits, below.cumsum(axis=1)[rows, zeros - 1])


def costs_of(lattice: Lattice, schedules: Floats) -> Floats:
    """The cost of each row of times. Neighbouring rows share the work for as long as they agree."""
    lineup, step = lattice.lineup, lattice.step
    reach = float(np.abs(schedules - schedules[0]).max())
    first = lattice.forward(schedules[0], reach)
    widths = [len(wait) + int(2 * reach / step) + 2 for wait in first.waits]
    steps = lineup.gaps(schedules) / step
    parted = np.ones(steps.shape, bool)
    parted[1:] = np.logical_or.accumulate(steps[1:] != steps[:-1], axis=1)
    idles = np.empty(steps.shape)
    waits, branch = np.ones((1, 1)), np.zeros(len(steps), int)
    for i, kernel in enumerate(first.kernels):
        checkpoint()
        heads = np.flatnonzero(parted[:, i])
        waits, idle = advance(kernel.add_to(waits)[branch[heads]], steps[heads, i], widths[i + 1])
        branch = parted[:, i].cumsum() - 1
        idles[:, i] = idle[branch]
    return lineup.cost(schedules, step * idles, lineup.late_turnaround(schedules, waits[branch], step))
