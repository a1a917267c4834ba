"""Advice and bookings in clinics that break the simple model."""

from dataclasses import replace

import pytest

from core import Duration
from core.clock import ONE_WEEK
from core.files.session_file import decode, encode
from core.history.factors import PlaceEffect
from core.likely import Likely
from core.live.day import CallRules, DayUnderWay
from core.live.replan import forecast
from core.live.visits import Visit
from core.people import Clinician
from core.roster.absence import Leave
from core.roster.availability import Availability
from core.roster.draft_inputs import DraftAim
from core.session.nothing_worse import nothing_worse
from core.session.search.trial import Trial
from core.steps.advise import advise, as_recorded, with_choice
from core.steps.draft import draft_roster, drafted_by
from core.steps.fill import Wish, book, find_offers
from core.steps.learn import set_up_from
from core.steps.roster import given_to, roster_on, total_of, with_leave
from core.steps.shape import template_of, when_full
from core.steps.shape.relaying import one_after_another, slots_of
from core.steps.sync import day_sheets
from core.workspace.edits.anonymous import without_names
from core.workspace.edits.demand import with_demand
from core.workspace.edits.merging import merge
from core.workspace.edits.repeating import first_clear_date, from_date_on
from core.workspace.free_time import FreeTime
from core.workspace.lines import Booking, Place
from core.workspace.showing import shown_session
from core.workspace.solver_inputs import solver_patient, solver_session
from core.workspace.teams import members_at_work
from core.workspace.workspace import Workspace
from tests.benchmarks.search import session_of
from tests.clinics import awkward, reviews
from tests.clinics.awkward_exports import records_of, set_up
from tests.clinics.patterns import current_week
from tests.support import on


@pytest.mark.parametrize("name", ["blocks", "hurry", "pool_seer", "two_stage", "open_book"])
def test_free_advice_does_no_harm_and_keeps_its_promise(name, tmp_path):
    clinic = awkward.CLINICS[name]
    review = reviews.review_of(clinic, tmp_path, seed=6)
    outcomes = list(reviews.outcomes(clinic, review, days=8000))
    assert review["agrees"]
    assert all(each.saved >= 2 / 3 * each.promised and each.overtime_added < 1 for each in outcomes)
    if name == "blocks":
        (templates,) = (each for each in outcomes if "on time" not in each.change)
        assert templates.saved >= 0.4 * templates.wait_before
    if name == "two_stage":
        assert not any("on time" in each.change for each in outcomes)


def test_starting_on_time_is_not_promised_to_save_a_work_up_that_the_records_cannot_show(tmp_path):
    blocks = awkward.CLINICS["first_come"]
    types = {name: kind | {"work_up": [0.9 * kind["mean"], 4]} for name, kind in blocks["types"].items()}
    clinic = blocks | {"types": types, "work_up": {"nurses": 2, "rooms": 4}}
    outcomes = reviews.outcomes(clinic, reviews.review_of(clinic, tmp_path, seed=6), days=4000)
    (punctual,) = (each for each in outcomes if each.change == "Start on time")
    assert punctual.saved >= 2 / 3 * punctual.promised


def test_blocks_are_still_spread_out_where_later_visits_take_longer():
    workspace = set_up(records_of("first_come"))
    workspace = replace(workspace, history=replace(workspace.history, place_effect=PlaceEffect(slope=0.15)))
    template = template_of(workspace, workspace.diary.pattern[0].session)
    after, before = (
        when_full(workspace, each) for each in (template.session, workspace.diary.pattern[0].session)
    )
    assert after.mean_wait < 0.6 * before.mean_wait and after.overtime < before.overtime + 0.5


def test_a_model_that_does_not_match_advises_only_on_the_waiting_list(tmp_path):
    review = reviews.review_of(awkward.CLINICS["two_stage_roomed"], tmp_path, seed=1)
    assert review["agrees"] is False and review["advised"] == review["current"]
    assert review["current"]["mean_wait"] is None and review["observed"]["mean_wait"] > 0
    assert review["choices"] and all(
        each["price"] and each["mean_wait"] is None for each in review["choices"]
    )


def test_it_still_books_and_exports_but_predicts_no_wait_even_after_reopening():
    workspace = decode(encode(set_up(records_of("two_stage_roomed"))), "saved")
    caller = Booking(name="Ada", type="New")
    offers = find_offers(workspace, Wish(caller))
    assert offers and all(offer.option.wait is None for offer in offers)
    booked = book(workspace, caller, offers[0])
    (sheet,) = day_sheets(booked, [shown_session(booked)])
    assert [each.wait for each in sheet.appointments] == [None] * 16


def test_a_correction_of_the_figures_is_no_gain_but_a_change_that_is_tried_is():
    records = records_of("control")
    workspace = set_up(records)
    quicker = replace(workspace, visit_types=tuple(replace(each, mean=12) for each in workspace.visit_types))
    punctual = workspace.diary.with_each_session(
        lambda session: replace(session, extras=replace(session.extras, late_start=0))
    )
    for corrected in (quicker, replace(workspace, diary=punctual)):
        assert as_recorded(corrected, next(advise(corrected)).current, records.clinic) is None
    *_, advice = advise(workspace)
    tried = with_choice(workspace, advice, advice.best)
    before = as_recorded(tried, next(advise(tried)).current, records.clinic)
    assert before.mean_wait == pytest.approx(advice.current.mean_wait)


def test_hours_that_were_corrected_in_the_set_up_are_on_both_sides_of_a_comparison():
    clinic = records_of("early_birds").clinic
    longer = tuple(
        replace(each, session=replace(each.session, end=each.session.end + 10)) for each in clinic.pattern
    )
    workspace = set_up_from(Workspace(), replace(clinic, pattern=longer))
    series = workspace.diary.pattern[0]
    retimed = series.session.with_template([*series.session.lines[:-1], series.session.lines[-1].at(775)])
    tried = replace(workspace, diary=from_date_on(workspace.diary, series, retimed, on(28)).diary)
    before, now = as_recorded(tried, current_week(tried), clinic), current_week(workspace)
    assert (before.hours, before.mean_wait) == pytest.approx((now.hours, now.mean_wait))


def test_a_members_leave_counts_on_its_dates_only_through_a_merge_and_reopening():
    workspace, date = set_up(records_of("pool_seer")), on(28)
    caller = Booking(name="Ada", type="New")
    other_desk = book(workspace, caller, find_offers(workspace, Wish(caller, first=date))[0])
    away = with_leave(workspace, [Leave("Dr Reg", date, date)])
    merged = decode(encode(merge(workspace, away, other_desk).workspace), "merged")
    short, usual = (
        next(each for each in merged.diary.on(day) if each.lines) for day in (date, date + ONE_WEEK)
    )
    assert [solver_session(merged, each).conditions.clinicians for each in (short, usual)] == [1, 2]
    assert when_full(merged, short).mean_wait > 5 * when_full(merged, usual).mean_wait
    assert any(line.name == "Ada" for line in short.bookings)


def test_a_list_is_not_filled_while_a_member_is_away_unless_someone_covers():
    workspace = set_up(records_of("pool_seer"))
    date = find_offers(workspace, Wish(Booking(name="Ada", type="Follow-up"), first=on(1)))[0].session.date
    workspace = replace(workspace, clinicians=(*workspace.clinicians, Clinician("Dr Locum")))
    wish = Wish(Booking(name="Ada", type="Follow-up"), first=date)
    away = with_leave(workspace, [Leave("Dr Reg", date, date)])
    (gap,) = (each for each in roster_on(away.diary, date) if each.is_assisting)
    covered = given_to(away, [gap], "Dr Locum")
    assert [find_offers(each, wish)[0].session.date == date for each in (workspace, away, covered)] == [
        True,
        False,
        True,
    ]
    assert total_of(roster_on(covered.diary, date)).sessions == 1


@pytest.mark.parametrize("weeks", [None, 12])
@pytest.mark.parametrize("is_exact", [False, True])
def test_a_draft_from_scratch_leaves_no_list_without_its_team(is_exact, weeks):
    workspace = drafted_by(set_up_from(Workspace(), records_of("pool_seer").clinic), DraftAim.SCRATCH)
    inputs = replace(workspace.draft, exact_places=is_exact, weeks=weeks, uses_present_hours=True)
    diary = draft_roster(replace(workspace, draft=inputs)).workspace.diary
    assert sorted(each.clinician for each in diary.on(on(28))) == ["Dr Ash", "Dr Reg"]


def test_a_draft_opens_sessions_only_for_people_and_gives_them_no_team():
    workspace = set_up_from(Workspace(), records_of("pool_seer").clinic)
    # Dr Ash is now only the name of the list.
    named = workspace.diary.with_each_session(
        lambda each: replace(each, extras=replace(each.extras, is_a_named_list=bool(each.extras.team)))
    )
    workspace = replace(workspace, diary=named, clinicians=(*workspace.clinicians, Clinician("Dr Locum")))
    offers = tuple(Availability(name, 4, 540, 750) for name in ("Dr Ash", "Dr Locum"))
    workspace = with_demand(
        replace(workspace, draft=replace(workspace.draft, availability=offers)), "New", patients=30
    )
    opened = [each.after for each in draft_roster(workspace).altered if not each.before]
    assert [members_at_work(workspace, each) for each in opened] == [["Dr Locum"]]


def test_setting_up_again_keeps_booked_and_covered_dates_in_the_pattern():
    records, date = records_of("pool_seer"), on(28)
    away = with_leave(set_up(records), [Leave("Dr Reg", date, date)])
    covered = given_to(away, [each for each in roster_on(away.diary, date) if each.is_assisting], "Dr Locum")
    again = set_up_from(set_up_from(covered, records.clinic), records.clinic)

    def on_the_date(workspace):
        return sorted(
            (each.clinician, each.status, each.bookings) for each in roster_on(workspace.diary, date)
        )

    assert on_the_date(again) == on_the_date(covered)
    assert all(map(again.diary.pattern_of, again.diary.sessions))
    first, second = (first_clear_date(each.diary, each.diary.pattern, on(0)) for each in (covered, again))
    assert first == second > on(28)


@pytest.mark.parametrize(
    "name", ["pool_seer", "two_stage", "hurry", "walk_ins", "open_book", "two_stage_roomed"]
)
def test_a_saved_file_and_a_copy_without_names_give_the_same_advice(name):
    workspace = set_up(records_of(name))
    first = next(advise(workspace))
    for copy in (decode(encode(workspace), "saved"), without_names(workspace)):
        again = next(advise(copy))
        assert again.current.prospects == first.current.prospects
        assert bool(again.mismatch) == bool(first.mismatch)


def test_a_day_is_not_running_late_just_because_the_nurse_goes_first():
    workspace = set_up(records_of("two_stage"))
    session = workspace.diary.pattern[0].session
    visits = tuple(Visit(line.time) for line in session.lines)
    day = DayUnderWay(solver_session(workspace, session).unpinned(), session.start, visits)
    ahead = forecast(day, session.start - 30, CallRules())
    assert ahead.starts[0] > session.start + 15 and abs(ahead.behind) < 3


def test_a_teams_place_stays_free_between_bookings_whose_slots_overlap_it():
    workspace = set_up(records_of("pool_owner"))
    places = [
        Place(type=kind, time=time) for time, kind in ((540, "New"), (555, "Follow-up"), (560, "Follow-up"))
    ]
    session = workspace.diary.pattern[0].session.with_template(places)
    booked = [
        Booking(name=name, type=each.type, time=each.time) for name, each in zip("AB", places, strict=False)
    ]

    def is_free(*bookings):
        return FreeTime(workspace, replace(session, lines=bookings, set_aside=tuple(places))).is_free(
            places[2], 560
        )

    assert is_free(*booked)
    assert not is_free(booked[0], replace(booked[1], slot=30))
    assert not is_free(*booked, replace(booked[1], id="another", time=560))


def test_a_teams_blocks_stay_on_the_hour_when_they_are_laid_out_again():
    workspace = set_up(records_of("pool_owner"))
    times = [540 + 60 * (k // 8) for k in range(24)]
    session = workspace.diary.pattern[0].session.with_template(
        Place(type="Follow-up", time=time) for time in times
    )
    relaid = one_after_another(workspace, session, slots_of(workspace, session))
    assert [line.time for line in relaid.lines] == times


def test_a_booking_made_long_ahead_is_more_often_missed():
    workspace, rates = set_up(records_of("no_shows")), []
    for weeks in (1, 20):
        caller = Booking(name="Ada", type="New")
        booked = book(workspace, caller, find_offers(workspace, Wish(caller, first=on(7 * weeks)))[0])
        line = next(each for each in shown_session(booked).bookings if each.name == "Ada")
        rates.append(solver_patient(booked, line, shown_session(booked)).no_show)
    assert rates[1] > 1.4 * rates[0]


@pytest.mark.parametrize(("short", "spare"), [(11, 0), (8, 60)])
def test_the_search_does_as_well_as_moving_erratic_visits_to_before_the_break(short, spare):
    visits = {"Long": (30, Duration(28, 22), 0.05), "Short": (10, Duration(short, 3), 0.05)}
    session = session_of(["Long"] * 2 + ["Short"] * 14, visits, [(120, 20)], spare)
    moved = (60, 90, *range(0, 60, 10), *range(140, 220, 10))
    (now, by_hand, found), overtimes = Trial(session, 20_000, 5).play(
        [session.current_times, moved, nothing_worse(session, reorder=True)]
    )
    assert found <= by_hand < 0.85 * now and overtimes[2] < overtimes[0] + 0.5


@pytest.mark.parametrize(
    ("gains", "is_advised"),
    [([2.0] * 10, True), ([0.8] * 10, False), ([2.0] * 8 + [0.0] * 2, False), ([8.0] * 8 + [3.0] * 2, True)],
)
def test_a_gain_must_hold_in_nine_versions_of_ten(gains, is_advised):
    after = Likely(20 - gains[0], tuple(gains[0] - gain for gain in gains))
    assert after.is_surely_below(Likely(20)) == is_advised
