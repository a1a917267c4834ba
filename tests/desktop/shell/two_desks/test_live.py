"""The Live tab, while the day goes on and other desks book."""

from dataclasses import replace

from core.live.visits import Mark
from tests.desktop.shell.two_desks.front_desk import command
from tests.support import on


def test_live_starts_the_session_that_it_shows(desk, set_clock):
    set_clock("2027-03-01 09:00")
    app = desk()
    page = app.go("Live")
    set_clock("2027-03-02 07:30")
    assert "Ash" in app.named("Session").currentText()
    app.click("Start this day")
    assert app.workspace.live.day.session.clinician == "Ash"
    app.menu("Undo")
    page._tick()
    assert "Birch" in app.named("Session").currentText() and "Birch" in app.sentence
    app.click("Start this day")
    assert app.workspace.live.day.session.clinician == "Birch"


def test_live_asks_which_advice_was_passed_on_if_it_changed_during_the_call(desk, set_clock):
    set_clock("2027-03-01 08:00")
    app = desk()
    app.document.set_value("Edit", "live", replace(app.workspace.live, notice=5, call_price=1))
    page = app.go("Live")
    app.click("Start as if full")
    app.settle().mark(Mark.STARTED)
    shown = []
    for minute in (31, 33, 35):
        set_clock(f"2027-03-01 08:{minute}")
        page._tick()
        shown.append(tuple(app.settle().answer.ahead.moves))
    earlier = next(each for each in reversed(shown) if each != shown[-1])
    app.prompts.answers.append("The one before")
    app.click("They have been told")
    assert earlier and all(app.workspace.live.day.visits[k].asked == time for k, time in earlier)


def test_live_tells_of_later_bookings_and_of_a_day_left_open(desk, path, set_clock):
    command("book", path, "--name", "Ann", "--date", on(0), "--time", "09:00")
    set_clock("2027-03-01 08:00")
    app = desk()
    app.go("Live")
    app.click("Start this day")
    app.settle().mark(Mark.STARTED)
    command("book", path, "--name", "Bob", "--date", on(0), "--time", "08:35")
    command("cancel", path, "--name", "Ann")
    app.document.catch_up()
    app.settle().table.select(5)
    last = app.workspace.live.day.session.names[5]
    app.click("Update the list")
    day = app.workspace.live.day
    assert day.session.names[app.settle().table.selected_rows()[0]] == last
    assert "Ann" not in day.session.names and day.visits[day.session.names.index("Bob")].asked == 515
    # Ann's place is free again, so the day has as many places as the roster.
    assert len(day.visits) == len(app.document.session.lines) == 6 and day.visits[0].started == 480
    app.type_in_cell(app.page.table, 0, "Arrived", "07:58")
    assert app.workspace.live.day.visits[0].arrived == 478
    set_clock("2027-03-02 07:30")
    app.page._tick()
    assert "never closed" in app.sentence
