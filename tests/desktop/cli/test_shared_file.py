"""Commands that write a session file: several at once, archiving, and what calendars are told."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import scipy
import vobject

from core.files.session_file import encode, load_workspace
from core.roster.absence import Absences, Leave
from core.workspace.lines import Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from desktop.cli import import_, main
from tests.support import ROOT, clinic, on

WEEKLY = PatternSession(DatedSession("p", "Doctor", on(0), 480, 600, lines=(Place(type="Visit"),) * 6))


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "clinic.slotwise").write_bytes(encode(clinic(pattern=[WEEKLY])))
    return path


def times(path):
    sessions = load_workspace(path).diary.sessions
    return {each.name: (session.date, each.time) for session in sessions for each in session.bookings}


def set_leave(path, *leave):
    workspace = load_workspace(path)
    path.write_bytes(encode(replace(workspace, diary=replace(workspace.diary, absences=Absences(leave)))))


def test_six_bookings_at_once_are_all_in_the_file_at_the_times_that_were_printed(path):
    line = [sys.executable, "-m", "desktop", "book", str(path), "--json", "--name"]
    running = {name: subprocess.Popen([*line, name], cwd=ROOT, stdout=subprocess.PIPE) for name in "ABCDEF"}
    printed = {name: json.loads(process.communicate()[0]) for name, process in running.items()}
    found = {
        name: (str(date), f"{time // 60:02.0f}:{time % 60:02.0f}")
        for name, (date, time) in times(path).items()
    }
    assert found == {name: (each["date"], each["time"]) for name, each in printed.items()}
    assert len(set(found.values())) == 6


def test_a_time_that_is_taken_is_called_a_squeeze_in(slotwise, path):
    line = "book --date 2027-03-01 --time 08:00 --json --name"
    assert [slotwise(line, name, path)["squeeze_in"] for name in ("Ann", "Bob")] == [False, True]


def test_an_import_keeps_what_was_saved_while_it_ran(slotwise, path, tmp_path, monkeypatch):
    (export := tmp_path / "day.csv").write_text(
        "Date,Time,Patient\n2027-03-08,08:00,Ann\n2027-03-08,08:20,Cal"
    )
    importing = import_.import_listing

    def overtaken(*arguments):
        monkeypatch.setattr(import_, "import_listing", importing)
        main(["book", str(path), "--name", "Bob"])
        return importing(*arguments)

    monkeypatch.setattr(import_, "import_listing", overtaken)
    slotwise("import", export, path)
    assert times(path).keys() == {"Ann", "Bob", "Cal"}


@pytest.mark.parametrize("found", ["nothing", "no sessions"])
def test_a_draft_that_runs_out_of_time_changes_nothing(slotwise, path, tmp_path, monkeypatch, found):
    (hours := tmp_path / "hours.csv").write_text("clinician,day,start,end\nDoctor,Tue,09:00,12:00")
    solve, before = scipy.optimize.milp, path.read_bytes()

    def out_of_time(costs, integrality, bounds, **others):
        low, high = bounds
        closed = low, np.where(integrality, low, high)
        result = solve(costs, integrality=integrality, bounds=closed, **others)
        result.update(status=1, success=False, x=None if found == "nothing" else result.x)
        return result

    monkeypatch.setattr(scipy.optimize, "milp", out_of_time)
    assert "time allowed" in slotwise("draft --demand Visit=8", hours, path) and path.read_bytes() == before


def test_archiving_splits_the_file_at_a_date(slotwise, path, tmp_path, set_clock):
    for name, day in (("Ann", 0), ("Bob", 0), ("Cal", 7), ("Dot", 70)):
        slotwise(f"book --name {name} --date {on(day)}", path)
    slotwise("cancel --name Bob", path)
    before, line = times(path), f"archive --before {on(14)} --json"
    set_clock(f"{on(20)} 09:00")
    past = tmp_path / "past.slotwise"
    assert slotwise(line, path, past) == {"sessions": 2, "bookings": 2}
    assert times(past) | times(path) == before and list(times(path)) == ["Dot"]
    assert not any(name in path.read_text() for name in ("Ann", "Bob", "Cal"))
    running = [
        [day for day in (0, 7, 14, 21) if load_workspace(each).diary.on(on(day))] for each in (past, path)
    ]
    assert running == [[0, 7], [14, 21]]
    assert "exists" in slotwise(line, path, past) and "exists" in slotwise(line, path, path)
    assert "Only the past" in slotwise(f"archive --before {on(80)}", path, tmp_path / "typo.slotwise")
    set_clock(f"{on(80)} 09:00")
    assert slotwise(f"archive --erase --json --before {on(80)}", path)["bookings"] == 1 and not times(path)
    (export := tmp_path / "all.csv").write_text(f"Date,Time,Patient\n{on(70)},08:00,Dot\n{on(84)},08:00,Eve")
    slotwise("import", export, path)
    assert list(times(path)) == ["Eve"]


def test_archiving_keeps_those_who_still_need_a_time(slotwise, path, tmp_path, set_clock):
    slotwise("book --name Ann", path)
    set_leave(path, Leave("Doctor", on(0), on(0), entered=on(-1)))
    set_clock(f"{on(3)} 09:00")
    slotwise(f"archive --before {on(3)}", path, tmp_path / "past.slotwise")
    assert [each.booking.name for each in load_workspace(path).diary.needing_a_time] == ["Ann"]


def test_a_file_at_its_limit_says_so_and_can_still_be_archived(
    slotwise, path, tmp_path, set_clock, monkeypatch, capsys
):
    monkeypatch.setattr("core.workspace.diary.MOST_SESSIONS", 3)
    monkeypatch.setattr("core.files.session_file.MOST_SESSIONS", 3)
    for name, day in (("Ann", 0), ("Bob", 7)):
        slotwise(f"book --name {name} --date {on(day)}", path)
    set_clock(f"{on(60)} 09:00")
    assert main(["book", str(path), "--name", "Cal", "--date", str(on(63))]) == 0
    assert "100% full" in capsys.readouterr().err
    one_more = f"book --name Dot --date {on(70)}"
    assert "slotwise archive" in slotwise(one_more, path)
    slotwise(f"archive --before {on(60)}", path, tmp_path / "past.slotwise")
    slotwise(one_more, path)
    assert list(times(path)) == ["Cal", "Dot"]


def test_a_draft_takes_a_region_that_is_a_town(slotwise, tmp_path):
    (hours := tmp_path / "hours.csv").write_text("clinician,day,start,end\nDoctor,Tue,09:00,12:00")
    (path := tmp_path / "town.slotwise").write_bytes(encode(clinic()))
    slotwise("draft --demand Visit=8 --holidays DE-Augsburg", hours, path)
    assert load_workspace(path).diary.absences.holidays == "DE-Augsburg"


def test_a_calendar_that_takes_only_higher_sequences_always_ends_up_right(slotwise, path, tmp_path):
    calendar = {}

    def update():
        """The summaries of the events that such a calendar then shows."""
        slotwise("export --names --week 2027-03-01", path, out := tmp_path / "week.ics")
        for event in vobject.readOne(out.read_text(encoding="utf-8")).vevent_list:
            if int(event.sequence.value) > calendar.get(event.uid.value, (-1,))[0]:
                calendar[event.uid.value] = int(event.sequence.value), event
        return sorted(each.summary.value for _, each in calendar.values() if not hasattr(each, "status"))

    assert update() == ["Free: Visit"] * 6
    slotwise("book --name Ann", path)
    booked = update()
    assert len(booked) == 6 and "Ann" in booked
    for _ in range(2):
        set_leave(path, Leave("", on(0), on(0)))
        assert update() == []
        set_leave(path)
        assert update() == booked
    path.write_bytes(encode(clinic()))
    assert update() == []


def test_a_roster_has_no_reasons_for_leave_unless_asked(slotwise, path, tmp_path):
    set_leave(path, Leave("Doctor", on(0), on(0), note="Chemotherapy"))
    for options, shown in (("--reasons", "Chemotherapy"), ("", "Away"), ("--reasons --no-names", "Away")):
        slotwise(f"export --roster {options}", path, out := tmp_path / "roster.csv")
        assert out.read_text(encoding="utf-8").splitlines()[2].split('"')[0] == shown
