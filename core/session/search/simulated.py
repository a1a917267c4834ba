"""A session that needs simulation goes in, and good times come out.

The search starts from the exact optimum of a simpler session. It then moves runs of patients, and patients
across breaks, for as long as that helps on one fixed set of random days.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.clinic import Session
from core.durations import LONGEST_VISIT, SHORTEST_VISIT
from core.progress import checkpoint
from core.session.engines.lineup import Job, Lineup, Timed, lineup_at, reserved_jobs
from core.session.engines.simulator import CHOICE_SEED, SEARCH_SEED, Days, queue_size
from core.session.rules import classic_rules
from core.session.search.placement import one_place_away, place_and_time
from core.session.search.times import best_times

_WORK = 4e8  # comparisons of a job with a job: a count, so that the result is repeatable
_WORTH_A_TRY = 1.15  # a start that costs this much more than the best so far is not pursued


def simulated_best(session: Session, orders: Sequence[Sequence[Job]], effort: float) -> Timed:
    """The best times found, in the most promising of the given orders of patients."""
    if all(job.pinned for job in orders[0]):
        return place_and_time(session, orders[0])
    size = queue_size(session)
    count = np.clip(8e5 / size**2, 100, 1200)
    if reserved_jobs(session):  # plans on either side of a break differ more from day to day
        count = np.clip(3e5 / size**2, count, 4000)
    days = Days(session, int(count), SEARCH_SEED)
    stand_in = StandIn(session)
    starts = [stand_in.best(order) for order in orders]
    starts += [start for order in orders for start in _from_rules(session, order)]
    starts.sort(key=lambda start: days.play(*start).cost.mean())
    plays = int(effort * min(_WORK / size**2 / days.count, 500))
    descended = Timed(starts[0].lineup, _descend(days, *starts[0], plays))
    finalists = [descended, *_across_breaks(days, stand_in, descended, plays), *starts[:3]]
    # The search has fitted its own days, so other days decide whether it really gained.
    judge = Days(session, 5 * days.count, CHOICE_SEED)
    return min(finalists, key=lambda finalist: judge.play(*finalist).cost.mean())


class StandIn:
    """One doctor with punctual patients, who works as fast as the whole team does between walk-ins."""

    def __init__(self, session: Session) -> None:
        self._session, conditions = session, session.conditions
        taken = sum(
            each.per_hour * (each.length.mean + conditions.turnaround) for each in conditions.walk_ins
        )
        self._factor = 1 / max(conditions.clinicians - taken / 60, 0.4)
        idle_cost = min(session.costs.idle * conditions.clinicians, 1e6)
        self._team = replace(session, costs=replace(session.costs, idle=idle_cost))

    def best(self, patients: Sequence[Job]) -> Timed:
        """The real lineup, at the stand-in's best times."""
        lineup, times = place_and_time(self._team, [self._faster(job) for job in patients])
        real = {job.patient: job for job in patients}
        return Timed(Lineup(self._session, [real.get(job.patient, job) for job in lineup.order]), times)

    def times_for(self, lineup: Lineup) -> Floats:
        order = [job if job.patient is None else self._faster(job) for job in lineup.order]
        return best_times(Lineup(self._team, order), rough=True)

    def _faster(self, job: Job) -> Job:
        mean = job.length.mean
        bounded = float(np.clip(self._factor, 2 * SHORTEST_VISIT / mean, LONGEST_VISIT / mean / 2))
        return replace(job, length=job.length.scaled(bounded), turnaround=self._factor * job.turnaround)


def _across_breaks(days: Days, stand_in: StandIn, start: Timed, plays: int) -> Iterator[Timed]:
    """Ever cheaper plans, each with one more patient on the other side of a break or held slot."""

    def cost_of(plan: Timed) -> float:
        return float(days.play(*plan).cost.mean())

    best, least, seen = start, cost_of(start), {start.lineup.order}
    tries = 2 + 2 * sum(job.patient is None for job in start.lineup.order)
    while tries:
        orders = [order for order in one_place_away(best.lineup.order) if order not in seen]
        lineups = [lineup for order in orders if (lineup := Lineup(days.session, order)).feasible]
        options = [Timed(lineup, stand_in.times_for(lineup)) for lineup in lineups]
        options += [Timed(lineup, _carried_over(best, lineup)) for lineup in lineups]
        if not options or cost_of(option := min(options, key=cost_of)) > _WORTH_A_TRY * least:
            return
        seen.add(option.lineup.order)
        tries -= 1
        trial = Timed(option.lineup, _descend(days, *option, plays // 2))
        if (cost := cost_of(trial)) < least:
            best, least = trial, cost
            yield best


def _carried_over(plan: Timed, lineup: Lineup) -> Floats:
    """The plan's times, as near as another lineup allows."""
    times = dict(zip(plan.lineup.jobs, plan.times.tolist(), strict=True))
    return lineup.allowed(np.array([times.get(job, job.earliest) for job in lineup.jobs], float))


def _from_rules(session: Session, patients: Sequence[Job]) -> Iterator[Timed]:
    ordered = session.in_order(job.patient or 0 for job in patients)
    for rule in classic_rules(session):
        placed, times = lineup_at(ordered, rule.times(ordered))
        lineup = Lineup(
            session, [job if job.patient is None else patients[job.patient] for job in placed.order]
        )
        if lineup.feasible:
            yield Timed(lineup, lineup.allowed(times))


def _descend(days: Days, lineup: Lineup, times: Floats, plays: int) -> Floats:
    cost, tried, left = days.play(lineup, times).cost.mean(), {times.tobytes()}, plays
    slot = lineup.session.slot
    for step in [slot * k for k in (4, 2) if slot * k <= 4] + [slot] if slot else [4.0, 2.0, 1.0]:
        improved = True
        while improved:
            improved = False
            for move in _moves(lineup.size):
                for sign in (1, -1):
                    trial = lineup.allowed(times + sign * step * move)
                    if trial.tobytes() in tried:
                        continue
                    if not (left := left - 1) > 0:
                        return times
                    checkpoint(1 - left / plays)
                    tried.add(trial.tobytes())
                    if (trial_cost := days.play(lineup, trial).cost.mean()) < cost:
                        times, cost, improved = trial, trial_cost, True
                        break
    return times


def _moves(size: int) -> Iterator[Floats]:
    """Sets of jobs to move together: everyone from some job on, then runs of 4, 2 and 1."""
    places = np.arange(size)
    for first in sorted(range(1, size), key=lambda place: -(place & -place)):  # widely spaced ones first
        yield 1.0 * (places >= first)
    for length in (4, 2, 1):
        for first in range(1, size - length, max(length // 2, 1)):
            yield 1.0 * ((places >= first) & (places < first + length))
