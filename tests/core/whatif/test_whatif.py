import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from core import Costs, Session, evaluate_times, plan_session
from core.clinic import Conditions, Patient, Targets
from core.durations import Duration
from core.whatif.how_many import how_many_more_fit, loads, of_the_same_mix
from core.whatif.no_shows import price_of_no_shows
from core.whatif.priorities import same_finish, trade_off
from core.whatif.sensitivity import over_priorities, over_show_rates
from core.whatif.targets import meet_targets
from tests.support import REFERENCE, alike, random_session

SESSION = Session(alike(10, no_show=0.1), 170)


def test_the_trade_off_moves_from_patients_to_the_doctor():
    points = list(trade_off(SESSION))
    assert np.all(np.diff([each.schedule.mean_wait for each in points]) >= -1e-9)
    assert np.all(np.diff([each.schedule.idle + 1.5 * each.schedule.overtime for each in points]) <= 1e-9)
    assert plan_session(replace(SESSION, costs=points[4].costs)).times == points[4].schedule.times


def test_the_same_finish_with_less_waiting():
    session = replace(SESSION, slot=0)
    current = evaluate_times(session, [0, 0, 30, 30, 60, 60, 90, 90, 120, 120])
    better = same_finish(session, current)
    assert current.mean_finish - 0.5 < better.mean_finish <= current.mean_finish + 1e-6
    assert better.mean_wait < 0.9 * current.mean_wait


@pytest.mark.parametrize(
    "targets",
    [Targets(4, None, None), Targets(None, None, 0.88), Targets(None, 5, None), Targets(9, 12, 0.8)],
)
def test_reachable_targets_are_met_without_overshooting(targets):
    attempt = meet_targets(replace(SESSION, slot=0, costs=Costs(1, 1.5, 0.5)), targets)
    schedule = attempt.schedule
    used = [
        schedule.mean_wait / (targets.mean_wait or np.inf),
        max(schedule.waits) / (targets.worst_wait or np.inf),
        schedule.overtime_probability / (1 - targets.on_time) if targets.on_time else 0,
    ]
    assert attempt.met and 0.93 < max(used) <= 1


def test_an_unreachable_target_gives_the_nearest():
    attempt = meet_targets(replace(SESSION, length=135), Targets(None, None, 0.95))
    everyone_at_once = evaluate_times(replace(SESSION, length=135), [0] * 10)
    assert not attempt.met
    assert attempt.schedule.overtime_probability == pytest.approx(
        everyone_at_once.overtime_probability, abs=0.002
    )


def test_how_many_to_book_for_fixed_visits_is_what_fits():
    found = {
        each.booked: each.attempt.met for each in loads(Session(alike(4, 20, 0), 120), Targets(5, None, 0.8))
    }
    assert max(count for count, met in found.items() if met) == 6
    assert found[7] is False


def test_the_price_of_no_shows_matches_mendel():
    session = Session(alike(10, 1, 1, 0.5, "exponential"), 0, 0, Costs(0.5, 0.5, 0))
    price = price_of_no_shows(session)
    published = REFERENCE["session_no_show_penalty"]["percent_by_gamma"]["0.50"][4]
    assert 100 * (price.actual.mean_wait / price.none.mean_wait - 1) == pytest.approx(published, abs=0.7)
    assert price.none.cost < price.halved.cost < price.actual.cost
    assert (price.none.booked, price.halved.booked) == pytest.approx((5, 5 / 0.75))
    assert price.omega == pytest.approx(price.actual.cost / 0.75)
    assert price.phi == pytest.approx(price.omega + 0.5 / 0.75 * 0.5 * 9)


def test_gaps_form_a_dome_and_patients_come_to_share_a_time():
    by_rate, by_priority = list(over_show_rates(SESSION)), list(over_priorities(SESSION))
    dome = by_rate[0].gaps
    assert dome[0] < max(dome) > dome[-1]
    assert by_rate[0].sharing == by_priority[0].sharing == 0
    assert by_rate[-1].sharing > 0 and by_priority[-1].sharing > 0
    assert all(each.free.cost <= each.equal.cost for each in by_rate + by_priority)


MIXED = Session(
    [
        Patient(Duration(mean, 0.4 * mean), 0.08)
        for mean in (12, 22, 12, 30, 12, 12, 22, 12, 12, 22, 12, 12, 12, 12)
    ],
    240,
)


@pytest.mark.parametrize("mix", [MIXED.patients, random_session(3, 12).patients])
def test_each_longer_list_is_the_shorter_one_and_one_more(mix):
    lists = [of_the_same_mix(mix, count) for count in range(1, 3 * len(mix) + 1)]
    assert all(not Counter(shorter) - Counter(longer) for shorter, longer in itertools.pairwise(lists))
    assert lists[len(mix) - 1] == mix and Counter(lists[-1]) == Counter(3 * mix)
    usual = np.mean([each.length.mean for each in mix])
    assert all(
        np.mean([each.length.mean for each in one]) == pytest.approx(usual, rel=0.12) for one in lists[5:]
    )


@pytest.mark.parametrize("conditions", [Conditions(), Conditions(arrival_offset=-4, arrival_sd=6)])
def test_more_patients_wait_longer(conditions):
    found = sorted(loads(replace(MIXED, conditions=conditions), Targets()), key=lambda each: each.booked)
    assert len(found) >= 6 and np.all(np.diff([each.attempt.schedule.mean_wait for each in found]) > 0)


def test_room_for_more_is_what_still_ends_on_time():
    def more(session):
        return how_many_more_fit(session, plan_session(session))

    assert more(Session(alike(4, 20, 0), 130)) == 2
    count = 12 + more(Session(alike(12, 15, 6), 240))
    fits, spills = (plan_session(Session(alike(each, 15, 6), 240)) for each in (count, count + 1))
    assert count > 12 and fits.overtime_probability <= 0.2 < spills.overtime_probability
    assert more(Session(alike(count, 15, 6), 240)) == 0
