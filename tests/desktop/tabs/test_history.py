import datetime

import numpy as np

from tests.desktop.driver import press
from tests.support import FIXTURES


def test_learning_is_one_undoable_click_and_the_plan_shows_it(app, tmp_path):
    before = app.workspace
    app.go("History", "Visit lengths")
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
    app.click("All columns")
    app.type_in_cell(app.grid("Patients"), 0, "ID", learned.history.patients[0].patient_id)
    assert "Own record of" in app.settle().timeline.describe(0)
    app.go("History", "Visit lengths")
    app.unfold()
    app.click("A returning patient's own visit length")

    assert "Own record" not in app.go("Session").timeline.describe(0)


def test_a_doubt_is_asked_and_corrections_are_remembered(app, launch, tmp_path):
    (path := tmp_path / "log.csv").write_text("Code,Duration\nA,120\nB,180\nB,x\n")
    app.go("History")
    app.prompts.steps = [
        press("Seconds (or min:sec)"),
        lambda dialog: dialog.corrections.columns.model.enter(0, 1, "Visit type"),
    ]
    app.window.open_path(path)
    assert "minutes or seconds" in app.prompts.shown[0]
    assert [(fit.name, fit.mean) for fit in app.settle().answer.lessons.types] == [("A", 2), ("B", 3)]
    assert app.page.warning.isVisible()
    app.prompts.steps = [press("Export…")]
    app.prompts.files.append(skipped := tmp_path / "skipped.csv")
    app.click("How it was read…")
    assert [line.split(",")[0] for line in skipped.read_text(encoding="utf-8-sig").splitlines()] == [
        "Row",
        "4",
    ]
    again = launch()
    again.go("History")
    again.window.open_path(path)
    assert again.sentence == "“B” takes 3 min."
    again.window.open_path(FIXTURES / "log_workbook.xlsx")
    assert again.sentence.startswith("“New” takes 24 min")


def test_drift_and_forgotten_check_outs_are_shown_and_allowed_for(app, tmp_path):
    random, first = np.random.default_rng(0), datetime.date(2026, 1, 1)
    minutes = np.linspace(12, 18, 2000) * random.gamma(9, 1 / 9, 2000) + 200 * (np.arange(2000) % 50 == 0)
    rows = (f"{first + datetime.timedelta(k // 8)},{each:.1f}" for k, each in enumerate(minutes))
    (path := tmp_path / "log.csv").write_text("Date,Minutes\n" + "\n".join(rows))
    app.go("History")
    app.window.open_path(path)
    assert "takes 18 min" in app.sentence and app.page.over_time.isVisible()
    assert "40 visits look like forgotten check-outs: left out" in app.page.headline.detail.text()
    app.click("Leave out forgotten check-outs")
    assert "counted" in app.settle().headline.detail.text()
