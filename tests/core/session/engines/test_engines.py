import numpy as np
import pytest

from core import Costs, Duration, Patient, Session, evaluate_times
from core.session.engines.batch import costs_of
from core.session.engines.exponential import Exponential
from core.session.engines.lattice import Lattice
from core.session.engines.lineup import Lineup, patient_jobs
from core.session.search.newton import hessian
from tests.support import alike, assert_mean_of, random_session, simulate

TIMES = np.array([0, 4.13, 21.37, 22.09, 55.71, 68.43])


def lineup_of(session):
    return Lineup(session, patient_jobs(session))


def exponential_lineup(length):
    patients = [Patient(Duration(14, shape="exponential"), no_show) for no_show in (0, 0.3, 0.1, 1, 0, 0.5)]
    return lineup_of(Session(patients, length, 0, Costs(1, 2, 5)))


def differences(function, times, step):
    moves = step * np.eye(len(times))
    return np.array([(function(times + move) - function(times - move)) / (2 * step) for move in moves])


@pytest.mark.parametrize("length", [40, 90])
def test_the_two_engines_agree_on_exponential_visits(length):
    lineup = exponential_lineup(length)
    exact_cost, exact_gradient = Exponential(lineup).cost_and_gradient(TIMES)
    cost, gradient = Lattice(lineup, 0.02, tail=1e-12).cost_and_gradient(TIMES)
    assert cost == pytest.approx(exact_cost, rel=1e-6)
    assert gradient == pytest.approx(exact_gradient, abs=5e-3)


@pytest.mark.parametrize(
    "engine",
    [
        Exponential(exponential_lineup(40)),
        Exponential(exponential_lineup(90)),
        Lattice(lineup_of(random_session(1, 6)), 0.25, tail=1e-13),
        Lattice(lineup_of(random_session(2, 6)), 1.0, smooth=True, tail=1e-13),
    ],
)
def test_gradients_match_finite_differences(engine):
    numeric = differences(lambda times: engine.cost_and_gradient(times)[0], TIMES, 1e-4)
    assert engine.cost_and_gradient(TIMES)[1] == pytest.approx(numeric, abs=1e-5)


def test_the_hessian_matches_differences_of_the_gradient():
    lattice = Lattice(lineup_of(Session(alike(6, no_show=0.1), 85)), 0.05, smooth=True)
    numeric = differences(lambda times: lattice.cost_and_gradient(times)[1], TIMES, 0.05)
    assert hessian(lattice, TIMES) == pytest.approx(numeric, abs=0.02 * np.abs(numeric).max())


def test_a_batch_costs_what_its_rows_do_even_out_of_order():
    lattice = Lattice(lineup_of(random_session(3, 6)), 0.5, tail=1e-12)
    rows = TIMES + 5 * np.random.default_rng(0).integers(-1, 2, (30, 6)) * (np.arange(6) > 0)
    assert costs_of(lattice, rows) == pytest.approx([lattice.cost(row) for row in rows], rel=1e-8)


@pytest.mark.parametrize(
    "lengths",
    [
        [Duration(15, 7)],
        [Duration(15, 45, "gamma")],
        [Duration(15, shape="exponential")],
        [Duration(12.5)],
        [Duration.from_samples([4, 9, 11.5, 13, 38])],
        [Duration(10), Duration(25, 10), Duration(8, 6, "gamma")],
    ],
)
def test_every_figure_agrees_with_a_simulation(lengths):
    patients = [Patient(lengths[k % len(lengths)], 0.2) for k in range(7)]
    session, times = Session(patients, 90, wait_limit=10), [0, 5, 20, 20, 45, 60, 75]
    schedule = evaluate_times(session, times)
    waits, idle, finish = simulate(session, times)
    for k, wait in enumerate(waits):
        assert_mean_of(wait, schedule.waits[k])
        assert_mean_of(wait > 10, schedule.chances_over_limit[k], slack=5e-4)
        assert np.quantile(wait, 0.897) - 0.2 <= schedule.waits_90[k] <= np.quantile(wait, 0.903) + 0.2
    assert_mean_of(idle, schedule.idle)
    assert_mean_of(finish, schedule.mean_finish)
    assert_mean_of(np.maximum(finish - 90, 0), schedule.overtime)
    assert_mean_of(finish > 90, schedule.overtime_probability, slack=5e-4)
    assert_mean_of(finish > 111.25, schedule.finish.chance_over(111.25), slack=5e-4)


def test_a_heavy_tail_keeps_its_whole_mean():
    schedule = evaluate_times(Session(alike(30, 15, 45), 0), [0] * 30)
    assert schedule.waits == pytest.approx(15 * np.arange(30))
    assert schedule.overtime == pytest.approx(450)
