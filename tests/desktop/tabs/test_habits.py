"""A clinic's habits in the window, and what the window withholds when the model does not match."""

from core.clock import today
from core.files.session_file import decode, encode
from core.history.corrections import Habit
from desktop.importing.patients import SET_UP
from desktop.widgets.mismatch import NO_PREDICTIONS
from tests.clinics.awkward_exports import rows_of
from tests.desktop.driver import choose_in
from tests.desktop.tabs.test_set_up import click, enter, set_up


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


def test_edits_outlast_a_corrected_habit_and_that_outlasts_the_file_and_the_next_export(app, tmp_path):
    def shown(dialog):
        seen.append((dialog.settings.habits, dialog.outcome.about_the_clinic[0]))

    seen, rows = [], rows_of("notes")
    app.go("Roster")
    set_up(
        app,
        tmp_path,
        rows,
        lambda dialog: enter(dialog.week.sessions, 0, "To", "12:45"),
        choose_in("Notes and interruptions", "No"),
    )
    sessions = [series.session for series in app.workspace.diary.pattern]
    assert [each.end for each in sessions] == [765, 750, 750, 750]
    assert not any(each.extras.turnaround_sd for each in sessions)
    assert decode(encode(app.workspace), "saved").history.corrections == app.workspace.history.corrections
    set_up(app, tmp_path, rows, lambda dialog: click(dialog, SET_UP), shown)
    ((habits, note),) = seen
    assert habits == {Habit.INTERRUPTIONS: 0} and note.startswith("This week replaces")


def test_how_it_runs_says_what_the_overtime_leaves_out_and_where_a_member_works(app, tmp_path):
    batched = [row for row in rows_of("all_batched") if row["Clinician"] == "Dr Yew"]
    app.go("Roster")
    set_up(app, tmp_path, [*rows_of("pool_seer"), *batched])
    held = len({row["Date"] for row in batched if row["Status"] == "Completed"})
    assert f"Overtime leaves out {held} sessions" in app.settle().headline.detail.text()
    app.choose("Clinician", "Dr Reg")
    assert app.settle().headline.sentence.text() == "Dr Reg shares a list. Look at Dr Ash."


def test_a_new_file_adds_no_session_of_its_own_to_the_advice(app, tmp_path):
    app.go("Roster")
    set_up(app, tmp_path, rows_of("control"))
    app.menu("Save as…", tmp_path / "clinic.slotwise")
    app.go("History", "What to change")
    app.menu("New")
    assert app.settle().answer.advice.current.places == 44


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
