"""The inputs of the Roster, Live, Interval, Waiting list and History tabs.

A blank `type` means the first visit type.
"""

import datetime
from dataclasses import dataclass, field
from functools import cached_property

from core.clinic import MOST_CLINICIANS, MOST_PATIENTS
from core.clock import DAY
from core.errors import InputError, check_choice, check_count, check_number
from core.interval.clinic import MOST_BATCH
from core.session.rules import RULES
from core.workspace.people import Crowding, OwnFigures
from core.workspace.sessions import LATEST_CLOCK, Booking, ClinicSession, check_hours

MOST_WEEKS = 8
MOST_OPENINGS = 21


@dataclass(frozen=True)
class Demand:
    type: str
    patients: int

    def __post_init__(self) -> None:
        check_count("The number of patients in a week", self.patients, 0, 20_000)


@dataclass(frozen=True)
class RosterInputs:
    """`week` is any date in the week, or None for the coming one. `unplaced` patients did not fit."""

    week: datetime.date | None = None
    demand: tuple[Demand, ...] = ()
    most_load: float = 1.0
    unplaced: tuple[Booking, ...] = ()

    def __post_init__(self) -> None:
        check_number("The fullest a session may be, in percent,", 100 * self.most_load, 10, 200)
        if self.week is not None:
            check_number("The year", self.week.year, 1900, 2999)


@dataclass(frozen=True)
class Visit:
    """One patient's day, on the clock. `asked` is the time that they were last told to come."""

    asked: float
    arrived: float | None = None
    started: float | None = None
    finished: float | None = None
    missed: bool = False

    def __post_init__(self) -> None:
        for clock in (self.asked, self.arrived, self.started, self.finished):
            check_number("A time, in minutes after midnight,", clock or 0, 0, LATEST_CLOCK)
        if self.finished is not None and (self.started is None or self.finished < self.started):
            raise InputError("A visit cannot finish before it starts. Check the time.")
        if self.started is not None and (self.arrived is None or self.started < self.arrived):
            raise InputError("A visit cannot start before the patient arrives. Check the time.")
        if self.missed and self.arrived is not None:
            raise InputError("A patient who has arrived cannot be a no-show. Clear their marks first.")


@dataclass(frozen=True)
class Day:
    """A session being run: a copy of it as planned, and a visit for each of its bookings."""

    date: datetime.date
    session: ClinicSession
    visits: tuple[Visit, ...]

    def __post_init__(self) -> None:
        bookings = self.session.bookings
        if not bookings or len(self.visits) != len(bookings) or any(each.time is None for each in bookings):
            raise InputError("A day needs a booked time and a record for each of its patients.")

    @property
    def over(self) -> bool:
        return all(visit.missed or visit.finished is not None for visit in self.visits)


@dataclass(frozen=True)
class LiveInputs:
    """`clock` is a time set by hand, or None for the real one."""

    type: str = ""
    patients: int = 12
    notice: float = 30.0
    clock: float | None = None
    day: Day | None = None

    def __post_init__(self) -> None:
        check_count("The number of patients", self.patients, 1, MOST_PATIENTS)
        check_number("The notice period", self.notice, 0, DAY, "minutes")
        check_number("The time, in minutes after midnight,", self.clock or 0, 0, LATEST_CLOCK)


@dataclass(frozen=True)
class IntervalInputs:
    type: str = ""
    goal: str = "target"
    revenue: float = 60.0
    hourly_cost: float = 20.0
    target_share: float = 0.9
    target_wait: float = 20.0
    every: float = 15.0
    doctors: int = 1
    batch: int = 1
    real_lengths: bool = True
    session_patients: int = 16

    def __post_init__(self) -> None:
        check_choice("The goal", self.goal, ("target", "profit", "given"))
        check_number("The revenue of a visit", self.revenue, 0, 1e7)
        check_number("The cost of a patient's hour", self.hourly_cost, 0, 1e7)
        check_number("The share of patients, in percent,", 100 * self.target_share, 1, 99.9)
        check_number("The target wait", self.target_wait, 0, DAY, "minutes")
        check_number("The interval", self.every, 0.1, DAY, "minutes")
        check_count("The number of doctors", self.doctors, 1, MOST_CLINICIANS)
        check_count("The number of patients a slot", self.batch, 1, MOST_BATCH)
        check_count("The number of patients in a session", self.session_patients, 1, MOST_PATIENTS)


@dataclass(frozen=True)
class CycleSession:
    """A session in a repeating cycle, which takes up to `places` people off the list. Weeks count from 0."""

    day: int
    start: float
    end: float
    places: int = 0
    week: int = 0

    def __post_init__(self) -> None:
        check_hours(self.day, self.start, self.end)
        check_count("The number of places", self.places, 0, MOST_PATIENTS)
        check_count("The week of the cycle", self.week + 1, 1, MOST_WEEKS)

    @property
    def length(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class CapacityGoal:
    """The fewest open hours that meet the two targets, or the least weekly cost at the three prices."""

    by: str = "targets"
    mean_days: float = 5.0
    overtime_chance: float = 0.25
    open_hour_cost: float = 150.0
    overtime_hour_cost: float = 300.0
    list_day_cost: float = 2.0

    def __post_init__(self) -> None:
        check_choice("The planner's goal", self.by, ("targets", "costs"))
        check_number("The target for days to an appointment", self.mean_days, 0.1, 1000)
        check_number("The chance of overtime, in percent,", 100 * self.overtime_chance, 0.1, 100)
        for cost in (self.open_hour_cost, self.overtime_hour_cost, self.list_day_cost):
            check_number("A cost", cost, 0, 1e7)


@dataclass(frozen=True)
class WaitingListInputs:
    """`booking` is a rule's kind or "optimal". `openings` are the weekly hours that could be opened."""

    type: str = ""
    requests_per_week: float = 40.0
    weeks: int = 1
    sessions: tuple[CycleSession, ...] = tuple(CycleSession(day, 480, 720, 15) for day in (0, 2, 4))
    booking: str = "mean_spaced"
    target_days: float = 7.0
    openings: tuple[CycleSession, ...] = tuple(CycleSession(day, 480, 750) for day in range(5))
    goal: CapacityGoal = CapacityGoal()

    def __post_init__(self) -> None:
        check_number("The number of requests a week", self.requests_per_week, 0, 100_000)
        check_count("The number of weeks in the cycle", self.weeks, 1, MOST_WEEKS)
        check_choice("The way of booking", self.booking, (*RULES, "optimal"))
        check_number("The target wait", self.target_days, 0, 1000, "days")
        check_count("The number of sessions in the cycle", len(self.sessions), 0, 500)
        check_count("The number of possible sessions", len(self.openings), 0, MOST_OPENINGS)
        if any(session.week >= self.weeks for session in self.sessions):
            raise InputError("A session is in a week past the cycle's end. Move it or lengthen the cycle.")


@dataclass(frozen=True)
class HistoryInputs:
    """What was learned beyond the visit types, which uses of it are on, and whether patients' is saved."""

    use_own_length: bool = True
    use_own_no_show: bool = True
    use_clinician_pace: bool = True
    use_session_size: bool = True
    crowding: Crowding = field(default_factory=Crowding)
    save_patients: bool = False
    patients: tuple[OwnFigures, ...] = field(default=(), repr=False)

    @cached_property
    def by_id(self) -> dict[str, OwnFigures]:
        return {each.patient_id.casefold(): each for each in self.patients}
