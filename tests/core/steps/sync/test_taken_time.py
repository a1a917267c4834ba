"""Long visits, blocked time, leave, empty slots, sites and classes."""

import pytest

from core.clinic import Break
from core.errors import Ambiguous
from core.session.plan import plan_session
from core.steps.sync import day_sheets
from core.workspace.extras import Arrivals, Extras
from core.workspace.lines import Place
from core.workspace.solver_inputs import solver_patient, solver_session
from tests.core.steps.sync.desk import Desk, weekly
from tests.support import on

IDA, GUS = "09:00,Ida Quill", "10:45,Gus Pell"
QUARTERS = [f"{9 + k // 4:02}:{k % 4 * 15:02}" for k in range(8)]
BUSY = Extras(breaks=(Break(630, 10),), held=(600,), walk_ins=Arrivals(0.5), turnaround=1)
CLINICS = {"one-off": (), "pattern": [weekly()], "timed": [weekly(*QUARTERS)], "busy": [weekly(extras=BUSY)]}


@pytest.mark.parametrize("clinic", CLINICS)
@pytest.mark.parametrize("row", ["09:30,Omar Tarn,60", "09:30,Team meeting,60,-", "09:30,-,60,-,,,Blocked"])
def test_no_offer_overlaps_an_hour_that_is_taken_and_it_comes_back_when_freed(clinic, row):
    desk = Desk(*CLINICS[clinic])
    desk.bring(IDA, row, GUS)
    times = desk.offered()
    assert "09:15" in times and set(times) <= {"09:15", "10:30"}
    assert set(desk.offered(squeezed=True)) <= {"09:00", "09:15", "10:30", "10:45"} and not desk.offered(
        "New"
    )
    assert len(desk.sessions()[0].lines) <= 5
    assert plan_session(solver_session(desk.workspace, desk.sessions()[0])).overtime < 25
    desk.bring(IDA, GUS)
    assert any("09:30" <= time < "10:15" for time in desk.offered())
    (session,) = desk.sessions()
    closed = len(session.breaks) + len(session.held)  # each takes one of the eight quarter hours
    assert len(session.lines) == (8 - closed if CLINICS[clinic] else 2)


def test_a_long_visit_is_planned_exported_and_moved_with_its_own_length(desk):
    desk.bring(IDA, "09:15,Omar Tarn,60", "11:30,Gus Pell")
    assert solver_patient(desk.workspace, desk.entry("Omar Tarn").booking).length.mean == 48
    (sheet,) = day_sheets(desk.workspace, desk.sessions())
    assert [sheet.end_of(each) - each.time for each in sheet.appointments] == [15, 60, 15]
    assert (
        desk.move("Omar Tarn", "10:45").option.kind
        == "squeeze"
        != desk.move("Omar Tarn", "10:30").option.kind
    )
    assert max(desk.offered()) <= "10:15"


def test_a_session_grows_to_hold_its_patients():
    desk = Desk(weekly())
    desk.bring("08:45,Ida Quill", "10:45,Gus Pell")
    desk.bring("08:45,Ida Quill", "10:45,Gus Pell,45")
    assert desk.hours() == ["Dr Ash 08:45-11:30"]


def test_leave_comes_and_goes_with_the_export_and_covers_no_other_dates():
    desk = Desk(weekly())
    desk.bring(f"09:00,Eve Marsh,,,Dr Yew,{on(8)}")
    desk.book("Cal Wren", "09:30", date=on(7))
    later = f"09:00,Rex Varn,,,Dr Yew,{on(6)}"
    imported = desk.bring(IDA, later, f"00:00,Annual leave,{5 * 1440},-,,{on(6)}")
    (spell,) = desk.workspace.diary.absences.leave
    assert (spell.first, spell.last, spell.note) == (on(6), on(10), "Annual leave")
    assert (
        len(imported.conflicts) == 1
        and desk.waiting == ["Cal Wren"]
        and desk.roster(on(8)) == ["09:00 Eve Marsh"]
    )
    desk.bring(IDA, later, f"09:00,Dot Fenn,,,,{on(7)}")
    assert desk.roster(on(7)) == ["09:00 Dot Fenn", "09:30 Cal Wren"] and not desk.waiting


def test_half_a_days_leave_and_a_meeting_for_everyone_are_blocked_time():
    desk = Desk(weekly())
    desk.bring(
        "09:00,Study leave,60,-",
        GUS,
        "09:00,Eve Marsh,,,Dr Yew",
        "10:45,Rex Varn,,,Dr Yew",
        "10:00,Staff meeting,30,-,-",
    )
    assert [session.breaks for session in desk.sessions()] == [[Break(540, 90)], [Break(600, 30)]]
    assert not desk.workspace.diary.absences.leave


@pytest.mark.parametrize("pattern", [(), [weekly()]])
def test_an_empty_slot_is_a_free_place(pattern):
    desk, rows = Desk(*pattern), ["Date,Time,Patient", *(f"{on(0)},09:{k}0,{{}}" for k in range(6))]
    text = "\n".join(rows).format("Ida Quill", "", "Free", "Lunch", "", "")
    desk.read(text)
    assert [line.time for line in desk.sessions()[0].lines if isinstance(line, Place)] == [550, 560, 580, 590]
    assert desk.offered()[:2] == ["09:10", "09:40"]
    desk.book("Cal Wren", "09:10")
    desk.read(text)
    assert [line.time for line in desk.sessions()[0].lines if isinstance(line, Place)] == [580, 590]


def test_a_booking_without_a_name_is_no_free_place(desk):
    text = f"Date,Time,Type\n{on(0)},09:00,Review\n{on(0)},09:30,Review"
    desk.read(text)
    assert desk.offered() == ["09:15"]
    desk.book("Cal Wren", "09:15")
    assert not desk.read(f"{text}\n{on(0)},09:15,Review").changes and not desk.to_enter


@pytest.mark.parametrize("pattern", [(), [weekly()]])
def test_two_sites_are_two_sessions_and_one_sites_export_leaves_the_other_alone(pattern):
    desk = Desk(*pattern)
    north = f"{IDA},,,,,,,North", "09:15,Omar Tarn,,,,,,,Video call", "09:30,Bea Lorne,,,,,,,North"
    desk.bring(*north, f"{GUS},,,,,,,South", "09:00,Eve Marsh,,,Dr Yew,,,,North")
    assert desk.hours() == ["Dr Ash 09:00-09:45", "Dr Yew 09:00-09:15", "Dr Ash 10:45-11:00"]
    assert [session.site for session in desk.sessions()] == ["North", "North", "South"] and not desk.offered()
    assert not desk.bring(*north).changes


def crowd(kind, count=6, minutes=60, time="09:00"):
    return [f"{time},Pat {time[1]}{name},{minutes},{kind}" for name in "ABCDEFGH"[:count]]


@pytest.mark.parametrize("floats", [False, True])
def test_a_class_is_one_visit_with_seats(floats):
    desk = Desk(weekly(extras=Extras(turnaround=2), mode_is_chosen=floats))
    desk.bring(*crowd("Back class"), "10:15,Ida Quill")
    plan = plan_session(solver_session(desk.workspace, desk.sessions()[0]))
    assert plan.mean_wait < 6 or not floats  # in slots, the next place is at the class's very end
    assert max(plan.waits[:6]) < 0.1 and not desk.offered("Back class")
    assert all(time >= "10:00" for time in desk.offered() + desk.offered(squeezed=True))
    desk.cancel("Pat 9A")
    assert desk.offered("Back class") == ["09:00"]
    assert [place.time for place in desk.sessions()[0].places if place.type == "Back class"] == [540]
    assert desk.book("Cal Wren", "09:00", "Back class").effect == "Takes a seat in a class"
    assert desk.sessions()[0].full_mix["Back class"] == 6
    assert not desk.bring(*crowd("Back class"), "10:15,Ida Quill").conflicts and len(desk.roster()) == 7


def test_a_block_booking_is_a_queue_and_a_doubt_is_a_question(desk):
    desk.bring(*crowd("Review", 4, 15), *crowd("Review", 4, 15, "10:00"), *crowd("New", 2, 30, "11:00"))
    assert {kind.seats for kind in desk.workspace.visit_types} == {1}
    rows = *crowd("Knee school", 4), *crowd("Knee school", 4, time="10:00")
    with pytest.raises(Ambiguous, match="together, or one after another"):
        Desk().bring(*rows)
    for way, seats, minutes in (("together", 4, 60), ("in-turn", 1, 15)):
        (desk := Desk()).bring(*rows, seen={"Knee school": way})
        kind = desk.workspace.visit_type("Knee school")
        assert (kind.seats, kind.mean) == (seats, minutes)
        desk.bring(*rows)  # the file remembers


def test_a_joint_visit_takes_the_time_of_both_clinicians(desk):
    with_dr_yew = "09:00,Bea Lorne,,,Dr Yew", "09:30,Cal Wren,,,Dr Yew"
    desk.bring(IDA, "09:15,Omar Tarn,,,Dr Ash & Dr Yew", "09:30,Gus Pell", *with_dr_yew)
    assert desk.entry("Omar Tarn").clinician == "Dr Ash" and "09:15" not in desk.offered()
    assert [session.clinician for session in desk.sessions()] == ["Dr Ash", "Dr Yew"]
