"""Times on a slot grid go in, and come out proven best for their order, or improved, or with a bound.

The cost is L♮-convex, so times are optimal exactly when moving no set of patients one slot later, or one
slot earlier, helps. The change in cost is submodular in the set. Each ranking of the patients gives a vertex
of its base polytope, and any mix x of vertices bounds the change for a set S from below by the sum of x over
S. Wolfe's minimum-norm-point method looks for a mix with no negative entry, or meets a set that helps.

Moves may break the order: such times cost no less than the ordered ones they can be raised to.
"""

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from core.arrays import Floats, Ints
from core.session.engines.batch import costs_of
from core.session.engines.lattice import Lattice
from core.session.engines.lineup import EPSILON, Lineup
from core.session.search.grid import search_lattice

_TOLERANCE = 1e-7  # of the cost: gains below this are lost in rounding
_REHEARSE_ABOVE = 24  # jobs


@dataclass(frozen=True)
class Verdict:
    """`better` times if a move helps. Else `shortfall`, the most that any times could save: 0 if proven."""

    better: Floats | None
    shortfall: float


class Proof(NamedTuple):
    times: Floats
    shortfall: float  # the most that other times could still save: 0 if proven


def prove(lineup: Lineup, times: Floats, seconds: float) -> Proof:
    """Improve `times` until they are proven or time is up."""
    deadline = time.monotonic() + seconds
    while (verdict := examine(lineup, times, deadline)).better is not None:
        times = verdict.better
    return Proof(times, verdict.shortfall)


def examine(lineup: Lineup, times: Floats, deadline: float = math.inf) -> Verdict:
    lattice = Lattice.precise(lineup, times)
    cost = lattice.cost(times)
    tolerance = _TOLERANCE * max(cost, 1e-2 * float(lineup.idle_weights[0]))
    directions = [_Direction(lattice, times, sign, cost) for sign in (1, -1)]
    coarse = search_lattice(lineup, lineup.session.slot)
    if lineup.size > _REHEARSE_ABOVE and coarse.step > 2 * lattice.step:
        halfway = (time.monotonic() + deadline) / 2
        for direction in directions:
            direction.rehearse(coarse, tolerance, halfway)
    while unsettled := [each for each in directions if each.deficit > tolerance and not each.stalled]:
        if time.monotonic() > deadline:
            break
        better = max(unsettled, key=lambda each: each.deficit).add_vertex(tolerance)
        if better is not None:
            return Verdict(lineup.allowed(better), math.inf)
    return Verdict(None, sum(each.shortfall() for each in directions if each.deficit > tolerance))


class _Direction:
    """The minimum-norm-point search for moves in one direction."""

    def __init__(self, lattice: Lattice, times: Floats, sign: int, cost: float) -> None:
        self.lattice, self.times, self.cost = lattice, times, cost
        lineup = lattice.lineup
        self.move = sign * lineup.session.slot
        low, high = lineup.bounds
        if idle_cost := lineup.session.costs.idle:  # any later, and idle time alone would cost more
            high = np.minimum(high, lineup.work.sum() + cost / idle_cost + lineup.session.slot)
        spare = (high - times if sign > 0 else times - low) / lineup.session.slot
        self.movable = np.flatnonzero(spare > 1 - 1e-6)
        self.spare = spare[self.movable]
        self.vertices = np.empty((len(self.movable), 0))
        self.point: Floats | None = None
        self.stalled = False
        self.rankings: list[Ints] = []  # one for each vertex
        self.weights: Floats = np.empty(0)
        self.promising: list[Ints] = []

    @property
    def deficit(self) -> float:
        """The most that one move could save."""
        if self.point is None:
            return math.inf if self.movable.size else 0.0
        return -float(np.minimum(self.point, 0).sum())

    def shortfall(self) -> float:
        """The most that any number of moves could save: by convexity, no move saves more than the first."""
        if self.point is None:
            return math.inf
        return -float(self.point[self.point < 0] @ self.spare[self.point < 0])

    def rehearse(self, coarse: Lattice, tolerance: float, deadline: float) -> None:
        """Search on a cheap lattice first, to learn which few rankings are worth their price on this one."""
        trial = _Direction(coarse, self.times, int(np.sign(self.move)), self.cost)
        while trial.deficit > tolerance and not trial.stalled and time.monotonic() < deadline:
            if trial.add_vertex(tolerance) is not None:
                self.promising = [trial.rankings[-1]]
                return
        self.promising = [trial.rankings[k] for k in np.argsort(trial.weights) if trial.weights[k] > 0]

    def add_vertex(self, tolerance: float) -> Floats | None:
        """One step of the search. Returns better times if it meets any."""
        rehearsed = bool(self.promising)
        ranking = self.promising.pop() if rehearsed else self._ranking()
        self.rankings.append(ranking)
        chain = np.tile(self.times, (len(ranking) + 1, 1))
        chain[1:, self.movable[ranking]] += self.move * np.tri(len(ranking))
        costs = costs_of(self.lattice, chain) + self._crowding(chain)
        if costs.min() < costs[0] - tolerance / 2:
            return chain[costs.argmin()]
        vertex = np.empty(len(ranking))
        vertex[ranking] = np.diff(costs)
        self._move_nearer(np.column_stack([self.vertices, vertex]))
        self.stalled &= not rehearsed
        return None

    def _ranking(self) -> Ints:
        if self.point is not None:
            return np.argsort(self.point, kind="stable")
        return np.argsort(self.move * self.lattice.cost_and_gradient(self.times)[1][self.movable])

    def _move_nearer(self, vertices: Floats) -> None:
        """Take the point of the vertices' hull that is nearest to having no negative entry."""
        size, count = vertices.shape
        scale = max(float(np.abs(vertices).max()), EPSILON)
        system = np.block([[vertices / scale, -np.eye(size)], [np.ones((1, count)), np.zeros((1, size))]])
        weights = scipy.optimize.nnls(system, np.append(np.zeros(size), 1.0), maxiter=50 * (size + count))[0][
            :count
        ]
        point = vertices @ weights / weights.sum()
        self.stalled = self.point is not None and np.allclose(point, self.point, 0, 1e-14 * scale)
        self.vertices, self.point, self.weights = vertices, point, weights

    def _crowding(self, chain: Floats) -> Floats:
        """A penalty for breaking the cap on sharing. Convex in differences, it keeps L♮-convexity."""
        lineup = self.lattice.lineup
        if not lineup.apart:
            return np.zeros(len(chain))
        pairs = [(j, i, lineup.session.tick) for j, i in lineup.apart.items()]
        pairs += [(i + 1, i, 0.0) for i in range(lineup.size - 1)]
        missing = sum(np.maximum(least - chain[:, j] + chain[:, i], 0) for j, i, least in pairs)
        return 2 * lineup.idle_weights[0] * np.asarray(missing)
