import csv
import datetime
import io
from dataclasses import replace

import openpyxl
import pytest
import vobject

from core.files.exports.calendar_file import calendar_bytes, events_of
from core.files.exports.csv_file import appointments_csv
from core.files.exports.workbook import appointments_xlsx
from core.files.imports.day_list import read_day_list
from core.people import Clinician
from core.steps.sync import day_sheets, import_listing
from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession
from core.workspace.showing import sessions_of_the_week, shown_session, with_session
from core.workspace.workspace import Workspace
from tests.support import clinic, on

NAMES = [
    "Zoë, Müller; Jr",
    "=1+1",
    "+31 6",
    "-x",
    "@home",
    "'=quoted",
    "007",
    '<b>"Bold"</b> \\n',
    "李明",
    "https://example.org",
    "MAR-01",
    "(123)",
    "TRUE",
]
DOCTORS = "=Dr A/B: a name too long for an Excel sheet", "=dr a/b: a name too long for an Excel tab"
WEEK = clinic(  # Europe's clocks go forward on that Sunday, 28 March
    DatedSession(
        "a", DOCTORS[0], on(26), 480, 720, lines=tuple(Booking(name=name, type="Visit") for name in NAMES)
    ),
    DatedSession(
        "b", DOCTORS[1], on(27), 480, 540, lines=(Booking(name="Ada", type="Visit", patient_id="0042"),)
    ),
    clinicians=tuple(map(Clinician, DOCTORS)),
)
SHEETS = day_sheets(WEEK, sessions_of_the_week(WEEK))


@pytest.mark.parametrize(("decimal", "separator"), [(".", ","), (",", ";")])
def test_csv_is_safe_for_excel_and_reads_back(tmp_path, decimal, separator):
    data = appointments_csv(SHEETS, decimal)
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig")), delimiter=separator))
    assert data.startswith(b"\xef\xbb\xbf") and decimal in rows[1]["expected_wait"]
    assert (rows[0]["date"], rows[0]["time"], rows[0]["name"]) == ("2027-03-27", "08:00", NAMES[0])
    assert [row["name"] for row in rows[10:13]] == ["'MAR-01", "'(123)", "'TRUE"]
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row.values())
    (path := tmp_path / "week.csv").write_bytes(data)
    listed = read_day_list(path)
    again = import_listing(Workspace(), listed).workspace
    assert appointments_csv(day_sheets(again, sessions_of_the_week(again)), decimal) == data
    assert import_listing(WEEK, listed).workspace == WEEK


def test_xlsx_has_real_times_plain_text_and_a_sheet_a_clinician(tmp_path):
    (path := tmp_path / "week.xlsx").write_bytes(appointments_xlsx(SHEETS))
    first, second = openpyxl.load_workbook(path).worksheets
    assert [cell.value for cell in first[2][:2]] == [datetime.datetime(2027, 3, 27), datetime.time(8)]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in first["C"][1:]] == [
        (name, "s", None) for name in NAMES
    ]
    assert second["G2"].value == "0042"
    assert [each.time for each in read_day_list(path).lines] == [
        each.time for sheet in SHEETS for each in sheet.appointments
    ]


def events(sheets):
    return vobject.readOne(calendar_bytes(list(events_of(sheets)), "Europe/Amsterdam").decode()).vevent_list


def test_calendar_times_follow_the_clock_change():
    found = events(SHEETS)
    assert [each.summary.value for each in found] == [*NAMES, "Ada"]
    assert [found[k].dtstart.value.isoformat() for k in (0, -1)] == [
        "2027-03-27T07:00:00+00:00",
        "2027-03-28T06:00:00+00:00",
    ]


def test_calendar_uids_are_distinct_and_survive_a_new_plan():
    changed = with_session(
        WEEK, replace(shown_session(WEEK).moved(on(25), 600), lines=shown_session(WEEK).lines[::-1])
    )
    before, after = (
        {each.uid.value: each.summary.value for each in events(sheets)}
        for sheets in (SHEETS, day_sheets(changed, sessions_of_the_week(changed)))
    )
    assert before == after and len(before) == len(NAMES) + 1


def test_clinicians_with_any_name_get_a_sheet():
    names = ["🩺" * 16, "🩺" * 17, "a" + "🩺" * 30, "History", "x" * 25 + "'s"]
    sheets = [replace(SHEETS[0], session=replace(SHEETS[0].session, clinician=name)) for name in names]
    book = openpyxl.load_workbook(io.BytesIO(appointments_xlsx(sheets)))
    assert [page.cell(2, 8).value for page in book] == names
    assert all(len(title.encode("utf-16-le")) <= 62 for title in book.sheetnames)
