"""A session goes in, and its best times at each priority come out: patients' time traded for the doctor's."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from core.clinic import Costs, Session
from core.progress import aside, checkpoint
from core.session.engines.lineup import Lineup, patient_jobs
from core.session.plan import figures, solve
from core.session.schedule import Schedule

# A priority is the minutes of one patient's waiting that a minute of the doctor's time is worth.
PRIORITIES = (0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100)
_EXTREMES = (1e-3, 1e4)


@dataclass(frozen=True)
class TradeOff:
    priority: float
    costs: Costs
    schedule: Schedule


class Trial(NamedTuple):
    priority: float
    schedule: Schedule


def priority_of(costs: Costs) -> float:
    return (costs.idle or costs.overtime) / costs.wait if costs.wait else math.inf


def at_priority(costs: Costs, priority: float) -> Costs:
    """Costs with this priority, in which overtime keeps its proportion to idle time."""
    if costs.idle:
        return Costs(1, priority, min(round(priority * costs.overtime / costs.idle, 6), 1e6))
    return Costs(1, 0, priority) if costs.overtime else Costs(1, priority, 1.5 * priority)


def best_under(session: Session, costs: Costs, weights: Sequence[float] | None = None) -> Schedule:
    """The best times for other costs, and other weights on each patient's wait, priced at the session's."""
    jobs = patient_jobs(session)
    weighted = [
        replace(job, weight=weight) for job, weight in zip(jobs, weights or [1.0] * len(jobs), strict=True)
    ]
    with aside():
        lineup, times = solve(replace(session, costs=costs), effort=0.25, jobs=weighted)
    return figures(Lineup(session, [replace(job, weight=1.0) for job in lineup.order]), times)


def trade_off(session: Session) -> Iterator[TradeOff]:
    for done, priority in enumerate(PRIORITIES):
        checkpoint(done / len(PRIORITIES))
        costs = at_priority(session.costs, priority)
        yield TradeOff(priority, costs, best_under(session, costs))


def narrow_down(
    plan_at: Callable[[float], Schedule], raise_it: Callable[[Schedule], bool]
) -> Iterator[Trial]:
    """Bisect for the priority at which `raise_it` turns false, yielding every schedule met on the way."""
    low, high = _EXTREMES
    for _ in range(11):
        priority = math.sqrt(low * high)
        schedule = plan_at(priority)
        yield Trial(priority, schedule)
        low, high = (priority, high) if raise_it(schedule) else (low, priority)


def same_finish(session: Session, current: Schedule) -> Schedule | None:
    """The least waiting found that finishes no later on average; None if pins rule that out."""

    def too_late(schedule: Schedule) -> bool:
        return schedule.mean_finish > current.mean_finish + 1e-6

    # The average finish is the work plus the idle time, so idle time alone is priced.
    tried = [
        each for _, each in narrow_down(lambda priority: best_under(session, Costs(1, priority, 0)), too_late)
    ]
    if session == session.unconstrained():
        tried.append(current)
    return min((each for each in tried if not too_late(each)), key=lambda each: each.mean_wait, default=None)
