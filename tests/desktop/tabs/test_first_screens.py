import threading

from PySide6.QtWidgets import QLineEdit, QToolButton

from core.workspace.lines import Booking
from desktop.widgets.right_of_way import give_way, going_first
from tests.clinics.exports import usual_export
from tests.clinics.patterns import learned


def fields(app):
    app.unfold()
    return {each.accessibleName() for each in app.visible(QLineEdit)}


def test_tabs_open_on_the_type_that_takes_most_time_and_the_list_shows_them_all(app):
    rows = sorted(usual_export("practice", 8)[0], key=lambda row: row["Type"] != "Telephone")
    app.open("Interval")
    app.document.load(learned(rows))
    assert app.workspace.visit_types[0].name == "Telephone"
    assert "“Review”" in app.settle().headline.detail.text()
    page = app.go("Waiting list")
    assert {each.type for each in page.table.model.rows} == {
        "Telephone",
        "Review",
        "New patient",
        "Minor procedure",
    }
    page.table.select([each.type for each in page.table.model.rows].index("Telephone"))
    assert "“Telephone”" in app.sentence
    app.go("Waiting list", "Long run")
    assert "“Review”" in app.sentence and "published long-run model" in app.page.headline.detail.text()


def test_visit_lengths_has_its_headline_and_its_chart_on_one_type(app):
    page = app.go("History", "Visit lengths")
    for row in (1, 2):
        page.table.select(row)
        assert f"“{page.chart.title}”" in page.headline.sentence.text()
    assert [entry.name for entry in page.chart.drawing.legend] == ["Your visits"]
    app.click("Margins and fitted curves")
    assert len(page.chart.drawing.legend) == 4


def test_inputs_show_only_where_they_count(app):
    app.go("Interval")
    assert "A visit earns" not in fields(app)
    app.choose("Show", "The most profitable")
    assert "A visit earns" in fields(app) and "£" in app.settle().headline.figures[-1].value
    for page, is_shown in (("Plan", True), ("No-shows", False), ("Template", False)):
        app.open("Session", page)
        assert ("A wait is too long over" in fields(app)) == is_shown
    for page, name, is_shown in (
        ("Patterns", "Slot size", False),
        ("Targets", "Slot size", True),
        ("How many to book", "A minute of overtime is worth", False),
        ("Targets", "A minute of overtime is worth", True),
    ):
        app.open("Session", page)
        assert (name in fields(app)) == is_shown


def test_a_list_is_not_judged_by_a_target_that_nobody_set(app):
    app.document.load(learned(usual_export("practice", 8)[0]))
    page = app.go("Waiting list")
    assert "target" not in app.sentence + page.headline.detail.text() and not page.remedy.isVisible()
    assert not any(each.target for each in app.workspace.roster.demand)
    assert "target" not in app.go("Roster", "Draft").headline.sentence.text()
    app.go("Waiting list")
    app.choose("Target", "The average wait is in the limit")
    assert "The present roster meets it" in app.settle().remedy.text() and page.remedy.isVisible()


def test_a_specialist_page_is_under_more(app):
    app.go("Live")
    assert not app.tab.book.isTabVisible(1)
    (action,) = app.named("More", QToolButton).menu().actions()
    action.trigger()
    assert app.page.title == "Call the next patient" and app.tab.book.isTabVisible(1)


def test_a_worker_waits_for_the_window_but_not_for_ever(monkeypatch):
    worker = threading.Thread(target=give_way)
    with going_first():
        worker.start()
        worker.join(30)
        assert not worker.is_alive()
    monkeypatch.setattr("desktop.widgets.right_of_way._LONGEST_PAUSE", 60)
    worker = threading.Thread(target=give_way)
    with going_first():
        worker.start()
        worker.join(0.05)
        assert worker.is_alive()
    worker.join(30)
    assert not worker.is_alive()


def test_long_names_give_way_to_the_waits_at_1366_pixels(app):
    kind = app.workspace.visit_types[0].name
    app.document.set_value(
        "", "session.lines", (Booking(name="VANDERBERG-SMITH, Alexandra Wilhelmina Mary", type=kind),)
    )
    view = app.settle().table.view
    app.bot.wait(300)
    assert view.horizontalHeader().length() <= view.viewport().width()
