"""The forecast against closed forms, and against a list that is played person by person."""

import datetime

import numpy as np
import pytest

from core.waitlist.forecast import (
    NO_APPOINTMENT,
    KnownPeople,
    Queue,
    Supply,
    Trend,
    fewest_that_suffice,
    forecast,
    remedies,
)
from core.waitlist.inputs import Aim, FollowUp, ListTarget
from core.waitlist.learning import request_factors, request_rate, turns
from core.waitlist.records import ListLessons

WEEKS = 90
A_MONDAY = datetime.date(2026, 1, 5)


def queue(requests, places, waiting=0, name="New", away=0.0, **more):
    """The `places` are on each Monday and Thursday. Those `waiting` came at the usual rate."""
    supply = Supply(np.tile([places, 0, 0, places, 0, 0, 0.0], (1, WEEKS)), np.full((1, WEEKS), away))
    since = -1 - (7 * np.arange(waiting) / max(requests, 1)).astype(int)
    people = KnownPeople(since, np.full(waiting, NO_APPOINTMENT), np.zeros(waiting, bool))
    return Queue(name, len(name), supply, np.full(WEEKS, float(requests)), people, **more)


def played(asked, week, limit, random):
    """Return the list's size in that week, how many are under the limit, and the week's routine waits."""
    listed = [(True, since) for since in asked.people.since.tolist()]  # whether routine, and since when
    waits, then = [], None
    for day in range(7 * 30):
        if day == 7 * week:
            then = len(listed), sum(day - since < limit for _, since in listed)
        if not day % 7:
            is_away = random.random() < asked.supply.chance_away[0, 0]
        listed.sort()
        places = 0 if is_away else int(asked.supply.places[0, day])
        given, listed = listed[:places], listed[places:]
        for is_routine, since in given:
            if random.random() < asked.returning:
                listed.append((is_routine, since))
            elif is_routine and since // 7 == week:
                waits.append(day - since)
        stays = random.random(len(listed)) >= asked.leaving / 7
        listed = [each for each, is_staying in zip(listed, stays, strict=True) if is_staying]
        count = random.poisson(asked.requests[0] / 5) if day % 7 < 5 else 0
        listed += [(random.random() >= asked.urgent, day) for _ in range(count)]
    return *then, waits


@pytest.mark.parametrize(
    "flows",
    [
        {},
        {"returning": 0.08},
        {"leaving": 0.02},
        {"urgent": 0.3},
        {"away": 0.12},
        {"waiting": 0},
        {"returning": 0.1, "leaving": 0.02, "urgent": 0.2},
    ],
    ids=str,
)
def test_it_agrees_with_a_list_that_is_played_person_by_person(flows):
    asked, random = queue(19, 11, **{"waiting": 120} | flows), np.random.default_rng(0)
    ours = forecast([asked], 0, 26, 28)["New"]
    sizes, recent, waits = zip(*(played(asked, 10, 28, random) for _ in range(250)), strict=True)
    assert ours.waiting[10] == pytest.approx(np.mean(sizes), rel=0.04, abs=0.7)
    assert ours.days[10] == pytest.approx(np.concatenate(waits).mean(), rel=0.07)
    assert ours.within_limit[10] == pytest.approx(
        np.mean(np.divide(recent, np.maximum(sizes, 1)) + np.equal(sizes, 0)), abs=0.03
    )


def test_a_list_that_never_empties_changes_by_its_requests_less_its_places():
    ours = forecast([queue(30, 10, 500, away=0.1)], 0, 52, 126)["New"]
    assert ours.waiting == pytest.approx(500 + (30 - 18) * np.arange(53), rel=1e-6)
    assert (ours.trend, ours.load) == (Trend.GROWING, pytest.approx(30 / 18))


def test_the_band_holds_nine_in_ten_of_the_futures_whose_rates_drift_by_a_tenth():
    random, (low, high) = np.random.default_rng(0), forecast([queue(30, 14, 900)], 0, 26, 126)["New"].band
    requests, places = (rate * 26 * random.normal(1, 0.1, 20_000) for rate in (30, 28))
    sizes = 900 + random.poisson(requests) - places
    assert np.mean((sizes >= low[26]) & (sizes <= high[26])) == pytest.approx(0.9, abs=0.03)
    assert low[0] == high[0] == 900


def test_the_days_that_patients_choose_are_added_once_and_they_count_as_waiting():
    plain, ahead = (forecast([queue(20, 14, chosen_days=days)], 0, 26, 126)["New"] for days in (0, 14))
    assert ahead.days_in_six_months == pytest.approx(plain.days_in_six_months + 14, rel=0.01)
    # Four a weekday each choose 0 to 28 days, and on Monday morning these have yet to reach theirs.
    not_there_yet = sum(4 * (1 - (days - 0.5) / 28) for days in range(1, 29) if -days % 7 < 5)
    assert ahead.waiting[26] == pytest.approx(plain.waiting[26] + not_there_yet, rel=0.03)


def test_visits_beyond_the_usual_bring_their_follow_ups():
    new = queue(20, 15, 400, follow_ups=(FollowUp("New", "Review", 1.5, 4),), usual_visits=20)
    review = forecast([new, queue(32, 0, name="Review")], 0, 26, 126)["Review"]
    assert review.waiting[[4, 10]] == pytest.approx([32 * 4, 32 * 10 + 1.5 * 10 * 6], rel=0.01)
    assert review.days[0] == np.inf


def test_a_list_that_was_counted_earlier_is_played_forward():
    late, now = (forecast([queue(30, 10, 500)], weeks_ago, 26, 126)["New"] for weeks_ago in (6, 0))
    assert late.waiting[:10] == pytest.approx(now.waiting[6:16]) and late.band[0][0] < 560 < late.band[1][0]


def test_the_extra_places_clear_the_excess_and_then_the_shortfall():
    # 26 × (30 − 24) + 1,200 − 390 = 966 places are needed in the 25 weeks from the next, or 38.6 a week.
    found = remedies([queue(30, 12, 1200)], 0, ListTarget(Aim.SIZE, size=390), 26, 1.0)
    assert found == {"New": (39, 6)}


@pytest.mark.parametrize("guess", [0, 1, 7, 8, 50, 200])
def test_the_search_finds_the_least_that_is_enough_from_any_guess(guess):
    found = [fewest_that_suffice(lambda count, least=least: count >= least, 60, guess) for least in range(62)]
    assert found == [*range(61), None]


def test_growth_and_seasons_are_learned_but_not_from_chance():
    random, weeks = np.random.default_rng(0), np.arange(130)
    truth = 80 + 0.3 * weeks + 15 * np.sin(2 * np.pi * weeks / 52.18)
    rate = request_rate(random.poisson(truth[:104]).astype(float), A_MONDAY)
    end = A_MONDAY + datetime.timedelta(weeks=104)
    lessons = ListLessons("New", learned_on=end, growth=rate.growth, seasons=rate.seasons)
    assert rate.weekly * request_factors(lessons, end, 26) == pytest.approx(truth[104:], rel=0.06)
    level = [request_rate(random.poisson(30, 39).astype(float), A_MONDAY) for _ in range(200)]
    assert np.mean([abs(26 * each.growth) > 0.1 for each in level]) < 0.03


def test_turns_show_who_is_seen_next():
    listed = np.full((30, 20), 10.0)
    longest_first, at_random = np.zeros((30, 20)), np.ones((30, 20))
    longest_first[:, :2] = 10
    assert turns(listed, longest_first) == (1, *[0] * 9) and turns(listed, at_random) == (0.1,) * 10
    assert turns(listed, listed) == ()  # where everyone is seen at once, there are no turns
