import codecs

import pytest

from core import InputError
from core.files.imports.day_list import parse_pasted_list, read_day_list
from core.workspace.bookings import Booking
from tests.support import FIXTURES

CLEAN = (FIXTURES / "day_list.csv").read_text(encoding="utf-8")
EXPECTED = read_day_list(FIXTURES / "day_list.csv").bookings


def read(tmp_path, data):
    (path := tmp_path / "list.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_day_list(path).bookings


def test_both_lists_read_the_same():
    assert EXPECTED[2] == Booking("Patiënt C", minutes=25, sd=10, no_show=0.15)
    assert read_day_list(FIXTURES / "day_list_european_excel.csv").bookings == EXPECTED


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        *(CLEAN.encode(name) for name in ("utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman")),
        CLEAN.replace("ë", "e\u0308"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n\n"),
        "sep=,\n" + CLEAN,
        "Monday, room 2\nPrinted today\n\n" + CLEAN + "Total,162,,\n\nPage 1 of 1\n",
        CLEAN.replace("name,minutes,sd,no_show", " NAME , Duration (min),Std Dev,No-Show Rate"),
        CLEAN.replace("no_show\n", "no_show\n,min,min,-\n"),
        CLEAN.replace('"Patient F"', 'name,minutes,sd,no_show\n"Patient F"'),
        CLEAN.replace(",12,", ",0:12:00,").replace(",25,", ",25 min,"),
        CLEAN.replace(",0.15", ",15").replace(",0.05", ",5").replace(",0.1", ",10"),
    ],
)
def test_however_it_was_saved(tmp_path, data):
    assert read(tmp_path, data) == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"), [("Иванова Мария Петровна", "cp1251"), ("Łukasz Dąbrowski", "cp1250")]
)
def test_other_code_pages(tmp_path, name, encoding):
    assert read(tmp_path, f"name,minutes\n{name},10\n".encode(encoding))[0].name == name


def test_one_old_byte_does_not_garble_a_utf8_file(tmp_path):
    data = "name,minutes\nZoë Müller,10\nRené,10\n".encode() + b"Andr\xe9,10\n"
    assert [each.name for each in read(tmp_path, data)] == ["Zoë Müller", "René", "André"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "empty"),
        ("name,minutes\n", "no patients"),
        ("a,b\n1,2\n", "needs a header"),
        ("name,minutes\nAda,10\nBo,soon\n", "row 3: “soon”"),
        ("name,minutes\nAda,-5\n", "row 2: The mean"),
        ("name,minutes\nAda,\n", "row 2: A patient needs"),
        ("name,minutes,no_show\nAda,10,250%\n", "row 2: The no-show"),
        ("name,minutes\nAda,10\nBo, Jr,10\n", "row 3: it has more cells"),
        ('name,minutes\n"Ada,10\nBo,10\n', "row 2 is never closed"),
        ("name,minutes,duration\nAda,10,20\n", "has both"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(40)) + bytes(40), "not a text file"),
        (b"PK\x03\x04 not really", "damaged"),
    ],
)
def test_bad_lists_name_the_cause(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, data)


def test_pasted_cells_need_no_header():
    assert parse_pasted_list("Smith, Ada\t12,5\t4\t10%\r\n", "Visit").bookings == (
        Booking("Smith, Ada", "", 12.5, 4, 0.1),
    )
    assert parse_pasted_list("Ada\tNew\nBo\t\n", "Visit").bookings == (
        Booking("Ada", "New"),
        Booking("Bo", "Visit"),
    )
    assert [each.name for each in parse_pasted_list("Smith, Ada\nBo\n", "Visit").bookings] == [
        "Smith, Ada",
        "Bo",
    ]
    assert parse_pasted_list("Minutes\tName\n9\tAda\n", "Visit").bookings == (Booking("Ada", minutes=9),)
