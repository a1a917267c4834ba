"""The workspace's sessions as day sheets, ready to hand to an exporter. What is not yet solved is solved."""

import datetime
from collections.abc import Sequence

from core.errors import InputError
from core.progress import aside, checkpoint
from core.session import memo
from core.session.schedule import Schedule
from core.workspace.appointments import Appointment, DaySheet
from core.workspace.sessions import ClinicSession, in_week_order
from core.workspace.workspace import Workspace


def monday_of(week: datetime.date | None, today: datetime.date | None = None) -> datetime.date:
    """The Monday of that week; without one, the coming Monday, which may be today."""
    if week is None:
        week = (today or datetime.date.today()) + datetime.timedelta(days=6)
    return week - datetime.timedelta(days=week.weekday())


def day_sheet(workspace: Workspace, session: ClinicSession, schedule: Schedule) -> DaySheet:
    patients = workspace.problem(session).patients
    appointments = (
        Appointment.of(session.bookings[index], patients[index], session.start + time, wait)
        for index, time, wait in zip(schedule.order, schedule.times, schedule.waits, strict=True)
    )
    date = monday_of(workspace.roster.week) + datetime.timedelta(days=session.day)
    return DaySheet(tuple(appointments), date, session)


def day_sheets(workspace: Workspace, sessions: Sequence[ClinicSession]) -> list[DaySheet]:
    """Sheets for those of the sessions that have patients, by day and time. Solves what is not yet solved."""
    booked = in_week_order(each for each in sessions if each.bookings)
    if not booked:
        raise InputError("Nobody is booked, so there is nothing to export.")
    sheets: list[DaySheet] = []
    for session in booked:
        checkpoint(len(sheets) / len(booked))
        try:
            with aside():
                schedule = memo.planned(workspace.problem(session), session.reorder)
        except InputError as error:
            raise InputError(f"{session.label}: {error}") from error
        sheets.append(day_sheet(workspace, session, schedule))
    return sheets
