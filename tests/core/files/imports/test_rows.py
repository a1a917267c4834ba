"""Which rows are patients, and how long and when they are, where other cells have a say."""

import pytest

from tests.core.files.imports.books import workbook
from tests.core.files.imports.test_doubts import calendar, table, times_of
from tests.core.steps.sync.desk import listing
from tests.support import on


def day(header, *rows):
    return listing("\n".join([f"Date,Time,{header}", *(f"{on(0)},{row}" for row in rows)]))


def clocks(rows):
    return [row.line.time for row in rows]


@pytest.mark.parametrize("cells", ["Case conference,", ",Dentist - back at 10"])
def test_a_row_without_a_name_that_says_what_goes_on_is_blocked_time(cells):
    listed = day(
        "Patient,Type,Comment", "09:00,Ida Quill,Review,", f"09:30,,{cells}", "10:00,,,", "10:30,,,Free"
    )
    assert (clocks(listed.blocked), clocks(listed.empty_slots)) == ([570], [600, 630])


def test_where_empty_slots_have_types_one_that_nobody_has_booked_is_still_free():
    listed = day("Patient,Type", "09:00,Ida Quill,Smear", "09:30,,Smear", "10:00,,Urgent")
    assert clocks(listed.empty_slots) == [570, 600]


def test_a_word_that_runs_down_the_empty_slots_leaves_them_free():
    listed = day("Patient,Type", "09:00,Ida Quill,Smear", "09:30,,Same day", "10:00,,Same day")
    assert clocks(listed.empty_slots) == [570, 600]


def test_a_surname_is_a_patient_unless_it_repeats_as_an_empty_slots_word_would():
    assert len(day("Surname", "09:00,Berg", "09:30,Frei", "10:00,Block").patients) == 3
    assert len(day("Nachname", "09:00,Berg", "09:30,Frei", "10:00,Frei").empty_slots) == 2


def test_the_notes_say_who_or_what_was_taken_as_blocked_time():
    rows = "09:00,Ida Quill,Review", "09:30,Omar Tarn,Training", "10:00,Lunch,", "10:30,Bea Lorne,Review"
    listed = day("Patient,Type", *rows)
    assert "Taken as blocked time: 2 rows (“Training: Omar Tarn”, “Lunch”)." in listed.notes
    assert [row.note for row in listed.blocked] == ["Training", "Lunch"]


def test_a_print_stamp_between_pages_is_no_slot():
    text = (
        "1 March 2027\nTime,Patient,Type\n09:00,Ida Quill,New\nPrinted 23/02/2027 17:02,,\n10:00,Cal Wren,New"
    )
    assert (clocks(listing(text).patients), listing(text).empty_slots) == ([540, 600], ())


@pytest.mark.parametrize(
    ("heading", "values"),
    [("Längd", "15|60|15|15|30|15"), ("Units", "1|4|1|1|2|1"), ("Slots", "1|4|1|1|2|1")],
)
def test_numbers_that_reach_to_the_next_booking_are_lengths(heading, values):
    listed = listing(table(heading, values, ("09:00", "09:15", "10:15", "10:30", "10:45", "11:15")))
    assert [row.slot for row in listed.patients] == [15, 60, 15, 15, 30, 15]


@pytest.mark.parametrize("values", ["1", "1|2|1|3|1|1", "15|35|15|60|15|45"])
def test_other_numbers_are_not(values):
    assert {row.slot for row in listing(table("Poeng", values)).patients} == {None}


@pytest.mark.parametrize(
    ("heading", "values", "times", "expected"),
    [
        (
            "AM/PM",
            "AM|AM|PM|PM|PM|PM",
            "9:00 12:15 11:50 12:30 7:00 7:30",
            "09:00 12:15 11:50 12:30 19:00 19:30",
        ),
        ("Time zone", "UTC", "8:00 8:30 9:00 9:30 10:00 10:30", "09:00 09:30 10:00 10:30 11:00 11:30"),
        ("Notes", "", "11:30 12:00 1:30 6:30 7:00 7:30", "11:30 12:00 13:30 18:30 19:00 19:30"),
        ("Notes", "", "11:30 1:30 8:30 12:00 9:00 7:30", "11:30 13:30 08:30 12:00 09:00 07:30"),
    ],
)
def test_another_column_or_the_order_of_the_rows_says_which_clock(heading, values, times, expected):
    listed = listing(table(heading, values, times.split()), timezone="Europe/Oslo")
    assert times_of(listed) == [f"01 {time}" for time in expected.split()]


def test_a_calendar_keeps_its_times_however_many_events_last_all_day_and_names_its_clinician():
    text = calendar(
        "SUMMARY:Ida Quill - 30 Minute Meeting\nDTSTART:20270301T090000\nDURATION:PT30M",
        *(f"SUMMARY:Annual leave\nDTSTART;VALUE=DATE:2027030{k}" for k in (2, 3, 4)),
    ).replace("BEGIN:VEVENT", "X-WR-CALNAME:Dr Yew's calendar\nBEGIN:VEVENT", 1)
    listed = listing(text)
    assert (times_of(listed), listed.patients[0].clinician) == (["01 09:00"], "Dr Yew")
    assert [row.date for row in listed.blocked] == [on(1), on(2), on(3)]


@pytest.mark.parametrize("no", ["No", ""])
def test_an_empty_slot_that_is_no_no_show_is_still_empty(no):
    listed = day("Patient,DNA", "09:00,Ida Quill,No", f"09:30,,{no}", "10:00,Cal Wren,Yes")
    assert (clocks(listed.patients), clocks(listed.empty_slots)) == ([540, 600], [570])


def test_a_note_on_an_empty_slot_of_a_patients_type_leaves_it_free_and_a_break_is_blocked():
    rows = "09:00,Ida Quill,Routine,", "09:30,,Routine,Bloods", "10:00,,Comfort break,"
    listed = day("Patient,Type,Notes", *rows)
    assert (clocks(listed.empty_slots), clocks(listed.blocked)) == ([570], [600])


@pytest.mark.parametrize(
    ("own", "diary"), [("Médecin traitant", "Agenda"), ("Consultant", "Seen by"), ("Doctor", "Diary")]
)
def test_the_clinician_is_the_one_who_sees_them_and_not_their_own(own, diary):
    rows = (
        f"{time},Patient {time[1]}{who},Dr {'Ash' if time < '11' else 'Yew'},Dr {who}"
        for time in ("09:00", "10:00", "11:00")
        for who in ("Ash", "Yew")
    )
    assert day(f"Patient,{own},{diary}", *rows).layout.headings["clinician"] == diary


@pytest.mark.parametrize(("heading", "cell"), [("DOB", "27/10/1999"), ("Weekday", "Mon")])
def test_another_column_settles_day_or_month_first(heading, cell):
    listed = listing(f"Date,Time,Patient,{heading}\n01/03/2027,09:00,Ida Quill,{cell}")
    assert (listed.patients[0].date, listed.date_question) == (on(0), None)


HEADER = ["Date", "Time", "Patient", "Type", "Phone"]
IDA, OMAR = ([str(on(0)), "09:00", name, "New", "555"] for name in ("Ida Quill", "Omar Tarn"))


@pytest.mark.parametrize(
    "second",
    [
        [[*HEADER, "Notes"], [*OMAR, "Stairs"]],
        [["Date", "Time", "Name", "Type", "Tel"], OMAR],
        [HEADER[::-1], OMAR[::-1]],
    ],
)
def test_a_sheet_whose_headings_differ_a_little_is_read_and_one_that_is_not_is_named(second):
    waiting = [["Date", "Patient", "Type", "Phone"], [str(on(0)), "Cal Wren", "New", "555"]]
    listed = listing(workbook({"Dr Ash": [HEADER, IDA], "Dr Yew": second, "Waiting": waiting}))
    assert [(row.clinician, row.line.name, row.line.time) for row in listed.patients] == [
        ("Dr Ash", "Ida Quill", 540),
        ("Dr Yew", "Omar Tarn", 540),
    ]
    assert "Not read: “Waiting”." in listed.notes[0]


@pytest.mark.parametrize(
    ("names", "titles"),
    [(("Mon 1 Mar", "Tue 2 Mar"), ("", "")), (("1", "2"), ("1 March 2027", "2 March 2027"))],
)
def test_a_list_with_a_sheet_a_day_has_their_dates(names, titles):
    rows = zip(names, titles, (IDA, OMAR), strict=True)
    listed = listing(workbook({name: [[title], HEADER[1:], row[1:]] for name, title, row in rows}))
    assert [row.date for row in listed.patients] == [on(0), on(1)]


def test_an_all_day_reminder_blocks_nothing():
    visits = (
        f"SUMMARY:Ida Quill\nSTATUS:CONFIRMED\nDTSTART:2027030{k}T090000\nDURATION:PT30M" for k in (1, 2)
    )
    assert not listing(calendar(*visits, "SUMMARY:Bins out\nDTSTART;VALUE=DATE:20270301")).blocked


@pytest.mark.parametrize("heading", ["Details", "Patient Details' Full Name"])
def test_names_under_a_heading_that_says_details(heading):
    listed = day(heading, "09:00,Ida Quill", "09:30,Omar Tarn", "10:00,Cal Wren")
    assert [row.line.name for row in listed.patients] == ["Ida Quill", "Omar Tarn", "Cal Wren"]


def test_a_sheet_of_cancellations_with_nearly_the_same_headings_books_nobody():
    listed = listing(
        workbook({"Booked": [HEADER, IDA, IDA], "Cancellations": [[*HEADER, "Why"], [*OMAR, "Ill"]]})
    )
    assert {row.line.name for row in listed.patients} == {"Ida Quill"}
    assert "Not read: “Cancellations”." in listed.notes[0]
