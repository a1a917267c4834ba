"""The advice is learned from an export, and then played in the clinic that wrote it."""

import functools
import itertools
from collections import Counter
from dataclasses import replace

import pytest

from core.clock import ONE_WEEK, Dates
from core.files.session_file import decode, encode
from core.people import VisitType
from core.roster.absence import Leave
from core.session import memo
from core.steps.advise import advise, evidence_from, with_choice
from core.steps.fill import Wish, find_offers
from core.steps.learn import Records
from core.steps.size import cycle_of
from core.workspace.extras import Arrivals, Extras
from core.workspace.lines import Booking, Place
from core.workspace.pattern import PatternSession
from core.workspace.solver_inputs import current_rule, solver_session
from desktop.importing.set_up import with_clinic
from desktop.printing.advice_text import effects, gains
from tests.clinics import world
from tests.clinics.exports import (
    CLINICS,
    HOSPITAL,
    PRACTICE,
    date_of,
    exported,
    log_of,
    open_book,
    session,
    usual_export,
)
from tests.clinics.patterns import current_week, learned, to_play
from tests.core.steps.fill.books import MORNING, slotted
from tests.support import MONDAY, on


@functools.cache
def advised(name):
    log = log_of(usual_export(name)[0])
    workspace, _ = with_clinic(None, Records(log).clinic, log.layout)
    *_, advice = advise(workspace)
    return workspace, advice


def choice_of(advice, start):
    return next(each for each in advice.choices if each.change.startswith(start))


def frame(pattern):
    """What advice may not change: hours, breaks, and the places of each type."""
    return sorted(
        (
            each["clinician"],
            each["day"],
            each["start"],
            each["end"],
            each["breaks"],
            sorted(kind for _, kind in each["places"]),
        )
        for each in pattern
    )


def test_the_hospitals_wait_falls_as_promised_in_the_same_hours_and_places():
    workspace, advice = advised("hospital")
    pattern = to_play(workspace, advice.advised.pattern)
    before, after = (world.when_full(HOSPITAL, each) for each in (HOSPITAL["sessions"], pattern))
    assert after["mean_wait"] <= 22 < 29 < before["mean_wait"]
    assert after["overtime"] <= 1.02 * before["overtime"]
    assert advice.advised.mean_wait == pytest.approx(after["mean_wait"], rel=0.15)
    assert advice.advised.overtime == pytest.approx(after["overtime"], rel=0.15)
    assert frame(pattern) == frame(HOSPITAL["sessions"])
    for each in pattern:
        times = [world.minutes(time) for time, _ in each["places"]]
        gaps = {
            (kind, later - time)
            for (_, kind), time, later in zip(each["places"], times, times[1:], strict=False)
        }
        assert gaps == {("New", 20), ("Follow-up", 10)}


def test_new_templates_and_a_punctual_start_come_first_and_halve_the_wait():
    workspace, advice = advised("hospital")
    assert advice.best.change == "New templates, and start on time"
    free = [each.is_free for each in advice.choices]
    assert free == sorted(free, reverse=True) and not all(free)
    played = world.when_full(HOSPITAL | {"late_start": [0, 0]}, to_play(workspace, advice.best.after.pattern))
    assert played["mean_wait"] < 29.4 / 2
    assert advice.best.after.mean_wait == pytest.approx(played["mean_wait"], rel=0.15)


@pytest.mark.parametrize("name", ["practice", "physio"])
def test_a_clinic_that_runs_well_keeps_what_it_has(name):
    _, advice = advised(name)
    assert not advice.has_new_templates and advice.best is None


@pytest.mark.parametrize("name", CLINICS)
def test_every_change_runs_as_promised_and_is_what_trying_it_gives(name):
    workspace, advice = advised(name)
    for choice in advice.choices:
        truth = CLINICS[name] | ({"late_start": [0, 0]} if choice.idea.starts_on_time else {})
        tried = with_choice(workspace, advice, choice)
        played, week = world.when_full(truth, to_play(tried), 3000), current_week(tried)
        assert (week.mean_wait, week.places) == pytest.approx((choice.after.mean_wait, choice.after.places))
        assert played["places"] == choice.after.places
        assert choice.after.mean_wait == pytest.approx(played["mean_wait"], rel=0.15, abs=1)
        assert choice.after.overtime == pytest.approx(played["overtime"], rel=0.15, abs=1)


def test_trying_a_change_moves_nobody_even_under_leave_and_survives_reopening():
    workspace, advice = advised("hospital")
    leave = Leave("Dr Sato", MONDAY + ONE_WEEK, MONDAY + 2 * ONE_WEEK)
    workspace = replace(
        workspace, diary=replace(workspace.diary, absences=workspace.diary.absences.with_leave([leave]))
    )

    def booked(workspace):
        return {
            (line.id, each.date, each.clinician, line.time)
            for each in workspace.diary.sessions
            for line in each.bookings
        }

    for choice in advice.choices:
        tried = with_choice(workspace, advice, choice)
        assert booked(tried) == booked(workspace) != set()
        year = Dates(MONDAY, MONDAY + 20 * ONE_WEEK)
        before, after = (
            Counter((each.date, each.clinician) for each in both.diary.between(year))
            for both in (workspace, tried)
        )
        assert before == after
    reopened = decode(encode(tried := with_choice(workspace, advice, advice.best)), "tried")
    assert reopened.diary.pattern == tried.diary.pattern and advice.best.since > MONDAY
    *_, again = advise(reopened)
    assert again.best is None


def test_slots_that_are_too_short_for_one_type_and_too_long_for_another_are_mended():
    types = {
        "Long": {"slot": 20, "mean": 29, "sd": 7, "no_show": 0.05, "weekly": 18},
        "Short": {"slot": 20, "mean": 9, "sd": 3, "no_show": 0.05, "weekly": 22},
    }
    places = ["Long"] * 4 + ["Short"] * 5
    sessions = [session("Dr A", day, "09:00", places, types, [("10:40", 15)]) for day in range(5)]
    clinic = PRACTICE | {"types": types, "sessions": sessions}
    workspace = learned(exported(clinic)[0])
    *_, advice = advise(workspace)
    pattern = to_play(workspace, advice.advised.pattern)
    before, after = (world.when_full(clinic, each, 5000) for each in (sessions, pattern))
    assert after["mean_wait"] < 0.5 * before["mean_wait"] and after["overtime"] <= before["overtime"] + 0.5
    assert frame(pattern) == frame(sessions)
    assert not any(
        "10:40" <= time < "10:55" or time[-1] not in "05" for each in pattern for time, _ in each["places"]
    )


def test_places_move_from_tight_sessions_to_roomy_ones_at_no_price():
    types = {"Visit": {"slot": 15, "mean": 15, "sd": 6, "no_show": 0.05, "weekly": 36}}
    roomy = {"Visit": types["Visit"] | {"slot": 20}}
    sessions = [session("Dr A", day, "09:00", ["Visit"] * 12, types) for day in (0, 2)]
    sessions += [session("Dr A", day, "09:00", ["Visit"] * 9, roomy) for day in (1, 3)]
    clinic = PRACTICE | {"types": types, "sessions": sessions}
    workspace = learned(exported(clinic)[0])
    *_, advice = advise(workspace)
    choice = choice_of(advice, "Move 2 places")
    pattern = to_play(workspace, choice.after.pattern)
    before, after = (world.when_full(clinic, each, 5000) for each in (sessions, pattern))
    assert choice.is_free and sorted(len(each["places"]) for each in pattern) == [10, 10, 11, 11]
    assert after["mean_wait"] < before["mean_wait"] and after["overtime"] < before["overtime"] - 2


def test_pins_held_slots_and_walk_ins_are_kept_and_allowed_for():
    workspace, plain = advised("hospital")

    def busier(each):
        if each.bookings:
            return each
        lines = (each.lines[0].pinned_at(each.start), *each.lines[1:])
        extras = replace(each.extras, held=(each.end,), walk_ins=Arrivals(0.3, "Follow-up"))
        return replace(each, lines=lines, end=each.end + 15, extras=extras)

    *_, advice = advise(replace(workspace, diary=workspace.diary.with_each_session(busier)))
    assert advice.has_new_templates and advice.current.mean_wait != plain.current.mean_wait
    for choice in advice.choices:
        for series in choice.after.pattern:
            first, (held,) = series.session.lines[0], series.session.held
            assert (first.type, first.time, first.pinned) == ("New", series.session.start, True)
            assert not any(held <= line.time < held + 10 for line in series.session.lines)


def test_the_evidence_repeats_the_records_and_shows_the_gain():
    rows, truth = usual_export("hospital")
    evidence = evidence_from(Records(log_of(rows)))
    booked, as_advised, rule = evidence.ways
    assert booked.wait.value == pytest.approx(truth["mean_wait"], abs=booked.wait.margin)
    assert as_advised.wait.value < 0.8 * booked.wait.value and as_advised.wait.value <= 1.05 * rule.wait.value
    assert not evidence.is_unseen


def test_a_log_without_booked_times_is_backtested_instead():
    rows, _ = usual_export("physio", weeks=8)
    evidence = evidence_from(Records(log_of(rows, without=["Time", "Slot (min)"])))
    assert evidence.is_unseen and [way.name for way in evidence.ways] == [
        "As advised",
        "The best simple rule",
    ]


def test_a_recall_far_ahead_changes_neither_the_week_nor_the_leave():
    rows, _ = usual_export("hospital")
    last = next(row for row in reversed(rows) if row["Status"] == "Booked")
    recalls = [
        last | {"Date": str(date_of(last) + weeks * ONE_WEEK), "Patient ID": f"R{weeks}"}
        for weeks in (13, 22, 26)
    ]
    plain, recalled = learned(rows), learned([*rows, *recalls])
    assert to_play(recalled) == to_play(plain) and current_week(recalled).places == 90
    assert recalled.diary.absences.leave == plain.diary.absences.leave


def test_an_open_book_runs_no_slot_into_its_break_and_is_replayed_as_booked_if_it_is_kept():
    rows = open_book(CLINICS["physio"])
    workspace = learned(rows)
    for each in to_play(workspace):
        for (time, kind), (pause, _) in itertools.product(each["places"], each["breaks"]):
            assert not 0 < world.minutes(pause) - world.minutes(time) < workspace.visit_type(kind).slot
    booked, as_advised, _ = evidence_from(Records(log_of(rows))).ways
    assert booked[1:] == as_advised[1:] and 0 < booked.wait.value < 3


def test_a_change_that_starts_later_is_counted_once_on_the_waiting_list():
    workspace, advice = advised("hospital")
    tried = with_choice(workspace, advice, advice.best)
    assert len(tried.diary.pattern) == 2 * len(workspace.diary.pattern)
    assert sum(each.places for each in cycle_of(tried).sessions) == 66


def test_a_new_slot_length_leaves_the_weeks_before_it_as_they_are_booked():
    workspace, advice = advised("hospital")
    choice = choice_of(advice, "Give")
    tried = with_choice(workspace, advice, choice)

    def before_it_starts(clinic):
        sessions = clinic.diary.between(Dates(MONDAY, choice.since - ONE_WEEK))
        offers = find_offers(clinic, Wish(Booking(name="Ada", type="New")))
        currents = [
            memo.by_rule(solver_session(clinic, each).unpinned(), current_rule(clinic, each)).times
            for each in sessions
        ]
        return currents, [offer.when for offer in offers]

    assert before_it_starts(tried) == before_it_starts(workspace)


def test_a_type_that_waits_longer_with_one_clinician_is_named_though_its_average_holds():
    now = advised("hospital")[1].current
    after = replace(now, own_waits=now.own_waits | {("Dr Sato", "New"): now.own_waits["Dr Sato", "New"] + 4})
    assert "Worse: the wait of “New” with Dr Sato" in gains(now, after) and not gains(now, now)


MISFITS = VisitType("Short", 20, 2, slot=15), VisitType("Long", 16, 2, slot=30)
SHORTS = tuple(Place(type="Short", time=540 + 15 * k) for k in range(6))
LONGS = tuple(Place(type="Long", time=630 + 30 * k) for k in range(3))
TIGHT = replace(MORNING, end=720, lines=SHORTS + LONGS, extras=Extras(late_start=8))


def test_a_template_that_cuts_a_slot_says_so():
    *_, advice = advise(slotted(TIGHT, visit_types=MISFITS))
    assert choice_of(advice, "Start on time").shortened == ()
    both = choice_of(advice, "New templates, and")
    lengths = {
        b.time - a.time
        for a, b in itertools.pairwise(both.after.pattern[0].session.lines)
        if a.type == "Long"
    }
    assert f"Some “Long” slots are {min(lengths):g} min instead of 30." in effects(advice.current, both)


def test_a_punctual_start_comes_before_templates_that_add_under_a_minute_to_it():
    easy = replace(TIGHT, lines=tuple(Place(type="Long", time=540 + 30 * k) for k in range(6)))
    clinic = slotted(easy, days=range(5), who="ABCD", visit_types=MISFITS)
    diary = clinic.diary.with_pattern([PatternSession(replace(TIGHT, id="tight", date=on(5)))])
    *_, advice = advise(replace(clinic, diary=diary))
    alone, both = (choice_of(advice, start) for start in ("Start on time", "New templates, and"))
    assert 0 < alone.after.mean_wait - both.after.mean_wait < 1 and advice.best is alone
