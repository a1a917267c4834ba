"""A session goes in, and a good order for its patients comes out, timed. No order is ever proven.

The method is a best-first search over swaps and insertions.

Every neighbour of a good order is screened in one batch, at guessed times. The most promising then get
their times optimised on a coarse lattice, and the best few of those are solved in full.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import scipy

from core.arrays import Floats, Ints
from core.clinic import Session
from core.errors import InputError
from core.progress import checkpoint
from core.session.engines.batch import advance
from core.session.engines.kernels import fft_size, spectrum
from core.session.engines.lattice import Lattice, spread
from core.session.engines.lineup import EPSILON, Bounds, Job, Lineup, Timed, patient_jobs, reserved_jobs
from core.session.search.grid import descend_on_grid, search_lattice
from core.session.search.newton import anchored, first_guess
from core.session.search.placement import can_place, place_and_time

_WORK = 2000  # job steps of time optimisation: a count, so that the result does not depend on the machine
_SCREENED = 16_000  # job steps in one batch of neighbours
_FINALISTS = 4


def best_order(session: Session, effort: float = 1.0) -> Timed:
    """Never worse than the given order or smallest variance first, where those are feasible."""
    jobs = patient_jobs(session)
    starts = [order for order in _starting_orders(jobs) if can_place(session, order)]
    if not starts and can_place(session, dispatched := _most_urgent_first(session, jobs)):
        starts = [dispatched]
    if not starts:
        raise InputError(
            "No order was found that keeps every pinned time, break and limit on booking. Loosen one of them."
        )
    solved = [place_and_time(session, order) for order in starts]
    for found in _OrderSearch(session, solved).run(effort):
        solved.append(Timed(found.lineup, found.times))
        solved.append(place_and_time(session, [job for job in found.lineup.order if job.patient is not None]))
    costs = [Lattice.precise(*each).cost(each.times) for each in solved]
    return next(each for each, cost in zip(solved, costs, strict=True) if cost <= min(costs) + EPSILON)


def _starting_orders(jobs: list[Job]) -> list[tuple[Job, ...]]:
    by_variance = sorted(jobs, key=lambda job: job.variance)
    orders = [jobs, by_variance, sorted(jobs, key=lambda job: job.length.sd)]
    # The same again with pinned and limited patients moved to where their times fall, then by deadline.
    starts = np.cumsum([0] + [job.work for job in by_variance])
    due = {
        job: min(max(start, job.earliest), job.latest)
        for job, start in zip(by_variance, starts, strict=False)
    }
    orders.append(sorted(by_variance, key=lambda job: due[job]))
    if any(job.latest < math.inf for job in jobs):
        orders.append(sorted(by_variance, key=lambda job: (job.latest, job.earliest)))
    return list(dict.fromkeys(tuple(order) for order in orders))


def _most_urgent_first(session: Session, jobs: list[Job]) -> tuple[Job, ...]:
    """Fill each open time in turn with those who can wait least. It finds an order where times are scarce."""
    cap, reserved = session.conditions.most_sharing or len(jobs), reserved_jobs(session)
    timed = [(job.earliest, job) for job in jobs if job.pinned]
    waiting = sorted((job for job in jobs if not job.pinned), key=lambda job: job.latest)
    time = 0.0
    while waiting:
        time = max(time, min(job.earliest for job in waiting))
        if not any(-EPSILON < time - job.earliest < job.reserves - EPSILON for job in reserved):
            spare = max(cap - sum(abs(taken - time) < EPSILON for taken, _ in timed), 0)
            for job in [job for job in waiting if job.earliest < time + EPSILON][:spare]:
                timed.append((time, job))
                waiting.remove(job)
        time += session.tick
    return tuple(job for _, job in sorted(timed, key=lambda each: each[0]))


@dataclass(frozen=True)
class _BestOrder:
    cost: float
    lineup: Lineup
    times: Floats


class _OrderSearch:
    def __init__(self, session: Session, starts: list[Timed]) -> None:
        self.session = session
        lineup = starts[0].lineup
        fine = spread(lineup) / 3  # orders can be told apart on a grid this coarse
        self.slot = session.slot * max(int(fine / session.slot), 1) if session.slot else fine
        self.step = search_lattice(lineup, self.slot, points_per_spread=2.5).step
        kinds: dict[Job, int] = {}  # patients who differ only in name are interchangeable
        self.kind = {job: kinds.setdefault(replace(job, patient=0), len(kinds)) for job in lineup.order}
        self.varied = len({self.kind[job] for job in lineup.order if job.patient is not None}) > 1
        self.starts = starts
        self.tried: dict[tuple[int, ...], _BestOrder | None] = {}
        self.queue: list[tuple[float, int, tuple[Job, ...], Floats]] = []
        self.counter = itertools.count()

    def run(self, effort: float) -> list[_BestOrder]:
        costs = self.session.costs
        settled = all(job.pinned for job in self.kind)
        if not self.varied or settled or not costs.wait or not (costs.idle or costs.overtime):
            return []
        for lineup, times in self.starts:
            self._fit(lineup.order, times)
        size = self.starts[0].lineup.size
        rounds = max(int(effort * min(_WORK / size, 28_000 / size**2) / 10), 2)
        expanded: set[tuple[Job, ...]] = set()
        for done in range(rounds):
            checkpoint(done / rounds)
            if parent := next((each for each in self._ranked() if each.lineup.order not in expanded), None):
                expanded.add(parent.lineup.order)
                self._screen_neighbours(parent)
            fits = 0
            while self.queue and fits < 10:
                fits += self._fit(*heapq.heappop(self.queue)[2:])
        return self._ranked()[: max(int(_FINALISTS * min(effort, 20 / size)), 1)]

    def _ranked(self) -> list[_BestOrder]:
        return sorted(filter(None, self.tried.values()), key=lambda found: found.cost)

    def _fit(self, order: tuple[Job, ...], guess: Floats) -> bool:
        key = tuple(self.kind[job] for job in order)
        if key in self.tried:
            return False
        self.tried[key] = None
        lineup = Lineup(self.session, order)
        if not lineup.feasible:
            return False
        guess = guess if len(guess) == lineup.size else first_guess(lineup)
        start = lineup.allowed(np.round(guess / self.slot) * self.slot)
        times, cost = descend_on_grid(Lattice(lineup, self.step, tail=1e-5), start, self.slot, most_moves=5)
        self.tried[key] = _BestOrder(cost, lineup, times)
        return True

    def _screen_neighbours(self, parent: _BestOrder) -> None:
        lineup = parent.lineup
        fixed = int(lineup.jobs[0] not in self.kind)  # a late start stays first

        kinds = np.array([self.kind.get(job, -1) for job in lineup.jobs])
        orders = _neighbours(lineup.size, fixed, len(self.tried))
        orders = orders[np.unique(kinds[orders], axis=0, return_index=True)[1]]
        low, high = _bounds(lineup, orders)
        feasible = (low <= high + EPSILON).all(axis=1)
        orders, low, high = orders[feasible], low[feasible], high[feasible]
        if not len(orders):
            return
        guesses = _guess_times(parent, orders)
        if any(job.pinned for job in lineup.jobs[1:]) or low[:, 0].any():
            guesses = np.array([anchored(*row) for row in zip(guesses, low, high, strict=True)])
        variants = int(np.clip(_SCREENED // orders.size, 1, 4)) if self.session.slot else 1
        if self.session.slot:
            thresholds = (np.arange(variants)[:, None, None] + 0.5) / variants
            guesses = np.floor(guesses / self.slot + thresholds) * self.slot
        guesses = np.maximum.accumulate(np.clip(guesses, low, high), axis=-1).reshape(-1, lineup.size)
        costs = self._costs(parent, np.tile(orders, (variants, 1)), guesses).reshape(variants, -1)
        for row in np.argsort(costs.min(axis=0))[:200].tolist():
            order = tuple(lineup.jobs[i] for i in orders[row, fixed:]) + tuple(lineup.closing)
            guess = guesses[costs[:, row].argmin() * len(orders) + row]
            heapq.heappush(self.queue, (float(costs[:, row].min()), next(self.counter), order, guess))

    def _costs(self, parent: _BestOrder, orders: Ints, times: Floats) -> Floats:
        """The cost of each row, which has its own order as well as its own times."""
        lineup, costs = parent.lineup, self.session.costs
        sweep = Lattice(lineup, self.step, tail=1e-4).forward(parent.times)
        width, kernels = max(map(len, sweep.waits)) + int(self.slot / self.step) + 2, sweep.kernels
        size = fft_size(width + max(kernel.mass.size for kernel in kernels))
        spectra = np.array([spectrum(kernel, size) for kernel in kernels])
        gaps = lineup.gaps(times)
        waits, idles = np.ones((len(orders), 1)), np.empty(gaps.shape)
        for i in range(lineup.size):
            checkpoint()
            ends = scipy.fft.irfft(scipy.fft.rfft(waits, size) * spectra[orders[:, i]], size)
            waits, idles[:, i] = advance(ends, gaps[:, i] / self.step, width)
        idles *= self.step
        backlog = np.cumsum(lineup.work[orders] - gaps + idles, axis=1)
        waiting = (lineup.attendance[orders[:, 1:]] * backlog[:, :-1]).sum(axis=1)
        overtime = backlog[:, -1] - lineup.late_turnaround(times, waits, self.step)
        return costs.of(waiting, lineup.idle(times, idles), overtime)


def _neighbours(size: int, fixed: int, seed: int) -> Ints:
    """Orders one swap or insertion away: all of them if the batch allows, else a repeatable sample."""
    moves = _moves(size, fixed)
    if len(moves) * size > _SCREENED:
        moves = moves[np.random.default_rng(seed).choice(len(moves), _SCREENED // size, replace=False)]
    orders = np.tile(np.arange(size), (len(moves), 1))
    for order, (first, last, kind) in zip(orders, moves.tolist(), strict=True):
        if kind:
            order[first : last + 1] = np.roll(order[first : last + 1], kind)
        else:
            order[first], order[last] = last, first
    return orders


@lru_cache(maxsize=4)
def _moves(size: int, fixed: int) -> Ints:
    pairs = itertools.combinations(range(fixed, size), 2)
    return np.array([(*pair, kind) for pair in pairs for kind in (0, 1, -1)]).reshape(-1, 3)


def _bounds(lineup: Lineup, orders: Ints) -> Bounds:
    """Each order's bounds, near enough for screening."""
    earliest, latest, reserves = (
        np.array([getattr(job, name) for job in lineup.jobs], float)[orders]
        for name in ("earliest", "latest", "reserves")
    )
    earliest[:, 1:] = np.maximum(earliest[:, 1:], (earliest + reserves)[:, :-1])
    low = np.maximum.accumulate(earliest, axis=1)
    high = np.minimum.accumulate(latest[:, ::-1], axis=1)[:, ::-1].copy()
    high[:, 0] = np.minimum(high[:, 0], low[:, 0])
    return Bounds(low, high)


def _guess_times(parent: _BestOrder, orders: Ints) -> Floats:
    """Each place in the order keeps its slack, measured in spreads of the visit that now stands there."""
    lineup = parent.lineup
    spreads = np.sqrt([job.variance for job in lineup.jobs])
    spreads += 0.1 * spreads.mean() + EPSILON
    slack = (np.diff(parent.times) - lineup.work[:-1]) / spreads[:-1]
    if len(slack) > 2:  # even out the rounding to slots
        slack[1:] = np.convolve(np.pad(slack[1:], 1, mode="edge"), [0.25, 0.5, 0.25], "valid")
    gaps = np.maximum(lineup.work[orders[:, :-1]] + slack * spreads[orders[:, :-1]], 0)
    return np.column_stack([np.zeros(len(orders)), gaps.cumsum(axis=1)])
