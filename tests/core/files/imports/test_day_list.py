import codecs

import pytest

from core import InputError
from core.files.imports.day_list import list_of, pasted_table, read_day_list
from core.files.imports.layout import layout_of
from core.files.imports.settings import ImportSettings
from core.files.tables import encodings
from core.workspace.lines import Booking, Overrides
from tests.core.files.imports.books import workbook
from tests.support import FIXTURES, MONDAY, on

CLEAN = (FIXTURES / "day_list.csv").read_text(encoding="utf-8")
EXPECTED = read_day_list(FIXTURES / "day_list.csv").lines


def read(tmp_path, data):
    (path := tmp_path / "list.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_day_list(path).lines


def pasted(text, default):
    return list_of(layout_of(pasted_table(text), ImportSettings(), for_list=True), default)


def test_both_lists_read_the_same():
    assert EXPECTED[2] == Booking(name="Patiënt C", overrides=Overrides(minutes=25, sd=10, no_show=0.15))
    assert read_day_list(FIXTURES / "day_list_european_excel.csv").lines == EXPECTED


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
        ("name,minutes,duration\nAda,10,20\n", "Which column holds"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(40)) + bytes(40), "it is a picture"),
        (bytes(range(40)) + bytes(40), "not a text file"),
        ('[{"name": "Ada"}]', "it is JSON"),
        ('<?xml version="1.0"?><list/>', "it is XML"),
        ("<html><body>Log in</body></html>", "without a table"),
        ("BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART:soon\nEND:VEVENT\nEND:VCALENDAR\n", "damaged calendar"),
        ("name,minutes\n#REF!,10\n", "row 2: “name” holds the spreadsheet error #REF!"),
        (b"PK\x03\x04 not really", "damaged"),
    ],
)
def test_bad_lists_name_the_cause(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, data)


def test_pasted_cells_need_no_header():
    assert pasted("Smith, Ada\t12,5\t4\t10%\r\n", "Visit").lines == (
        Booking(name="Smith, Ada", overrides=Overrides(minutes=12.5, sd=4, no_show=0.1)),
    )
    assert pasted("Ada\tNew\nBo\t\n", "Visit").lines == (
        Booking(name="Ada", type="New"),
        Booking(name="Bo", type="Visit"),
    )
    assert [each.name for each in pasted("Smith, Ada\nBo\n", "Visit").lines] == [
        "Smith, Ada",
        "Bo",
    ]
    assert pasted("Minutes\tName\n9\tAda\n", "Visit").lines == (
        Booking(name="Ada", overrides=Overrides(minutes=9)),
    )


def test_an_old_code_page_is_the_systems_unless_the_words_say_otherwise(tmp_path, monkeypatch):
    def name(text, encoding):
        return read(tmp_path, f"name,minutes\n{text},10\n".encode(encoding))[0].name

    monkeypatch.setattr(encodings, "system_code_page", lambda: "cp1252")
    assert (name("Dvořák", "cp1250"), name("Hélène", "cp1252"), name("Černý", "cp1250")) == (
        "Dvořák",
        "Hélène",
        "Černý",
    )
    assert name("Kovač", "cp1250") == "Kovaè"
    monkeypatch.setattr(encodings, "system_code_page", lambda: "cp1250")
    assert name("Kovač", "cp1250") == "Kovač"


def saved(tmp_path, *book):
    (path := tmp_path / "list.xlsx").write_bytes(workbook(*book))
    return path


def test_a_workbook_reads_as_it_looks(tmp_path):
    def adjust(book):
        book["List"].row_dimensions[4].hidden = True
        book["List"]["C3"].number_format = "000000"

    rows = [
        [],
        [None, "Name", "Patient ID", "Minutes"],
        [None, "Ada", 3, 10],
        [None, "Bo", 4, 10],
        [None, "Cy", 5, 10],
    ]
    listed = read_day_list(path := saved(tmp_path, {"List": rows}, adjust))
    assert [(each.name, each.patient_id) for each in listed.lines] == [("Ada", "000003"), ("Cy", "5")]
    assert listed.left_out == ((4, "hidden in the workbook"),)
    assert len(read_day_list(path, settings=ImportSettings(hidden_rows=True)).lines) == 3
    rows[4][3] = "#REF!"
    with pytest.raises(InputError, match=r"row 5: .* error #REF!"):
        read_day_list(saved(tmp_path, {"List": rows}))


def test_a_sheet_a_clinician_but_not_their_summary(tmp_path):
    header, ash, rowan = ["Name", "Minutes"], [["Ada", 10]], [["Bo", 10], ["Cy", 20]]
    sheets = {
        "All": [header, *ash, *rowan],
        "Ash": [header, *ash],
        "Rowan": [header, *rowan],
        "Notes": [["Hello"]],
    }
    listed = read_day_list(saved(tmp_path, sheets))
    assert [(each.line.name, each.clinician) for each in listed.patients] == [
        ("Ada", "Ash"),
        ("Bo", "Rowan"),
        ("Cy", "Rowan"),
    ]
    months = read_day_list(saved(tmp_path, {"March": sheets["Ash"], "April": sheets["Rowan"]}))
    assert len(months.patients) == 3 and months.sessions == [(None, "")]


@pytest.mark.parametrize(
    "text",
    [
        "Date: 1 March 2027\nProvider: Dr Ash\nTime,Patient,Type\n09:00,Ada Fir,New\n09:20,Bo "
        "Elm,New\n2 appointments\n"
        "Provider: Dr Rowan\nTime,Patient,Type\n09:00,Cy Oak,New\n09:20,LUNCH,\n",
        "Time,Patient,Type\nDr Ash - Monday 1 March 2027\n09:00,Ada Fir,New\n09:20,Bo Elm,New\nDr "
        "Rowan\n09:00,Cy Oak,New\n",
        "Datum;Arzt;Uhrzeit;Nachname;Vorname;Terminart\n01.03.2027;Dr "
        "Ash;09:00;Fir;Ada;New\n;;09:20;Elm;Bo;New\n"
        ";Dr Rowan;09:00;Oak;Cy;New\n;;09:20;;;\n",
        "Cita,,Paciente,,,\nFecha,Hora,Nombre,Apellidos,Profesional,Tipo\n2027-03-01,9:00,Ada,Fir,Dr "
        "Ash,New\n"
        "2027-03-01,9:20,Bo,Elm,Dr Ash,New\n2027-03-01,9:00,Cy,Oak,Dr Rowan,New\n",
        "Data,Godzina,Pacjent,Lekarz,Usługa,X\n2027-03-01,09:00,Ada Fir,Dr "
        "Ash,New,booked\n2027-03-01,09:20,Bo Elm,Dr Ash,New,booked\n"
        "2027-03-01,09:00,Cy Oak,Dr Rowan,New,booked\n2027-03-01,09:20,Di Ivy,Dr Rowan,New,cancelled\n",
        "<table><tr><th>Doctor<th>When<th>Name<th>Type<tr><td rowspan=2>Dr Ash<td>2027-03-01 "
        "09:00<td>Ada&nbsp;Fir<td>New"
        "<tr><td>2027-03-01 09:20<td>Bo<br>Elm<td>New<tr><td>Dr Rowan<td>2027-03-01 "
        "09:00<td><b>Cy</b> Oak<td>New</table>",
    ],
)
def test_reports_in_many_shapes_give_the_same_patients(tmp_path, text):
    (path := tmp_path / "list.csv").write_bytes(text.encode())
    assert [
        (each.date, each.clinician, each.line.time, each.line.name, each.line.type)
        for each in read_day_list(path).patients
    ] == [
        (MONDAY, "Dr Ash", 540, "Ada Fir", "New"),
        (MONDAY, "Dr Ash", 560, "Bo Elm", "New"),
        (MONDAY, "Dr Rowan", 540, "Cy Oak", "New"),
    ]


def test_a_calendar_keeps_its_zones_clock_and_follows_repeats(tmp_path):
    events = (
        "UID:1\nSUMMARY:Ada\nDTSTART;TZID=Europe/Paris:20270322T090000\nDURATION:PT20M\nRRULE:FREQ=WEEKLY;COUNT=3\n"
        "EXDATE;TZID=Europe/Paris:20270405T090000",
        "UID:2\nSUMMARY:Bo\nSTATUS:CANCELLED\nDTSTART:20270322T100000\nDTEND:20270322T101500",
        "UID:3\nSUMMARY:Training\nDTSTART;VALUE=DATE:20270323",
    )
    body = "".join(f"BEGIN:VEVENT\n{each}\nEND:VEVENT\n" for each in events)
    (path := tmp_path / "diary.ics").write_text(f"BEGIN:VCALENDAR\n{body}END:VCALENDAR\n")
    listed = read_day_list(path, settings=ImportSettings(timezone="Europe/Paris"))
    assert [(each.date, each.line.time, each.slot) for each in listed.patients] == [
        (on(21), 540, 20),
        (on(28), 540, 20),
    ]
    assert len(listed.cancelled) == 1 and [row.note for row in listed.blocked] == ["Training"]
