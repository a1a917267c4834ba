"""From the first screen to an exported month, by real clicks and keys in the real dialogs, counted."""

import csv
import io

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLineEdit, QListView

from core.steps.roster import RosterCell
from desktop.tabs.roster.month.selection import GridSpot
from desktop.widgets import dialogs
from tests.desktop.driver import LEFT, field_of
from tests.support import on

Key = Qt.Key
WEEKS = {
    "Dr Ash": ["Monday morning", "Monday afternoon", "Tuesday morning", "Thursday morning", "Friday morning"],
    "Dr Birch": ["Monday morning", "Wednesday morning", "Wednesday afternoon", "Thursday afternoon"],
    "Nurse Cole": ["Tuesday afternoon", "Thursday morning", "Friday morning", "Friday afternoon"],
}
VISITS = {"New": "30", "Follow-up": "15", "Phone": "10", "Procedure": "40"}


@pytest.fixture
def prompts(monkeypatch):
    """Nothing stands in for a dialog here. A message would be a dead end, so it fails the test."""
    monkeypatch.setattr(dialogs, "choose", lambda parent, text, *_, **__: pytest.fail(text))


class Hands:
    """Every click and key goes through here. A drag counts as two clicks, and a capital as two keys."""

    def __init__(self):
        self.clicks = self.keys = 0

    def click(self, widget, point=None):
        self.clicks += 1
        assert widget.isVisible() and widget.isEnabled()
        widget.setFocus()
        QTest.mouseClick(widget, LEFT, pos=point or widget.rect().center())

    def press(self, text, within=None):
        buttons = (within or QApplication.activeModalWidget()).findChildren(QAbstractButton)
        self.click(next(each for each in buttons if each.text() == text and each.isVisible()))

    def drag(self, widget, start, end):
        self.clicks += 2
        QTest.mousePress(widget, LEFT, pos=start)
        QTest.mouseMove(widget, end)
        QTest.mouseRelease(widget, LEFT, pos=end)

    def type(self, *parts):
        for part in parts:
            for key in part if isinstance(part, str) else [part]:
                self.keys += 2 if isinstance(key, str) and key.isupper() else 1
                popup, window = QApplication.activePopupWidget(), QApplication.activeModalWidget()
                QTest.keyClick(popup.findChild(QListView) if popup else window.focusWidget(), key)

    def pick(self, text):
        menu = QApplication.activePopupWidget()
        action = next(each for each in menu.actions() if each.text().startswith(text))
        self.click(menu, menu.actionGeometry(action).center())


def in_the_next_dialog(fill_in):
    """Work the dialog that is about to open. A failure closes it, and pytest-qt reports it."""

    def when_open():
        dialog = QApplication.activeModalWidget()
        dialog.activateWindow()
        QTest.qWait(50)
        try:
            assert QApplication.activeWindow() is dialog
            fill_in(dialog)
            assert not dialog.isVisible()
        except BaseException:
            dialog.done(0)
            raise

    QTimer.singleShot(0, when_open)


def test_a_month_takes_at_most_50_clicks_and_200_keys(app, tmp_path, monkeypatch, country_from_qt):
    hands, window, out = Hands(), app.window, tmp_path / "March.csv"
    country_from_qt()

    def set_up(page):
        for name in WEEKS:
            hands.type(name, Key.Key_Return)
        for number, halves in enumerate(WEEKS.values()):
            for half in halves:
                hands.click(field_of(page, half, number=number))
        hands.click(field_of(page, "Visit type", QLineEdit))
        for name, minutes in VISITS.items():
            hands.type(name, Key.Key_Tab, minutes, Key.Key_Return)
        hands.click(page.holidays.region)
        hands.type(Key.Key_Down, Key.Key_Return)  # England
        hands.press("Make my roster")

    in_the_next_dialog(set_up)
    hands.press("Set up my clinic…", window)
    grid = app.settle().grid

    def spot(clinician, day, morning=True):
        cell = RosterCell(clinician, on(day), morning)
        return grid.places.box(GridSpot.of(cell, grid.roster.names)).center().toPoint()

    for clinician, first, last in (("Dr Ash", 7, "12 Mar"), ("Nurse Cole", 17, "19 Mar")):
        hands.click(grid.viewport(), spot(clinician, first))
        in_the_next_dialog(lambda _, last=last: (hands.type(last), hands.press("Approve")))
        hands.press("Add leave…", window)
    assert app.sentence == "8 sessions need cover in March 2027."

    hands.drag(grid.viewport(), spot("Dr Ash", 11, morning=False), spot("Dr Ash", 7))
    hands.press("Cover with…", window)
    in_the_next_dialog(lambda _: hands.type("Dr Lee", Key.Key_Return))
    hands.pick("A new locum")
    hands.drag(grid.viewport(), spot("Dr Ash", 22), spot("Dr Birch", 23))

    def export(dialog):
        hands.click(dialog.ending)
        hands.type(Key.Key_Down, Key.Key_Down, Key.Key_Return)
        hands.clicks += 1  # on Save, in the system's own dialog
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *arguments: (str(out), arguments[-1]))
        hands.press("Export…")

    in_the_next_dialog(export)
    hands.press("Export…", window)

    rows = list(csv.DictReader(io.StringIO(out.read_text(encoding="utf-8-sig"))))

    def on_day(day):
        return [(row["clinician"], row["status"]) for row in rows if row["date"] == str(on(day))]

    # 13 sessions a week, with five Mondays, Tuesdays and Wednesdays, less Good Friday and Easter Monday.
    assert len(rows) == 13 * 4 + 7 - 3 - 3 and all(
        int(row["places"]) >= 8 for row in rows if row["status"] == "open"
    )
    assert [row["clinician"] for row in rows].count("Dr Lee") == 5
    assert on_day(18) == [("Dr Ash", "open"), ("Nurse Cole", "needs cover"), ("Nurse Cole", "needs cover")]
    assert (on_day(22)[0], on_day(23)[0]) == (("Dr Birch", "open"), ("Dr Ash", "open"))
    print(f"{hands.clicks} clicks and {hands.keys} keys")
    assert hands.clicks <= 50 and hands.keys <= 200
