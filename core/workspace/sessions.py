"""A session in the appointment book."""

import math
import uuid
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from core.clinic import Break, Conditions, check_patient_count, check_slot
from core.clock import DAY, DAY_NAMES, LATEST_CLOCK, check_hours, clock_text
from core.durations import Duration
from core.errors import InputError, check_number, check_rate
from core.session.rules import BY_TYPE, Rule


@dataclass(frozen=True)
class Booking:
    """A patient on a session's list. `minutes`, `sd` and `no_show`, where set, replace those of the type.

    A `time` is one that the user set or accepted. Re-optimising clears it unless it is `pinned`.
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

    def __post_init__(self) -> None:
        if self.sd is not None:
            check_number("The spread (sd) of a visit length", self.sd, 0, 7200, "minutes")
        if self.minutes is not None:
            Duration(self.minutes, self.sd or 0)
        elif not self.type:
            raise InputError("A patient needs a visit type, or a length in minutes.")
        if self.no_show is not None:
            check_rate("The no-show rate", self.no_show)
        for clock in (self.time, self.not_before, self.not_after):
            if clock is not None:
                check_number("A time, in minutes after midnight,", clock, 0, LATEST_CLOCK)
        if self.not_before is not None and self.not_after is not None and self.not_before > self.not_after:
            raise InputError("The “not before” time is later than the “not after” time. Change either one.")
        if self.pinned and self.time is None:
            raise InputError("A pinned appointment needs a time.")

    @property
    def is_named(self) -> bool:
        """A real person, rather than a place for one."""
        return bool(self.name or self.patient_id)


@dataclass(frozen=True)
class Arrivals:
    """Walk-ins or emergencies. A blank `type` means the first visit type."""

    per_hour: float = 0.0
    type: str = ""
    priority: bool = False

    def __post_init__(self) -> None:
        check_number("The number an hour", self.per_hour, 0, 30)


@dataclass(frozen=True)
class Extras:
    """`Conditions`, on the clock. A held slot is used with chance `held_use` for a visit of `held_type`."""

    breaks: tuple[Break, ...] = ()
    late_start: float = 0.0
    turnaround: float = 0.0
    last_booking: float | None = None
    most_sharing: int | None = None
    held: tuple[float, ...] = ()
    held_type: str = ""
    held_use: float = 0.8
    walk_ins: Arrivals = Arrivals()
    emergencies: Arrivals = Arrivals(priority=True)
    arrival_offset: float = 0.0
    arrival_sd: float = 0.0
    clinicians: int = 1
    stays_to_end: bool = False
    books_past_end: bool = False

    def __post_init__(self) -> None:
        check_rate("The chance that a held slot is used", self.held_use)
        for clock in (*self.held, self.last_booking or 0):
            check_number("A time, in minutes after midnight,", clock, 0, LATEST_CLOCK)
        self.conditions(0, math.inf, 0)

    def conditions(self, start: float, end: float, slot: float) -> Conditions:
        """All that needs no visit type, for a session of these hours."""
        limits = [] if self.last_booking is None else [self.last_booking - start]
        if not self.books_past_end:  # on a grid, a hair before the end is the slot before it
            limits.append(max(end - start - (1e-3 if slot else 1), 0))
        return Conditions(
            breaks=tuple(Break(each.start - start, each.minutes) for each in self.breaks_within(start, end)),
            late_start=self.late_start,
            turnaround=self.turnaround,
            last_booking=min(limits, default=None),
            most_sharing=self.most_sharing,
            arrival_offset=self.arrival_offset,
            arrival_sd=self.arrival_sd,
            clinicians=self.clinicians,
            stays_to_end=self.stays_to_end,
        )

    def breaks_within(self, start: float, end: float) -> list[Break]:
        """In order of time. One that is under way at the start keeps what is left of it."""
        breaks = []
        for each in sorted(self.breaks, key=lambda each: each.start):
            left = each.minutes - max(start - each.start, 0)
            if each.start < end and left >= 1:
                breaks.append(Break(max(each.start, start), left))
        return breaks


@dataclass(frozen=True)
class CurrentBooking:
    """How the clinic books without Slotwise: a `Rule`, less the slot lengths, which visit types hold."""

    kind: str = BY_TYPE
    every: float = 15.0
    block: int = 2

    def __post_init__(self) -> None:
        self.rule(())

    def rule(self, slots: Iterable[float]) -> Rule:
        return Rule(self.kind, self.every, self.block, tuple(slots) if self.kind == BY_TYPE else ())


def new_id() -> str:
    return uuid.uuid4().hex[:12]


@dataclass(frozen=True)
class ClinicSession:
    """`current` is how the clinic books now. `id` never changes, and keeps calendar entries stable."""

    id: str = field(default_factory=new_id)
    clinician: str = ""
    day: int = 0
    start: float = 480.0
    end: float = 720.0
    slot: float = 5.0
    bookings: tuple[Booking, ...] = ()
    current: CurrentBooking = CurrentBooking()
    reorder: bool = False
    wait_limit: float = 20.0
    extras: Extras = field(default_factory=Extras)

    def __post_init__(self) -> None:
        check_hours(self.day, self.start, self.end)
        check_slot(self.slot)
        check_number("The wait limit", self.wait_limit, 0, DAY, "minutes")
        check_patient_count(len(self.bookings) or 1)

    @property
    def label(self) -> str:
        return f"{DAY_NAMES[self.day][:3]} {clock_text(self.start)}, {self.clinician}"

    @property
    def breaks(self) -> list[Break]:
        """Those that fall in the session's hours."""
        return self.extras.breaks_within(self.start, self.end)

    @property
    def held(self) -> list[float]:
        return sorted({clock for clock in self.extras.held if self.start <= clock < self.end})

    @property
    def names(self) -> list[str]:
        """What to call each patient. Unnamed ones are numbered within their visit type."""
        seen: Counter[str] = Counter()
        names = []
        for booking in self.bookings:
            seen[booking.type] += 1
            names.append(booking.name or f"{booking.type or 'Patient'} {seen[booking.type]}")
        return names

    def moved(self, day: int, start: float) -> "ClinicSession":
        """The same session on another day or at another hour, with every time in it moved along."""

        def along(clock: float | None) -> float | None:
            return None if clock is None else max(clock + start - self.start, 0)

        bookings = tuple(
            replace(
                each,
                time=along(each.time),
                not_before=along(each.not_before),
                not_after=along(each.not_after),
            )
            for each in self.bookings
        )
        extras = replace(
            self.extras,
            breaks=tuple(replace(each, start=along(each.start) or 0) for each in self.extras.breaks),
            held=tuple(along(each) or 0 for each in self.extras.held),
            last_booking=along(self.extras.last_booking),
        )
        end = self.end + start - self.start
        return replace(self, day=day, start=start, end=end, bookings=bookings, extras=extras)


def in_week_order(sessions: Iterable[ClinicSession]) -> list[ClinicSession]:
    return sorted(sessions, key=lambda each: (each.day, each.start, each.clinician))
