"""Running a day: the marks that the front desk makes, and the day's record as a visit log."""

import datetime
from dataclasses import replace

from core.clock import DAY, clock_text
from core.errors import InputError
from core.files.csv_export import Cell, Verbatim
from core.session.schedule import Schedule
from core.workspace.booking_edits import keep_times
from core.workspace.inputs import Day, Visit
from core.workspace.sessions import ClinicSession


def begin_day(session: ClinicSession, schedule: Schedule, date: datetime.date) -> Day:
    bookings = tuple(
        replace(each, name=name) for each, name in zip(session.bookings, session.names, strict=True)
    )
    planned = keep_times(replace(session, bookings=bookings), schedule)
    return Day(date, planned, tuple(Visit(each.time or 0.0) for each in planned.bookings))


def status_of(visit: Visit) -> str:
    stages = ((visit.finished, "Finished"), (visit.started, "Started"), (visit.arrived, "Arrived"))
    return "No-show" if visit.missed else next((name for time, name in stages if time is not None), "")


def mark(day: Day, index: int, status: str, now: float) -> Day:
    """Record a status at `now`; a blank one clears the patient's marks.

    Starting a visit implies the arrival, and ends the visit before it if no clinician is free.
    """
    visit, name = day.visits[index], day.session.names[index]
    if status == status_of(visit):
        return day
    if not status:
        return with_visit(day, index, Visit(visit.asked))
    if status == "No-show":
        return with_visit(day, index, replace(visit, missed=True))
    if status == "Finished":
        if visit.started is None:
            raise InputError(f"{name} has not been started yet. Mark Started first.")
        return with_visit(day, index, replace(visit, finished=now))
    if visit.started is not None:
        raise InputError(f"{name} has already been started. Clear the marks, or type the right time.")
    if status == "Arrived":
        return with_visit(day, index, replace(visit, arrived=now, missed=False))
    busy = [k for k, each in enumerate(day.visits) if status_of(each) == "Started"]
    if len(busy) >= day.session.extras.clinicians:
        if len(busy) > 1:
            raise InputError("Every clinician is with a patient. Mark one of them Finished first.")
        day = mark(day, busy[0], "Finished", now)
    arrived = now if visit.arrived is None else visit.arrived
    return with_visit(day, index, replace(visit, arrived=arrived, started=now, missed=False))


def with_visit(day: Day, index: int, visit: Visit) -> Day:
    return replace(day, visits=(*day.visits[:index], visit, *day.visits[index + 1 :]))


def clock_on(day: Day, moment: datetime.datetime) -> float:
    """A real moment on the day's clock, to the second. A session may run past midnight."""
    minutes = 60 * moment.hour + moment.minute + moment.second / 60
    overnight = (moment.date() - day.date).days == 1 and minutes + DAY < day.session.end + 360
    return minutes + DAY * overnight


def visit_log(day: Day) -> list[list[Cell]]:
    """Rows that the History tab reads without any help."""

    def clock(time: float | None) -> Cell:
        return None if time is None else Verbatim(clock_text(time))

    rows: list[list[Cell]] = [
        [
            "date",
            "clinician",
            "name",
            "patient_id",
            "type",
            "status",
            "booked_time",
            "arrival",
            "start",
            "end",
            "minutes",
        ]
    ]
    for booking, visit in zip(day.session.bookings, day.visits, strict=True):
        status = {"Finished": "attended", "No-show": "no-show"}.get(status_of(visit), "booked")
        minutes = None if visit.finished is None else round(visit.finished - (visit.started or 0), 2)
        times = map(clock, (visit.asked, visit.arrived, visit.started, visit.finished))
        who = day.session.clinician, booking.name, booking.patient_id, booking.type
        rows.append([Verbatim(day.date), *who, status, *times, minutes])
    return rows
