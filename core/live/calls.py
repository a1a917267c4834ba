"""The rest of a day goes in, and the phone calls that are worth their price come out.

Each possible call, one patient to one new time, is played on the same simulated days. The best is taken if it
saves more than a call costs, and then the next best is looked for. A call is put off until it is nearly too
late to make, because more is known by then and nobody is rung twice.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.live.day import Call, CallRules, DayUnderWay
from core.live.remainder import Remainder
from core.live.visits import Mark
from core.session.engines.lineup import EPSILON, patient_jobs, reserved_jobs
from core.session.engines.simulator import CHOICE_SEED, SEARCH_SEED, Days, queue_size

LONGEST_MOVE = 60.0  # minutes
_LAST_CHANCE = 20.0  # minutes beyond the notice period in which a call falls due
_FINEST_STEP = 5.0
_MOST_CALLS = 3  # at one time
_SCREENING_WORK = 3e4  # comparisons of a job with a job, for each possible call
_FINALISTS = 4


def calls_worth_making(day: DayUnderWay, left: Remainder, now: float, rules: CallRules) -> tuple[Call, ...]:
    if not day.begun and now <= day.start:  # nothing is known that the plan did not allow for
        return ()
    options = list(_possible_calls(day, now, rules))
    if not options:
        return ()
    lineup, times = left.timed
    session, jobs = lineup.session, [job for job in lineup.jobs if job.waits]
    size = queue_size(replace(session, patients=session.patients[: len(jobs)]))
    screening = Days(session, int(np.clip(_SCREENING_WORK / size**2, 20, 200)), SEARCH_SEED, jobs)
    judging = Days(session, 12 * screening.count, CHOICE_SEED, jobs)
    positions = {job.patient: i for i, job in enumerate(lineup.jobs)}
    price = rules.price * (session.costs.wait or 1)
    calls: list[Call] = []
    while len(calls) < _MOST_CALLS and (options := [each for each in options if _has_room(day, calls, each)]):
        sets = np.tile(times, (len(options), 1))
        for row, call in enumerate(options):
            sets[row, positions[call.patient]] = call.time - left.origin
        finalists = screening.mean_costs(lineup, sets).argsort()[:_FINALISTS]
        as_it_is, *costs = judging.mean_costs(lineup, np.vstack([times, sets[finalists]]))
        if as_it_is - min(costs) <= price + 1e-6:
            break
        best = finalists[np.argmin(costs)]
        times = sets[best]
        calls.append(options[best])
    return tuple(sorted(calls))


def _possible_calls(day: DayUnderWay, now: float, rules: CallRules) -> Iterator[Call]:
    planned, soonest = day.planned, now + rules.notice - day.start
    step = planned.tick * math.ceil(_FINEST_STEP / planned.tick)
    reach, last_chance = max(LONGEST_MOVE, step), soonest + max(_LAST_CHANCE, step)
    reserved = reserved_jobs(planned)
    for patient, (visit, job) in enumerate(zip(day.visits, patient_jobs(planned), strict=True)):
        asked = visit.asked - day.start
        if visit.status or job.pinned or asked <= soonest + EPSILON or (visit.rung and not rules.ring_twice):
            continue
        first, last = max(asked - reach, soonest, job.earliest), min(asked + reach, job.latest)
        for steps in range(math.ceil(first / step - EPSILON), math.floor(last / step + EPSILON) + 1):
            time = steps * step
            closed = any(each.earliest <= time < each.earliest + each.reserves for each in reserved)
            if abs(time - asked) >= 1 and min(time, asked) <= last_chance and not closed:
                yield Call(patient, day.start + time)


def _has_room(day: DayUnderWay, calls: list[Call], call: Call) -> bool:
    """One call a patient, and no more at one time than the session allows."""
    moved, cap = dict(calls), day.planned.conditions.most_sharing
    if call.patient in moved or not cap:
        return call.patient not in moved
    return (
        sum(abs(moved.get(k, day.visits[k].asked) - call.time) < 1e-6 for k in day.with_status(Mark.NONE))
        < cap
    )
