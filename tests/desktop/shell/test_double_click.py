"""macOS passes on a double-clicked file as an event, which can come at any moment of the start-up."""

import subprocess
import sys

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from core.files.session_file import encode, load_workspace
from core.workspace.edits.blank_clinic import new_clinic
from desktop.widgets import dialogs
from desktop.widgets.storage import settings
from tests.support import ROOT

REAL_CHOOSE = dialogs.choose

# This is the whole application, with the event already waiting when its loop starts.
LAUNCH = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication
from desktop.shell import app

class Window(app.MainWindow):
    def show(self):
        QApplication.postEvent(QApplication.instance(), QFileOpenEvent(sys.argv[1]))

    def begin(self, path):
        from desktop.widgets.storage import settings
        settings().setValue("day_in_progress", sys.argv[2])
        super().begin(path)
        print(self.files.name)
        QTimer.singleShot(0, lambda: QApplication.exit(0))

app.MainWindow = Window
sys.exit(app.run(None))
"""


@pytest.fixture
def clicked(tmp_path):
    (path := tmp_path / "clicked.slotwise").write_bytes(encode(new_clinic()))
    return path


@pytest.fixture
def day(tmp_path, qapp):
    (path := tmp_path / "day.slotwise").write_bytes(encode(new_clinic()))
    settings().setValue("day_in_progress", str(path))
    return path


def crash_with_unsaved_work(app, path):
    app.window.open_path(path)
    app.document.set_value("Edit", "costs.idle", 7)
    assert app.window.files.autosave.sync().result()
    app.window.files.autosave._lock.unlock()


def double_click_during_the_next_question(monkeypatch, app, path, answer):
    """The question is a real dialog, since the window must notice that one is open."""

    def click_and_answer():
        box = QApplication.activeModalWidget()
        app.window.open_when_free(path)
        next(each for each in box.buttons() if each.text() == answer).click()

    def choose(*question):
        monkeypatch.setattr(dialogs, "choose", app.prompts.choose)
        QTimer.singleShot(0, click_and_answer)
        return REAL_CHOOSE(*question)

    monkeypatch.setattr(dialogs, "choose", choose)


def test_the_application_opens_a_file_that_comes_before_it_has_begun(clicked, day):
    command = [sys.executable, "-c", LAUNCH, clicked, day]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert result.stdout.strip() == "clicked", result.stderr


def test_a_file_that_comes_later_replaces_the_day_in_progress(app, clicked, day):
    app.window.begin()
    assert app.window.files.path == day
    app.window.open_when_free(clicked)
    assert app.window.files.path == clicked


@pytest.mark.parametrize("moment", ["before", "during", "after"])
@pytest.mark.parametrize("is_same_file", [False, True])
def test_the_file_is_opened_and_recovered_work_is_kept(
    launch, monkeypatch, clicked, day, moment, is_same_file
):
    crash_with_unsaved_work(launch(), clicked if is_same_file else day)
    app = launch()
    if moment == "during":
        double_click_during_the_next_question(monkeypatch, app, clicked, "Recover it")
    else:
        app.prompts.answers.append("Recover it")
    app.prompts.answers.append("Save")
    if moment == "before":
        app.window.open_when_free(clicked)
    app.window.begin()
    if moment == "after":
        app.window.open_when_free(clicked)
    assert app.window.files.path == clicked
    if is_same_file:
        assert app.workspace.costs.idle == 7 and app.prompts.answers == ["Save"]
    else:
        assert load_workspace(day).costs.idle == 7 and app.workspace.costs.idle != 7


def test_putting_recovery_off_opens_the_file_and_not_the_day(launch, monkeypatch, clicked, day):
    crash_with_unsaved_work(launch(), day)
    app = launch()
    settings().setValue("day_in_progress", str(day))
    double_click_during_the_next_question(monkeypatch, app, clicked, "Ask me next time")
    app.window.begin()
    assert app.window.files.path == clicked
    assert [each.read()[0].costs.idle for each in app.window.files.autosave.leftovers()] == [7]


def test_a_file_waits_for_any_later_question_to_be_answered(app, monkeypatch, clicked, day):
    app.window.begin()
    app.document.set_value("Edit", "costs.idle", 7)
    double_click_during_the_next_question(monkeypatch, app, clicked, "Save")
    app.window.files.new()
    app.bot.waitUntil(lambda: app.window.files.path == clicked)
    assert load_workspace(day).costs.idle == 7
