def test_the_interval_tab(app, tmp_path):
    app.go("Interval")
    assert "wait under 20 min" in app.sentence
    app.choose("Show", "One that I type in")
    app.type("A slot every", "10")
    assert "overloaded" in app.settle().notice.text()
    app.unfold()
    app.type("Doctors on one queue", "2")
    assert "erratic" in app.settle().headline.detail.text()
    assert {row["Figure"]: row["Value"] for row in app.export(tmp_path / "interval.csv")}[
        "Doctor busy"
    ] == "55.2"
    app.choose("Show", "The most profitable")
    app.type("A visit earns", "1")
    assert "No interval pays" in app.settle().notice.text()
