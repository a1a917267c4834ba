import datetime
from dataclasses import replace

import numpy as np
import pytest

from core import Break, InputError, evaluate_times
from core.live.replan import forecast
from core.people import VisitType
from core.workspace.day import begin_day, clock_on, mark, with_moves
from core.workspace.sessions import Booking, ClinicSession, Extras
from core.workspace.workspace import Workspace
from tests.support import assert_mean_of, draw

DATE = datetime.date(2027, 3, 1)


def running(sd, count=8, **settings):
    session = ClinicSession(
        clinician="Doctor", start=480, end=600, bookings=(Booking(type="Visit"),) * count, **settings
    )
    workspace = Workspace(visit_types=(VisitType("Visit", 15, sd),), sessions=(session,))
    day = begin_day(session, evaluate_times(workspace.problem(session), 15 * np.arange(count)), DATE)
    return day, workspace.problem(day.session)


def test_marks_follow_the_visit():
    day, _ = running(5)
    day = mark(mark(day, 0, "Started", 482), 1, "Arrived", 490)
    day = mark(mark(day, 1, "Started", 499), 2, "No-show", 520)
    assert [visit.status for visit in day.visits[:4]] == ["Finished", "Started", "No-show", ""]
    assert (day.visits[0].arrived, day.visits[0].finished) == (482, 499)
    assert mark(day, 2, "Arrived", 530).visits[2].status == "Arrived"
    for index, status, now in (
        (3, "Finished", 500),
        (1, "Finished", 400),
        (1, "No-show", 500),
        (0, "Started", 510),
    ):
        with pytest.raises(InputError):
            mark(day, index, status, now)


def test_fixed_visits_running_twenty_minutes_late():
    day, planned = running(0)
    day = mark(mark(day, 0, "Started", 500), 1, "Arrived", 495)
    ahead = forecast(day.under_way(planned), now=503, notice=30)
    assert (ahead.behind, ahead.starts[7], ahead.finish) == pytest.approx((20, 605, 620))
    # 510 and 525 fall within the notice period; the rest can come just when they will be seen.
    assert dict(ahead.moves) == {4: 560, 5: 575, 6: 590, 7: 605}
    assert forecast(with_moves(day, ahead.moves).under_way(planned), 503, 30).moves == ()


def test_a_clinic_running_early_calls_sooner_but_not_within_the_notice():
    day, planned = running(0)
    for index in (0, 1, 2, 3):
        day = mark(day, index, "No-show", 480)
    assert dict(forecast(day.under_way(planned), now=481, notice=20).moves) == {
        4: 505,
        5: 520,
        6: 535,
        7: 550,
    }


def test_the_time_already_spent_counts():
    day, planned = running(8, count=3)
    day = mark(mark(day, 0, "Started", 480), 1, "Arrived", 490)
    random = np.random.default_rng(0)
    first, second, third = (draw(planned.patients[0].length, random, 400_000) for _ in range(3))
    ends = (480 + first)[first > 25]
    third_starts = np.maximum(ends + second[: len(ends)], 510)
    ahead = forecast(day.under_way(planned), now=505, notice=30)
    assert_mean_of(ends, ahead.starts[1])
    assert_mean_of(third_starts, ahead.starts[2])
    assert_mean_of(third_starts + third[: len(ends)], ahead.finish)


def test_a_break_under_way_is_waited_out():
    day, planned = running(0, count=2, extras=Extras(breaks=(Break(496, 20),)))
    day = mark(mark(mark(day, 0, "Started", 480), 0, "Finished", 496), 1, "Arrived", 497)
    assert forecast(day.under_way(planned), now=500, notice=0).starts[1] == pytest.approx(516)


def test_before_and_after_the_day():
    day, planned = running(0, count=1)
    assert forecast(day.under_way(planned), now=30, notice=30).starts == {0: 480}
    done = mark(mark(day, 0, "Started", 480), 0, "Finished", 499)
    assert done.over and forecast(done.under_way(planned), 900, 30).finish == 499


def test_the_clock_runs_on_past_midnight_for_a_night_clinic():
    day, _ = running(5)
    night = replace(day, session=day.session.moved(0, 1380))
    moment = datetime.datetime(2027, 3, 2, 0, 30)
    assert (clock_on(night, moment), clock_on(day, moment)) == (1470, 30)
