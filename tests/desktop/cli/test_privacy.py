"""What commands write of patients: past patients in session files, erasing, and names in calendars."""

import json

import pytest

from core.files.exports.calendar_log import read_log
from core.files.session_file import encode, load_workspace
from core.people import patient_key
from core.workspace.past_patients import has_past_patients
from tests.clinics.exports import usual_export, written
from tests.core.workspace.test_past_patients import (
    as_an_earlier_release_saved,
    patient,
    session,
    traces_in,
    with_past_patients,
)
from tests.support import FIXTURES, on


@pytest.fixture
def version_3(tmp_path):
    """A file of the last release, which saved its regulars' codes without the tick."""
    content = json.loads((FIXTURES / "version_3.slotwise").read_bytes())
    content["workspace"]["history"] |= {"save_patients": False, "patients": []}
    (path := tmp_path / "old.slotwise").write_text(json.dumps(content))
    return path


@pytest.mark.parametrize("line", ["import {log} {file} --set-up", "review {log} --json --save {file}"])
def test_setting_up_saves_past_patients_only_when_asked(notes_of, tmp_path, line):
    rows = usual_export("hospital", weeks=8)[0]
    log, file = written(rows, tmp_path / "log.csv"), tmp_path / "clinic.slotwise"
    codes = {patient_key(row["Patient ID"]) for row in rows if row["Status"] == "Completed"}

    def codes_saved(*flags):
        notes_of(*(word.format(log=log, file=file) for word in line.split()), *flags)
        text = file.read_text(encoding="utf-8")
        return {code for code in codes if code in text}

    assert not codes_saved() and not has_past_patients(load_workspace(file))
    assert codes_saved("--save-patients") == codes
    if line.startswith("import"):
        assert codes_saved() == codes  # the file remembers its tick
        assert not codes_saved("--no-save-patients")


@pytest.mark.parametrize(
    "line",
    [
        "offer {file}",
        "book --name Zed --date 2027-03-01 --time 09:00 {file}",
        "export {file} {folder}/out.csv --week 2027-03-01",
        "export --changes {file} {folder}/out.csv",
        "archive --before 2027-02-01 {file} {folder}/past.slotwise",
        "draft --demand Visit=2 {file} {folder}/drafted.slotwise",
        "import {folder}/list.csv {file}",
    ],
)
def test_a_command_says_once_what_an_older_file_holds(notes_of, tmp_path, line):
    workspace = with_past_patients(session(0, patient("Ann")))
    (file := tmp_path / "old.slotwise").write_bytes(as_an_earlier_release_saved(workspace))
    (tmp_path / "list.csv").write_text("Date,Time,Patient,Clinician\n2027-03-09,09:00,Eve,Dr Ash")
    (hours := tmp_path / "hours.csv").write_text("clinician,day,start,end\nDr Ash,Tue,08:00,12:00")
    more = ["--free-hours", hours] if line.startswith("draft") else []
    notes = notes_of(*(word.format(file=file, folder=tmp_path) for word in line.split()), *more)
    assert notes.count("old.slotwise holds a record of 1 past patient") == 1 and "--save-patients" in notes


@pytest.mark.parametrize("is_kept", [False, True])
def test_an_older_files_codes_load_and_are_saved_only_with_the_flag(notes_of, version_3, tmp_path, is_kept):
    code = load_workspace(version_3).clinicians[0].regulars
    who = load_workspace(version_3).clinicians[0].name
    (listed := tmp_path / "list.csv").write_text(f'Date,Time,Patient,Clinician\n2027-06-09,09:00,Eve,"{who}"')
    notes = notes_of("import", listed, version_3, *["--save-patients"] * is_kept)
    assert code == "13fe8dd8f4" and (code in version_3.read_text(encoding="utf-8")) == is_kept
    assert ("past patient" in notes) != is_kept


def test_erasing_an_older_versions_file_keeps_no_copy_of_it(notes_of, version_3, tmp_path):
    notes = notes_of("archive", "--erase", "--before", on(-7), version_3)
    assert "erased too" in notes and "To keep" not in notes
    assert not any(b"13fe8dd8f4" in each.read_bytes() for each in tmp_path.iterdir())


def test_erasing_reaches_the_file_and_its_calendar_log(notes_of, tmp_path):
    ann, bob = patient("Ann"), patient("Bob")
    (folder := tmp_path / "clinic").mkdir()
    workspace = with_past_patients(session(-14, ann), session(7, bob), is_ticked=True)
    (file := folder / "clinic.slotwise").write_bytes(encode(workspace))
    notes_of("export", "--names", "--from", on(-14), "--to", on(7), file, tmp_path / "out.ics")
    assert set(read_log(file)) == {ann.id, bob.id}
    notes_of("archive", "--erase", "--before", on(-7), file)
    left = b"".join(each.read_bytes() for each in folder.iterdir())
    assert not traces_in(left) and b"Ann" not in left and ann.id.encode() not in left
    assert set(read_log(file)) == {bob.id}


def test_an_erased_booking_that_a_calendar_has_on_a_later_date_is_still_cancelled(notes_of, tmp_path):
    ann, file, out = patient("Ann"), tmp_path / "clinic.slotwise", tmp_path / "out.ics"
    file.write_bytes(encode(with_past_patients(session(1, ann))))
    notes_of("export", "--names", "--week", on(0), file, out)
    sent = read_log(file)[ann.id]
    file.write_bytes(encode(with_past_patients(session(-14, ann))))
    notes_of("archive", "--erase", "--before", on(-7), file)
    assert read_log(file)[ann.id].digest != sent.digest
    notes_of("export", "--week", on(0), file, out)
    assert b"STATUS:CANCELLED" in out.read_bytes() and read_log(file)[ann.id].sequence > sent.sequence


@pytest.mark.parametrize("ending", [".ics", ".calendar.csv"])
def test_a_calendar_has_names_only_when_asked(notes_of, slotwise, tmp_path, ending):
    workspace = with_past_patients(session(0, patient("Quill")))
    (file := tmp_path / "clinic.slotwise").write_bytes(encode(workspace))
    out = tmp_path / f"out{ending}"
    for flags, has_names in (([], False), (["--no-names"], False), (["--names"], True)):
        notes = notes_of("export", *flags, file, out)
        assert (b"Quill" in out.read_bytes()) == has_names and ("--names" in notes) == (not flags)
    assert "not allowed with" in slotwise("export --names --no-names", file, out)
