"""Overtime and the finish end with the last visit, in every engine, and leave out the turnaround after it."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from core import Break, Conditions, Costs, Duration, Patient, Session, WalkIns, evaluate_times, plan_session
from core.booking.insertions import Insertion, added_costs
from core.session.engines.batch import costs_of
from core.session.engines.estimates import simulated_schedule
from core.session.engines.lattice import Lattice
from core.session.engines.lineup import lineup_at
from core.session.plan import prove_schedule
from core.session.search.grid import descend_on_grid
from tests.core.session.event_simulator import many_days
from tests.support import alike, assert_mean_of

TURNAROUND = 4
PATIENTS = tuple(Patient(Duration(minutes), no_show) for minutes, no_show in [(12, 0.2), (21, 0.3), (9, 0.5)])


def with_turnaround(patients, length, slot=5, **conditions):
    return Session(patients, length, slot, Costs(), Conditions(turnaround=TURNAROUND, **conditions))


def finish_of_one_day(session, times, came):
    """Return when a day of fixed visits finishes. The turnaround is left out of the last visit only."""
    last_seen = max((k for k, is_there in enumerate(came) if is_there), default=None)
    events = [(pause.start, -1, pause.minutes) for pause in session.conditions.breaks]
    for k, (time, patient) in enumerate(zip(times, session.patients, strict=True)):
        events.append((time, k, came[k] * (patient.length.mean + TURNAROUND * (k != last_seen))))
    clock = session.conditions.late_start
    for time, _, minutes in sorted(events):
        clock = max(clock, time) + minutes
    return clock


def enumerated(session, times):
    """Return the mean finish, the mean overtime and its chance, over every combination of no-shows."""
    figures = np.zeros(3)
    for came in itertools.product((True, False), repeat=len(times)):
        pairs = zip(session.patients, came, strict=True)
        chance = math.prod(each.show_rate if is_there else each.no_show for each, is_there in pairs)
        finish = finish_of_one_day(session, times, came)
        figures += chance * np.array([finish, max(finish - session.length, 0), finish > session.length])
    return figures


DAYS = {
    "a no-show leaves an earlier visit as the last": (with_turnaround(PATIENTS, 35), (0, 15, 30)),
    "only the turnaround would run over": (with_turnaround(PATIENTS, 51), (0, 15, 40)),
    "the last booking is at the end": (with_turnaround(PATIENTS, 40), (0, 15, 40)),
    "the last booking is after the end": (with_turnaround(PATIENTS, 30), (0, 15, 40)),
    "a break comes before the last": (with_turnaround(PATIENTS, 45, breaks=(Break(30, 10),)), (0, 10, 40)),
    "the late start outlasts the hours": (with_turnaround(PATIENTS, 20, late_start=26), (0, 5, 10)),
}


@pytest.mark.parametrize(("session", "times"), DAYS.values(), ids=DAYS)
def test_both_engines_agree_with_an_enumeration(session, times):
    finish, overtime, chance = enumerated(session, times)
    exact, simulated = evaluate_times(session, times), simulated_schedule(*lineup_at(session, times))
    assert (exact.mean_finish, exact.finish.mean) == pytest.approx((finish, finish), abs=1e-6)
    assert (exact.overtime, exact.overtime_probability) == pytest.approx((overtime, chance), abs=1e-6)
    for name, expected in (("mean_finish", finish), ("overtime", overtime), ("overtime_probability", chance)):
        assert abs(getattr(simulated, name) - expected) <= 2 * getattr(simulated.margins, name) + 1e-9


def test_a_break_that_nobody_follows_is_owed_from_the_end_of_the_last_visit():
    session, times = with_turnaround(PATIENTS, 50, breaks=(Break(35, 10),)), (0, 15, 30)
    overtime = enumerated(session, times)[1]
    simulated = simulated_schedule(*lineup_at(session, times))
    assert evaluate_times(session, times).overtime == pytest.approx(overtime, abs=1e-6)
    assert abs(simulated.overtime - overtime) <= 2 * simulated.margins.overtime


@pytest.mark.parametrize(("stays_to_end", "idle"), [(False, 6), (True, 12)])
def test_the_last_turnaround_is_not_idle_time(stays_to_end, idle):
    session = with_turnaround(alike(2, 10, 0), 40, stays_to_end=stays_to_end)
    for schedule in evaluate_times(session, (0, 20)), simulated_schedule(*lineup_at(session, (0, 20))):
        assert (schedule.idle, schedule.mean_finish, schedule.overtime) == pytest.approx((idle, 30, 0))


@pytest.mark.parametrize(
    "conditions",
    [
        {"walk_ins": (WalkIns(2, Duration(8, 4)), WalkIns(1, Duration(15, 5), priority=True))},
        {"clinicians": 2, "breaks": (Break(20, 10),)},
        {"clinicians": 3, "breaks": (Break(42, 5),), "late_start": 5, "stays_to_end": True},
        {"arrival_offset": -8, "arrival_sd": 8},
    ],
    ids=["walk-ins", "a team", "a team with a closing break", "early arrivals"],
)
def test_simulated_sessions_agree_with_an_event_by_event_simulation(conditions):
    session = with_turnaround([Patient(Duration(14, 5), 0.3)] * 5, 50, **conditions)
    times = (0, 0, 15, 30, 40)
    schedule = evaluate_times(session, times)
    _, _, idle, overtime, _ = many_days(session, times, 4000)
    assert_mean_of(overtime, schedule.overtime, schedule.margins.overtime)
    assert_mean_of(overtime > 1e-3, schedule.overtime_probability, schedule.margins.overtime_probability)
    assert_mean_of(idle, schedule.idle, schedule.margins.idle)


@pytest.mark.parametrize("length", [25, 45, 70])
@pytest.mark.parametrize("stays_to_end", [False, True])
def test_the_searches_minimise_the_cost_that_is_reported(length, stays_to_end):
    patients = [Patient(Duration(mean, 5), 0.3) for mean in (12, 18, 15)]
    session = with_turnaround(patients, length, stays_to_end=stays_to_end, last_booking=60)
    session = replace(session, costs=Costs(5, 1, 2))
    options = [(0, *rest) for rest in itertools.combinations_with_replacement(range(0, 65, 5), 2)]
    costs = [evaluate_times(session, times).cost for times in options]
    best = prove_schedule(session, plan_session(session))
    assert best.proven_optimal and best.cost == pytest.approx(min(costs), rel=1e-7)

    lineup, times = lineup_at(session, best.times)
    lattice = Lattice.precise(lineup, times)
    assert costs_of(lattice, np.array(options, float)) == pytest.approx(costs, rel=1e-6)
    assert descend_on_grid(lattice, times, 5).cost == pytest.approx(best.cost, rel=1e-6)


@pytest.mark.parametrize("length", [25, 45, 70])
def test_the_gradient_is_the_slope_of_the_cost(length):
    session = with_turnaround([Patient(Duration(15, 6), 0.3)] * 3, length)
    lineup, times = lineup_at(session, (0, 14.13, 33.37))
    lattice = Lattice(lineup, 0.5, smooth=True)
    slopes = [(lattice.cost(times + move) - lattice.cost(times - move)) / 2e-4 for move in 1e-4 * np.eye(3)]
    assert lattice.cost_and_gradient(times)[1] == pytest.approx(slopes, abs=1e-4)


@pytest.mark.parametrize(("time", "chance", "overtime"), [(30, 1, 0), (35, 1, 5), (38, 0, 0), (43, 0, 3)])
def test_the_ranking_of_offers_counts_the_same_overtime(time, chance, overtime):
    first, caller = Patient(Duration(10), time=0), Patient(Duration(10), 1 - chance)
    frame = replace(with_turnaround((first,), 40), costs=Costs(0, 0, 1))
    assert added_costs(frame, [first], caller, [Insertion(time)]) == pytest.approx([overtime], abs=1e-4)
