"""A cycle of sessions, the demand on it, and what the planner aims for."""

import datetime
from dataclasses import dataclass, field

from core.clinic import MOST_PATIENTS
from core.clock import check_date, check_hours
from core.errors import InputError, check_choice, check_count, check_number
from core.session.rules import RULES, RuleKind

MOST_WEEKS = 8

MOST_OPENINGS = 21


@dataclass(frozen=True)
class CycleSession:
    """A session in a repeating cycle, which takes up to `places` people off the list. Weeks count from 0."""

    day: int
    start: float
    end: float
    places: int = 0
    week: int = 0

    def __post_init__(self) -> None:
        check_count("The day of the week", self.day, 0, 6)
        check_hours(self.start, self.end)
        check_count("The number of places", self.places, 0, MOST_PATIENTS)
        check_count("The week of the cycle", self.week + 1, 1, MOST_WEEKS)

    @property
    def length(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class CapacityGoal:
    """The fewest open hours that meet the two targets, or the least weekly cost at the three prices.

    The target for the list is `mean_days`, or with `by` "share" that `share` is seen within `within_days`.
    """

    by: str = "targets"
    mean_days: float = 5.0
    overtime_chance: float = 0.25
    open_hour_cost: float = 150.0
    overtime_hour_cost: float = 300.0
    list_day_cost: float = 2.0
    share: float = 0.92
    within_days: float = 14.0

    def __post_init__(self) -> None:
        check_choice("The planner's goal", self.by, ("targets", "share", "costs"))
        _check_share(self.share, self.within_days)
        check_number("The target for days to an appointment", self.mean_days, 0.1, 1000)
        check_number("The chance of overtime, in percent,", 100 * self.overtime_chance, 0.1, 100)
        for cost in (self.open_hour_cost, self.overtime_hour_cost, self.list_day_cost):
            check_number("A cost", cost, 0, 1e7)


@dataclass(frozen=True)
class Backlog:
    """Of one visit type: those who have no appointment yet, and its requests a week if they are its own.

    A share `leaving` of the list goes unseen each week, and a share `urgent` of the requests go first.
    Each visit brings `follow_ups` requests for the type `followed_by`, after `follow_up_weeks`.
    """

    type: str
    waiting: int = 0
    requests: float | None = None
    leaving: float = 0.0
    urgent: float = 0.0
    follow_ups: float = 0.0
    followed_by: str = ""
    follow_up_weeks: int = 0

    def __post_init__(self) -> None:
        check_number("The share who leave the list in a week, in percent,", 100 * self.leaving, 0, 50)
        check_number("The share of urgent requests, in percent,", 100 * self.urgent, 0, 90)
        check_number("The number of follow-ups", self.follow_ups, 0, 100)
        check_count("The number of weeks until a follow-up is asked for", self.follow_up_weeks, 0, 156)
        check_count("The number waiting", self.waiting, 0, 1_000_000)
        check_number("The number of requests a week", self.requests or 0, 0, 100_000)


@dataclass(frozen=True)
class ListTarget:
    """What to reach by `date`.

    That is a "share" of new requests seen within `days`, or their "mean" wait; a `share` of the list that is
    more "recent" than `days`; or a "list" of `size`.
    """

    by: str = "share"
    share: float = 0.92
    days: float = 28.0
    size: int = 100
    date: datetime.date | None = None

    def __post_init__(self) -> None:
        check_choice("The kind of target", self.by, ("share", "mean", "recent", "list"))
        _check_share(self.share, self.days)
        check_count("The target for the list", self.size, 0, 1_000_000)
        check_date(self.date)


def _check_share(share: float, days: float) -> None:
    check_number("The share to be seen in time, in percent,", 100 * share, 1, 99.9)
    check_number("The time to be seen within", days, 0.1, 1000, "days")


@dataclass(frozen=True)
class WaitingListInputs:
    """`booking` is a rule's kind or "optimal". `openings` are the weekly hours that could be opened.

    `weeks` and `sessions` are a cycle of its own, for when it does not follow the roster.
    """

    type: str = ""
    requests_per_week: float = 40.0
    weeks: int = 1
    sessions: tuple[CycleSession, ...] = tuple(CycleSession(day, 480, 720, 15) for day in (0, 2, 4))
    booking: str = RuleKind.MEAN_SPACED
    target_days: float = 7.0
    openings: tuple[CycleSession, ...] = tuple(CycleSession(day, 480, 750) for day in range(5))
    goal: CapacityGoal = field(default_factory=CapacityGoal)
    follows_roster: bool = True
    backlogs: tuple[Backlog, ...] = ()
    target: ListTarget = field(default_factory=ListTarget)

    def __post_init__(self) -> None:
        check_number("The number of requests a week", self.requests_per_week, 0, 100_000)
        check_count("The number of weeks in the cycle", self.weeks, 1, MOST_WEEKS)
        check_choice("The way of booking", self.booking, (*RULES, "optimal"))
        check_number("The target wait", self.target_days, 0, 1000, "days")
        check_count("The number of sessions in the cycle", len(self.sessions), 0, 500)
        check_count("The number of possible sessions", len(self.openings), 0, MOST_OPENINGS)
        if any(session.week >= self.weeks for session in self.sessions):
            raise InputError("A session is in a week past the cycle's end. Move it or lengthen the cycle.")
