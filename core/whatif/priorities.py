"""A session goes in, and its best times at each priority come out: patients' time traded for the doctor's."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from core.arrays import Floats
from core.clinic import Costs, Session
from core.progress import aside, checkpoint
from core.session.engines.estimates import reporting_days, simulated_schedule
from core.session.engines.lineup import Job, Lineup, patient_jobs
from core.session.plan import evaluate_times, figures, solve
from core.session.schedule import Schedule
from core.session.search.simulated import StandIn

# A priority is the minutes of one patient's waiting that a minute of the doctor's time is worth.
PRIORITIES = (0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100)
_EXTREMES = (1e-3, 1e4)


@dataclass(frozen=True)
class TradeOff:
    priority: float
    costs: Costs
    schedule: Schedule


class TriedPriority(NamedTuple):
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
    with aside():
        lineup, times = solve(replace(session, costs=costs), effort=0.25, jobs=_weighted(session, weights))
    return figures(_unweighted(session, lineup), times)


class Sketcher:
    """Like `best_under`, for many tries at one session. A simulated one gets its stand-in's times."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._days = reporting_days(session, most=4000) if session.conditions.need_simulation else None
        self._known: dict[bytes, Schedule] = {}

    def under(self, costs: Costs, weights: Sequence[float] | None = None) -> Schedule:
        priced, jobs = replace(self._session, costs=costs), _weighted(self._session, weights)
        costs.check_not_all_zero()
        with aside():
            lineup, times = StandIn(priced).best(jobs) if self._days else solve(priced, jobs=jobs)
        lineup = _unweighted(self._session, lineup)
        if self._days:
            times = self._allowing_for_lateness(lineup, times)
        if (key := times.tobytes()) not in self._known:
            self._known[key] = (
                simulated_schedule(lineup, times, self._days) if self._days else figures(lineup, times)
            )
        return self._known[key]

    def _allowing_for_lateness(self, lineup: Lineup, times: Floats) -> Floats:
        """Patients who come early are booked that much later. Late ones just start the day late."""
        tick = self._session.tick
        return lineup.allowed(times + tick * round(max(-self._session.conditions.arrival_offset, 0) / tick))


def _weighted(session: Session, weights: Sequence[float] | None) -> list[Job]:
    jobs = patient_jobs(session)
    return (
        [replace(job, weight=weight) for job, weight in zip(jobs, weights, strict=True)] if weights else jobs
    )


def _unweighted(session: Session, lineup: Lineup) -> Lineup:
    return Lineup(session, [replace(job, weight=1.0) for job in lineup.order])


def trade_off(session: Session) -> Iterator[TradeOff]:
    for done, priority in enumerate(PRIORITIES):
        checkpoint(done / len(PRIORITIES))
        costs = at_priority(session.costs, priority)
        yield TradeOff(priority, costs, best_under(session, costs))


def narrow_down(
    plan_at: Callable[[float], Schedule], raise_it: Callable[[Schedule], bool], steps: int = 11
) -> Iterator[TriedPriority]:
    """Bisect for the priority at which `raise_it` turns false, yielding every schedule met on the way."""
    low, high = _EXTREMES
    for _ in range(steps):
        priority = math.sqrt(low * high)
        schedule = plan_at(priority)
        yield TriedPriority(priority, schedule)
        low, high = (priority, high) if raise_it(schedule) else (low, priority)


def same_finish(session: Session, current: Schedule) -> Schedule | None:
    """The least waiting found that finishes no later on average; None if pins rule that out."""

    def too_late(schedule: Schedule) -> bool:
        return schedule.mean_finish > current.mean_finish + 1e-6

    # The average finish is the work plus the idle time up to the last patient, so that alone is priced.
    leaving = replace(session, conditions=replace(session.conditions, stays_to_end=False))
    trials = narrow_down(lambda priority: best_under(leaving, Costs(1, priority, 0)), too_late)
    tried = [each.schedule for each in trials]
    if leaving != session:
        tried = [evaluate_times(session, each.times) for each in tried]
    if session == session.unconstrained():
        tried.append(current)
    return min((each for each in tried if not too_late(each)), key=lambda each: each.mean_wait, default=None)
