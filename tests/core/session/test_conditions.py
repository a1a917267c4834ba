import itertools
from dataclasses import replace

import ciw
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import (
    Break,
    Conditions,
    Costs,
    Duration,
    InputError,
    Patient,
    Session,
    WalkIns,
    evaluate_times,
    plan_session,
    prove_schedule,
)
from core.session.engines.estimates import simulated_schedule
from core.session.engines.lineup import lineup_at
from core.session.engines.simulator import Days
from core.session.rules import classic_rules
from tests.support import alike, assert_mean_of, random_session

HELD = Patient(Duration(10, 4), 0.3, time=70)
EXACT = Conditions(breaks=(Break(40, 15),), late_start=7, turnaround=2, held=(HELD,))
WALK_INS = WalkIns(1.5, Duration(8, shape="exponential"))


def test_fixed_visits_around_a_break_and_a_late_start_by_hand():
    conditions = Conditions(breaks=(Break(30, 15),), late_start=5, turnaround=2)
    schedule = evaluate_times(Session(alike(3, 12, 0), 60, conditions=conditions), [0, 20, 45])
    # Busy 5–19 and 20–34; the break is 34–49; the last is seen 49–61, and their turnaround is no overtime.
    assert (*schedule.waits, schedule.idle, schedule.overtime) == pytest.approx((5, 0, 4, 1, 1))


def test_a_break_after_the_last_patient_is_not_worked():
    session = Session(alike(3), 45)
    paused = replace(session, conditions=Conditions(breaks=(Break(120, 30),)))
    assert plan_session(paused).cost == pytest.approx(plan_session(session).cost)


@pytest.mark.parametrize(
    "conditions", [Conditions(), EXACT, replace(EXACT, walk_ins=(replace(WALK_INS, per_hour=0),))]
)
def test_with_its_additions_at_zero_the_simulator_agrees_with_the_exact_engine(conditions):
    session = random_session(2, 7, conditions=conditions)
    exact = plan_session(session)
    simulated = simulated_schedule(*lineup_at(session, exact.times))
    assert exact.margins is None
    for figure in ("mean_wait", "idle", "overtime", "overtime_probability", "cost"):
        assert abs(getattr(simulated, figure) - getattr(exact, figure)) <= 2 * getattr(
            simulated.margins, figure
        )


def ciw_day(seed, times, length, clinicians, priority):
    class UntilTheEnd(ciw.dists.Exponential):
        def sample(self, t=None, ind=None):
            gap = super().sample()
            return gap if (t or 0) + gap < length else float("inf")

    class AtBookedTimes(ciw.dists.Distribution):  # Ciw's own Sequential cannot be copied on Python 3.14
        def sample(self, t=None, ind=None):
            return gaps.pop(0) if gaps else float("inf")

    gaps = np.diff(times, prepend=0).tolist()
    ciw.seed(seed)
    network = ciw.create_network(
        arrival_distributions={
            "booked": [AtBookedTimes()],
            "walk-in": [UntilTheEnd(WALK_INS.per_hour / 60)],
        },
        service_distributions={"booked": [ciw.dists.Gamma(4, 5)], "walk-in": [ciw.dists.Exponential(1 / 8)]},
        number_of_servers=[clinicians],
        priority_classes={"booked": int(priority), "walk-in": int(not priority)},
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(10_000)
    records = simulation.get_all_records()
    waits = {
        kind: [r.waiting_time for r in records if r.customer_class == kind] for kind in ("booked", "walk-in")
    }
    return np.mean(waits["booked"]), sum(waits["walk-in"]), max(r.exit_date for r in records)


@pytest.mark.parametrize(("clinicians", "priority"), [(1, False), (1, True), (3, True)])
def test_walk_ins_and_several_clinicians_agree_with_ciw(clinicians, priority):
    times, length = (np.arange(9) * 21 / clinicians).tolist(), 190 / clinicians
    conditions = Conditions(walk_ins=(replace(WALK_INS, priority=priority),), clinicians=clinicians)
    ours = evaluate_times(Session(alike(9, 20, 10, shape="gamma"), length, conditions=conditions), times)
    waits, walk_in_waiting, finish = np.transpose(
        [ciw_day(k, times, length, clinicians, priority) for k in range(2500)]
    )
    assert_mean_of(waits, ours.mean_wait, ours.margins.mean_wait)
    assert_mean_of(walk_in_waiting, ours.walk_in_wait * WALK_INS.per_hour * length / 60)
    assert_mean_of(np.maximum(finish - length, 0), ours.overtime, ours.margins.overtime)


def test_unpunctual_patients_match_a_plain_event_loop():
    times, random, totals = [0, 10, 20, 30, 40], np.random.default_rng(3), []
    for _ in range(20_000):
        away, now, total = dict(enumerate(times + random.normal(-2, 9, 5))), 0, 0
        while away:
            now = max(now, min(away.values()))
            first = min(k for k, arrival in away.items() if arrival <= now)
            total += max(now - max(away.pop(first), times[first]), 0)
            now += 11
        totals.append(total / 5)
    ours = evaluate_times(
        Session(alike(5, 11, 0), 60, conditions=Conditions(arrival_offset=-2, arrival_sd=9)), times
    )
    assert_mean_of(totals, ours.mean_wait, ours.margins.mean_wait)


@pytest.mark.parametrize(
    "conditions",
    [
        EXACT,
        replace(EXACT, walk_ins=(WALK_INS,)),
        Conditions(arrival_sd=10),
        Conditions(clinicians=2, most_sharing=2),
    ],
)
def test_optimised_times_are_repeatable_unproven_and_beat_every_rule(conditions):
    session = random_session(6, 9, conditions=conditions)
    best = plan_session(session)
    assert best == plan_session(session)
    assert not prove_schedule(session, best).proven_optimal
    assert all(
        best.cost <= evaluate_times(session, rule.times(session)).cost for rule in classic_rules(session)
    )


@pytest.mark.parametrize("seed", range(6))
def test_times_around_a_break_match_enumeration(seed):
    session = random_session(seed, 4, 10, conditions=Conditions(breaks=(Break(20, 20),)))
    open_times = [time for time in range(0, 130, 10) if not 20 <= time < 40]
    costs = [
        evaluate_times(session, (0, *rest)).cost
        for rest in itertools.combinations_with_replacement(open_times, 3)
    ]
    assert plan_session(session).cost == pytest.approx(min(costs), rel=1e-4)


@settings(max_examples=40)
@given(
    seed=st.integers(0, 99),
    slot=st.sampled_from([0, 5, 10]),
    start=st.sampled_from([0, 17, 30, 60]),
    cap=st.sampled_from([None, 1, 2]),
    last=st.sampled_from([None, 125]),
)
def test_nobody_is_booked_in_a_break_a_held_slot_or_past_a_limit(seed, slot, start, cap, last):
    held = (replace(HELD, time=100),)
    conditions = Conditions(breaks=(Break(start, 20),), held=held, most_sharing=cap, last_booking=last)
    session = replace(random_session(seed, 8, slot, conditions=conditions), costs=Costs(1, 30, 10))
    for times in (plan_session(session).times, *(rule.times(session) for rule in classic_rules(session))):
        assert not any(start <= time < start + 20 or time == 100 for time in times)
        assert max(times) <= (last or np.inf)
        assert max(np.unique(np.round(times, 6), return_counts=True)[1]) <= (cap or 8)


def test_impossible_limits_are_explained():
    with pytest.raises(InputError, match="No time is left"):
        plan_session(Session(alike(9), 60, conditions=Conditions(last_booking=20, most_sharing=1)))
    with pytest.raises(InputError, match="break"):
        plan_session(Session([replace(HELD, time=45), *alike(2)], 90, conditions=EXACT))


@pytest.mark.parametrize("is_spread_evenly", [False, True])
def test_margins_are_those_of_independent_days_and_evenly_spread_luck_does_better(
    is_spread_evenly, monkeypatch
):
    def independent(stream, purpose):
        return np.random.default_rng([stream.seed, purpose, *stream.key]).uniform(1e-9, 1, stream.days)

    if not is_spread_evenly:
        monkeypatch.setattr("core.session.engines.luck._new_chances", independent)
    session = Session(alike(5), 90, conditions=Conditions(walk_ins=(WalkIns(1, Duration(10, 4)),)))
    first_seed = 1000 + 200 * is_spread_evenly  # Draws are cached by their seed.
    runs = [
        simulated_schedule(*lineup_at(session, [0, 15, 30, 45, 60]), Days(session, 1000, first_seed + run))
        for run in range(120)
    ]
    for name in ("mean_wait", "mean_finish", "walk_in_wait", "waits_90", "chances_over_limit"):
        values, margins = (
            [np.ravel(getattr(each, name))[-1] for each in some]
            for some in (runs, [each.margins for each in runs])
        )
        if is_spread_evenly:
            assert np.mean(margins) > 1.96 * np.std(values)
        else:
            assert np.mean(margins) == pytest.approx(1.96 * np.std(values), rel=0.2)
