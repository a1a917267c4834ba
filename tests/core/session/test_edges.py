"""Breaks, held slots and the end of the session."""

import itertools
from dataclasses import replace

import pytest

from core.clinic import Break, Conditions, Costs, Patient, RecordedPatient, Session, WalkIns
from core.durations import Duration
from core.session.engines.lineup import lineup_at
from core.session.engines.simulator import Days
from core.session.plan import evaluate_times, plan_session, prove_schedule
from core.session.rules import Rule
from tests.support import alike, random_session, trials

MORNING = Session(alike(16, 15.1, 6.04), 240)
WALK_INS = (WalkIns(1, Duration(10, 4)),)


@pytest.mark.parametrize("walk_ins", [(), WALK_INS])
@pytest.mark.parametrize("start", [240, 270, 360])
def test_what_lies_at_or_after_the_end_is_no_part_of_the_session(walk_ins, start):
    plain = Conditions(walk_ins=walk_ins)
    after = replace(plain, breaks=(Break(start, 60),), held=(Patient(Duration(15, 6), 0.2, time=start + 60),))
    sessions = [replace(MORNING, patients=MORNING.patients[:12], conditions=each) for each in (plain, after)]
    assert prove_schedule(sessions[1], plan_session(sessions[1])) == prove_schedule(
        sessions[0], plan_session(sessions[0])
    )


def test_lunch_at_the_end_is_not_overtime():
    plan = plan_session(replace(MORNING, conditions=Conditions(breaks=(Break(240, 60),))))
    assert plan.overtime == pytest.approx(15.3, abs=0.1)


def test_a_closing_break_counts_only_as_far_as_the_end():
    session = Session(alike(3, 20, 0), 65, conditions=Conditions(breaks=(Break(55, 60),)))
    late, early = (
        evaluate_times(session, [0, 20, 40]),
        evaluate_times(replace(session, patients=alike(2, 20, 0)), [0, 20]),
    )
    assert (late.overtime, late.mean_finish, late.finish.mean) == pytest.approx((5, 70, 70))
    assert (early.overtime, early.idle, early.mean_finish) == pytest.approx((0, 0, 40))


def test_a_little_more_work_before_a_break_changes_the_figures_a_little():
    paused = Conditions(breaks=(Break(210, 30),))
    fits, spills = (
        plan_session(Session(alike(14, mean, 6), 240, conditions=paused)) for mean in (14.99, 15.01)
    )
    assert spills.cost == pytest.approx(fits.cost, rel=0.01)


def test_nobody_is_crowded_in_to_dodge_a_break():
    assert plan_session(replace(MORNING, conditions=Conditions(breaks=(Break(180, 30),)))).times[-1] >= 210


def test_two_clinicians_with_a_break_up_to_the_end():
    plan = plan_session(
        Session(alike(29, 15, 6), 240, conditions=Conditions(breaks=(Break(210, 30),), clinicians=2))
    )
    assert not any(210 <= time < 240 for time in plan.times)


def test_each_clinician_takes_their_own_break():
    patients = [Patient(Duration(60)), Patient(Duration(10)), Patient(Duration(10))]
    session = Session(patients, 60, conditions=Conditions(breaks=(Break(10, 10),), clinicians=2))
    schedule = evaluate_times(session, [0, 0, 20])
    # The second is free again at 20; the first, with the long visit, rests from 60 to 70.
    assert (schedule.waits[2], schedule.overtime) == pytest.approx((0, 10))


def test_a_looser_limit_is_not_refused_and_costs_no_more():
    conditions = Conditions(breaks=(Break(120, 15),), held=(Patient(Duration(15, 6), 0.2, time=105),))
    costs = []
    for limit in (90, 120):
        patients = list(alike(12, 15, 6))
        patients[7] = replace(patients[7], not_after=limit)
        costs.append(plan_session(Session(patients, 240, 15, conditions=conditions)).cost)
    assert costs[1] <= costs[0] + 1e-6


def test_an_order_is_found_where_times_are_scarce():
    limits = [(10, 15), (0, 20), (5, 5), (10, 15), (20, 20)]
    patients = [Patient(Duration(5, 1), not_before=low, not_after=high) for low, high in limits]
    plan = plan_session(Session(patients, 30, conditions=Conditions(most_sharing=1)), reorder=True)
    assert plan.times == (0, 5, 10, 15, 20) and plan.order[0] == 1


@pytest.mark.parametrize("seed", range(trials(6)))
def test_simulated_times_around_a_break_match_enumeration(seed):
    conditions = Conditions(
        breaks=(Break(30, 20),), arrival_offset=[8, -6][seed % 2], arrival_sd=10, walk_ins=WALK_INS
    )
    session = random_session(seed, 4, 10, conditions=conditions)
    session = replace(session, length=session.length + 30)
    days, open_times = Days(session, 3000, 99), [time for time in range(0, 130, 10) if not 30 <= time < 50]

    def cost(times):
        return days.play(*lineup_at(session, times)).cost.mean()

    least = min(cost((0, *rest)) for rest in itertools.combinations_with_replacement(open_times, 3))
    assert cost(plan_session(session).times) <= 1.005 * least


def test_a_clinician_who_stays_to_the_end():
    leaves = Session(alike(12, 15, 6), 240)
    stays = replace(leaves, conditions=Conditions(stays_to_end=True))
    plan = prove_schedule(stays, plan_session(stays))
    same_times = replace(leaves, costs=Costs(1, 0, 3 + 4.5))
    assert plan.proven_optimal and plan.times == prove_schedule(same_times, plan_session(same_times)).times
    assert plan.idle == pytest.approx(240 - 12 * 15 + plan.overtime)
    assert plan.times[-1] > plan_session(leaves).times[-1] + 30


def test_a_rule_gives_a_held_slot_the_room_of_a_patient():
    session = Session(alike(4), 90, conditions=Conditions(held=(Patient(Duration(15, 6), 0.2, time=30),)))
    assert Rule("interval", 15).times(session) == (0, 15, 45, 60)
    assert Rule("by_type", slots=(10, 20, 30, 10)).times(session) == (0, 10, 45, 75)


@pytest.mark.parametrize("conditions", [Conditions(), Conditions(arrival_sd=5)])
def test_own_no_show_records_never_decide_the_order(conditions):
    lengths = [Duration(10, 3), Duration(20, 9)] * 3

    def plan(risks):
        patients = [
            RecordedPatient(length, risk, usual_no_show=0.2)
            for length, risk in zip(lengths, risks, strict=True)
        ]
        return plan_session(Session(patients, 90, conditions=conditions), reorder=True)

    plans = [plan(risks) for risks in ([0.2] * 6, [0.6] * 3 + [0.02] * 3, [0.02] * 3 + [0.6] * 3)]
    assert plans[0].order == plans[1].order == plans[2].order and plans[1].times != plans[2].times
