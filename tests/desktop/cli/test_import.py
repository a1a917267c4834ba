import csv
import io
import json
from dataclasses import replace

import pytest

from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import read_log
from core.files.session_file import encode, load_workspace
from core.history.sessions import sessions_of
from core.session.plan import plan_session
from core.workspace.lines import Booking
from core.workspace.showing import with_session
from core.workspace.solver_inputs import solver_session
from resources import EXAMPLES
from tests.core.steps.fill.books import OPEN, slotted
from tests.support import FIXTURES, on

EXPORTS = FIXTURES / "exports"
EXPECTED = json.loads((EXPORTS / "expected.json").read_text(encoding="utf-8"))
HEADER = "Date,Time,Provider,Patient,MRN,Type,Duration,Status,Phone\n"
WEEK = [
    "2027-03-01,09:00,Dr Ash,Ida Quill,1,New,30,Booked,0611",
    "2027-03-01,09:30,Dr Ash,Omar Tarn,2,Review,15,Booked,0622",
    "2027-03-01,14:00,Dr Ash,Bea Lorne,3,Review,15,Booked,",
    "2027-03-02,09:00,Dr Ash,Omar Tarn,2,Review,15,Booked,0622",
    "2027-03-02,10:00,Dr Yew,Cal Wren,4,New,30,Booked,",
]


def counts(**changes):
    return (
        dict.fromkeys(("added", "moved", "cancelled", "unchanged", "left_out", "to_enter", "conflicts"), 0)
        | changes
    )


@pytest.fixture
def bring(slotwise, tmp_path):
    def bring(rows, options=""):
        (path := tmp_path / "export.csv").write_text(HEADER + "\n".join(rows))
        return slotwise(f"import {options} --json", path, tmp_path / "clinic.slotwise")

    return bring


@pytest.fixture
def exported(slotwise, tmp_path):
    def exported(*keys):
        slotwise(
            "export --from 2026-01-01 --to 2027-03-07", tmp_path / "clinic.slotwise", tmp_path / "out.csv"
        )
        rows = csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text(encoding="utf-8-sig")))
        return [" ".join(row[key] for key in keys) for row in rows]

    return exported


@pytest.mark.parametrize("name", [each for each in EXPECTED if each.startswith("log")])
def test_sample_logs(slotwise, name):
    expected, result = EXPECTED[name], slotwise("learn --json", EXPORTS / name)
    if name == "log_three_clock_times.csv":
        options = "--start-column 'Post-Consultation Time' --end-column 'Completion Time'"
        assert options in result
        result = slotwise(f"learn {options} --json", EXPORTS / name)
    if name == "log_symbol_statuses.csv":
        assert "What does the status" in result
        options = "--status '>=attended' --status @=attended --status ?=no-show --status x=cancelled"
        result = slotwise(f"learn {options} --json", EXPORTS / name)
    types = {each["name"]: each for each in result["types"]}
    found = result | {key: result["types"][0][key] for key in ("mean", "no_show")}
    found["sessions_in_log"] = "sessions_in_log" in expected and len(
        sessions_of(read_log(EXPORTS / name, ImportSettings()))
    )
    for key in expected.keys() - {"why", "may_ask", "types"}:
        assert found[key] == pytest.approx(expected[key], abs=0.01)
    for kind, figures in expected.get("types", {}).items():
        assert {key: types[kind][key] for key in figures} == pytest.approx(figures)
    assert (result["lengths"] == "measured") == (result["types"][0]["mean"] is not None)


@pytest.mark.parametrize("name", [each for each in EXPECTED if each.startswith("day")])
def test_sample_lists(slotwise, exported, tmp_path, name):
    expected, file = EXPECTED[name], tmp_path / "clinic.slotwise"
    slotwise("import --date 2026-03-17", EXPORTS / name, file)
    if "sessions" in expected:
        assert len(load_workspace(file).diary.sessions) == expected["sessions"]
        assert slotwise("plan --mean 15 --date 2026-03-18 --clinician 'dr ash' --json", EXPORTS / name)[
            "patients"
        ] == ["Eli Marsh", "Gus Pell"]
        return
    plan = slotwise("plan --mean 15 --json", EXPORTS / name)
    places = ["Free place 5", "Free place 6"] if name == "day_empty_slots.csv" else []
    assert plan["patients"] == expected["patients"] and exported("name") == expected["patients"] + places
    assert set(exported("date")) == {"2026-03-17"} and (plan["as_booked"] is not None) == (
        "booked" in expected
    )
    assert exported("time")[: len(plan["patients"])] == expected.get("booked") or "booked" not in expected


def test_as_booked_is_the_lists_own_times_with_the_types_lengths(slotwise):
    line = f"plan day_type_and_slot.csv --types '{EXAMPLES['Family practice']}' --json".replace(
        "day_", "exports/day_"
    )
    result = slotwise(line)
    by_hand = slotwise(f"{line} --start 09:00 --end 11:00 --times 0,30,45,60,90,105")
    assert result["as_booked"]["cost"] == by_hand["cost"] > result["cost"]
    assert result["as_booked"]["idle"] > 15  # the types are shorter than their slots


def test_a_newer_export_adds_moves_and_cancels_only_where_it_has_rows(bring, exported, tmp_path):
    assert bring(WEEK, "--keep phone") == counts(added=5)
    before = load_workspace(file := tmp_path / "clinic.slotwise")
    assert [(each.start, each.end) for each in before.diary.on(on(0))] == [(540, 585), (840, 855)]
    assert [each.name for each in (*before.clinicians, *before.visit_types)] == [
        "Dr Ash",
        "Dr Yew",
        "New",
        "Review",
    ]
    data = file.read_bytes()
    assert bring(WEEK[::-1]) == counts(unchanged=5) and file.read_bytes() == data
    newer = [
        '2027-03-02,09:15,DR ASH,"QUILL, Ida",1,New,30,Booked,',
        WEEK[1].replace("Booked", "Cancelled"),
        WEEK[3],
        "2027-03-01,14:00,Dr Ash,Dot Fenn,5,Review,15,Booked,",
    ]
    assert bring(newer) == counts(added=1, moved=1, cancelled=2, unchanged=1, left_out=1)
    assert exported("date", "time", "name", "Phone") == [
        "2027-03-01 14:00 Dot Fenn ",
        "2027-03-02 09:00 Omar Tarn '0622",
        "2027-03-02 09:15 Ida Quill '0611",
        "2027-03-02 10:00 Cal Wren ",
    ]
    after = load_workspace(file)
    ida = after.diary.on(on(1))[0].bookings[1]
    assert ida.id == before.diary.on(on(0))[0].bookings[0].id and ida.told and not after.diary.needing_a_time


@pytest.mark.parametrize("ending", ["csv", "xlsx", "ics"])
@pytest.mark.parametrize("example", ["Family practice", "Specialist with many no-shows"])
def test_slotwises_own_export_changes_nothing_and_rebuilds_the_week(slotwise, tmp_path, example, ending):
    (file := tmp_path / "clinic.slotwise").write_bytes(data := EXAMPLES[example].read_bytes())
    rows = slotwise("export --timezone Asia/Tokyo --json", file, out := tmp_path / f"week.{ending}")[
        "appointments"
    ]
    booked_here = sum(len(session.bookings) for session in load_workspace(file).diary.sessions)
    assert slotwise("import --json", out, file) == counts(unchanged=rows, to_enter=booked_here)
    assert file.read_bytes() == data
    assert slotwise("import --json", out, new := tmp_path / "new.slotwise") == counts(added=rows)
    assert slotwise("import --json", out, new) == counts(unchanged=rows)


def test_rows_take_the_patterns_places_and_meet_breaks_leave_and_patients_booked_here(bring, tmp_path):
    (file := tmp_path / "clinic.slotwise").write_bytes(EXAMPLES["Family practice"].read_bytes())
    rows = [
        "2027-03-01,09:00,Dr Ash,Ida Quill,1,New,30,Booked,",
        "2027-03-02,10:35,Dr Ash,Omar Tarn,2,Follow-up,15,Booked,",
        "2027-03-10,09:00,Dr Rowan,Bea Lorne,3,New,30,Booked,",
    ]
    assert bring(rows) == counts(added=3, to_enter=14)
    workspace = load_workspace(file)
    (tuesday,) = workspace.diary.on(on(1))
    assert (len(tuesday.lines), len(tuesday.bookings), tuesday.breaks) == (13, 1, [])
    plan = plan_session(solver_session(workspace, tuesday))
    assert plan.mean_wait < 10 and plan.overtime < 10
    (uncovered,) = workspace.diary.on(on(9))
    assert (uncovered.status, uncovered.names) == ("needs_cover", ["Bea Lorne"])
    assert bring(rows) == counts(unchanged=3, to_enter=14)


def test_doubts_are_named_and_nothing_is_written(bring, tmp_path):
    assert "--date-order" in bring(["03/04/2027,09:00,Dr Ash,Ida Quill,1,New,30,Booked,"])
    assert "--status Q=" in bring([WEEK[0], WEEK[1].replace("Booked", "Q")])
    assert "row 3: “soon”" in bring([WEEK[0], WEEK[1].replace("09:30", "soon"), *WEEK[2:]])
    assert not (tmp_path / "clinic.slotwise").exists()


@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".ics"])
def test_an_open_books_own_export_reads_back_without_a_change(slotwise, tmp_path, ending):
    workspace = slotted(OPEN)
    session = workspace.diary.on(on(0))[0]
    patients = (
        Booking(name="Ada", type="Short", time=550, told=True),
        Booking(name="Bo", type="Short", time=635, told=True),
    )
    workspace = with_session(workspace, replace(session, lines=(patients[0], *session.lines, patients[1])))
    (path := tmp_path / "open.slotwise").write_bytes(encode(workspace))
    slotwise("export --week 2027-03-01", path, out := tmp_path / f"week{ending}")
    found = slotwise("import --json", out, path)
    assert (found["added"], found["moved"], found["cancelled"]) == (0, 0, 0)
    assert load_workspace(path).diary.on(on(0))[0].mix == workspace.diary.on(on(0))[0].mix
