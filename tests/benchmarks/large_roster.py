"""Half a year of a large clinic: opening it, turning its weeks and editing it."""

import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from core.workspace.lines import Booking, Place
from core.workspace.workspace import View
from desktop.tabs.roster.week import WeekPage
from desktop.widgets.destinations import TabId


def large_clinic(weeks=26, clinicians=20):
    """Of 20 clinicians, 4,000 sessions and 50,000 named bookings at told times, in this week and after."""
    from core.clock import ONE_DAY, monday_of, today
    from core.people import Clinician, VisitType
    from core.workspace.diary import Diary
    from core.workspace.pattern import PatternSession
    from core.workspace.sessions import DatedSession
    from core.workspace.workspace import Workspace

    monday, pick, names = monday_of(today()), random.Random(1), [f"Dr {k + 1}" for k in range(clinicians)]
    places = (Place(type="Return"),) * 11 + (Place(type="New"),) * 4
    pattern = [
        PatternSession(
            DatedSession(f"{name} {k}", name, monday + k // 2 * ONE_DAY, start, start + 240, lines=places)
        )
        for name in names
        for k, start in enumerate([480, 780] * 4)
    ]
    sessions = []
    for week in range(weeks):
        for each in pattern:
            session = each.on(each.session.date + 7 * week * ONE_DAY)
            taken = pick.sample(range(15), pick.choice([12, 13]))
            kinds = pick.sample(places, 15)
            bookings = tuple(
                Booking(
                    name=f"Patient {pick.randrange(10**7)}",
                    type=place.type,
                    time=session.start + 15 * k,
                    told=True,
                )
                if k in taken
                else place
                for k, place in enumerate(kinds)
            )
            sessions.append(replace(session, lines=bookings))
    types = VisitType("Return", 12, 5, 0.1), VisitType("New", 22, 8, 0.1)
    diary = Diary(tuple(pattern), tuple(sessions[:4000]))
    return Workspace(types, view=View(monday), clinicians=tuple(map(Clinician, names)), diary=diary)


def in_the_window(path):
    from core.roster.absence import Leave
    from tests.benchmarks.window import HoldMeter, open_window

    app, window = open_window()
    document, meter = window.document, HoldMeter(window)
    calendar = window.tabs.open(TabId.ROSTER).open(WeekPage).calendar
    meter.during(lambda: None)

    def until_drawn(act):
        started = time.perf_counter()
        act()
        calendar.repaint()
        app.processEvents()
        return time.perf_counter() - started

    def edit(**changes):
        document.set_value("", "session", replace(document.session, **changes))

    def add_leave():
        date = document.workspace.view.date
        document.set_value(
            "", "diary.absences.leave", (Leave("Dr 2", date, date.replace(year=date.year + 1)),)
        )

    opening = until_drawn(lambda: window.open_path(Path(path)))
    meter.during(lambda: None)
    turns = [until_drawn(lambda: calendar.turn(1)) for _ in range(9)]
    started = time.perf_counter()
    meter.during(lambda: calendar.turn(1))
    figures = time.perf_counter() - started - meter.quiet_seconds
    meter.quiet_seconds = 3  # long enough for autosave
    holds = {
        "the first edit, and its autosave": meter.during(lambda: edit(end=document.session.end + 15)),
        "a later edit, and its autosave": meter.during(lambda: edit(room="Blue")),
        "leave over 2,000 patients, and its autosave": meter.during(add_leave),
    }
    sharing = {"a booking, written at once": until_drawn(lambda: book_one(document))}
    subprocess.run(
        [sys.executable, "-m", "desktop", "book", path, "--name", "Other"], check=True, capture_output=True
    )
    started, shown = time.perf_counter(), []
    document.taken_in.connect(lambda: shown.append(time.perf_counter() - started))
    holds["taking in another desk's booking"] = meter.during(lambda: None)
    sharing["until another desk's booking shows"] = shown[0]
    document.history.setClean()
    window.close()
    return opening, statistics.median(turns), figures, holds, sharing


def book_one(document):

    session = document.session
    caller = Booking(name="Caller", type="Return", time=session.end - 5, told=True)
    document.set_value("", "session.lines", (*session.lines, caller))


def large_roster():
    from core.files.session_file import encode
    from tests.benchmarks.measure import in_a_fresh_process, report
    from tests.benchmarks.window import private_window

    workspace = large_clinic()
    people = sum(len(each.bookings) for each in workspace.diary.sessions)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "large.slotwise").write_bytes(encode(workspace))
        (opening, turn, figures, holds, sharing), peak = in_a_fresh_process(
            "large_roster", "in_the_window", str(path), **private_window(folder)
        )
    report(f"Opening 4,000 sessions with {people:,} bookings", opening, "s", 3)
    report("  peak memory", peak, "MB", 500)
    report("  turning a week of 160 sessions", turn, "s", 0.1)
    report("  until all of them have their figures", figures, "s")
    for name, seconds in sharing.items():
        report(f"  {name}", seconds, "s")
    for name, held in holds.items():
        report(f"  GUI thread paused: {name}", 1000 * held, "ms", 50)
