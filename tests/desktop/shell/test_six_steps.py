"""From one export to a printed week, by keyboard alone."""

import csv
import random

import pypdf
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QApplication

from core.clock import clock_text
from tests.desktop.driver import CTRL
from tests.support import on

Key = Qt.Key


def write_export(path):
    """Mondays and Wednesdays: ten weeks gone by, and one to come with every other slot booked."""
    draw, rows = random.Random(0), [["Date", "Time", "Provider", "Patient", "Type", "Status", "Seen", "Left"]]
    for day in (7 * week + weekday for week in range(-10, 1) for weekday in (0, 2)):
        time = free = 510
        for k, kind in enumerate(["Review", "Review", "New"] * 3):
            seen = max(time, free)
            free = seen + round(draw.lognormvariate(3.1 if kind == "New" else 2.5, 0.3))
            rest = ["Attended", clock_text(seen), clock_text(free)] if day < 0 else ["Booked", "", ""]
            if day < 0 or k % 2 == 0:
                rows.append([on(day), clock_text(time), "Dr Ash", f"Patient {day} {k}", kind, *rest])
            time += 25 if kind == "New" else 15
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def tab_to(app, name):
    for _ in range(120):
        focus = QApplication.focusWidget()
        if focus and name in (focus.accessibleName(), isinstance(focus, QAbstractButton) and focus.text()):
            return focus
        app.keys(Key.Key_Tab)
    raise AssertionError(f"The Tab key never reaches {name}")


def press(app, text):
    tab_to(app, text)
    app.keys(Key.Key_Space)
    app.settle()


def test_the_six_steps(app, tmp_path):
    app.prompts.files.append(write_export(tmp_path / "export.csv"))
    press(app, "Use your own export…")
    assert app.sentence.startswith("Patients wait") and not app.tab.source.is_example

    app.keys(Key.Key_5, CTRL)
    tab_to(app, "The list")
    for key in (Key.Key_Right, Key.Key_6, Key.Key_0, Key.Key_Return):
        app.keys(key)
    QApplication.processEvents()
    lists = {each.type: each for each in app.settle().answer.outlook.lists}
    assert sum(not each.is_booked for each in lists["Review"].waiters) == 60
    assert [round(lists[kind].six_months.requests) for kind in ("Review", "New")] == [12, 6]
    tab_to(app, "Limit of a wait")
    app.keys(Key.Key_4)
    tab_to(app, "Target")
    app.keys(Key.Key_Down)
    app.bot.waitUntil(app.settle().draft_button.isEnabled)
    press(app, "Draft these sessions")
    assert "no free hours" in app.page.problems.text()
    tab_to(app, "Availability")
    press(app, "Add")
    press(app, "Apply")
    assert app.page.title == "Month"

    app.go("Roster", "Week")
    tab_to(app, "Week calendar")
    app.keys(Key.Key_Return)
    assert app.tab_title == "Session" and max(app.settle().answer.shown.waits) < 12  # places fill the gaps

    app.keys(Key.Key_B, CTRL)
    app.bot.keyClicks(QApplication.focusWidget(), "Ada Lee")
    app.settle()
    app.keys(Key.Key_Return)
    app.export_week(week := tmp_path / "week.pdf")
    assert "Ada" in "".join(page.extract_text() for page in pypdf.PdfReader(week).pages)

    app.keys(Key.Key_3, CTRL)
    app.settle()
    press(app, "Start this day")
    assert app.workspace.live.day
