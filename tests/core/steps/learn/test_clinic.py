"""What set-up learns, against invented clinics whose truth is known."""

import datetime
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from core.clock import Dates, clock_text
from core.steps.learn import Records, set_up_from
from core.workspace.workspace import Workspace
from desktop.importing.set_up import with_clinic
from tests.clinics import world
from tests.clinics.exports import (
    CLINICS,
    HOSPITAL,
    PHYSIO,
    PRACTICE,
    changed_on,
    date_of,
    exported,
    log_of,
    open_book,
    reversed_places,
    session,
    usual_export,
    with_demand,
)
from tests.clinics.patterns import current_week
from tests.support import MONDAY, name_of, on

STAMPS = "Arrived", "Started", "Finished"


def learned(rows, without=()):
    return Records(log_of(rows, without)).clinic


def as_written(series):
    each = series.session
    return {
        "clinician": each.clinician,
        "day": each.day,
        "start": clock_text(each.start),
        "end": clock_text(each.end),
        "breaks": [[clock_text(pause.start), pause.minutes] for pause in each.breaks],
        "places": [[clock_text(place.time), place.type] for place in each.lines if place.time is not None],
    }


def in_order(pattern):
    return sorted(pattern, key=lambda each: (each["clinician"], each["day"], each["start"]))


def week_of(clinic):
    return in_order(map(as_written, clinic.pattern))


def dates_of(clinic, who, weekday, first, last):
    diary = set_up_from(Workspace(), clinic).diary
    return [
        each.date
        for each in diary.between(Dates(first, last))
        if (each.clinician, each.day) == (who, weekday)
    ]


def is_of(row, who, weekday=None):
    return row["Clinician"] == who and weekday in (None, date_of(row).weekday())


@pytest.mark.parametrize(("weeks", "seed"), [(26, 1), (26, 11), (8, 12)])
@pytest.mark.parametrize("name", CLINICS)
def test_every_session_has_its_true_hours_breaks_and_places(name, weeks, seed):
    clinic = learned(usual_export(name, weeks, seed)[0])
    assert week_of(clinic) == in_order(CLINICS[name]["sessions"])
    assert {series.repeat.times_a_week for series in clinic.pattern} == {1}


@pytest.mark.parametrize("name", CLINICS)
def test_habits_and_the_wait_when_full_are_near_the_truth(name):
    truth, clinic = CLINICS[name], learned(usual_export(name)[0])
    late = np.maximum(np.random.default_rng(0).normal(*truth["late_start"], 100_000), 0).mean()
    for series in clinic.pattern:
        extras = series.session.extras
        assert extras.late_start == pytest.approx(late, abs=0.5, rel=0.15)
        assert extras.turnaround == pytest.approx(truth["turnaround"], abs=0.2)
        assert [extras.arrival_offset, extras.arrival_sd] == pytest.approx(truth["arrival"], abs=0.7)
    assert clinic.cancellations == pytest.approx(truth["cancels"], abs=0.02)
    is_away = world.leave(truth, 1)
    away = [is_away(each["clinician"], 7 * (12 + week)) for each in truth["sessions"] for week in range(26)]
    assert clinic.weeks_away == pytest.approx(np.mean(away), abs=0.02)
    week, full = (
        current_week(set_up_from(Workspace(), clinic)),
        world.when_full(truth, truth["sessions"], 4000),
    )
    assert week.mean_wait == pytest.approx(full["mean_wait"], abs=1, rel=0.15)
    assert week.overtime == pytest.approx(full["overtime"], abs=1, rel=0.15)


@pytest.mark.parametrize(("slots", "grid"), [((20, 10), 10), ((30, 15), 15), ((25, 10), 5), ((24, 12), 12)])
def test_the_grid_is_the_step_that_all_times_share(slots, grid):
    types = {
        name: HOSPITAL["types"][name] | {"slot": slot}
        for name, slot in zip(("New", "Follow-up"), slots, strict=True)
    }
    pattern = [
        session(each["clinician"], each["day"], each["start"], ["New", "Follow-up", "Follow-up"] * 3, types)
        for each in HOSPITAL["sessions"]
    ]
    clinic = learned(exported(HOSPITAL | {"types": types}, pattern, weeks=8)[0])
    assert {series.session.slot for series in clinic.pattern} == {grid}


def test_who_sees_what():
    workspace = set_up_from(Workspace(), learned(usual_export("practice")[0]))
    assert set(workspace.clinician("Nurse Adeyemi").does_not_see) == {"New patient", "Minor procedure"}
    assert workspace.clinician("Dr Marsh").does_not_see == ()
    unseen = {
        each.session.start: each.session.does_not_see
        for each in workspace.diary.pattern
        if each.session.clinician == "Dr Marsh"
    }
    assert unseen == {540: ("Minor procedure",), 840: ()}


def test_an_open_book_has_hours_breaks_and_slots_but_no_times():
    clinic = learned(open_book(PRACTICE, weeks=12))
    assert week_of(clinic) == in_order(each | {"places": []} for each in PRACTICE["sessions"])
    assert {kind.name: kind.slot for kind in clinic.visit_types} == {
        name: kind["slot"] for name, kind in PRACTICE["types"].items()
    }


def test_blocks_are_listed_in_the_order_in_which_they_are_seen():
    blocks = [("Follow-up", "Follow-up", "New"), ("New", "Follow-up", "Follow-up")] * 2 + [("Follow-up",) * 3]
    pattern = [
        session(each["clinician"], each["day"], each["start"], blocks, HOSPITAL["types"])
        for each in HOSPITAL["sessions"]
    ]
    # These sessions run over, so their hours run on until the next block would be due.
    longer = [each | {"end": world.clock(world.minutes(each["start"]) + 5 * 40)} for each in pattern]
    assert week_of(learned(exported(HOSPITAL, pattern)[0])) == in_order(longer)


def test_a_day_with_a_short_lunch_in_it_is_one_session():
    day = session(
        "Sam Reed", 0, "09:00", ["Assessment", *["Treatment"] * 8], PHYSIO["types"], [("11:45", 30)]
    )
    assert week_of(learned(exported(with_demand(PHYSIO, 0.15), [day], 12)[0])) == [day]


def test_extra_patients_are_not_places():
    random, rows = np.random.default_rng(3), usual_export("hospital", 8, 12)[0]
    extras = [
        row | {"Patient ID": "9" + row["Patient ID"]}
        for row in rows
        if row["Status"] == "Completed" and random.random() < 0.12
    ]
    clinic = learned([*rows, *extras])
    assert week_of(clinic) == in_order(HOSPITAL["sessions"])
    sessions = {(row["Date"], row["Clinician"]) for row in rows if date_of(row) < MONDAY}
    assert f"About {len(extras) / len(sessions):.1f} patients a session are booked on top" in " ".join(
        clinic.notes
    )


def test_a_place_that_is_always_doubled_is_one_though_there_are_extras():
    places = [("New", "New"), "New", "New", *["Follow-up"] * 11]
    pattern = [
        session(each["clinician"], each["day"], each["start"], places, HOSPITAL["types"])
        for each in HOSPITAL["sessions"]
    ]
    rows = exported(HOSPITAL, pattern)[0]
    extras = [
        row | {"Patient ID": "9" + row["Patient ID"]} for row in rows[::13] if row["Status"] == "Completed"
    ]
    assert week_of(learned([*rows, *extras])) == in_order(pattern)


def test_a_place_that_was_never_booked_is_taken_from_sessions_like_it():
    rows = usual_export("practice", 8, 12)[0]
    rows = [row for row in rows if not (is_of(row, "Dr Okafor", 4) and row["Time"] == "10:25")]
    assert week_of(learned(rows)) == in_order(PRACTICE["sessions"])


def test_a_shorter_session_stays_shorter():
    rows = usual_export("hospital")[0]
    clinic = learned([row for row in rows if not (is_of(row, "Dr Brandt", 1) and row["Time"] >= "11:50")])
    assert Counter(len(series.session.lines) for series in clinic.pattern) == {15: 5, 13: 1}


@pytest.mark.parametrize("weeks_ago", [12, 3])
def test_the_latest_template_is_used(weeks_ago):
    new = reversed_places(HOSPITAL)
    clinic = learned(changed_on(on(-7 * weeks_ago), usual_export("hospital")[0], exported(HOSPITAL, new)[0]))
    assert week_of(clinic) == in_order(new) and "The places of 6 sessions changed" in clinic.notes[0]


def test_a_template_that_starts_today_is_no_open_book():
    new = reversed_places(HOSPITAL)
    clinic = learned(
        changed_on(MONDAY, usual_export("hospital")[0], exported(with_demand(HOSPITAL, 1.2), new)[0])
    )
    assert week_of(clinic) == in_order(new) and "some may be missing" in clinic.notes[0]


def test_a_template_that_starts_later_is_only_mentioned():
    later = exported(with_demand(HOSPITAL, 1.2), reversed_places(HOSPITAL))[0]
    clinic = learned(changed_on(on(14), usual_export("hospital")[0], later))
    assert week_of(clinic) == in_order(HOSPITAL["sessions"]) and "are at other times" in clinic.notes[0]


@pytest.mark.parametrize(
    "runs_on",
    [
        lambda date: (date - MONDAY).days // 7 % 2 == 1,
        lambda date: date.day <= 7,
        lambda date: date.day <= 7 or 14 < date.day <= 21,
        lambda date: not 7 < date.day <= 14,
    ],
    ids=["alternate weeks", "first of the month", "first and third", "all but the second"],
)
def test_sessions_that_are_not_weekly(runs_on):
    rows = [
        row for row in usual_export("physio")[0] if not is_of(row, "Sam Reed", 3) or runs_on(date_of(row))
    ]
    thursdays = [on(3 + 7 * week) for week in range(10, 36)]
    assert dates_of(learned(rows), "Sam Reed", 3, thursdays[0], thursdays[-1]) == list(
        filter(runs_on, thursdays)
    )


def test_odd_and_even_weeks_keep_their_own_places():
    new = reversed_places(HOSPITAL)
    sides = usual_export("hospital")[0], exported(HOSPITAL, new)[0]
    rows = [row for odd in (0, 1) for row in sides[odd] if (date_of(row) - MONDAY).days // 7 % 2 == odd]
    diary = set_up_from(Workspace(), learned(rows)).diary
    for week, first in ((20, "New"), (21, "Follow-up")):
        assert [each.lines[0].type for each in diary.between(Dates(on(7 * week), on(7 * week + 6)))] == [
            first
        ] * 6


def test_someone_who_joins_is_not_offered_before_they_start():
    rows = exported(with_demand(PHYSIO, 1.3))[0]
    joining = [
        row | {"Clinician": "Jo Fen"} for row in rows if is_of(row, "Sam Reed", 1) and date_of(row) > on(21)
    ]
    assert dates_of(learned([*rows, *joining]), "Jo Fen", 1, MONDAY, on(25)) == [min(map(date_of, joining))]


def test_someone_who_has_left_is_not_set_up_but_can_be():
    rows = [
        row for row in usual_export("practice")[0] if not is_of(row, "Dr Marsh") or date_of(row) < on(-42)
    ]
    clinic = learned(rows)
    assert [each.session.clinician for each in clinic.stopped] == ["Dr Marsh"] * 3
    assert "Dr Marsh" not in [each.name for each in set_up_from(Workspace(), clinic).clinicians]


def test_someone_without_bookings_to_come_is_pointed_out():
    clinic = learned(
        [row for row in usual_export("practice")[0] if not is_of(row, "Dr Okafor") or date_of(row) < MONDAY]
    )
    assert "Dr Okafor has no bookings after" in " ".join(clinic.notes)


@pytest.mark.parametrize("seed", [1, 11])
@pytest.mark.parametrize("name", CLINICS)
def test_likely_leave_is_the_true_leave_of_the_coming_fortnight(name, seed):
    truth, is_away = CLINICS[name], world.leave(CLINICS[name], seed)
    diary = set_up_from(Workspace(), learned(usual_export(name, 26, seed)[0])).diary
    running = [
        (on(7 * week + each["day"]), each["clinician"])
        for week in range(2)
        for each in truth["sessions"]
        if not is_away(each["clinician"], 7 * (38 + week))
    ]
    assert sorted((each.date, each.clinician) for each in diary.between(Dates(MONDAY, on(13)))) == sorted(
        running
    )


def test_an_empty_day_among_booked_ones_is_a_closure_unless_it_is_a_holiday(set_clock):
    set_clock("2026-12-20 09:00")
    rows = exported(PRACTICE, today=datetime.date(2026, 12, 21))[0]
    christmas = datetime.date(2026, 12, 25)
    rows = [row for row in rows if date_of(row) != christmas]
    assert [spell.first for spell in learned(rows).leave if spell.is_likely and not spell.clinician] == [
        christmas
    ]
    clinic = Records(log_of(rows), "GB").clinic
    diary = set_up_from(Workspace(), clinic).diary
    assert diary.absences.holidays == "GB" and all(spell.first != christmas for spell in diary.absences.leave)
    assert not diary.on(christmas)
    # The closure is still known if the user then says that holidays do not close the clinic.
    diary = set_up_from(Workspace(), replace(clinic, chosen_holidays="")).diary
    assert diary.absences.holidays == "" and not diary.on(christmas)


def test_without_stamps_or_slots_the_week_is_still_learned_and_the_rest_is_named():
    clinic = learned(usual_export("practice")[0], without=(*STAMPS, "Slot (min)"))
    assert week_of(clinic) == in_order(PRACTICE["sessions"])
    assert clinic.notes == (
        "The log cannot tell how long visits take, late starts, the time between patients or punctuality.",
        "Slot lengths are taken from the gaps between bookings.",
    )


def test_a_break_is_not_part_of_the_slot_before_it():
    places = ["Treatment", "Assessment", "Treatment", "Assessment", "Treatment", "Assessment", "Treatment"]
    day = session("Sam Reed", 0, "08:00", places, PHYSIO["types"], [("09:15", 15), ("10:45", 15)])
    assert week_of(learned(exported(with_demand(PHYSIO, 0.2), [day], 12)[0], ["Slot (min)"])) == [day]


def test_missing_stamps_do_not_stretch_the_turnaround_or_the_late_start():
    random, rows = np.random.default_rng(2), usual_export("practice")[0]
    patchy = [row | dict.fromkeys(STAMPS, "") if random.random() < 0.2 else row for row in rows]
    whole, part = (learned(each).pattern[0].session.extras for each in (rows, patchy))
    assert part.turnaround == pytest.approx(whole.turnaround, abs=0.15)
    assert part.late_start == pytest.approx(whole.late_start, abs=0.3)


def test_a_clinic_that_now_starts_on_time_is_set_up_so():
    rows = changed_on(on(-56), usual_export("hospital")[0], exported(HOSPITAL | {"late_start": [1, 1]})[0])
    clinic = learned(rows)
    assert all(series.session.extras.late_start < 2 for series in clinic.pattern)
    assert "late until Mon 4 Jan 2027, and 1 min since" in clinic.notes[0]


@pytest.mark.parametrize(
    "is_gone",
    [lambda row: row["Time"] >= "11:00", lambda row: "10:00" <= row["Time"] < "10:45"],
    ids=["end", "break"],
)
def test_an_open_book_whose_hours_were_cut(is_gone):
    def is_kept(row):
        ends = row | {"Time": world.clock(world.minutes(row["Time"]) + int(row["Slot (min)"]) - 1)}
        return not (
            is_of(row, "Dr Brandt", 1) and date_of(row) >= on(-63) and (is_gone(row) or is_gone(ends))
        )

    clinic = learned(list(filter(is_kept, open_book(HOSPITAL))))
    cut = next(each.session for each in clinic.pattern if each.session.day == 1)
    assert not any(
        cut.is_open_at(time) for time in range(540, 730, 10) if is_gone({"Time": world.clock(time)})
    )
    assert "1 session changed: Dr Brandt Tue 09:00 from 29 Dec 2026" in clinic.notes[0]


def test_places_that_were_added_for_a_month_are_gone_again():
    def is_kept(row):
        return not (is_of(row, "Dr Brandt") and row["Time"] >= "11:10") or on(-56) <= date_of(row) < on(-21)

    clinic = learned(list(filter(is_kept, exported(with_demand(HOSPITAL, 1.2) | {"weeks_away": 0})[0])))
    assert Counter(len(series.session.lines) for series in clinic.pattern) == {15: 4, 9: 2}


def test_a_place_on_the_first_tuesday_of_the_month():
    rows = exported(with_demand(HOSPITAL, 1.2) | {"weeks_away": 0})[0]
    rows = [
        row
        for row in rows
        if not (is_of(row, "Dr Brandt", 1) and row["Time"] == "12:00") or date_of(row).day <= 7
    ]
    diary = set_up_from(Workspace(), learned(rows)).diary
    assert [len(diary.on(on(days))[0].lines) for days in (1, 8, 15, 22, 29, 36)] == [15, 14, 14, 14, 14, 15]


def test_a_weekly_session_that_became_fortnightly():
    def is_kept(row):
        return not is_of(row, "Sam Reed") or date_of(row) < on(-77) or (date_of(row) - MONDAY).days // 7 % 2

    clinic = learned(list(filter(is_kept, exported(PHYSIO | {"weeks_away": 0})[0])))
    assert dates_of(clinic, "Sam Reed", 0, on(70), on(97)) == [on(77), on(91)]


def test_a_week_whose_bookings_were_all_cancelled_is_likely_leave():
    rows = exported(HOSPITAL | {"weeks_away": 0})[0]
    rows = [
        row | {"Status": "Cancelled"} if is_of(row, "Dr Sato") and MONDAY <= date_of(row) < on(7) else row
        for row in rows
    ]
    assert [(spell.clinician, spell.first, spell.last) for spell in learned(rows).leave] == [
        ("Dr Sato", on(2), on(4))
    ]


def test_someone_who_is_only_booked_on_the_day_is_not_away():
    rows = exported(with_demand(PHYSIO, 1.2) | {"weeks_away": 0})[0]
    duty = [
        row | {"Clinician": "Dr Duty", "Date booked": row["Date"]}
        for row in rows
        if is_of(row, "Sam Reed") and date_of(row) < MONDAY
    ]
    assert not [spell for spell in learned([*rows, *duty]).leave if spell.clinician == "Dr Duty"]


def test_overlapping_exports_that_were_pasted_together():
    rows = usual_export("hospital", 8, 12)[0]
    log = log_of([*rows, *rows[:400]])
    assert (
        week_of(Records(log).clinic) == in_order(HOSPITAL["sessions"])
        and "a copy of an earlier row" in log.notes[0]
    )


def test_hours_that_may_only_have_been_quiet_are_kept_and_named():
    rows = exported(with_demand(HOSPITAL, 1.2) | {"weeks_away": 0}, weeks=8)[0]
    clinic = learned(
        [
            row
            for row in rows
            if not (is_of(row, "Dr Brandt", 1) and row["Time"] >= "11:20" and date_of(row) >= on(-21))
        ]
    )
    assert clinic.places_a_week == 90 and "used to be: Dr Brandt Tue 11:20-12:10" in clinic.notes[0]


@pytest.mark.parametrize("seed", [106, 116, 326])
def test_a_quiet_spell_is_no_change_of_hours(seed):
    assert week_of(learned(usual_export("practice", 26, seed)[0])) == in_order(PRACTICE["sessions"])


def test_a_day_that_is_half_over_at_the_first_export_keeps_its_template(set_clock):
    set_clock(f"{MONDAY} 09:55")
    rows = usual_export("practice", 8)[0]
    first = next(row for row in rows if date_of(row) == MONDAY and row["Status"] == "Booked")
    seen = next(row for row in rows if row["Started"] and row["Time"] == first["Time"])
    begun = first | {name: seen[name] for name in ("Status", "Arrived", "Started", "Finished")}
    sessions = []
    for export in (rows, [begun if row is first else row for row in rows]):
        log = log_of(export)
        diary = with_clinic(None, Records(log).clinic, log.layout)[0].diary
        sessions.append(
            [
                (each.end, each.breaks, [(line.time, name_of(line)) for line in each.lines])
                for each in diary.on(MONDAY)
            ]
        )
    assert sessions[1] == sessions[0] and any(breaks for _, breaks, _ in sessions[1])
