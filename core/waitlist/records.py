"""What a file keeps of the waiting list's past.

All of it is counts and dates, and none of it names anybody.
"""

import datetime
from dataclasses import dataclass, replace
from enum import StrEnum, auto

from core.clock import check_date
from core.errors import InputError, check_count, check_number

TENTHS = 10
MOST_WEEKS_EARLY = 4
_MOST_PEOPLE = 10_000_000


class Exit(StrEnum):
    """How someone came off the list."""

    SEEN = auto()
    MISSED = auto()  # and did not book again
    REMOVED = auto()


@dataclass(frozen=True, slots=True)
class Departure:
    """So many people who began to wait in the week of `since`, and came off the list in the week of `left`.

    Both dates are Mondays. Those who `were_due` are follow-ups, whose wait began when they fell due.
    """

    type: str
    since: datetime.date
    left: datetime.date
    count: int
    exit: Exit = Exit.SEEN
    were_due: bool = False
    were_urgent: bool = False

    def __post_init__(self) -> None:
        check_count("The number who left the list", self.count, 1, _MOST_PEOPLE)


@dataclass(frozen=True, slots=True)
class OpenVisit:
    """An appointment whose date had passed when it was imported, but which the export still had as booked."""

    type: str
    date: datetime.date
    since: datetime.date
    was_due: bool = False


@dataclass(frozen=True, slots=True)
class PastWeek:
    """The number waiting in a week that is over. If the records cover it, also who joined and was seen."""

    type: str
    monday: datetime.date
    waiting: int
    requests: int | None = None
    seen: int | None = None

    def __post_init__(self) -> None:
        for count in (self.waiting, self.requests or 0, self.seen or 0):
            check_count("A count of the waiting list", count, 0, _MOST_PEOPLE)


@dataclass(frozen=True)
class ListLessons:
    """What the records have taught of one visit type's list. None is not known.

    `requests` a week and `visits` a week are as they stood on `learned_on`. Requests rise by a share `growth`
    of that each week. `seasons` are the shares by which they follow the cosine and the sine of the time of
    year. `turns`, `filled`, `weeks_early`, `lapsing` and `drift` are as in the forecast's `Queue`.
    """

    type: str
    listed_on: datetime.date | None = None  # the date on which its imported list stood
    learned_on: datetime.date | None = None
    requests: float | None = None
    visits: float | None = None
    growth: float = 0.0
    seasons: tuple[float, ...] = ()
    drift: float = 0.0
    turns: tuple[float, ...] = ()
    filled: float | None = None
    weeks_early: int = 0
    lapsing: float = 0.0
    unlisted: int = 0  # who must be waiting without an appointment, by how long those with one have waited

    def __post_init__(self) -> None:
        check_date(self.listed_on)
        check_date(self.learned_on)
        check_count("The number waiting", self.unlisted, 0, 1_000_000)
        for weekly in (self.requests, self.visits):
            check_number("The number of requests or visits a week", weekly or 0, 0, 100_000)
        for share in (self.growth, *self.seasons):
            check_number("A change in the requests", share, -1, 1)
        for share in (self.drift, self.lapsing, *self.turns):
            check_number("A share of the waiting list", share, 0, 1)
        check_number("The share of places that are filled", self.filled or 0, 0, 2)
        check_count("The weeks by which a follow-up may be early", self.weeks_early, 0, MOST_WEEKS_EARLY)
        if len(self.seasons) not in (0, 2) or len(self.turns) not in (0, TENTHS):
            raise InputError("A list has two figures for its seasons and ten for its turns, or none.")


@dataclass(frozen=True)
class ExpectedList:
    """A forecast of one visit type's list that is remembered: by week, from the week of `made_on`."""

    type: str
    made_on: datetime.date
    waiting: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]

    def __post_init__(self) -> None:
        check_date(self.made_on)
        if not 0 < len(self.waiting) == len(self.low) == len(self.high):
            raise InputError("A remembered forecast needs a band for each of its weeks.")
        for count in (*self.waiting, *self.low, *self.high):
            check_number("A remembered number waiting", count, 0, 1e12)


@dataclass(frozen=True)
class ListRecords:
    """The waiting list's past, as imports have shown it.

    The `departures` of those who had appointments are complete from `covers_from` until the day before
    `covers_until`. `booked_on` is the date on which the last export of appointments stood.
    """

    departures: tuple[Departure, ...] = ()
    covers_from: datetime.date | None = None
    covers_until: datetime.date | None = None
    booked_on: datetime.date | None = None
    open_visits: tuple[OpenVisit, ...] = ()
    past: tuple[PastWeek, ...] = ()
    lessons: tuple[ListLessons, ...] = ()
    expected: tuple[ExpectedList, ...] = ()

    def __post_init__(self) -> None:
        for date in (self.covers_from, self.covers_until, self.booked_on):
            check_date(date)

    @property
    def has_a_list(self) -> bool:
        """Whether a waiting list has been imported."""
        return any(lessons.listed_on for lessons in self.lessons)

    def lessons_of(self, kind: str) -> ListLessons:
        return next((lessons for lessons in self.lessons if lessons.type == kind), ListLessons(kind))

    def with_lessons(self, *changed: ListLessons) -> "ListRecords":
        lessons = {each.type: each for each in (*self.lessons, *changed)}
        return replace(self, lessons=tuple(lessons.values()))

    def with_past(self, *changed: PastWeek) -> "ListRecords":
        weeks = {(week.type, week.monday): week for week in (*self.past, *changed)}
        return replace(self, past=tuple(weeks[key] for key in sorted(weeks)))
