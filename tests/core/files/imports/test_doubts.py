"""A column that may matter is a question, and times are put on the clinic's clock."""

import pytest

from core.clock import clock_text
from core.errors import Ambiguous, InputError
from core.files.imports.layout import layout_of, parse_export
from core.files.imports.settings import MEANINGS, ImportSettings
from core.files.imports.visit_log import interpret
from tests.core.steps.sync.desk import listing
from tests.support import on

NAMES = "Ida Quill", "Omar Tarn", "Bea Lorne", "Cal Wren", "Dot Fenn", "Eli Marsh"
TIMES = "09:00", "09:15", "09:30", "09:45", "10:00", "10:15"


def table(heading, values, times=TIMES, header="Date,Time,Patient"):
    cells = zip(times, NAMES, (values.split("|") * 6)[:6], strict=True)
    return "\n".join(
        [f"{header},{heading}", *(f"{on(0)},{time},{name},{cell}" for time, name, cell in cells)]
    )


def times_of(listed):
    return [f"{row.date:%d} {clock_text(row.line.time)}" for row in listed.patients]


def log_of(text, **settings):
    settings = ImportSettings(**settings)
    return interpret(layout_of(parse_export(text.encode(), "log", settings), settings))


@pytest.mark.parametrize(
    ("heading", "values", "times", "likeliest"),
    [
        ("Stan wizyty", "Umówiona|Umówiona|Odwołana", TIMES, "status"),
        ("Avbokad", "nej|nej|ja", TIMES, "status"),
        ("Markering", "||||avlyst|", TIMES, "status"),
        ("Stage", "Reminded|Texted|Cancelled|Rung|Posted|Emailed", TIMES, "status"),
        ("Notes", "|Bring list|Cancelled by patient||Wheelchair|", TIMES, "status"),
        ("Lekarz", "Nowak|Kowal", sorted(TIMES[:3] * 2), "clinician"),
        ("Ressurs", "7|9", sorted(TIMES[:3] * 2), "clinician"),
        ("Room", "1|2", sorted(TIMES[:3] * 2), "clinician"),
    ],
)
def test_a_column_that_may_matter_is_a_question(heading, values, times, likeliest):
    text = table(heading, values, times)
    with pytest.raises(Ambiguous, match=f"column “{heading}”") as asked:
        listing(text)
    assert (asked.value.choices[0], asked.value.choices[-1]) == (f"{heading}={likeliest}", f"{heading}=")
    assert len(listing(text, ignore=(heading,)).patients) == 6


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Gender", "Male|Female"),
        ("Płeć", "K|M"),
        ("Insurance", "Acme|Zenith"),
        ("Language", "English|Polish"),
        ("Wheelchair", "Yes|No|No"),
        ("Notes", "Can walk|Moved house||"),
        ("Payment", "Paid|Cancelled"),
        ("Dzień", "Monday"),
        ("Postkode", "1011|2022|3033|4044|5055|6066"),
    ],
)
def test_a_column_that_cannot_matter_is_not(heading, values):
    assert len(listing(table(heading, values)).patients) == 6


def test_a_status_of_symbols_is_asked_with_every_meaning():
    text = table("Status", "✔|✔|✖").replace(str(on(0)), str(on(-30)))
    with pytest.raises(Ambiguous, match="status “✔”") as asked:
        log_of(text)
    assert asked.value.choices == tuple(f"✔={meaning}" for meaning in MEANINGS)
    assert log_of(text, statuses={"✔": "attended", "✖": "no-show"}).missed.sum() == 2


def test_a_moment_under_no_show_at_is_a_mark_and_null_is_blank():
    values = f"NULL,NULL|NULL,NULL|{on(-30)} 10:31:07,NULL|NULL,NULL|NULL,{on(-31)} 08:02:11|NULL,NULL"
    text = table("no_show_at,cancelled_at", values).replace(str(on(0)), str(on(-30)))
    log = log_of(text)
    assert (log.attended.sum(), log.missed.tolist().index(True)) == (4, 2)
    listed = listing(table("Type,Patient ID", "NULL,NULL|New,\\N"))
    assert {(row.line.type, row.line.patient_id) for row in listed.patients} == {("Review", ""), ("New", "")}


@pytest.mark.parametrize(
    ("name", "is_patient"),
    [(name, True) for name in ("Billie Holiday", "Anna Frei", "Tea Marsh", "Rex Block", "Sue Leave")]
    + [
        (name, False)
        for name in ("LUNCH", "*** DO NOT BOOK ***", "Mittagspause", "Réunion d'équipe", "A/L", "xxx")
    ],
)
def test_blocked_time_is_told_from_a_surname(name, is_patient):
    listed = listing(table("Type", "New").replace("Cal Wren", name))
    assert (len(listed.patients), len(listed.blocked)) == ((6, 0) if is_patient else (5, 1))


def test_blocked_rows_are_no_visits_in_a_log():
    text = table("Type", "New").replace("Cal Wren", "Team meeting").replace(str(on(0)), str(on(-30)))
    assert log_of(text).attended.sum() == 5


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("11:45 12:30 1:30 5:45 6:15 7:00", "11:45 12:30 13:30 17:45 18:15 19:00"),
        ("7:00 12:00 01:30 02:00 02:30 03:00", "07:00 12:00 13:30 14:00 14:30 15:00"),
        ("12:00 13:00 14:00 06:30 07:00 05:45", "12:00 13:00 14:00 06:30 07:00 05:45"),
        ("22:30 23:00 0:30 1:00 1:30 2:00", "22:30 23:00 00:30 01:00 01:30 02:00"),
        ("5:30am 6:00am 9:00am 12:00pm 1:30pm 2:00pm", "05:30 06:00 09:00 12:00 13:30 14:00"),
    ],
)
def test_times_without_pm(written, read):
    assert [text[3:] for text in times_of(listing(table("Type", "New", written.split())))] == read.split()


@pytest.mark.parametrize(
    ("header", "cells", "read"),
    [
        ("Start", ["2027-03-27T22:00:00Z", "2027-04-10T22:00:00Z"], ["28 09:00", "11 08:00"]),
        ("Start", ["2027-03-27 22:00:00+00", "2027-04-10 22:00 UTC"], ["28 09:00", "11 08:00"]),
        ("Start (UTC)", ["2027-03-27 22:00", "2027-04-10 22:00"], ["28 09:00", "11 08:00"]),
        ("Date,Time", ["2027-03-27,22:00Z", "2027-04-10,22:00Z"], ["28 09:00", "11 08:00"]),
        ("Start", ["2027-03-27T09:00:00-05:00", "2027-04-10T09:00:00-04:00"], ["27 09:00", "10 09:00"]),
        ("Start", ["2027-03-27T09:00:00+00:00", "2027-04-10T09:00:00+01:00"], ["27 09:00", "10 09:00"]),
    ],
)
def test_utc_is_converted_and_any_other_offset_is_the_clinics_clock(header, cells, read):
    """Sydney is 11 hours ahead until 4 April 2027, and then 10."""
    text = "\n".join([f"{header},Patient", *map(",".join, zip(cells, NAMES, strict=False))])
    assert times_of(listing(text, timezone="Australia/Sydney")) == read


@pytest.mark.parametrize(
    ("heading", "values"),
    [("Booked time", "14:07|10:42|16:18"), ("Booked date,Booked time", "2027-01-05,14:00|2027-01-07,10:30")],
)
def test_the_time_of_booking_is_not_the_appointments(heading, values):
    assert times_of(listing(table(heading, values))) == [f"01 {time}" for time in TIMES]


def calendar(*events):
    body = "".join(f"BEGIN:VEVENT\nUID:{k}\n{event}\nEND:VEVENT\n" for k, event in enumerate(events))
    return f"BEGIN:VCALENDAR\n{body}END:VCALENDAR\n"


def test_a_calendar_converts_other_zones_says_where_a_series_is_cut_and_has_leave():
    text = calendar(
        "SUMMARY:Ida Quill\nDTSTART;TZID=America/New_York:20270301T090000\nDURATION:PT20M",
        "SUMMARY:Omar Tarn\nDTSTART;TZID=Europe/London:20270302T090000\nDURATION:PT20M\nRRULE:FREQ=WEEKLY",
        "SUMMARY:Holiday\nDTSTART;VALUE=DATE:20270303\nDTEND;VALUE=DATE:20270306",
        "SUMMARY:Jo's birthday\nDTSTART;VALUE=DATE:20270308",
    )
    listed = listing(text, timezone="Europe/London")
    assert times_of(listed)[:2] == ["01 14:00", "02 09:00"] and len(listed.patients) == 1 + 54
    assert [(row.date, row.slot) for row in listed.blocked] == [(on(2), 3 * 1440)]
    assert "followed only as far as Wed 8 Mar 2028" in listed.notes[0]


@pytest.mark.parametrize(
    "rule",
    [
        "FREQ=MINUTELY",
        "FREQ=HOURLY",
        "FREQ=SECONDLY;COUNT=999999999",
        "FREQ=MINUTELY;UNTIL=20990101T000000",
        f"FREQ=DAILY;BYHOUR={','.join(map(str, range(24)))};BYMINUTE={','.join(map(str, range(60)))}",
    ],
)
def test_a_rule_without_bound_is_refused_before_any_event_is_made(rule, monkeypatch):
    monkeypatch.setattr("recurring_ical_events.of", None)
    with pytest.raises(InputError, match="“Tick” repeats many times a day"):
        listing(calendar(f"SUMMARY:Tick\nDTSTART:20270301T090000\nRRULE:{rule}"))


def names_of(listed):
    return [row.line.name for row in listed.patients]


def test_a_status_that_only_speaks_of_cancelling_cancels_nobody():
    assert len(listing(table("Status", "Not cancelled|Booked from cancellation list")).patients) == 6
    for doubtful in ("Cancellation requested", "Rescheduled - confirmed"):
        with pytest.raises(Ambiguous, match=doubtful):
            listing(table("Status", f"Booked|{doubtful}"))


@pytest.mark.parametrize(
    "name", ["Canceled: Omar Tarn", "Omar Tarn (cancelled)", "Omar Tarn - CANCELLED", "Omar Tarn CANX"]
)
def test_a_cancellation_written_into_the_name(name):
    listed = listing(table("Type", "Review").replace("Omar Tarn", name))
    assert len(listed.patients) == 5 and [row.line.time for row in listed.cancelled] == [555]


def test_notes_that_are_taken_as_the_status_need_no_word_explained():
    text = table("Notes", "bring x-ray|CANCELLED by phone 18/12|can walk|||")
    with pytest.raises(Ambiguous, match="Notes"):
        listing(text)
    assert names_of(listing(text, columns={"status": "Notes"})) == [NAMES[0], *NAMES[2:]]


def test_an_unknown_tick_may_be_the_cancelled_mark():
    with pytest.raises(Ambiguous) as asked:
        listing(table("Avbokad", "|Ja||||"))
    assert "Avbokad=cancelled" in asked.value.choices


@pytest.mark.parametrize("dash", ["-", " - ", " – ", " to "])
def test_a_range_is_a_time_and_a_slot(dash):
    times = [text.replace("-", dash) for text in ("9:00-9:30", "9:30-10:30", "12:30-1:00", "1:00-1:15") * 2][
        :6
    ]
    rows = listing(table("Type", "Review", times)).patients[:4]
    assert [(row.line.time, row.slot) for row in rows] == [(540, 30), (570, 60), (750, 30), (780, 15)]


def test_ditto_marks_in_a_list():
    text = table("Clinician", "Dr Ash|ditto|ditto|Dr Yew|ditto|ditto").replace("Omar Tarn", "(cont.)")
    listed = listing(text)
    assert [(row.clinician, row.slot) for row in listed.patients[:2]] == [("Dr Ash", 30), ("Dr Ash", None)]
    assert listed.patients[-1].clinician == "Dr Yew" and not listed.empty_slots


def test_a_row_for_all_clinicians_is_everyones_blocked_time():
    listed = listing(
        table("Clinician", "Dr Ash|All|Dr Yew|Dr Ash|Dr Yew|Dr Ash").replace("Omar Tarn", "Fire drill")
    )
    assert [(row.clinician, row.line.time) for row in listed.blocked] == [("", 555)]


@pytest.mark.parametrize(
    ("headings", "values"),
    [
        ("Void", "|Y||||"),
        ("Removed", "no|yes|no|no|no|no"),
        ("cancelled_at,deleted_at", ",|,2027-02-10 03:11|,|,|,|,"),
    ],
)
def test_a_deleted_booking_is_no_patient(headings, values):
    assert names_of(listing(table(headings, values))) == [NAMES[0], *NAMES[2:]]


def test_archived_may_mean_deleted():
    text = table("archived_at", "|2027-02-10||||")
    with pytest.raises(Ambiguous) as asked:
        listing(text)
    assert asked.value.choices == ("archived_at=deleted", "archived_at=")
    assert len(listing(text, columns={"deleted": "archived_at"}).patients) == 5


@pytest.mark.parametrize("name", ["Tim Lunch", "Al", "Jan van Loon"])
def test_a_name_with_a_visit_type_is_a_patient(name):
    assert name in names_of(listing(table("Type", "Review").replace("Omar Tarn", name)))


@pytest.mark.parametrize(
    ("text", "is_blocked"),
    [
        ("School run", True),
        ("PRZERWA", True),
        ("Practice Mtg", True),
        ("Jan van Loon", False),
        ("Tarn", False),
    ],
)
def test_a_row_without_the_type_that_patients_have_is_blocked_time_unless_it_is_a_name(text, is_blocked):
    listed = listing(table("Type", "Review||Review|New|New|Review").replace("Omar Tarn", text))
    assert [note.reason for note in listed.left_out] == [f"blocked time: {text}"] * is_blocked


@pytest.mark.parametrize(("booked_on", "month"), [("15/02/2027", 3), ("02/15/2027", 4)])
def test_the_date_of_booking_settles_day_or_month_first(booked_on, month):
    listed = listing(table("Booked on", booked_on).replace(str(on(0)), "04/03/2027"))
    assert listed.date_question is None and {row.date.month for row in listed.patients} == {month}
