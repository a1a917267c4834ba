import pytest

from core.clinic import Break
from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import read_log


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
    moves = page.answer.ahead.moves
    assert moves and all(time >= 535 + 30 for _, time in moves)
    app.click("They have been told")
    assert app.workspace.live.day.visits[moves[0][0]].asked == moves[0][1]
    app.document.history.undo()
    app.settle()
    assert page.answer.ahead.moves == moves

    app.export(path := tmp_path / "log.csv")
    log = read_log(path, ImportSettings())
    assert (log.minutes[0], log.missed.sum(), len(log.skipped), log.arrival[1]) == (30, 1, 0, 505)
    app.menu("Save", tmp_path / "day.slotwise")
    again = launch()
    again.window.begin()
    assert again.tab_title == "Live" and again.workspace.live == app.workspace.live


def test_the_front_desk_sheet(app, tmp_path):
    app.go("Live", "Call the next patient")
    app.type("Patients in the session", "4")
    assert "fixed times" in app.sentence
    rows = app.export(tmp_path / "sheet.csv")
    assert [row["Still to call"] for row in rows] == ["3", "2", "1"] and rows[0]["2 in clinic"] == ""
    app.type("Patients in the session", "1")
    assert app.settle().is_current


def test_a_break_is_marked_like_a_patient_and_survives_reopening(app, launch, tmp_path):
    app.document.set_value("", "session.extras.breaks", (Break(490, 30),))
    page = app.go("Live")
    app.click("Start this day")
    app.choose("Clock", "Set by hand")
    app.type("The time is", "08:05")
    app.settle().table.select(0)
    app.click("Started (S)")
    app.type("The time is", "08:39")
    assert "08:10 break is still to be taken" in app.settle().headline.detail.text()
    page.table.select([row[0] for row in page.table.cells()[1:]].index("Break, 30 min"))
    app.type("The time is", "08:40")
    app.click("Started (S)")
    assert app.workspace.live.day.rests[0].started == app.workspace.live.day.visits[0].finished == 520
    assert min(app.settle().answer.ahead.starts.values()) == pytest.approx(550)
    app.menu("Save", tmp_path / "day.slotwise")
    again = launch()
    again.window.begin()
    assert again.workspace.live == app.workspace.live
