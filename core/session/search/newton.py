"""A lineup goes in, and its best times come out, with no regard to slots.

The cost is convex in the times, so Newton's method finds them: on a coarse lattice first, then on a fine one.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy

from core.arrays import Floats
from core.progress import checkpoint
from core.session.engines.exponential import Exponential
from core.session.engines.lattice import Lattice, least_step, spread
from core.session.engines.lineup import EPSILON, Lineup

Objective = Callable[[Floats], tuple[float, Floats]]

_COARSE_POINTS, _FINE_POINTS = 2.5, 9  # lattice points to one spread of the visit length
_MOST_STEPS = 60


def free_optimum(lineup: Lineup, *, rough: bool = False) -> Floats:
    """Optimal times off the slot grid. `rough` ones are good enough to start a grid search."""
    times = first_guess(lineup)
    least = least_step(lineup, 3000)
    coarse = Lattice(lineup, max(spread(lineup) / _COARSE_POINTS, 4 * least), smooth=True, tail=1e-5)
    newton = _Newton(coarse)
    if not newton.free.size:
        return times
    times = newton.descend(coarse.cost_and_gradient, times, tolerance=1e-3, trusted=0.3)
    if rough:
        return times
    if Exponential.applies_to(lineup):
        return newton.descend(Exponential(lineup).cost_and_gradient, times, tolerance=1e-11)
    fine = Lattice(lineup, max(spread(lineup) / _FINE_POINTS, least), smooth=True, tail=1e-6)
    return newton.descend(fine.cost_and_gradient, times, tolerance=1e-5)


def first_guess(lineup: Lineup) -> Floats:
    """Each job's work plus the slack that balances waiting and idling in heavy traffic, less at both ends."""
    costs = lineup.session.costs
    idle, overtime = costs.idle, costs.overtime
    if lineup.session.conditions.stays_to_end:  # idle time then grows only with overtime
        idle, overtime = 0.0, idle + overtime
    pressed = lineup.work.sum() > 0.9 * lineup.session.length or not idle
    time_cost = idle + overtime if pressed else idle
    ratio = costs.wait * lineup.attendance.mean() / max(time_cost, EPSILON)
    slack = 0.75 * math.log1p(math.sqrt(2 * ratio)) - 0.35 / math.sqrt(lineup.size * ratio + 0.1)
    place = np.arange(lineup.size)
    dome = (0.45 / 3.5 ** place.clip(max=20) + 0.38 / 2.5 ** (lineup.size - 2 - place).clip(0, 20)) * min(
        1, 0.5 + 0.5 / max(ratio, 1)
    )
    gaps = lineup.work + (slack + 0.05 - dome) * np.sqrt([job.variance for job in lineup.jobs])
    times = np.append(0, np.cumsum(np.maximum(gaps[:-1], lineup.work[:-1] / 4)))
    return lineup.allowed(anchored(times, *lineup.bounds))


def anchored(times: Floats, low: Floats, high: Floats) -> Floats:
    """Stretch a guess so that it passes through the times that the bounds settle."""
    anchors = np.flatnonzero(high - low < EPSILON)
    return times + np.interp(times, times[anchors], low[anchors] - times[anchors])


def hessian(lattice: Lattice, times: Floats) -> Floats:
    """Second derivatives of the cost in the times.

    The cost bends only where a busy spell begun by job k ends just at the time of job j. So the matrix is
    a graph Laplacian, in which that edge weighs the density of the event times the cost of a delay at j.
    """
    lineup, step = lattice.lineup, lattice.step
    sweep, _, values = lattice.both_ways(times)
    shifts = np.round(lineup.gaps(times) / step).astype(int).tolist()
    # Overtime bends the cost one turnaround after the session's end. For a model of the curvature, it is
    # near enough to put that bend at the end itself.
    values = [*values[:-1], np.zeros(1)]
    edges, delay_costs = np.zeros((lineup.size + 1, lineup.size + 1)), np.zeros(lineup.size + 1)
    spells, first = np.ones((1, 1)), 0  # row r: the wait, jointly with the spell having begun at first + r
    for i, shift in enumerate(shifts):
        ends, over = sweep.kernels[i].add_to(spells), max(shift, 0) + 1
        if 0 <= shift < ends.shape[1] - 1:
            delay_costs[i + 1] = lineup.idle_weights[i] + (values[i + 1][:2][-1] - values[i + 1][0]) / step
            edges[first : i + 1, i + 1] = ends[:, max(shift, 1)]
        busy = ends[:, over : over + len(sweep.waits[i + 1])]
        spells = np.zeros((len(busy) + 1, busy.shape[1] + 1))
        spells[:-1, 1:] = busy
        spells[-1, 0] = ends[:, :over].sum()
        while len(spells) > 8 and spells[0].sum() < 1e-3:
            spells[1] += spells[0]
            spells, first = spells[1:], first + 1
    edges = np.maximum(edges * delay_costs / step, 0)
    edges += edges.T
    return (np.diag(edges.sum(axis=1)) - edges)[:-1, :-1]


class _Newton:
    """Damped Newton steps within the lineup's bounds. Between Hessians, BFGS updates keep the model true."""

    def __init__(self, coarse: Lattice) -> None:
        self.coarse = coarse
        self.lineup = lineup = coarse.lineup
        low, high = lineup.bounds
        self.free = np.flatnonzero(high - low > EPSILON)
        self.model: Floats | None = None
        self.scale = spread(lineup)

        identity = np.eye(lineup.size)
        gaps = identity[1:] - identity[:-1]
        capped = np.isfinite(high)
        apart = identity[list(lineup.apart)] - identity[list(lineup.apart.values())]
        rows = np.vstack([gaps, identity[low > 0], -identity[capped], apart])
        floors = [np.zeros(len(gaps)), low[low > 0], -high[capped], np.full(len(apart), lineup.session.tick)]
        relevant = rows[:, self.free].any(axis=1)
        self.rows, self.floors = rows[relevant], np.concatenate(floors)[relevant]
        self.gap_metric = (gaps.T @ gaps)[np.ix_(self.free, self.free)]

    def descend(self, objective: Objective, times: Floats, tolerance: float, trusted: float = 0.05) -> Floats:
        """Step until the promised gain is below `tolerance` times the cost.

        The last step is taken unchecked if it changes no gap by more than `trusted` spreads.
        """
        free = self.free
        cost, gradient = objective(times)
        least_damping = 1e-4 * max(cost, EPSILON) / len(times) / self.scale**2
        damping = least_damping
        for _ in range(_MOST_STEPS):
            checkpoint()
            if self.model is None:
                self.model = hessian(self.coarse, times)[np.ix_(free, free)]
            try:
                move = self._bounded_step(self.model + damping * self.gap_metric, gradient[free], times)
            except (np.linalg.LinAlgError, RuntimeError):  # rounding has spoilt a nearly flat model
                self.model, damping = None, 8 * damping
                continue
            promised = -(gradient[free] @ move + move @ self.model @ move / 2)
            trial = times.copy()
            trial[free] += move
            trial = self.lineup.allowed(trial)
            stride = float(np.abs(np.diff(trial - times)).max()) / self.scale
            if promised <= tolerance * abs(cost) + 1e-14:
                return trial if stride < trusted else times
            if stride > 4:
                damping *= 8
                continue
            trial_cost, trial_gradient = objective(trial)
            if trial_cost >= cost:
                damping = max(4 * damping, float(promised / (move @ self.gap_metric @ move)))
                continue
            if stride > 0.5:
                self.model = None
            else:
                self._learn(move, (trial_gradient - gradient)[free])
            damping = max(damping / 4, least_damping)
            times, cost, gradient = trial, trial_cost, trial_gradient
        return times

    def _learn(self, move: Floats, change: Floats) -> None:
        assert self.model is not None
        expected = self.model @ move
        if move @ change > 0.05 * (move @ expected) > 0:
            self.model += np.outer(change, change) / (move @ change)
            self.model -= np.outer(expected, expected) / (move @ expected)

    def _bounded_step(self, curvature: Floats, gradient: Floats, times: Floats) -> Floats:
        """Minimise the quadratic model within the bounds, as a least-distance problem solved by NNLS."""
        ridge = 1e-10 * np.trace(curvature) * np.eye(len(curvature))
        factor, move, failed = scipy.linalg.lapack.dposv(curvature + ridge, -gradient, lower=True)
        if failed:
            raise np.linalg.LinAlgError
        rows = self.rows[:, self.free]
        shortfall = np.minimum(self.floors - self.rows @ times, 0) - rows @ move
        if shortfall.max() <= EPSILON:
            return move
        whitened = scipy.linalg.solve_triangular(factor, rows.T, lower=True, check_finite=False)
        norms = np.linalg.norm(whitened, axis=0)
        unit = (shortfall / norms).max()
        system = np.vstack([whitened, shortfall / unit]) / norms
        target = np.append(np.zeros(len(move)), 1.0)
        residual = system @ scipy.optimize.nnls(system, target, maxiter=30 * len(shortfall))[0] - target
        correction = -unit * residual[:-1] / min(residual[-1], -1e-14)
        return move + scipy.linalg.solve_triangular(factor.T, correction, check_finite=False)
