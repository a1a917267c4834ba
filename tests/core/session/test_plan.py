from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from core import Costs, Duration, InputError, Patient, Session, evaluate_times, plan_session
from core.session.rules import Rule, classic_rules
from tests.support import alike, assert_mean_of, random_session, simulate


def test_one_patient():
    schedule = plan_session(Session(alike(1, 15, shape="exponential"), 20))
    assert (schedule.times, schedule.mean_wait, schedule.idle) == ((0,), 0, 0)
    assert schedule.overtime == pytest.approx(15 * np.exp(-20 / 15))


@pytest.mark.parametrize(("mean", "slot"), [(15, 5), (15, 0), (12.3, 0), (7.5, 2.5), (0.5, 0)])
@pytest.mark.parametrize("equal_gaps", [False, True])
def test_fixed_visits_are_booked_back_to_back(mean, slot, equal_gaps):
    schedule = plan_session(Session(alike(9, mean, 0), 9 * mean, slot), equal_gaps=equal_gaps)
    assert schedule.times == pytest.approx(mean * np.arange(9))
    assert (schedule.cost, schedule.overtime_probability) == pytest.approx((0, 0), abs=1e-6)


@pytest.mark.parametrize("shape", ["lognormal", "gamma"])
def test_a_spread_of_three_times_the_mean(shape):
    session = Session(alike(8, 15, 45, shape=shape), 120, 0)
    schedule = plan_session(session)
    assert_mean_of(simulate(session, schedule.times, 1_000_000)[1], schedule.idle)
    assert all(
        schedule.cost < evaluate_times(session, rule.times(session)).cost for rule in classic_rules(session)
    )


def test_nobody_comes():
    schedule = plan_session(Session(alike(5, no_show=1), 60))
    assert (schedule.cost, schedule.mean_wait, max(schedule.times)) == (0, 0, 0)


@pytest.mark.parametrize("slot", [0, 5])
def test_a_patient_who_never_comes_changes_nothing(slot):
    plain = plan_session(Session(alike(6), 90, slot))
    ghost = alike(1, no_show=1)
    haunted = plan_session(Session(alike(3) + ghost + alike(3) + ghost, 90, slot))
    assert haunted.cost == pytest.approx(plain.cost, rel=2e-4)


def test_free_waiting_puts_everyone_at_the_start():
    assert plan_session(Session(alike(5), 60, costs=Costs(0, 1, 1))).times == (0,) * 5


@pytest.mark.parametrize("equal_gaps", [False, True])
@pytest.mark.parametrize(("costs", "reason"), [(Costs(1, 0, 0), "wider gaps"), (Costs(0, 0, 0), "All three")])
def test_no_optimum_is_refused_with_the_reason(costs, reason, equal_gaps):
    with pytest.raises(InputError, match=reason):
        plan_session(Session(alike(5), 60, costs=costs), equal_gaps=equal_gaps)


def test_free_doctor_time_has_an_optimum_if_visits_are_bounded():
    assert plan_session(Session(alike(3, 12, 0), 10, costs=Costs(1, 0, 0))).times == (0, 15, 30)


def test_a_session_far_too_short_prices_idle_time_as_overtime():
    short = plan_session(Session(alike(15), 10, 0, Costs(1, 3, 4.5)))
    endless = plan_session(Session(alike(15), 10, 0, Costs(1, 7.5, 0)))
    assert short.times == pytest.approx(endless.times, abs=0.05)
    assert (short.overtime, short.overtime_probability) == pytest.approx((225 + short.idle - 10, 1))


def test_300_patients_are_right_and_301_are_refused():
    session = Session(alike(300, no_show=0.1), 4200)
    schedule = plan_session(session)
    waits, idle, finish = simulate(session, schedule.times, 10_000)
    assert_mean_of(0.9 * waits.sum(axis=0) + 3 * idle + 4.5 * np.maximum(finish - 4200, 0), schedule.cost)
    assert schedule.cost < plan_session(session, equal_gaps=True).cost
    with pytest.raises(InputError, match="at most 300"):
        Session(alike(301), 4200)


@pytest.mark.parametrize("seed", range(8))
def test_free_times_match_a_general_optimiser(seed):
    session = random_session(seed, 4, slot=0)
    if seed % 2:
        session = replace(session, costs=Costs(1, [0, 0.01, 100, 1000][seed // 2], 2))
    best = plan_session(session)

    def cost(gaps):
        return evaluate_times(session, np.append(0, np.abs(gaps).cumsum())).cost

    rival = optimize.minimize(cost, np.diff(best.times) + 2, method="Nelder-Mead", options={"xatol": 0.02})
    assert best.cost <= rival.fun * (1 + 2e-4)


@pytest.mark.parametrize("slot", [0, 5])
def test_the_best_equal_gap_beats_every_other(slot):
    session = random_session(4, 9, slot)
    equal = plan_session(session, equal_gaps=True)
    assert np.ptp(np.diff(equal.times)) < 1e-6
    others = [evaluate_times(session, gap * np.arange(9)).cost for gap in np.arange(0, 45, slot or 0.5)]
    assert equal.cost <= min(others) * (1 + 1e-5)


def test_rules_give_the_textbook_times():
    session = Session(alike(5, 12), 60, slot=5)
    assert [
        Rule(kind, 15, 2).times(session) for kind in ("interval", "mean_spaced", "bailey_welch", "blocks")
    ] == [
        (0, 15, 30, 45, 60),
        (0, 10, 25, 35, 50),
        (0, 0, 10, 25, 35),
        (0, 0, 25, 25, 50),
    ]


@pytest.mark.parametrize("slot", [0, 5])
def test_pins_and_limits_are_kept(slot):
    patients = list(alike(8))
    patients[1] = replace(patients[1], not_before=27)
    patients[3] = replace(patients[3], time=47.5)
    patients[6] = replace(patients[6], not_after=72)
    times = plan_session(Session(patients, 120, slot)).times
    assert times[1] >= 27 and times[3] == 47.5 and times[6] <= 72


def test_pins_out_of_order_name_the_patient():
    patients = [Patient(Duration(10, 3), name="Ada", time=30), Patient(Duration(10, 3), time=10)]
    with pytest.raises(InputError, match="Ada"):
        plan_session(Session(patients, 60))


@pytest.mark.parametrize("times", [[0, 10], [0, 20, 10], [-5, 0, 5], [0, 1, np.nan]])
def test_bad_times_are_refused(times):
    with pytest.raises(InputError):
        evaluate_times(Session(alike(3), 45), times)


patients = st.builds(
    lambda mean, spread, shape, no_show: Patient(Duration(mean, spread * mean, shape), no_show),
    st.floats(2, 90),
    st.sampled_from([0, 0.01, 0.2, 0.5, 1, 3]),
    st.sampled_from(["lognormal", "gamma", "exponential"]),
    st.sampled_from([0, 0.1, 0.6, 1]),
)
sessions = st.builds(
    Session,
    st.lists(patients, min_size=1, max_size=8),
    st.floats(0, 500),
    st.sampled_from([0, 1, 5, 7.5, 30]),
    st.builds(
        Costs, st.sampled_from([0, 0.1, 1]), st.sampled_from([0, 0.1, 3, 100]), st.sampled_from([0.5, 20])
    ),
)


@given(sessions)
def test_the_best_times_are_valid_and_no_rule_beats_them(session):
    best = plan_session(session)
    assert best.times[0] == 0 and np.all(np.diff(best.times) >= 0)
    assert not session.slot or np.allclose(np.array(best.times) / session.slot % 1, 0)
    assert min(*best.waits, best.idle, best.overtime) >= 0 and 0 <= best.overtime_probability <= 1
    for rule in classic_rules(session):
        assert best.cost <= evaluate_times(session, rule.times(session)).cost * 1.001 + 0.05 * sum(
            vars(session.costs).values()
        )


@given(st.integers(0, 1000), st.sampled_from([0.1, 4]))
def test_the_unit_of_time_does_not_matter(seed, factor):
    session = random_session(seed, 6, slot=0)
    stretched = [replace(each, length=each.length.scaled(factor)) for each in session.patients]
    scaled = plan_session(replace(session, patients=stretched, length=factor * session.length))
    assert scaled.cost == pytest.approx(factor * plan_session(session).cost, rel=3e-4)
