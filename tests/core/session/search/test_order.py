import itertools
from dataclasses import replace

import numpy as np
import pytest

from core import Break, Conditions, InputError, Session, evaluate_times, plan_session
from core.session.engines.lineup import patient_jobs
from core.session.plan import solve
from core.session.search.placement import quick_cost
from tests.support import alike, random_session, trials


@pytest.mark.parametrize(("seed", "slot"), [(1, 5), (2, 10), (3, 0)])
def test_seven_patients_are_within_half_a_percent_of_all_orders(seed, slot):
    session = random_session(seed, 4, slot)
    a, b, c, d = session.patients
    session = replace(session, patients=(d, a, a, b, b, c, a), length=1.7 * session.length)
    orders = [replace(session, patients=order) for order in set(itertools.permutations(session.patients))]
    best = plan_session(min(orders, key=lambda each: quick_cost(*solve(each))))
    assert plan_session(session, reorder=True).cost <= 1.005 * best.cost


@pytest.mark.parametrize("seed", range(trials(3)))
def test_never_worse_than_the_given_order_or_smallest_variance_first(seed):
    session = random_session(seed, 14)
    chosen = plan_session(session, reorder=True)
    by_variance = np.argsort([job.variance for job in patient_jobs(session)])
    assert (
        chosen.cost
        <= min(plan_session(each).cost for each in (session, session.in_order(by_variance))) + 1e-6
    )
    assert evaluate_times(session.in_order(chosen.order), chosen.times).cost == pytest.approx(chosen.cost)


def test_pins_limits_and_breaks_are_respected():
    session = random_session(5, 9, conditions=Conditions(breaks=(Break(60, 15),), late_start=5))
    patients = list(session.patients)
    patients[0] = replace(patients[0], not_before=100)
    patients[2] = replace(patients[2], time=90)
    patients[8] = replace(patients[8], not_after=10)
    session = replace(session, patients=patients)
    with pytest.raises(InputError, match="choose the order"):
        plan_session(session)
    chosen = plan_session(session, reorder=True)
    times = dict(zip(chosen.order, chosen.times, strict=True))
    assert sorted(times) == list(range(9))
    assert times[0] >= 100 and times[2] == 90 and times[8] <= 10
    assert not any(60 <= time < 75 for time in chosen.times)


def test_alike_patients_keep_their_order():
    assert plan_session(Session(alike(6), 90), reorder=True).order == tuple(range(6))
