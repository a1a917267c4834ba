"""A session that needs simulation goes in, and good times come out, by a pattern search."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.clinic import Session
from core.durations import LONGEST_VISIT, SHORTEST_VISIT
from core.progress import checkpoint
from core.session.engines.lineup import Job, Lineup, Timed, lineup_at
from core.session.engines.simulator import CHOICE_SEED, SEARCH_SEED, Days, queue_size
from core.session.rules import classic_rules
from core.session.search.placement import place_and_time

_WORK = 4e8  # comparisons of a job with a job: a count, so that the result is repeatable


def simulated_best(session: Session, orders: Sequence[Sequence[Job]], effort: float) -> Timed:
    """The best times found, in the most promising of the given orders of patients."""
    if all(job.pinned for job in orders[0]):
        return place_and_time(session, orders[0])
    size = queue_size(session)
    days = Days(session, int(np.clip(8e5 / size**2, 100, 1200)), SEARCH_SEED)
    starts = [_from_stand_in(session, order) for order in orders]
    starts += [start for order in orders for start in _from_rules(session, order)]
    starts.sort(key=lambda start: days.play(*start).cost.mean())
    lineup = starts[0].lineup
    plays = int(effort * min(_WORK / size**2 / days.count, 500))
    finalists = [Timed(lineup, _descend(days, *starts[0], plays)), *starts[:3]]
    # The search has fitted its own days, so other days decide whether it really gained.
    judge = Days(session, 5 * days.count, CHOICE_SEED)
    return min(finalists, key=lambda finalist: judge.play(*finalist).cost.mean())


def _from_stand_in(session: Session, patients: Sequence[Job]) -> Timed:
    """The exact optimum for one doctor who works as fast as the whole team does between walk-ins."""
    conditions = session.conditions
    taken = sum(each.per_hour * (each.length.mean + conditions.turnaround) for each in conditions.walk_ins)
    factor = 1 / max(conditions.clinicians - taken / 60, 0.4)

    def faster(job: Job) -> Job:
        bounded = float(
            np.clip(factor, 2 * SHORTEST_VISIT / job.length.mean, LONGEST_VISIT / job.length.mean / 2)
        )
        return replace(job, length=job.length.scaled(bounded), turnaround=factor * job.turnaround)

    team = replace(
        session, costs=replace(session.costs, idle=min(session.costs.idle * conditions.clinicians, 1e6))
    )
    lineup, times = place_and_time(team, [faster(job) for job in patients])
    real = {job.patient: job for job in patients}
    return Timed(Lineup(session, [real.get(job.patient, job) for job in lineup.order]), times)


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
