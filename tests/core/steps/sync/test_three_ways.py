"""The last export, the new one, and what was done here in between."""

import json
from dataclasses import replace

import pytest

from core.booking.option import OfferKind
from core.errors import Ambiguous, InputError
from core.files.session_file import decode
from core.roster.absence import Leave
from core.steps.fill import Wish, find_offers
from core.steps.sync import ChangeKind, amendments, dropped
from core.workspace.edits.merging.traces import with_traces
from core.workspace.lines import Booking
from tests.core.steps.sync.desk import Desk, weekly
from tests.support import MONDAY, on

IDA, OMAR, GUS = "09:00,Ida Quill", "09:15,Omar Tarn", "10:30,Gus Pell"
TUESDAY = f"09:00,Eve Marsh,,,,{on(1)}", f"10:00,Rex Varn,,,,{on(1)}"


@pytest.fixture(params=["one-off", "pattern"])
def desk(request):
    desk = Desk(weekly()) if request.param == "pattern" else Desk()
    desk.bring(IDA, OMAR, GUS)
    return desk


def test_a_booking_stays_in_force_until_an_export_has_it(desk):
    desk.book("Cal Wren", "09:30")
    imported = desk.bring(IDA, OMAR, GUS)
    assert (imported.changes, len(imported.to_enter), desk.to_enter) == ((), 1, ["new Cal Wren"])
    assert "09:30 Cal Wren" in desk.roster() and "09:30" not in desk.offered()
    assert desk.bring(IDA, OMAR, "09:30,WREN Cal (Mr)", GUS).unchanged == 4 and not desk.to_enter
    assert desk.bring(IDA, OMAR, GUS).count(ChangeKind.CANCELLED) == 1 and not desk.waiting


@pytest.mark.parametrize(
    ("change", "listed", "entered"),
    [
        (lambda desk: desk.book("Cal Wren", "09:30"), "new Cal Wren", [IDA, OMAR, "09:30,Cal Wren", GUS]),
        (lambda desk: desk.move("Ida Quill", "09:30"), "moved Ida Quill", [OMAR, "09:30,Ida Quill", GUS]),
        (lambda desk: desk.cancel("Omar Tarn"), "cancelled Omar Tarn", [IDA, GUS]),
    ],
)
def test_a_change_that_was_passed_on_comes_back_until_it_is_confirmed(desk, change, listed, entered):
    change(desk)
    roster = desk.roster()
    desk.pass_on()
    assert not desk.to_enter
    desk.bring(*TUESDAY)  # which says nothing of Monday
    assert not desk.to_enter
    assert not desk.bring(IDA, OMAR, GUS).conflicts and (desk.to_enter, desk.roster()) == ([listed], roster)
    assert not desk.bring(*entered).changes and (desk.to_enter, desk.roster()) == ([], roster)


@pytest.mark.parametrize(
    "rival", ["09:30,Dot Fenn", "09:40,Dot Fenn", "09:30,Meeting,30,-", "09:15,Omar Tarn,30"]
)
def test_a_time_that_the_export_gives_away_is_a_conflict(desk, rival):
    desk.book("Cal Wren", "09:30")
    (conflict,) = desk.bring(IDA, *([] if "Omar" in rival else [OMAR]), rival, GUS).conflicts
    assert conflict.startswith("Cal Wren was given Mon 1 Mar 2027 at 09:30")
    assert desk.waiting == ["Cal Wren"] and "09:30 Cal Wren" not in desk.roster()
    desk.bring(IDA, OMAR, "09:30,Cal Wren", GUS)
    assert not desk.waiting and "09:30 Cal Wren" in desk.roster()


def test_a_squeeze_in_is_no_conflict(desk):
    assert desk.book("Cal Wren", "09:05").option.kind == "squeeze"
    assert not desk.bring(IDA, OMAR, GUS).conflicts and not desk.waiting


def test_a_patient_whom_both_moved_keeps_the_time_given_here(desk):
    desk.move("Ida Quill", "09:30")
    (conflict,) = desk.bring(OMAR, "10:00,Ida Quill", GUS).conflicts
    assert (
        "at 10:00" in conflict and "09:30 Ida Quill" in desk.roster() and desk.to_enter == ["moved Ida Quill"]
    )
    desk.keep(dropped(desk.workspace, amendments(desk.workspace)))
    assert desk.roster() == ["09:15 Omar Tarn", "10:00 Ida Quill", "10:30 Gus Pell"] and not desk.to_enter


def test_one_who_was_moved_here_and_cancelled_there_is_a_conflict(desk):
    desk.move("Ida Quill", "09:30")
    assert len(desk.bring(f"{IDA},,,,,Cancelled", OMAR, GUS).conflicts) == 1
    assert desk.to_enter == ["new Ida Quill"]


def test_a_second_visit_is_not_taken_for_the_one_booked_here(desk):
    desk.book("Cal Wren", "09:30")
    (conflict,) = desk.bring(IDA, OMAR, GUS, f"09:00,Cal Wren,,,,{on(1)}").conflicts
    assert "Both stand" in conflict
    assert desk.roster(on(1)) == ["09:00 Cal Wren"] and desk.to_enter == ["new Cal Wren"]


def test_a_time_that_is_entered_after_the_patient_was_moved_on_is_the_same_visit(desk):
    desk.bring(*TUESDAY)
    desk.book("Cal Wren", "09:30")
    desk.move("Cal Wren", "09:30", on(1))
    assert not desk.bring(IDA, OMAR, "09:30,Cal Wren", GUS).conflicts
    assert desk.to_enter == ["moved Cal Wren"] and len(desk.roster()) == 3


def test_one_who_cancelled_here_and_booked_again_there_has_the_new_time(desk):
    desk.cancel("Omar Tarn")
    desk.bring(IDA, "10:00,Omar Tarn", GUS)
    assert "10:00 Omar Tarn" in desk.roster() and not desk.to_enter


def test_a_booking_that_is_entered_after_it_was_cancelled_here_stays_cancelled(desk):
    desk.book("Cal Wren", "09:30")
    desk.cancel("Cal Wren")
    desk.bring(IDA, OMAR, "09:30,Cal Wren", GUS)
    assert desk.to_enter == ["cancelled Cal Wren"] and len(desk.roster()) == 3


def test_an_old_cancelled_row_does_not_cancel_the_same_time_given_again(desk):
    rows = IDA, f"{OMAR},,,,,Cancelled", GUS
    desk.bring(*rows)
    desk.book("Omar Tarn", "09:15")
    desk.bring(*rows)
    assert desk.to_enter == ["new Omar Tarn"]


def test_one_whom_the_system_cancels_and_restores_is_back(desk):
    desk.bring(IDA, GUS)
    desk.bring(IDA, OMAR, GUS)
    assert "09:15 Omar Tarn" in desk.roster() and not desk.to_enter


def test_an_import_that_was_undone_cancels_nobody(desk):
    before = desk.workspace
    desk.bring(IDA, OMAR, "09:30,Cal Wren", GUS)
    desk.keep(replace(before, diary=with_traces(desk.workspace.diary, before.diary)))
    assert not desk.to_enter
    desk.bring(IDA, OMAR, "09:30,Cal Wren", GUS)
    assert "09:30 Cal Wren" in desk.roster()


def test_those_whose_clinician_is_away_are_owed_a_time_when_the_system_cancels_them(desk):
    diary = desk.workspace.diary
    absences = diary.absences.with_leave([Leave("Dr Ash", MONDAY, MONDAY)])
    desk.keep(replace(desk.workspace, diary=replace(diary, absences=absences)))
    desk.bring(f"{IDA},,,,,Cancelled", f"09:30,Omar Tarn,,,,{on(1)}")
    assert desk.waiting == ["Ida Quill", "Gus Pell"] and not desk.to_enter


def test_dropping_puts_everyone_back_unless_their_time_has_gone(desk):
    roster = desk.roster()
    desk.cancel("Omar Tarn")
    desk.move("Ida Quill", "09:45")
    desk.book("Cal Wren", "09:15")
    changes = amendments(desk.workspace)
    with pytest.raises(InputError, match="Cal Wren has been booked there"):
        dropped(desk.workspace, changes[:1])
    desk.keep(dropped(desk.workspace, changes))
    assert (desk.roster(), desk.to_enter) == (roster, [])


def test_what_version_2_passed_on_is_not_lost_to_an_export_that_lacks_it():
    desk, where = Desk(), {"date": str(MONDAY), "clinician": "Dr Ash", "time": 570.0}
    line = {"name": "Cal Wren", "type": "Review", "time": 570.0, "told": True, "on_record": where}
    session = {"clinician": "Dr Ash", "date": str(MONDAY), "start": 540.0, "end": 660.0, "bookings": [line]}
    body = {
        "visit_types": [{"name": "Review", "mean": 12.0, "sd": 4.0}],
        "clinicians": [{"name": "Dr Ash"}],
        "diary": {"sessions": [session]},
    }
    content = {"format": "slotwise", "version": 2, "workspace": body}
    desk.keep(decode(json.dumps(content).encode(), "old"))
    assert not desk.to_enter
    desk.bring(IDA, GUS)
    assert desk.to_enter == ["new Cal Wren"]


def test_an_id_wins_over_a_name_unless_it_only_numbers_the_rows():
    desk = Desk()
    desk.bring(f"{IDA},,,,,,0101", f"{OMAR},,,,,,102")
    imported = desk.bring("09:30,Ida Fenn,,,,,,101", f"{OMAR},,,,,,777")
    assert [change.kind for change in imported.changes] == [
        ChangeKind.MOVED,
        ChangeKind.NEW,
        ChangeKind.CANCELLED,
    ] and "09:30 Ida Fenn" in desk.roster()
    desk = Desk()
    desk.bring(f"{IDA},,,,,,1", f"{OMAR},,,,,,2")
    assert desk.bring("08:45,Cal Wren,,,,,,1", f"{IDA},,,,,,2", f"{OMAR},,,,,,3").unchanged == 2


def test_a_locum_takes_the_session_with_its_places_and_those_booked_here():
    desk = Desk(weekly())
    desk.bring(IDA, OMAR, GUS)
    desk.book("Cal Wren", "09:30")
    rows = f"{IDA},,,Dr Yew", f"{OMAR},,,Dr Yew", "10:45,Gus Pell,,,Dr Yew"
    with pytest.raises(Ambiguous, match="another name for Dr Ash"):
        desk.bring(*rows)
    assert desk.bring(*rows, same_clinician={"Dr Yew": ""}).count(ChangeKind.MOVED) == 3
    assert (desk.hours(), desk.hours(on(7))) == (["Dr Yew 09:00-11:00"], ["Dr Ash 09:00-11:00"])
    assert len(desk.sessions()[0].lines) == 8 and desk.to_enter == ["new Cal Wren"]


def test_another_name_for_a_clinician_is_followed_or_asked_and_remembered():
    desk = Desk(weekly())
    desk.bring(IDA, OMAR)
    desk.bring(f"{IDA},,,ASH J", f"{OMAR},,,ASH J")
    assert desk.hours() == desk.hours(on(7)) == ["ASH J 09:00-11:00"] and not desk.to_enter
    with pytest.raises(Ambiguous, match="another name for ASH J"):
        desk.bring(f"{GUS},,,Dr Jo Ash,{on(7)}")
    desk.bring(f"{GUS},,,17,{on(7)}", same_clinician={"17": "ash j"})
    desk.bring(f"{IDA},,,17,{on(14)}")
    assert desk.roster(on(14)) == ["09:00 Ida Quill"] and len(desk.workspace.clinicians) == 1


def test_another_clinicians_export_leaves_a_patients_other_visit_alone(desk):
    desk.bring("10:00,Ida Quill,,,Nurse Ash")
    assert desk.roster() == ["09:00 Ida Quill", "09:15 Omar Tarn", "10:30 Gus Pell", "10:00 Ida Quill"]


DAY = [
    f"{9 + k // 2:02}:{k % 2 * 30:02},Patient {name},,{'New' if k > 7 else ''}"
    for k, name in enumerate("ABCDEFGHIJ")
]


@pytest.mark.parametrize(
    ("left", "doubt"), [(DAY[:8], "all 2 patients of “New”"), (DAY[4:], "4 of the 10 patients")]
)
def test_an_export_that_may_be_filtered_is_a_question(left, doubt):
    desk = Desk()
    desk.bring(*DAY)
    with pytest.raises(Ambiguous, match=doubt):
        desk.bring(*left)
    assert not desk.bring(*left, missing="keep").changes
    assert desk.bring(*left, missing="cancel").count(ChangeKind.CANCELLED) == 10 - len(left)


def test_a_few_missing_and_any_number_called_cancelled_are_no_question():
    desk = Desk()
    desk.bring(*DAY)
    assert desk.bring(*(f"{row},,,Cancelled" for row in DAY[3:9]), DAY[9]).count(ChangeKind.CANCELLED) == 9


@pytest.mark.parametrize(("answer", "patients"), [("cancel", 2), ("keep", 4)])
def test_a_locum_at_other_times_is_a_question(desk, answer, patients):
    desk.bring(IDA, OMAR)
    rows = "08:30,Ida Quill,,,Dr Yew", "08:45,Omar Tarn,,,Dr Yew"
    with pytest.raises(Ambiguous, match="moved, or second ones"):
        desk.bring(*rows)
    desk.bring(*rows, missing=answer)
    assert not desk.bring(*rows).changes and len(desk.roster()) == patients and not desk.to_enter


def test_the_same_patients_with_a_nurse_for_another_visit_are_no_question(desk):
    desk.bring(IDA, OMAR)
    desk.bring("08:00,Ida Quill,30,New,Nurse Cole", "08:30,Omar Tarn,30,New,Nurse Cole")
    assert len(desk.roster()) == 4


def test_ids_written_another_way_are_the_same_patients(desk):
    desk.bring("09:00,Ida Quill,,,,,,C101", "09:15,Omar Tarn,,,,,,C102")
    assert desk.bring("09:00,Ida Quill,,,,,,101", "09:15,Omar Tarn,,,,,,102").unchanged == 2


def test_a_move_that_lost_its_time_is_not_passed_on_as_a_plain_cancellation():
    desk = Desk(weekly())
    desk.bring(IDA, OMAR)
    desk.move("Ida Quill", "10:00")
    (change,) = desk.bring(IDA, OMAR, "10:00,Cal Wren").to_enter
    assert change.needs_a_time and desk.waiting == ["Ida Quill"]


def test_a_cancelled_slot_keeps_its_time_beside_a_long_visit():
    desk = Desk()
    desk.bring(IDA, "09:15,Omar Tarn,60", "11:00,Cal Wren")
    desk.cancel("Cal Wren")
    assert [line.time for line in desk.sessions()[0].lines] == [540, 555, 660]


def test_an_export_of_only_the_mornings_is_a_question():
    desk, names = (
        Desk(),
        [f"{first} {last}" for first in ("Ida", "Cal", "Bea") for last in ("Quill", "Wren", "Tarn")],
    )
    rows = [f"{time},{names.pop()},,,,{on(day)}" for time in ("09:00", "10:00", "14:00") for day in range(3)]
    desk.bring(*rows)
    with pytest.raises(Ambiguous, match="all 3 patients after 10:00"):
        desk.bring(*rows[:6])


def numbered(heading, *rows):
    return "\n".join([f"{heading},Date,Time,Patient,Clinician", *(f"{row},Dr Ash" for row in rows)])


def test_a_bare_id_does_not_make_a_stranger_the_same_patient():
    desk, ida = Desk(weekly()), f"5001,{MONDAY},09:00,Ida Quill"
    desk.read(numbered("ID", ida, f"5002,{MONDAY},09:15,Omar Tarn"))
    imported = desk.read(numbered("ID", ida, f"5002,{MONDAY},09:15,Bea Lorne"))
    assert {(change.kind, change.name) for change in imported.changes} == {
        (ChangeKind.NEW, "Bea Lorne"),
        (ChangeKind.CANCELLED, "Omar Tarn"),
    }
    desk.move("Bea Lorne", "10:00")
    imported = desk.read(numbered("ID", ida, f"5009,{MONDAY},10:00,Bea Lorne"))
    assert not (imported.conflicts or imported.to_enter or desk.waiting) and len(desk.roster()) == 2


def test_a_patients_id_with_quite_another_name_is_mentioned():
    desk = Desk()
    desk.bring("09:00,Ida Quill,,,,,,P7")
    assert not desk.bring("09:00,Ida Fenn,,,,,,P7").notes
    assert desk.bring("09:00,Omar Tarn,,,,,,P7").notes == ("ID P7 was Ida Fenn, and is now Omar Tarn.",)


def test_a_namesake_with_another_id_who_has_the_time_is_told_apart():
    desk = Desk(weekly())
    desk.book("Cal Wren", "10:00", patient_id="P8")
    assert "with the ID P9, not P8" in desk.bring(IDA, "10:00,Cal Wren,,,,,,P9").conflicts[0]


@pytest.mark.parametrize(("heading", "visits"), [("Appointment ID", 3), ("Booking ID", 4)])
def test_an_appointments_own_number_shows_a_move_between_exports_of_single_days(heading, visits):
    desk = Desk(weekly())
    desk.read(numbered(heading, f"A1,{MONDAY},09:00,Ida Quill", f"A2,{MONDAY},09:15,Omar Tarn"))
    desk.read(numbered(heading, f"A2,{on(1)},11:00,Omar Tarn", f"A3,{on(1)},11:15,Cal Wren"))
    assert sum(len(each.bookings) for each in desk.workspace.diary.sessions) == visits and not desk.to_enter


def test_a_number_that_a_course_shares_moves_nobody():
    def course(*visits):
        rows = (f"A1,{on(day)},09:00,Ida Quill,{clinician}" for day, clinician in visits)
        return "\n".join(["Appointment ID,Date,Time,Patient,Clinician", *rows])

    desk = Desk()
    desk.read(course((0, "Dr Ash"), (1, "Dr Birch")))
    imported = desk.read(course((0, "Dr Ash"), (3, "Dr Ash")))
    assert [change.kind for change in imported.changes] == [ChangeKind.NEW]


def test_a_block_keeps_its_free_places_and_offers_them_until_it_is_full():
    desk = Desk(weekly(*["09:00"] * 3, *["10:00"] * 3))
    rows = IDA, "09:00,Omar Tarn", *(f"10:00,{name}" for name in ("Bea Lorne", "Dot Fenn", "Eli Marsh"))
    desk.bring(*rows)
    wish = Wish(Booking(name="Cal Wren", type="Review"), first=MONDAY, last=MONDAY)
    (offer,) = find_offers(desk.workspace, wish)
    assert offer.time == 540 and offer.option.kind != OfferKind.SQUEEZE
    desk.book("Cal Wren", "09:00")
    assert not desk.bring(*rows).conflicts and len(desk.sessions()[0].lines) == 6
    assert "Gus Pell" in desk.bring(*rows, "09:00,Gus Pell").conflicts[0] and desk.waiting == ["Cal Wren"]


@pytest.mark.parametrize(
    ("kept", "doubt"),
    [(slice(4, None), "4 patients before 10:00 on Mon"), (slice(-4), "4 patients after 10:45")],
)
def test_an_export_that_starts_or_stops_within_a_day_is_a_question(kept, doubt):
    rows = [
        f"{9 + k // 4:02}:{k % 4 * 15:02},Patient {name}{day},,,,{on(day)}"
        for day in (0, 1)
        for k, name in enumerate("ABCDEFGHIJKL")
    ]
    desk = Desk()
    desk.bring(*rows)
    with pytest.raises(Ambiguous, match=doubt):
        desk.bring(*rows[kept])
    assert not desk.bring(*rows[kept], missing="keep").changes
