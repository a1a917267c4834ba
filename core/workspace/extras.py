"""What shapes a session besides its hours and its list: breaks, walk-ins, and the clinic's way of booking."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from core.clinic import Break, Conditions
from core.clock import LATEST_CLOCK
from core.errors import check_number, check_rate
from core.habits import Habits, Hurry, WorkUpStaff
from core.session.rules import Rule, RuleKind


@dataclass(frozen=True)
class Arrivals:
    """Walk-ins or emergencies. A blank `type` means the first visit type.

    With `priority` they go before everyone who is booked. Otherwise they go after them all, unless there is
    a `defer`: they then queue as if booked so many minutes after they came, count in the average wait, and
    stop coming `stops` minutes before the end.
    """

    per_hour: float = 0.0
    type: str = ""
    priority: bool = False
    defer: float | None = None
    stops: float = 0.0

    def __post_init__(self) -> None:
        check_number("The number an hour", self.per_hour, 0, 30)
        check_number("A walk-in's turn in the queue", self.defer or 0, -600, 600, "minutes")
        check_number("The time before the end at which walk-ins stop", self.stops, 0, 1440, "minutes")


@dataclass(frozen=True)
class Overbooked:
    """The patients who are booked on top of others in a session, on average, and their visit type."""

    a_session: float = 0.0
    type: str = ""

    def __post_init__(self) -> None:
        check_number("The number of patients booked on top of others", self.a_session, 0, 50)


@dataclass(frozen=True)
class Extras:
    """What else shapes a session: breaks, held slots, walk-ins and so on. Times are on the clock.

    A held slot is used with chance `held_use` for a visit of `held_type`. It is offered to callers from
    `held_opens` hours before the session starts.

    So many `clinicians` work from its one list. The `team` names any of them besides the session's own, who
    then keep their own pace and leave. If it `is_a_named_list`, such as “Chest clinic”, the session's own
    clinician is only that name, and no member.

    If the clinic has resolved that it `starts_on_time`, only the `unavoidable_delay` is left of its
    `late_start`, which is kept to compare with. Unless it `has_work_ups`, its patients skip any that their
    visit types have. `core/habits.py` explains the five fields before that one.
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
    team: tuple[str, ...] = ()
    is_a_named_list: bool = False
    overbooked: Overbooked = Overbooked()
    starts_on_time: bool = False
    unavoidable_delay: float = 0.0
    late_start_sd: float = 0.0
    turnaround_sd: float = 0.0
    hurry: Hurry = field(default_factory=Hurry)
    in_arrival_order: bool = False
    work_up: WorkUpStaff = field(default_factory=WorkUpStaff)
    has_work_ups: bool = True

    def __post_init__(self) -> None:
        check_rate("The chance that a held slot is used", self.held_use)
        check_number("The time before a held slot opens", self.held_opens, 0, 24 * 366, "hours")
        for clock in (*self.held, self.last_booking or 0):
            check_number("A time, in minutes after midnight,", clock, 0, LATEST_CLOCK)
        check_number("The late start", self.late_start, 0, 240, "minutes")
        check_number("The unavoidable delay", self.unavoidable_delay, 0, 240, "minutes")
        self.conditions(0, math.inf, 0)
        Habits(late_start_sd=self.late_start_sd, turnaround_sd=self.turnaround_sd)

    @property
    def starts_late_by(self) -> float:
        """The late start to plan with, in minutes."""
        return min(self.unavoidable_delay, self.late_start) if self.starts_on_time else self.late_start

    def beyond_the_places(self, minutes: float) -> float:
        """Return how many extra patients a session of this length gets, on average."""
        return (self.walk_ins.per_hour + self.emergencies.per_hour) * minutes / 60 + self.overbooked.a_session

    def habits(self, paces: tuple[float, ...], types_have_work_ups: bool) -> Habits:
        """Return the simulator's habits, given what depends on the session's clinicians and visit types."""
        return Habits(
            paces=paces,
            late_start_sd=self.late_start_sd if self.late_start and not self.starts_on_time else 0.0,
            turnaround_sd=self.turnaround_sd if self.turnaround else 0.0,
            hurry=self.hurry if self.hurry.for_each else None,
            in_arrival_order=self.in_arrival_order,
            work_up=self.work_up if types_have_work_ups and self.has_work_ups else None,
        )

    @property
    def latest_time(self) -> float:
        return math.inf if self.last_booking is None else self.last_booking

    def conditions(self, start: float, end: float, slot: float) -> Conditions:
        """The solver's `Conditions` for a session of these hours, with times counted from its start.

        Held slots and walk-ins are left out, because they need the visit types, and so is blocked time.
        `solver_inputs.solver_session` adds them.
        """
        limits = [] if self.last_booking is None else [self.last_booking - start]
        if not self.books_past_end:  # on a grid, a hair before the end is the slot before it
            limits.append(max(end - start - (1e-3 if slot else 1), 0))
        return Conditions(
            breaks=tuple(
                Break(pause.start - start, pause.minutes) for pause in self.breaks_within(start, end)
            ),
            late_start=self.starts_late_by,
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

    kind: RuleKind = RuleKind.BY_TYPE
    every: float = 15.0
    block: int = 2

    def __post_init__(self) -> None:
        self.rule(())

    def rule(self, slots: Iterable[float]) -> Rule:
        return Rule(
            self.kind,
            self.every,
            self.block,
            tuple(slots) if self.kind in (RuleKind.BY_TYPE, RuleKind.AS_BOOKED) else (),
        )
