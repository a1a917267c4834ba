"""On which dates a session repeats."""

import datetime
from dataclasses import dataclass

from core.clock import DAY_NAMES, ONE_WEEK, check_date
from core.errors import InputError, check_count

LONGEST_CYCLE = 8  # weeks
LAST = -1


@dataclass(frozen=True)
class Repeat:
    """Every so many `weeks`; or, if `nth` is set, on that weekday of each month: 1 to 5, or `LAST`."""

    weeks: int = 1
    nth: int | None = None
    first: datetime.date | None = None
    last: datetime.date | None = None

    def __post_init__(self) -> None:
        check_count("The number of weeks between sessions", self.weeks, 1, LONGEST_CYCLE)
        if self.nth not in (None, LAST, 1, 2, 3, 4, 5):
            raise InputError(
                f"A month has a first to a fifth and a last of each weekday, not number {self.nth}."
            )
        check_date(self.first)
        check_date(self.last)
        if self.first and self.last and self.last < self.first:
            raise InputError("A session cannot stop repeating before it starts. Change either date.")

    def falls_on(self, date: datetime.date, anchor: datetime.date) -> bool:
        """`anchor` is any one date of the series. It gives the weekday, and which weeks are meant."""
        if date.weekday() != anchor.weekday() or not (self.first or date) <= date <= (self.last or date):
            return False
        if self.nth is None:
            return (date - anchor).days % (7 * self.weeks) == 0
        return self.nth in places_in_month(date)

    @property
    def times_a_week(self) -> float:
        return 1 / self.weeks if self.nth is None else (4 if self.nth == 5 else 12) / 52

    def in_words(self, anchor: datetime.date) -> str:
        if self.nth is None:
            return "every week" if self.weeks == 1 else f"every {self.weeks} weeks"
        nth = {1: "1st", 2: "2nd", 3: "3rd", LAST: "last"}.get(self.nth, f"{self.nth}th")
        return f"the {nth} {DAY_NAMES[anchor.weekday()][:3]} of the month"


def places_in_month(date: datetime.date) -> list[int]:
    """The values of `nth` that describe this date."""
    nth = (date.day - 1) // 7 + 1
    return [nth] if (date + ONE_WEEK).month == date.month else [nth, LAST]
