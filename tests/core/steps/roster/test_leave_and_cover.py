"""Leave leaves sessions that need cover, and covering them moves nobody."""

from dataclasses import replace

import pytest

from core.errors import InputError
from core.files.session_file import decode, encode
from core.roster.absence import DayPart, Leave
from core.steps.fill import Wish, find_offers
from core.steps.roster import (
    Hindrance,
    candidates_for,
    effect_of,
    given_to,
    needing_cover,
    rebooked,
    sessions_in,
    with_leave,
    with_sessions_as,
    with_spell,
    workloads,
)
from core.steps.shape import booked_in, with_one_mode
from core.steps.sync import amendments
from core.workspace.edits.dated import change_this_date
from core.workspace.edits.merging import merge
from core.workspace.lines import Booking
from core.workspace.sessions import Mode, Status
from core.workspace.system_record import PassedOn
from tests.core.steps.roster.practice import MARCH, appointments, at, booked, practice, shown
from tests.support import on

AWAY = Leave("Ash", on(7), on(11))
DENTIST = Leave("Ash", on(7), on(7), DayPart.SOME_HOURS, start=575, end=635)


def uncovered(workspace):
    return [(each.date, each.start) for each in needing_cover(sessions_in(workspace.diary, MARCH))]


@pytest.mark.parametrize("mode", Mode)
def test_a_session_stays_through_leave_and_cover_with_its_patients_and_places(mode):
    before = booked(with_one_mode(practice(), mode), "Ann", "Ash", 8)
    away = with_spell(before, AWAY)
    assert uncovered(away) == [(on(7), 540), (on(7), 810), (on(8), 540), (on(10), 540)]
    assert appointments(away) == appointments(before) and not away.diary.needing_a_time
    wish = Wish(Booking(name="Bob", type="Review"), on(7), on(11), clinician="Ash")
    assert find_offers(before, wish) and not find_offers(away, wish)
    assert with_leave(away, []).diary == before.diary
    covered = decode(encode(given_to(away, [at(away, "Ash", 8)], "Locum")), "file")
    locums, usual = at(covered, "Locum", 8), at(before, "Ash", 8)
    assert (locums.status, locums.covering_for, locums.lines) == (Status.OPEN, "Ash", usual.lines)
    assert len(uncovered(covered)) == 3 and at(covered, "Ash", 15).pattern_id


def test_editing_a_session_that_needs_cover_does_not_make_that_outlast_the_leave():
    away = with_spell(booked(practice(), "Ann", "Ash", 8), AWAY)
    edited = replace(away, diary=change_this_date(away.diary, replace(at(away, "Ash", 8), room="9")))
    back = at(with_leave(edited, []), "Ash", 8)
    assert (back.status, back.room, len(back.lines)) == (
        Status.OPEN,
        "9",
        len(at(practice(), "Ash", 8).lines),
    )
    with pytest.raises(InputError, match="Ash is away"):
        with_sessions_as(away, [at(away, "Ash", 8)], Status.OPEN)


def test_patients_need_a_time_once_it_is_too_late_for_cover_or_the_system_has_been_told(set_clock):
    away = with_spell(booked(practice(), "Ann", "Ash", 8), AWAY)
    told = replace(
        away, diary=away.diary.with_each_booking(lambda each: each.with_system(passed_on=PassedOn(None)))
    )
    assert len(told.diary.needing_a_time) == 1 and not amendments(told) and not away.diary.needing_a_time
    set_clock(f"{on(9)} 08:00")
    assert len(away.diary.needing_a_time) == 1 and uncovered(away) == [(on(10), 540)]


def test_cover_lists_those_who_are_free_and_see_the_types_with_the_fewest_covers_first():
    away = with_spell(practice(), AWAY)
    away = given_to(away, [at(away, "Ash", 7, morning=False), at(away, "Ash", 10)], "Birch")
    away = given_to(away, [at(away, "Ash", 7)], "Locum")
    found = [(each.name, each.covers, each.hindrance) for each in candidates_for(away, [at(away, "Ash", 8)])]
    assert found == [("Locum", 1, None), ("Birch", 2, None), ("Cole", 0, Hindrance.DOES_NOT_SEE)]
    busy = with_spell(
        with_spell(away, Leave("Ash", on(14), on(14))),
        replace(DENTIST, clinician="Locum", first=on(14), last=on(14)),
    )
    hindrances = {each.name: each.hindrance for each in candidates_for(busy, [at(busy, "Ash", 14)])}
    assert (hindrances["Birch"], hindrances["Locum"]) == (Hindrance.WORKING, Hindrance.AWAY)


def test_a_request_changes_nothing_and_shows_what_approving_it_would_do():
    before = with_spell(booked(practice(), "Ann", "Ash", 8), other := Leave("Birch", on(11), on(14)))
    asked = with_spell(before, request := replace(AWAY, is_requested=True))
    assert shown(asked) == shown(before) and workloads(asked, MARCH) == workloads(before, MARCH)
    effect = effect_of(asked, request, instead_of=request)
    assert ([len(each.bookings) for each in effect.uncovered], effect.also_away) == ([0, 0, 1, 0], [other])
    assert workloads(with_spell(asked, AWAY, request), MARCH)["Ash"].due == 66.5 - 4 * 3.5


@pytest.mark.parametrize("mode", [Mode.TEMPLATE, Mode.OPEN_BOOK])
def test_an_hour_of_leave_closes_just_that_hour_and_leaves_no_trace(mode):
    before = with_one_mode(practice(), mode)
    away = decode(encode(with_spell(before, DENTIST)), "file")
    session = at(away, "Ash", 7)
    assert session.status is Status.OPEN and 5 < len(session.lines) < len(at(before, "Ash", 7).lines)
    assert all(each.time >= 635 or each.time + away.slot_of(each) <= 575 for each in session.lines)
    back = with_leave(away, [])  # an open book's places only stand for callers, and may have changed order
    assert back.diary == before.diary if mode is Mode.TEMPLATE else shown(back) == shown(before)
    assert at(given_to(away, [session], "Locum"), "Locum", 7).full_mix == at(before, "Ash", 7).full_mix
    assert uncovered(with_spell(before, replace(DENTIST, start=540, end=730))) == [(on(7), 540)]


def test_a_patient_in_an_hour_of_leave_keeps_the_time_until_moved_and_nobody_else_gets_it():
    before = booked(practice(), "Ann", "Ash", 7, time=580)
    assert effect_of(before, DENTIST).to_move == 1
    away = with_spell(before, DENTIST)
    assert appointments(away) == appointments(before)
    moved = rebooked(away, booked_in(away, at(away, "Ash", 7))).workspace
    assert appointments(moved) != appointments(before)
    assert not [each for each in at(moved, "Ash", 7).lines if 575 <= each.time < 635]


def test_hourly_leave_at_one_desk_and_a_booking_at_another_merge():
    base = practice()
    merged, conflicts = merge(base, with_spell(base, DENTIST), booked(base, "Ann", "Ash", 7, time=700))
    assert not conflicts and shown(merged) == shown(
        with_spell(booked(base, "Ann", "Ash", 7, time=700), DENTIST)
    )
    _, conflicts = merge(base, with_spell(base, DENTIST), booked(base, "Ann", "Ash", 7, time=580))
    assert ["now leave" in each.cause for each in conflicts] == [True]


@pytest.mark.parametrize("has_patients", [False, True])
def test_half_of_a_long_day_needs_cover_while_the_other_runs(has_patients):
    before = practice()
    morning, afternoon = at(before, "Ash", 1), at(before, "Ash", 0, morning=False)
    long_day = replace(morning, end=1020, lines=morning.lines + afternoon.lines)
    before = replace(before, diary=change_this_date(before.diary, long_day))
    if has_patients:
        before = booked(booked(before, "Ann", "Ash", 1), "Bob", "Ash", 1, time=900)
    away = with_spell(before, Leave("Ash", on(1), on(1), DayPart.AFTERNOON))
    assert uncovered(away) == [(on(1), 780)] and appointments(away) == appointments(before)
    assert shown(with_leave(away, [])) == shown(before) and not away.diary.needing_a_time
    covered = given_to(away, [at(away, "Ash", 1, morning=False)], "Birch")
    halves = at(covered, "Ash", 1), at(covered, "Birch", 1, morning=False)
    assert [each.hours for each in halves] == [(540, 780), (780, 1020)] and not uncovered(covered)
    assert sum(len(each.lines) for each in halves) == len(long_day.lines)


def test_cancelling_finds_each_patient_a_time_of_their_own():
    workspace = practice()
    for number in range(4):
        workspace = booked(workspace, f"P{number}", "Ash", 8)
    session = at(workspace, "Ash", 8)
    result = rebooked(with_sessions_as(workspace, [session], Status.CANCELLED), booked_in(workspace, session))
    times = appointments(result.workspace)
    assert {
        each.had.booking.name: (each.gets.date, each.gets.clinician, each.gets.time) for each in result.times
    } == times
    assert len(set(times.values())) == 4 and min(times.values())[0] >= on(8)
    assert not result.workspace.diary.needing_a_time and not at(result.workspace, "Ash", 8).bookings


def test_a_cancelled_patient_keeps_about_their_time_with_a_colleague_who_has_not_asked_for_leave():
    workspace = booked(practice(), "Ann", "Ash", 7, time=690)
    session, time = at(workspace, "Ash", 7), appointments(workspace)["Ann"][2]
    cancelled = with_sessions_as(workspace, [session], Status.CANCELLED)
    (new,) = rebooked(cancelled, booked_in(workspace, session)).times
    assert (new.gets.date, new.gets.clinician, new.gets.time) == (on(7), "Birch", time)
    asked = with_spell(cancelled, Leave("Birch", on(7), on(7), is_requested=True))
    assert rebooked(asked, booked_in(workspace, session)).times[0].gets.clinician == "Ash"
