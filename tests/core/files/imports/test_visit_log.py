import datetime
import io
import json
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from core import InputError
from core.errors import Ambiguous
from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import read_log
from core.history.learn import fit_types
from core.progress import Cancelled, watched_by
from tests.support import FIXTURES

EXPECTED = json.loads((FIXTURES / "log_expected.json").read_text(encoding="utf-8"))
LOGS = [
    "log_clean.csv",
    "log_european_excel.csv",
    "log_unicode_text.txt",
    "log_us_start_end.csv",
    "log_workbook.xlsx",
]


@pytest.fixture
def read(tmp_path):
    def read(content, name="log.csv", **settings):
        (path := tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_log(path, ImportSettings(**settings))

    return read


@pytest.mark.parametrize("name", LOGS)
def test_every_sample_log_gives_the_expected_figures(name):
    log = read_log(FIXTURES / name, ImportSettings())
    assert not log.skipped
    for fit, expected in zip(fit_types(log), EXPECTED["types"], strict=True):
        assert {key: getattr(fit, key) for key in expected} == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Duration", ["12.5", "75"]),
        ("Duration", ["12,5", "75,0"]),
        ("Duration", ["12.500", "75.000"]),
        ("Duration", ["0:12:30", "01:15:00"]),
        ("Duration", ["12:30", "75:00"]),
        ("Duration", ["12:12:30 AM", "1:15:00 AM"]),
        ("Duration", ["12.5 min", "1h 15m"]),
        ("Duration", ["12 min 30 s", "1h15"]),
        ("Duration", ["PT12M30S", "1.25 hours"]),
        ("Duration", ["750", "4,500"]),
        ("Duration", ["750", "4 500"]),
        ("Duration", ["0.00868055555556", "0.0520833333333"]),
        ("duration_seconds", ["750", "4.500,0"]),
        ("Length (h)", ["0.208333333333", "1.25"]),
    ],
)
def test_spellings_of_a_length(read, heading, cells):
    assert read(f"Type;{heading}\n" + "".join(f"A;{cell}\n" for cell in cells)).minutes == pytest.approx(
        [12.5, 75]
    )


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("8:50", "09:10"),
        ("11:50 pm", "12:10 a.m."),
        ("23:50:00", "00:10:00"),
        ("12:50", "1:10"),
        ("0850", "0910"),
        ("8h50", "9.10"),
        ("2026-03-02T23:50:00Z", "2026-03-03T00:10:00Z"),
        ("3/2/2026 11:50 PM", "3/3/2026 12:10 AM"),
        ("02.03.26 23:50", "03.03.26 00:10"),
        ("Mon, 2 Mar 2026 08:50", "March 2, 2026 9:10 AM"),
        ("02-MAR-26 08:50:00.000", "2 mars 2026 09:10"),
        ("46083.368055556", "46083.381944444"),
    ],
)
def test_spellings_of_a_start_and_an_end(read, start, end):
    assert read(f"Start;End\n{start};{end}\n").minutes == pytest.approx([20])


def test_excel_time_cells_on_a_later_sheet(read):
    book = openpyxl.Workbook()
    book.active.append(["Notes about this export"])
    sheet = book.create_sheet("Data")
    for row in (
        ["Report"],
        [],
        ["Type", "Duration"],
        ["A", datetime.time(0, 12, 30)],
        ["A", datetime.timedelta(minutes=75)],
    ):
        sheet.append(row)
    book.save(data := io.BytesIO())
    assert read(data.getvalue(), "log.xlsx").minutes == pytest.approx([12.5, 75])


def test_xls_and_ods(read):
    rows = [["Type", "Minutes"], ["A", 12.5], ["A", 75]]
    old, sheet = xlwt.Workbook(), table.Table(name="Visits")
    page = old.add_sheet("Visits")
    for r, row in enumerate(rows):
        sheet.addElement(line := table.TableRow())
        for c, value in enumerate(row):
            page.write(r, c, value)
            line.addElement(cell := table.TableCell(valuetype="string"))
            cell.addElement(text.P(text=str(value)))
    (new := opendocument.OpenDocumentSpreadsheet()).spreadsheet.addElement(sheet)
    old.save(xls := io.BytesIO())
    new.write(ods := io.BytesIO())
    for name, data in (("log.xls", xls), ("log.ods", ods)):
        assert read(data.getvalue(), name).minutes == pytest.approx([12.5, 75])


@pytest.mark.parametrize(
    ("content", "option", "answer", "minutes"),
    [
        ("Duration\n120\n180\n", "unit", {"unit": "s"}, [2, 3]),
        ("Duration\n2:00\n3:00\n", "unit", {"unit": "h"}, [120, 180]),
        ("Duration;Length\n10;20\n", "duration_column", {"columns": {"duration": "length"}}, [20]),
        ("Type;Foo\nA;20\n", "duration_column", {"columns": {"duration": "Foo"}}, [20]),
        ("Status;Minutes\nOK;20\n", "status", {"statuses": {"ok": "attended"}}, [20]),
        ("Type;Duration\nA;1,200\nA;1,500\n", "decimal", {"decimal": "."}, [20, 25]),
    ],
)
def test_what_is_ambiguous_is_asked(read, content, option, answer, minutes):
    with pytest.raises(Ambiguous) as question:
        read(content)
    assert question.value.option == option
    assert read(content, **answer).minutes == pytest.approx(minutes)


def test_day_or_month_is_settled_by_the_data_or_left_as_a_question(read):
    march_2 = datetime.date(2026, 3, 2).toordinal()
    assert read("Date,Minutes\n3/2/2026,10\n3/13/2026,10\n").days[0] == march_2
    assert read("Date,Minutes\n2/3/2026,10\n13/3/2026,10\n").days[0] == march_2
    assert read("Date,Minutes\n3/2/2026,10\n").date_question.option == "date_order"
    assert read("Date,Minutes\n3/2/2026,10\n", date_order="mdy").days[0] == march_2


def test_skipped_rows_are_listed_and_odd_lengths_flagged(read):
    rows = ["A,seen,10"] * 10 + [
        "A,seen,soon",
        "A,seen,",
        "A,seen,0",
        "A,seen,900",
        "A,eloped,5",
        "A,seen,5,x",
        "A,seen,200",
        "A,booked,",
        "a ,DNA,",
    ]
    content = "Type,Status,Minutes\n" + "\n".join(rows)
    log = read(content)
    assert [row for row, _ in log.skipped.listed()] == [12, 13, 14, 15, 16, 17]
    for (_, reason), word in zip(
        log.skipped.listed(), ["soon", "no length", "zero", "12 hours", "eloped", "more cells"], strict=True
    ):
        assert word in reason
    assert [row for row, _ in log.flagged.listed()] == [18]
    (fit,) = fit_types(log)
    assert (fit.visits, fit.no_show) == (11, 1 / 16)  # a visit without a usable length was still attended
    assert np.nanmax(read(content, drop_implausible=True).minutes) == 10


def test_a_yes_or_no_column_is_a_status(read):
    assert read("No-show,Minutes\nNo,10\nYes,\n").missed.tolist() == [False, True]
    assert read("Attended,Minutes\nTRUE,10\nFALSE,\n").missed.tolist() == [False, True]


def test_limits_are_refused_by_name(read, tmp_path):
    with pytest.raises(InputError, match="1,000,000 rows"):
        read("Minutes\n" + "10\n" * 1_000_100)
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(201 * 2**20)
    with pytest.raises(InputError, match="200 MB"):
        read_log(path, ImportSettings())
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(201 * 2**20))
    with pytest.raises(InputError, match="unpacks to over 200 MB"):
        read(packed.getvalue(), "log.xlsx")


def test_loading_reports_progress_and_can_be_cancelled(read):
    def watch(done):
        if done and done > 0.5:
            raise Cancelled

    with watched_by(watch), pytest.raises(Cancelled):
        read("Minutes\n" + "10\n" * 20_000)


@pytest.mark.parametrize(
    "heading", ["Time (min)", "Minutes with the doctor", "Total Duration", "visitLengthMins"]
)
def test_the_length_is_told_from_waits_and_booked_lengths(read, heading):
    header = f"Booking type,Booking status,Wait minutes,Scheduled duration,{heading}"
    log = read(f"{header}\nA,Attended - late,30,15,12\nA,DNA (no reason),,15,\n")
    assert (log.types.names, log.minutes[0], log.missed[1]) == (["A"], 12, True)


def test_a_typed_10_00_is_ten_minutes_in_a_workbook_too(read):
    book = openpyxl.Workbook()
    for row in (["Duration"], [datetime.time(10)], [datetime.time(12, 30)], [datetime.timedelta(hours=25.5)]):
        book.active.append(row)
    book.save(data := io.BytesIO())
    for content in (data.getvalue(), "Duration\n10:00\n12:30\n25:30:00\n"):
        assert read(content).minutes == pytest.approx([10, 12.5, 25.5])


def test_named_columns_win_over_a_guessed_length(read):
    content = "Duration,Begin,Finish\n11,09:00,09:22\n"
    assert read(content).minutes == [11]
    assert read(content, columns={"start": "begin", "end": "finish"}).minutes == [22]


def test_a_length_from_the_arrival_is_called_waiting(read):
    rows = "Seen,08:50,09:21,31\nSeen,09:02,09:44,42\nSeen,09:31,09:58,27\n"
    log = read(f"Status,Check-in,Check-out,Duration\n{rows}")
    assert log.lengths is None and "includes waiting" in " ".join(log.notes)


def test_where_only_no_shows_are_marked_the_rest_came(read):
    rows = "2027-02-01,Confirmed\n" * 3 + "2027-02-01,No show\n2027-02-01,Cancelled\n2027-03-05,Confirmed\n"
    assert fit_types(read(f"Date,Status\n{rows}"))[0].no_show == 0.25
