"""The nouns of one clinic session. Times are minutes after the session's start."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TypeVar

from core.arrays import Floats
from core.durations import Duration
from core.errors import InputError, check_count, check_limit, check_number, check_rate
from core.habits import NO_HABITS, Habits

MOST_PATIENTS = 300
LATEST_TIME = 1_000_000.0
LONGEST_SLOT = 240.0
LONGEST_BREAK = 600.0
MOST_CLINICIANS = 20

Minutes = TypeVar("Minutes", float, Floats)  # one figure, or one for each of many days or schedules


@dataclass(frozen=True)
class Costs:
    """The worth of a minute of one patient's waiting, of doctor idle time and of overtime."""

    wait: float = 1.0
    idle: float = 3.0
    overtime: float = 4.5

    def __post_init__(self) -> None:
        for name in ("wait", "idle", "overtime"):
            check_number(f"The {name} cost", getattr(self, name), 0, 1e6)

    def check_not_all_zero(self) -> None:
        if not (self.wait or self.idle or self.overtime):
            raise InputError("All three costs are 0, so no plan is better than another. Set one above 0.")

    def of(self, waiting: Minutes, idle: Minutes, overtime: Minutes) -> Minutes:
        return self.wait * waiting + self.idle * idle + self.overtime * overtime


@dataclass(frozen=True)
class Patient:
    """One appointment to be made. `time` pins it; `not_before` and `not_after` bound it."""

    length: Duration
    no_show: float = 0.0
    name: str = ""
    time: float | None = None
    not_before: float | None = None
    not_after: float | None = None

    work_up = 0.0  # no argument of the public API: see `WorkedUpPatient`

    def __post_init__(self) -> None:
        check_rate("The no-show rate", self.no_show)
        who = self.name or "A patient"
        for label, value in (("time", self.time), ("“not after” time", self.not_after)):
            if value is not None:
                check_number(f"The {label}", value, -LATEST_TIME, LATEST_TIME)
                if value < 0:
                    raise InputError(f"{who} has a {label} before the session starts. Change either one.")
        if self.not_before is not None:
            check_number("The “not before” time", self.not_before, -LATEST_TIME, LATEST_TIME)
            if self.not_after is not None and self.not_before > self.not_after:
                raise InputError(f"{who} has a “not before” time later than the “not after” time.")

    @property
    def show_rate(self) -> float:
        return 1 - self.no_show


@dataclass(frozen=True)
class RecordedPatient(Patient):
    """A patient whose `no_show` comes from their own record. The order goes by `usual_no_show` instead."""

    usual_no_show: float = 0.0


@dataclass(frozen=True)
class WorkedUpPatient(RecordedPatient):
    """A patient who spends `work_up` minutes with a nurse, on average, before the clinician can start."""

    work_up: float = 0.0


@dataclass(frozen=True)
class Break:
    """A pause in which nobody is booked. If the clinic runs late, it starts late and keeps its length."""

    start: float
    minutes: float

    def __post_init__(self) -> None:
        check_number("The start of a break", self.start, 0, LATEST_TIME)
        check_number("The length of a break", self.minutes, 1, LONGEST_BREAK, "minutes")


@dataclass(frozen=True)
class WalkIns:
    """People who come without an appointment, at random, until the session's end."""

    per_hour: float
    length: Duration
    priority: bool = False

    def __post_init__(self) -> None:
        check_number("The number of walk-ins an hour", self.per_hour, 0, 30)


@dataclass(frozen=True)
class ExtraPatients(WalkIns):
    """Patients beyond a session's places, who take their turn among the booked and count in the average wait.

    If they `are_overbooked`, each shares some place's time. Otherwise they come at random until `stops`
    minutes before the end, and queue as if they were booked `defer` minutes after they came.
    """

    are_overbooked: bool = False
    defer: float = 0.0
    stops: float = 0.0
    no_show: float = 0.0
    work_up: float = 0.0


@dataclass(frozen=True)
class Conditions:
    """What real sessions add to the plain model. Each default leaves its addition out.

    `held` are slots kept for same-day requests: patients with a pinned time, whose `no_show` is the chance
    that the slot stays empty. Patients arrive `arrival_offset` minutes after their time on average
    (negative: early), normally distributed with sd `arrival_sd`. If the clinician `stays_to_end`, time after
    the last patient is idle too. Breaks and held slots at or after the session's end play no part.
    """

    breaks: tuple[Break, ...] = ()
    late_start: float = 0.0
    turnaround: float = 0.0
    last_booking: float | None = None
    most_sharing: int | None = None
    held: tuple[Patient, ...] = ()
    walk_ins: tuple[WalkIns, ...] = ()
    arrival_offset: float = 0.0
    arrival_sd: float = 0.0
    clinicians: int = 1
    stays_to_end: bool = False

    habits = NO_HABITS  # no argument of the public API: see `ConditionsWithHabits`

    def __post_init__(self) -> None:
        check_number("The late start", self.late_start, 0, 240, "minutes")
        check_number("The turnaround time", self.turnaround, 0, 120, "minutes")
        check_number("The usual arrival", self.arrival_offset, -120, 120, "minutes")
        check_number("The spread of arrivals", self.arrival_sd, 0, 120, "minutes")
        check_count("The number of clinicians", self.clinicians, 1, MOST_CLINICIANS)
        if self.last_booking is not None and not self.last_booking >= 0:
            raise InputError("The last bookable time is before the session starts. Change either one.")
        if self.most_sharing is not None:
            check_count("The most patients sharing one time", self.most_sharing, 1, MOST_PATIENTS)
        if any(slot.time is None for slot in self.held):
            raise InputError("A held slot needs a time.")
        pauses = sorted((pause.start, pause.start + pause.minutes) for pause in self.breaks)
        if any(later[0] < earlier[1] for earlier, later in pairwise(pauses)):
            raise InputError("Two breaks overlap. Move or shorten one.")
        if any(start <= time < end for time, _ in self.held_by_time for start, end in pauses):
            raise InputError("A held slot is inside a break. Move either one.")

    @property
    def held_by_time(self) -> list[tuple[float, Patient]]:
        """Each held slot with its time."""
        return [(slot.time, slot) for slot in self.held if slot.time is not None]

    @property
    def latest_time(self) -> float:
        return math.inf if self.last_booking is None else self.last_booking

    @property
    def has_walk_ins(self) -> bool:
        return any(stream.per_hour for stream in self.walk_ins)

    @property
    def need_simulation(self) -> bool:
        is_unpunctual = bool(self.arrival_offset or self.arrival_sd)
        return self.has_walk_ins or is_unpunctual or self.clinicians > 1 or self.habits != NO_HABITS


@dataclass(frozen=True)
class ConditionsWithHabits(Conditions):
    """The conditions of a session whose clinicians have some of the habits that only the simulator plays."""

    habits: Habits = NO_HABITS


@dataclass(frozen=True)
class Session:
    """Patients in booking order and the `length` of the session. With a `slot` of 0, any time will do.

    `wait_limit` only sets which wait is reported as too long.
    """

    patients: tuple[Patient, ...]
    length: float
    slot: float = 5.0
    costs: Costs = field(default_factory=Costs)
    conditions: Conditions = field(default_factory=Conditions)
    wait_limit: float = 20.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "patients", tuple(self.patients))
        check_patient_count(len(self.patients))
        check_number("The session's length", self.length, 0, LATEST_TIME, "minutes")
        check_slot(self.slot)
        check_number("The wait limit", self.wait_limit, 0, 1440, "minutes")

    def in_order(self, order: Iterable[int]) -> "Session":
        return replace(self, patients=tuple(self.patients[i] for i in order))

    def unpinned(self) -> "Session":
        return replace(self, patients=tuple(replace(patient, time=None) for patient in self.patients))

    def unconstrained(self) -> "Session":
        """Without pins, and without “not before” and “not after” times."""
        patients = (replace(each, time=None, not_before=None, not_after=None) for each in self.patients)
        return replace(self, patients=tuple(patients))

    def without_records(self) -> "Session":
        """With nobody's own no-show record: the session for which an order is chosen."""
        patients = (
            replace(each, no_show=each.usual_no_show) if isinstance(each, RecordedPatient) else each
            for each in self.patients
        )
        return replace(self, patients=tuple(patients))

    @property
    def expected_seen(self) -> float:
        """How many of those who count in the average wait come on an average day."""
        extras = (each for each in self.conditions.walk_ins if isinstance(each, ExtraPatients))
        on_top = sum(each.per_hour * (1 - each.no_show) for each in extras) * self.length / 60
        return sum(patient.show_rate for patient in self.patients) + on_top

    @property
    def tick(self) -> float:
        """The least distance between two different booking times, where a rule needs them apart."""
        return self.slot or 1.0


@dataclass(frozen=True)
class Targets:
    """Limits on the average wait and on any one patient's expected wait, and the share of days on time."""

    mean_wait: float | None = 10.0
    worst_wait: float | None = None
    on_time: float | None = 0.8

    def __post_init__(self) -> None:
        for wait in (self.mean_wait, self.worst_wait):
            if wait is not None:
                check_number("A target wait", wait, 0.1, 1440, "minutes")
        if self.on_time is not None:
            check_number("The share of days that finish on time, in percent,", 100 * self.on_time, 1, 99.9)


def check_patient_count(count: int) -> None:
    if count < 1:
        raise InputError("A session needs at least 1 patient.")
    check_limit("A session", count, MOST_PATIENTS, "patients", "Split it up.")


def check_slot(slot: float) -> None:
    check_number("The slot size", slot, 0, LONGEST_SLOT, "minutes")
    if 0 < slot < 0.01:
        raise InputError("The slot size must be at least 0.01 minutes, or 0 for any time.")
