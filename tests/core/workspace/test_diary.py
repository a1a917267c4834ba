import contextlib
import random
from collections import Counter
from dataclasses import replace

import pytest

from core import InputError
from core.clock import ONE_DAY, Dates
from core.errors import TooLarge
from core.files.session_file import decode, encode, load_workspace
from core.roster.absence import Absences, DayPart, Leave
from core.roster.repeat import Repeat, places_in_month
from core.workspace.diary import Diary
from core.workspace.edits import dated, repeating
from core.workspace.edits.examples import as_of_today
from core.workspace.lines import Booking, Place, new_id
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from core.workspace.showing import shown_session
from resources import EXAMPLES
from tests.support import MONDAY, clinic, on

PLACES = (Place(type="Visit"),) * 4
WEEKLY = PatternSession(DatedSession("p", "Doctor", MONDAY, 480, 720, lines=PLACES))
YEAR = Dates(on(-14), on(350))


def booked(diary, date, *times):
    (session,) = diary.on(date)
    people = tuple(Booking(name=f"{date} {time}", type="Visit", time=time, told=True) for time in times)
    return diary.with_sessions([replace(session, lines=people + session.lines[len(people) :])])


def hours(diary, *days):
    return [[(each.start, each.end) for each in diary.on(on(day))] for day in days]


def people(diary):
    return {
        each.id: (session.date, session.clinician, each.time)
        for session in diary.between(YEAR)
        for each in session.bookings
    }


def test_this_date_leaves_the_others_and_from_now_on_leaves_the_past():
    diary = Diary((WEEKLY,))
    longer = replace(diary.on(on(7))[0], end=780)
    once = dated.change_this_date(diary, longer)
    assert hours(once, 0, 7, 14) == [[(480, 720)], [(480, 780)], [(480, 720)]]
    assert repeating.back_to_pattern(once, longer).diary == diary
    onward = repeating.change_from_now_on(once, longer).diary
    assert hours(onward, 0, 7, 70) == [[(480, 720)], [(480, 780)], [(480, 780)]] and not onward.sessions


def test_from_now_on_reaches_booked_dates_only_if_nobody_is_moved():
    diary = booked(booked(Diary((WEEKLY,)), on(14), 480), on(21), 690)
    shorter = replace(diary.on(on(7))[0], end=660)
    changed = repeating.change_from_now_on(diary.with_sessions([shorter]), shorter)
    assert hours(changed.diary, 14, 21, 28) == [[(480, 660)], [(480, 720)], [(480, 660)]]
    assert changed.left_alone == 1 and people(changed.diary) == people(diary)


def test_a_new_weekday_leaves_booked_dates_where_they_are_and_doubles_none():
    diary = dated.delete_dates(booked(Diary((WEEKLY,)), on(14), 480), [WEEKLY.on(on(21))])
    moved = replace(diary.on(on(7))[0], date=on(8))
    after = repeating.change_from_now_on(diary.with_sessions([moved]), moved).diary
    assert [each.date for each in after.between(Dates(on(0), on(30)))] == [on(0), on(8), on(14), on(29)]


def test_going_fortnightly_keeps_a_booked_week_between():
    diary = booked(Diary((WEEKLY,)), on(7), 480)
    after = repeating.set_repeat(diary, diary.on(on(0))[0], Repeat(2)).diary
    assert [each.date for each in after.between(Dates(on(0), on(30)))] == [on(0), on(7), on(14), on(28)]


def test_a_closure_lists_its_patients_and_gives_them_back():
    diary = booked(Diary((WEEKLY,)), on(7), 480, 500)
    away = replace(diary, absences=Absences((Leave("", on(5), on(14)),)))
    assert hours(away, 0, 7, 14, 21) == [[(480, 720)], [], [], [(480, 720)]]
    assert [(each.date, each.booking.time) for each in away.needing_a_time] == [(on(7), 480), (on(7), 500)]
    assert people(replace(away, absences=Absences())) == people(diary)


def test_a_half_day_splits_a_whole_days_list_and_an_edit_loses_nobody():
    whole_day = PatternSession(replace(WEEKLY.session, end=1020))
    diary = booked(Diary((whole_day,)), on(0), 500, 900)
    away = replace(diary, absences=Absences((Leave("Doctor", on(0), on(0), "afternoon"),)))
    (morning,) = away.on(on(0))
    assert (morning.end, [each.time for each in morning.bookings]) == (780, [500])
    for each in (away, away.with_sessions([replace(morning, room="Blue")])):
        assert [lost.booking.time for lost in each.needing_a_time] == [900]


def test_a_session_put_on_a_holiday_runs_but_one_in_leave_is_refused():
    easter_monday = on(28)
    diary = Diary((WEEKLY,), absences=Absences((Leave("Doctor", on(1), on(1)),), "GB-ENG"))
    assert not diary.on(easter_monday)
    extra = DatedSession("extra", "Doctor", easter_monday)
    assert [each.id for each in dated.change_this_date(diary, extra).on(easter_monday)] == ["extra"]
    with pytest.raises(InputError, match="Doctor is away"):
        dated.change_this_date(diary, replace(extra, date=on(1)))


def random_edit(diary, session, pick):
    changed = pick(
        [
            session.moved(session.date, pick([420, 540, 780])),
            replace(session, date=session.date + pick([-1, 1, 7]) * ONE_DAY),
            replace(session, end=session.start + pick([60, 300, 540])),
            replace(session, clinician=pick(["Doctor", "Nurse"])),
        ]
    )
    action = pick(["book", "book", "once", "onward", "repeat", "bounds", "leave", "delete", "back"])
    if action == "book":
        person = Booking(name=new_id(), type="Visit", time=session.end - pick([10, 50]), told=True)
        return diary.with_sessions([replace(session, lines=(*session.lines, person))])
    if action == "leave":
        leave = Leave(session.clinician, session.date, session.date, pick(tuple(DayPart)))
        return replace(diary, absences=Absences((*diary.absences.leave[-2:], leave)))
    if action == "repeat":
        repeat = pick([None, Repeat(), Repeat(3), Repeat(nth=places_in_month(session.date)[-1])])
        return repeating.set_repeat(diary, session, repeat).diary
    if action == "delete":
        return dated.delete_dates(diary, [session])
    if action == "back" and repeating.differs_from_pattern(diary, session):
        return repeating.back_to_pattern(diary, session).diary
    if action == "bounds" and diary.pattern_of(session):
        return repeating.set_bounds(diary, session, pick([None, on(7)]), pick([None, on(35)])).diary
    diary = dated.change_this_date(diary, changed)
    if action == "onward" and diary.pattern_of(changed) and changed.id in diary.stored:
        return repeating.change_from_now_on(diary, diary.stored[changed.id]).diary
    return diary


@pytest.mark.parametrize("seed", range(30))
def test_whatever_is_done_every_patient_keeps_their_time_or_is_listed_once(seed):
    pick, known = random.Random(seed).choice, {}
    diary = Diary((WEEKLY, PatternSession(replace(WEEKLY.session, id="q", date=on(2)), Repeat(2))))
    for _ in range(50):
        if not (sessions := diary.between(Dates(on(0), on(60)))):
            break
        with contextlib.suppress(InputError):
            diary = random_edit(diary, pick(sessions), pick)
        running = diary.between(Dates(on(-20), on(150)))
        placed = [(each.id, (session.date, each.time)) for session in running for each in session.bookings]
        listed = [(each.booking.id, (each.date, each.booking.time)) for each in diary.needing_a_time]
        assert max(Counter(key for key, _ in placed + listed).values(), default=1) == 1
        assert len({each.id for each in running}) == len(running)
        assert known.items() <= (known := dict(placed + listed)).items()


def test_an_example_opens_in_the_coming_week_with_fresh_ids(set_clock):
    set_clock("2031-06-11 10:00")
    stored = load_workspace(EXAMPLES["Family practice"])
    one, other = as_of_today(stored), as_of_today(stored)
    assert (
        str(shown_session(one).date) == "2031-06-16"
        and shown_session(one).names == shown_session(stored).names
    )
    assert one.diary.absences.leave[0].first - one.view.date == stored.diary.absences.leave[0].first - MONDAY
    ids = [each.id for w in (stored, one, other) for each in (*shown_session(w).bookings, *w.diary.pattern)]
    assert len(set(ids)) == len(ids)


def test_too_many_sessions_are_refused_by_name(monkeypatch):
    data = encode(clinic(*(DatedSession(str(k), "Doctor", on(k)) for k in range(4))))
    monkeypatch.setattr("core.workspace.diary.MOST_SESSIONS", 3)
    with pytest.raises(TooLarge, match=r"too large to open.*at most 3 dated sessions, not 4"):
        decode(data, "file")
