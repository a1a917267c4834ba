"""Commands say when the public holidays need a region."""

import datetime

import pytest

from core.files.session_file import encode, load_workspace
from core.people import Clinician
from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession
from tests.clinics.exports import date_of, usual_export, written
from tests.support import clinic, on

EASTER_MONDAY = datetime.date(2027, 3, 29)
NEEDED = "A region is needed"


@pytest.fixture
def log(tmp_path):
    rows = usual_export("hospital", weeks=8)[0]
    return written([row for row in rows if date_of(row) < on(0)], tmp_path / "log.csv")


@pytest.mark.parametrize("line", ["import {log} {file} --set-up", "review {log} --json --save {file}"])
def test_set_up_asks_for_the_region_and_takes_it(notes_of, set_region, log, tmp_path, line):
    set_region("en_GB.UTF-8")
    file = tmp_path / "clinic.slotwise"
    arguments = [word.format(log=log, file=file) for word in line.split()]
    notes = notes_of(*arguments)
    assert notes.count(NEEDED) == 1 and "--holidays with one of: GB-ENG (England), GB-NIR" in notes
    assert load_workspace(file).diary.on(EASTER_MONDAY)
    assert NEEDED not in notes_of(*arguments, "--holidays", "gb-eng")
    diary = load_workspace(file).diary
    assert diary.absences.holidays == "GB-ENG" and not diary.on(EASTER_MONDAY)


@pytest.mark.parametrize(("locale", "is_mentioned"), [("nl_NL", False), ("en_NZ", True)])
def test_an_assumed_country_is_mentioned_if_some_regions_differ(
    notes_of, set_region, log, tmp_path, locale, is_mentioned
):
    set_region(locale)
    notes = notes_of("import", log, file := tmp_path / "clinic.slotwise", "--set-up")
    assert ("--holidays" in notes) == is_mentioned and NEEDED not in notes
    assert load_workspace(file).diary.absences.holidays == locale[3:]


def test_holidays_chosen_in_set_up_take_no_patients_time(notes_of, log, tmp_path):
    booked = DatedSession("s", "Dr Ash", EASTER_MONDAY, 480, 600, lines=(Booking(name="Ann", type="Visit"),))
    (file := tmp_path / "clinic.slotwise").write_bytes(
        encode(clinic(booked, clinicians=(Clinician("Dr Ash"),)))
    )
    notes_of("import", log, file, "--set-up", "--holidays", "GB-ENG")
    diary = load_workspace(file).diary
    assert [each.id for each in diary.on(EASTER_MONDAY)] == ["s"] and not diary.needing_a_time


@pytest.mark.parametrize(("region", "is_needed"), [("GB", True), ("GB-SCT", False), ("NL", False)])
def test_a_draft_for_a_bare_country_still_works_with_a_note(notes_of, tmp_path, region, is_needed):
    (hours := tmp_path / "hours.csv").write_text("clinician,day,start,end\nDr Ash,Tue,08:00,12:00")
    file = tmp_path / "clinic.slotwise"
    notes = notes_of("draft", "--demand", "Visit=4", "--holidays", region, hours, file)
    assert (NEEDED in notes) == is_needed and load_workspace(file).diary.absences.holidays == region
    assert (NEEDED in notes_of("offer", file)) == is_needed
    assert (NEEDED in notes_of("book", file, "--name", "Ann")) == is_needed


def test_options_that_would_do_nothing_or_name_no_region_are_refused(slotwise, log, tmp_path):
    file = tmp_path / "clinic.slotwise"
    assert "goes with --set-up" in slotwise("import --holidays NL", log, file)
    assert "go with --save" in slotwise("review --save-patients", log)
    assert "It has: ENG" in slotwise("import --set-up --holidays GB-XX", log, file) and not file.exists()
