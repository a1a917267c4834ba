"""What the user asks of a draft, and the rules of the whole clinic that it keeps."""

import datetime
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from core.clock import DAY_NAMES, check_date
from core.errors import InputError, check_choice, check_count, check_limit, check_number
from core.roster.availability import Availability

HALF_DAYS = 14  # of a week: Monday morning, Monday afternoon, and so on
MOST_DRAFTED_WEEKS = 53
MOST_AVAILABILITY = 10_000


class DraftAim(StrEnum):
    """The one thing that a draft is asked to do."""

    GAPS = "gaps"  # cover what needs cover
    TARGET = "target"  # change the roster as little as it can, so that the waiting list meets its targets
    SCRATCH = "scratch"  # choose every session afresh


@dataclass(frozen=True)
class SiteCover:
    """The least sessions a week at one site."""

    site: str
    least: int = 1

    def __post_init__(self) -> None:
        if not self.site.strip():
            raise InputError("Least cover needs the name of a site.")
        check_count("The least sessions a week at a site", self.least, 0, 500)


@dataclass(frozen=True)
class Refusal:
    """A proposed change that the user has refused, named by the session's clinician and start.

    Without a `date` it was a change to every week. At first the change is only left out. Once the user has
    drafted again it `is_final`, and the draft looks for another way.
    """

    clinician: str
    day: int
    start: float
    date: datetime.date | None = None
    is_final: bool = False


@dataclass(frozen=True)
class DraftInputs:
    """What a draft is to do, when, and within which rules.

    `by` is None until the user has chosen. With no `weeks`, a draft is a weekly pattern if it can be.
    `hours` asks for that many a week. `cycle_start` is a date in week 1 of the availability's cycles.

    `cover` is the least number of sessions in each half day. `rest` is the least hours between two days'
    work, and `travel` the minutes between two sites.

    A draft from scratch may take the demand as `exact_places`, at an `hour_cost`, and `keep_close` to the
    roster. With `uses_present_hours`, the pattern's hours count as available too. Gaps go to those who have
    offered the hours, and with `asks_anyone` also to those who have offered none at all. They are filled
    until `last`, if that is given.

    Sessions that name no site are at the `usual_site`. If that is None, it is guessed.
    """

    availability: tuple[Availability, ...] = ()
    rooms: int | None = None
    hour_cost: float = 180.0
    cover: tuple[int, ...] = (0,) * HALF_DAYS
    first: datetime.date | None = None
    weeks: int | None = None
    keep_close: bool = False
    by: DraftAim | None = None
    hours: float | None = None
    rest: float = 11.0
    travel: float = 30.0
    site_cover: tuple[SiteCover, ...] = ()
    cycle_start: datetime.date | None = None
    exact_places: bool = False
    uses_present_hours: bool = True
    asks_anyone: bool = False
    refused: tuple[Refusal, ...] = ()
    last: datetime.date | None = None
    usual_site: str | None = None

    def __post_init__(self) -> None:
        check_choice("What a draft is to do", self.by or DraftAim.GAPS, tuple(DraftAim))
        check_number("The number of hours a week", 1 if self.hours is None else self.hours, 1, 10_000)
        check_number("The rest between two days", self.rest, 0, 24, "hours")
        check_number("The time to travel between sites", self.travel, 0, 720, "minutes")
        check_limit(
            "A draft", len(self.availability), MOST_AVAILABILITY, "rows of availability", "Remove past ones."
        )
        check_count("The number of rooms", 1 if self.rooms is None else self.rooms, 1, 200)
        check_number("The cost of an open hour", self.hour_cost, 0, 1e7)
        check_count("The number of weeks", 1 if self.weeks is None else self.weeks, 1, MOST_DRAFTED_WEEKS)
        check_date(self.first)
        check_date(self.last)
        check_date(self.cycle_start)
        check_count("The number of half days in a week", len(self.cover), HALF_DAYS, HALF_DAYS)
        for least in self.cover:
            check_count("The least cover", least, 0, 200)

    @cached_property
    def duties(self) -> tuple[Availability, ...]:
        return tuple(dict.fromkeys(row for row in self.availability if row.duty))

    @property
    def is_exact(self) -> bool:
        """Whether the demand is a number of places to draft, rather than of requests."""
        return self.by == DraftAim.SCRATCH and self.exact_places


def half_day_name(half: int) -> str:
    return f"{DAY_NAMES[half // 2]} {('morning', 'afternoon')[half % 2]}"
