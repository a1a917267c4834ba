import csv
import datetime
import re

import openpyxl
import pytest

from core.clock import date_text
from core.files.session_file import encode, load_workspace
from core.steps.draft import draft_roster
from tests.clinics.exports import HOSPITAL, usual_export, written
from tests.core.steps.draft.drafts import ROSTER_VALUES, reference_week


@pytest.fixture
def draft(slotwise, tmp_path):
    (types := tmp_path / "types.slotwise").write_bytes(encode(reference_week()))
    line = "draft --demand Follow-up=30 --demand new=6 --rooms 1 --from 2027-03-01"
    return lambda more, out: slotwise(f"{line} {more} --types", types, "availability.csv", out)


def test_a_draft_is_saved_and_drafting_again_alters_nothing(draft, tmp_path):
    first = draft("--json", out := tmp_path / "roster.slotwise")
    assert not first["unmet"] and first["bound"] <= first["cost"]
    assert sum(each["places"].get("New", 0) for each in first["sessions"]) == 6
    assert len(load_workspace(out).diary.pattern) == len(first["sessions"])
    assert draft("--json", out)["altered"] == 0
    assert "like New=27" in draft("--demand 5", out)


def test_the_roster_exports_as_a_grid_with_its_weeks_on_one_page(draft, slotwise, tmp_path, qapp):
    sessions = draft("--json --weeks 2", out := tmp_path / "roster.slotwise")["sessions"]
    for ending in ("csv", "xlsx", "pdf"):
        slotwise("export --roster --from 2027-03-01 --to 2027-03-14", out, tmp_path / f"grid.{ending}")
    rows = list(csv.DictReader((tmp_path / "grid.csv").read_text(encoding="utf-8-sig").splitlines()))
    cells = {(row["Clinician"], date): text for row in rows for date, text in row.items()}
    assert all(
        each["start"] in cells[each["clinician"], date_text(datetime.date.fromisoformat(each["date"]))]
        for each in sessions
    )
    assert openpyxl.load_workbook(tmp_path / "grid.xlsx").active["A3"].value == "Dr Ash"
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "grid.pdf").read_bytes())) == 1


def test_capacity_gives_the_reference_backlogs(slotwise):
    sessions = "--session 'Mon 09:00-12:30 14' --session 'Thu 13:00-16:00 12'"
    ahead = slotwise(f"capacity --json --requests-per-week 22 {sessions} --backlog 40 --horizon 16")
    assert ahead["list_by_week"] == pytest.approx(ROSTER_VALUES["backlog"]["list_by_week"], abs=1e-3)
    relief = slotwise("capacity --json --requests-per-week 30 --backlog 1200 --target-list 390 --horizon 26")
    assert relief["places_needed"] == pytest.approx(
        ROSTER_VALUES["backlog_relief"]["places_needed"], abs=0.005
    )


def test_a_session_file_drafts_as_the_window_does_and_loses_nobody(slotwise, tmp_path):
    path, out = tmp_path / "clinic.slotwise", tmp_path / "drafted.slotwise"
    slotwise("review --save", path, written(usual_export("hospital")[0], tmp_path / "export.csv"))
    same = slotwise("draft --json", path, out)
    assert sorted(same["pattern"], key=str) == sorted(HOSPITAL["sessions"], key=str)
    assert same["drafted"] == same["current"] and not (same["altered"] or same["unmet"])
    (free := tmp_path / "free.csv").write_text("Clinician,Day,Start,End\nDr Sato,Mon-Tue,13:30,16:40\n")
    more = slotwise("draft --json --requests New=25 --free-hours", free, path, path)
    assert len(more["pattern"]) == len(draft_roster(load_workspace(path)).pattern) > 6 and not more["unmet"]
    slotwise("book --name Ada --type New", out)
    assert "would be lost" in slotwise("draft", path, out)
    assert "does not go with" in slotwise("draft --demand New=3 --hours 9", path, path)
