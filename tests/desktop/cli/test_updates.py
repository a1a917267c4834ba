"""The sample exports that are imported one after another, through the commands."""

import csv
import json
import os
import shlex
import time

import pytest

from core.clock import clock_text
from core.files.session_file import load_workspace
from tests.support import FIXTURES

UPDATES = FIXTURES / "updates"
CASES = json.loads((UPDATES / "expected.json").read_text(encoding="utf-8"))
ANSWERS = {"unknown_main": "--status Reminded=booked", "one_type": "--missing keep"}


@pytest.mark.parametrize("name", CASES)
def test_sample_updates(slotwise, tmp_path, set_clock, name):
    set_clock("2027-01-10 09:00")
    case, file, out = CASES[name], tmp_path / "clinic.slotwise", tmp_path / "changes.csv"
    for step in case["steps"]:
        command, *words = shlex.split(step)
        words = [{"FILE": file, "ch.csv": out}.get(word, word) for word in words]
        if command == "import":
            words = [UPDATES / words[0], file, "--timezone", case.get("TZ", "UTC")]
        if isinstance(result := slotwise(f"{command} --json", *words), str):
            assert case["may_ask"] and ANSWERS[name] in result
            result = slotwise(f"{command} --json {ANSWERS[name]}", *words)
    diary = load_workspace(file).diary
    booked = sorted(
        [str(session.date), clock_text(line.time), session.clinician, line.shown_name]
        for session in diary.sessions
        for line in session.bookings
    )
    assert booked == sorted(case.get("appointments", booked)) and not diary.needing_a_time
    assert all(result[key] == case[key] for key in ("added", "cancelled") if key in case)
    if "changes" in case:
        rows = csv.DictReader(out.read_text(encoding="utf-8-sig").splitlines())
        assert [[row["change"], row["name"]] for row in rows] == case["changes"]
    if span := case.get("never_offered"):
        offers = slotwise(f"offer --type Follow-up --not-before {span[0]} --json", file)["offers"]
        assert offers and all(offer["time"] >= span[1] for offer in offers)
    if date := case.get("no_offer_on"):
        assert slotwise(f"offer --type Follow-up --from {date} --json", file)["offers"] == []
    if "session" in case:
        assert [list(map(clock_text, session.hours)) for session in diary.sessions] == [case["session"]]


@pytest.mark.skipif(os.name == "nt", reason="Windows takes no time zone from the environment")
def test_utc_is_converted_to_the_computers_zone_by_default(slotwise, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "Europe/London")
        time.tzset()
        listed = slotwise("import", UPDATES / "utc0000_1.csv", tmp_path / "clinic.slotwise")
    time.tzset()
    assert "2027-04-19 09:00 Dr Ash" in listed


def test_a_list_of_changes_is_written_once_and_again_after_an_export_that_lacks_them(
    slotwise, tmp_path, set_clock
):
    set_clock("2027-01-10 09:00")
    file, out = tmp_path / "clinic.slotwise", tmp_path / "changes.csv"
    slotwise("import", UPDATES / "ghost_1.csv", file)
    slotwise("book --name 'Eve Marsh' --type Follow-up --date 2027-01-18 --time 09:15", file)
    assert [slotwise("export --changes --json", file, out)["changes"] for _ in range(2)] == [1, 0]
    assert slotwise("import --json", UPDATES / "ghost_2.csv", file)["to_enter"] == 1
    assert slotwise("import --json", UPDATES / "ghost_3.csv", file)["conflicts"] == 1
