"""Planned appointments in the one form that every export takes."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from core.clinic import Patient
from core.errors import InputError
from core.progress import aside, checkpoint
from core.session import memo
from core.session.schedule import Schedule
from core.workspace.sessions import Booking, ClinicSession, Extras, in_week_order
from core.workspace.workspace import Workspace


@dataclass(frozen=True)
class Appointment:
    """`time` is on the clock; `minutes`, `sd` and `no_show` are those that it was planned with."""

    time: float
    name: str
    type: str
    wait: float
    minutes: float
    sd: float
    no_show: float
    patient_id: str = ""

    @classmethod
    def of(cls, booking: Booking, patient: Patient, time: float, wait: float) -> "Appointment":
        length = patient.length
        return cls(
            time,
            patient.name,
            booking.type,
            wait,
            length.mean,
            length.sd,
            patient.no_show,
            booking.patient_id,
        )


@dataclass(frozen=True)
class DaySheet:
    """One session's appointments on a date, with the breaks and held slots among them."""

    appointments: tuple[Appointment, ...]
    date: datetime.date | None = None
    session: ClinicSession | None = None

    @property
    def interruptions(self) -> list[tuple[float, str]]:
        """Breaks and held slots, as a clock time and a description."""
        extras = self.session.extras if self.session else Extras()
        breaks = [(each.start, f"Break, {each.minutes:g} min") for each in extras.breaks]
        return sorted(breaks + [(time, "Held for a same-day request") for time in extras.held])

    @property
    def clinician(self) -> str:
        return self.session.clinician if self.session else ""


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
