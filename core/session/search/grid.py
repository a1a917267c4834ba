"""Times go in, and better ones on the slot grid come out, by a beam search over moves of one slot."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.progress import checkpoint
from core.session.engines.batch import advance, costs_of
from core.session.engines.kernels import dividing_step
from core.session.engines.lattice import Lattice, fixed_lengths, least_step, spread
from core.session.engines.lineup import EPSILON, Lineup

_BEAM = 4  # partial schedules kept for each of earlier, unmoved and later


class Descent(NamedTuple):
    times: Floats
    cost: float


class _Move(NamedTuple):
    cost_before: float
    times: Floats
    cost: float


def search_lattice(lineup: Lineup, slot: float, points_per_spread: float = 5) -> Lattice:
    least = least_step(lineup, int(300 * points_per_spread))
    step = dividing_step(max(spread(lineup) / points_per_spread, least), slot, fixed_lengths(lineup))
    return Lattice(lineup, max(step, spread(lineup) / 50, least / 4), tail=1e-6)


def round_to_grid(lattice: Lattice, times: Floats, slot: float) -> Floats:
    """The best of several roundings, each of which rounds up from a different fraction of a slot."""
    thresholds = np.linspace(0.05, 0.95, 10)[:, None]
    roundings = lattice.lineup.allowed(np.floor(times / slot + thresholds) * slot)
    return roundings[np.argmin(costs_of(lattice, roundings))]


def descend_on_grid(lattice: Lattice, times: Floats, slot: float, most_moves: int = 40) -> Descent:
    """Times that the beam search cannot improve, and their cost. The stride grows while it keeps gaining."""
    stride, gains = 1, 0
    for _ in range(most_moves):
        checkpoint()
        cost, moved, moved_cost = _best_move(lattice, times, stride * slot)
        if moved_cost < cost - 10 * lattice.tail * abs(cost) - EPSILON:
            times, cost, gains = moved, moved_cost, gains + 1
            if gains == 3:
                stride, gains = 2 * stride, 1
        elif stride == 1:
            break
        else:
            stride, gains = stride // 2, 0
    return Descent(times, cost)


def _best_move(lattice: Lattice, times: Floats, slot: float) -> _Move:
    """The best schedule found with each job within a slot of `times`.

    Partial schedules are ranked by their cost so far plus the cost to go if the later gaps stay as they are.
    """
    lineup, step = lattice.lineup, lattice.step
    low, high = lineup.bounds
    sweep = lattice.forward(times, slot, spare=int(2 * slot / step) + 2)
    _, values = lattice.backward(times, sweep)
    options = times[:, None] + slot * np.array([0.0, -1.0, 1.0])
    open_options = (options > low[:, None] - EPSILON) & (options < high[:, None] + EPSILON)
    open_options[:, 0] = True

    # Row 0 always follows `times`, so that its cost is comparable to the last digit.
    paths, waits = times[None, :].copy(), np.ones((1, 1))
    spent = np.array([lineup.work @ lineup.backlog_weights + lineup.session.costs.idle * times[0]])
    for i in range(lineup.size):
        last = i == lineup.size - 1
        targets = np.array([lineup.end]) if last else options[i + 1, open_options[i + 1]]
        parents = np.arange(len(targets) * len(paths)) % len(paths)
        booked = targets.repeat(len(paths))
        gaps = booked - paths[parents, i]
        waits, idles = advance(sweep.kernels[i].add_to(waits)[parents], gaps / step, len(values[i + 1]))
        spent = spent[parents] + step * lineup.idle_weights[i] * idles - lineup.backlog_weights[i] * gaps
        if last:
            break
        spent[gaps < -EPSILON] = np.inf
        if i + 1 in lineup.apart:
            spent[booked - paths[parents, lineup.apart[i + 1]] < lineup.session.tick - EPSILON] = np.inf
        scores = spent + waits @ values[i + 1]
        scores[0] = -np.inf
        ranks = scores.reshape(len(targets), -1).argsort(axis=1)[:, :_BEAM]
        kept = (ranks + len(paths) * np.arange(len(targets))[:, None]).ravel()
        paths, waits, spent = paths[parents[kept]], waits[kept], spent[kept]
        paths[:, i + 1] = booked[kept]
    spent -= lineup.session.costs.overtime * lineup.late_turnaround(paths, waits, step)
    best = int(spent.argmin())
    return _Move(float(spent[0]), paths[best], float(spent[best]))
