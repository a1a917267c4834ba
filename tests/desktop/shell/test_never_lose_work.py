import json
import os
import random
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication
from PySide6.QtWidgets import QPushButton

from core.files.locking import locked
from core.files.session_file import encode, load_workspace
from core.workspace.edits.blank_clinic import new_clinic
from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession
from core.workspace.showing import shown_session
from core.workspace.unplaced import Removed
from desktop.shell.crash_dialog import CrashReporter
from desktop.shell.recovery import Autosave
from desktop.widgets.document import Document
from desktop.widgets.storage import data_folder
from tests.support import FIXTURES, ROOT, clinic, on, trials


def victim(*arguments):
    command = [sys.executable, "-m", "tests.desktop.shell.victim", *map(str, arguments)]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


@pytest.mark.parametrize("seed", range(trials(16)))
def test_killed_while_editing_or_saving(qapp, tmp_path, seed):
    path = tmp_path / "work.slotwise"
    with victim("save" if seed % 2 else "edit", path) as process:
        kept = [int(process.stdout.readline()) for _ in range(3)][-1]
        time.sleep(random.Random(seed).uniform(0, 0.05))
        process.kill()
        kept = max([kept, *map(int, process.stdout.read().split())])
    found = [load_workspace(path)] if seed % 2 else []
    document = Document(found[0] if found else load_workspace(FIXTURES / "version_1.slotwise"))
    for leftover in Autosave(document, document).leftovers():
        found.append(leftover.read()[0])
        if os.name != "nt":
            assert leftover.file.stat().st_mode & 0o077 == leftover.file.parent.stat().st_mode & 0o077 == 0
    assert max(each.waiting_list.requests_per_week for each in found) >= kept
    assert any(
        person.name == f"Caller {kept}"
        for each in found
        for session in each.diary.sessions
        for person in session.bookings
    )


def killed(seed, *arguments):
    """Returns the number of the last round that the victim reported."""
    with victim(*arguments) as process:
        kept, started = int(process.stdout.readline()), time.monotonic()
        kept = int(process.stdout.readline())
        time.sleep(random.Random(seed).uniform(0, 1.5) * (time.monotonic() - started))
        process.kill()
        return max([kept, *map(int, process.stdout.read().split())])


def names_in(path):
    """It also checks that the victim's lock has gone with it."""
    with locked(path, patience_seconds=30):
        return [each.name for session in load_workspace(path).diary.sessions for each in session.bookings]


@pytest.mark.parametrize("seed", range(3))
def test_killed_while_merging(tmp_path, seed):
    (path := tmp_path / "work.slotwise").write_bytes(encode(new_clinic()))
    kept, names = killed(seed, "merge", path), names_in(path)
    assert all(names.count(f"{who} {k + 1}") == 1 for who in ("Caller", "Other") for k in range(kept))
    assert load_workspace(path).waiting_list.requests_per_week >= kept


@pytest.mark.parametrize("seed", range(3))
def test_killed_while_importing(tmp_path, seed):
    path, lists = tmp_path / "work.slotwise", {}
    for name in ("Ann", "Bob"):
        lists[name] = [f"{name} {letter}" for letter in "abcdefgh"]
        rows = (f"2090-03-06,{9 + k}:00,{patient},Dr Ash" for k, patient in enumerate(lists[name]))
        (tmp_path / f"{name}.csv").write_text("\n".join(["Date,Time,Patient,Clinician", *rows]))
    killed(
        seed,
        "commands",
        *(
            json.dumps(["import", str(tmp_path / f"{name}.csv"), str(path), "--missing", "cancel"])
            for name in lists
        ),
    )
    assert sorted(names_in(path)) in lists.values()


@pytest.mark.parametrize("seed", range(2))
def test_killed_while_drafting(tmp_path, seed):
    booked = DatedSession(
        "s", "Doctor", on(20_000), lines=(Booking(name="Ann", type="Visit", time=480, told=True),)
    )
    (path := tmp_path / "work.slotwise").write_bytes(encode(clinic(booked)))
    (hours := tmp_path / "hours.csv").write_text("clinician,day,start,end\nDoctor,Tue,09:00,11:00")
    draft = ["draft", str(hours), str(path), "--afresh", "--demand"]
    killed(seed, "commands", json.dumps([*draft, "Visit=4"]), json.dumps([*draft, "Visit=6"]))
    assert names_in(path) == ["Ann"]
    assert [len(each.session.lines) for each in load_workspace(path).diary.pattern] in ([4], [6])


def test_an_untitled_day_in_progress_is_offered_after_a_crash(launch, prompts):
    with victim("day") as process:
        process.stdout.readline()
        launch().window.begin()
        assert not prompts.shown  # its window is still alive
        process.kill()
    launch().window.begin()  # "Ask me next time"
    prompts.answers.append("Recover it")
    app = launch()
    app.window.begin()
    assert len(prompts.shown) == 2 and app.tab_title == "Live" and app.window.isWindowModified()
    assert app.workspace.live.day.visits[0].started == 481
    prompts.answers.append("Don't save")
    assert app.window.close() and not list((data_folder() / "recovery").iterdir())


def test_closing_during_a_solve_exits_cleanly():
    with victim("close") as process:
        output, errors = process.communicate(timeout=120)
    assert (process.returncode, output.strip()) == (0, "busy") and "Traceback" not in errors


def test_a_failed_save_keeps_the_window_and_the_work(app, tmp_path):
    app.type("Slot size", "10")
    app.prompts.answers.append("Save")
    app.prompts.files.append(tmp_path / "missing" / "work.slotwise")
    assert not app.window.close()
    assert (
        "still open" in app.prompts.shown[-1]
        and app.document.modified
        and shown_session(app.workspace).slot == 10
    )


def test_what_is_still_being_typed_is_saved(app, tmp_path):
    field = app.named("Slot size")
    field.selectAll()
    app.bot.keyClicks(field, "20")
    app.menu("Save", path := tmp_path / "work.slotwise")
    assert shown_session(load_workspace(path)).slot == 20


def test_a_bad_file_changes_nothing_and_a_dropped_one_opens(app, tmp_path):
    before = app.workspace
    (path := tmp_path / "cut.slotwise").write_bytes((FIXTURES / "version_1.slotwise").read_bytes()[:900])
    app.menu("Open…", path)
    assert "cut short" in app.prompts.shown[-1] and app.workspace is before
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(FIXTURES / "version_1.slotwise")])
    app.window.dropEvent(
        QDropEvent(
            QPointF(),
            Qt.DropAction.CopyAction,
            dropped,
            Qt.MouseButton.LeftButton,
            Qt.KeyboardModifier.NoModifier,
        )
    )
    app.bot.waitUntil(lambda: app.window.files.name == "version_1")


def test_an_unexpected_error_shows_details_without_patient_text(app, monkeypatch):
    def broken(*_):
        raise KeyError(shown_session(app.workspace).lines[0].name)

    reporter = CrashReporter(app.window)
    monkeypatch.setattr(sys, "excepthook", reporter.report)
    monkeypatch.setattr(type(app.page), "solve", broken)
    app.type("Slot size", "10")
    app.bot.waitUntil(lambda: reporter.dialog is not None)
    reporter.dialog.findChild(QPushButton).click()
    details = QGuiApplication.clipboard().text()
    assert "KeyError" in details and "in broken" in details
    assert "Alder" not in details and str(Path.home()) not in details
    assert shown_session(app.workspace).slot == 10 and "work is safe" in app.page.notice.text()


def test_a_copy_without_names_has_none_and_plans_the_same(app, tmp_path):
    source = load_workspace(FIXTURES / "version_2.slotwise")
    gone = Removed(
        Booking(name="Gone Away", type=source.visit_types[0].name, patient_id="X-991"),
        source.view.date,
        "Dr Left",
    )
    app.document.load(source := replace(source, diary=replace(source.diary, removed=(gone,))))
    app.menu("Save a copy without names…", path := tmp_path / "copy.slotwise")
    people = [
        each for session in (*source.diary.sessions, source.live.day.session) for each in session.bookings
    ]
    secrets = {each.name for each in (*people, *source.clinicians)} | {
        "Gone Away",
        "X-991",
        "Dr Left",
        "Lost",
        "0611",
        "Course",
    }
    text, copy = path.read_text(encoding="utf-8"), load_workspace(path)
    assert [each for each in secrets if each and each in text] == [] and not copy.history.patients
    assert not any(each.patient_id for session in copy.diary.sessions for each in session.bookings)
    assert [each.time for each in shown_session(copy).lines] == [
        each.time for each in shown_session(source).lines
    ]
    assert app.workspace == source and app.window.files.path is None
