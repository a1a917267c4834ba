"""A session in the appointment book."""

import datetime
import math
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from core.clinic import MOST_PATIENTS, Break, Conditions, check_patient_count, check_slot
from core.clock import (
    DAY,
    LATEST_CLOCK,
    check_date,
    check_hours,
    clock_text,
    coming_monday,
    date_text,
)
from core.errors import InputError, check_count, check_number, check_rate
from core.roster.absence import Hours
from core.session.rules import AS_BOOKED, BY_TYPE, Rule
from core.workspace.blocked import Blocked, as_breaks
from core.workspace.lines import Line, new_id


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
    """What else shapes a session: breaks, held slots, walk-ins and so on. Times are on the clock.

    A held slot is used with chance `held_use` for a visit of `held_type`. It is offered to callers from
    `held_opens` hours before the session starts.
    """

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
    held_opens: float = 24.0

    def __post_init__(self) -> None:
        check_rate("The chance that a held slot is used", self.held_use)
        check_number("The time before a held slot opens", self.held_opens, 0, 24 * 366, "hours")
        for clock in (*self.held, self.last_booking or 0):
            check_number("A time, in minutes after midnight,", clock, 0, LATEST_CLOCK)
        self.conditions(0, math.inf, 0)

    @property
    def latest_time(self) -> float:
        return math.inf if self.last_booking is None else self.last_booking

    def conditions(self, start: float, end: float, slot: float) -> Conditions:
        """The solver's `Conditions` for a session of these hours, with times counted from its start.

        Held slots and walk-ins are left out, because they need the visit types, and so is blocked time.
        `Workspace.problem` adds them.
        """
        limits = [] if self.last_booking is None else [self.last_booking - start]
        if not self.books_past_end:  # on a grid, a hair before the end is the slot before it
            limits.append(max(end - start - (1e-3 if slot else 1), 0))
        return Conditions(
            breaks=tuple(
                Break(pause.start - start, pause.minutes) for pause in self.breaks_within(start, end)
            ),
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
        """The breaks in these hours, in order. One that is under way at the start keeps its remainder."""
        breaks = []
        for pause in sorted(self.breaks, key=lambda pause: pause.start):
            left = pause.minutes - max(start - pause.start, 0)
            if pause.start < end and left >= 1:
                breaks.append(Break(max(pause.start, start), left))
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
        return Rule(
            self.kind, self.every, self.block, tuple(slots) if self.kind in (BY_TYPE, AS_BOOKED) else ()
        )


@dataclass(frozen=True)
class DatedSession:
    """One clinician's hours on one date, with its list of bookings and free places.

    This is what the user sees and edits. The solver's `core.Session` has no date, clinician or clock, only
    visit lengths and minutes from the start; `Workspace.problem` turns one into the other.

    `current` is how the clinic books it without Slotwise. If it stands for a date of the pattern,
    `pattern_id` and `pattern_date` say which, wherever it has been moved. `despite_closure` is for a session
    that was knowingly put on a holiday or a closed day. `blocked` comes from the booking system's export.
    It `has_set_places` if an export listed its empty slots, and not if its free places only fill an open
    book. Otherwise that is None, and its lines and pattern show which it is.
    """

    id: str = field(default_factory=new_id)
    clinician: str = ""
    date: datetime.date = field(default_factory=coming_monday)
    start: float = 480.0
    end: float = 720.0
    slot: float = 5.0
    lines: tuple[Line, ...] = ()
    current: CurrentBooking = CurrentBooking()
    reorder: bool = False
    wait_limit: float = 20.0
    extras: Extras = field(default_factory=Extras)
    room: str = ""
    pattern_id: str = ""
    pattern_date: datetime.date | None = None
    despite_closure: bool = False
    locked: bool = False  # against drafts
    morning_lines: int | None = None  # see `half_days`
    site: str = ""
    does_not_see: tuple[str, ...] = ()  # visit types, beyond those that its clinician does not
    blocked: tuple[Blocked, ...] = ()
    has_set_places: bool | None = None

    def __post_init__(self) -> None:
        check_date(self.date)
        check_hours(self.start, self.end)
        if bool(self.pattern_id) != (self.pattern_date is not None):
            raise InputError("A session of the pattern needs both the pattern's id and its date there.")
        check_slot(self.slot)
        check_number("The wait limit", self.wait_limit, 0, DAY, "minutes")
        check_patient_count(len(self.lines) or 1)
        check_count("The number of lines before midday", self.morning_lines or 0, 0, MOST_PATIENTS)

    @property
    def label(self) -> str:
        return f"{date_text(self.date)}, {clock_text(self.start)}, {self.clinician}"

    @property
    def day(self) -> int:
        return self.date.weekday()

    @property
    def hours(self) -> Hours:
        return Hours(self.start, self.end)

    @property
    def place(self) -> str:
        """Its site and room, as far as it has them."""
        return ", ".join(filter(None, (self.site, self.room)))

    @cached_property
    def bookings(self) -> tuple[Line, ...]:
        """The lines that hold a patient."""
        return tuple(line for line in self.lines if line.is_booking)

    @cached_property
    def is_imported(self) -> bool:
        """Whether an export of the booking system has had rows for it."""
        return bool(self.blocked) or any(line.slot or line.last_exported for line in self.lines)

    @property
    def is_open_book(self) -> bool:
        """Whether it has lines without a time of their own, unlike a template."""
        return any(line.time is None for line in self.lines)

    @cached_property
    def mix(self) -> Counter[str]:
        """The number of bookings and places of each visit type."""
        return Counter(line.type for line in self.lines)

    @property
    def mix_in_words(self) -> str:
        return ", ".join(f"{count} {kind or 'other'}" for kind, count in self.mix.items())

    def why_closed(self, clock: float) -> str:
        """Says whether blocked time, a break or a held slot takes this time. Blank if none does."""
        if any(block.hours.holds(clock) for block in self.blocked):
            return "blocked in the booking system"
        if any(pause.start <= clock < pause.start + pause.minutes for pause in self.breaks):
            return "in a break"
        if any(time <= clock < time + (self.slot or 1) for time in self.held):
            return "held for a same-day request"
        return ""

    def is_open_at(self, clock: float) -> bool:
        return self.start <= clock < self.end and not self.why_closed(clock)

    def clashes_with(self, other: "DatedSession") -> bool:
        """Whether one clinician has both sessions, at hours that overlap. Their dates are not compared."""
        return self.clinician == other.clinician and self.start < other.end and other.start < self.end

    def opened_at(self, times: Collection[float]) -> "DatedSession":
        """The session without the breaks, held slots and blocked time that these times fall in."""

        def is_unbooked(start: float, minutes: float) -> bool:
            return not any(0 <= time - start < minutes for time in times)

        breaks = tuple(pause for pause in self.extras.breaks if is_unbooked(pause.start, pause.minutes))
        held = tuple(start for start in self.extras.held if is_unbooked(start, self.slot or 1))
        blocked = tuple(block for block in self.blocked if not any(map(block.hours.holds, times)))
        return replace(self, extras=replace(self.extras, breaks=breaks, held=held), blocked=blocked)

    @property
    def breaks(self) -> list[Break]:
        """The breaks that fall in the session's hours, with blocked time among them."""
        own = self.extras.breaks_within(self.start, self.end)
        if not self.blocked:
            return own
        paused = [Hours(pause.start, pause.start + pause.minutes) for pause in own]
        return list(as_breaks([*paused, *(block.hours for block in self.blocked)], self.hours))

    @property
    def working_minutes(self) -> float:
        return self.end - self.start - sum(pause.minutes for pause in self.breaks)

    @property
    def held(self) -> list[float]:
        """The times of the held slots that fall in the session's hours, and not in blocked time."""
        within = {clock for clock in self.extras.held if self.start <= clock < self.end}
        return sorted(
            clock for clock in within if not any(block.hours.holds(clock) for block in self.blocked)
        )

    @property
    def names(self) -> list[str]:
        """What to call each patient. Unnamed ones are numbered within their visit type."""
        seen: Counter[str] = Counter()
        names = []
        for line in self.lines:
            seen[line.type] += 1
            names.append(line.name or f"{line.kind_name} {seen[line.type]}")
        return names

    def moved(self, date: datetime.date, start: float) -> "DatedSession":
        """The session on another date or at another hour. Its times move along, but for told ones."""

        def along(clock: float | None) -> float | None:
            return None if clock is None else max(clock + start - self.start, 0)

        def moved(line: Line) -> Line:
            if line.is_booking:
                return line if line.told else replace(line, time=along(line.time))
            limits = along(line.not_before), along(line.not_after)
            return replace(line, time=along(line.time), not_before=limits[0], not_after=limits[1])

        extras = replace(
            self.extras,
            breaks=tuple(replace(pause, start=along(pause.start) or 0) for pause in self.extras.breaks),
            held=tuple(along(time) or 0 for time in self.extras.held),
            last_booking=along(self.extras.last_booking),
        )
        end = self.end + start - self.start
        lines, blocked = tuple(map(moved, self.lines)), self.blocked if date == self.date else ()
        return replace(self, date=date, start=start, end=end, lines=lines, extras=extras, blocked=blocked)

    def timed(self, minutes: Iterable[float]) -> "DatedSession":
        """With its lines this long after its start."""
        lines = (
            replace(line, time=self.start + time) for line, time in zip(self.lines, minutes, strict=True)
        )
        return replace(self, lines=tuple(lines))

    def emptied(self) -> "DatedSession":
        """A new session with the same hours and places, without the people, who cannot come twice."""
        places = tuple(line.as_place() for line in self.lines) if self.bookings else self.lines
        if self.has_set_places is False:
            places = tuple(place.untimed() for place in places)
        has_no_times = self.current.kind == AS_BOOKED and any(place.time is None for place in places)
        current = replace(self.current, kind=BY_TYPE) if has_no_times else self.current
        return replace(
            self,
            id=new_id(),
            current=current,
            lines=places,
            pattern_id="",
            pattern_date=None,
            despite_closure=False,
            morning_lines=None,
            blocked=(),
            has_set_places=None,
        )


def in_time_order(sessions: Iterable[DatedSession]) -> list[DatedSession]:
    return sorted(sessions, key=lambda session: (session.date, session.start, session.clinician))
