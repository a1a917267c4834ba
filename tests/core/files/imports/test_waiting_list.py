"""Reading a waiting list, and the same dates in an export of appointments."""

import datetime

import openpyxl
import pytest

from core.errors import Ambiguous, InputError
from core.files.imports.day_list import list_of
from core.files.imports.layout import layout_of, parse_export
from core.files.imports.settings import ImportSettings
from core.files.imports.waiting_columns import is_a_waiting_list
from core.steps.learn import Records
from core.workspace.waiting import Since, Wait
from tests.clinics.exports import log_of, usual_export
from tests.clinics.lists import read_list

NOV_20, DEC_21 = datetime.date(2026, 11, 20), datetime.date(2026, 12, 21)


@pytest.fixture
def read(tmp_path):
    def of(text, **settings):
        (path := tmp_path / "list.csv").write_text(text, encoding="utf-8")
        return read_list(path, **settings)

    return of


def table_of(text):
    return parse_export(text.encode(), "export.csv", ImportSettings())


@pytest.mark.parametrize(
    "headings",
    [
        "Hospital No,Patient,Appt Type,Priority,Referral Date,Due Date,Removed On",
        "MRN,Patient Name,Visit Type,Urgency,Date Referred,Review By,Date Removed",
        "patient_id,name,type,clinical_priority,referral_received_date,recall_date,removal_date",
        "NHS Number,Name,Appointment Type,Priority Type,RTT Clock Start,Follow-up Due,Clock Stop Date",
        "Pat ID,Patient,Category,Triage,Date Added,Due,Discharged",
        "Patient-Nr,Name,Terminart,Dringlichkeit,Überweisungsdatum,Fällig am,Gestrichen am",
    ],
)
def test_a_list_reads_alike_under_each_systems_headings(read, headings):
    text = (
        f"{headings}\nA1,Ida Quill,New,Urgent,20/11/2026,,\nA2,Omar "
        "Tarn,Review,Routine,,21/12/2026,\nA3,Bea Lorne,New,,20/11/2026,,21/12/2026\n"
    )
    found = read(text).table
    assert [row[:4] for row in found.waiting] == [
        ("Ida Quill", "A1", "New", Wait(NOV_20, Since.REFERRAL, True)),
        ("Omar Tarn", "A2", "Review", Wait(DEC_21, Since.DUE)),
    ]
    assert found.removed == (("New", Wait(NOV_20), DEC_21),) and is_a_waiting_list(table_of(text))


@pytest.mark.parametrize(
    ("text", "option", "answer", "waiting"),
    [
        ("Name,Referred\nIda Quill,03/02/2027", "date_order", {"date_order": "dmy"}, 1),
        ("Name,Referred,Priority\nIda Quill,20/11/2026,1", "urgency", {"urgencies": {"1": "routine"}}, 1),
        (
            "Name,Referred,Status\nIda Quill,20/11/2026,Parked",
            "status",
            {"statuses": {"parked": "cancelled"}},
            0,
        ),
        (
            "Name,Referred,Status\nIda Quill,20/11/2026,Cancelled",
            "status",
            {"statuses": {"cancelled": "booked"}},
            1,
        ),
        (
            "Name,Type,Referred\nIda Quill,New patient,20/11/2026",
            "same_type",
            {"same_type": {"New patient": "New"}},
            1,
        ),
        ("Name,Referred\nIda Quill,20/11/2026", "visit_type", {"visit_type": "New"}, 1),
    ],
)
def test_a_doubt_is_a_question(read, text, option, answer, waiting):
    types = ("New", "Review") if option == "visit_type" else ("New",)
    with pytest.raises(Ambiguous) as question:
        read(text, visit_types=types)
    assert question.value.option == option
    assert len(read(text, visit_types=types, **answer).table.waiting) == waiting


def test_statuses_and_reasons_tell_the_waiting_from_the_removed_and_the_seen(read):
    rows = (
        "Waiting,,",
        "Booked,,",
        "Not removed,,",
        "Inactive,,",
        "Removed,21/12/2026,Treated elsewhere",
        "Removed,21/12/2026,Attended",
        "Seen,,",
    )
    found = read(
        "ID,Referral date,Status,Removal date,Removal reason\n"
        + "".join(f"P{k},20/11/2026,{row}\n" for k, row in enumerate(rows))
    ).table
    assert [row.patient_id for row in found.waiting] == ["P0", "P1", "P2"] and len(found.removed) == 1


def test_a_list_may_say_who_is_booked(read):
    rows = "Waiting,", "Booked,", "Booked,15/03/2027", "Booked,21/12/2026"
    found = read(
        "ID,Referral date,Status,Next Appt Date\n"
        + "".join(f"P{k},20/11/2026,{row}\n" for k, row in enumerate(rows)),
        statuses={"next appt date": "booked"},
    )
    assert [row[-2:] for row in found.table.waiting] == [
        (False, None),
        (True, None),
        (True, datetime.date(2027, 3, 15)),
        (False, None),
    ]


@pytest.mark.parametrize(
    "status",
    ["Triage complete", "Transferred in", "Declined 1st offer", "Discharge if no reply", "Seen by GP"],
)
def test_nobody_is_taken_off_the_list_on_a_guess_at_their_status(read, status):
    with pytest.raises(Ambiguous, match=status):
        read(f"ID,Referred,Status\n1,20/11/2026,{status}\n2,20/11/2026,Waiting")


@pytest.mark.parametrize(
    "heading", ["Appt date", "Date seen", "Date attended", "Date off list", "Removed on"]
)
def test_a_sheet_that_keeps_the_rows_of_those_who_were_seen_is_asked_about(read, heading):
    rows = [f"{k},20/11/2026,{'21/12/2026' if k < 30 else ''}" for k in range(40)]
    text = "\n".join([f"ID,Referred,{heading}", *rows])
    with pytest.raises(Ambiguous, match=heading) as question:
        read(text)
    settings = ImportSettings().answered(question.value.option, question.value.choices[0])
    found = read(text, statuses=settings.statuses).table
    assert len(found.waiting) == 10 and not found.removed


def test_tabs_and_group_headings_give_the_visit_type_the_urgency_and_who_has_gone(read, tmp_path):
    book = openpyxl.Workbook()
    for number, name in enumerate(["New", "Review", "Deceased"]):
        sheet = book.create_sheet(name)
        sheet.append(["ID", "Name", "Referred"])
        sheet.append([f"P{number}", "Ida Quill", "20/11/2026"])
    book.save(path := tmp_path / "tabs.xlsx")
    found = read_list(path, ("New", "Review")).table
    assert [row[1:3] for row in found.waiting] == [("P0", "New"), ("P1", "Review")]
    groups = (
        f"{name},,\nP{k},Ida Quill,20/11/2026\n" for k, name in enumerate(["URGENT", "Routine", "Removed"])
    )
    found = read("ID,Name,Referred\n" + "".join(groups)).table
    assert [(row.patient_id, row.wait.is_urgent) for row in found.waiting] == [("P0", True), ("P1", False)]
    found = read("ID,Name,Referred\n1,Ida Quill,20/11/2026\nDISCHARGED,,\n2,Omar Tarn,20/11/2026").table
    assert [row.patient_id for row in found.waiting] == ["1"]


def test_each_tab_is_read_by_its_own_heading_and_asked_about_by_its_name(tmp_path):
    book = openpyxl.Workbook()
    for name, heading, date in (("New pts", "Date ref recd", NOV_20), ("FU", "Date due", DEC_21)):
        sheet = book.create_sheet(name)
        sheet.append(["ID", "Name", "Phone", heading])
        sheet.append([name, "Ida Quill", "", date])
    book.save(path := tmp_path / "tabs.xlsx")
    with pytest.raises(Ambiguous, match="under “FU”"):
        read_list(path, ("New", "Review"), same_type={"New pts": "New"})
    found = read_list(path, ("New", "Review"), same_type={"New pts": "New", "FU": "Review"}).table
    assert [row[2:4] for row in found.waiting] == [("New", Wait(NOV_20)), ("Review", Wait(DEC_21, Since.DUE))]


def test_words_in_place_of_an_appointments_date_and_remarks_are_not_passed_over(read):
    cells = [*["15/03/2027,"] * 20, "Discharged,", "12 May,", "Booked,", ",RIP 3 Feb", ",Husband died"]
    text = "ID,Referred,Appt given,Comments\n" + "".join(
        f"{k},20/11/2026,{each}\n" for k, each in enumerate(cells)
    )
    with pytest.raises(Ambiguous, match="RIP 3 Feb"):
        read(text)
    found = read(text, statuses={"rip": "cancelled"}).table.waiting[20:]
    assert [(row.patient_id, row.is_booked) for row in found] == [("21", True), ("22", True), ("24", False)]


def test_dotted_dates_that_look_like_times_are_dates_and_a_date_to_see_by_is_a_deadline(read):
    found = read(
        "ID,Type,Referred,See by\n1,Nail surgery,20.11.26,26.03.27\n2,Review,20.11.26,21.12.26"
    ).table
    assert [row.wait.date for row in found.waiting] == [NOV_20, DEC_21]
    with pytest.raises(InputError, match="“Mar-27” under “Due” is not a date"):
        read("ID,Due\n1,Mar-27")


def test_each_row_that_cannot_be_used_is_named(read):
    rows = "1,20/11/2026", "1,20/11/2026", "2,soon", "3,", "4,20/11/2029", ",20/11/2026"
    found = read("Patient ID,Referral date,Type\n" + "".join(f"{row},New\n" for row in rows))
    assert [note.row for note in found.left_out] == [3, 4, 5, 6] and "“soon”" in found.left_out[1].reason
    assert [row.name or row.patient_id for row in found.table.waiting] == ["1", "No name (row 7)"]
    with pytest.raises(InputError, match="needs a column"):
        read("Patient,Date of birth\nIda Quill,20/11/1960")


def test_with_both_dates_a_first_visit_waits_from_its_referral_and_a_follow_up_from_when_it_is_due(read):
    found = read(
        "ID,Type,Referral date,Due date\n1,New,20/11/2026,21/12/2026\n2,Review,20/11/2026,21/12/2026"
    )
    assert [row.wait.date for row in found.table.waiting] == [NOV_20, DEC_21]


def waits_of(text):
    assert not is_a_waiting_list(table_of(text))
    layout = layout_of(table_of(text), ImportSettings(), for_list=True)
    return layout.headings, [row.line.wait for row in list_of(layout, "New").patients]


def test_an_exports_referral_date_and_date_booked_are_two_things():
    headings, waits = waits_of(
        "Date,Time,Patient ID,Type,Referral Date,Date Booked,Priority\n"
        "15/03/2027,09:00,1,New,20/11/2026,21/12/2026,Urgent\n15/03/2027,09:20,2,New,,21/12/2026,Routine\n"
    )
    assert (headings["referral"], headings["booking_date"]) == ("Referral Date", "Date Booked")
    assert waits == [Wait(NOV_20, Since.REFERRAL, True), Wait(DEC_21, Since.BOOKING)]


def test_a_referral_that_has_led_to_a_visit_starts_no_new_wait_and_nor_does_the_date_of_a_birth():
    _, waits = waits_of(
        "Date,Time,Patient ID,Type,Status,Referral Date,Date Booked,Due date\n"
        "21/12/2026,09:00,1,Scan,Attended,20/11/2026,20/11/2026,20/07/2027\n"
        "15/03/2027,09:00,1,Scan,Booked,20/11/2026,21/12/2026,20/07/2027\n"
    )
    assert waits == [Wait(NOV_20), Wait(DEC_21, Since.BOOKING)]


def test_the_clinics_cancellations_are_told_from_the_patients():
    rows = [dict(row) for row in usual_export("hospital")[0]]
    before = Records(log_of(rows)).clinic
    kept = [row for row in rows if row["Status"] == "Completed"]
    for row in kept[::20]:
        row.update(Status="Cancelled by hospital", Arrived="", Started="", Finished="")
    after = Records(log_of(rows)).clinic
    past = sum(row["Date"] < "2027-02-22" for row in rows)
    assert (before.clinic_cancellations, after.cancellations) == (0, before.cancellations)
    assert after.clinic_cancellations == pytest.approx(len(kept[::20]) / past, abs=0.002)
    assert after.withdrawn == pytest.approx(
        after.clinic_cancellations / (1 - before.cancellations), abs=0.005
    )
