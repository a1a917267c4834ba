"""What an export says of whole sessions, of visits that took place, and of a session's mode."""

from dataclasses import replace

import pytest

from core.people import Clinician
from core.roster.absence import DayPart, Leave
from core.workspace.edits.dated import delete_dates
from core.workspace.lines import Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import Mode, Status
from tests.core.steps.sync.desk import Desk, weekly
from tests.support import MONDAY, on

MORNING = "09:00,Ida Quill", "09:30,Omar Tarn", "10:45,Gus Pell"
NEXT_WEEK = f"09:00,Eve Marsh,,,,{on(7)}"
QUARTERS = [f"{9 + k // 4:02}:{k % 4 * 15:02}" for k in range(8)]
CLINICS = {"open book": [weekly()], "template": [weekly(*QUARTERS)], "no pattern": []}


def marked(status, rows=MORNING):
    return [f"{row},,,,,{status}" for row in rows]


def set_status(desk, status):
    (session,) = desk.workspace.diary.listed_on(MONDAY)
    diary = desk.workspace.diary.with_sessions([replace(session, status=status)])
    desk.keep(replace(desk.workspace, diary=diary))


def statuses(desk):
    return [session.status for session in desk.workspace.diary.listed_on(MONDAY)]


@pytest.mark.parametrize("words", ["Cancelled by Hospital", "Hospital cancelled", "Clinic cancelled"])
@pytest.mark.parametrize("clinic", CLINICS)
def test_a_session_that_the_clinic_cancelled_is_closed_until_it_has_patients_again(clinic, words):
    desk = Desk(*CLINICS[clinic])
    desk.bring(*MORNING, NEXT_WEEK)
    imported = desk.bring(*marked(words), NEXT_WEEK)
    assert statuses(desk) == [Status.CANCELLED] and not desk.offered() and not desk.offered(squeezed=True)
    assert any("the clinic has cancelled" in note for note in imported.notes) and not desk.to_enter
    desk.bring(MORNING[0], *marked(words, MORNING[1:]), NEXT_WEEK)
    assert statuses(desk) == [Status.OPEN] and desk.roster() == ["09:00 Ida Quill"] and desk.offered()


def test_patients_own_cancellations_leave_the_session_open_with_a_note():
    desk = Desk(weekly())
    imported = desk.bring(*marked("Cancelled by Patient"), NEXT_WEEK)
    assert statuses(desk) == [Status.OPEN] and "09:00" in desk.offered()
    assert any("Every booking is cancelled" in note for note in imported.notes)


def test_someone_booked_here_in_a_cancelled_session_needs_a_new_time():
    desk = Desk(weekly())
    desk.bring(*MORNING, NEXT_WEEK)
    desk.book("Cal Wren", "10:00")
    desk.bring(*marked("Cancelled by Hospital"), NEXT_WEEK)
    assert desk.waiting == ["Cal Wren"]


def test_a_session_that_the_user_opens_again_stays_open():
    desk = Desk(weekly())
    desk.bring(*marked("Cancelled by Hospital"), NEXT_WEEK)
    set_status(desk, Status.OPEN)
    desk.bring(*marked("Cancelled by Hospital"), NEXT_WEEK)
    assert statuses(desk) == [Status.OPEN] and desk.offered()


@pytest.mark.parametrize("cause", ["leave", "cancelled", "deleted"])
def test_a_patient_who_attended_all_the_same_needs_no_new_time(cause, set_clock):
    desk = Desk(weekly())
    desk.bring(*MORNING, NEXT_WEEK)
    diary, (session,) = desk.workspace.diary, desk.sessions()
    if cause == "leave":
        leave = Leave("Dr Ash", MONDAY, MONDAY, entered=on(-1))
        diary = replace(diary, absences=diary.absences.with_leave([leave]))
    elif cause == "cancelled":
        diary = diary.with_sessions([replace(session, status=Status.CANCELLED)])
    else:
        diary = delete_dates(diary, [session])
    desk.keep(replace(desk.workspace, diary=diary))
    assert len(desk.workspace.diary.in_doubt) == 3
    set_clock("2027-03-02 09:00")
    desk.bring(*marked("Attended", MORNING[:2]), MORNING[2], NEXT_WEEK)
    assert desk.waiting == ["Gus Pell"]
    if cause == "cancelled":  # only once everyone was seen has it gone ahead after all
        assert statuses(desk) == [Status.CANCELLED]
        desk.bring(*marked("Attended"), NEXT_WEEK)
        assert statuses(desk) == [Status.OPEN] and not desk.waiting and len(desk.roster()) == 3


@pytest.mark.parametrize(
    ("series", "mode"),
    [
        (weekly(), Mode.OPEN_BOOK),
        (weekly(*QUARTERS), Mode.TEMPLATE),
        (weekly(mode_is_chosen=True), Mode.FLOATING),
    ],
)
def test_an_import_decides_the_mode_unless_the_user_has(series, mode):
    desk = Desk(series)
    desk.bring(*MORNING)
    assert desk.sessions()[0].mode is desk.sessions(on(14))[0].mode is mode


def test_an_open_book_keeps_its_places_through_moves_and_lost_times():
    desk = Desk(weekly())
    desk.bring(*MORNING)
    desk.book("Cal Wren", "10:00")
    desk.bring("10:00,Ida Quill", *MORNING[1:])
    assert desk.waiting == ["Cal Wren"] and len(desk.sessions()[0].lines) == 8


def test_someone_booked_here_keeps_their_whole_slot_over_the_empty_slots_of_an_export():
    desk = Desk(weekly())
    desk.book("Cal Wren", "09:10", "New")
    desk.bring(*(f"{time},-,,,,,Free" for time in QUARTERS[:4]), MORNING[2])
    assert desk.offered() == ["09:45"]


def test_patients_who_are_given_their_times_back_keep_them_through_the_old_cancellations():
    desk = Desk(weekly())
    desk.bring(*MORNING, NEXT_WEEK)
    set_status(desk, Status.CANCELLED)
    desk.bring(*marked("Cancelled by Hospital"), NEXT_WEEK)
    assert len(desk.waiting) == 3
    set_status(desk, Status.OPEN)
    desk.bring(*marked("Cancelled by Hospital"), NEXT_WEEK)
    assert statuses(desk) == [Status.OPEN] and len(desk.roster()) == len(desk.to_enter) == 3


@pytest.mark.parametrize(("who", "waiting"), [("Dr Ash", 0), ("", 3)])
def test_a_session_that_needs_cover_outlasts_its_clinicians_leave_but_not_a_closure(who, waiting):
    desk = Desk(weekly())
    desk.bring(*MORNING)
    set_status(desk, Status.NEEDS_COVER)
    diary = desk.workspace.diary
    absences = diary.absences.with_leave([Leave(who, MONDAY, MONDAY)])
    desk.keep(replace(desk.workspace, diary=replace(diary, absences=absences)))
    assert len(desk.waiting) == waiting and len(desk.roster()) == 3 - waiting


@pytest.mark.parametrize(("status", "waiting"), [(Status.NEEDS_COVER, 0), (Status.CANCELLED, 2)])
def test_the_status_of_a_half_day_is_the_whole_sessions(status, waiting):
    desk = Desk(PatternSession(replace(weekly().session, end=1020)))
    desk.bring(MORNING[0], "15:00,Gus Pell")
    diary = desk.workspace.diary
    absences = diary.absences.with_leave([Leave("Dr Ash", MONDAY, MONDAY, DayPart.AFTERNOON)])
    desk.keep(replace(desk.workspace, diary=replace(diary, absences=absences)))
    set_status(desk, status)
    assert len(desk.waiting) == waiting and not desk.workspace.diary.unplaced
    set_status(desk, Status.OPEN)
    assert desk.waiting == ["Gus Pell"] and desk.hours() == ["Dr Ash 09:00-13:00"]


def test_a_class_has_the_seats_of_its_template_though_fewer_are_booked():
    seats = (Place(type="New", time=540),) * 5
    desk = Desk(PatternSession(weekly().session.with_template(seats)))
    desk.bring(*(f"09:00,Pat {name},30,New" for name in "ABC"), seen={"New": "together"})
    assert desk.workspace.visit_type("New").seats == 5 and len(desk.sessions()[0].places) == 2


@pytest.mark.parametrize("empty_slots", [(), ("10:00,-,,,,,Free",)])
@pytest.mark.parametrize("is_away", [False, True])
@pytest.mark.parametrize("were_imported", [False, True])
def test_cover_that_was_arranged_here_stands_until_an_export_has_it(were_imported, is_away, empty_slots):
    desk = Desk(weekly())
    desk.keep(replace(desk.workspace, clinicians=(*desk.workspace.clinicians, Clinician("Dr Yew"))))
    if were_imported:
        desk.bring(*MORNING, NEXT_WEEK)
    else:
        for row in MORNING:
            desk.book(*reversed(row.split(",")))
    diary = desk.workspace.diary.with_sessions([replace(desk.sessions()[0], clinician="Dr Yew")])
    leave = [Leave("Dr Ash", MONDAY, MONDAY)] if is_away else []
    desk.keep(replace(desk.workspace, diary=replace(diary, absences=diary.absences.with_leave(leave))))
    desk.bring(*MORNING, *empty_slots, NEXT_WEEK)
    assert desk.hours() == ["Dr Yew 09:00-11:00"] and len(desk.roster()) == 3 and not desk.waiting
    assert [change.split()[0] for change in desk.to_enter] == ["moved"] * 3
    everyone = (*MORNING, "10:15,Bea Lorne")
    desk.bring(*everyone, *empty_slots, NEXT_WEEK)
    assert desk.hours() == ["Dr Yew 09:00-11:00"] and len(desk.roster()) == len(desk.to_enter) == 4
    desk.bring(*(f"{row},,,Dr Yew" for row in everyone), NEXT_WEEK)
    assert desk.hours() == ["Dr Yew 09:00-11:00"] and not desk.to_enter


def test_half_a_day_that_the_clinic_has_cancelled_is_pointed_out():
    desk = Desk(PatternSession(replace(weekly().session, end=1020)))
    imported = desk.bring(*marked("Cancelled by Hospital"), "15:00,Eve Marsh")
    assert statuses(desk) == [Status.OPEN]
    assert any("the morning of Mon 1 Mar 2027, Dr Ash" in note for note in imported.notes)


def test_a_session_that_the_clinic_has_cut_short_is_pointed_out():
    imported = Desk(weekly()).bring(MORNING[0], *marked("Cancelled by Hospital", MORNING[1:]))
    assert any("Dr Ash, from 09:30" in note for note in imported.notes)


@pytest.mark.parametrize(("words", "owed"), [("Cancelled by patient", 2), ("Cancelled", 3)])
def test_a_displaced_patient_who_cancels_is_owed_no_time(words, owed):
    desk = Desk(weekly())
    desk.bring(*MORNING)
    set_status(desk, Status.CANCELLED)
    desk.bring(*marked(words, MORNING[:1]), *MORNING[1:])
    assert len(desk.waiting) == owed
    set_status(desk, Status.OPEN)
    assert len(desk.roster()) == owed


def test_deleting_todays_session_leaves_alone_those_who_were_seen(set_clock):
    desk = Desk(weekly())
    set_clock("2027-03-01 09:20")
    desk.bring(*marked("Attended", MORNING[:1]), *MORNING[1:])
    desk.keep(replace(desk.workspace, diary=delete_dates(desk.workspace.diary, desk.sessions())))
    assert desk.waiting == ["Omar Tarn", "Gus Pell"] and len(desk.to_enter) == 2
