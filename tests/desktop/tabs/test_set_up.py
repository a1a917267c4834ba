"""From a first export to How it runs, through the preview of the learned clinic."""

import re

import pytest
from PySide6.QtWidgets import QAbstractButton, QLabel

from core import InputError
from core.clock import DAY_NAMES
from core.steps.draft import spread_demand
from tests.clinics.exports import HOSPITAL, date_of, open_book, usual_export, written
from tests.clinics.patterns import current_week
from tests.support import on


def enter(grid, line, title, text):
    titles = [" ".join(column.title.split()) for column in grid.model.columns]
    return grid.model.enter(line, titles.index(title), text)


def click(parent, text):
    next(each for each in parent.findChildren(QAbstractButton) if each.text() == text).click()


def set_up(app, tmp_path, rows, *steps):
    app.prompts.steps = list(steps)
    app.menu("Import an export or a list…", written(rows, tmp_path / "export.csv"))
    app.settle()


def current_wait(app):
    wait = next(each for each in app.settle().headline.figures if each.name == "Average wait")
    note = f"current: {wait.value}" if wait.note == "as now" else wait.note
    return float(re.match(r"current: ([\d.]+).* min", note)[1])


def test_a_first_import_lands_on_what_happened_and_can_be_undone(app, tmp_path):
    (rows, truth), before = usual_export("hospital"), app.workspace
    assert "invented records" in app.go("History").warning.text() and not app.page.set_up.isVisible()
    app.go("Roster")
    set_up(app, tmp_path, rows)
    assert app.page.title == "How it runs" and not app.page.warning.isVisible()
    assert app.sentence.startswith(f"Patients wait {truth['mean_wait']:.0f} min")
    assert all(chart.isVisible() for chart in app.page.charts)
    app.choose("Clinician", "Dr Sato")
    assert [line.name for line in app.settle().table.model.rows] == ["All", "New", "Follow-up"]
    app.type("A change was made on", "1 Nov")  # the last one, not the next
    assert len(app.settle().changes.model.rows) == 8
    app.document.history.undo()
    assert app.workspace == before


def test_each_part_of_the_learned_week_can_be_corrected(app, tmp_path):
    def refused(dialog):
        assert not enter(dialog.week.places.grid, 0, "Time", "18:00")

    steps = [
        lambda dialog: enter(dialog.week.sessions, 0, "To", "12:30"),
        lambda dialog: click(dialog.week.places, "Add"),
        lambda dialog: enter(dialog.week.places.grid, 15, "Time", "12:10"),
        lambda dialog: enter(dialog.week.places.grid, 15, "Visit type", "New"),
        refused,
        lambda dialog: enter(dialog.week.sessions, 1, "Repeats", "2-weekly, wk of 1 Mar"),
        lambda dialog: enter(dialog.week.sessions, 2, "From", "09:30"),
        lambda dialog: enter(dialog.week.sessions, 5, "Use", "no"),
        lambda dialog: enter(dialog.week.types, 0, "Takes (min)", "30"),
        lambda dialog: enter(dialog.week.habits, 0, "Between patients (min)", "3"),
    ]
    set_up(app, tmp_path, [row for row in usual_export("hospital")[0] if date_of(row) < on(0)], *steps)
    longer, fortnightly, later, *others = app.workspace.diary.pattern
    last = longer.session.lines[-1]
    assert (longer.session.end, len(longer.session.lines), last.time, last.type) == (750, 16, 730, "New")
    assert [fortnightly.falls_on(on(days)) for days in (3, 10, 17)] == [True, False, True]
    assert (later.session.lines[0].time, later.session.end, len(others)) == (570, 760, 2)
    assert app.workspace.visit_types[0].mean == 30 and later.session.extras.turnaround == 3


def test_a_missing_session_can_be_added_but_not_on_top_of_another(app, tmp_path):
    def refused(dialog):
        taken = dialog.week.sessions.model.rows[0].item.session
        assert not enter(dialog.week.sessions, 1, "Day", DAY_NAMES[taken.day][:3])
        assert f"{taken.clinician} has a session from" in dialog.week.sessions.error.text()

    steps = [
        lambda dialog: click(dialog.week, "Add a session"),
        refused,
        lambda dialog: enter(dialog.week.sessions, 1, "Day", "Sat"),
        lambda dialog: enter(dialog.week.sessions, 1, "Clinician", "Dr Sato"),
    ]
    set_up(app, tmp_path, usual_export("hospital")[0], *steps)
    (added,), model = app.workspace.diary.on(on(5)), app.workspace.diary.pattern[0].session
    assert (added.clinician, added.hours, added.mix) == ("Dr Sato", model.hours, model.mix)
    assert len({series.id for series in app.workspace.diary.pattern}) == len(HOSPITAL["sessions"]) + 1


def test_an_open_book_is_corrected_by_its_numbers(app, tmp_path):
    notices = []

    def correct(dialog):
        places = dialog.week.places

        def set_count(kind, count):
            enter(places.grid, [each for _, each in places.grid.model.rows].index(kind), "Places", str(count))
            notices.append(places.notice.text())

        notices.append(places.notice.text())
        set_count("New", 7)
        set_count(next(kind for _, kind in places.grid.model.rows if kind != "New"), 1)

    set_up(app, tmp_path, open_book(HOSPITAL, weeks=8), correct)
    assert app.workspace.diary.pattern[0].session.mix["New"] == 7
    learned, too_many, mended = notices
    assert "room for only" in too_many and learned == mended == ""


def test_likely_leave_can_be_unticked(app, tmp_path):
    rows = [
        row
        for row in usual_export("hospital")[0]
        if not (row["Clinician"] == "Dr Sato" and date_of(row) == on(2))
    ]

    def untick(dialog):
        spells = [each.item for each in dialog.week.leave.model.rows]
        enter(
            dialog.week.leave,
            [(spell.clinician, spell.first) for spell in spells].index(("Dr Sato", on(2))),
            "Away",
            "no",
        )

    set_up(app, tmp_path, rows, untick)
    assert [session.clinician for session in app.workspace.diary.on(on(2))] == ["Dr Sato"]


def test_current_means_the_same_in_week_draft_and_the_command(app, tmp_path):
    rows = [row for row in usual_export("physio", 8, 12)[0] if date_of(row) < on(0)]
    set_up(
        app, tmp_path, rows, lambda dialog: enter(dialog.week.sessions, 0, "Repeats", "2-weekly, wk of 1 Mar")
    )
    app.go("Roster", "Week")
    in_week = current_wait(app)
    old = app.go("Roster", "Draft").answer.figures.old
    assert current_wait(app) == in_week
    assert old.totals.mean_wait == pytest.approx(current_week(app.workspace).mean_wait)
    assert old.places("Assessment") == 19


def test_an_open_books_places_follow_its_hours(app, tmp_path):
    set_up(
        app,
        tmp_path,
        open_book(HOSPITAL, weeks=8),
        lambda dialog: enter(dialog.week.sessions, 0, "To", "10:30"),
    )
    session = app.workspace.diary.pattern[0].session
    assert 70 <= sum(map(app.workspace.slot_of, session.lines)) <= 100 and len(session.mix) == 2


def test_the_next_export_may_hold_the_past_again_and_a_past_row_that_cannot_be_read(app, tmp_path):
    rows = [dict(row) for row in usual_export("hospital", 8)[0]]
    next(row for row in rows if row["Status"] == "Completed")["Date"] = "2026-11-31"
    rows = [{name.replace("Patient ID", "Hospital No"): text for name, text in row.items()} for row in rows]
    set_up(app, tmp_path, rows)
    before = app.workspace.diary
    booked = [line for session in before.sessions for line in session.bookings]
    assert booked and [line for line in booked if not line.patient_id] == []
    next(row for row in reversed(rows) if row["Status"] == "Booked")["Status"] = "Cancelled"
    app.prompts.answers.append("Update the roster")
    app.window.open_path(written(rows, tmp_path / "next.csv"))
    assert "0 new, 0 moved, 1 cancelled" in app.prompts.shown[-1]
    assert min(session.date for session in app.workspace.diary.sessions) >= on(-1)
    with pytest.raises(InputError, match="have templates"):
        spread_demand(app.workspace)


def test_the_learned_week_names_a_column_that_was_not_used(app, tmp_path, monkeypatch):
    rows = [row | {"Zed": "x", "Blank": ""} for row in usual_export("physio", 8)[0]]
    said = []

    def look(dialog):
        app.bot.waitUntil(lambda: dialog.outcome is not None, timeout=60_000)
        said.extend(each.text() for each in dialog.pages.widget(0).findChildren(QLabel))
        return False

    monkeypatch.setattr(app.prompts, "preview", look)
    app.window.open_path(written(rows, tmp_path / "export.csv"))
    assert any("Columns not used: “Zed”." in text for text in said)
