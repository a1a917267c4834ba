"""Planned appointments in the one form that every export takes."""

import datetime
from dataclasses import dataclass
from typing import NamedTuple

from core.clinic import Patient
from core.workspace.sessions import Booking, ClinicSession, Extras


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


class Interruption(NamedTuple):
    time: float
    description: str


@dataclass(frozen=True)
class DaySheet:
    """One session's appointments on a date, with the breaks and held slots among them."""

    appointments: tuple[Appointment, ...]
    date: datetime.date | None = None
    session: ClinicSession | None = None

    @property
    def interruptions(self) -> list[Interruption]:
        """Breaks and held slots, by clock time."""
        extras = self.session.extras if self.session else Extras()
        breaks = [Interruption(each.start, f"Break, {each.minutes:g} min") for each in extras.breaks]
        return sorted(breaks + [Interruption(time, "Held for a same-day request") for time in extras.held])

    @property
    def clinician(self) -> str:
        return self.session.clinician if self.session else ""
