from core.workspace.showing import sessions_of_the_week


def test_the_long_run_follows_the_roster_or_a_cycle_of_its_own(app, tmp_path):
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
