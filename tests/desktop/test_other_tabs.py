from PySide6.QtCore import Qt

from core.files.log_columns import LogSettings
from core.files.visit_log import interpret, read_log_table
from resources import EXAMPLE_LOG
from tests.support import FIXTURES


def test_running_a_day_survives_reopening_and_exports_a_log(app, launch, tmp_path):
    page = app.go("Live")
    app.click("Start this day")
    app.choose("Clock", "Set by hand")
    app.settle()
    for clock, row, key in (("08:20", 0, "S"), ("08:25", 1, "A"), ("08:50", 1, "S"), ("08:55", 2, "N")):
        app.type("The time is", clock)
        page.table.view.setFocus()
        page.table.select(row)
        app.bot.keyClick(page.table.view, key)
    assert app.workspace.live.day.visits[2].missed and "late" in app.sentence
    moves = page.answer[1].moves
    assert moves and all(time >= 535 + 30 for _, time in moves)
    app.click("They have been told")
    assert app.workspace.live.day.visits[moves[0][0]].asked == moves[0][1]
    app.document.history.undo()
    app.settle()
    assert page.answer[1].moves == moves

    app.export(path := tmp_path / "log.csv")
    log = interpret(read_log_table(path), LogSettings())
    assert (log.minutes[0], log.missed.sum(), len(log.skipped), log.arrival[1]) == (30, 1, 0, 505)
    app.menu("Save", tmp_path / "day.slotwise")
    again = launch()
    again.window.begin()
    assert again.window.tab_title == "Live" and again.workspace.live == app.workspace.live


def test_the_front_desk_sheet(app, tmp_path):
    app.go("Live", "Call the next patient")
    app.type("Patients in the session", "4")
    assert "fixed times" in app.sentence
    rows = app.export(tmp_path / "sheet.csv")
    assert [row["Still to call"] for row in rows] == ["3", "2", "1"] and rows[0]["2 in clinic"] == ""
    app.type("Patients in the session", "1")
    assert app.settle().is_current


def test_the_interval_tab(app, tmp_path):
    app.go("Interval")
    assert "wait under 20 min" in app.sentence
    app.choose("Show", "One that I type in")
    app.type("A slot every", "10")
    assert "overloaded" in app.settle().notice.text()
    app.type("Doctors on one queue", "2")
    assert "erratic" in app.settle().headline.detail.text()
    assert {row["Figure"]: row["Value"] for row in app.export(tmp_path / "interval.csv")}[
        "Doctor busy"
    ] == "55.2"
    app.choose("Show", "The most profitable")
    app.type("A visit earns", "1")
    assert "No interval pays" in app.settle().notice.text()


def test_a_visit_type_edited_once_changes_every_tab(app):
    before = app.go("Interval").answer.figures.every, app.go("Waiting list").answer.figures.overtime
    app.go("Session")
    app.type_in_cell(app.grid("Visit types"), 0, "Min", "14")
    assert app.go("Interval").answer.figures.every > before[0]
    assert app.go("Waiting list").answer.figures.overtime > before[1]


def test_the_waiting_list_and_its_planner(app, tmp_path):
    app.go("Waiting list")
    assert len(app.export(tmp_path / "list.csv")) == 4
    app.page.table.select(2)
    assert "Wed" in app.page.days.title
    app.type("Requests", "60")
    assert "4 more places" in app.settle().notice.text()
    app.type("Requests", "12")
    inputs = app.workspace.waiting_list
    app.document.set_value("", "waiting_list.openings", inputs.openings[::2])
    plan = app.go("Waiting list", "Capacity planner").answer[0]
    app.click("Use this plan")
    app.prompts.answers.append("Replace")
    app.click("Make it a roster…")
    assert app.go("Waiting list", "These sessions").answer.figures.list_wait <= 2 * 1440
    assert [len(each.bookings) for each in app.workspace.sessions if each.clinician == "Dr Ash"] == [
        each.places for each in plan.sessions
    ]


def test_learning_is_one_undoable_click_and_the_plan_shows_it(app, tmp_path):
    before = app.workspace
    app.go("History")
    app.click("With patients' punctuality")
    app.click("Use these figures")
    assert (
        app.workspace.visit_types != before.visit_types and app.workspace.waiting_list.requests_per_week < 50
    )
    learned = app.workspace
    app.document.history.undo()
    assert app.workspace == before
    app.document.history.redo()
    app.go("Session")
    app.type_in_cell(app.grid("Patients"), 0, "Patient ID", learned.history.patients[0].patient_id)
    assert "Own record of" in app.settle().timeline.describe(0)
    app.go("History")
    app.click("A returning patient's own visit length")
    app.click("A returning patient's own no-show rate")
    assert "Own record" not in app.go("Session").timeline.describe(0)


def test_a_doubt_is_asked_and_corrections_are_remembered(app, launch, tmp_path):
    (path := tmp_path / "log.csv").write_text("Code,Duration\nA,120\nB,180\nB,x\n")
    app.go("History")
    app.window.open_path(path)
    assert "minutes or seconds" in app.settle().notice.text()
    app.click("Seconds (or min:sec)")
    app.type_in_cell(app.grid("Columns"), 0, "Means", "Visit type")
    assert [(fit.name, fit.mean) for fit in app.settle().answer[1].types] == [("A", 2), ("B", 3)]
    assert app.page.warning.isVisible()
    app.go("History", "Rows")
    assert [row["Row"] for row in app.export(tmp_path / "skipped.csv")] == ["4"]
    again = launch()
    again.go("History")
    again.window.open_path(path)
    assert again.sentence == "“A” takes 2 min."
    again.window.open_path(FIXTURES / "log_workbook.xlsx")
    assert again.sentence.startswith("“Contrôle” takes 11 min")


def test_the_backtest_page(app, tmp_path):
    (path := tmp_path / "short.csv").write_text("\n".join(EXAMPLE_LOG.read_text().splitlines()[:120]))
    app.go("History")
    app.window.open_path(path)
    app.go("History", "Would it have helped?")
    rows = app.export(tmp_path / "backtest.csv")
    assert [row["Way of booking"] for row in rows[:2]] == ["Slotwise", "As booked"] and float(
        rows[0]["± cost"]
    ) > 0


def test_tables_are_left_with_the_tab_key(app):
    view = app.grid("Visit types").view
    view.setFocus()
    app.keys(Qt.Key.Key_Tab)
    assert not view.hasFocus()
