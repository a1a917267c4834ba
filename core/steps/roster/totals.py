"""The totals along a roster's edges: of each day, and of each clinician against their contract."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from core.clock import FIRST_DATE, ONE_DAY, Dates, monday_of, today
from core.people import Clinician
from core.roster.absence import Hours, hours_left
from core.steps.roster.halves import roster_on
from core.workspace.diary import Diary
from core.workspace.pattern import PatternSession, hours_a_week
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

# Someone who has a contract but no usual week is taken to spread it over these hours, Monday to Friday.
_OFFICE_DAY = Hours(9 * 60, 17 * 60)
_WORKING_DAYS = 5


class SessionTotal(NamedTuple):
    """Of the sessions that are open. One that needs cover, or is cancelled, counts for nothing."""

    sessions: int = 0
    places: int = 0
    booked: int = 0
    hours: float = 0.0


class Workload(NamedTuple):
    """A clinician's sessions on some dates, and the hours that are `due` from them then, if any are."""

    worked: SessionTotal
    due: float | None


def total_of(sessions: Iterable[DatedSession], with_assisting: bool = False) -> SessionTotal:
    """Add up the open sessions. Assisting in one is work for that person, but no session of the clinic's."""
    running = [
        each for each in sessions if each.status is Status.OPEN and (with_assisting or not each.is_assisting)
    ]
    return SessionTotal(
        sessions=len(running),
        places=sum(len(session.lines) for session in running),
        booked=sum(len(session.bookings) for session in running),
        hours=sum(session.end - session.start for session in running) / 60,
    )


def sessions_in(diary: Diary, dates: Iterable[datetime.date]) -> list[DatedSession]:
    """Return every session that the roster shows on these dates."""
    return [session for date in dates for session in roster_on(diary, date)]


def needing_cover(sessions: Iterable[DatedSession]) -> list[DatedSession]:
    """Return those that still need cover. For one that is past, it is too late."""
    since = today()
    return [each for each in sessions if each.status is Status.NEEDS_COVER and each.date >= since]


def workloads(workspace: Workspace, dates: Dates) -> dict[str, Workload]:
    """Return each clinician's work on these dates, beside what their contract asks for.

    A contract's hours are spread over the week as their usual sessions are, and none are due during leave or
    on a holiday. Without a contract, the usual sessions themselves are due.
    """
    diary, theirs = workspace.diary, defaultdict(list)
    for session in sessions_in(diary, dates):
        theirs[session.clinician].append(session)
    pattern = defaultdict(list)
    for series in diary.pattern:
        if (series.repeat.first or dates.first) <= dates.last and dates.first <= (
            series.repeat.last or dates.last
        ):
            pattern[series.session.clinician].append(series)
    days = [date for date in dates if date >= (diary.archived_before or FIRST_DATE)]
    return {
        each.name: Workload(
            total_of(theirs[each.name], with_assisting=True),
            _hours_due(diary, each, pattern[each.name], days),
        )
        for each in workspace.clinicians
    }


def _hours_due(
    diary: Diary, clinician: Clinician, pattern: list[PatternSession], dates: list[datetime.date]
) -> float | None:
    contract, dates = clinician.contract_hours, [date for date in dates if not clinician.has_left_by(date)]
    if not pattern:
        return (
            None
            if contract is None
            else contract / _WORKING_DAYS * _days_at_work(diary, clinician.name, dates)
        )
    due = 0.0
    for series in pattern:
        session, weekday = series.session, series.session.day
        for date in (
            each for each in dates if each.weekday() == weekday and series.repeat.falls_on(each, session.date)
        ):
            leave = diary.leave_of(series.on(date)) if diary.absences.has_any_on(date) else []
            if hours := hours_left(session.hours, leave):
                scale = 1 if contract is None else contract / _hours_a_week_on(pattern, date)
                due += scale * (hours.end - hours.start) / 60
    return due


def _hours_a_week_on(pattern: list[PatternSession], date: datetime.date) -> float:
    """Return the hours of the usual week around this date. In a week of change, each session counts once."""

    def is_in_force(series: PatternSession, day: datetime.date) -> bool:
        return (series.repeat.first or day) <= day <= (series.repeat.last or day)

    week = {series.history_id: series for series in pattern if is_in_force(series, date)}
    for series in pattern:
        if is_in_force(series, monday_of(date) + series.session.day * ONE_DAY):
            week[series.history_id] = series
    return hours_a_week(week.values())


def _days_at_work(diary: Diary, clinician: str, dates: list[datetime.date]) -> float:
    weekdays = (date for date in dates if date.weekday() < _WORKING_DAYS)
    left = (hours_left(_OFFICE_DAY, diary.absences.of(clinician, date)) for date in weekdays)
    return sum(hours.end - hours.start for hours in left if hours) / (_OFFICE_DAY.end - _OFFICE_DAY.start)
