from core.clock import Dates
from core.workspace.showing import sessions_of_the_week
from tests.support import on


def test_the_waiting_list_and_its_planner(app, tmp_path):
    app.go("Waiting list", "Long run")
    assert len(app.export(tmp_path / "list.csv")) == 1 + len(sessions_of_the_week(app.workspace))
    app.click("Use the roster's sessions")
    app.type("Requests", "40")
    app.settle()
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
    assert app.go("Waiting list", "Long run").answer.figures.list_wait <= 2 * 1440
    assert [
        len(each.lines)
        for each in app.workspace.diary.between(Dates.week_of(on(7)))
        if each.clinician == "Dr Ash"
    ] == [each.places for each in plan.sessions]
