"""A session and its targets go in, and times that meet them come out, or the most patients who can be booked.

The priority is bisected until the targets are just met, and patients who wait too long get more weight.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.clinic import MOST_PATIENTS, Costs, Session, Targets
from core.errors import InputError
from core.progress import checkpoint
from core.session.schedule import Schedule
from core.whatif.priorities import Trial, at_priority, best_under, narrow_down, priority_of

_OVERTIME_ONLY = Costs(1, 0, 1)


@dataclass(frozen=True)
class Attempt:
    """The cheapest schedule found that meets the targets or, if none is `met`, the one nearest to them."""

    schedule: Schedule
    met: bool


@dataclass(frozen=True)
class Load:
    booked: int
    seen: float
    attempt: Attempt


class _Misses(NamedTuple):
    """By what share the waiting targets, and the finishing target, are missed; negative if they are met."""

    waiting: float
    lateness: float


def meet_targets(session: Session, targets: Targets) -> Attempt:
    best = best_under(session, session.costs)
    if max(_misses(best, targets)) <= 0:
        return Attempt(best, True)

    waits_too_long = _misses(best, targets).waiting > 0

    def favour_the_doctor(schedule: Schedule) -> bool:
        waiting, lateness = _misses(schedule, targets)
        # Once both are met, head back towards the session's own priorities.
        return lateness > waiting if max(waiting, lateness) > 0 else waits_too_long

    def search(family: Costs) -> list[Trial]:
        return list(narrow_down(lambda p: best_under(session, at_priority(family, p)), favour_the_doctor))

    found = search(session.costs)
    if targets.on_time is not None:
        found += search(_OVERTIME_ONLY)
    tried = [best, *(schedule for _, schedule in found)]
    if targets.worst_wait is not None:
        tried += _share_the_wait(session, session.costs, targets.worst_wait)
        if targets.on_time is not None:
            tried += _share_the_wait(
                session, at_priority(_OVERTIME_ONLY, found[-1].priority), targets.worst_wait
            )
    nearest = min(tried, key=lambda each: (max(*_misses(each, targets), 0), each.cost))
    return Attempt(nearest, max(_misses(nearest, targets)) <= 0)


def _misses(schedule: Schedule, targets: Targets) -> _Misses:
    waits = ((schedule.mean_wait, targets.mean_wait), (max(schedule.waits), targets.worst_wait))
    waiting = max((wait / limit - 1 for wait, limit in waits if limit is not None), default=-1.0)
    if targets.on_time is None:
        return _Misses(waiting, -1.0)
    return _Misses(waiting, schedule.overtime_probability / (1 - targets.on_time) - 1)


def _share_the_wait(session: Session, costs: Costs, cap: float) -> Iterator[Schedule]:
    """Raise the weight of each patient who waits over the cap, which costs less than sparing everyone."""
    if not 0 < priority_of(costs) < np.inf:
        costs = at_priority(costs, 1)
    weights = np.ones(len(session.patients))
    for round_ in range(16):
        yield (schedule := best_under(session, costs, weights.tolist()))
        excess = np.clip(np.array(schedule.waits) / (0.98 * cap), 0.3, 3)
        weights = np.clip(weights * excess ** (1.5 / (1 + round_ / 8)), 1, 1e4)


def loads(session: Session, targets: Targets) -> Iterator[Load]:
    """Results for fewer and more patients of the same mix, until the targets are clearly out of reach."""
    mix = session.unconstrained().patients

    def load(count: int) -> Load:
        # Whole copies of the list, and an evenly spaced sample of it for the rest.
        copies, rest = divmod(count, len(mix))
        sample = [mix[int((k + 0.5) * len(mix) / rest)] for k in range(rest)]
        patients = (*mix * copies, *sample)
        attempt = meet_targets(replace(session, patients=patients), targets)
        return Load(count, sum(each.show_rate for each in patients), attempt)

    now = len(mix)
    # Waiting targets alone can be met for any number, by running later and later.
    most = MOST_PATIENTS if targets.on_time is not None else min(now + 6, MOST_PATIENTS)
    upward, downward = range(now, most + 1), range(now - 1, 0, -1)
    reached = False
    for counts in (upward, downward):
        settled = 0
        for count in counts:
            checkpoint()
            try:
                yield (result := load(count))
            except InputError:  # the limits on booking leave no room for this many
                if counts is upward:
                    break
                continue
            reached |= result.attempt.met
            settled += not result.attempt.met if counts is upward else reached
            if settled == 3:
                break
