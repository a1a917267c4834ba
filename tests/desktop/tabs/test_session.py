import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QLocale, QPoint, QPointF, Qt
from PySide6.QtGui import QGuiApplication, QTextDocument, QWheelEvent
from PySide6.QtWidgets import QApplication, QLabel

from core import plan_session
from core.clock import clock_text
from core.history.factors import OwnFigures
from core.session import memo
from core.workspace.showing import shown_session
from desktop.widgets import words
from tests.desktop.driver import CTRL, LEFT
from tests.support import FIXTURES


def times(app):
    return list(app.settle().answer.shown.times)


def test_it_opens_on_a_solved_example(app):
    assert "less than with your current booking" in app.sentence
    assert "Best possible for this order" in app.page.headline.detail.text()
    assert "example" in app.window.windowTitle() and not app.window.isWindowModified()


def test_from_a_day_list_to_a_csv(app, launch, tmp_path):
    app.menu("Import an export or a list…", FIXTURES / "day_list_european_excel.csv")
    app.type("Ends", "11:00")
    app.type("Slot size", "10")
    app.type("A minute of doctor idle time is worth", "2")
    app.type("A minute of overtime is worth", "3")
    best = times(app)
    assert best == [0, 10, 20, 40, 50, 100, 110, 140, 150]
    assert round(app.page.answer.shown.cost, 2) == 115.33

    timeline = app.page.timeline
    path = [timeline.pixel_of(480 + minutes, 5) for minutes in (103, 93, 83)]
    app.drag(timeline.plot.viewport(), *path)
    assert times(app) == [*best[:5], 80, *best[6:]]
    assert "If every time could move — Better: the wait from" in app.page.headline.detail.text()
    app.keys(Qt.Key.Key_Z, CTRL)  # the whole drag is one step
    assert times(app) == best
    app.keys(Qt.Key.Key_Y, CTRL)
    dragged = app.settle().answer.shown.cost
    app.click("Re-optimise the rest")
    assert times(app)[5] == 80 and 115.34 < app.page.answer.shown.cost < dragged
    app.type_in_cell(app.page.table, 8, "Time", "10:45")
    final = times(app)
    assert final[8] == 165 and app.window.isWindowModified()

    app.menu("Save", saved := tmp_path / "monday.slotwise")
    assert not app.window.isWindowModified()
    memo.forget()
    again = launch()
    again.window.menus.recent.aboutToShow.emit()
    again.menu(str(saved))
    assert again.workspace == app.workspace and times(again) == final
    rows = again.export(tmp_path / "monday.csv")
    assert [row["time"] for row in rows] == [clock_text(480 + time) for time in final]
    assert (rows[2]["name"], rows[6]["name"]) == ("Patiënt C", "'=Patient G")


def test_the_timeline_works_by_keyboard(app):
    before = times(app)
    app.page.timeline.setFocus()
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Right, Qt.Key.Key_Right):  # quicker than the answers come
        app.keys(key)
    assert times(app) == [0, before[1] + 10, *before[2:]]
    app.keys(Qt.Key.Key_P)
    assert not any(each.pinned for each in shown_session(app.workspace).lines)


def test_a_bad_value_is_marked_at_its_field_and_changes_nothing(app):
    before = app.workspace
    app.type("Ends", "07:00")
    app.type("Slot size", "soon")
    app.type_in_cell(app.grid("Visit types"), 0, "Min", "-3")
    ends, slot, length = sorted(app.problems(), key=lambda text: ("Row" in text, "number" in text))
    assert (
        "must end after" in ends
        and "Still using 12:00" in ends
        and "Type a number" in slot
        and "from 0.1" in length
    )
    assert app.workspace == before


def test_typing_recomputes_by_itself_and_the_old_answer_is_not_exported(app, tmp_path, monkeypatch):
    old, gate, threads = app.settle().answer, threading.Event(), []

    def slow(session, **how):
        threads.append(threading.current_thread())
        gate.wait(60)
        return plan_session(session, **how)

    monkeypatch.setattr(memo, "plan_session", slow)
    field = app.named("Slot size")
    field.selectAll()
    app.bot.keyClicks(field, "17")
    app.bot.waitUntil(lambda: app.page._veil.isVisible() and app.page._stop.isVisible())
    app.menu("Export…")
    assert app.page.answer is old and "still being worked out" in app.prompts.shown[-1]
    assert not app.page.export_button.isEnabled() and threading.main_thread() not in threads
    app.click("Stop")
    gate.set()
    assert not app.settle().is_current
    app.click("Resume")
    assert all(time % 17 == 0 for time in times(app)) and not app.page._veil.isVisible()


def test_an_impossible_session_is_explained_and_can_be_rescued(app):
    app.settle()
    app.click("Keep these times")
    app.type("Starts", "09:00")
    assert "before the session starts" in app.settle().notice.text() and not app.page.is_current
    app.click("Let Slotwise choose every time again")
    assert app.settle().is_current


def test_a_good_enough_way_of_booking_is_acknowledged(app):
    app.menu("New")
    app.type_in_cell(app.grid("Visit types"), 0, "Places", "0")
    assert "has no places" in app.settle().notice.text()
    app.type_in_cell(app.grid("Visit types"), 0, "Places", "6")
    assert "Nothing gets worse" in app.settle().headline.detail.text()
    app.choose("Aim", "My own priorities")
    app.type("A minute of doctor idle time is worth", "2")
    assert "about as good" in app.settle().headline.detail.text()


def test_lists_paste_from_and_copy_to_a_spreadsheet(app):
    QGuiApplication.clipboard().setText("<b>Ada</b>\tNew\r\n=Bo\tScan\r\n")
    app.click("Paste a list")
    assert "“Scan”" in app.prompts.shown[-1]
    table = app.settle().table
    table.view.setFocus()
    app.keys(Qt.Key.Key_A, CTRL)
    app.keys(Qt.Key.Key_C, CTRL)
    assert [line.split("\t")[2] for line in QGuiApplication.clipboard().text().splitlines()] == [
        "Patient",
        "<b>Ada</b>",
        "'=Bo",
    ]

    shown = QTextDocument()
    for tip in (
        table.model.index(0, 2).data(Qt.ItemDataRole.ToolTipRole),
        words.tooltip(app.page.timeline.describe(0)),
    ):
        shown.setHtml(tip)
        assert shown.toPlainText().startswith("<b>Ada</b>")
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in app.visible(QLabel))

    patients = app.grid("Patients")
    app.click("All columns")
    patients.select(1, [each.title for each in patients.model.columns].index("Min"))
    QGuiApplication.clipboard().setText("20\t4\n30\t5\n")
    patients.paste()
    assert [(each.overrides.minutes, each.overrides.sd) for each in shown_session(app.workspace).lines] == [
        (None, None),
        (20, 4),
        (30, 5),
    ]
    app.document.history.undo()
    assert len(shown_session(app.workspace).lines) == 2


def test_a_decimal_comma_locale(app, launch, tmp_path):
    QLocale.setDefault(QLocale("de_DE"))
    app = launch()
    app.type("Slot size", "2,5")
    assert (
        shown_session(app.workspace).slot == 2.5
        and app.named("A minute of overtime is worth").text() == "4,5"
    )
    assert "," in app.settle().headline.figures[0].value
    assert app.export(tmp_path / "de.csv", separator=";")[0]["sd"] == "4,5"
    QLocale.setDefault(QLocale("en_US"))
    assert (words.clock(0), words.clock(13 * 60 + 5)) == ("12:00 am", "1:05 pm")


def test_real_life_additions_are_simulated(app):
    app.unfold()
    app.grid("Breaks").add_row()
    app.type("Walk-ins", "1")
    pause = shown_session(app.workspace).extras.breaks[0]
    assert not any(pause.start <= 480 + time < pause.start + pause.minutes for time in times(app))
    detail = app.page.headline.detail.text()
    assert "Patients without a place wait" in detail and "Best possible" not in detail


def test_plots_read_out_copy_and_save_but_never_zoom(app, tmp_path):
    chart, shown = app.settle().waits, app.page.answer.shown
    spot = QPointF(chart.pixel_of(480 + shown.times[3], shown.waits[3]))
    assert words.short(shown.waits[3]) in chart.nearest(spot)[0]
    before = chart.view_box.viewRange()
    wheel = QWheelEvent(
        spot,
        spot,
        QPoint(),
        QPoint(0, 120),
        Qt.MouseButton.NoButton,
        Qt.KeyboardModifier.NoModifier,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(chart.plot.viewport(), wheel)
    assert chart.view_box.viewRange() == before
    chart.copy()
    assert QGuiApplication.clipboard().pixmap().width() == chart.width()
    app.prompts.files.append(tmp_path / "plot.png")
    chart.save()
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_clicking_the_trade_off_adopts_a_point(app):
    page = app.go("Session", "Trade-off")
    point = page.answer.points[4]
    spot = page.chart.pixel_of(point.schedule.idle + point.schedule.overtime, point.schedule.mean_wait)
    app.bot.mouseClick(page.chart.plot.viewport(), LEFT, pos=spot)
    assert app.workspace.costs == point.costs
    app.settle()
    app.click(page.same_finish_button.text())
    answer = app.go("Session", "Plan").answer
    assert (
        answer.shown.mean_finish <= answer.current.mean_finish
        and answer.shown.mean_wait < answer.current.mean_wait
    )


def test_adopting_a_rule_never_moves_a_pinned_patient(app):
    app.type_in_cell(app.settle().table, 5, "Time", "09:35")
    before = app.workspace
    page = app.go("Session", "Trade-off")
    page.chart.picked.emit(page.answer.current)
    assert app.workspace == before and "F. Fir is pinned" in app.prompts.shown[-1]


def test_targets_become_the_plan(app):
    app.go("Session", "Targets")
    app.type("Finish on time on", "")
    app.type("Average wait at most", "4")
    assert "can be met" in app.sentence
    app.click("Use these times")
    assert 3 < app.go("Session", "Plan").answer.shown.mean_wait <= 4


@pytest.mark.parametrize(
    ("page", "phrase", "rows"),
    [
        ("Trade-off", "could wait", 26),
        ("How many to book", "Book up to", 6),
        ("No-shows", "No-shows add", 3),
        ("Patterns", "share a time", 10),
    ],
)
def test_each_what_if_answers_and_exports(app, tmp_path, page, phrase, rows):
    app.document.set_value(
        "",
        "session",
        replace(shown_session(app.workspace), lines=shown_session(app.workspace).lines[:6], end=600),
    )
    app.unfold()
    app.choose("You book", "At a fixed interval")
    app.go("Session", page)
    assert phrase in app.sentence
    assert len(app.export(tmp_path / "table.csv")) >= rows


def test_the_plan_says_when_it_ends_early_or_books_past_the_end(app):
    app.menu("New")
    app.choose("Aim", "My own priorities")
    assert "2 more would fit" in app.settle().headline.detail.text()
    packed = times(app)[-1]
    app.click("The clinician stays to the end")
    assert times(app)[-1] > packed + 30
    app.type_in_cell(app.grid("Visit types"), 0, "Places", "20")
    assert times(app)[-1] == 235
    app.unfold()
    app.click("Patients may be booked at or after the end")
    assert times(app)[-1] >= 240 and "booked at or after the end, 12:00" in app.page.headline.detail.text()


def test_the_current_booking_has_a_slot_length_for_each_type(app):
    app.unfold()
    app.type_in_cell(app.grid("Slot lengths"), 1, "Slot (min)", "20")
    slots = {"Follow-up": 10, "New": 20, "Procedure": 30}
    gaps = np.diff(app.settle().answer.current.times).tolist()
    assert gaps == [slots[each.type] for each in shown_session(app.workspace).lines[:-1]]


def test_with_own_no_show_records_on_both_groups_waits_are_shown(app):
    bookings = [replace(each, patient_id=str(k)) for k, each in enumerate(shown_session(app.workspace).lines)]
    app.document.set_value("", "session.lines", tuple(bookings))
    app.document.set_value("", "history.patients", tuple(OwnFigures(str(k), 9, no_show=5) for k in (1, 4, 5)))
    assert "no-shows" not in app.settle().headline.detail.text()
    app.document.set_value("", "history.use_own_no_show", True)
    assert "records show more no-shows (3) wait" in app.settle().headline.detail.text()


def test_a_patient_with_only_an_id_is_not_called_a_free_place(app):
    first, second, third = (replace(each, name="") for each in shown_session(app.workspace).lines[:3])
    app.document.set_value("", "session.lines", (replace(first, patient_id="P7"), second.as_place(), third))
    model = app.settle().table.model
    name = [column.title for column in model.columns].index("Patient")
    assert [model.text(row, name) for row in (0, 1, 2)] == ["P7", "(free)", "(no name)"]


def test_the_times_are_in_view_and_the_table_stays_editable_without_an_answer(app):
    page = app.settle()
    assert list(app.tab.book.titles.values()) == ["Plan", "Template", "What if"]
    assert not page.table.view.visibleRegion().isEmpty() and not page.timeline.visibleRegion().isEmpty()
    assert page.table.view.horizontalScrollBar().maximum() == 0
    app.click("All columns")
    app.type_in_cell(page.table, 3, "Not\nbefore", "23:00")
    assert not app.settle().is_current
    app.document.load(app.workspace)
    assert app.settle().table.isVisible() and not page.timeline.isVisible()
    app.type_in_cell(page.table, 3, "Not\nbefore", "")
    assert app.settle().is_current and page.timeline.isVisible()


def test_with_the_order_chosen_an_edit_reaches_the_patient_in_that_row(app):
    app.click("Let Slotwise choose the order")
    order = app.settle().answer.shown.order
    row = next(k for k, each in enumerate(order) if each != k)
    app.type_in_cell(app.page.table, row, "Patient", "Zed")
    assert shown_session(app.workspace).lines[order[row]].name == "Zed"


def test_the_selected_patient_is_described(app):
    app.settle().timeline.select(1)
    assert app.page.timeline.accessibleDescription().startswith(shown_session(app.workspace).lines[1].name)


def test_the_first_screen_invites_an_export_until_there_is_a_clinic(app):
    assert app.window.invitation.isVisible()
    app.menu("New")
    assert app.window.invitation.isVisible() and app.window.set_up_button.isVisible()
    app.type("Ends", "12:30")
    assert not app.window.invitation.isVisible()
