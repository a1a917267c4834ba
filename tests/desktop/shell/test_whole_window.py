import random
from collections.abc import Iterator

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QLineEdit,
    QPushButton,
    QSlider,
    QTableView,
    QWidget,
)

from core import InputError
from core.session import memo
from core.workspace.inputs import Demand
from desktop.plots.chart import Chart
from desktop.shell.help import Topic
from desktop.shell.window import TABS
from desktop.tabs.live import day_inputs
from desktop.tabs.roster.calendar import Calendar
from desktop.widgets.basics import Scroller
from desktop.widgets.grid import Grid
from desktop.widgets.theme import DARK, LIGHT, theme
from resources import EXAMPLES, HELP
from tests.desktop.driver import CTRL
from tests.support import FIXTURES, trials

TAB_TITLES = [entry.title for entry in TABS.values()]
SLOW_PAGES = {"What to change", "How many to book", "Draft"}
TEXTS = [
    "",
    "0",
    "1",
    "2",
    "3",
    "7,5",
    "10",
    "45",
    "-4",
    "1e9",
    "x",
    "<i>",
    "08:20",
    "9.45",
    "13:00",
    "50%",
    "New",
    "3 Mar",
    "2027-04-05",
]


def test_tabs_are_built_when_first_opened(app):
    assert list(app.window.tabs.built) == [0] == list(app.tab.book.built)
    app.keys(Qt.Key.Key_4, CTRL)
    assert list(app.window.tabs.built) == [0, 3]


@pytest.mark.parametrize("tab", TAB_TITLES)
def test_every_input_has_a_tooltip_a_name_and_a_place_in_the_tab_order(app, tab):
    app.go(tab)
    for page in app.tab.page_types:
        app.tab.open(page)
        if page.title not in SLOW_PAGES:
            app.settle()
        app.unfold()
        inputs = [
            each
            for each in app.visible()
            if isinstance(each, QLineEdit | QComboBox | QSlider | QAbstractButton)
            and each.isEnabled()
            and not isinstance(each.parent(), QLineEdit)  # a date's arrow, which Alt+Down presses
        ]
        assert [
            each for each in inputs if not each.toolTip() or not (each.accessibleName() or each.text())
        ] == []
        reached = set()
        for _ in range(150):
            app.window.focusNextChild()
            reached.add(QApplication.focusWidget())
        assert [
            each
            for each in [*inputs, *app.visible(QTableView), *app.visible(Chart)]
            if each not in reached and each.isVisible()
        ] == []
        if page.title not in SLOW_PAGES:
            assert all(any(map(str.isdigit, each.accessibleDescription())) for each in app.visible(Chart))
        assert app.window.tabs.tabBar() in reached  # the Tab key comes round again
        assert app.window.width() == 1366 and app.window.height() == 730
        assert all(each.horizontalScrollBar().maximum() == 0 for each in app.visible(Scroller))


@pytest.mark.parametrize("example", list(EXAMPLES)[1:])
def test_the_examples_have_an_answer_in_every_tab(app, example):
    app.menu(example)
    assert [tab for tab in TAB_TITLES if not app.go(tab).is_current] == []


def test_dark_colours_reach_the_plots(app):
    chart = app.settle().waits
    for choice, colours in (("Dark", DARK), ("Light", LIGHT)):
        app.menu(choice)
        app.settle()
        assert (
            theme.colours == colours and chart.plot.grab().toImage().pixelColor(2, 2).name() == colours.card
        )


def test_f1_opens_the_page_of_the_tab(app):
    app.go("Interval")
    app.keys(Qt.Key.Key_F1)
    assert app.window.help.isVisible() and app.window.help.browser.toPlainText().startswith("Interval")
    assert sorted(each.name for each in HELP.glob("*.md")) == sorted(each.file_name for each in Topic)


class Monkey:
    def __init__(self, app, seed):
        self.app, self.random = app, random.Random(seed)

    def one_of(self, kind):
        return self.random.choice([each for each in self.app.visible(kind) if each.isEnabled()] or [None])

    def act(self):
        app, pick = self.app, self.random.choice
        kind = pick(
            [
                "tab",
                "type",
                "type",
                "cell",
                "cell",
                "button",
                "button",
                "choice",
                "slide",
                "drag",
                "key",
                "undo",
                "undo",
                "redo",
                "clinic",
            ]
        )
        app.prompts.guess = pick
        if kind == "tab":
            app.window.tabs.open(pick(list(TABS)))
            app.tab.open(pick([each for each in app.tab.page_types if each.title not in SLOW_PAGES]))
            app.unfold()
        elif kind == "type" and (field := self.one_of(QLineEdit)) and field.accessibleName():
            app.type(field.accessibleName(), pick(TEXTS))
        elif kind == "cell" and (grid := self.one_of(Grid)) and grid.model.rows:
            grid.select(
                row := self.random.randrange(len(grid.model.rows)),
                column := self.random.randrange(len(grid.model.columns)),
            )
            grid.model.enter(row, column, pick(TEXTS))
        elif kind == "button" and (button := self.one_of(pick([QPushButton, QAbstractButton]))):
            button.click()
            if month := QApplication.activePopupWidget():
                month.close()
        elif kind == "choice" and (box := self.one_of(QComboBox)):
            box.activated.emit(self.random.randrange(box.count()))
        elif kind == "slide" and (slider := self.one_of(QSlider)):
            app.bot.keyClick(slider, pick([Qt.Key.Key_Left, Qt.Key.Key_PageUp]))
        elif kind in ("drag", "key") and (picture := self.one_of(Calendar) or self.one_of(Chart)):
            self.poke(picture, kind)
        elif kind == "clinic":
            pick([self.import_an_export, self.book_a_caller, self.draft_and_apply])()
        elif kind in ("undo", "redo"):
            getattr(app.document.history, kind)()
        app.bot.wait(pick([0, 0, 20, 60]))

    def import_an_export(self):
        self.app.document.is_stand_in = False  # or the import would start a new clinic, which has no undo
        self.app.menu("Import an export or a list…", self.random.choice(sorted(FIXTURES.glob("exports/*_*"))))

    def book_a_caller(self):
        self.app.menu("Find a time")
        self.app.bot.keyClicks(self.app.tab.caller.name, f"Caller {self.random.randrange(3)}")
        self.app.settle()
        self.app.keys(Qt.Key.Key_Return)

    def draft_and_apply(self):
        self.app.document.set_value("", "roster.demand", (Demand(self.app.workspace.visit_types[0].name, 9),))
        self.app.go("Roster", "Draft").apply_button.click()

    def poke(self, picture: QWidget, kind):
        if kind == "key":
            keys = [
                Qt.Key.Key_Left,
                Qt.Key.Key_Right,
                Qt.Key.Key_Down,
                Qt.Key.Key_P,
                Qt.Key.Key_Delete,
                Qt.Key.Key_Insert,
                Qt.Key.Key_PageDown,
            ]
            self.app.bot.keyClick(picture, self.random.choice(keys))
        else:
            surface = picture.plot.viewport() if isinstance(picture, Chart) else picture
            points = [
                QPoint(self.random.randrange(1, surface.width()), self.random.randrange(1, surface.height()))
                for _ in range(3)
            ]
            self.app.drag(surface, *points)

    def check_the_answer(self):
        page = self.app.page
        if page._stop.isVisible() and not page.worker.busy:
            page._stop.click()
        self.app.settle()
        self.app.settle()  # an Enter that waited for the answer books as it arrives, which asks again
        try:
            question = page.question(self.app.workspace)
            answer = type(page).solve(question)
            *_, answer = answer if isinstance(answer, Iterator) else [answer]
        except InputError as error:
            assert not page.is_current and str(error) in page.notice.text()
            return
        assert page.is_current and page.asked == question

        def on_show():
            return (
                page.headline.sentence.text(),
                page.grid.marks.faults if page.title == "Month" else page.table.cells(),
            )

        shown = on_show()
        page.present(question, answer)
        assert shown == on_show()


@pytest.mark.parametrize("seed", range(trials(4)))
def test_random_actions_raise_nothing_and_leave_the_answer_matching(app, seed, monkeypatch):
    prove = memo.prove_schedule
    monkeypatch.setattr(memo, "prove_schedule", lambda session, schedule: prove(session, schedule, seconds=1))
    monkeypatch.setattr(day_inputs, "clock_on", lambda day, moment: 500.0)  # the real clock would move on
    monkey, original = Monkey(app, seed), app.workspace
    for step in range(1, 121):
        monkey.act()
        if step % 20 == 0:
            monkey.check_the_answer()
    assert app.document.history.count() > 5
    app.document.history.setIndex(0)
    assert app.workspace.diary == original.diary and app.workspace.visit_types == original.visit_types


def test_a_visit_type_edited_once_changes_every_tab(app):
    before = (
        app.go("Interval").answer.figures.every,
        app.go("Waiting list", "Long run").answer.figures.overtime,
    )
    app.go("Session")
    app.type_in_cell(app.grid("Visit types"), 0, "Min", "14")
    assert app.go("Interval").answer.figures.every > before[0]
    assert app.go("Waiting list", "Long run").answer.figures.overtime > before[1]


def test_tables_are_left_with_the_tab_key(app):
    view = app.grid("Visit types").view
    view.setFocus()
    app.keys(Qt.Key.Key_Tab)
    assert not view.hasFocus()
