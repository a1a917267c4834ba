"""Drives the built app from outside, under Xvfb, with no Python on the PATH.

python run.py bundle && python run.py test -n0 tests/bundle_check.py

It is not part of the usual tests. docs/installing.md says what it needs, and how to check the Windows app.
"""

import datetime
import json
import os
import shutil
import subprocess
import sys
import time

import pypdf
import pytest

from core.files.session_file import load_workspace
from resources import EXAMPLES
from resources.bundle.notices import LGPL_MODULES
from tests.bundle_desktop import BUNDLE, IS_WINDOWS, desktop_in, output_of, wait_for
from tests.clinics.exports import HOSPITAL, exported, written
from tests.support import FIXTURES, ROOT

WORKER = "--multiprocessing-fork"


@pytest.fixture
def desktop(tmp_path):
    with desktop_in(tmp_path) as screen:
        yield screen


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    """A copy away from the checkout, so that nothing can be borrowed from it."""
    folder = shutil.copytree(BUNDLE, tmp_path_factory.mktemp("app") / "Slotwise", symlinks=True)
    yield folder / ("Slotwise.exe" if IS_WINDOWS else "Slotwise")
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    """Half a year up to this week, because the built app goes by the real date."""
    today = datetime.date.today()
    rows, _ = exported(HOSPITAL, today=today - datetime.timedelta(today.weekday()))
    return written(rows, tmp_path_factory.mktemp("log") / "clinic.csv")


def in_the_checkout(*words, **variables):
    command = [sys.executable, "-m", "desktop", *words]
    environment = {"LANG": "C.UTF-8", **variables}
    return subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, check=True).stdout


def text_of(pdf):
    return " ".join(word for page in pypdf.PdfReader(pdf).pages for word in page.extract_text().split())


def assert_is_a_report(pdf):
    text = text_of(pdf)
    for words in ("How it runs", "What to change", "Would it have helped?", *HOSPITAL["types"]):
        assert words in text
    assert "invented" not in text  # as a report on the example log says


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


def test_its_notices_name_every_library_that_it_carries(app):
    notices = (app.parent / "THIRD-PARTY-LICENCES.txt").read_text(encoding="utf-8")
    assert all(each in notices for each in ("GNU LESSER", "FreeType Project", "HarfBuzz", "PCRE2"))
    libraries = {path.name for pattern in ("lib*.so*", "*.dll") for path in app.parent.rglob(pattern)}
    assert len(libraries) > 20 and not [name for name in libraries if name not in notices]


@pytest.mark.parametrize("module", LGPL_MODULES)
def test_it_runs_a_users_own_version_of_an_lgpl_package(desktop, app, module):
    folder, sign = app.parent / "_internal", desktop.home / "replaced"
    source = folder / module / "__init__.py" if (folder / module).is_dir() else folder / f"{module}.py"
    original = source.read_bytes()
    source.write_bytes(original + b"\nopen('replaced', 'w').close()\n")
    try:
        if module in ("PySide6", "shiboken6"):
            desktop.start(app)
        else:
            desktop.run(app, "import", FIXTURES / "exports/day_calendar.ics", desktop.home / "new.slotwise")
        wait_for(sign.exists)
    finally:
        source.write_bytes(original)


def test_it_opens_a_file_imports_a_workbook_and_exports(desktop, app):
    desktop.start(app, shutil.copy(EXAMPLES["Specialist with many no-shows"], desktop.home / "mine.slotwise"))
    desktop.wait_for_window("mine")
    assert "Dr Hawthorn" in text_of(desktop.export("ctrl+shift+e", "week.pdf"))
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
        time.sleep(4)
    wait_for(
        lambda: (
            {"Ada", "Bo"}
            <= {one.name for each in load_workspace(path).diary.sessions for one in each.bookings}
        )
    )
    draft = ["draft", FIXTURES / "availability.csv", path, "--demand", "New=9", "--holidays", "NL", "--json"]
    assert json.loads(desktop.run(app, *draft))["sessions"]


def test_its_window_reviews_a_clinic_and_saves_the_report(desktop, app, log):
    desktop.start(app)
    desktop.wait_for_window("Family practice")
    desktop.xdotool("key", "ctrl+shift+l")
    desktop.import_("Open a visit log", log)
    desktop.xdotool("key", "F6", "F6", "Right")  # to the pages' bar, and What to change
    assert "As now" in desktop.export("ctrl+e", "changes.csv").read_text(encoding="utf-8")
    desktop.xdotool("key", "Tab")
    assert_is_a_report(desktop.export("space", "report.pdf", "Save as a report"))


def test_its_command_line_plans(desktop, app):
    plan = desktop.run(app, "plan", "--patients", "5", "--mean", "15", "--sd", "7", "--json")
    assert json.loads(plan)["proven_optimal"]


def test_its_command_line_reviews_as_the_checkout_does(desktop, app, log):
    found = json.loads(desktop.run(app, "review", log, "--report", pdf := desktop.home / "a.pdf", "--json"))
    expected = json.loads(in_the_checkout("review", log, "--json"))
    assert found["advised"]["mean_wait"] < found["current"]["mean_wait"]
    for side in ("current", "advised"):
        assert found[side]["mean_wait"] == pytest.approx(expected[side]["mean_wait"], rel=0.01)
    assert_is_a_report(pdf)


def test_its_backtest_shares_the_work_among_processes(desktop, app, log):
    if len(os.sched_getaffinity(0)) < 2:
        pytest.skip("on one core there is no pool")
    words = ["backtest", log, "--max-sessions", "32", "--json"]  # up to 30 are replayed in one process
    process = desktop.start(app, *words)
    wait_for(lambda: len(desktop.running(WORKER)) >= 2 or process.poll() is not None)
    workers = desktop.running(WORKER)
    found, expected = json.loads(output_of(process)), json.loads(in_the_checkout(*words))
    assert len(workers) >= 2 and not desktop.running(WORKER)
    assert found["sessions"] == 32
    for table in ("costs", "workflow_costs"):
        assert found[table] == pytest.approx(expected[table], rel=0.01)


@pytest.mark.parametrize(
    ("region", "language", "name"),
    [("DE", "en_US", "Christmas Day"), ("DE", "C", "Erster Weihnachtstag"), ("BE", "fr", "Noël")],
)
def test_it_names_holidays_as_the_checkout_does(desktop, app, region, language, name):
    found, expected = desktop.home / "found.csv", desktop.home / "expected.csv"
    draft = ["draft", FIXTURES / "availability.csv"]
    options = ["--types", EXAMPLES["Clinic with a backlog"], "--demand", "New=9", "--holidays", region]
    options += ["--from", "2037-12-21", "--weeks", "1"]
    desktop.run(app, *draft, found, *options, LANGUAGE=language)
    in_the_checkout(*draft, expected, *options, LANGUAGE=language)
    for grid in (expected, found):
        assert name in grid.read_text(encoding="utf-8")
