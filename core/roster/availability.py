"""What a draft may choose from, and the rules that it keeps."""

import datetime
from dataclasses import dataclass
from enum import StrEnum

from core.clock import DAY_NAMES, check_date, check_hours
from core.errors import check_choice, check_count, check_limit, check_number
from core.roster.absence import MIDDAY

HALF_DAYS = 14  # of a week: Monday morning, Monday afternoon, and so on
MOST_DRAFTED_WEEKS = 53


class Preference(StrEnum):
    """Whether a clinician would like to work at some hours."""

    ANY = ""
    PREFERRED = "preferred"
    UNWANTED = "unwanted"


class DraftAim(StrEnum):
    """What a draft is to meet: days to an appointment, a waiting-list target, or exact places."""

    ACCESS = "access"
    THE_LIST = "list"
    PLACES = "places"


@dataclass(frozen=True)
class Availability:
    """Weekly hours that a clinician could work. If there are types in `only`, they see no others then."""

    clinician: str
    day: int
    start: float
    end: float
    wish: Preference = Preference.ANY
    only: tuple[str, ...] = ()
    site: str = ""

    def __post_init__(self) -> None:
        check_count("The day of the week", self.day, 0, 6)
        check_hours(self.start, self.end)
        check_choice("The wish", self.wish, tuple(Preference))


@dataclass(frozen=True)
class DraftInputs:
    """With no `weeks`, the draft is a weekly pattern. `cover` is the least number of sessions each half day.

    `by` is what it is to meet. For each type's target for `ACCESS`, or the target for `THE_LIST`, the present
    sessions stay and the availability is what may be added; `hours` asks for that many a week. With `PLACES`
    the demand is exact, the sessions are chosen from the availability, and `keep_close` alters few of them.

    `rest` is the least hours between two days' work, and `travel` the minutes between two sites.
    """

    availability: tuple[Availability, ...] = ()
    rooms: int | None = None
    hour_cost: float = 180.0
    cover: tuple[int, ...] = (0,) * HALF_DAYS
    first: datetime.date | None = None
    weeks: int | None = None
    keep_close: bool = False
    by: DraftAim = DraftAim.ACCESS
    hours: float | None = None
    rest: float = 11.0
    travel: float = 30.0

    def __post_init__(self) -> None:
        check_choice("What a draft is to meet", self.by, tuple(DraftAim))
        check_number("The number of hours a week", 1 if self.hours is None else self.hours, 1, 10_000)
        check_number("The rest between two days", self.rest, 0, 24, "hours")
        check_number("The time to travel between sites", self.travel, 0, 720, "minutes")
        check_limit(
            "A draft", len(self.availability), 1000, "possible sessions a week", "Draft each team apart."
        )
        check_count("The number of rooms", 1 if self.rooms is None else self.rooms, 1, 200)
        check_number("The cost of an open hour", self.hour_cost, 0, 1e7)
        check_count("The number of weeks", 1 if self.weeks is None else self.weeks, 1, MOST_DRAFTED_WEEKS)
        check_date(self.first)
        check_count("The number of half days in a week", len(self.cover), HALF_DAYS, HALF_DAYS)
        for least in self.cover:
            check_count("The least cover", least, 0, 200)


def half_day_name(half: int) -> str:
    return f"{DAY_NAMES[half // 2]} {('morning', 'afternoon')[half % 2]}"


def covers(start: float, end: float, afternoon: bool) -> bool:
    """Whether a session has over an hour, or most of itself, on that side of midday."""
    minutes = end - max(start, MIDDAY) if afternoon else min(end, MIDDAY) - start
    return minutes > min(60, (end - start) / 2)
