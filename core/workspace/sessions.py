"""A session in the appointment book."""

import datetime
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from enum import Enum, StrEnum, auto
from functools import cached_property
from typing import NamedTuple, cast

from core.clinic import MOST_PATIENTS, Break, check_patient_count, check_slot
from core.clock import DAY, check_date, check_hours, clock_text, coming_monday, date_text
from core.errors import InputError, check_count, check_number
from core.roster.absence import Hours
from core.session.rules import RuleKind
from core.workspace.blocked import Blocked, as_breaks
from core.workspace.extras import CurrentBooking, Extras
from core.workspace.lines import Booking, Line, Place, TimedLine, by_time, has_time, new_id


class Mode(StrEnum):
    """How a session gives out its times."""

    TEMPLATE = auto()  # patients go in set places, and nowhere else
    OPEN_BOOK = auto()  # any visit type at any free time, in whole slots; its places only stand for callers
    FLOATING = auto()  # Slotwise plans every time that is not stored, and again around each booking


class Status(StrEnum):
    """Whether a session is going ahead."""

    OPEN = auto()
    NEEDS_COVER = auto()  # its patients keep their times, but nobody else is offered one
    CANCELLED = auto()  # its patients need a new time, until it is opened again


class Closure(Enum):
    """What keeps a time within a session's hours from being booked."""

    BLOCKED = auto()
    BREAK = auto()
    HELD_SLOT = auto()

    @property
    def in_words(self) -> str:
        return {
            Closure.BLOCKED: "blocked in the booking system",
            Closure.BREAK: "in a break",
            Closure.HELD_SLOT: "held for a same-day request",
        }[self]


@dataclass(frozen=True)
class DatedSession:
    """One clinician's hours on one date, with its list of bookings and free places.

    This is what the user sees and edits. The solver's `core.Session` has no date, clinician or clock, only
    visit lengths and minutes from the start; `solver_inputs.solver_session` turns one into the other.

    `lines` are its bookings and free places, in order. Unless the session is floating, each has a time.
    Places that cannot be booked at present, such as those under a booking or a break, are `set_aside` until
    they can be; `free_time` decides which those are. An import leaves alone a mode that the user has chosen.

    `current` is how the clinic books it without Slotwise. If it stands for a date of the pattern,
    `pattern_id` and `pattern_date` say which, wherever it has been moved. `despite_closure` is for a session
    that was knowingly put on a holiday or a closed day.

    It is `imported` once an export of the booking system has had rows for it. Such an export also gives its
    `blocked` time, and says whether the clinic has cancelled it there (`cancelled_in_system`). A session that
    someone has taken over is `covering_for` the clinician who was to have it. One whose
    clinician `is_assisting` in a colleague's session takes their time, but has no patients and no room.
    """

    id: str = field(default_factory=new_id)
    clinician: str = ""
    date: datetime.date = field(default_factory=coming_monday)
    start: float = 480.0
    end: float = 720.0
    slot: float = 5.0
    lines: tuple[Line, ...] = ()
    current: CurrentBooking = field(default_factory=CurrentBooking)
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
    mode: Mode = Mode.FLOATING
    mode_is_chosen: bool = False
    status: Status = Status.OPEN
    set_aside: tuple[Place, ...] = ()
    imported: bool = False
    cancelled_in_system: bool = False
    covering_for: str = ""
    is_assisting: bool = False

    def __post_init__(self) -> None:
        check_date(self.date)
        check_hours(self.start, self.end)
        if bool(self.pattern_id) != (self.pattern_date is not None):
            raise InputError("A session of the pattern needs both the pattern's id and its date there.")
        check_slot(self.slot)
        check_number("The wait limit", self.wait_limit, 0, DAY, "minutes")
        check_patient_count(len(self.lines) or 1)
        check_count("The number of lines before midday", self.morning_lines or 0, 0, MOST_PATIENTS)
        check_count("The number of places set aside", len(self.set_aside), 0, 10 * MOST_PATIENTS)
        needing_a_time = (*self.lines, *self.set_aside) if self.mode is Mode.TEMPLATE else self.lines
        if self.mode is not Mode.FLOATING and any(line.time is None for line in needing_a_time):
            raise InputError("Only in a floating session can a place or a patient be without a time.")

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
    def is_in_the_morning(self) -> bool:
        """Whether most of it lies before midday."""
        return self.hours.is_in_the_morning

    @property
    def blocked_in_system(self) -> tuple[Blocked, ...]:
        """The blocked time that came from the booking system, and not from leave."""
        return tuple(block for block in self.blocked if not block.is_leave)

    @property
    def location(self) -> str:
        """Its site and room, as far as it has them."""
        return ", ".join(filter(None, (self.site, self.room)))

    @cached_property
    def settled_for(self) -> list[tuple[str, float, int]]:
        """The visit types for which `settled_diary` last found that nothing here has to change."""
        return []

    @cached_property
    def bookings(self) -> tuple[Booking, ...]:
        return tuple(line for line in self.lines if isinstance(line, Booking))

    @property
    def places(self) -> tuple[Place, ...]:
        """The places that are free."""
        return tuple(line for line in self.lines if isinstance(line, Place))

    @property
    def all_places(self) -> tuple[Place, ...]:
        """The free places, and those that are set aside. In a template, that is the whole template."""
        return self.places + self.set_aside

    @property
    def has_every_time(self) -> bool:
        """Whether no time is left for Slotwise to plan."""
        return all(line.time is not None for line in self.lines)

    @property
    def timed_lines(self) -> tuple[TimedLine, ...]:
        """The lines that have a time. Unless the session is floating, that is all of them."""
        return tuple(filter(has_time, self.lines))

    @property
    def timed_bookings(self) -> tuple[Booking[float], ...]:
        return tuple(line for line in self.timed_lines if isinstance(line, Booking))

    @property
    def template(self) -> tuple[Place[float], ...]:
        """All of its places that have a time, free or not, in order of time."""
        return cast("tuple[Place[float], ...]", by_time(filter(has_time, self.all_places)))

    @cached_property
    def mix(self) -> Counter[str]:
        """The number of bookings and free places of each visit type."""
        return Counter(line.type for line in self.lines)

    @property
    def full_mix(self) -> Counter[str]:
        """The number of visits of each type that it is meant for, whatever has taken their time since."""
        if self.mode is Mode.TEMPLATE:
            return Counter(place.type for place in self.all_places)
        return self.mix + Counter(place.type for place in self.set_aside)

    @property
    def still_to_be_overbooked(self) -> float:
        """How many of the patients that it usually gets on top of others have yet to be booked."""
        if not (self.extras.overbooked.a_session and self.bookings):
            return self.extras.overbooked.a_session
        booked = Counter(booking.time for booking in self.timed_bookings)
        places = Counter(place.time for place in self.template)
        on_top = sum(
            max(count - max(places[time], self.extras.clinicians), 0) for time, count in booked.items()
        )
        return max(self.extras.overbooked.a_session - on_top, 0)

    @property
    def mix_in_words(self) -> str:
        return ", ".join(f"{count} {kind or 'other'}" for kind, count in self.mix.items())

    def closure_at(self, clock: float) -> Closure | None:
        """Return what takes this time, if blocked time, a break or a held slot does."""
        if any(block.hours.holds(clock) for block in self.blocked):
            return Closure.BLOCKED
        if any(pause.start <= clock < pause.start + pause.minutes for pause in self.breaks):
            return Closure.BREAK
        if any(time <= clock < time + (self.slot or 1) for time in self.held):
            return Closure.HELD_SLOT
        return None

    def is_open_at(self, clock: float) -> bool:
        return self.start <= clock < self.end and not self.closure_at(clock)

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

    @cached_property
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
        """What to call each line. Places, and patients without a name, are numbered within their type."""
        seen: Counter[str] = Counter()
        names = []
        for line in self.lines:
            seen[line.type] += 1
            kind = line.type or ("Free place" if line.slot and isinstance(line, Place) else "Patient")
            name = line.name if isinstance(line, Booking) else ""
            names.append(name or f"{kind} {seen[line.type]}")
        return names

    def needing_cover(self) -> "DatedSession":
        """Return the session as one that needs cover, whose patients stay and whose places are set aside."""
        return replace(self, status=Status.NEEDS_COVER, lines=self.bookings, set_aside=self.all_places)

    def moved(self, date: datetime.date, start: float) -> "DatedSession":
        """Return the session on another date or at another hour. Its times move along, but for told ones."""

        def later(clock: float) -> float:
            return max(clock + start - self.start, 0)

        def along(clock: float | None) -> float | None:
            return None if clock is None else later(clock)

        def moved_place(place: Place) -> Place:
            limits = place.overrides
            return replace(place, time=along(place.time)).with_overrides(
                not_before=along(limits.not_before), not_after=along(limits.not_after)
            )

        def moved_line(line: Line) -> Line:
            if isinstance(line, Place):
                return moved_place(line)
            return line if line.told else replace(line, time=along(line.time))

        extras = replace(
            self.extras,
            breaks=tuple(replace(pause, start=later(pause.start)) for pause in self.extras.breaks),
            held=tuple(map(later, self.extras.held)),
            last_booking=along(self.extras.last_booking),
        )
        return replace(
            self,
            date=date,
            start=start,
            end=self.end + start - self.start,
            lines=tuple(map(moved_line, self.lines)),
            set_aside=tuple(map(moved_place, self.set_aside)),
            extras=extras,
            blocked=self.blocked if date == self.date else (),
        )

    def timed(self, minutes: Iterable[float]) -> "DatedSession":
        """Return the session with its lines this long after its start."""
        lines = (
            replace(line, time=self.start + time) for line, time in zip(self.lines, minutes, strict=True)
        )
        return replace(self, lines=tuple(lines))

    def with_template(self, places: Iterable[Line]) -> "DatedSession":
        """Return the session as a template of just these places, each of which has a time."""
        return replace(self, mode=Mode.TEMPLATE, lines=tuple(places), set_aside=())

    def floating(self, lines: Iterable[Line]) -> "DatedSession":
        """Return the session as a floating one with just these lines."""
        return replace(self, mode=Mode.FLOATING, lines=tuple(lines), set_aside=())

    def emptied(self) -> "DatedSession":
        """Return a new session with the same hours and places, without the people, who cannot come twice."""
        return replace(
            self._with_every_place_free(),
            id=new_id(),
            pattern_id="",
            pattern_date=None,
            despite_closure=False,
            morning_lines=None,
            blocked=(),
            status=Status.OPEN,
            imported=False,
            cancelled_in_system=False,
            covering_for="",
        )

    def _with_every_place_free(self) -> "DatedSession":
        if self.mode is Mode.TEMPLATE:
            return self.with_template(self.template)
        places = [line.as_place() if isinstance(line, Booking) else line for line in self.lines]
        if self.mode is Mode.OPEN_BOOK:
            return replace(self, lines=tuple(places))
        if not self.bookings:
            return self.floating((*places, *self.set_aside))
        current = (
            replace(self.current, kind=RuleKind.BY_TYPE)
            if self.current.kind == RuleKind.AS_BOOKED
            else self.current
        )
        without_limits = (
            place.untimed().with_overrides(not_before=None, not_after=None)
            for place in (*places, *self.set_aside)
        )
        return replace(self.floating(without_limits), current=current)


class Placed(NamedTuple):
    """A booking, with the session that holds it."""

    booking: Booking
    session: DatedSession

    @property
    def date(self) -> datetime.date:
        return self.session.date

    @property
    def clinician(self) -> str:
        return self.session.clinician


def in_time_order(sessions: Iterable[DatedSession]) -> list[DatedSession]:
    return sorted(sessions, key=lambda session: (session.date, session.start, session.clinician))
