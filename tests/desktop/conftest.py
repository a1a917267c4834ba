import gc
import os

import pytest
from PySide6.QtCore import QEvent, QLocale
from PySide6.QtWidgets import QApplication

from desktop.importing.preview import Preview
from desktop.printing.export_dialog import ExportDialog
from desktop.shell.changes_dialog import ChangesDialog
from desktop.shell.clinic_page import ClinicPage
from desktop.shell.window import MainWindow
from desktop.tabs.roster.leave_dialog import LeaveDialog
from desktop.tabs.roster.new_times import NewTimesDialog
from desktop.widgets import dialogs, workers
from desktop.widgets.holiday_region import computers_country
from tests.desktop.driver import Driver, Prompts


@pytest.fixture(autouse=True)
def private_data(tmp_path, monkeypatch):
    monkeypatch.setenv("SLOTWISE_DATA", os.fspath(tmp_path / "data"))


@pytest.fixture(autouse=True)
def country_from_qt(monkeypatch):
    """Windows write dates as in Britain, but have no country's holidays until a test calls this."""

    def use(find):
        for module in (
            "desktop.importing.preview",
            "desktop.tabs.history.source",
            "desktop.shell.clinic_page",
        ):
            monkeypatch.setattr(f"{module}.computers_country", find)

    use(lambda: "")
    return lambda: use(computers_country)


@pytest.fixture
def prompts(monkeypatch):
    script = Prompts()
    monkeypatch.setattr(dialogs, "choose", script.choose)
    monkeypatch.setattr(dialogs, "pick_file", script.pick)
    monkeypatch.setattr(dialogs, "pick_destination", script.pick)
    monkeypatch.setattr(Preview, "exec", lambda dialog: script.preview(dialog))
    monkeypatch.setattr(ChangesDialog, "exec", lambda dialog: script.review(dialog))
    monkeypatch.setattr(ExportDialog, "exec", lambda dialog: script.export(dialog))
    for kind in (ClinicPage, LeaveDialog, NewTimesDialog):
        monkeypatch.setattr(kind, "exec", lambda dialog: script.fill_in(dialog))
    return script


@pytest.fixture
def launch(qtbot, prompts):
    """Opens windows, and closes them whatever their state."""
    QLocale.setDefault(QLocale("en_GB"))
    gc.disable()  # as in the app: a collection on a worker thread could destroy Qt objects there
    windows = []

    def open_window():
        windows.append(window := MainWindow())
        window.resize(1366, 730)
        window.show()
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)
        return Driver(qtbot, window, prompts)

    yield open_window
    for window in windows:
        window.document.flushing.emit()
        window.document.history.setClean()
        window.close()
        window.deleteLater()
    assert workers.stop_all(60)
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.enable()


@pytest.fixture
def app(launch):
    return launch()
