from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from core.files.session_file import load_workspace
from core.people import Clinician
from core.steps.draft import AlterationKind
from core.steps.roster import needing_cover, sessions_in
from core.waitlist.inputs import Backlog
from desktop.tabs.roster.month.selection import GridSelection, GridSpot
from tests.clinics.exports import usual_export
from tests.clinics.patterns import learned
from tests.core.steps.draft.drafts import TYPES, to_draft
from tests.core.steps.draft.test_gaps import short_handed
from tests.core.steps.roster.practice import MARCH, at
from tests.support import FIXTURES, on

TABLE = "Clinician\tDay\tStart\tEnd\tMost\n" + "".join(
    f"Dr Ash\t{day}\t08:00\t09:30\t2\n" for day in ("Mon", "Tue", "Wed")
)


@pytest.fixture
def drafting(app):
    app.document.load(to_draft((), [Clinician("Dr Ash")], (10, 0), TYPES[:2]))
    assert "Availability" in app.go("Roster", "Draft").notice.text()
    QGuiApplication.clipboard().setText(TABLE)
    app.click("Paste a table")
    return app


def test_a_draft_is_applied_undone_exported_and_reopened(drafting, tmp_path):
    app, before = drafting, drafting.workspace
    assert app.sentence == "2 sessions a week meet the demand."
    assert app.export(tmp_path / "draft.csv")[0]["clinician"] == "Dr Ash" and app.workspace is before
    app.click("Apply")
    assert app.page.title == "Month" and len(app.workspace.diary.pattern) == 2
    app.menu("Save as…", path := tmp_path / "drafted.slotwise")
    assert load_workspace(path) == app.workspace
    assert not app.go("Roster", "Draft").apply_button.isEnabled()
    app.menu("Undo")
    assert app.workspace == before


def test_too_much_demand_is_explained_and_typing_the_remedy_mends_it(drafting):
    app = drafting
    app.type_in_cell(app.grid("Demand"), 0, "Places", "21")
    assert "short" in app.sentence and "Allow Dr Ash 3 sessions a week" in app.page.problems.text()
    app.unfold()
    app.type_in_cell(app.grid("Clinicians"), 0, "Most\nsessions", "3")
    assert app.sentence == "3 sessions a week meet the demand."


def test_drafting_for_a_backlog_keeps_the_sessions_and_reaches_its_target(drafting, tmp_path):
    app = drafting
    app.settle()
    app.click("Apply")
    app.document.set_value("", "waiting_list.backlogs", (Backlog("Follow-up", 0, 10),))
    app.go("Waiting list")
    app.type_in_cell(app.grid("The list"), 0, "Waiting, with\nno time yet", "50")
    app.choose("Target", "New requests are seen in the limit")
    app.type("Limit of a wait", "4")
    app.type("By", "2027-05-03")
    assert "an extra session every 2 weeks" in app.settle().remedy.text()
    assert app.export(tmp_path / "list.csv")[0]["Waiting"] == "50"
    app.click("Draft these sessions")
    assert "no room for more" in app.sentence and "Allow Dr Ash 3 sessions a week" in app.page.problems.text()
    app.unfold()
    app.type_in_cell(app.grid("Clinicians"), 0, "Most\nsessions", "3")
    assert app.sentence.endswith("it meets the list's target.")
    assert {each.change for each in app.page.answer.draft.altered} == {AlterationKind.OPENED}
    app.click("Apply")
    assert app.go("Waiting list").shown.seen_in_time[10] >= 0.92


def test_more_requests_and_fewer_hours_are_answered_with_both_sides(app):
    app.document.load(learned(usual_export("hospital")[0]))
    app.go("Roster", "Draft")
    assert app.sentence == "Keep what you have: no list grows."
    app.type("Hours a week", "16")
    assert app.sentence == "With 1 session fewer a week, it falls short."
    assert "Better: hours a week from 19 to 16" in app.page.headline.detail.text()
    assert "starts growing" in app.page.headline.detail.text()
    app.type("Hours a week", "")
    app.type_in_cell(app.grid("Demand"), 0, "Requests", "24")
    assert app.workspace.waiting_list.backlog_of("New").requests == 24
    assert "falls short" in app.sentence and " work on " in app.page.problems.text()


def tags(app):
    roster = app.page.proposal.grid.roster
    return [tag.text for session in roster.during(MARCH) if (tag := roster.tag_of(session))]


def test_gaps_are_filled_from_the_month_with_one_change_refused_and_one_locked(app):
    app.document.load(before := short_handed())
    app.go("Roster", "Month")
    app.click("Fill the gaps…")
    assert app.sentence == "All 8 gaps are covered." and tags(app) == ["Takes"] * 8
    assert not app.tab.demand.isVisible()
    app.click("Next change")
    refused = app.page.proposal.grid.sessions[0]
    app.keys(Qt.Key.Key_Space)
    assert app.sentence == "7 of the 8 gaps are covered." and tags(app).count("No") == 1
    app.click("Draft again")
    assert (
        app.sentence == "All 8 gaps are covered."
        and at(app.page.answer.draft.workspace, refused.clinician, 7) is None
    )
    app.click("Next change")
    app.click("Lock")
    assert app.sentence == "All 7 gaps are covered."
    app.page.table.model.setData(
        app.page.table.model.index(6, 0), Qt.CheckState.Unchecked.value, Qt.ItemDataRole.CheckStateRole
    )
    app.settle()
    app.click("Apply")
    assert (
        app.sentence.startswith("1 session needs cover")
        and len(needing_cover(sessions_in(app.workspace.diary, MARCH))) == 1
    )
    for _ in range(6):
        app.menu("Undo")
    assert replace(app.workspace, view=before.view) == before


def test_rules_that_are_typed_in_draft_mark_the_month(app):
    app.document.load(short_handed())
    app.go("Roster", "Draft")
    app.unfold()
    app.type_in_cell(app.grid("Clinicians"), 1, "Most\ndays", "1")
    app.type_in_cell(app.grid("In each session"), 2, "Needs\npresent", "ash")
    table = app.grid("Availability")
    table.add_row()
    app.type_in_cell(table, 0, "Day", "Mon")
    table.select(0)
    app.type("Duty", "Theatre")
    app.type("In weeks", "1st")
    assert table.model.rows[0].weeks.numbers == (1,) and not app.problems()
    marks, workspace = app.go("Roster", "Month").answer, app.workspace
    assert marks.faults_of(at(workspace, "Birch", 0, False)) == [
        "Birch works at most 1 day a week, and has 2 this week."
    ]
    assert marks.faults_of(at(workspace, "Cole", 2, False)) == ["Cole needs Ash present."]
    assert (
        "Ash has Theatre then." in marks.faults_of(at(workspace, "Ash", 0))
        and ("Ash", on(21)) not in marks.duties
    )


def test_selecting_a_date_that_is_short_says_why(app):
    app.document.load(short_handed(cover=(2,) + (0,) * 13))
    app.go("Roster", "Month")
    app.page.grid.select(GridSelection(GridSpot(5, on(0)), GridSpot(0, on(0))))
    assert app.page.about.text().endswith("Monday morning needs at least 2 sessions, and has 1.")


def test_an_older_files_capacity_plan_becomes_hours_for_a_clinician(app, monkeypatch):
    app.document.load(before := load_workspace(FIXTURES / "version_3.slotwise"))
    monkeypatch.setattr("desktop.widgets.dialogs.ask_for_text", lambda *_: "nurse example")
    app.open("Roster", "Draft")
    app.click("Use them…")
    (new,) = set(app.workspace.draft.availability) - set(before.draft.availability)
    assert (new.clinician, new.day, new.hours) == ("Nurse Example", 0, (480, 720))
    assert app.workspace.waiting_list.goal is None
