"""A lineup goes in, and its best times come out: by Newton's method, and then a search on the slot grid."""

import math

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.session.engines.kernels import dividing_step
from core.session.engines.lattice import Lattice, fixed_lengths, least_step, spread
from core.session.engines.lineup import EPSILON, Lineup
from core.session.search.grid import descend_on_grid, round_to_grid, search_lattice
from core.session.search.newton import free_optimum


def best_times(lineup: Lineup, rough: bool = False) -> Floats:
    """`rough` times are good enough to compare lineups by."""
    costs, slot = lineup.session.costs, lineup.session.slot
    low, high = lineup.bounds
    if not costs.wait or not lineup.attendance[1:].any() or np.all(high - low < EPSILON):
        return low.copy()
    if not costs.idle and not costs.overtime and high[-1] == math.inf:
        return _without_any_waiting(lineup)
    if slot:
        lattice = search_lattice(lineup, slot)
        rounded = round_to_grid(lattice, free_optimum(lineup, rough=True), slot)
        return descend_on_grid(lattice, rounded, slot).times
    times = free_optimum(lineup)
    return _settle_on_corners(lineup, times) if has_corners(lineup) and not rough else times


def has_corners(lineup: Lineup) -> bool:
    """Whether visits vary so little, or in such jumps, that the cost is not smooth in the times."""
    return any(job.length.points or job.length.sd < job.length.mean / 8 for job in lineup.jobs)


def _settle_on_corners(lineup: Lineup, times: Floats) -> Floats:
    """Finish on ever finer grids, the last of which holds the corners."""
    target = max(spread(lineup) / 25, least_step(lineup, 3000))
    step = dividing_step(target, 0, [*fixed_lengths(lineup), 1.0, lineup.session.length])
    lattice = Lattice(lineup, step, tail=1e-8)
    times = lineup.allowed(np.round(times / step) * step)
    for multiple in (8, 3, 1):
        times, _ = descend_on_grid(lattice, times, multiple * step)
    return times


def _without_any_waiting(lineup: Lineup) -> Floats:
    """With the doctor's time free, the best times exist only if each visit has a longest length."""
    slot, times = lineup.session.slot, lineup.bounds[0].copy()
    for i, job in enumerate(lineup.jobs[:-1]):
        if job.show_rate and not job.length.points and lineup.attendance[i + 1 :].any():
            raise InputError(
                "With no cost on doctor idle time or overtime, wider gaps are always better, so no best "
                "times exist. Give one of them a cost above 0."
            )
        end = times[i] + (max(job.length.points, default=0) + job.turnaround if job.show_rate else 0)
        times[i + 1] = max(times[i + 1], math.ceil(end / slot - EPSILON) * slot if slot else end)
    return lineup.allowed(times)
