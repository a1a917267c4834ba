import re

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from core.progress import Cancelled
from desktop.printing.export_formats import FORMATS
from desktop.widgets import dialogs


@pytest.mark.parametrize(
    ("typed", "kind", "saved"),
    [
        ("week", "Calendar", "week.ics"),
        ("week.ics", "CSV for Excel", "week.ics"),
        ("Dr. Ash", "PDF", "Dr. Ash.pdf"),
        ("week", "CSV for other systems", "week.plain.csv"),
        ("week.CSV", "CSV for other systems", "week.plain.csv"),
        ("week.plain.csv", "CSV for other systems", "week.plain.csv"),
        ("week.plain.csv", "CSV for Excel", "week.plain.csv"),
        ("week.csv", "CSV for Outlook or Google Calendar", "week.calendar.csv"),
    ],
)
def test_an_export_is_named_for_its_kind_and_the_system_sees_no_double_ending(
    qapp, monkeypatch, tmp_path, typed, kind, saved
):
    def system_dialog(parent, title, suggestion, filters):
        assert all(re.fullmatch(r"[\w ]+ \(\*\.\w+\)", each) for each in filters.split(";;"))
        return str(tmp_path / typed), next(each for each in filters.split(";;") if each.startswith(kind))

    monkeypatch.setattr(QFileDialog, "getSaveFileName", system_dialog)
    assert dialogs.pick_destination(None, "Export", "Week", FORMATS) == tmp_path / saved


def when_asked(act):
    """Do this to the next modal dialog, once it is open."""
    QTimer.singleShot(0, lambda: act(QApplication.activeModalWidget()))


def test_a_question_returns_the_answer_of_the_button_whatever_its_label(qapp):
    when_asked(lambda box: box.buttons()[1].click())
    assert dialogs.choose(None, "Which?", {1: "Same", 2: "Same", 3: "Cancel"}) == 2
    when_asked(lambda box: box.defaultButton().click())
    assert dialogs.confirm(None, "Sure?", "Go on") is True
    when_asked(lambda box: box.defaultButton().click())
    assert dialogs.confirm_for_good(None, "Sure?", "Erase") is False
    when_asked(lambda box: QTest.keyClick(box, Qt.Key.Key_Escape))
    assert dialogs.confirm(None, "Sure?", "Go on") is False
    when_asked(lambda box: box.close())
    with pytest.raises(Cancelled):
        dialogs.choose_or_cancel(None, "Which?", {False: "This one", True: "All"})
