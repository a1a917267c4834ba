"""A clinic's habits in the window, and what the window withholds when the model does not match."""

from core.clock import today
from desktop.widgets.mismatch import NO_PREDICTIONS
from tests.clinics.awkward_exports import rows_of
from tests.desktop.driver import choose_in
from tests.desktop.tabs.test_set_up import set_up


def test_a_team_is_said_in_the_preview_and_a_wrong_correction_is_mended_with_one_button(app, tmp_path):
    app.go("Roster")
    set_up(app, tmp_path, rows_of("pool_owner"), choose_in("Clinicians on each list", "1"))
    assert app.workspace.history.mismatch and "does not match" in app.page.mends.message.text()
    app.click("Put “Clinicians on each list” back as learned")
    assert "2 clinicians work from the list of Dr Ash" in app.settle().habits.text()
    app.click("Set up the clinic…")
    app.settle()
    assert not app.workspace.history.mismatch
    diary = app.workspace.diary
    sessions = [
        *(series.session for series in diary.pattern),
        *(each for each in diary.sessions if each.date > today()),
    ]
    assert any(each.bookings for each in sessions) and {each.extras.clinicians for each in sessions} == {2}


def test_no_page_predicts_a_wait_until_the_model_is_used_anyway(app, tmp_path):
    app.go("Roster")
    set_up(app, tmp_path, rows_of("two_stage_roomed"))
    assert app.go("History", "What to change").headline.sentence.text().endswith("matches your records.")
    for tab, title in (("Session", "Template"), ("Roster", "Week"), ("Live", None), ("Session", "Plan")):
        page = app.go(tab, title)
        assert page.mismatch.isVisible() and NO_PREDICTIONS in page.mismatch.message.text()
    model = page.table.model
    assert page.table.isEnabled() and model.text(0, 0) == "09:00" and not page.headline.figures
    assert not model.text(0, len(model.columns) - 1)
    app.click("Use the model anyway")
    assert app.settle().headline.figures and not page.mismatch.isVisible()
    app.document.history.undo()
    assert not app.settle().headline.figures
