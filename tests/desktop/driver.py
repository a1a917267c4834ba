"""Works the window as a user does: by the names on the screen, with keys and the mouse."""

import csv
import io
import time
from operator import itemgetter

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QCheckBox, QComboBox, QLineEdit, QWidget

from core.workspace.showing import shown_week
from desktop.printing.export_formats import ending_of
from desktop.printing.export_jobs import JOBS
from desktop.widgets.basics import Card, Message
from desktop.widgets.grid import Grid

PATIENCE_MS = 120_000
LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
APPOINTMENTS = "Appointments and free places"
CTRL = Qt.KeyboardModifier.ControlModifier


class Prompts:
    """Stands in for modal dialogs. Without a prepared answer, a question is dismissed."""

    def __init__(self):
        self.answers, self.files, self.shown = [], [], []
        self.guess, self.steps = itemgetter(-1), []

    def choose(self, parent, text, buttons, is_final=False):
        self.shown.append(text)
        answers = {label: answer for answer, label in buttons.items()}
        label = self.answers.pop(0) if self.answers and len(buttons) > 1 else self.guess(list(answers))
        assert label in answers
        return answers[label]

    def preview(self, dialog):
        """Each prepared step works the dialog in turn. Then it is accepted, if it can be."""
        dialog.show()
        for step in [*self.steps, None]:
            wait_for_worker(dialog)
            self.shown.append(
                " ".join(each.text() for each in (dialog.sentence, dialog.notice, dialog.notes))
            )
            if step:
                step(dialog)
        self.steps = []
        dialog.hide()
        dialog.parent().window().activateWindow()
        QTest.qWait(5)
        return dialog.import_button.isEnabled()

    def review(self, dialog):
        """Each prepared step works the list of changes in turn."""
        steps, self.steps = self.steps, []
        for step in steps:
            step(dialog)
        self.shown.append(dialog.sentence.text())

    def fill_in(self, dialog):
        """Each prepared step works a dialog in turn, once it is up to date.

        Return whether it was accepted.
        """
        steps, self.steps = self.steps, []
        for step in steps:
            wait_for_worker(dialog)
            step(dialog)
        return dialog.result()

    def export(self, dialog):
        """After the prepared steps, export to the prepared file, in the format that its ending names."""
        self.fill_in(dialog)
        if self.files:
            formats = JOBS[dialog.choices.subject].formats
            choose_in("Format", formats[ending_of(self.files[0], formats)])(dialog)
            wait_for_worker(dialog)
            if dialog.export_button.isEnabled():
                dialog.export_button.click()
            else:
                self.shown.append(dialog.notice.text())
                self.files.pop(0)

    def pick(self, *_):
        return self.files.pop(0) if self.files else None


def wait_for_worker(dialog):
    while hasattr(dialog, "worker") and dialog.worker.busy:
        time.sleep(0.005)  # QTest.qWait would hold the interpreter's lock meanwhile, and starve the worker.
        QTest.qWait(0)


def field_of(dialog, name, kind=QWidget, number=0):
    return [each for each in dialog.findChildren(kind) if each.accessibleName() == name][number]


def choose_in(name, label):
    """A step that picks from one of a dialog's lists."""

    def step(dialog):
        box = field_of(dialog, name, QComboBox)
        assert box.findText(label) >= 0, [box.itemText(k) for k in range(box.count())]
        box.setCurrentText(label)
        box.activated.emit(box.currentIndex())

    return step


def type_in(name, text, number=0):
    """A step that types over one of a dialog's fields, and leaves it."""

    def step(dialog):
        field = field_of(dialog, name, QLineEdit, number)
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, text)
        field.editingFinished.emit()

    return step


def press(text):
    """A step for `Prompts.preview`."""
    return lambda dialog: next(
        each for each in dialog.findChildren(QAbstractButton) if each.text() == text
    ).click()


def open_by_title(window, tab, page=None):
    """Open the tab with this title, and its page with that one. Return the tab."""
    opened = window.tabs.open(next(key for key, title in window.tabs.titles.items() if title == tab))
    if page:
        opened.open(next(each for each in opened.page_types if each.title == page))
    return opened


class Driver:
    def __init__(self, qtbot, window, prompts):
        self.bot, self.window, self.prompts, self.document = qtbot, window, prompts, window.document

    @property
    def workspace(self):
        return self.document.workspace

    @property
    def tab(self):
        return self.window.tabs.current

    @property
    def page(self):
        return self.tab.page

    @property
    def sentence(self):
        return self.settle().headline.sentence.text()

    @property
    def tab_title(self):
        return self.window.tabs.tabText(self.window.tabs.currentIndex())

    def open(self, tab, page=None):
        open_by_title(self.window, tab, page)

    def go(self, tab, page=None):
        self.open(tab, page)
        return self.settle()

    def settle(self):
        self.bot.waitUntil(lambda: not self.page.worker.busy, timeout=PATIENCE_MS)
        self.bot.waitUntil(lambda: not any(getattr(each, "_outdated", False) for each in self.visible(Card)))
        QApplication.processEvents()
        return self.page

    def visible(self, kind=QWidget):
        return [each for each in self.tab.findChildren(kind) if each.isVisible()]

    def named(self, name, kind=QWidget):
        return next(each for each in self.visible(kind) if each.accessibleName() == name)

    def unfold(self):
        for card in self.tab.findChildren(Card):
            card.set_open(True)
        QApplication.processEvents()

    def type(self, name, text):
        field = self.named(name, QLineEdit)
        field.setFocus()
        field.selectAll()
        self.bot.keyClick(field, Qt.Key.Key_Delete)
        self.bot.keyClicks(field, text)
        self.bot.keyClick(field, Qt.Key.Key_Return)

    def choose(self, name, label):
        box = self.named(name, QComboBox)
        assert box.findText(label) >= 0
        box.setCurrentText(label)
        box.activated.emit(box.currentIndex())

    def click(self, text):
        button = next(each for each in self.visible(QAbstractButton) if each.text() == text)
        assert button.isEnabled()
        self.bot.keyClick(button, Qt.Key.Key_Space) if isinstance(button, QCheckBox) else self.bot.mouseClick(
            button, LEFT
        )

    def menu(self, text, file=None):
        self.prompts.files += [file] if file else []
        self.window.menus.actions[text].trigger()

    def pick(self, *texts):
        """Choose from the menu that is open, by how each entry starts.

        Return the entries of the last menu.
        """
        menu = QApplication.activePopupWidget()
        for text in texts:
            entries = [
                each.text().partition("\t")[0] for each in menu.actions() if each.isEnabled() and each.text()
            ]
            action = next(each for each in menu.actions() if each.text().startswith(text))
            assert action.isEnabled()
            menu.setActiveAction(action)
            self.bot.keyClick(menu, Qt.Key.Key_Return)
            menu = action.menu()
        self.window.activateWindow()
        QApplication.processEvents()
        return entries

    def keys(self, key, modifiers=NO_KEY):
        self.bot.keyClick(QApplication.focusWidget() or self.window, key, modifiers)

    def grid(self, name):
        return next(each for each in self.visible(Grid) if each.view.accessibleName() == name)

    def type_in_cell(self, grid, row, title, text):
        grid.view.setFocus()
        grid.select(row, [column.title for column in grid.model.columns].index(title))
        self.keys(Qt.Key.Key_F2)
        editor = grid.view.indexWidget(grid.view.currentIndex())
        editor.setCurrentText(text) if isinstance(editor, QComboBox) else editor.setText(text)
        self.bot.keyClick(editor, Qt.Key.Key_Return)
        QApplication.processEvents()

    def drag(self, widget, *points, modifiers=NO_KEY):
        self.bot.mousePress(widget, LEFT, modifiers, points[0])
        for point in points[1:]:
            self.bot.mouseMove(widget, point)
        self.bot.mouseRelease(widget, LEFT, modifiers, points[-1])

    def problems(self):
        return [each.text() for each in self.visible(Message) if each.objectName() == "error"]

    def add_leave(self, who, first, last=None, part="All day", button="Approve"):
        """Add leave through the Roster tab's list of it. The dates are as they would be typed."""
        dates = type_in("First day", str(first)), type_in("Last day", str(last or first))
        self.prompts.steps = [
            choose_in("Who", who),
            *dates,
            choose_in("Part of each day", part),
            press(button),
        ]
        next(each for each in self.tab.leave.findChildren(QAbstractButton) if each.text() == "Add…").click()

    def export_week(self, path, with_names=False):
        """Export the appointments of the week on show."""
        week = shown_week(self.workspace)
        self.prompts.steps += [press("Include patients' names")] if with_names else []
        self.settle()
        return self.export(path, what=APPOINTMENTS, first=week.first, last=week.last)

    def export(self, path, separator=",", what=None, first=None, last=None):
        self.prompts.steps += [choose_in("What", what)] if what else []
        self.prompts.steps += (
            [type_in("From", str(first)), type_in("To", str(last or first))] if first else []
        )
        self.menu("Export…", path)
        if path.suffix != ".csv":
            return None
        return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig")), delimiter=separator))
