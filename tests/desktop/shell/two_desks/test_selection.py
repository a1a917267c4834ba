"""What is selected or being typed stays the same thing when another desk changes the list."""

import pytest
from PySide6.QtCore import QItemSelectionModel, Qt

from core.files.session_file import load_workspace
from core.roster.absence import Leave
from core.workspace.showing import shown_session
from desktop.tabs.roster.unplaced import UnplacedCard
from tests.desktop.shell.two_desks.front_desk import booked, call, command, enter, type_name
from tests.support import name_of, on


def selected(app):
    return app.page.table.model.rows[app.page.table.selected_rows()[0]].when


@pytest.mark.parametrize("cause", ["minute", "night", "another desk"])
def test_the_selected_offer_is_booked_whatever_refreshes_the_list(desk, path, set_clock, cause):
    app = desk()
    type_name(app, "Ann")
    for _ in range(2):
        app.bot.keyClick(app.tab.caller.name, Qt.Key.Key_Down)
    chosen = selected(app)
    assert chosen == app.page.answer.offers[2].when and chosen[0] > on(0)
    if cause == "another desk":
        command("book", path, "--name", "Bob")
    else:
        set_clock("2027-02-28 09:01" if cause == "minute" else "2027-03-01 12:00")
    enter(app)
    assert booked(load_workspace(path))["Ann"] == chosen


def test_an_offer_that_has_passed_is_said_to_have_gone(desk, path, set_clock):
    app = desk()
    assert selected(app) == (on(0), 480)
    set_clock("2027-03-01 08:01")
    call(app, "Ann")
    assert "has gone" in app.prompts.shown[-1] and not booked(load_workspace(path))


def test_cancel_never_passes_to_the_next_patient_in_the_list(desk, path):
    for name in ("Ann Lee", "Bob Lee"):
        command("book", path, "--name", name)
    app = desk()
    type_name(app, "Lee").booked.grid.select(0)
    command("cancel", path, "--name", "Ann Lee")
    app.bot.waitUntil(lambda: len(app.page.booked.grid.model.rows) == 1)
    app.click("Cancel it")
    assert "Select again" in app.prompts.shown[-1] and list(booked(load_workspace(path))) == ["Bob Lee"]


def test_remove_follows_the_selected_leave(desk):
    app = desk()
    app.go("Roster", "Week")
    earliest, early, late = (Leave("Ash", on(day), on(day)) for day in (0, 7, 14))
    app.document.set_value("Edit", "diary.absences.leave", (early, late))
    app.tab.leave.grid.select(0)
    app.document.set_value("Edit", "diary.absences.leave", (late, early, earliest))
    app.click("Remove")
    assert app.workspace.diary.absences.leave == (late, earliest)


def test_rebook_follows_the_selected_patient_when_another_desk_shortens_the_list(desk, path):
    for name in ("Ann", "Bob", "Cal"):
        command("book", path, "--name", name, "--date", on(0))
    app = desk()
    app.document.set_value("Edit", "diary.absences.leave", (Leave("", on(0), on(0)),))
    app.go("Roster", "Week")
    grid = app.window.findChild(UnplacedCard).grid
    names = [row.booking.name for row in grid.model.rows]
    grid.select(1)
    command("cancel", path, "--name", names[0])
    app.bot.waitUntil(lambda: len(grid.model.rows) == 2)
    assert [grid.model.rows[row].booking.name for row in grid.selected_rows()] == [names[1]]


def test_typing_never_renames_a_patient_who_has_come_to_stand_in_that_row(desk, path):
    app = desk()
    table = app.go("Session", "Plan").table
    table.view.setFocus()
    table.view.selectionModel().setCurrentIndex(
        index := table.model.index(0, 2), QItemSelectionModel.SelectionFlag.NoUpdate
    )
    table.view.edit(index)
    table.view.indexWidget(index).setText("Ann")
    command("book", path, "--name", "Bob")
    app.document.catch_up()
    app.document.flushing.emit()
    assert list(booked(load_workspace(path))) == ["Bob"] and "“Ann” was not entered" in " ".join(
        app.problems()
    )


def test_add_selects_the_new_place_and_not_the_last_patient(desk, path):
    command("book", path, "--name", "Ann", "--date", on(0), "--time", "09:55")
    app = desk()
    app.document.set_value("Edit", "session.lines", shown_session(app.workspace).bookings)
    table = app.go("Session", "Plan").table
    table._add_and_select()
    app.settle()
    assert [name_of(each.line) for each in table.model.rows] == ["", "Ann"] and table.selected_rows() == [0]
