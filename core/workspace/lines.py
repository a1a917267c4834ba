"""The two things that a session's list is made of: places, which can be booked, and bookings."""

import datetime
import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeAlias, TypeGuard, cast

from typing_extensions import TypeVar

from core import clock
from core.clock import LATEST_CLOCK
from core.durations import LONGEST_VISIT, SHORTEST_VISIT, Duration
from core.errors import InputError, check_count, check_number, check_rate
from core.workspace.system_record import NOT_IN_THE_SYSTEM, SystemRecord
from core.workspace.waiting import Wait

# A plain `Place` or `Booking` may lack a time. A `Place[float]` or `Booking[float]` is sure to have one.
Time = TypeVar("Time", bound=float | None, default=float | None, covariant=True)


def new_id() -> str:
    return secrets.token_hex(8)


def revision_now() -> int:
    """Return the present moment as a calendar event's SEQUENCE: seconds since 2020.

    Calendars take only a higher number than they have, and format version 1 counted minutes since 1970.
    """
    return int((clock.now() - datetime.datetime(2020, 1, 1)).total_seconds())


def _check_time(time: float | None) -> None:
    if time is not None:
        check_number("A time, in minutes after midnight,", time, 0, LATEST_CLOCK)


@dataclass(frozen=True, slots=True)
class Overrides:
    """What the solver is told of one visit, beyond its visit type.

    `minutes`, `sd` and `no_show`, where set, replace the figures of the type. `not_before` and `not_after`
    limit the visit's time on the clock.
    """

    minutes: float | None = None
    sd: float | None = None
    no_show: float | None = None
    not_before: float | None = None
    not_after: float | None = None

    def __post_init__(self) -> None:
        if self.sd is not None:
            check_number("The spread (sd) of a visit length", self.sd, 0, 7200, "minutes")
        if self.minutes is not None:
            Duration(self.minutes, self.sd or 0)
        if self.no_show is not None:
            check_rate("The no-show rate", self.no_show)
        _check_time(self.not_before)
        _check_time(self.not_after)
        if self.not_before is not None and self.not_after is not None and self.not_before > self.not_after:
            raise InputError("The “not before” time is later than the “not after” time. Change either one.")

    @property
    def limits_the_time(self) -> bool:
        return self.not_before is not None or self.not_after is not None


NO_OVERRIDES = Overrides()


@dataclass(frozen=True, slots=True, kw_only=True)
class _TypeAndTime(Generic[Time]):
    """What a place and a booking have in common.

    `time` is on the clock, and is missing only while it floats. Re-optimising keeps a time that is `pinned`.
    `slot` is the length in the booking system, where that is not simply the visit type's.
    """

    type: str = ""
    time: Time = None  # type: ignore[assignment]
    slot: float | None = None
    pinned: bool = False
    overrides: Overrides = NO_OVERRIDES

    def __post_init__(self) -> None:
        if not self.type and self.overrides.minutes is None:
            raise InputError("A patient needs a visit type, or a length in minutes.")
        _check_time(self.time)
        if self.slot is not None:
            check_number("A booked length", self.slot, SHORTEST_VISIT, LONGEST_VISIT, "minutes")
        if self.pinned and self.time is None:
            raise InputError("A pinned appointment needs a time.")

    def with_overrides(self, **changes: float | None) -> Self:
        overrides = replace(self.overrides, **changes)
        return self if overrides == self.overrides else replace(self, overrides=overrides)

    def as_type(self, name: str) -> Self:
        """Return it with another visit type, whose lengths it then follows."""
        if name == self.type:
            return self
        return replace(self, type=name, slot=None, overrides=replace(self.overrides, minutes=None, sd=None))


@dataclass(frozen=True, slots=True, kw_only=True)
class Place(_TypeAndTime[Time]):
    """A time, a length and a visit type that can be booked. It is never a person."""

    @property
    def is_fixed(self) -> bool:
        return self.pinned

    def at(self, time: float) -> "Place[float]":
        return cast("Place[float]", replace(cast(Place, self), time=time))

    def pinned_at(self, time: float) -> "Place[float]":
        return replace(self.at(time), pinned=True)

    def untimed(self) -> "Place":
        return replace(cast(Place, self), time=None, pinned=False)

    def booked_for(self, name: str = "", patient_id: str = "") -> "Booking[Time]":
        """Return a new booking with this place's time, length and visit type."""
        return Booking(
            name=name,
            patient_id=patient_id,
            type=self.type,
            time=self.time,
            slot=self.slot,
            pinned=self.pinned,
            overrides=self.overrides,
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Booking(_TypeAndTime[Time]):
    """A person at a time, for a length. A caller who has not yet given a name is one too.

    Slotwise never moves a time that the patient has been `told`. The `id` survives every move, and the
    `revision` rises with each. `system` is what the clinic's booking system knows of it, and `wait` says
    since when the patient has waited for it.
    """

    name: str = ""
    patient_id: str = ""
    told: bool = False
    id: str = field(default="", compare=False)
    revision: int = field(default=0, compare=False)
    system: SystemRecord = NOT_IN_THE_SYSTEM
    wait: Wait | None = None

    def __post_init__(self) -> None:
        _TypeAndTime.__post_init__(self)  # `super()` does not work in a dataclass with slots
        check_count("A booking's revision", self.revision, 0, 2**31 - 9)
        if self.told and (self.time is None or not self.is_named):
            raise InputError("Only a patient with a name or an ID, and a time, can have been told.")
        if not self.id:
            object.__setattr__(self, "id", new_id())

    @property
    def is_named(self) -> bool:
        """Whether it has a name or a patient ID."""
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
        """What messages and lists call the patient."""
        return self.name or self.patient_id

    def with_system(self, **changes: Any) -> Self:
        return replace(self, system=replace(self.system, **changes))

    def at(self, time: float) -> "Booking[float]":
        """Return the booking at this time. A patient who is moved by it has yet to be told."""
        moved = replace(cast(Booking, self), time=time, told=self.told and self.time == time)
        return cast("Booking[float]", moved)

    def pinned_at(self, time: float) -> "Booking[float]":
        return replace(self.at(time), pinned=True)

    def untimed(self) -> "Booking":
        return replace(cast(Booking, self), time=None, pinned=False, told=False)

    def as_place(self) -> Place[Time]:
        """Return a place for such a visit at this time. A person's own figures leave with them."""
        if self.type:
            return Place(type=self.type, time=self.time)
        return Place(time=self.time, overrides=replace(self.overrides, not_before=None, not_after=None))

    def as_another_visit(self) -> "Booking":
        """Return a new booking for the same patient and visit type, of which no booking system knows."""
        system = SystemRecord(kept=self.system.kept)
        return replace(self.untimed(), id=new_id(), revision=0, system=system, wait=None)

    def revised(self) -> Self:
        """Return the booking with a higher revision. One number is skipped, for a cancellation in between."""
        return replace(self, revision=max(self.revision + 2, revision_now() + 1))


Line: TypeAlias = Place | Booking
TimedLine: TypeAlias = Place[float] | Booking[float]


def has_time(line: Line) -> TypeGuard[TimedLine]:
    return line.time is not None


def by_time(lines: Iterable[TimedLine]) -> tuple[TimedLine, ...]:
    """Return the lines in order of time. Those that share a time keep their order."""
    return tuple(sorted(lines, key=lambda line: line.time))


def is_told(line: Line) -> TypeGuard[Booking[float]]:
    """Return whether this is a patient who knows their time."""
    return isinstance(line, Booking) and line.told


def id_of(line: Line) -> str:
    """Return a booking's id, or a blank for a place."""
    return line.id if isinstance(line, Booking) else ""
