"""The roster goes out in every format, and its CSV comes back."""

import csv
import io
import json
from dataclasses import replace

import openpyxl
import pypdf
import pytest
import vobject

from core.files.session_file import encode, load_workspace
from core.roster.absence import DayPart, Leave
from core.steps.roster import (
    ClinicianRow,
    RosterCell,
    given_to,
    outline_of,
    swapped,
    with_outline,
    with_sessions_as,
    with_spell,
    with_usual_sessions,
    without_sessions,
)
from core.workspace.sessions import Status
from desktop.cli import main
from tests.core.steps.roster.practice import appointments, at, booked, practice, shown, turns
from tests.support import on

MARCH = "--from", "2027-03-01", "--to", "2027-03-31"


@pytest.fixture
def path(tmp_path):
    workspace = booked(booked(practice(), "Ann", "Ash", 1), "Bob", "Ash", 8)
    (path := tmp_path / "clinic.slotwise").write_bytes(
        encode(with_spell(workspace, Leave("Ash", on(7), on(8), note="Surgery")))
    )
    return path


@pytest.fixture
def run(capsys):
    """Run a command, and return its JSON with its notes."""

    def command(*arguments, code=0):
        assert main([*map(str, arguments), "--json"]) == code
        out, notes = capsys.readouterr()
        return (json.loads(out) if code == 0 else None), notes

    return command


def change(path, edit):
    path.write_bytes(encode(edit(load_workspace(path))))


def rows_of(run, path, *options):
    run("export", path, out := path.with_name("rows.csv"), "--roster", "--rows", *MARCH, *options)
    return list(csv.DictReader(io.StringIO(out.read_text(encoding="utf-8-sig"))))


def row_for(rows, clinician, day):
    return next(row for row in rows if (row["clinician"], row["date"]) == (clinician, str(on(day))))


def bring_back(run, path, rows, *options, separator=","):
    with (edited := path.with_name("edited.csv")).open("w", newline="", encoding="cp1252") as file:
        writer = csv.DictWriter(file, rows[0], delimiter=separator)
        writer.writeheader()
        writer.writerows(rows)
    counts, notes = run("import", edited, path, *options)
    return {name: count for name, count in counts.items() if count and name != "unchanged"}, notes


def test_a_row_a_session_in_plain_headings(run, path):
    rows = rows_of(run, path, "--clinician", "ash")
    assert ",".join(rows[0]) == "date,day,clinician,start,end,room,site,places,booked,status"
    assert ",".join(row_for(rows, "Ash", 1).values()) == "2027-03-02,Tuesday,Ash,09:00,12:30,1,,12,1,open"
    assert len(rows) == 19 and [row["status"] for row in rows].count("needs cover") == 3


@pytest.mark.parametrize("dates", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y"])
def test_a_roster_that_excel_has_only_saved_again_changes_nothing(run, path, dates):
    rows, before = rows_of(run, path), path.read_bytes()
    early = [row for row in rows if row["date"] <= "2027-03-12"]  # these dates can be read both ways
    for row in early:
        row |= {
            "date": on(int(row["date"][-2:]) - 1).strftime(dates),
            "start": row["start"].lstrip("0") + ":00",
        }
    assert bring_back(run, path, early[::-1], separator=";") == ({}, "") and path.read_bytes() == before


def test_every_kind_of_edit_comes_back_and_patients_keep_their_times(run, path):
    rows, before = rows_of(run, path), load_workspace(path)
    row_for(rows, "Ash", 8)["clinician"] = "Dr Léon"
    row_for(rows, "Ash", 1).update(end="13:00", room="4")
    row_for(rows, "Birch", 14).update(date=str(on(15)), day="Tuesday")
    row_for(rows, "Cole", 10)["status"] = "Cancelled"
    row_for(rows, "Cole", 17)["places"] = "5"
    rows.remove(row_for(rows, "Birch", 11))
    rows.append({"date": str(on(5)), "clinician": "cole", "start": "9:00 AM", "end": "11:00 AM"})
    counts, notes = bring_back(run, path, rows, "--as", "roster")
    after = load_workspace(path)
    assert counts == {"added": 1, "changed": 4, "cancelled": 2} and "Dr Léon" in notes
    assert appointments(after) == appointments(before) | {
        "Bob": (on(8), "Dr Léon", appointments(before)["Bob"][2])
    }
    assert (at(after, "Ash", 1).end, at(after, "Ash", 1).room, at(after, "Dr Léon", 8).status) == (
        780,
        "4",
        Status.OPEN,
    )
    assert at(after, "Birch", 14) is None and at(after, "Birch", 15).room == "2"
    assert len(at(after, "Cole", 17).lines) == 5 and len(at(after, "Cole", 5).places) > 5
    assert len(set(shown(before)) - set(shown(after))) == 6
    assert bring_back(run, path, rows_of(run, path))[0] == {}
    assert (
        run("export", path, path.with_name("changes.csv"), "--changes", "--sessions")[0]["changes"] == 8 + 2
    )


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ({"date": "31/02/2027"}, "not a date"),
        ({"start": "nine"}, "not a time"),
        ({"end": "08:00"}, "not after its start"),
        ({"start": "1:30", "end": "5:00"}, "Add am or pm"),
        ({"clinician": "Birhc"}, "Write “Birch”"),
        ({"clinician": "Ash"}, "Ash is away"),
        ({"clinician": "TBC"}, "nobody's name"),
        ({"status": "maybe"}, "not a status"),
        ({"places": "lots"}, "not a number"),
    ],
)
def test_a_bad_row_is_named_and_its_session_stays(run, path, cells, reason):
    rows, before = rows_of(run, path), load_workspace(path)
    bad = row_for(rows, "Birch", 7)
    bad.update(cells | ({"start": "10:00"} if reason == "Ash is away" else {}))
    row_for(rows, "Cole", 17)["room"] = "7"
    counts, notes = bring_back(run, path, rows)
    assert (
        counts == {"changed": 1, "left_out": 1}
        and f"Row {rows.index(bad) + 2} is left out" in notes
        and reason in notes
    )
    assert shown(load_workspace(path), [on(7)]) == shown(before, [on(7)])


def test_a_deleted_row_with_patients_stays_and_a_few_rows_cancel_nothing(run, path):
    rows = rows_of(run, path)
    rows.remove(row_for(rows, "Ash", 1))
    counts, notes = bring_back(run, path, rows)
    assert counts == {} and "Tue 2 Mar 2027, 09:00, Ash" in notes
    extra = [
        {"date": str(on(day)), "clinician": "Ash", "start": "13:30", "end": "17:00", "places": ""}
        for day in (1, 22)
    ]
    before = set(shown(load_workspace(path)))
    assert bring_back(run, path, extra)[0] == {"added": 2} and before < set(shown(load_workspace(path)))


def test_rows_that_nobody_edited_do_not_undo_what_was_changed_here_since(run, path):
    rows = rows_of(run, path)
    change(path, lambda now: swapped(now, at(now, "Ash", 14), at(now, "Birch", 16)))
    change(path, lambda now: with_usual_sessions(now, [RosterCell("Cole", on(14), True)])[0])
    newer, as_exported = shown(load_workspace(path)), [dict(row) for row in rows]
    row_for(rows, "Cole", 17)["room"] = "7"
    counts, notes = bring_back(run, path, rows)
    assert counts == {"changed": 1} and "stay as they now are: 5" in notes
    assert bring_back(run, path, as_exported)[0] == {"changed": 1} and shown(load_workspace(path)) == newer


def test_a_row_whose_session_was_changed_here_too_is_named_and_changes_nothing(run, path):
    rows = rows_of(run, path)
    change(path, lambda now: with_sessions_as(now, [at(now, "Ash", 14)], Status.CANCELLED))
    change(path, lambda now: given_to(now, [at(now, "Birch", 16)], "Cole"))
    newer = shown(load_workspace(path))
    row_for(rows, "Ash", 14)["room"] = row_for(rows, "Birch", 16)["room"] = "7"
    counts, notes = bring_back(run, path, rows)
    assert counts == {"left_out": 2} and "changed here too" in notes and shown(load_workspace(path)) == newer


def test_a_table_from_the_export_before_the_last_brings_only_its_edits(run, path):
    rows = rows_of(run, path)
    change(
        path,
        lambda now: with_sessions_as(now, [at(now, "Ash", day) for day in (14, 15, 17)], Status.CANCELLED),
    )
    assert rows_of(run, path) == rows_of(run, path) != rows
    row_for(rows, "Cole", 17)["room"] = "7"
    counts, notes = bring_back(run, path, rows)
    assert counts == {"changed": 1} and "older than your last export" in notes
    assert bring_back(run, path, rows)[0] == {}


def test_an_import_that_was_taken_back_is_repeated_only_with_a_warning(run, path):
    rows, before = rows_of(run, path), path.read_bytes()
    row_for(rows, "Cole", 17)["room"] = "7"
    bring_back(run, path, rows)
    path.write_bytes(before)
    counts, notes = bring_back(run, path, rows)
    assert counts == {"changed": 1} and "then took back: Cole on Thu 18 Mar 2027" in notes


def test_someone_who_is_renamed_is_still_the_same_to_tables_marks_and_calendars(run, path):
    def renamed(now):
        outline = outline_of(now)
        people = replace(outline.clinicians[0], name="Morgan"), *outline.clinicians[1:]
        return with_outline(now, replace(outline, clinicians=people), on(0)).workspace

    def events_of(name):
        run("export", path, out := path.with_name("own.ics"), "--roster", "--clinician", name, *MARCH)
        return {each.uid.value for each in vobject.readOne(out.read_text(encoding="utf-8")).vevent_list}

    events, rows = events_of("Ash"), rows_of(run, path)
    change(path, renamed)
    row_for(rows, "Ash", 14)["room"] = "7"
    assert (
        bring_back(run, path, rows)[0] == {"changed": 1}
        and at(load_workspace(path), "Morgan", 14).room == "7"
    )
    marked = [row for row in rows_of(run, path, "--mark-changes") if row["changed"]]
    assert [(row["clinician"], row["room"]) for row in marked] == [("Morgan", "7")]
    assert events_of("Morgan") == events


def test_a_stray_date_or_name_cancels_nothing_that_was_not_in_the_table(run, path):
    before, rows = path.read_bytes(), rows_of(run, path)
    added = row_for(rows, "Cole", 17) | {"date": str(on(40))}
    assert bring_back(run, path, [*rows, added])[0] == {"added": 1}
    path.write_bytes(before)
    row_for(rows, "Ash", 29)["date"] = str(on(34))
    assert bring_back(run, path, rows)[0] == {"changed": 1}
    assert at(load_workspace(path), "Ash", 29) is None and at(load_workspace(path), "Ash", 31)
    path.write_bytes(before)
    rows = rows_of(run, path, "--clinician", "Ash")
    row_for(rows, "Ash", 15)["clinician"] = "Birch"
    assert bring_back(run, path, rows)[0] == {"changed": 1} and at(load_workspace(path), "Birch", 15)


def test_the_last_row_of_a_table_can_move_to_a_later_date_but_one_that_it_never_had_cannot(run, path):
    rows, before = rows_of(run, path, "--clinician", "Ash"), path.read_bytes()
    assert bring_back(run, path, [*rows, rows[-1] | {"date": str(on(32))}])[0] == {"added": 1}
    path.write_bytes(before)
    rows[-1]["date"] = str(on(30))
    assert bring_back(run, path, rows)[0] == {"changed": 1} and at(load_workspace(path), "Ash", 29) is None


@pytest.mark.parametrize(
    ("day", "edits", "patient", "where"),
    [
        (1, {"date": str(on(2)), "room": "7"}, "Ann", None),
        (1, {"clinician": "Locum", "end": "13:00"}, "Ann", (on(1), "Locum")),
        (8, {"clinician": "Locum", "end": "13:00", "status": "open"}, "Bob", (on(8), "Locum")),
    ],
)
def test_a_row_with_two_edits_is_still_its_session(run, path, day, edits, patient, where):
    rows = rows_of(run, path)
    row_for(rows, "Ash", day).update(edits)
    assert bring_back(run, path, rows)[0] == {"changed": 1}
    after = load_workspace(path)
    assert (appointments(after).get(patient) or (None, None))[:2] == (where or (None, None))
    assert where is None or at(after, "Locum", day).places


def test_a_closed_day_and_a_doubled_clinician_are_warned_of(run, path):
    change(path, lambda now: with_spell(now, Leave("", on(16), on(16))))
    rows = rows_of(run, path)
    row_for(rows, "Ash", 14)["clinician"] = "Birch"
    rows.append(row_for(rows, "Cole", 17) | {"date": str(on(16)), "room": ""})
    _, notes = bring_back(run, path, rows)
    assert "The clinic is closed then" in notes and "another session at the same time" in notes
    assert at(load_workspace(path), "Cole", 16).room == "3"


@pytest.mark.parametrize("has_its_log", [True, False])
def test_importing_the_same_edited_table_again_changes_nothing(run, path, has_its_log):
    rows = rows_of(run, path)
    row_for(rows, "Ash", 8)["clinician"] = "Locum"
    row_for(rows, "Ash", 7).update(clinician="Locum", status="open")
    if has_its_log:  # without it, the old number of places cannot be told from one that was typed
        row_for(rows, "Birch", 14)["end"] = "11:00"
    assert bring_back(run, path, rows)[0] == {"changed": 2 + has_its_log}
    if not has_its_log:
        path.with_name("clinic.slotwise.calendar").unlink()
    once = path.read_bytes()
    assert bring_back(run, path, rows)[0] == {} and path.read_bytes() == once


def test_two_names_that_are_swapped_take_each_others_patients(run, path):
    change(path, lambda now: booked(now, "Cy", "Ash", 14))
    rows = rows_of(run, path)
    ashs, birchs = row_for(rows, "Ash", 14), row_for(rows, "Birch", 14)
    ashs["clinician"], birchs["clinician"] = "Birch", "Ash"
    assert (
        bring_back(run, path, rows)[0] == {"changed": 2}
        and appointments(load_workspace(path))["Cy"][1] == "Birch"
    )


def test_a_name_that_is_replaced_throughout_takes_the_sessions_over(run, path):
    rows = [row | {"clinician": row["clinician"].replace("Cole", "Nurse Fir")} for row in rows_of(run, path)]
    assert bring_back(run, path, rows)[0] == {"changed": 13}


def test_a_table_of_leave_keeps_requests_apart_and_passes_over_an_unknown_name(run, path):
    header = "Name,From,To,Start time,End time,Status\n"
    (table := path.with_name("leave.csv")).write_text(
        header + "Birch,2027-03-15,2027-03-19,,,Requested\nZed,2027-03-15,2027-03-15,,,Approved\n"
        "Cole,2027-03-18,2027-03-18,10:00,11:00,Approved\nCole,2027-03-19,2027-03-19,,,Awaiting approval\n"
        "Ash,2027-03-25,2027-03-22,,,Approved\n"
    )
    counts, notes = run("import", table, path, "--as", "leave")
    assert counts == {"added": 3, "requested": 2, "unchanged": 0, "left_out": 2, "need_cover": 0}
    assert (
        "Row 3" in notes
        and "Zed" in notes
        and load_workspace(path).diary.absences.leave[2].part is DayPart.SOME_HOURS
    )
    table.write_text(header + "Birch,2027-03-15,2027-03-19,,,Approved\n")
    assert run("import", table, path, "--as", "leave")[0]["need_cover"] == 4
    assert [
        each.is_requested for each in load_workspace(path).diary.absences.leave if each.clinician == "Birch"
    ] == [False]


def text_of(pdf):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(pdf).pages]


@pytest.mark.parametrize("clinicians", [3, 12])
def test_the_month_is_one_landscape_page_without_reasons_or_patients(run, path, qapp, clinicians):
    if clinicians > 3:
        rows = tuple(ClinicianRow(f"=Dr {k} <b>", turns(k % 10, 9 - k % 5)) for k in range(clinicians))
        change(
            path,
            lambda _: with_spell(practice(clinicians=rows), Leave("=Dr 0 <b>", on(7), on(8), note="Surgery")),
        )
    names = [each.name for each in load_workspace(path).clinicians]
    for ending in ("pdf", "xlsx"):
        run("export", path, path.with_name(f"month.{ending}"), "--roster", *MARCH)
    (page,), (text,) = (
        pypdf.PdfReader(path.with_name("month.pdf")).pages,
        text_of(path.with_name("month.pdf")),
    )
    (sheet,) = openpyxl.load_workbook(path.with_name("month.xlsx"))
    cells = [cell for row in sheet for cell in row if cell.value]
    assert page.mediabox.width > page.mediabox.height and {cell.data_type for cell in cells} == {"s"}
    assert (sheet.page_setup.orientation, sheet.sheet_properties.pageSetUpPr.fitToPage) == ("landscape", True)
    for written in (text, " ".join(cell.value for cell in cells)):
        assert all(name in written for name in ("March 2027", "Away", *names))
        assert "Surgery" not in written and "Ann" not in written
        assert written.count("12:30") + written.count("13:30") == len(shown(load_workspace(path)))
    run("export", path, each := path.with_name("each.pdf"), "--roster", "--each", "--reasons", *MARCH)
    assert [page.partition(",")[0] for page in text_of(each)] == names and "Surgery" in text_of(each)[0]


def test_each_clinicians_calendar_follows_cover_and_leaves_the_patients_calendar_alone(run, path):
    def events(name):
        found = vobject.readOne(path.with_name(f"rota - {name}.ics").read_text(encoding="utf-8")).vevent_list
        return {each.uid.value: hasattr(each, "status") for each in found}

    run("export", path, path.with_name("rota.ics"), "--roster", "--each", *MARCH)
    before = events("Cole")
    change(path, lambda now: given_to(now, [at(now, "Cole", 3)], "Locum"))
    run("export", path, patients := path.with_name("patients.ics"), *MARCH, "--clinician", "Birch")
    run("export", path, path.with_name("rota.ics"), "--roster", "--each", *MARCH)
    assert (len(events("Ash")), len(events("Locum")), events("Cole").keys()) == (16, 1, before.keys())
    assert sum(events("Cole").values()) == 1 and b"CANCELLED" not in patients.read_bytes()


def test_what_has_changed_since_the_last_export_can_be_marked(run, path, qapp, set_clock):
    def marked():
        return [
            (row["clinician"], row["date"][-2:])
            for row in rows_of(run, path, "--mark-changes")
            if row["changed"]
        ]

    run("export", path, path.with_name("month.pdf"), "--roster", *MARCH)
    assert marked() == []
    change(
        path, lambda now: without_sessions(given_to(now, [at(now, "Ash", 8)], "Locum"), [at(now, "Cole", 3)])
    )
    assert marked() == [("Locum", "09")]
    run("export", path, pdf := path.with_name("month.pdf"), "--roster", "--mark-changes", *MARCH)
    assert all(mark in text_of(pdf)[0] for mark in ("*No session", "*Away", "*09:00", "* Changed since"))
    change(path, lambda now: given_to(now, [at(now, "Ash", 7)], "Locum"))
    assert marked() == [("Locum", "08")]
    set_clock("2027-03-01 09:00")
    assert marked() == [] and b"Locum" not in path.with_name("clinic.slotwise.calendar").read_bytes()
