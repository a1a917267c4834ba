import pytest

from core import InputError
from core.errors import Ambiguous
from core.files.imports.leave import read_leave
from core.roster.absence import Leave
from tests.support import on


def read(tmp_path, text, order=""):
    (path := tmp_path / "leave.csv").write_text(text, encoding="utf-8")
    return read_leave(path, ["Dr Ash", "Dr Röwan"], order).leave


def test_names_half_days_single_days_and_closed_days(tmp_path):
    text = (
        "Clinician;From;To;Part\ndr ash;01/03/2027;19/03/2027;\nDR RÖWAN;02/03/2027;;PM\nWhole "
        "clinic;05/03/2027;;\n"
    )
    assert read(tmp_path, text) == (
        Leave("Dr Ash", on(0), on(18)),
        Leave("Dr Röwan", on(1), on(1), "afternoon"),
        Leave("", on(4), on(4)),
    )


def test_dates_that_read_both_ways_are_asked_about(tmp_path):
    text = "clinician,from,to\nDr Ash,3/1/2027,3/2/2027\n"
    with pytest.raises(Ambiguous):
        read(tmp_path, text)
    assert read(tmp_path, text, "mdy") == (Leave("Dr Ash", on(0), on(1)),)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Dr Elm,2027-03-01,2027-03-02", "row 2: “Dr Elm” is not one of the clinicians"),
        ("Dr Ash,2027-03-01,soon", "row 2: “soon” is not a date"),
        ("Dr Ash,2027-03-02,2027-03-01", "row 2: Leave cannot end before"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, f"clinician,from,to\n{row}\n")


def test_declined_leave_is_left_out(tmp_path):
    text = "Staff member,First day,Approved\nDr Ash,2027-03-01,Declined\nDr Ash,2027-03-02,Yes\n"
    assert read(tmp_path, text) == (Leave("Dr Ash", on(1), on(1)),)


def test_a_part_of_a_name_is_enough_if_it_is_one_clinicians(tmp_path):
    (path := tmp_path / "leave.csv").write_text("Who,From\nHelen,2027-03-01\n", encoding="utf-8")
    table = read_leave(path, ["Helen Marsh", "Raj Patel"])
    assert table[:2] == ((Leave("Helen Marsh", on(0), on(0)),), ("“Helen” was taken for Helen Marsh.",))
    with pytest.raises(InputError, match="could be Helen Marsh or Helen Tarn"):
        read_leave(path, ["Helen Marsh", "Helen Tarn"])


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Dates", "4-8 Mar 2027"),
        ("Date", "2027-03-04 to 2027-03-08"),
        ("From,Until (incl)", "2027-03-04,2027-03-08"),
        ("First day off,Back on", "2027-03-04,2027-03-09"),
        ("From,Days", "2027-03-04,3"),
        ("From,To,Days", "2027-03-04,2027-03-08,2"),
        ("Date,Leave from,Leave to", "2027-01-01,2027-03-04,2027-03-08"),
        ("From,To", "2027-03-04 00:00,2027-03-08 23:59"),
        ("Du,Au,Statut", "04.03.2027,08.03.2027,Validé\nDr Ash,15.03.2027,15.03.2027,Refusé"),
        ("From,To,cancelled_at", "2027-03-04,2027-03-08,NULL\nDr Ash,2027-03-15,,2027-02-01 10:00"),
    ],
)
def test_thursday_to_monday_however_it_is_written(tmp_path, headings, cells):
    assert read(tmp_path, f"Praticien,{headings}\nDr Ash,{cells}") == (Leave("Dr Ash", on(3), on(7)),)


@pytest.mark.parametrize(
    ("headings", "cells", "parts"),
    [
        ("Date,Start time,End time", "2027-03-01,09:00,12:00", [(0, 0, "morning")]),
        ("Date,From,To", "2027-03-01,2:00,5:00", [(0, 0, "afternoon")]),
        ("From,To", "2027-03-01 14:00,2027-03-02 12:00", [(0, 0, "afternoon"), (1, 1, "morning")]),
    ],
)
def test_times_of_day_make_half_days(tmp_path, headings, cells, parts):
    expected = tuple(Leave("Dr Ash", on(first), on(last), part) for first, last, part in parts)
    assert read(tmp_path, f"Name,{headings}\nDr Ash,{cells}") == expected


def test_later_dates_under_an_unknown_heading_are_not_passed_over(tmp_path):
    with pytest.raises(InputError, match=r"“Slutt” in leave.csv may be the end"):
        read(tmp_path, "Name,From,Slutt\nDr Ash,2027-03-01,2027-03-05")
    assert read(tmp_path, "Name,From,Søkt\nDr Ash,2027-03-01,2027-01-05") == (Leave("Dr Ash", on(0), on(0)),)


@pytest.mark.parametrize(
    ("headings", "cells"), [("Start half,End half", "PM,PM"), ("Duration (days),Notes", "0.5,pm only")]
)
def test_half_a_day_in_a_staff_systems_export(tmp_path, headings, cells):
    (spell,) = read(tmp_path, f"First name,Surname,From,To,{headings}\nJo,Ash,2027-03-01,2027-03-01,{cells}")
    assert (spell.clinician, spell.part) == ("Dr Ash", "afternoon")


def test_a_table_of_all_staff_may_hold_others_but_not_a_misspelt_clinician(tmp_path):
    text = "Name,Department,From\nDr Ash,Clinic,2027-03-01\n{},Office,2027-03-02"
    assert read(tmp_path, text.format("Pat Desk")) == (Leave("Dr Ash", on(0), on(0)),)
    (path := tmp_path / "leave.csv").write_text(text.format("Dr Rowen"))
    table = read_leave(path, ["Dr Ash", "Dr Rowan"])
    assert len(table.leave) == 1 and table.warnings[0].startswith("Row 3 is left out: “Dr Rowen” is not one")


@pytest.mark.parametrize(
    ("start", "end", "hours"), [("09:00", "10:00", (540, 600)), ("11:00", "15:00", (660, 900))]
)
def test_times_that_make_no_half_day_are_leave_of_some_hours(tmp_path, start, end, hours):
    (spell,) = read(tmp_path, f"Name,Date,Start time,End time\nDr Ash,2027-03-01,{start},{end}")
    assert (spell.part, spell.hours) == ("hours", hours)


@pytest.mark.parametrize(
    ("status", "is_requested"),
    [
        *(
            (status, True)
            for status in (
                "Requested",
                "Pending approval",
                "Open",
                "Not yet approved",
                "Beantragt",
                "Approved?",
                "",
            )
        ),
        *((status, False) for status in ("Approved", "Request approved", "Taken", "Yes", "Validé")),
    ],
)
def test_leave_that_nobody_has_approved_is_a_request(tmp_path, status, is_requested):
    leave = read(tmp_path, f"Name,From,Status\nDr Ash,2027-03-01,{status}\nDr Ash,2027-03-08,Approved")
    assert [spell.is_requested for spell in leave] == [is_requested, False]
