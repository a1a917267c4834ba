"""Planned appointments in the one form that every export takes."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from core.clinic import Patient
from core.clock import clock_text
from core.people import likely_slot
from core.workspace.lines import Line, Place
from core.workspace.sessions import DatedSession
from core.workspace.system_record import Kept


@dataclass(frozen=True)
class Appointment:
    """One planned visit, ready to export.

    `time` is on the clock; `minutes`, `sd` and `no_show` are those that it was planned with. There is no
    `wait` if the model does not match the clinic's records.
    """

    time: float
    name: str
    type: str
    wait: float | None
    minutes: float
    sd: float
    no_show: float
    patient_id: str = ""
    booking_id: str = ""
    kept: tuple[Kept, ...] = ()
    slot: float = 0.0  # how long the booking system gives it, if that is known
    revision: int = 0  # none while its time follows the plan
    has_own_slot: bool = False  # as an export gave it
    early: float = 0.0  # the minutes before `time` at which the patient is to come
    is_free: bool = False  # a place that nobody has booked

    @property
    def come_at(self) -> float:
        return max(self.time - self.early, 0)

    @property
    def early_in_words(self) -> str:
        return f"Come at {clock_text(self.come_at)}" if self.early else ""

    @classmethod
    def of(
        cls,
        line: Line,
        patient: Patient,
        time: float,
        wait: float | None,
        slot: float = 0.0,
        early: float = 0.0,
    ) -> "Appointment":
        length = patient.length
        visit = cls(time, patient.name, line.type, wait, length.mean, length.sd, patient.no_show)
        if isinstance(line, Place):
            return replace(visit, slot=slot, early=early, is_free=True)
        return replace(
            visit,
            patient_id=line.patient_id,
            booking_id=line.id,
            kept=line.system.kept,
            slot=slot,
            revision=0 if line.time is None else line.revision,
            has_own_slot=bool(line.slot),
            early=early,
        )


class Interruption(NamedTuple):
    time: float
    description: str


@dataclass(frozen=True)
class DaySheet:
    """One session's appointments on a date, with the breaks and held slots among them."""

    appointments: tuple[Appointment, ...]
    session: DatedSession | None = None

    @property
    def interruptions(self) -> list[Interruption]:
        """Breaks and held slots, by clock time."""
        if self.session is None:
            return []
        notes = {max(block.start, self.session.start): "Blocked" for block in self.session.blocked}
        breaks = [
            Interruption(pause.start, f"{notes.get(pause.start, 'Break')}, {pause.minutes:g} min")
            for pause in self.session.breaks
        ]
        return sorted(
            breaks + [Interruption(time, "Held for a same-day request") for time in self.session.held]
        )

    def title_of(self, appointment: Appointment) -> str:
        """For a calendar, in which a free place must not look like a patient."""
        if appointment.is_free:
            return f"Free: {appointment.type or 'Appointment'}"
        return appointment.name or appointment.type or "Appointment"

    def status_of(self, appointment: Appointment) -> str:
        return "free" if appointment.is_free else "booked"

    def end_of(self, appointment: Appointment) -> float:
        """When the appointment ends: with its slot, or sooner if something else is booked by then."""
        starts = [pause.time for pause in self.interruptions]
        if not (self.session and self.session.extras.clinicians > 1):  # in a team, the next may be another's
            starts += [booked.time for booked in self.appointments]
        end = appointment.time + (appointment.slot or likely_slot(appointment.minutes))
        if appointment.has_own_slot:
            return end
        return min([end, *(start for start in starts if start > appointment.time + 1e-6)])

    def without_names(self) -> "DaySheet":
        nameless = (
            replace(appointment, name="", patient_id="", kept=()) for appointment in self.appointments
        )
        return replace(self, appointments=tuple(nameless))

    @property
    def date(self) -> datetime.date | None:
        return self.session.date if self.session else None

    @property
    def clinician(self) -> str:
        return self.session.clinician if self.session else ""


def late_bookings(sheets: Iterable[DaySheet]) -> str:
    """A warning, if anyone is booked at or after closing."""
    late = sum(
        appointment.time >= sheet.session.end
        for sheet in sheets
        if sheet.session
        for appointment in sheet.appointments
    )
    return f"Booked at or after their session's end: {late} of the patients." if late else ""
