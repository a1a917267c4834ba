import pytest

from core.errors import InputError
from core.files.imports.availability import (
    availability_in,
    availability_layout,
    pasted_availability,
    read_availability,
)
from core.files.imports.settings import ImportSettings
from core.roster.availability import Availability
from tests.support import FIXTURES

TYPES = "Follow-up", "New", "Procedure"
HEADER = "clinician\tday\tstart\tend\tsees\tmost\n"


def pasted(text, types):
    return availability_in(availability_layout(pasted_availability(text), ImportSettings()), types)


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
