from dataclasses import replace

import numpy as np
import pytest

from core import Costs, Duration, Patient, Session, evaluate_times, plan_session, prove_schedule
from tests.support import REFERENCE, alike

THREE = REFERENCE["session_three_patients"]
PENALTY = REFERENCE["session_no_show_penalty"]
GENERAL = REFERENCE["session_general"]


def exponential_optimum(count, show_rate, gamma):
    patients = alike(count, 1, 1, 1 - show_rate, "exponential")
    return plan_session(Session(patients, 0, 0, Costs(1 - gamma, gamma, 0)))


@pytest.mark.parametrize(("gamma", "first", "second", "phi"), THREE["rows"])
def test_gilbertsons_three_patients(gamma, first, second, phi):
    best = exponential_optimum(3, 1, gamma)
    found = [*np.diff(best.times), best.cost + 3 * gamma]
    assert found == pytest.approx([first, second, phi], abs=THREE["tolerance"])


@pytest.mark.parametrize(("gamma", "percents"), PENALTY["percent_by_gamma"].items())
def test_mendels_price_of_no_shows(gamma, percents):
    found = [
        100
        * exponential_optimum(n, p, float(gamma)).mean_wait
        / exponential_optimum(round(n * p), 1, float(gamma)).mean_wait
        - 100
        for n, p in PENALTY["n_and_p"]
    ]
    assert found == pytest.approx(percents, abs=PENALTY["tolerance"])


@pytest.mark.parametrize("case", GENERAL["cases"])
def test_general_sessions(case):
    patients = [Patient(Duration(p["mean"], p["sd"], p["dist"]), p["no_show"]) for p in case["patients"]]
    costs = Costs(case["wait_cost"], case["idle_cost"], case["overtime_cost"])
    session = Session(patients, case["length"], case["slot"], costs)
    given, best = evaluate_times(session, case["times"]), plan_session(session)
    for figure in ("cost", "mean_wait", "idle", "overtime"):
        for schedule in (given, best):
            assert getattr(schedule, figure) == pytest.approx(case[figure], rel=GENERAL["relative_tolerance"])
    assert best.cost == pytest.approx(case["cost"], rel=1e-4)
    assert best.times == pytest.approx(case["times"], abs=0 if case["slot"] else 0.3)
    assert prove_schedule(session, best).proven_optimal == bool(case["slot"])
    if slot := case["slot"]:
        rounded = slot * np.round(np.divide(plan_session(replace(session, slot=0)).times, slot))
        assert evaluate_times(session, rounded).cost == pytest.approx(
            case["cost_of_rounding_the_free_optimum"], rel=1e-4
        )


@pytest.mark.parametrize(("show_rate", "gamma"), [(1, 0.3), (0.8, 0.2), (0.5, 0.6)])
def test_two_patients_have_the_closed_form_gap(show_rate, gamma):
    relative = gamma / (gamma + (1 - gamma) * show_rate)
    expected = max(0, -np.log(relative / show_rate))
    assert exponential_optimum(2, show_rate, gamma).times[1] == pytest.approx(expected, abs=1e-4)
