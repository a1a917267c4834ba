"""A line of a session's list: a person's booking, or a place that is still free."""

import datetime
import re
import secrets
from dataclasses import dataclass, field, replace

from core import clock
from core.clock import LATEST_CLOCK, check_date, clock_text, date_text
from core.durations import LONGEST_VISIT, SHORTEST_VISIT, Duration
from core.errors import InputError, check_count, check_number, check_rate

# Why someone needs a new time, other than for leave.
DID_NOT_FIT, SESSION_MOVED, SESSION_DELETED = "Did not fit", "Session moved", "Session deleted"
NOT_IN_THE_EXPORT, TIME_TAKEN = "Not in the export", "Time was taken"
# Why someone was removed, other than for not being in the export.
CANCELLED_HERE, UNDONE = "Cancelled here", "Undone"


def new_id() -> str:
    return secrets.token_hex(8)


def revision_now() -> int:
    """The present moment as a calendar event's SEQUENCE: seconds since 2020.

    Calendars take only a higher number than they have, and format version 1 counted minutes since 1970.
    """
    return int((clock.now() - datetime.datetime(2020, 1, 1)).total_seconds())


@dataclass(frozen=True)
class Kept:
    """A cell of an imported column that Slotwise only hands back, such as a phone number."""

    heading: str
    text: str


@dataclass(frozen=True)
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


@dataclass(frozen=True)
class PassedOn:
    """A change that has gone to the booking system: the patient's new whereabouts, or None if cancelled."""

    where: Whereabouts | None


@dataclass(frozen=True)
class Line:
    """One line of a session's list: a booking if it has a name or a patient ID, and otherwise a free place.

    `minutes`, `sd` and `no_show`, where set, replace those of the type. A `time` is one that the user set or
    accepted. Re-optimising clears it unless it is `pinned`, or the patient has been `told` it. A booking's
    `id` survives every move; a free place has none. `on_record` is where the last export of the clinic's
    booking system had the patient, and `passed_on` a later change that no export has confirmed yet. `slot` is
    the length that the system has booked, and `reference` its own number for this appointment.
    """

    name: str = ""
    type: str = ""
    minutes: float | None = None
    sd: float | None = None
    no_show: float | None = None
    patient_id: str = ""
    time: float | None = None
    pinned: bool = False
    not_before: float | None = None
    not_after: float | None = None
    told: bool = False
    id: str = field(default="", compare=False)
    kept: tuple[Kept, ...] = ()
    on_record: Whereabouts | None = None
    revision: int = field(default=0, compare=False)  # rises each time that the booking moves
    slot: float | None = None
    passed_on: PassedOn | None = None
    earlier: tuple[Whereabouts, ...] = field(default=(), compare=False)  # given here; may be entered late
    reference: str = ""

    def __post_init__(self) -> None:
        if self.sd is not None:
            check_number("The spread (sd) of a visit length", self.sd, 0, 7200, "minutes")
        if self.minutes is not None:
            Duration(self.minutes, self.sd or 0)
        elif not self.type:
            raise InputError("A patient needs a visit type, or a length in minutes.")
        if self.no_show is not None:
            check_rate("The no-show rate", self.no_show)
        for time in (self.time, self.not_before, self.not_after):
            if time is not None:
                check_number("A time, in minutes after midnight,", time, 0, LATEST_CLOCK)
        if self.not_before is not None and self.not_after is not None and self.not_before > self.not_after:
            raise InputError("The “not before” time is later than the “not after” time. Change either one.")
        if self.slot is not None:
            check_number("A booked length", self.slot, SHORTEST_VISIT, LONGEST_VISIT, "minutes")
        check_count("A booking's revision", self.revision, 0, 2**31 - 9)
        if self.pinned and self.time is None:
            raise InputError("A pinned appointment needs a time.")
        if self.told and (self.time is None or not self.is_booking):
            raise InputError("Only a patient with a name or an ID, and a time, can have been told.")
        if self.is_booking != bool(self.id):
            object.__setattr__(self, "id", new_id() if self.is_booking else "")

    @property
    def is_booking(self) -> bool:
        """Whether this is a real person, rather than a place for one."""
        return bool(self.name or self.patient_id)

    @property
    def is_fixed(self) -> bool:
        return self.pinned or self.told

    @property
    def who(self) -> str:
        """What tells one person from another: their ID, or else their name."""
        return f"#{self.patient_id.casefold()}" if self.patient_id else self.name.casefold()

    @property
    def shown_name(self) -> str:
        """What messages and lists call the patient. It is blank for a free place."""
        return self.name or self.patient_id

    @property
    def kind_name(self) -> str:
        """What an unnamed line is called, before its number."""
        return self.type or ("Free place" if self.slot and not self.is_booking else "Patient")

    @property
    def has_made_up_name(self) -> bool:
        """Exports and Live call a free place “Follow-up 3”, and calendars “Free: Follow-up”.

        A calendar without names calls a patient just “Follow-up”.
        """
        made_up = rf"{re.escape(self.type)}( \d+)?" if self.type else r"(Patient|Free place) \d+|Appointment"
        return not self.patient_id and bool(re.fullmatch(f"(?:Free: )?(?:{made_up})", self.name))

    @property
    def in_the_system(self) -> Whereabouts | None:
        """Where the booking system has the patient, if it has taken what was passed on."""
        return self.passed_on.where if self.passed_on else self.on_record

    @property
    def sent_to(self) -> Whereabouts | None:
        return self.passed_on.where if self.passed_on else None

    @property
    def last_exported(self) -> Whereabouts | None:
        """`on_record`, unless it was only passed on: format version 2 noted that there too."""
        return None if self.passed_on and self.passed_on.where == self.on_record else self.on_record

    def as_type(self, name: str) -> "Line":
        """The line with another visit type, whose lengths it then follows."""
        return self if name == self.type else replace(self, type=name, minutes=None, sd=None, slot=None)

    def as_place(self) -> "Line":
        """The free place that is left when the patient, and any stored time, is taken out."""
        if self.is_booking and self.type:  # a person's own figures leave with them
            return Line(type=self.type)
        return Line("", self.type, self.minutes, self.sd, self.no_show)

    def as_another_visit(self) -> "Line":
        """A new booking for the same patient and visit type, of which no booking system knows."""
        return replace(
            self.untimed(), id=new_id(), on_record=None, passed_on=None, earlier=(), reference="", revision=0
        )

    def pinned_at(self, time: float) -> "Line":
        """The line pinned at this time. A patient who is moved by it has yet to be told."""
        return replace(self, time=time, pinned=True, told=self.told and self.time == time)

    def revised(self) -> "Line":
        """The line with a higher revision. One number is skipped, for a cancellation in between."""
        return replace(self, revision=max(self.revision + 2, revision_now() + 1))

    def untimed(self) -> "Line":
        return replace(self, time=None, pinned=False, told=False)


@dataclass(frozen=True)
class Unplaced:
    """Someone who needs a new time. `date`, `clinician` and the line's time are those that they had."""

    line: Line
    date: datetime.date | None = None
    clinician: str = ""
    reason: str = DID_NOT_FIT
