import datetime
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from core import Break, InputError, evaluate_times
from core.live.day import CallRules
from core.live.replan import forecast
from core.live.visits import Mark
from core.people import VisitType
from core.session import memo
from core.steps.run import begin_day, clock_on, mark, mark_break, with_moves
from core.workspace.extras import Arrivals, Extras
from core.workspace.lines import Place
from core.workspace.sessions import DatedSession
from core.workspace.solver_inputs import solver_session
from tests.support import assert_mean_of, clinic, draw, on


def running(sd, count=8, times=None, **settings):
    settings = {"end": 600, "extras": Extras(books_past_end=True)} | settings
    session = DatedSession(clinician="Doctor", start=480, lines=(Place(type="Visit"),) * count, **settings)
    workspace = clinic(session, visit_types=(VisitType("Visit", 15, sd),))
    day = begin_day(
        session,
        evaluate_times(solver_session(workspace, session), times or 15 * np.arange(count)),
        is_full=True,
    )
    return day, solver_session(workspace, day.session)


def look(day, planned, now, notice=30, **rules):
    return forecast(day.under_way(planned), now, CallRules(notice, **rules))


def test_marks_follow_the_visit():
    day, _ = running(5)
    day = mark(mark(day, 0, Mark.STARTED, 482), 1, Mark.ARRIVED, 490)
    day = mark(mark(day, 1, Mark.STARTED, 499), 2, Mark.NO_SHOW, 520)
    assert [visit.status for visit in day.visits[:4]] == [Mark.FINISHED, Mark.STARTED, Mark.NO_SHOW, ""]
    assert (day.visits[0].arrived, day.visits[0].finished) == (482, 499)
    assert mark(day, 2, Mark.ARRIVED, 530).visits[2].status == Mark.ARRIVED
    for index, status, now in (
        (3, Mark.FINISHED, 500),
        (1, Mark.FINISHED, 400),
        (1, Mark.NO_SHOW, 500),
        (0, Mark.STARTED, 510),
    ):
        with pytest.raises(InputError):
            mark(day, index, status, now)


def test_fixed_visits_running_twenty_minutes_late():
    day, planned = running(0)
    day = mark(mark(day, 0, Mark.STARTED, 500), 1, Mark.ARRIVED, 495)
    ahead = look(day, planned, now=503)
    assert (ahead.behind, ahead.starts[7], ahead.finish) == pytest.approx((20, 605, 620))
    # 510 and 525 fall within the notice period. One call to the next patient spares three others 15 min each.
    ((patient, time),) = ahead.moves
    assert patient == 4 and time > 570 and ahead.wait_if_moved < ahead.wait - 7
    assert look(day, planned, now=503, price=100).moves == ()


def test_nobody_is_rung_twice_unless_that_is_asked_for():
    day, planned = running(0)
    day = mark(with_moves(day, [(4, 545)]), 0, Mark.STARTED, 500)
    assert 4 not in dict(look(day, planned, 503).moves)
    assert 4 in dict(look(day, planned, 503, ring_twice=True).moves)


def test_a_free_place_among_named_patients_is_not_rung():
    day, planned = running(0)
    lines = [line.as_place() if k == 4 else line for k, line in enumerate(day.session.lines)]
    day = mark(replace(day, session=replace(day.session, lines=tuple(lines))), 0, Mark.STARTED, 500)
    rung = {patient for now in range(500, 540, 5) for patient, _ in look(day, planned, now).moves}
    assert rung and 4 not in rung


def test_calls_keep_to_pins_breaks_held_slots_and_the_end():
    extras = Extras(breaks=(Break(560, 15),), held=(580,), most_sharing=1)
    day, planned = running(4, times=[0, 15, 30, 45, 60, 75, 95, 110], extras=extras)
    bookings = list(day.session.lines)
    bookings[4] = replace(bookings[4], pinned=True)
    day = mark(replace(day, session=replace(day.session, lines=tuple(bookings))), 0, Mark.STARTED, 500)
    moves = [each for now in range(500, 560, 5) for each in look(day, planned, now, 10, price=0).moves]
    taken = [visit.asked for visit in day.visits]
    assert moves and 4 not in dict(moves)
    assert not any(560 <= time < 575 or time in (580, *taken[:5]) or time >= 600 for _, time in moves)


def test_a_clinic_running_early_calls_sooner_but_not_within_the_notice():
    day, planned = running(0, count=5)
    for index in (0, 1, 2, 3):
        day = mark(day, index, Mark.NO_SHOW, 480)
    assert dict(look(day, planned, now=481, notice=20).moves) == {4: 505}


def test_the_time_already_spent_counts():
    day, planned = running(8, count=3)
    day = mark(mark(day, 0, Mark.STARTED, 480), 1, Mark.ARRIVED, 490)
    random = np.random.default_rng(0)
    first, second, third = (draw(planned.patients[0].length, random, 400_000) for _ in range(3))
    ends = (480 + first)[first > 25]
    third_starts = np.maximum(ends + second[: len(ends)], 510)
    ahead = look(day, planned, now=505, notice=30)
    assert_mean_of(ends, ahead.starts[1])
    assert_mean_of(third_starts, ahead.starts[2])
    assert_mean_of(third_starts + third[: len(ends)], ahead.finish)


def test_a_break_under_way_is_waited_out():
    day, planned = running(0, count=2, extras=Extras(breaks=(Break(496, 20),)))
    day = mark(mark(mark(day, 0, Mark.STARTED, 480), 0, Mark.FINISHED, 496), 1, Mark.ARRIVED, 497)
    assert look(day, planned, now=500, notice=0).starts[1] == pytest.approx(516)


def test_before_and_after_the_day():
    day, planned = running(0, count=1)
    assert look(day, planned, now=30, notice=30).starts == {0: 480}
    done = mark(mark(day, 0, Mark.STARTED, 480), 0, Mark.FINISHED, 499)
    assert done.over and look(done, planned, 900, 30).finish == 499


def test_the_clock_runs_on_past_midnight_for_a_night_clinic():
    day, _ = running(5)
    night = replace(day, session=day.session.moved(on(0), 1380))
    moment = datetime.datetime(2027, 3, 2, 0, 30)
    assert (clock_on(night, moment), clock_on(day, moment)) == (1470, 30)


def before_the_break():
    """Two patients, a break from 08:30 to 09:00, and a third patient. The second runs on past 08:59."""
    day, planned = running(0, count=3, times=[0, 15, 60], extras=Extras(breaks=(Break(510, 30),)))
    return mark(mark(mark(day, 0, Mark.STARTED, 480), 1, Mark.STARTED, 530), 2, Mark.ARRIVED, 535), planned


def test_a_delayed_break_keeps_its_length():
    day, planned = before_the_break()
    assert look(day, planned, 539).starts[2] == pytest.approx(545 + 30)
    rested = mark(day, 1, Mark.FINISHED, 545)
    assert [look(rested, planned, now).starts[2] for now in (546, 570, 580)] == pytest.approx([575, 575, 580])


def test_a_break_can_be_marked_started_ended_or_skipped():
    day, planned = before_the_break()
    resting = mark_break(day, 0, Mark.STARTED, 540)
    assert resting.visits[1].finished == 540 and look(resting, planned, 541).starts[2] == pytest.approx(570)
    assert look(mark_break(resting, 0, Mark.FINISHED, 550), planned, 550).starts[2] == pytest.approx(550)
    assert mark(resting, 2, Mark.STARTED, 555).rests[0].finished == 555
    assert look(mark_break(day, 0, Mark.FINISHED, 539), planned, 539).starts[2] == pytest.approx(545)


@pytest.mark.parametrize("now", [300, 475, 480])
@pytest.mark.parametrize(
    "extras",
    [
        Extras(arrival_offset=8, arrival_sd=10),
        Extras(breaks=(Break(600, 15),), held=(660,), late_start=10, turnaround=1, stays_to_end=True),
        Extras(breaks=(Break(600, 15),), held=(660,), walk_ins=Arrivals(1), arrival_sd=5, clinicians=2),
    ],
)
def test_before_anything_has_happened_it_agrees_with_the_plan_and_calls_nobody(extras, now):
    session = DatedSession(clinician="Doctor", lines=(Place(type="Visit"),) * 16, extras=extras)
    workspace = clinic(session, visit_types=(VisitType("Visit", no_show=0.1),))
    plan = memo.planned(solver_session(workspace, session))
    day = begin_day(session, plan)
    ahead = look(day, solver_session(workspace, day.session), now, price=0)
    assert (ahead.wait, ahead.finish - 480, ahead.overtime_probability) == pytest.approx(
        (plan.mean_wait, plan.mean_finish, plan.overtime_probability)
    )
    assert ahead.moves == ()


def test_a_latecomer_is_expected_as_late_as_is_still_likely():
    day, planned = running(0, count=2, extras=Extras(arrival_offset=8, arrival_sd=10))
    day = mark(mark(day, 0, Mark.STARTED, 480), 0, Mark.FINISHED, 495)
    still_out = stats.truncnorm((12 - 8) / 10, np.inf, loc=495 + 8, scale=10)
    assert look(day, planned, now=507).starts[1] == pytest.approx(still_out.mean(), abs=0.2)


def test_an_empty_place_that_has_passed_and_a_likely_no_show_do_not_say_how_late_it_runs():
    day, planned = running(0, extras=Extras(books_past_end=True, arrival_offset=-8, arrival_sd=5))
    planned = replace(planned, patients=tuple(replace(each, no_show=0.1) for each in planned.patients))
    lines = [line.as_place() if k == 2 else line for k, line in enumerate(day.session.lines)]
    day = mark(replace(day, session=replace(day.session, lines=tuple(lines))), 0, Mark.STARTED, 515)
    ahead = forecast(day.under_way(planned, 515), 515, CallRules())
    assert not {1, 2} & ahead.starts.keys()
    assert ahead.behind == pytest.approx(530 - 525, abs=0.5)
