"""A session's mode and status, changed in the window, and the places that every page then counts."""

from collections import Counter
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from core.clinic import Break
from core.files.session_file import encode, load_workspace
from core.people import Clinician, VisitType
from core.roster.absence import Leave
from core.roster.availability import Availability
from core.workspace.blocked import Blocked
from core.workspace.extras import Extras
from core.workspace.lines import Place
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.showing import shown_session, with_session
from core.workspace.unplaced import Reason
from tests.core.steps.draft.drafts import TYPES, to_draft
from tests.core.steps.fill.books import FLOATING, MORNING, OPEN, put, slotted
from tests.desktop.driver import LEFT, press
from tests.support import clinic, on

SESSIONS = {"Template": MORNING, "Open book": OPEN, "Floating": FLOATING}
MODES = {"Template": Mode.TEMPLATE, "Open book": Mode.OPEN_BOOK, "Floating": Mode.FLOATING}
CHANGES = [(old, new) for old in MODES for new in MODES if old != new]
TUESDAY, WEDNESDAY = on(1), on(2)


def two_mornings(session=MORNING):
    """Weekly sessions on Tuesday and Wednesday. On the first Tuesday, Ann comes at 09:30 and Bob at 10:30."""
    workspace = slotted(session, days=(1, 2))
    return put(put(workspace, "Ann", "Short", 570, day=1), "Bob", "Long", 630, day=1)


def on_the_week(app, workspace):
    app.document.load(workspace)
    app.document.open_date(TUESDAY)
    return select(app, TUESDAY)


def select(app, date):
    """Click on this date's block on the Week, and return the calendar."""
    calendar = app.go("Roster", "Week").calendar
    app.bot.mouseClick(calendar, LEFT, pos=calendar.box(session_on(app.workspace, date)).center().toPoint())
    assert app.document.session.date == date
    return calendar


def session_on(workspace, date):
    (session,) = workspace.diary.listed_on(date)
    return session


def times(workspace, date=TUESDAY):
    return {each.name: each.time for each in session_on(workspace, date).bookings if each.told}


def shown_in(app, field):
    return app.named(field, QComboBox).currentText()


def offered_dates(app):
    page = app.go("Roster", "Find a time")
    return {offer.session.date for offer in page.answer.offers}


def exported(app, path):
    """Export the week, and count its rows by their date and status."""
    app.go("Roster", "Week")
    return Counter((row["date"], row["status"]) for row in app.export_week(path.with_suffix(".plain.csv")))


def reopened(app, launch, path):
    app.menu("Save as…", path)
    again = launch()
    again.menu("Open…", path)
    assert again.workspace.diary == app.workspace.diary
    return again


@pytest.mark.parametrize(("old", "new"), CHANGES)
def test_the_mode_of_one_date_changes_and_moves_nobody(app, tmp_path, old, new):
    app.document.load(two_mornings(SESSIONS[old]))
    app.go("Session")
    before = app.workspace
    assert app.document.session.date == TUESDAY and shown_in(app, "Times") == old
    app.choose("Times", new)
    session = app.settle().session
    assert (session.mode, session.mode_is_chosen, shown_in(app, "Times")) == (MODES[new], True, new)
    assert times(app.workspace) == {"Ann": 570, "Bob": 630} and session.mix == MORNING.mix
    assert app.workspace.diary.pattern == before.diary.pattern and app.problems() == []
    app.menu("Save as…", path := tmp_path / "clinic.slotwise")
    assert load_workspace(path).diary == app.workspace.diary
    app.menu("Undo")
    assert app.workspace == before and shown_in(app, "Times") == old


@pytest.mark.parametrize(
    ("answer", "first", "later"),
    [
        ("This date", Mode.OPEN_BOOK, Mode.TEMPLATE),
        ("From now on", Mode.OPEN_BOOK, Mode.OPEN_BOOK),
        ("Cancel", Mode.TEMPLATE, Mode.TEMPLATE),
    ],
)
def test_the_mode_of_a_repeating_session_reaches_as_far_as_asked(app, launch, tmp_path, answer, first, later):
    on_the_week(app, put(two_mornings(), "Cy", "Short", 585, day=8))
    before = app.workspace
    app.prompts.answers.append(answer)
    app.choose("Times", "Open book")
    assert "It repeats" in app.prompts.shown[0] and MODES[shown_in(app, "Times")] is first
    workspace = reopened(app, launch, tmp_path / "clinic.slotwise").workspace
    assert [session_on(workspace, on(day)).mode for day in (1, 8, 15, 2)] == [
        first,
        later,
        later,
        Mode.TEMPLATE,
    ]
    assert [session_on(workspace, on(day)).mix for day in (1, 8, 15)] == [MORNING.mix] * 3
    assert times(workspace) == {"Ann": 570, "Bob": 630} and times(workspace, on(8)) == {"Cy": 585}
    app.menu("Undo")
    assert app.workspace.diary == before.diary


@pytest.mark.parametrize("mode", MODES)
def test_a_session_that_needs_cover_keeps_its_patients_and_takes_no_more(app, launch, tmp_path, mode):
    on_the_week(app, two_mornings(SESSIONS[mode]))
    before, tuesday = app.workspace, str(TUESDAY)
    assert exported(app, tmp_path / "open")[tuesday, "free"] == 3 and TUESDAY in offered_dates(app)
    select(app, TUESDAY)
    app.choose("Status", "Needs cover")
    assert "1 session needs cover" in app.settle().headline.detail.text() and app.prompts.shown == []
    assert times(app.workspace) == {"Ann": 570, "Bob": 630} and app.workspace.diary.needing_a_time == []
    rows = exported(app, tmp_path / "uncovered")
    assert rows == {(tuesday, "booked"): 2, (str(WEDNESDAY), "free"): 5}
    dates = offered_dates(app)
    assert WEDNESDAY in dates and TUESDAY not in dates

    again = reopened(app, launch, tmp_path / "clinic.slotwise")
    select(again, TUESDAY)
    assert shown_in(again, "Status") == "Needs cover"
    again.choose("Status", "Open")
    assert exported(again, tmp_path / "covered")[tuesday, "free"] == 3 and TUESDAY in offered_dates(again)
    app.menu("Undo")
    assert app.workspace.diary == before.diary


def test_a_cancelled_session_stays_on_the_week_and_gets_its_patients_back(app, launch, tmp_path):
    on_the_week(app, two_mornings())
    before = app.workspace
    app.prompts.steps = [press("Keep it")]
    app.choose("Status", "Cancelled")
    assert app.workspace == before and shown_in(app, "Status") == "Open"
    app.prompts.steps = [press("Cancel it, and rebook later")]
    app.choose("Status", "Cancelled")
    lost = [(each.booking.name, each.reason) for each in app.workspace.diary.needing_a_time]
    assert lost == [("Ann", Reason.SESSION_CANCELLED), ("Bob", Reason.SESSION_CANCELLED)]
    assert app.sentence.startswith("5 places in 1 session, 0 booked")
    assert exported(app, tmp_path / "week") == {(str(WEDNESDAY), "free"): 5}
    assert TUESDAY not in offered_dates(app) and session_on(app.workspace, on(8)).status is Status.OPEN

    again = reopened(app, launch, tmp_path / "clinic.slotwise")
    select(again, WEDNESDAY)
    select(again, TUESDAY)
    assert shown_in(again, "Status") == "Cancelled"
    again.choose("Status", "Open")
    assert again.workspace.diary.needing_a_time == [] and times(again.workspace) == times(before)
    assert again.sentence.startswith("10 places in 2 sessions, 2 booked")
    app.menu("Undo")
    assert app.workspace.diary == before.diary


def test_a_patient_who_was_rebooked_does_not_return_when_the_session_reopens(app):
    on_the_week(app, two_mornings())
    app.prompts.steps = [press("Cancel it, and rebook later")]
    app.choose("Status", "Cancelled")
    app.click("Find a time")
    app.settle()
    app.keys(Qt.Key.Key_Return)
    assert list(times(app.workspace, WEDNESDAY)) == ["Ann"]
    select(app, TUESDAY)
    app.choose("Status", "Open")
    assert times(app.workspace) == {"Bob": 630} and len(app.document.session.places) == 4
    assert list(times(app.workspace, WEDNESDAY)) == ["Ann"] and app.workspace.diary.needing_a_time == []


@pytest.fixture
def desks(launch, tmp_path):
    """Two windows on one file, which hear of each other only when they write to it."""
    (path := tmp_path / "shared.slotwise").write_bytes(encode(two_mornings()))
    both = launch(), launch()
    for app in both:
        app.menu("Open…", path)
        app.window.files.sharing._timer.stop()
    return *both, path


def about_to_book_on_tuesday(app, name):
    app.go("Roster", "Find a time")
    app.bot.keyClicks(app.tab.caller.name, name)
    assert app.settle().answer.offers[0].session.date == TUESDAY


def press_enter(app):
    app.bot.keyClick(app.tab.caller.name, Qt.Key.Key_Return)
    app.settle()


def set_tuesdays_status(app, status):
    select(app, TUESDAY)
    app.prompts.steps = [press("Cancel it, and rebook later")] if status == "Cancelled" else []
    app.choose("Status", status)


@pytest.mark.parametrize("status", ["Needs cover", "Cancelled"])
def test_another_desk_cannot_book_into_a_session_that_was_closed_a_moment_ago(desks, status):
    first, second, path = desks
    about_to_book_on_tuesday(second, "Cy")
    set_tuesdays_status(first, status)
    press_enter(second)
    saved = load_workspace(path)
    assert session_on(saved, TUESDAY).status is not Status.OPEN and "Cy" not in times(saved)
    assert second.workspace.diary == saved.diary and TUESDAY not in offered_dates(second)
    first.menu("Undo")
    assert session_on(load_workspace(path), TUESDAY).status is Status.OPEN


@pytest.mark.parametrize(("status", "displaced"), [("Needs cover", []), ("Cancelled", ["Ann", "Bob", "Cy"])])
def test_a_patient_whom_another_desk_books_before_the_status_is_saved_is_not_lost(desks, status, displaced):
    first, second, path = desks
    select(first, TUESDAY)
    closed = replace(first.document.session, status=Status(status.lower().replace(" ", "_")))
    first.document.edit("Import", with_session(first.workspace, closed))  # which is not saved at once
    about_to_book_on_tuesday(second, "Cy")
    press_enter(second)
    booked = times(second.workspace)
    first.prompts.guess = lambda buttons: buttons[0]
    first.menu("Save")
    saved = load_workspace(path)
    assert "Cy" in booked and times(saved) == booked and shown_in(first, "Status") == status
    assert sorted(each.booking.name for each in saved.diary.needing_a_time) == displaced
    first.menu("Undo")
    assert times(first.workspace) == booked and first.workspace.diary.needing_a_time == []
    assert len(session_on(first.workspace, TUESDAY).places) == 2


def counted(app):
    """Return the numbers of patients and free places that Session, Week and Live each show."""
    table = app.go("Session", "Plan").table.model
    name = [column.title for column in table.columns].index("Patient")
    free = [table.text(row, name) for row in range(len(table.rows))].count("(free)")
    header, tuesday, *_ = app.go("Roster", "Week").table.cells()
    booked, places = (int(tuesday[header.index(title)]) for title in ("Booked", "Places"))
    live = app.go("Live")
    assert live.answer.day.session.id == app.document.session.id
    seen = live.headline.figures[0]
    free_live = int(seen.note.split(", ")[1].split()[0]) if "free" in seen.note else 0
    return [
        (len(table.rows) - free, free),
        (booked, places - booked),
        (int(seen.value.split()[-1]), free_live),
    ]


@pytest.mark.parametrize("mode", ["Template", "Open book"])
def test_session_week_and_live_count_the_same_places(app, mode):
    app.document.load(put(slotted(SESSIONS[mode], days=(1,)), "Ann", "Short", 570, day=1))
    assert counted(app) == [(1, 4)] * 3

    session = shown_session(app.workspace)
    lines = tuple(replace(line, slot=30) if line in session.bookings else line for line in session.lines)
    app.document.set_value("Import a long booking", "session.lines", lines)
    assert counted(app) == [(1, 3)] * 3

    app.go("Session", "Plan")
    app.unfold()
    app.type_in_cell(app.grid("Breaks"), 0, "Minutes", "30")
    assert counted(app) == [(1, 2)] * 3

    app.document.set_value("Import blocked time", "session.blocked", (Blocked(630, 660, "Meeting"),))
    assert counted(app) == [(1, 1)] * 3
    for _ in range(3):
        app.menu("Undo")
    assert counted(app) == [(1, 4)] * 3


def test_a_locums_empty_places_are_exported_as_free(app, tmp_path):
    offered = [Availability("Dr Ash", day, 480, 570) for day in (1, 2)]
    offered += [Availability("Locum", day, 480, 570, "unwanted") for day in (1, 2)]
    staff, leave = [Clinician("Dr Ash"), Clinician("Locum")], [Leave("Dr Ash", on(7), on(11))]
    app.document.load(to_draft(offered, staff, (10, 0), TYPES[:2], leave, weeks=3))
    app.go("Roster", "Draft")
    app.click("Apply")
    app.go("Roster", "Week")
    app.type("Go to date", str(on(7)))
    app.settle()
    assert [each.clinician for each in app.workspace.diary.sessions].count("Locum") == 2
    rows = app.export_week(tmp_path / "week.csv")
    assert [(row["clinician"], row["status"]) for row in rows] == [("Locum", "free")] * 10


def test_the_session_tab_names_the_cancelled_session_that_is_open(app):
    workspace = two_mornings()
    app.document.load(
        with_session(workspace, replace(session_on(workspace, TUESDAY), status=Status.CANCELLED))
    )
    app.document.open_date(WEDNESDAY)
    page = app.go("Session", "Plan")
    assert page.timeline.isVisible()
    app.document.open_session(session_on(app.workspace, TUESDAY))
    app.bot.waitUntil(page.timeline.isHidden)  # or Wednesday's figures would stand under Tuesday's name
    assert shown_in(app, "Session") == "Cancelled: Tue 2 Mar, 09:00, A"


@pytest.mark.parametrize("way", ["Make a template", "Keep them exactly", "Times"])
def test_planned_times_become_a_template_only_as_whole_slots(app, way):
    types = VisitType("Review", 12, 4), VisitType("Operation", 40, 15)
    lines = (*[Place(type="Review")] * 4, Place(type="Operation"), *[Place(type="Review")] * 3)
    extras = Extras(breaks=(Break(600, 15),))
    session = DatedSession("morning", "Doctor", TUESDAY, 540, 720, lines=lines, extras=extras)
    app.document.load(clinic(session, visit_types=types))
    app.go("Session", "Plan")
    if way == "Times":
        app.choose("Times", "Template")
    else:
        app.prompts.answers = [way]
        app.click("Keep these times")
    kept = app.document.session
    (operation,) = (place for place in kept.places if place.type == "Operation")
    assert kept.has_every_time and kept.mix == session.mix
    assert (kept.mode is Mode.FLOATING) == (580 < operation.time < 600) == (way == "Keep them exactly")
