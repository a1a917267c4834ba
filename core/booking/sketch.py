"""A session and several times for one caller go in, and roughly what each would add to its cost comes out.

It only ranks times. Everyone is punctual and seen in turn, on the same few hundred days for every time.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.clinic import Costs
from core.durations import Duration
from core.session.engines.simulator import without_last_turnaround

_DAYS = 400


class SketchedVisit(NamedTuple):
    """`chance` is that it takes place. A break `is_a_pause`, and nobody waits for it."""

    time: float
    length: Duration
    chance: float = 1.0
    is_a_pause: bool = False


class Insertion(NamedTuple):
    """The caller at this time, instead of the visits at these positions."""

    time: float
    instead_of: tuple[int, ...] = ()


class Sketch(NamedTuple):
    """Times count from the session's start."""

    visits: Sequence[SketchedVisit]
    length: float
    late_start: float
    turnaround: float
    costs: Costs

    def added_costs(self, caller: SketchedVisit, trials: Sequence[Insertion]) -> list[float]:
        """The caller shares the luck of the place that they take, so a typical one adds exactly nothing."""
        count = len(self.visits)
        everyone = [*self.visits, *(caller._replace(time=trial.time) for trial in trials)]
        seeds = [*range(count), *(next(iter(trial.instead_of), count) for trial in trials)]
        lists = np.tile(np.arange(count + 1), (len(trials) + 1, 1))
        present = np.ones(lists.shape, bool)
        present[-1, -1] = False  # the last row is the session as it is
        for row, trial in enumerate(trials):
            lists[row, -1], present[row, list(trial.instead_of)] = count + row, False
        costs = self._costs(everyone, seeds, lists, present)
        return (costs[:-1] - costs[-1]).tolist()

    def _costs(self, everyone: list[SketchedVisit], seeds: list[int], lists: Ints, present: Flags) -> Floats:
        """Of each row of `lists`, which holds positions in `everyone`."""
        draws = [
            _draws(visit.length, visit.chance, seed) for visit, seed in zip(everyone, seeds, strict=True)
        ]
        came, lengths = np.array(draws).transpose(1, 0, 2)
        times = np.array([visit.time for visit in everyone])
        waits = np.array([not visit.is_a_pause for visit in everyone])
        lengths = lengths + self.turnaround * waits[:, None]
        rows, free = np.arange(len(lists)), np.full((len(lists), _DAYS), float(self.late_start))
        waiting, idle = np.zeros_like(free), np.zeros_like(free)
        pause_minutes = np.array([visit.length.mean if visit.is_a_pause else 0.0 for visit in everyone])
        free_if_nobody_comes = np.full(len(lists), float(self.late_start))
        for column in times[lists].argsort(axis=1, kind="stable").T:
            next_up = lists[rows, column]
            there = came[next_up] * present[rows, column, None]
            delay = present[rows, column, None] * (free - times[next_up, None])
            waiting += there * np.maximum(delay, 0) * waits[next_up, None]
            idle += (gap := np.maximum(-delay, 0))
            free += gap + there * lengths[next_up]
            after = np.maximum(free_if_nobody_comes, times[next_up]) + pause_minutes[next_up]
            free_if_nobody_comes = np.where(present[rows, column], after, free_if_nobody_comes)
        finish = without_last_turnaround(free, free_if_nobody_comes[:, None], self.turnaround)
        return self.costs.of(waiting, idle, np.maximum(finish - self.length, 0)).mean(axis=1)


@lru_cache(maxsize=2048)
def _draws(length: Duration, chance: float, seed: int) -> Floats:
    """Whether the visit takes place on each day, and its length. Both are spread evenly, to cut the noise."""
    random = np.random.default_rng(seed)
    lengths = _quantiles(length)[random.permutation(_DAYS)]
    return np.array([random.permutation(_DAYS) < chance * _DAYS, lengths])


@lru_cache(maxsize=512)
def _quantiles(length: Duration) -> Floats:
    return np.sort(length.draw(np.random.default_rng(0), 16 * _DAYS)).reshape(_DAYS, -1).mean(axis=1)
