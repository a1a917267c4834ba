"""A session and its targets go in, and the cheapest times found that meet them come out, or the nearest.

The priority is bisected until the targets are just met, and patients who wait too long get more weight.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from core.clinic import Costs, Session, Targets
from core.session.schedule import Schedule
from core.whatif.priorities import Sketcher, TriedPriority, at_priority, best_under, narrow_down, priority_of

_OVERTIME_ONLY = Costs(1, 0, 1)
_NEAR_MISS = 0.25

PlanUnder = Callable[[Costs, Sequence[float] | None], Schedule]  # costs, and weights on each patient's wait


@dataclass(frozen=True)
class Attempt:
    """The cheapest schedule found that meets the targets or, if none is `met`, the one nearest to them."""

    schedule: Schedule
    met: bool


class _Misses(NamedTuple):
    """By what share the waiting targets, and the finishing target, are missed; negative if they are met."""

    waiting: float
    lateness: float


def meet_targets(session: Session, targets: Targets, under: PlanUnder | None = None) -> Attempt:
    under = under or partial(best_under, session)
    best = under(session.costs, None)
    if max(_misses(best, targets)) <= 0:
        return Attempt(best, True)
    waits_too_long = _misses(best, targets).waiting > 0

    def favour_the_doctor(schedule: Schedule) -> bool:
        waiting, lateness = _misses(schedule, targets)
        # Once both are met, head back towards the session's own priorities.
        return lateness > waiting if max(waiting, lateness) > 0 else waits_too_long

    def search(family: Costs) -> list[TriedPriority]:
        return list(narrow_down(lambda p: under(at_priority(family, p), None), favour_the_doctor))

    found = search(session.costs)
    if targets.on_time is not None:
        found += search(_OVERTIME_ONLY)
    tried = [best, *(each.schedule for each in found)]
    if targets.worst_wait is not None:
        tried += _share_the_wait(session, under, session.costs, targets.worst_wait)
        if targets.on_time is not None:
            pressed = at_priority(_OVERTIME_ONLY, found[-1].priority)
            tried += _share_the_wait(session, under, pressed, targets.worst_wait)
    nearest = min(tried, key=lambda each: (max(*_misses(each, targets), 0), each.cost))
    return Attempt(nearest, max(_misses(nearest, targets)) <= 0)


def pull_both_ways(targets: Targets) -> bool:
    """Whether there is one for waiting and one for finishing, which leaves the priorities no part to play."""
    return targets.on_time is not None and (targets.mean_wait, targets.worst_wait) != (None, None)


def balance_targets(session: Session, targets: Targets) -> Attempt:
    """Quickly, the times that leave waiting and finishing equally far from their targets.

    Unlike the cheapest times, these get steadily worse as a session fills, so that sizes can be compared.
    """
    under = Sketcher(session).under
    if not pull_both_ways(targets):
        return meet_targets(session, targets, under)

    def miss(schedule: Schedule) -> float:
        return max(_misses(schedule, targets))

    def too_late(schedule: Schedule) -> bool:
        waiting, lateness = _misses(schedule, targets)
        return lateness > waiting

    trials = narrow_down(lambda p: under(at_priority(_OVERTIME_ONLY, p), None), too_late, steps=8)
    nearest = min(trials, key=lambda each: miss(each.schedule))
    tried, costs = [nearest.schedule], at_priority(_OVERTIME_ONLY, nearest.priority)
    if 0 < miss(nearest.schedule) < _NEAR_MISS:  # a fuller search may yet meet the targets
        if session.conditions.need_simulation:
            tried.append(best_under(session, costs))
        if targets.worst_wait is not None:
            tried += _share_the_wait(session, under, costs, targets.worst_wait)
    best = min(tried, key=miss)
    return Attempt(best, miss(best) <= 0)


def _misses(schedule: Schedule, targets: Targets) -> _Misses:
    waits = ((schedule.mean_wait, targets.mean_wait), (max(schedule.waits), targets.worst_wait))
    waiting = max((wait / limit - 1 for wait, limit in waits if limit is not None), default=-1.0)
    if targets.on_time is None:
        return _Misses(waiting, -1.0)
    return _Misses(waiting, schedule.overtime_probability / (1 - targets.on_time) - 1)


def _share_the_wait(session: Session, under: PlanUnder, costs: Costs, cap: float) -> Iterator[Schedule]:
    """Raise the weight of each patient who waits over the cap, which costs less than sparing everyone."""
    if not 0 < priority_of(costs) < np.inf:
        costs = at_priority(costs, 1)
    weights = np.ones(len(session.patients))
    for round_ in range(16):
        yield (schedule := under(costs, weights.tolist()))
        excess = np.clip(np.array(schedule.waits) / (0.98 * cap), 0.3, 3)
        weights = np.clip(weights * excess ** (1.5 / (1 + round_ / 8)), 1, 1e4)
