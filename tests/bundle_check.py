"""Drives the built Linux app from outside, under Xvfb, with no Python on the PATH.

python run.py bundle && python run.py test tests/bundle_check.py

It needs xvfb, xdotool and openbox, and is not part of the usual tests.
"""

import json
import os
import shutil
import subprocess
import time

import pypdf
import pytest

from core.files.session_file import load_workspace
from resources import EXAMPLES
from tests.support import FIXTURES, ROOT


def wait_for(condition, seconds=40):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)
    return result


class Desktop:
    def __init__(self, display, home):
        self.home, self.processes = home, []
        self.environment = {"DISPLAY": display, "HOME": str(home), "PATH": "/nonexistent", "LANG": "C.UTF-8"}

    def start(self, *command):
        self.processes.append(process := subprocess.Popen(command, env=self.environment, cwd=self.home))
        return process

    def xdotool(self, *words):
        command = [shutil.which("xdotool"), *map(str, words)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True).stdout.strip()

    def wait_for_window(self, title):
        wait_for(lambda: title in self.xdotool("getactivewindow", "getwindowname"))
        time.sleep(0.5)

    def pick(self, dialog, path):
        self.wait_for_window(dialog)
        self.xdotool("type", "--delay", 2, path)
        self.xdotool("key", "Return")
        self.wait_for_window("– Slotwise")

    def import_(self, dialog, path):
        self.wait_for_window(dialog)
        self.xdotool("type", "--delay", 2, path)
        self.xdotool("key", "Return")
        self.wait_for_window(f"Import {path.name}")
        time.sleep(3)  # for the preview
        self.xdotool("key", "Return")
        self.wait_for_window("– Slotwise")

    def export(self, keys, name):
        time.sleep(3)  # for the answer
        self.xdotool("key", keys)
        self.pick("Export", path := self.home / name)
        wait_for(path.exists)
        return path


@pytest.fixture
def desktop(tmp_path):
    reading, writing = os.pipe()
    server = subprocess.Popen(
        ["Xvfb", "-displayfd", str(writing), "-noreset", "-screen", "0", "1366x768x24"], pass_fds=[writing]
    )
    screen = Desktop(f":{int(os.read(reading, 16))}", tmp_path)
    screen.start(shutil.which("openbox"))
    yield screen
    for process in (*screen.processes, server):
        process.terminate()
        process.wait()


@pytest.fixture
def app(tmp_path):
    """A copy away from the checkout, so that nothing can be borrowed from it."""
    return shutil.copytree(ROOT / "dist/Slotwise", tmp_path / "Slotwise", symlinks=True) / "Slotwise"


def test_it_opens_the_example_and_every_tab_answers(desktop, app):
    process = desktop.start(app)
    desktop.wait_for_window("Family practice")
    assert "A. Alder" in desktop.export("ctrl+e", "session.csv").read_text(encoding="utf-8")
    for tab, word in (
        (2, "Dr Rowan"),
        (3, "booked_time"),
        (4, "Doctor busy"),
        (5, "All sessions"),
        (6, "Follow-up"),
    ):
        desktop.xdotool("key", f"ctrl+{tab}")
        assert word in desktop.export("ctrl+e", f"tab{tab}.csv").read_text(encoding="utf-8")
    desktop.xdotool("key", "ctrl+z", "ctrl+z", "ctrl+q")  # the exports were noted, which is an edit
    assert process.wait(20) == 0
    notices = (app.parent / "THIRD-PARTY-LICENCES.txt").read_text(encoding="utf-8")
    assert all(each in notices for each in ("GNU LESSER", "FreeType Project", "HarfBuzz", "PCRE2"))


def test_it_opens_a_file_imports_a_workbook_and_exports(desktop, app):
    desktop.start(app, shutil.copy(EXAMPLES["Specialist with many no-shows"], desktop.home / "mine.slotwise"))
    desktop.wait_for_window("mine")
    assert "Dr Hawthorn" in pypdf.PdfReader(desktop.export("ctrl+shift+e", "week.pdf")).pages[
        0
    ].extract_text().replace("\t", " ")
    assert b"BEGIN:VEVENT" in desktop.export("ctrl+shift+e", "week.ics").read_bytes()
    assert desktop.export("ctrl+shift+e", "week.xlsx").read_bytes().startswith(b"PK")
    desktop.xdotool("key", "ctrl+shift+l")
    desktop.import_("Open a visit log", FIXTURES / "log_workbook.xlsx")
    assert "Contrôle" in desktop.export("ctrl+e", "learned.csv").read_text(encoding="utf-8")


def test_it_imports_an_export_books_a_caller_and_drafts(desktop, app):
    desktop.start(app, shutil.copy(EXAMPLES["Clinic with a backlog"], path := desktop.home / "mine.slotwise"))
    desktop.wait_for_window("mine")
    (export := desktop.home / "export.csv").write_text(
        "Date,Time,Clinician,Patient,Type\n2037-03-02,09:00,Dr Ash,Ada,New\n"
    )
    desktop.xdotool("key", "ctrl+i")
    desktop.import_("Import patients", export)
    for keys in (["key", "ctrl+b"], ["type", "Bo"], ["key", "Return"], ["key", "ctrl+s"]):
        desktop.xdotool(*keys)
        time.sleep(3)
    wait_for(
        lambda: (
            {"Ada", "Bo"}
            <= {one.name for each in load_workspace(path).diary.sessions for one in each.bookings}
        )
    )
    command = [
        app,
        "draft",
        FIXTURES / "availability.csv",
        path,
        "--demand",
        "New=9",
        "--holidays",
        "NL",
        "--json",
    ]
    assert json.loads(subprocess.run(command, env={}, capture_output=True, check=True).stdout)["sessions"]


def test_its_command_line_works(app):
    command = [app, "plan", "--patients", "5", "--mean", "15", "--sd", "7", "--json"]
    assert json.loads(subprocess.run(command, env={}, capture_output=True, check=True).stdout)[
        "proven_optimal"
    ]
