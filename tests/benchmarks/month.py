"""A year of 40 clinicians on the month grid: opening it, editing it and scrolling it."""

import random
import statistics
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from core.clock import ONE_DAY, ONE_WEEK, Dates, monday_of, today
from core.files.session_file import encode
from core.roster.absence import Leave
from core.steps import roster
from core.workspace.lines import Place
from desktop.widgets.destinations import TabId
from tests.benchmarks.measure import in_a_fresh_process, report


def a_year_of_forty(booked_weeks):
    """Each has eight sessions a week and six weeks of leave, half of it covered.

    Some weeks are 80% booked.
    """
    pick, monday = random.Random(1), monday_of(today())
    week = [roster.WeeklyTurn(day, morning) for day in range(5) for morning in (True, False)]
    people = tuple(
        roster.ClinicianRow(f"Dr {k}", frozenset(pick.sample(week, 8)), f"R{k}") for k in range(40)
    )
    visits = roster.VisitRow("New", 30), roster.VisitRow("Review", 15), roster.VisitRow("Phone", 10)
    outline = roster.ClinicOutline(people, visits, holidays="GB-ENG")
    clinic = roster.clinic_from(outline, monday - 5 * ONE_WEEK).workspace

    def filled(session):
        lines = [
            each.booked_for(f"P{pick.randrange(10**7)}") if pick.random() < 0.8 else each
            for each in session.lines
        ]
        taken = [
            place for place, line in zip(session.lines, lines, strict=True) if not isinstance(line, Place)
        ]
        return replace(session, lines=tuple(lines), set_aside=tuple(taken))

    booked = [filled(each) for k in range(7 * booked_weeks) for each in clinic.diary.on(monday + k * ONE_DAY)]
    starts = [(row.name, monday + k * ONE_WEEK) for row in people for k in pick.sample(range(52), 6)]
    clinic = replace(clinic, diary=clinic.diary.with_sessions(booked))
    clinic = roster.with_leave(clinic, [Leave(name, first, first + 4 * ONE_DAY) for name, first in starts])
    uncovered = roster.needing_cover(roster.sessions_in(clinic.diary, Dates(monday, monday + 52 * ONE_WEEK)))
    covers = [
        replace(clinic.diary.whole(each), clinician=pick.choice(people).name, covering_for=each.clinician)
        for each in uncovered[::2]
    ]
    return replace(
        clinic, diary=clinic.diary.with_whole_sessions(covers), view=replace(clinic.view, date=today())
    )


def on_the_grid(path):
    from tests.benchmarks.window import HoldMeter, open_window

    app, window = open_window()
    document, meter = window.document, HoldMeter(window)
    meter.during(lambda: None)

    def until_drawn(action):
        started = time.perf_counter()
        action()
        window.repaint()
        app.processEvents()
        return time.perf_counter() - started

    opening = until_drawn(lambda: (window.open_path(Path(path)), window.tabs.open(TabId.ROSTER)))
    page, started = window.tabs.current.page, time.perf_counter()
    meter.during(lambda: None)
    marks = time.perf_counter() - started - meter.quiet_seconds
    grid, actions = page.grid, page.month_actions
    coming = roster.sessions_in(document.workspace.diary, Dates(today(), today() + 2 * ONE_WEEK))
    uncovered, edits = roster.needing_cover(coming), {"cover": [], "leave": [], "undo": [], "scrolling": []}
    for number in range(5):
        grid.select_session(uncovered[number])
        edits["cover"].append(until_drawn(lambda k=number: actions.cover([uncovered[k]], f"Locum {k}")))
        spell = Leave(f"Dr {number}", today() + ONE_WEEK, today() + 2 * ONE_WEEK)
        edits["leave"].append(
            until_drawn(lambda new=spell: document.edit("", roster.with_spell(document.workspace, new)))
        )
        edits["undo"].append(until_drawn(document.history.undo))
        bar = grid.horizontalScrollBar()
        edits["scrolling"].append(until_drawn(lambda bar=bar: bar.setValue(bar.value() + 1)))
        meter.during(lambda: None)
    document.history.setClean()
    window.close()
    return opening, marks, {name: statistics.median(seconds) for name, seconds in edits.items()}


def month():
    from tests.benchmarks.window import private_window

    for weeks in (0, 4):
        clinic = a_year_of_forty(weeks)
        bookings = sum(len(each.bookings) for each in clinic.diary.sessions)
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "year.slotwise").write_bytes(encode(clinic))
            (opening, marks, edits), _ = in_a_fresh_process(
                "month", "on_the_grid", str(path), **private_window(folder)
            )
        report(
            f"Opening a year of 40 clinicians, with {bookings:,} bookings, until the month is drawn",
            opening,
            "s",
            1,
        )
        report("  until every session is checked", marks, "s")
        for name, seconds in edits.items():
            report(f"  until it shows: {name}", seconds, "s", 0.1)
