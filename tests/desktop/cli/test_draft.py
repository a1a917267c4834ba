import csv
import datetime
import re

import openpyxl
import pytest

from core.clock import date_text
from core.files.session_file import encode, load_workspace
from core.steps.draft import draft_roster
from tests.clinics.exports import HOSPITAL, usual_export, written
from tests.clinics.patterns import as_printed
from tests.core.steps.draft.drafts import ROSTER_VALUES, reference_week
from tests.core.steps.draft.test_gaps import short_handed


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
    assert sorted(same["pattern"], key=str) == sorted(as_printed(HOSPITAL["sessions"]), key=str)
    assert same["drafted"] == same["current"] and not (same["altered"] or same["unmet"])
    (free := tmp_path / "free.csv").write_text("Clinician,Day,Start,End\nDr Sato,Mon-Tue,13:30,16:40\n")
    more = slotwise("draft --json --requests New=25 --free-hours", free, path, path)
    assert len(more["pattern"]) == len(draft_roster(load_workspace(path)).pattern) > 6 and not more["unmet"]
    slotwise("book --name Ada --type New", out)
    assert "would be lost" in slotwise("draft", path, out)
    assert "does not go with" in slotwise("draft --demand New=3 --hours 9", path, path)


RULES = """Who is it,day,date,start,end,site,week,duty,most days,most places,needs
Dr Ash,Mon-Thu,,09:00,12:00,Main,,,3,,
Dr Ash,Tue,,08:00,13:00,Main,,Theatre,,,
Dr Reg,Mon-Fri,,09:00,12:00,Main,,,,4,Dr Ash
Dr Yew & Nurse Bell,Thu-Fri,,09:00,12:00,North,,,,,
Dr Yew,Sat,,09:00,12:00,Main,1st,,,,
Dr Locum,,2027-03-10,13:00,16:00,Main,,,,,
"""


def test_a_table_with_every_rule_is_drafted_within_them(slotwise, tmp_path):
    (types := tmp_path / "types.slotwise").write_bytes(encode(reference_week()))
    (table := tmp_path / "rules.csv").write_text(RULES)
    line = "draft --json --demand Follow-up=200 --site-cover North=2 --from 2027-03-01 --weeks 2 --types"
    assert "needs the columns" in slotwise(line, types, table, tmp_path / "out.slotwise")
    sessions = slotwise(line, types, "--clinician-column", "Who is it", table, tmp_path / "out.slotwise")[
        "sessions"
    ]
    days = {
        name: [int(each["date"][-2:]) for each in sessions if each["clinician"] == name]
        for name in {each["clinician"] for each in sessions}
    }
    assert days.keys() == {"Dr Ash", "Dr Reg", "Dr Yew", "Nurse Bell", "Dr Locum"} and days["Dr Locum"] == [
        10
    ]
    assert days["Dr Ash"] == days["Dr Reg"] and len(days["Dr Ash"]) == 4 and not {2, 9} & set(days["Dr Ash"])
    assert days["Nurse Bell"] == [4, 5, 11, 12] and days["Dr Yew"] == [4, 5, 6, 11, 12]
    assert {each["site"] for each in sessions if each["clinician"] == "Nurse Bell"} == {"North"}
    assert {
        sum(each["places"].values()) for each in sessions if each["clinician"] in ("Dr Reg", "Nurse Bell")
    } == {0, 4}


def test_gaps_are_filled_from_a_file_without_any_demand(slotwise, tmp_path):
    (path := tmp_path / "clinic.slotwise").write_bytes(encode(short_handed()))
    assert slotwise("draft --json --for gaps", path, path)["altered"] == 8
    assert slotwise("draft --json", path, path)["altered"] == 0
