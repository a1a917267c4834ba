import pytest
from PySide6.QtGui import QGuiApplication

from core.files.session_file import load_workspace
from core.people import Clinician
from core.waitlist.inputs import Backlog
from tests.clinics.exports import usual_export
from tests.clinics.patterns import learned
from tests.core.steps.draft.drafts import TYPES, to_draft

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
    assert app.page.title == "Week" and app.sentence.startswith("10 places in 2 sessions")
    app.menu("Save as…", path := tmp_path / "drafted.slotwise")
    assert load_workspace(path) == app.workspace
    assert not app.go("Roster", "Draft").apply_button.isEnabled()
    app.menu("Undo")
    assert app.workspace == before


def test_too_much_demand_is_explained_and_typing_the_remedy_mends_it(drafting):
    app = drafting
    app.type_in_cell(app.grid("Demand"), 0, "Demand", "21")
    assert "short" in app.sentence and "Allow Dr Ash another session" in app.page.problems.text()
    app.unfold()
    app.type_in_cell(app.grid("Clinicians"), 0, "Most", "3")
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
    assert "no room for more" in app.sentence and "Allow Dr Ash another session" in app.page.problems.text()
    app.unfold()
    app.type_in_cell(app.grid("Clinicians"), 0, "Most", "3")
    assert app.sentence.endswith("it meets the list's target.")
    assert {each.kind for each in app.page.answer.draft.altered} == {"Opened"}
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
