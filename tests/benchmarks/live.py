"""Following the Live tab's advice over simulated days."""

from dataclasses import replace

import numpy as np

from core.clinic import Conditions, Session
from core.live.calls import calls_worth_making
from core.live.day import CallRules, DayUnderWay, with_calls
from core.live.remainder import remainder_of
from core.live.visits import Mark, Visit
from core.session.plan import plan_session
from tests.benchmarks.measure import report
from tests.support import alike, draw


def run_day(planned, times, arrivals, lengths, rules):
    """The day's cost and its calls. The desk looks at the advice whenever a visit ends."""
    visits, calls, now, free, waiting = [Visit(time) for time in times], 0, 0.0, 0.0, 0.0
    patience = (
        planned.conditions.arrival_offset + 2 * planned.conditions.arrival_sd
    )  # until a no-show is marked
    while not all(each.status.is_final for each in visits):
        a_visit_ends = now == free > 0
        for k, visit in enumerate(visits):
            if visit.status is Mark.STARTED and free <= now:
                visits[k] = replace(visit, finished=free)
            elif not visit.status and np.isnan(arrivals[k]):
                visits[k] = replace(visit, missed=now >= visit.asked + patience)
            elif not visit.status and visit.asked + arrivals[k] <= now:
                visits[k] = replace(visit, arrived=max(visit.asked + arrivals[k], 0))
        day = DayUnderWay(planned, 0, tuple(visits))
        if free <= now and (present := day.with_status(Mark.ARRIVED)):
            visit = visits[k := present[0]]
            visits[k], free = replace(visit, started=now), now + lengths[k]
            waiting += max(now - max(visit.asked, visit.arrived), 0)
        day = replace(day, visits=tuple(visits))
        if rules and a_visit_ends and day.with_status(Mark.NONE):
            advice = calls_worth_making(day, remainder_of(day, now), now, rules)
            visits, calls = list(with_calls(visits, advice)), calls + len(advice)
        known_by = np.nan_to_num(arrivals, nan=patience) + [each.asked for each in visits]
        now = min((time for time in (free, *known_by) if time > now), default=now)
    finish = max(free, *(each.asked for each in visits if each.missed), 0)
    worked = lengths[~np.isnan(arrivals)].sum()
    return planned.costs.of(waiting, finish - worked, max(finish - planned.length, 0)), calls


def follow_the_advice(planned, rules, days):
    """The share of the cost saved, its 95% margin, and the calls a day."""
    times, random, results = plan_session(planned).times, np.random.default_rng(11), []
    conditions, patient = planned.conditions, planned.patients[0]
    for _ in range(days):
        lengths = draw(patient.length, random, len(times))
        arrivals = random.normal(conditions.arrival_offset, conditions.arrival_sd, len(times))
        arrivals[random.random(len(times)) < patient.no_show] = np.nan
        left_alone, _ = run_day(planned, times, arrivals, lengths, None)
        results.append((left_alone, *run_day(planned, times, arrivals, lengths, rules)))
    alone, advised, calls = np.transpose(results)
    ratio = advised.mean() / alone.mean()
    return 1 - ratio, 1.96 * np.std(advised - ratio * alone) / alone.mean() / days**0.5, calls.mean()


def calls():
    planned = Session(alike(16, no_show=0.1), 240)
    for name, conditions in (
        ("punctual", Conditions()),
        ("at +8 ± 10 min", Conditions(arrival_offset=8, arrival_sd=10)),
    ):
        saving, margin, made = follow_the_advice(replace(planned, conditions=conditions), CallRules(), 1000)
        report(f"Following Live's advice, 16 patients {name}: cost saved", 100 * saving, "%")
        report("  its 95% margin", 100 * margin, "%")
        report("  calls a day", made, "", 3)
