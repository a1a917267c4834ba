"""The list import, the learning of a clinic and the backtest part the same file into the same sessions."""

import datetime

import pytest

from core.clock import clock_text, parse_clock
from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import read_log
from core.history.hours import as_listed
from core.history.sessions import sessions_of
from core.steps.learn import Records
from core.steps.sync import import_listing
from tests.core.steps.sync.desk import listing
from tests.support import MONDAY, clinic

SLOT = 15
DATES = [MONDAY + datetime.timedelta(weeks=week) for week in range(6)]


def every_slot(start, end):
    return [clock_text(time) for time in range(int(parse_clock(start)), int(parse_clock(end)), SLOT)]


MORNING = every_slot("09:00", "12:00")

# Each day is given as the booked times of its sessions.
DAYS = {
    "a lunch of 30": [MORNING + every_slot("12:30", "16:00")],
    "a lunch of 45": [MORNING, every_slot("12:45", "16:00")],
    "a lunch of 60": [MORNING, every_slot("13:00", "16:00")],
    "a lunch of 90": [MORNING, every_slot("13:30", "16:00")],
    "an early lunch": [every_slot("08:00", "11:30"), every_slot("12:30", "15:00")],
    "an evening clinic": [MORNING, every_slot("13:00", "17:00"), every_slot("18:00", "20:00")],
    "a sparse morning": [["08:00", "09:45", "11:00", "12:15"]],
    "a sparse morning and afternoon": [["09:00", "10:45", "12:15"], ["13:30", "15:00", "16:45"]],
    "a long pause away from meals": [["06:00", "06:15"], ["09:30", "09:45"]],
    "hourly blocks through noon": [sorted(["11:00", "12:00", "13:00"] * 4)],
}


def export_of(times):
    lines = ["Date,Time,Slot (min),Clinician,Type,Patient ID,Patient,Status,Visit length (min)"]
    for date in DATES:
        for time in times:
            # Real lengths lie on both sides of the slot, and must not move a pause.
            number, minutes = len(lines), 9 + len(lines) % 11
            lines.append(f"{date},{time},{SLOT},Dr Ash,Review,P{number},Pat {number},Completed,{minutes}")
    return "\n".join(lines)


def by_date(log, sessions):
    found = {date: [] for date in DATES}
    for rows in sessions:
        date = datetime.date.fromordinal(int(log.days[rows[0]]))
        found[date].append([clock_text(time) for time in log.booked[rows]])
    return {date: sorted(own) for date, own in found.items()}


@pytest.mark.parametrize("sessions", DAYS.values(), ids=DAYS)
def test_import_learning_and_backtest_find_the_same_sessions(sessions, tmp_path):
    path = tmp_path / "export.csv"
    path.write_text(export_of([time for session in sessions for time in session]))
    listed, log = listing(path.read_text()), read_log(path, ImportSettings())

    diary = import_listing(clinic(), listed, listed.layout.settings).workspace.diary
    imported = {
        date: [[clock_text(line.time) for line in session.bookings] for session in diary.on(date)]
        for date in DATES
    }
    learned = by_date(log, [each.rows for each in Records(log).recorded])
    backtested = by_date(log, sessions_of(as_listed(log)))

    assert imported == learned == backtested == dict.fromkeys(DATES, sessions)
