import pytest

from core.errors import Ambiguous, InputError
from core.files.imports.availability import (
    availability_in,
    availability_layout,
    pasted_availability,
    read_availability,
)
from core.files.imports.settings import ImportSettings
from core.people import Company
from core.roster.availability import Availability, Preference
from tests.support import FIXTURES, on

TYPES = "Follow-up", "New", "Procedure"
HEADER = "clinician\tday\tstart\tend\tsees\tmost\n"


def pasted(text, types=TYPES, clinicians=(), **settings):
    layout = availability_layout(pasted_availability(text), ImportSettings(**settings))
    return availability_in(layout, types, clinicians)


def test_a_table_reads_the_same_however_it_is_written():
    table = pasted("Weekday;Doctor;To;From;Wish\nfriday;Dr Ash;4:30 PM;1:00 PM;Avoid\n", TYPES)
    assert table.offered == (Availability("Dr Ash", 4, 780, 990, "unwanted"),)
    table = read_availability(FIXTURES / "availability.csv", TYPES)
    assert (
        table.offered[0] == Availability("Dr Ash", 0, 480, 720, only=TYPES) and table.clinicians[0].most == 4
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("clinician\tday\nA\tMon\n", "needs the columns"),
        (HEADER + "A\tMon\t8:00\t12:00\tScan\t4\n", "row 2: “Scan” is not one of the visit types"),
        (HEADER + "A\tMon\t8:00\t12:00\t\t4\nA\tTue\t8:00\t12:00\t\t3\n", "row 3: A has both 4 and 3"),
        (HEADER + "A\tMon\t8:00\t12:00\t\tmany\n", "row 2: “most”"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        pasted(text, TYPES)


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        ("Mon;1:30;5:00;", [(0, 810, 1020)]),
        ("Mon;9:00;5:00;", [(0, 540, 1020)]),
        ("Mon;01:30;05:00;", [(0, 90, 300)]),
        ("Mardi;9h;12h;Oui", [(1, 540, 720)]),
        ("Mon-Tue, Fri;9:00;12:00;Available", [(day, 540, 720) for day in (0, 1, 4)]),
    ],
)
def test_days_and_hours_as_people_write_them_and_only_where_they_are_available(cells, hours):
    text = f"Praticien;Days;From;To;Available\nDr Ash;{cells}\nDr Ash;Thu;9:00;12:00;No"
    assert [
        (each.day, each.start, each.end) for each in pasted(text, TYPES).offered if each.is_an_offer
    ] == hours


def dates_offered(text, **settings):
    rows, start = (table := pasted(text, **settings)).offered, table.cycle_start or on(0)
    return [
        day + 1 for day in range(31) if any(row.is_an_offer and row.falls_on(on(day), start) for row in rows)
    ]


@pytest.mark.parametrize(
    ("headings", "cells", "days_of_march"),
    [
        ("Date;Day", "15/03/2027;Mon", [15]),
        ("Date;Day", "03/04/2027;Thu", [4]),  # only the month first falls on a Thursday
        ("Date", "2027-03-16", [16]),
        ("Day", "17 Mar 2027", [17]),
        ("Start Date;End Date", "3/25/2027;3/25/2027", [25]),
        ("Weekday;effective_from;effective_to", "Friday;2027-03-10;2027-03-19", [12, 19]),
        ("Day;valid from;valid until", "Fri;2026-01-05;9999-12-31", [5, 12, 19, 26]),
        ("Day;valid from;valid until", "Fri;;2026-10-30", []),
        ("Day;week", "Mon;1st, last", [1, 29]),
        ("Day;week", "Tue;2, 4", [9, 23]),
        ("Day;week of month", "Tue;1-2", [2, 9]),
        ("Day;week", "Tue;1st-3rd", [2, 9, 16]),
        ("Day;week", "Tue;2nd to 4th", [9, 16, 23]),
        ("Day;week", "Mon;1-3 of 4", [1, 8, 15, 29]),
        ("Day;week", "Mon;2 of 2", [8, 22]),
        ("Day;week", "Mon;1, 3 of 4", [1, 15, 29]),
        ("Day;week", "Tue;1st Tuesday", [2]),
        ("Day", "1st and last Friday", [5, 26]),
        ("Day;Unavailable", "Fri;x", []),
        ("Day;week;valid from", "Mon;Fortnightly;2027-03-03", [8, 22]),
        ("Day;week", "Wed;Week B", [10, 24]),
        ("Day;week", "Wed;every week", [3, 10, 17, 24, 31]),
    ],
)
def test_a_row_counts_only_on_its_own_dates(headings, cells, days_of_march):
    assert dates_offered(f"Doctor;Start;End;{headings}\nDr Ash;9:00;12:00;{cells}") == days_of_march


@pytest.mark.parametrize("span", ["first-third", "2nd - last", "3rd-1st", "A-C", "week 1 - week 3"])
def test_a_span_of_weeks_is_never_read_as_just_its_ends(span):
    with pytest.raises(InputError, match="does not say which weeks"):
        dates_offered(f"Doctor;Start;End;Day;week\nDr Ash;9:00;12:00;Tue;{span}")


def test_a_date_within_the_start_is_that_rows_only_date():
    assert dates_offered("Doctor;Start;End\nDr Ash;2027-03-16 09:00;2027-03-16 12:00") == [16]


@pytest.mark.parametrize(
    ("text", "option", "answer", "days_of_march"),
    [
        ("Date\nA;9:00;12:00;03/04/2027", "date_order", {"date_order": "mdy"}, [4]),
        (
            "Day;Week\nA;9:00;12:00;Mon;1\nA;9:00;12:00;Tue;2",
            "weeks_are",
            {"weeks_are": "cycle"},
            [1, 9, 15, 23, 29],
        ),
        ("Day;Week\nA;9:00;12:00;Mon;1\nA;9:00;12:00;Tue;2", "weeks_are", {"weeks_are": "month"}, [1, 9]),
        ("Day;Wann\nA;9:00;12:00;Mon;15.03.2027", "column", {"columns": {"date": "Wann"}}, [15]),
        ("Day;Saved\nA;9:00;12:00;Mon;15.02.2027", "column", {"ignore": ("Saved",)}, [1, 8, 15, 22, 29]),
    ],
)
def test_what_could_be_read_two_ways_is_asked(text, option, answer, days_of_march):
    with pytest.raises(Ambiguous) as question:
        pasted(f"Doctor;Start;End;{text}")
    assert (
        question.value.option == option
        and dates_offered(f"Doctor;Start;End;{text}", **answer) == days_of_march
    )


@pytest.mark.parametrize(
    ("headings", "cells", "cause"),
    [
        ("Date;Day", "15/03/2027;Tue", "is not a Tuesday"),
        ("Day;Valid until", "Mon;Easter", "“Easter” under “Valid until” is not a date"),
        ("Day;Week", "Mon;alternate", "need a date to count from"),
        ("Day;Week", "Mon;1/3", "does not say which weeks"),
        ("Day;Needs", "Mon;Dr Elm", "“Dr Elm” is needed, but is not one of the clinicians"),
        ("Day;Most days", "Mon;9", "from 0 to 7"),
        ("Valid from;Valid until", "2027-03-01;2027-03-20", "needs a day of the week"),
    ],
)
def test_a_rule_that_cannot_be_read_is_refused_with_its_row(headings, cells, cause):
    with pytest.raises(InputError, match=f"row 2: .*{cause}"):
        pasted(f"Doctor;Start;End;{headings}\nDr Ash;9:00;12:00;{cells}")


def test_two_people_in_a_cell_are_one_session_that_needs_both():
    table = pasted("Doctor;Day;Start;End\nNurse Bell & Ash;Mon;9:00;12:00\nDr Ash;Tue;9:00;12:00")
    assert {each.name for each in table.clinicians} == {"Dr Ash", "Nurse Bell"}
    doctor, nurse, alone = table.offered
    assert (doctor.clinician, doctor.needs.names, doctor.most_places) == ("Dr Ash", ("Nurse Bell",), None)
    assert (nurse.clinician, nurse.needs.names, nurse.most_places) == ("Nurse Bell", ("Dr Ash",), 0)
    assert not alone.needs.names and "the patients are Dr Ash's" in table.notes[1]
    assert (
        len(pasted("Doctor;Day;Start;End\nEar & Eye;Mon;9:00;12:00", clinicians=["Ear & Eye"]).offered) == 1
    )


def test_limits_company_duties_and_days_off():
    table = pasted(
        "clinician;day;date;start;end;duty;most days;most hours;most places;needs\n"
        "Dr Ash;Mon;;9:00;12:00;Diabetes clinic;3;22,5;;\n"
        "Dr Ash;Tue;;9:00;12:00;Theatre;;;;\n"
        "Dr Ash;;2027-03-08;;;Off;;;;\n"
        "Dr Reg;Mon;;9:00;12:00;;;;6;Dr Ash or dr yew\n",
        clinicians=["Dr Yew"],
    )
    clinic, theatre, off, trainee = table.offered
    assert (table.clinicians[0].most_days, table.clinicians[0].most_hours) == (3, 22.5)
    assert (
        clinic.is_an_offer and theatre.duty == "Theatre" and (off.wish, off.date) == (Preference.NEVER, on(7))
    )
    assert (trainee.most_places, trainee.needs) == (6, Company(("Dr Ash", "Dr Yew")))


def test_slots_that_follow_each_other_are_one_session():
    slots = "".join(
        f"Dr Ash;Mon;{start // 60}:{start % 60:02};{(start + 30) // 60}:{(start + 30) % 60:02};0\n"
        for start in (540, 570, 600, 840)
    )
    table = pasted("Practitioner;Day;From Time;To Time;Maximum Appointments\n" + slots)
    assert [(row.hours, row.most_places) for row in table.offered] == [((540, 630), None), ((840, 870), None)]


@pytest.mark.parametrize(
    ("activity", "is_an_offer"),
    [
        ("OPD", True),
        ("Follow ups", True),
        ("No clinic", False),
        ("Clinic cancelled", False),
        ("Post-clinic letters", False),
        ("Non-clinical", False),
    ],
)
def test_only_a_clinic_gets_patients_and_the_reading_is_said(activity, is_an_offer):
    table = pasted(f"Doctor;Day;Start;End;Duty\nDr Ash;Mon;9:00;12:00;{activity}")
    assert table.offered[0].is_an_offer == is_an_offer and f"“{activity}”" in table.notes[0]


def test_several_names_in_a_cell_never_become_one_more_clinician():
    def people(cell):
        return {
            each.name
            for each in pasted(
                f"Doctor;Day;Start;End\nLee;Tue;9:00;12:00\nBell;Tue;9:00;12:00\n{cell};Mon;9:00;12:00"
            ).clinicians
        }

    assert people("Lee (with Bell)") == people("Lee + Bell") == {"Lee", "Bell"} and "Ash, Jo" in people(
        "Ash, Jo"
    )
    for cell in ("Lee, Bell", "Dr Oak, Nurse Elm", "Lee/Bell"):
        with pytest.raises(InputError, match="either of them, or both"):
            people(cell)


def test_what_all_of_someones_rows_say_is_their_own_rule():
    rows = "".join(f"Dr Reg;{day};9:00;12:00;6;Dr Ash\n" for day in ("Mon", "Tue"))
    table = pasted(
        f"Doctor;Day;Start;End;Most places;Needs\n{rows}Dr Ash;Mon;9:00;12:00;10;\nDr Ash;Tue;9:00;12:00;;"
    )
    trainee, doctor = table.clinicians
    assert (trainee.most_places, trainee.needs.names, doctor.most_places) == (6, ("Dr Ash",), None)
    assert [row.most_places for row in table.offered] == [None, None, 10, None]


def test_a_name_spelt_another_way_is_the_clinics_own_unless_two_could_be():
    text = (
        "GP;Day;Start;End\nDr. Patel;Mon;9:00;12:00\n;Tue;9:00;12:00\nOkafor;Mon;9:00;12:00\nS "
        "Yew;Mon;9:00;12:00\nA Yew;Mon;9:00;12:00"
    )
    table = pasted(text, clinicians=["Dr Patel", "Dr Okafor", "Dr Yew"])
    assert [row.clinician for row in table.offered] == ["Dr Patel", "Dr Patel", "Dr Okafor", "S Yew", "A Yew"]
    assert "“Okafor” is taken to be Dr Okafor." in table.notes
