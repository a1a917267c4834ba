import math

import ciw
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from core import Costs, Duration, InputError, Patient, Session, evaluate_times
from core.interval.choose import most_profitable_interval, shortest_interval_for
from core.interval.clinic import IntervalClinic, interval_figures
from core.interval.inputs import IntervalInputs
from core.interval.study import study_interval
from core.people import VisitType
from tests.support import REFERENCE, assert_mean_of, draw

UNIT = Duration(1, shape="exponential")
OPTIMUM, WAITS = REFERENCE["interval_optimum"], REFERENCE["interval_waits"]


@pytest.mark.parametrize(("g", "utilisation", "sigma"), OPTIMUM["rows"])
def test_the_most_profitable_interval(g, utilisation, sigma):
    figures = interval_figures(IntervalClinic(UNIT), most_profitable_interval(IntervalClinic(UNIT), 1, g))
    assert (figures.utilisation, figures.sigma) == pytest.approx(
        (utilisation, sigma), abs=OPTIMUM["tolerance"]
    )


@pytest.mark.parametrize(("every", "doctors", "batch", "no_show", "wait"), WAITS["rows"])
def test_reference_waits(every, doctors, batch, no_show, wait):
    figures = interval_figures(IntervalClinic(UNIT, doctors, batch, no_show), every)
    assert figures.mean_wait == pytest.approx(wait, abs=WAITS["tolerance"])


@pytest.mark.parametrize("load", [0.05, 0.6, 0.95, 0.9995])
def test_every_closed_form_of_one_doctor(load):
    mean, every = 12, 12 / load
    sigma = -load * special.lambertw(-math.exp(-1 / load) / load).real
    clinic = IntervalClinic(Duration(mean, shape="exponential"))
    figures, stay = interval_figures(clinic, every), mean / (1 - sigma)
    assert (figures.time_in_clinic, figures.busy_spell, figures.mean_present) == pytest.approx(
        (stay, stay, load / (1 - sigma))
    )
    assert figures.idle_spell == pytest.approx(every * (1 - load) / (1 - sigma))
    assert figures.without_appointments + mean == pytest.approx(mean / (1 - load))
    assert figures.found == pytest.approx((1 - sigma) * sigma ** np.arange(60), abs=1e-9)
    minutes = np.array([0, 10, 3 * stay])
    assert clinic.queue(every).chances_over(minutes) == pytest.approx(
        sigma * np.exp(-minutes / stay), abs=1e-9
    )


@pytest.mark.parametrize(
    ("batch", "no_show", "load"), [(1, 0, 0.8), (3, 0.25, 0.9), (1, 0.1, 0.995), (2, 0, 0.2)]
)
def test_the_general_queue_matches_the_exact_chain(batch, no_show, load):
    exact, general = (
        IntervalClinic(Duration(10, 10, shape), 1, batch, no_show) for shape in ("exponential", "gamma")
    )
    every, minutes = exact.shortest_interval / load, np.array([0, 7.3, 40])
    ours, theirs = interval_figures(general, every), interval_figures(exact, every)
    assert ours.mean_wait == pytest.approx(theirs.mean_wait, rel=1e-3)
    assert ours.found == pytest.approx(theirs.found, abs=1e-3)
    assert general.queue(every).chances_over(minutes) == pytest.approx(
        exact.queue(every).chances_over(minutes), abs=1e-3
    )


@pytest.mark.parametrize(
    ("length", "every"),
    [
        (Duration(15, 7), 16.3),
        (Duration(15), 14),
        (Duration.from_samples([5, 12, 31]), 18),
        (Duration(15), 15),
    ],
)
def test_the_general_queue_is_the_fixed_point_of_a_long_session(length, every):
    last = evaluate_times(Session((Patient(length, 0.15),) * 300, 0, 0), every * np.arange(300)).waits[-1]
    assert interval_figures(IntervalClinic(length, no_show=0.15), every).mean_wait == pytest.approx(
        last, rel=2e-3, abs=1e-6
    )


def test_doctors_batches_and_no_shows_together_agree_with_ciw():
    means, over = [], []
    for seed in range(12):
        ciw.seed(seed)
        network = ciw.create_network(
            arrival_distributions=[ciw.dists.Deterministic(14)],
            service_distributions=[ciw.dists.Exponential(0.1)],
            batching_distributions=[ciw.dists.Binomial(4, 0.8)],
            number_of_servers=[3],
        )
        simulation = ciw.Simulation(network)
        simulation.simulate_until_max_time(20_000)
        waits = np.array([record.waiting_time for record in simulation.get_all_records()[200:]])
        means.append(waits.mean())
        over.append((waits > 10).mean())
    queue = IntervalClinic(Duration(10, shape="exponential"), 3, 4, 0.2).queue(14)
    assert_mean_of(means, queue.mean_wait)
    assert_mean_of(over, queue.chances_over(np.array([10.0]))[0])


def test_the_shortest_interval_only_just_meets_its_target():
    clinic = IntervalClinic(Duration(15, 7), no_show=0.1)
    every = shortest_interval_for(clinic, 0.9, 20)
    longer, shorter = (clinic.queue(each).chances_over(np.array([20.0]))[0] for each in (every, every - 0.1))
    assert longer <= 0.1 < shorter


@pytest.mark.parametrize(
    ("attempt", "reason"),
    [
        (lambda: interval_figures(IntervalClinic(UNIT), 1), "overloaded"),
        (lambda: most_profitable_interval(IntervalClinic(UNIT), 1, 1), "No interval pays"),
        (lambda: most_profitable_interval(IntervalClinic(UNIT, batch=5), 2.9, 1), "No interval pays"),
        (lambda: most_profitable_interval(IntervalClinic(UNIT), 1, 0), "no cost"),
        (lambda: shortest_interval_for(IntervalClinic(UNIT, batch=5), 0.9, 1), "wait for each other"),
        (lambda: IntervalClinic(UNIT, no_show=1), "nobody comes"),
    ],
)
def test_what_has_no_answer_is_explained(attempt, reason):
    with pytest.raises(InputError, match=reason):
        attempt()


def test_a_real_session_waits_less_than_the_long_run():
    *_, study = study_interval(
        IntervalInputs(goal="given", every=15.5), VisitType("Visit", 15, 6), Costs(), 5, 16
    )
    assert study.bookable.schedule.mean_wait < 0.5 * study.figures.mean_wait < study.if_exponential
    assert np.all(np.diff([each.mean_wait for each in study.curve]) < 0)


@given(
    st.sampled_from([Duration(15, 0), Duration(15, 0.2), Duration(3, 9), Duration(20, 60, "gamma"), UNIT]),
    st.sampled_from([1, 2, 20]),
    st.sampled_from([0, 0.2, 0.9]),
    st.sampled_from([0.001, 0.3, 0.9, 0.999]),
)
def test_figures_are_always_finite_and_within_kingmans_bound(length, batch, no_show, load):
    clinic = IntervalClinic(length, 1, batch, no_show)
    every, show = clinic.shortest_interval / load, 1 - no_show
    figures = interval_figures(clinic, every)
    assert all(np.isfinite(value).all() for value in vars(figures).values() if value is not None)
    own_slot = (batch - 1) / 2 * show * length.mean
    bound = batch * show * (length.sd**2 + no_show * length.mean**2) / (2 * every * (1 - load))
    assert own_slot - 1e-6 <= figures.mean_wait <= own_slot + 1.002 * bound + 1e-6
    assert figures.mean_wait >= own_slot + 0.99 * bound - every / 2 - 1e-6


@pytest.mark.parametrize("slot", [1, 5])
def test_the_bookable_interval_is_the_shortest_on_the_slots_that_meets_the_target(slot):
    def on_target(every):
        lengths, wait, within = draw(kind.length, np.random.default_rng(0), (12, 50_000)), 0, []
        for each in lengths:
            within.append(np.mean(wait <= 12))
            wait = np.maximum(wait + each - every, 0)
        return np.mean(within)

    kind = VisitType("Visit", 15, 7)
    booked = next(study_interval(IntervalInputs(target_wait=12), kind, Costs(), slot, 12)).bookable
    assert booked.every % slot == 0 and on_target(booked.every - slot) < 0.9 <= on_target(booked.every)
    assert booked.on_target == pytest.approx(on_target(booked.every), abs=0.005)
