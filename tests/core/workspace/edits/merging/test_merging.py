from dataclasses import replace

import pytest
from hypothesis import given

from core.clinic import Break
from core.people import Clinician, VisitType
from core.roster.absence import Leave
from core.steps.fill import book, offer_at
from core.steps.sync import import_listing
from core.workspace.edits import dated, repeating
from core.workspace.edits.clinicians import set_clinicians
from core.workspace.edits.merging import merge, with_only_this_edit
from core.workspace.edits.visit_types import set_visit_types
from core.workspace.lines import Booking, Place
from core.workspace.list_rows import Listing, ListRow
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from core.workspace.showing import with_session
from core.workspace.workspace import View
from tests.strategies import workspaces
from tests.support import clinic, on

WEEKLY = PatternSession(DatedSession("p", "Doctor", on(0), 480, 600, lines=(Place(type="Visit"),) * 6))
BASE = clinic(pattern=[WEEKLY], clinicians=(Clinician("Doctor"), Clinician("Nurse")))


def booking(workspace, name, time, day=7, kind="Visit"):
    caller = Booking(name=name, type=kind)
    return book(workspace, caller, offer_at(workspace, caller, on(day), "", time))


def told(workspace):
    sessions = workspace.diary.sessions
    return {each.name: (session.clinician, each.time) for session in sessions for each in session.bookings}


def waiting(workspace):
    return [each.booking.name for each in workspace.diary.needing_a_time]


def with_diary(workspace, diary):
    return replace(workspace, diary=diary)


def from_now_on(workspace, **changes):
    changed = replace(workspace.diary.on(on(0))[0], **changes)
    return with_diary(
        workspace, repeating.change_from_now_on(workspace.diary.with_sessions([changed]), changed).diary
    )


@given(workspaces(), workspaces())
def test_a_change_on_only_one_side_is_taken_whole(base, changed):
    changed = replace(changed, view=View(base.view.date, base.view.session_id))
    for mine, theirs in ((changed, base), (base, changed)):
        assert merge(base, mine, theirs) == (changed, ())


def test_two_bookings_in_one_session_take_two_places():
    merged, conflicts = merge(BASE, booking(BASE, "Ann", 540), booking(BASE, "Bob", 480))
    assert told(merged) == {"Bob": ("Doctor", 480), "Ann": ("Doctor", 540)} and not conflicts
    assert len(merged.diary.on(on(7))[0].lines) == 6


@pytest.mark.parametrize("time", [480, 485])
def test_the_desk_that_saved_first_keeps_a_time(time):
    merged, (conflict,) = merge(BASE, booking(BASE, "Ann", time), booking(BASE, "Bob", 480))
    assert told(merged) == {"Bob": ("Doctor", 480)} and waiting(merged) == ["Ann"]
    assert "Ann" in str(conflict) and "Bob" in str(conflict) and len(merged.diary.on(on(7))[0].lines) == 6


@pytest.mark.parametrize("day", [7, 8])
def test_the_same_import_at_both_desks_doubles_nobody(day):
    def imported():
        rows = (
            ListRow(Booking(name=name, type="Visit", time=time), on(day), "Doctor")
            for name, time in (("A", 480), ("B", 500))
        )
        return import_listing(BASE, Listing(tuple(rows))).workspace

    merged, conflicts = merge(BASE, imported(), theirs := imported())
    assert merged.diary == theirs.diary and not conflicts


def test_a_booking_follows_a_renaming_and_a_new_series():
    mine = set_clinicians(from_now_on(BASE, room="Blue"), [Clinician("Dr Ash"), Clinician("Nurse")])
    mine = set_visit_types(mine, [VisitType("Review")])
    for sides in ((mine, booking(BASE, "Bob", 480)), (booking(BASE, "Bob", 480), mine)):
        merged, conflicts = merge(BASE, *sides)
        (session,) = merged.diary.on(on(7))
        assert told(merged) == {"Bob": ("Dr Ash", 480)} and not conflicts
        assert (session.room, session.mix, merged.visit_types) == ("Blue", {"Review": 6}, mine.visit_types)


def test_a_series_that_both_replaced_runs_once():
    merged, conflicts = merge(BASE, from_now_on(BASE, room="Mine"), from_now_on(BASE, room="Theirs"))
    assert [each.room for each in merged.diary.on(on(14))] == ["Mine"] and conflicts[0].overrules


def test_a_booking_in_a_deleted_session_is_listed_and_comes_back_with_it():
    deleted = with_diary(BASE, dated.delete_dates(BASE.diary, BASE.diary.on(on(7))))
    merged, conflicts = merge(BASE, deleted, booking(BASE, "Bob", 480))
    assert waiting(merged) == ["Bob"] and conflicts and not merged.diary.on(on(7))
    undone, _ = merge(deleted, BASE, merged)
    assert told(undone) == {"Bob": ("Doctor", 480)} and not waiting(undone)


def test_a_booking_under_the_other_desks_leave_is_a_conflict():
    away = with_diary(
        BASE, replace(BASE.diary, absences=BASE.diary.absences.with_leave([Leave("", on(7), on(7))]))
    )
    merged, (conflict,) = merge(BASE, booking(BASE, "Ann", 480), away)
    assert waiting(merged) == ["Ann"] and "leave" in conflict.cause


def test_one_edit_brings_along_only_what_it_needs():
    before = replace(from_now_on(BASE, room="Blue"), visit_types=(VisitType("Visit", 20), VisitType("New")))
    extra = [DatedSession(str(day), "Nurse", on(day)) for day in (2, 3)]
    before = with_diary(before, before.diary.with_sessions(extra))
    saved, brought_along = with_only_this_edit(BASE, before, booking(before, "Ann", 480, day=2, kind="New"))
    assert told(saved) == {"Ann": ("Nurse", 480)} and not brought_along
    assert saved.diary.pattern == BASE.diary.pattern and not saved.diary.on(on(3))
    assert saved.visit_types == (VisitType("Visit"), VisitType("New"))
    saved, brought_along = with_only_this_edit(BASE, before, booking(before, "Ann", 480))
    assert told(saved) == {"Ann": ("Doctor", 480)} and len(saved.diary.on(on(7))) == 1
    assert not saved.diary.on(on(2)) and "Doctor" in brought_along


def test_rebooking_a_patient_does_not_save_the_deletion_of_their_session():
    saved = booking(booking(BASE, "Ann", 480), "Bob", 540)
    before = with_diary(saved, dated.delete_dates(saved.diary, saved.diary.sessions))
    ann = before.diary.unplaced[0].booking
    after = book(before, ann, offer_at(before, ann, on(14), "", 500))
    written, brought_along = with_only_this_edit(saved, before, after)
    assert told(written) == {"Ann": ("Doctor", 500), "Bob": ("Doctor", 540)} and not brought_along
    assert waiting(merge(written, after, written).workspace) == ["Bob"]


def test_a_new_break_is_a_conflict_that_moves_nobody():
    (session,) = BASE.diary.on(on(7))
    resting = with_session(BASE, replace(session, extras=replace(session.extras, breaks=(Break(540, 15),))))
    merged, (conflict,) = merge(BASE, resting, booking(BASE, "Bob", 540))
    assert told(merged) == {"Bob": ("Doctor", 540)} and "break" in conflict.cause
    assert not merged.diary.on(on(7))[0].breaks  # or the session could not be planned


def test_a_booking_does_not_save_a_renaming():
    before = set_clinicians(BASE, [Clinician("Dr Ash"), Clinician("Nurse")])
    saved, _ = with_only_this_edit(BASE, before, after := booking(before, "Ann", 480))
    assert told(saved) == {"Ann": ("Doctor", 480)} and saved.clinicians == BASE.clinicians
    assert told(merge(saved, after, booking(saved, "Bob", 540)).workspace)["Bob"] == ("Dr Ash", 540)


def test_another_desks_change_of_aim_is_taken_in():
    theirs = replace(BASE, own_priorities=False)
    assert not merge(BASE, booking(BASE, "Ada", 480), theirs).workspace.own_priorities
