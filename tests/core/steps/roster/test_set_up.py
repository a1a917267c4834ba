"""Setting a clinic up on one page, and changing it there later."""

from dataclasses import replace
from itertools import pairwise

import pytest

from core.clinic import Break
from core.clock import Dates
from core.errors import InputError
from core.roster.absence import Hours, Leave
from core.steps.roster import (
    ClinicianRow,
    HalfDay,
    RosterCell,
    VisitRow,
    candidates_for,
    given_to,
    outline_of,
    swapped,
    usual_session,
    with_added_hours_filled,
    with_outline,
    with_spell,
    with_usual_sessions,
    with_week_copied,
    workloads,
)
from core.workspace.edits.repeating import change_from_now_on
from tests.core.steps.roster.practice import MARCH, appointments, at, booked, practice, shown, turns
from tests.support import on


def changed(workspace, since=7, **rows):
    """Change the page: each keyword is a clinician with what differs in their row, or a part of the page."""
    outline = outline_of(workspace)
    people = tuple(replace(row, **rows.pop(row.name, {})) for row in outline.clinicians)
    return with_outline(workspace, replace(outline, **{"clinicians": people, **rows}), on(since))


@pytest.mark.parametrize("lengths", [(30, 15, 10), (12,), (45, 20), (7.5, 60, 25, 10)])
def test_a_template_has_whole_slots_clear_of_the_break_and_nearly_fills_its_hours(lengths):
    workspace = practice(visit_types=tuple(VisitRow(f"V{k}", minutes) for k, minutes in enumerate(lengths)))
    session = at(workspace, "Ash", 0)
    slots = [(place.time, place.time + workspace.slot_of(place)) for place in session.lines]
    stretches = sorted([*slots, (645, 660)])
    assert all(earlier[1] <= later[0] for earlier, later in pairwise(stretches))
    assert stretches[0][0] == 540 and stretches[-1][1] <= 750 and len(session.mix) == len(lengths)
    assert all(workspace.slot_of(place) >= workspace.visit_type(place.type).mean for place in session.lines)
    assert 0.85 <= sum(end - start for start, end in slots) / 195 <= 0.96


def test_the_page_reads_back_as_it_was_filled_in_and_saving_it_changes_nothing():
    workspace = practice(holidays="NL")
    outline = outline_of(workspace)
    assert [(row.name, row.turns, row.room) for row in outline.clinicians][2] == ("Cole", turns(3, 6, 8), "3")
    assert with_outline(workspace, outline, on(3)).workspace == workspace
    assert "New" not in at(workspace, "Cole", 3).mix and at(workspace, "Ash", 28) is None  # Easter Monday


def test_changes_hold_from_their_date_and_move_no_patient():
    before = booked(booked(practice(), "Ann", "Ash", 14), "Bob", "Ash", 15)
    morning = HalfDay(Hours(600, 780), Break(690, 10))
    change = changed(before, Ash={"turns": turns(0, 1, 8)}, morning=morning)
    after = change.workspace
    assert appointments(after) == appointments(before) and not after.diary.needing_a_time
    assert (change.added, change.ended, change.booked_dates, change.uncovered) == (1, 2, 1, 1)
    assert shown(after, [on(day) for day in range(7)]) == shown(before, [on(day) for day in range(7)])
    assert [at(after, "Ash", day) and at(after, "Ash", day).hours for day in (7, 8, 11)] == [
        (600, 780),
        None,
        (600, 780),
    ]
    assert at(after, "Birch", 7).lines[0].time == 600


def test_a_new_length_lays_templates_out_again_but_for_those_that_were_refined():
    workspace = practice()
    session = at(workspace, "Ash", 0)
    refined = change_from_now_on(workspace.diary, replace(session, lines=session.lines[:4])).diary
    visits = tuple(replace(row, minutes=20) for row in outline_of(workspace).visit_types)
    change = changed(replace(workspace, diary=refined), visit_types=visits)
    assert change.own_templates == 1 and len(at(change.workspace, "Ash", 7).lines) == 4
    times = [place.time for place in at(change.workspace, "Birch", 7).lines]
    assert times == [540, 560, 580, 600, 620, 660, 680, 700, 720]


def test_names_can_change_and_someone_who_has_worked_stays_listed():
    workspace = booked(practice(), "Ann", "Ash", 0)
    outline = outline_of(workspace)
    people = (
        replace(outline.clinicians[0], name="Dr Ash"),
        outline.clinicians[2],
        ClinicianRow("Dale", turns(9)),
    )
    change = with_outline(workspace, replace(outline, clinicians=people), on(7))
    assert appointments(change.workspace)["Ann"][1] == "Dr Ash" and change.still_listed == ("Birch",)
    assert at(change.workspace, "Birch", 7) is None and at(change.workspace, "Dale", 11, morning=False).places


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"clinicians": ()}, "at least one clinician"),
        ({"clinicians": (ClinicianRow("Ash"), ClinicianRow("ash"))}, "already a clinician"),
        ({"visit_types": (VisitRow("Long", 400),)}, "short enough"),
        ({"morning": HalfDay(Hours(540, 840))}, "morning must end"),
    ],
)
def test_a_page_that_cannot_be_a_clinic_says_why(changes, message):
    with pytest.raises(InputError, match=message):
        practice(**changes)


def test_a_new_session_is_like_the_clinicians_own_and_never_empty():
    workspace = practice(clinicians=(ClinicianRow("Ash", turns(0), room="1"), ClinicianRow("Locum")))
    usual = usual_session(workspace, "Ash", on(3), morning=True)
    assert (usual.hours, usual.room, usual.lines) == ((540, 750), "1", at(workspace, "Ash", 0).lines)
    others = [usual_session(workspace, name, on(3), morning=False) for name in ("Ash", "Locum")]
    assert [(each.hours, len(each.places) > 8) for each in others] == [((810, 1020), True)] * 2


def test_hours_are_due_by_the_contract_or_else_by_the_usual_week():
    totals = workloads(practice(), MARCH)
    # March 2027 has five Mondays, Tuesdays and Wednesdays, and four of each other day.
    assert (totals["Ash"].worked.sessions, totals["Ash"].worked.hours, totals["Ash"].due) == (19, 66.5, 66.5)
    assert (totals["Birch"].worked.hours, totals["Birch"].due) == (66.5, 66.5 * 21 / 14)


def test_a_change_from_a_later_date_leaves_the_hours_due_before_it_and_shows_on_the_page():
    before = practice()
    after = changed(
        before, since=35, afternoon=HalfDay(Hours(810, 1080)), Birch={"turns": turns(0, 5)}
    ).workspace
    assert workloads(after, MARCH) == workloads(before, MARCH)
    assert workloads(after, Dates(on(42), on(48)))["Birch"].due == pytest.approx(21)
    assert outline_of(after).clinicians[1].turns == turns(0, 5)
    again = changed(after, since=0, Birch={"turns": turns(0, 5, 8)}).workspace
    assert all(at(again, "Birch", day) for day in (4, 32, 39))  # once each, before its end and after it


def test_a_template_that_is_made_longer_gains_places_once():
    workspace = practice()
    session = at(workspace, "Ash", 1)
    longer = with_added_hours_filled(workspace, session, replace(session, end=870))
    assert (
        longer.template[:12] == session.template
        and 750 == longer.template[12].time < longer.template[-1].time < 870
    )
    shorter = replace(longer, end=750)
    assert with_added_hours_filled(workspace, shorter, longer).template == longer.template


def test_dates_and_weekdays_keep_their_own_hours_rooms_and_cover():
    before = with_spell(practice(), Leave("Ash", on(15), on(15)))
    before = given_to(before, [at(before, "Ash", 15)], "Locum")
    own = replace(at(before, "Ash", 14, morning=False), end=900), at(before, "Birch", 14).moved(on(14), 600)
    diary = change_from_now_on(before.diary.with_sessions(own), replace(at(before, "Ash", 3), room="4")).diary
    halves = {"morning": HalfDay(Hours(510, 750)), "afternoon": HalfDay(Hours(795, 1020))}
    after = changed(
        replace(before, diary=diary), Ash={"room": "5", "turns": turns(0, 1, 6)}, **halves
    ).workspace
    kept = at(after, "Ash", 14, morning=False), at(after, "Birch", 14)
    assert [(each.hours, each.template) for each in kept] == [(each.hours, each.template) for each in own]
    assert [at(after, "Ash", day).room for day in (21, 24)] == ["5", "4"] and at(
        after, "Locum", 15
    ).covering_for == "Ash"


def test_a_week_in_which_the_hours_change_still_owes_just_the_contract():
    after = changed(practice(), since=9, morning=HalfDay(Hours(480, 750))).workspace
    assert workloads(after, Dates(on(7), on(13)))["Birch"].due == pytest.approx(21)


def test_someone_who_leaves_takes_no_more_patients_owes_no_hours_and_can_come_back():
    before = booked(practice(), "Ann", "Birch", 16)
    outline = outline_of(before)
    after = with_outline(before, replace(outline, clinicians=outline.clinicians[::2]), on(7)).workspace
    assert at(after, "Birch", 16).status == "needs_cover" and appointments(after) == appointments(before)
    assert [each.name for each in candidates_for(after, [at(after, "Ash", 15)])] == ["Cole"]
    assert (
        workloads(after, Dates(on(35), on(60)))["Birch"].due == 0 and len(outline_of(after).clinicians) == 2
    )
    rows = *outline_of(after).clinicians, ClinicianRow("Birch", turns(9))
    back = with_outline(after, replace(outline, clinicians=rows), on(21)).workspace
    assert at(back, "Birch", 25, morning=False) and back.clinician("Birch").left_on is None


def without(workspace, name, since):
    rows = tuple(row for row in outline_of(workspace).clinicians if row.name != name)
    return changed(workspace, since, clinicians=rows).workspace


def test_someone_who_is_due_to_leave_keeps_their_last_sessions_through_later_changes():
    leaving = without(booked(practice(), "Ann", "Birch", 16), "Birch", since=21)
    assert changed(leaving, since=0).workspace == leaving
    later = changed(leaving, since=0, morning=HalfDay(Hours(540, 780))).workspace
    assert [at(later, "Birch", day) and at(later, "Birch", day).end for day in (7, 16, 21)] == [
        780,
        780,
        None,
    ]
    copied = with_week_copied(later, Dates(on(14), on(20)), ["Birch"], times=2)
    assert not copied.added


@pytest.mark.parametrize("how", ["cover", "swap"])
def test_what_a_leaver_took_over_needs_cover_whatever_else_changes(how):
    before = practice()
    if how == "cover":
        before = with_spell(booked(before, "Ann", "Ash", 15), Leave("Ash", on(15), on(15)))
        before = given_to(before, [at(before, "Ash", 15)], "Birch")
    else:
        before = swapped(before, at(before, "Ash", 15), at(before, "Birch", 16))
        before = with_spell(before, Leave("Ash", on(15), on(15)))
    after = without(before, "Birch", since=14)
    assert at(after, "Birch", 15).status == "needs_cover"
    later = changed(after, since=0, morning=HalfDay(Hours(540, 780))).workspace
    assert at(later, "Birch", 15).status == "needs_cover" and appointments(later) == appointments(before)


def test_a_leavers_one_off_sessions_are_counted_and_their_limits_outlast_a_return():
    before, _ = with_usual_sessions(practice(), [RosterCell("Cole", on(14), True)])
    change = changed(before, clinicians=outline_of(before).clinicians[:2])
    assert change.deleted == 1
    rows = *outline_of(change.workspace).clinicians, ClinicianRow("Cole", turns(3))
    back = changed(change.workspace, clinicians=rows).workspace
    assert back.clinician("Cole").does_not_see == ("New",) and "New" not in at(back, "Cole", 15, False).mix
