"""Diaries with times down the side."""

import datetime
import io

import pytest
import xlsxwriter

from core.clock import clock_text
from core.errors import Ambiguous, InputError
from tests.core.files.imports.books import workbook
from tests.core.steps.sync.desk import listing
from tests.support import name_of

BODY = "\n9:00,Ida Quill,Omar Tarn\n9:15,,Bea Lorne\n9:30,Cal Wren,Lunch\n"


def cells(rows):
    return [
        f"{row.date:%d} {row.clinician} {clock_text(row.line.time)} {row.slot:g} {name_of(row.line)}".split()
        for row in rows
    ]


@pytest.mark.parametrize(
    ("head", "dates", "who"),
    [
        ("Monday 1 March 2027\nTime,Dr Ash,Nurse Cole", [1, 1], ["Dr Ash", "Nurse Cole"]),
        ("1/3/2027 Monday,,\n,Mo,Raj", [1, 1], ["Mo", "Raj"]),
        ("Mon 1 Mar,Room 1,Room 2", [1, 1], ["Room 1", "Room 2"]),
        ("Dr Ash\nTime,Mon 1 Mar,Tue 2 Mar", [1, 2], ["Dr Ash"] * 2),
        ("Time,2027-03-01,2027-03-02", [1, 2], [""] * 2),
        ("Dr Ash - week commencing 1 March 2027\n,Monday,Wednesday", [1, 3], ["Dr Ash"] * 2),
        ("Woche vom 01.03.2027\nZeit,Mo,Di", [1, 2], [""] * 2),
        ("1-5 March 2027\n,Thu,Fri", [4, 5], [""] * 2),
        (",Tue 2/3,\nTime,Dr Ash,Dr Yew", [2, 2], ["Dr Ash", "Dr Yew"]),
    ],
)
def test_clinicians_or_days_across_the_top(head, dates, who):
    listed = listing(head + BODY)
    assert [(row.date, row.clinician, row.line.time, name_of(row.line)) for row in listed.patients] == [
        (datetime.date(2027, 3, dates[k]), who[k], time, name)
        for k, time, name in (
            (0, 540, "Ida Quill"),
            (0, 570, "Cal Wren"),
            (1, 540, "Omar Tarn"),
            (1, 555, "Bea Lorne"),
        )
    ]
    assert [row.line.time for row in (*listed.empty_slots, *listed.blocked)] == [555, 570]


@pytest.mark.parametrize(
    "text",
    [
        f"Mon 1 March 2027\nTime,Dr Ash,Dr Yew{BODY}\nTue 2 March 2027\nTime,Dr Ash,Dr Yew{BODY}",
        f"Week of 1 March 2027\nTime,Dr Ash,Dr Yew\nMonday{BODY}Tuesday{BODY}",
        "Date,Time,Dr Ash,Dr Yew"
        + "".join(f"\n{day}" + BODY.strip().replace("9:", ",9:") for day in ("2027-03-01", "2027-03-02")),
    ],
)
def test_days_one_below_another(text):
    assert [(row.date.day, row.clinician) for row in listing(text).patients[::2]] == [
        (1, "Dr Ash"),
        (1, "Dr Yew"),
        (2, "Dr Ash"),
        (2, "Dr Yew"),
    ]


def test_a_diary_without_a_date_is_a_question():
    for head, what, dates in (("Time,Mon,Tue", "week", [8, 9]), ("Time,Dr Ash,Dr Yew", "day", [10, 10])):
        with pytest.raises(Ambiguous, match=f"Which {what} is it"):
            listing(head + BODY)
        assert [row.date.day for row in listing(head + BODY, date="2027-03-10").patients[::2]] == dates


def test_a_workbook_with_merged_cells_dittos_details_and_a_sheet_a_clinician():
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        clock = book.add_format({"num_format": "h:mm"})
        for name in ("Dr Ash", "Dr Yew"):
            sheet = book.add_worksheet(name)
            sheet.write_row("B3", ["Time", "Mon 1 Mar", "Tue 2 Mar"])
            for k, time in enumerate(((11, 30), (11, 45), (12, 0), (1, 0), (1, 15))):
                sheet.write_datetime(3 + k, 1, datetime.time(*time), clock)
            sheet.merge_range("C4:C6", "Ida Quill (New)")
            sheet.write_column("D4", ["Omar Tarn", '"', "Bea Lorne - cancelled", "Cal Wren / Dot Fenn"])
    listed = listing(data.getvalue())
    assert list(map(" ".join, cells(listed.patients[:3]))) == [
        "01 Dr Ash 11:30 45 Ida Quill",
        "02 Dr Ash 11:30 30 Omar Tarn",
        "02 Dr Ash 13:00 15 Cal Wren / Dot Fenn",
    ]
    assert (len(listed.patients), listed.lines[0].type, listed.patients[0].row) == (6, "New", 4)
    assert {(row.line.time, row.slot) for row in listed.blocked} == {(735, 45)} and len(listed.cancelled) == 2


def test_columns_of_details_under_each_clinician():
    text = "1 March 2027\n,Dr Ash,,Dr Yew,\nTime,Patient,Type,Patient,Type\n"
    text += "9:00,Ida Quill,Scan,,\n9:20,,,Omar Tarn,Jab"
    assert [
        (row.clinician, name_of(row.line), row.line.type, row.slot) for row in listing(text).patients
    ] == [
        ("Dr Ash", "Ida Quill", "Scan", 20),
        ("Dr Yew", "Omar Tarn", "Jab", 20),
    ]


@pytest.mark.parametrize("header", ["Time,Patient,Doctor", "Čas,Pacient,Lékař", "Time,Name,Dr name"])
def test_a_list_is_no_grid(header):
    rows = (f"9:{k}0,{name} Fir,Dr Ash" for k, name in enumerate(["Ida", "Omar", "Bea", "Cal"]))
    assert [row.clinician for row in listing("\n".join([header, *rows])).patients] == ["Dr Ash"] * 4


def brief(rows):
    return [
        f"{row.clinician} {clock_text(row.line.time)} {row.slot:g} {name_of(row.line) or row.note}"
        for row in rows
    ]


def diary(*rows, head="Time,Mair,Rhys"):
    return listing("\n".join(["Monday 1 March 2027", head, *rows]))


@pytest.mark.parametrize(
    "names", [("Ida Quill 07700 900101", "Cal Wren (NP)", "Omar Tarn", "Bea Lorne"), "QWTL"]
)
def test_notes_and_lone_surnames_under_untitled_names_are_still_a_diary(names):
    first, second, third, fourth = (name if name[1:] else name + "ill" for name in names)
    listed = diary(f"9:00,{first},{third}", f"9:30,{second},", f"10:00,,{fourth}")
    assert [row.clinician for row in listed.patients] == ["Mair", "Mair", "Rhys", "Rhys"]


def test_off_holds_for_the_cells_under_it_and_so_does_a_stated_length():
    listed = diary(
        "9:00,Ida Quill (1 hr),Omar Tarn,Course,ring lab",
        "9:30,,Bea Lorne,,",
        "10:00,,Off from here,,",
        "10:30,Cal Wren,,,",
        head="Time,Mair,Rhys,Carys,Notes",
    )
    assert brief(listed.patients)[:2] == ["Mair 09:00 60 Ida Quill", "Mair 10:30 30 Cal Wren"]
    assert sorted(brief(listed.blocked)) == ["Carys 09:00 120 Course", "Rhys 10:00 60 Off from here"]
    assert brief(listed.empty_slots) == ["Mair 10:00 30 "]


def test_someone_on_a_row_without_a_time_shares_the_slot_above():
    listed = diary("9:00,Ida Quill,Omar Tarn", ",Dot Fenn,", "9:30,Cal Wren,Bea Lorne", "Extras,,Eli Marsh")
    assert {"Mair 09:00 30 Dot Fenn", "Rhys 09:30 30 Eli Marsh"} < set(brief(listed.patients))


@pytest.mark.parametrize("times", [("9", "9.3", "10"), ("9:00", ":30", "10:00")])
def test_times_as_people_shorten_them(times):
    rows = map(",".join, zip(times, ("Ida Quill,Omar Tarn", "Cal Wren,", ",Bea Lorne"), strict=True))
    assert [row.line.time for row in diary(*rows).patients] == [540, 570, 540, 600]


def test_blocks_side_by_side_share_the_title():
    listed = diary(
        "9:00,Ida Quill,Omar Tarn,,14:00,Dot Fenn,Gus Pell",
        "9:30,Cal Wren,Bea Lorne,,14:30,Flo Reed,Eli Marsh",
        head="Time,Mair,Rhys,,Time,Mair,Rhys",
    )
    assert brief(listed.patients)[-1] == "Rhys 14:30 30 Eli Marsh" and len(listed.patients) == 8
    assert {row.date for row in listed.patients} == {datetime.date(2027, 3, 1)}


def test_a_sheet_each_names_clinicians_without_titles():
    with xlsxwriter.Workbook(data := io.BytesIO()) as workbook:
        for name in ("Mair", "Rhys"):
            sheet = workbook.add_worksheet(name)
            for k, row in enumerate(("Time,Mon 1 Mar,Tue 2 Mar" + BODY).splitlines()):
                sheet.write_row(k, 0, row.split(","))
    assert [row.clinician for row in listing(data.getvalue()).patients] == ["Mair"] * 4 + ["Rhys"] * 4


@pytest.mark.parametrize("half", ["", "same"], ids=["blank", "merged"])
def test_rows_between_labelled_hours_divide_them(half):
    hours = {
        "12:00": ("Ida Quill,Omar Tarn", ",Bea Lorne"),
        "1:00": ("Cal Wren,", "Dot Fenn,Eli Marsh"),
        "2:00": (",", "Gus Pell,"),
    }
    listed = diary(
        *(
            f"{time if half or not k else ''},{row}"
            for time, rows in hours.items()
            for k, row in enumerate(rows)
        )
    )
    assert brief(listed.patients)[:5] == [
        "Mair 12:00 30 Ida Quill",
        "Mair 13:00 30 Cal Wren",
        "Mair 13:30 30 Dot Fenn",
        "Mair 14:30 30 Gus Pell",
        "Rhys 12:00 30 Omar Tarn",
    ]
    assert len(listed.patients) == 7 and "spaced evenly" in listed.notes[0]


def test_phone_numbers_under_the_names_are_no_half_hours():
    listed = diary(
        "9:00,Ida Quill,Omar Tarn",
        ",07700 900101,07700 900102",
        "10:00,Cal Wren,Bea Lorne",
        ",07700 900103,",
        "11:00,Dot Fenn,",
    )
    assert [row.slot for row in listed.patients] == [60] * 5


def test_struck_through_text_is_mentioned():
    def notes(look):
        with xlsxwriter.Workbook(data := io.BytesIO()) as workbook:
            sheet, style = workbook.add_worksheet("1 March 2027"), workbook.add_format(look)
            for k, row in enumerate(("Time,Dr Ash,Dr Yew" + BODY).splitlines()):
                sheet.write_row(k, 0, row.split(","), style if k == 1 else None)
        return " ".join(listing(data.getvalue()).notes)

    assert "Struck-through" in notes({"font_strikeout": True}) and "Struck-through" not in notes(
        {"bold": True}
    )


def test_a_diary_that_cannot_be_followed_is_not_read_as_one_column():
    rows = (
        "9:00,Ida Quill,Omar Tarn",
        "9:00,,Bea Lorne",
        "9:30,Cal Wren,",
        "10:00,,Gus Pell",
        "10:30,Dot Fenn,",
    )
    assert len(diary(*rows).patients) == 6
    with pytest.raises(InputError, match="“Mair” and “Rhys” both hold people"):
        diary(*rows[::-1])


@pytest.mark.parametrize(
    "head",
    [
        "Semaine du 1 mars 2027\nHeure,Lundi,Mardi",
        "Semaine du 1 février 2027\nHeure,Lundi 1,Mardi 2",
        "Semaine du 1 février 2027\nHeure,Lun 1,Mar 2",
        "Vecka 9: 2027-03-01\nTid,Måndag,Tisdag",
        "Week ending 7 March 2027\nTime,Mon,Tue",
        "w/e 5/3/2027\nTime,Mon,Tue",
        "Printed 17 February 2027 - Week of 1 March 2027\nTime,Mon,Tue",
    ],
)
def test_monday_and_tuesday_however_the_week_is_headed(head):
    month = 2 if "février" in head else 3
    days = {(row.date, row.clinician) for row in listing(head + BODY).patients}
    assert days == {(datetime.date(2027, month, day), "") for day in (1, 2)}


def dr_ashs_day(times, names):
    rows = (f"{time},{name},Omar Tarn" for time, name in zip(times.split(), names.split("|"), strict=True))
    return "\n".join(["1 March 2027,,", "Time,Dr Ash,Dr Yew", *rows])


def with_dr_ash(rows):
    return [(row.line.time, row.slot, name_of(row.line)) for row in rows if row.clinician == "Dr Ash"]


@pytest.mark.parametrize(
    ("times", "first"), [("9h 9h30 10h", 540), ("9u 9u30 10u", 540), ("11:30 Noon 12:30", 690)]
)
def test_every_way_to_label_a_row_keeps_its_patients(times, first):
    listed = listing(dr_ashs_day(times, "Ida Quill|Bea Lorne|Cal Wren"))
    assert [time for time, _, _ in with_dr_ash(listed.patients)] == [first, first + 30, first + 60]


def test_patients_beside_a_time_that_cannot_be_read_are_not_passed_over():
    with pytest.raises(InputError, match="3O” in row 4 is not a time"):
        listing(dr_ashs_day("9:00 9.3O 10:00 10:30", "Ida Quill|Bea Lorne|Cal Wren|"))


@pytest.mark.parametrize(
    "length", ["60 mins", "(60)", "- double", "9-10", "until 10", "(1 hr)", "9:00–10:00"]
)
def test_a_length_beside_a_name_takes_the_slots_under_it(length):
    listed = listing(dr_ashs_day("9:00 9:30 10:00", f"Ida Quill {length}||"))
    assert with_dr_ash(listed.patients) == [(540, 60, "Ida Quill")]
    assert with_dr_ash(listed.empty_slots) == [(600, 30, "")]


@pytest.mark.parametrize("name", ["Ida Quill (45)", "Ida Quill 12-03", "Ida Quill 07700 900123"])
def test_other_numbers_beside_a_name_are_no_length(name):
    assert with_dr_ash(listing(dr_ashs_day("9:00 9:30", f"{name}|")).patients) == [(540, 30, name)]


@pytest.mark.parametrize(
    ("text", "who"),
    [
        ("Time,Nora,Olav\n9:00,Ida Quill ✓,\n9:30,,\n10:00,Bea Lorne,", ["Nora", "Nora"]),
        ("Time,Nora,Time,Olav\n9:00,Ida Quill,13:00,\n9:30,,13:20,Bea Lorne", ["Nora", "Olav"]),
    ],
)
def test_first_names_head_a_diary_even_if_one_list_is_empty_or_has_its_own_times(text, who):
    assert [row.clinician for row in listing("1 March 2027\n" + text).patients] == who


MORNING = [[f"{9 + k // 4}:{k % 4 * 15:02}", "", ""] for k in range(8)]


def morning(**cells):
    """Dr Ash's cells are given by row, as `r0`. Dr Yew has two patients."""
    rows = [[time, cells.get(f"r{k}", ""), ""] for k, (time, _, _) in enumerate(MORNING)]
    rows[0][2], rows[5][2] = "Omar Tarn", "Bea Lorne"
    return [["Time", "Dr Ash", "Dr Yew"], *rows]


@pytest.mark.parametrize(
    ("place", "more", "time"),
    [
        (3, [["9:15", "Eli Marsh", ""]], 555),
        (9, [["9:40", "Eli Marsh", ""]], 580),
        (9, [["", "", ""], ["Extras", "Eli Marsh", ""]], 645),
    ],
)
def test_a_patient_squeezed_into_one_sheet_is_kept_and_so_is_the_sheet(place, more, time):
    usual = morning(r1="Ida Quill")
    listed = listing(workbook({"1 Mar 2027": usual, "2 Mar 2027": [*usual[:place], *more, *usual[place:]]}))
    assert len(listed.patients) == 7 and (time, 15, "Eli Marsh") in with_dr_ash(listed.patients)


def test_a_sheet_of_patients_that_cannot_be_followed_is_refused_and_any_other_is_named():
    header, *rows = morning(r1="Ida Quill")
    with pytest.raises(InputError, match="sheet “2 Mar 2027” cannot be followed"):
        listing(workbook({"1 Mar 2027": [header, *rows], "2 Mar 2027": [header, *rows[::-1]]}))
    listed = listing(workbook({"1 Mar 2027": [header, *rows], "Fees": [["Review", "40"]]}))
    assert "Sheets not read: “Fees”." in listed.notes[0]


def test_long_visits_under_first_names_are_a_diary():
    rows = morning(**{f"r{k}": "Ida Quill" if k < 3 else "Cal Wren" for k in range(6)})
    listed = listing(workbook({"1 Mar 2027": [["Time", "Sue", "Ian"], *rows[1:]]}))
    assert [row.slot for row in listed.patients if row.clinician == "Sue"] == [45, 45]


@pytest.mark.parametrize("words", ["Not in", "At branch surgery"])
def test_words_that_are_all_a_day_has_take_the_day(words):
    listed = listing(workbook({"1 Mar 2027": morning(r0=words)}))
    assert with_dr_ash(listed.blocked) == [(540, 120, "")]
    assert not with_dr_ash([*listed.patients, *listed.empty_slots])


def test_pm_only_beside_a_clinician_is_no_part_of_the_name_and_leaves_no_morning_free():
    listed = listing(
        "1 March 2027\nTime,Dr Ash (pm only),Dr Yew\n12:30,,Omar Tarn\n13:00,,\n13:30,Ida Quill,"
    )
    assert with_dr_ash(listed.empty_slots) == [(780, 30, "")]


@pytest.mark.parametrize("remark", ["- blocked ear", "(lunch hr)", "- cancelled last wk"])
def test_a_remark_beside_a_name_loses_no_patient(remark):
    assert len(listing(workbook({"1 Mar 2027": morning(r1=f"Ida Quill {remark}")})).patients) == 3


def test_first_names_that_are_also_short_weekdays_stay_as_they_are():
    listed = listing("1 March 2027\nTime,Dr Ash,Dr Yew\n9:00,Mar Lopez,Mie Sato\n9:30,,")
    assert [name_of(row.line) for row in listed.patients] == ["Mar Lopez", "Mie Sato"]
