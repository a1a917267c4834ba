import itertools

import numpy as np
import pytest
from scipy import stats

from core import Duration, InputError, Patient, Session, evaluate_times, plan_session
from core.clock import DAY, WEEK
from core.waitlist.cycle import solve_cycle, start_of
from core.waitlist.figures import list_figures
from core.waitlist.in_session import Intake, in_session_figures
from core.waitlist.inputs import CycleSession, WaitingListInputs
from core.waitlist.study import study_list
from desktop.cli.capacity import _session
from tests.support import REFERENCE, assert_mean_of

PUBLISHED, DESCRIBED = REFERENCE["waiting_list_published"], REFERENCE["waiting_list_as_described"]
GAMMA = Intake(Duration(30, 600**0.5, "gamma"))


@pytest.mark.parametrize("row", PUBLISHED["rows"])
def test_the_published_table(row):
    figures = list_figures(list(map(_session, PUBLISHED["sessions"])), 8, GAMMA, phases=row[0])
    found = figures.list_wait, figures.room_wait + 30, figures.overtime_probability, figures.overtime
    for ours, theirs, tolerance in zip(found, row[1:], PUBLISHED["tolerance"][1:], strict=True):
        assert ours == pytest.approx(theirs, abs=tolerance)


def test_the_clinic_as_the_paper_describes_it():
    figures = list_figures(list(map(_session, DESCRIBED["sessions"])), 8, GAMMA)
    for name in ("list_wait", "room_wait", "overtime_probability", "overtime"):
        assert getattr(figures, name) == pytest.approx(DESCRIBED[name], rel=DESCRIBED["relative_tolerance"])


@pytest.mark.parametrize("load", [0.01, 0.5, 0.98, 0.9999])
def test_one_place_a_week_is_the_m_d_1_queue(load):
    assert solve_cycle([CycleSession(0, 0, 60, 1)], 1, load).mean_wait == pytest.approx(WEEK / 2 / (1 - load))


@pytest.mark.parametrize(("places", "load"), [(40, 0.98), (300, 0.999), (300, 0.8)])
def test_one_session_matches_the_formula_from_the_roots(places, load):
    roots = np.zeros(places - 1, complex)
    for _ in range(20_000):
        roots = np.exp(2j * np.pi * np.arange(1, places) / places + load * (roots - 1))
    mean = load * places
    left = (1 / (1 - roots)).sum().real + (mean**2 - places * (places - 1)) / (2 * (places - mean))
    assert solve_cycle([CycleSession(0, 0, 60, places)], 1, mean).left[0].mean == pytest.approx(
        left, rel=1e-6, abs=1e-6
    )


def test_ten_sessions_near_full_load_match_plain_iteration():
    sessions = [CycleSession(day, start, start + 240, 40) for day in range(5) for start in (480, 780)]
    cycle = solve_cycle(sessions, 1, 392)

    arrivals = [stats.poisson.pmf(np.arange(330), cycle.rate * gap) for gap in cycle.gaps]
    listed, means = np.eye(1, 1100)[0], [0] * 10
    for j in list(range(10)) * 400:
        means[j] = listed @ np.arange(1100)
        listed = np.convolve(np.append(listed[:41].sum(), listed[41:]), arrivals[j])
        listed = np.pad(listed, (0, 1100))[:1100]
    assert [each.mean for each in cycle.listed] == pytest.approx(means, rel=1e-6)


def test_days_to_an_appointment_agree_with_a_simulation():
    sessions = (
        CycleSession(0, 480, 600, 5),
        CycleSession(3, 800, 900, 2),
        CycleSession(2, 480, 720, 9, week=1),
    )
    *_, study = study_list(WaitingListInputs(requests_per_week=6.8, weeks=2, sessions=sessions), GAMMA)
    means, within, in_last = [], [], []
    for seed in range(20):
        requests = np.random.default_rng(seed).exponential(WEEK / 6.8, 30_000).cumsum()
        places = (
            (start_of(each) + 2 * WEEK * k, j)
            for k in itertools.count()
            for j, each in enumerate(sessions)
            for _ in range(each.places)
        )
        seen, where = np.transpose(
            [next(place for place in places if place[0] >= request) for request in requests]
        )
        days = (seen - requests) / DAY
        means.append(days.mean())
        within.append((days <= 7.5).mean())
        in_last.append(days[where == 2].mean())
    assert_mean_of(means, study.figures.list_wait / DAY)
    assert_mean_of(within, study.share_within(7.5))
    assert_mean_of(in_last, study.mean_days(2))
    assert np.all(np.diff([days for _, days in study.by_demand]) > 0)


def test_the_lattice_room_matches_the_gamma_formulas():
    exact, lattice = (
        in_session_figures(GAMMA, 8, 240),
        in_session_figures(Intake(GAMMA.length, no_show=1e-12), 8, 240),
    )
    assert lattice.waiting == pytest.approx(exact.waiting, rel=1e-6)
    assert lattice.overtime == pytest.approx(exact.overtime, abs=2e-3)
    assert lattice.beyond == pytest.approx(exact.beyond, abs=2e-4)


def test_a_half_filled_session_uses_the_first_optimal_times():
    patient = Patient(Duration(15, 7), 0.1)
    times = plan_session(Session((patient,) * 9, 100)).times
    part, inside = (
        evaluate_times(Session((patient,) * 6, 100), times[:6]),
        in_session_figures(Intake(patient.length, 0.1, "optimal"), 9, 100),
    )
    assert (inside.waiting[6], inside.overtime[6]) == pytest.approx(
        (sum(part.waits), part.overtime), rel=1e-3
    )


@pytest.mark.parametrize(("requests", "more"), [(12, "1 more place is"), (15.5, "4 more places are")])
def test_overload_says_how_many_places_are_missing(requests, more):
    with pytest.raises(InputError, match=more):
        solve_cycle([CycleSession(0, 480, 600, 12)], 1, requests)
