"""What the user tells the Waiting list tab: each list, its target, and the long run's cycle of sessions."""

import datetime
from dataclasses import dataclass, field, replace
from enum import StrEnum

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
    """What an older file asked its capacity planner for. It is kept until the user has taken it into Draft.

    The target for the list was `mean_days`, or with `by` "share" that `share` is seen within `within_days`.
    With `by` "costs" it was the least weekly cost at the three prices.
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
    """What was typed of one visit type's list.

    `waiting` have no appointment yet, and are not listed by name. They were counted on `counted_on`. Any
    `requests` a week were typed on `requests_typed_on`, and stand in place of those that are learned. A share
    `leaving` of the list goes unseen each week, and a share `urgent` of the requests go first.
    """

    type: str
    waiting: int = 0
    requests: float | None = None
    leaving: float = 0.0
    urgent: float = 0.0
    counted_on: datetime.date | None = None
    requests_typed_on: datetime.date | None = None

    def __post_init__(self) -> None:
        check_number("The share who leave the list in a week, in percent,", 100 * self.leaving, 0, 50)
        check_number("The share of urgent requests, in percent,", 100 * self.urgent, 0, 90)
        check_count("The number waiting", self.waiting, 0, 1_000_000)
        check_number("The number of requests a week", self.requests or 0, 0, 100_000)
        check_date(self.counted_on)
        check_date(self.requests_typed_on)


@dataclass(frozen=True)
class FollowUp:
    """A visit of the type `after` brings so many `visits` of this `type`, due so many `weeks` later."""

    after: str
    type: str
    visits: float = 0.5
    weeks: int = 12

    def __post_init__(self) -> None:
        check_number("The number of follow-ups", self.visits, 0, 100)
        check_count("The number of weeks until a follow-up is due", self.weeks, 0, 156)


class Aim(StrEnum):
    """What a target for the list measures."""

    NONE = "none"
    SHARE_OF_THE_LIST = "recent"  # that has waited for less than the limit
    SHARE_OF_REQUESTS = "share"  # that are seen within the limit
    AVERAGE_WAIT = "mean"  # of new requests
    SIZE = "list"


@dataclass(frozen=True)
class ListTarget:
    """What each visit type's list is to reach by `date`, if anything.

    `days` are the limit of a wait. The list is described by that limit even when there is no target.
    """

    by: Aim = Aim.NONE
    share: float = 0.92
    days: float = 126.0
    size: int = 100
    date: datetime.date | None = None

    def __post_init__(self) -> None:
        check_choice("The kind of target", self.by, tuple(Aim))
        object.__setattr__(self, "by", Aim(self.by))
        _check_share(self.share, self.days)
        check_count("The target for the list", self.size, 0, 1_000_000)
        check_date(self.date)

    @property
    def is_set(self) -> bool:
        return self.by is not Aim.NONE


def _check_share(share: float, days: float) -> None:
    check_number("The share to be seen in time, in percent,", 100 * share, 1, 99.9)
    check_number("The time to be seen within", days, 0.1, 1000, "days")


@dataclass(frozen=True)
class WaitingListInputs:
    """`booking` is a rule's kind or "optimal". Only an older file has `openings` and a `goal`.

    `weeks`, `sessions` and `requests_per_week` are the long run's own, if it does not follow the roster.
    The forecast goes by the `backlogs`, the `follow_ups` and the `target`.
    """

    type: str = ""
    requests_per_week: float = 40.0
    weeks: int = 1
    sessions: tuple[CycleSession, ...] = tuple(CycleSession(day, 480, 720, 15) for day in (0, 2, 4))
    booking: str = RuleKind.MEAN_SPACED
    target_days: float = 7.0
    openings: tuple[CycleSession, ...] = ()
    goal: CapacityGoal | None = None
    follows_roster: bool = True
    backlogs: tuple[Backlog, ...] = ()
    target: ListTarget = field(default_factory=ListTarget)
    follow_ups: tuple[FollowUp, ...] = ()

    def __post_init__(self) -> None:
        check_number("The number of requests a week", self.requests_per_week, 0, 100_000)
        check_count("The number of weeks in the cycle", self.weeks, 1, MOST_WEEKS)
        check_choice("The way of booking", self.booking, (*RULES, "optimal"))
        check_number("The target wait", self.target_days, 0, 1000, "days")
        check_count("The number of sessions in the cycle", len(self.sessions), 0, 500)
        check_count("The number of possible sessions", len(self.openings), 0, MOST_OPENINGS)
        if any(session.week >= self.weeks for session in self.sessions):
            raise InputError("A session is in a week past the cycle's end. Move it or lengthen the cycle.")

    def backlog_of(self, kind: str) -> Backlog:
        return next((backlog for backlog in self.backlogs if backlog.type == kind), Backlog(kind))

    def with_backlog(self, backlog: Backlog) -> "WaitingListInputs":
        backlogs = {each.type: each for each in (*self.backlogs, backlog)}
        return replace(self, backlogs=tuple(backlogs.values()))
