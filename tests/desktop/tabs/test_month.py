"""Drafting a month on the grid, with the mouse and the keyboard."""

import csv

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from core.files.session_file import encode, load_workspace
from core.roster.absence import Leave
from core.steps.roster import RosterCell, with_spell
from core.workspace.sessions import Status
from desktop.tabs.roster.month.selection import GridSpot
from tests.core.steps.roster.practice import appointments, at, booked, practice, shown
from tests.desktop.driver import CTRL, LEFT, NO_KEY, choose_in, press, type_in
from tests.support import on

Key, SHIFT = Qt.Key, Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def grid(app, tmp_path):
    (path := tmp_path / "clinic.slotwise").write_bytes(encode(booked(practice(), "Ann", "Ash", 1)))
    app.menu("Open…", path)
    return app.go("Roster").grid


def spot(grid, clinician, day, morning=True):
    return (
        grid.places.box(GridSpot.of(RosterCell(clinician, on(day), morning), grid.roster.names))
        .center()
        .toPoint()
    )


def click(app, grid, *cell, modifiers=NO_KEY):
    app.bot.mouseClick(grid.viewport(), LEFT, modifiers, spot(grid, *cell))
    grid.setFocus()


def test_the_whole_month_is_in_view_and_it_scrolls_on_without_an_edit(app, grid):
    assert (
        app.sentence == "March 2027 has 51 sessions and 651 places, 1 booked." and app.tab.inputs.isHidden()
    )
    assert sum(grid.places.columns[on(30)]) <= grid.places.body.right() + 1
    bar = grid.horizontalScrollBar()
    bar.setValue(bar.value() + 275)
    assert app.sentence.startswith("December 2027") and not app.document.modified
    app.prompts.steps = [lambda dialog: app.prompts.shown.append(dialog.period.currentText())]
    app.click("Export…")
    assert app.prompts.shown == ["December 2027"]


def test_dragging_moves_swaps_and_copies_and_each_is_one_undo_step(app, grid):
    before = app.workspace
    app.drag(grid.viewport(), spot(grid, "Cole", 3), spot(grid, "Cole", 2, False))
    assert at(app.workspace, "Cole", 3) is None and grid.sessions == [at(app.workspace, "Cole", 2, False)]
    app.drag(grid.viewport(), spot(grid, "Ash", 1), spot(grid, "Birch", 2))
    assert (
        appointments(app.workspace)["Ann"][:2]
        == (on(1), "Birch")
        == appointments(load_workspace(app.document.path))["Ann"][:2]
    )
    app.drag(grid.viewport(), spot(grid, "Birch", 1), spot(grid, "Birch", 8), modifiers=CTRL)
    assert len(at(app.workspace, "Birch", 8).places) == 12 and not app.prompts.shown
    app.drag(grid.viewport(), spot(grid, "Birch", 1), spot(grid, "Birch", 3))
    assert app.prompts.shown == ["1 patient will be listed as needing a new time:\nAnn"]
    assert app.document.history.count() == 3
    for _ in range(3):
        app.menu("Undo")
    assert shown(app.workspace) == shown(before) and not app.workspace.roster_notes


def test_a_range_is_copied_and_pasted_cut_and_deleted(app, grid):
    click(app, grid, "Ash", 0)
    click(app, grid, "Ash", 1, False, modifiers=SHIFT)
    app.keys(Key.Key_C, CTRL)
    assert QGuiApplication.clipboard().text().splitlines() == [
        "09:00–12:30 1\t09:00–12:30 1",
        "13:30–17:00 1\t",
    ]
    click(app, grid, "Cole", 7)
    app.prompts.answers.append("Go on")
    app.keys(Key.Key_V, CTRL)
    assert [bool(at(app.workspace, "Cole", day, half)) for day in (7, 8) for half in (True, False)] == [
        True
    ] * 3 + [False]
    about = app.settle().about.text()
    assert "Cole does not see “New”" in about and "Room “1” is needed in two places" in about
    assert "6 sessions have a clash" in app.page.headline.detail.text()
    app.keys(Key.Key_X, CTRL)
    click(app, grid, "Cole", 9)
    app.keys(Key.Key_V, CTRL)
    assert at(app.workspace, "Cole", 7) is None and at(app.workspace, "Cole", 9).room == "1"
    app.keys(Key.Key_Right, SHIFT)
    app.keys(Key.Key_Delete)
    assert (
        not at(app.workspace, "Cole", 9)
        and not at(app.workspace, "Cole", 10)
        and at(app.workspace, "Cole", 17)
    )


def test_the_keyboard_adds_moves_and_changes_a_session(app, grid):
    click(app, grid, "Cole", 0)
    app.keys(Key.Key_Insert)
    app.keys(Key.Key_Right, CTRL)
    assert len(at(app.workspace, "Cole", 1).places) == 15 and at(app.workspace, "Cole", 0) is None
    app.keys(Key.Key_Return)
    app.type("Room", "Annexe")
    assert at(app.workspace, "Cole", 1).room == "Annexe"
    click(app, grid, "Cole", 0)
    assert app.tab.edits.selected is None
    app.click("More…")
    app.pick("Copy everyone's week of 1 Mar", "The next 2 weeks")
    assert [bool(at(app.workspace, "Cole", day)) for day in (8, 15, 22)] == [True, True, False]


def test_a_request_is_decided_with_its_effect_in_view_and_then_covered(app, grid):
    app.document.edit("", with_spell(app.workspace, Leave("Cole", on(1), on(2))))
    click(app, grid, "Ash", 1)
    app.prompts.steps = [type_in("Last day", "4 Mar"), press("Keep as a request")]
    app.keys(Key.Key_L)
    assert (
        at(app.workspace, "Ash", 1).status is Status.OPEN
        and "1 request" in app.settle().headline.detail.text()
    )
    said = []
    app.prompts.steps = [
        lambda dialog: said.extend([dialog.effect.text(), dialog.others.text()]),
        press("Approve"),
    ]
    app.keys(Key.Key_Return)
    assert (
        said[0].startswith("2 sessions will need cover, with 1 patient") and said[1] == "Cole, 2–3 Mar: Away"
    )
    assert app.sentence == "3 sessions need cover in March 2027."
    assert at(load_workspace(app.document.path), "Ash", 1).status is Status.NEEDS_COVER  # for other desks
    app.keys(Key.Key_C)
    assert app.pick("Birch") == ["Birch (no covers yet)", "A new locum…"]
    assert appointments(app.workspace)["Ann"][:2] == (on(1), "Birch")
    app.click("Next to sort out")
    assert grid.sessions == [at(app.workspace, "Cole", 1, False)]


def test_removing_leave_that_is_covered_says_so_and_the_cover_can_be_dragged_back(app, grid):
    app.document.edit("", with_spell(app.workspace, Leave("Ash", on(1), on(1))))
    click(app, grid, "Ash", 1)
    app.keys(Key.Key_C)
    app.pick("Birch")
    click(app, grid, "Ash", 1, False)
    app.prompts.steps = [press("Remove")]
    app.keys(Key.Key_Return)
    assert app.prompts.shown[-1].startswith("Colleagues still cover 1 session of that leave.")
    app.drag(grid.viewport(), spot(grid, "Birch", 1), spot(grid, "Ash", 1))
    assert appointments(app.workspace)["Ann"][:2] == (on(1), "Ash")
    assert not at(app.workspace, "Ash", 1).covering_for and at(app.workspace, "Birch", 1) is None


def test_cancelling_a_session_previews_new_times_and_other_desks_see_them(app, grid):
    click(app, grid, "Ash", 1)
    rows = []
    app.prompts.steps = [
        lambda dialog: rows.extend(dialog.grid.cells()[1:]),
        press("Cancel it, and move them"),
    ]
    app.click("More…")
    app.pick("Cancel session…")
    saved = load_workspace(app.document.path)
    assert rows[0][0] == "Ann" and rows[0][3].endswith(appointments(saved)["Ann"][1])
    assert at(saved, "Ash", 1).status is Status.CANCELLED and not saved.diary.needing_a_time
    app.prompts.steps = [
        lambda dialog: rows.append([each[0] for each in dialog.grid.cells()[1:]]),
        press("Mark all as entered"),
    ]
    app.menu("Changes to enter…")
    assert rows[-1] == ["Session closed", "New"] and app.prompts.shown[-1] == "There is nothing to enter."


def test_the_clinics_page_changes_it_later_as_one_undo_step(app, grid):
    before = app.workspace
    app.prompts.steps = [
        type_in("Clinician", "Dr Ash"),
        type_in("Morning ends", "12:00"),
        press("Save changes"),
    ]
    app.click("My clinic…")
    assert at(app.workspace, "Dr Ash", 7).end == 720 and appointments(app.workspace)["Ann"][1] == "Dr Ash"
    app.menu("Undo")
    assert app.workspace.diary == before.diary and grid.roster.names[0] == "Ash"


def test_an_edited_csv_is_previewed_and_taken_in(app, grid, tmp_path):
    rows = app.export(path := tmp_path / "march.csv")
    rows[0]["room"], rows[5]["start"] = "9", "soon"
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    changes = []
    app.prompts.steps = [lambda dialog: changes.extend(dialog.changes.cells()[1:])]
    app.window.open_path(path)
    assert (
        changes == [["Changed", "Ash, Mon 1 Mar, 09:00", "1", "9"]]
        and "Row 7 is left out" in app.prompts.shown[-1]
    )
    assert at(app.workspace, "Ash", 0).room == "9" and len(shown(app.workspace)) == 51
    app.menu("Undo")
    app.window.open_path(path)
    assert at(app.workspace, "Ash", 0).room == "9"


def test_each_clinician_gets_a_calendar_in_one_go(app, grid, tmp_path):
    app.prompts.steps = [choose_in("Whose", "Everyone, a page each")]
    app.export(tmp_path / "March.ics")
    assert sorted(each.name for each in tmp_path.glob("*.ics")) == [
        f"March - {name}.ics" for name in ("Ash", "Birch", "Cole")
    ]


def test_the_selection_follows_a_swap_and_an_unfit_session_can_be_laid_out_again(app, grid):
    click(app, grid, "Birch", 4)
    app.keys(Key.Key_Down, CTRL)
    assert grid.cursor_cell.clinician == "Cole" and "Cole does not see" in app.settle().about.text()
    app.click("More…")
    app.pick("Give it places")
    assert "does not see" not in app.settle().about.text() and len(at(app.workspace, "Cole", 4).places) == 15


def test_a_later_start_keeps_the_end_and_half_past_two_is_in_the_afternoon(app, grid):
    click(app, grid, "Ash", 7)
    app.click("Details")
    app.prompts.answers.append("This date")
    app.type("Starts", "10:00")
    hours = (
        choose_in("Part of each day", "Some hours"),
        type_in("Away from", "2:30"),
        type_in("Back at", "3:30"),
    )
    app.prompts.steps = [*hours, press("Approve")]
    app.click("Add leave…")
    assert at(app.workspace, "Ash", 7).hours == (600, 750) and app.workspace.diary.absences.leave[
        0
    ].hours == (870, 930)
