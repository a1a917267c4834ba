"""What the clinic's booking system knows of a booking."""

import datetime
from dataclasses import dataclass, field

from core.clock import LATEST_CLOCK, check_date, clock_text, date_text
from core.errors import check_number


@dataclass(frozen=True, slots=True)
class Kept:
    """A cell of an imported column that Slotwise only hands back, such as a phone number."""

    heading: str
    text: str


@dataclass(frozen=True, slots=True)
class Whereabouts:
    """When an appointment is, and with whom."""

    date: datetime.date
    clinician: str
    time: float

    def __post_init__(self) -> None:
        check_date(self.date)
        check_number("A time, in minutes after midnight,", self.time, 0, LATEST_CLOCK)

    @property
    def in_words(self) -> str:
        return f"{date_text(self.date)} at {clock_text(self.time)} with {self.clinician}"


@dataclass(frozen=True, slots=True)
class PassedOn:
    """A change that has gone to the booking system: the patient's new whereabouts, or None if cancelled."""

    where: Whereabouts | None


@dataclass(frozen=True, slots=True)
class SystemRecord:
    """Everything that the booking system has said, or has been told, about one booking.

    `exported` is where its last export had the patient, and `attended` whether that export showed the visit
    as having taken place. `passed_on` is a later change that no export has confirmed yet. `earlier` are other
    times that were given here since that export, any of which may still be entered late. `reference` is the
    system's own number for the appointment.
    """

    exported: Whereabouts | None = None
    attended: bool = False
    passed_on: PassedOn | None = None
    earlier: tuple[Whereabouts, ...] = field(default=(), compare=False)
    reference: str = ""
    kept: tuple[Kept, ...] = ()

    @property
    def where(self) -> Whereabouts | None:
        """Where the booking system has the patient, if it has taken what was passed on."""
        return self.passed_on.where if self.passed_on else self.exported

    @property
    def sent_to(self) -> Whereabouts | None:
        """Where the change that was passed on puts the patient."""
        return self.passed_on.where if self.passed_on else None


NOT_IN_THE_SYSTEM = SystemRecord()
