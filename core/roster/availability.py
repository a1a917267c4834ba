"""When each clinician could work, and when a duty keeps them from it."""

import datetime
from dataclasses import dataclass, field
from enum import StrEnum

from core.clinic import MOST_PATIENTS
from core.clock import DAY_NAMES, FIRST_DATE, LAST_DATE, check_date, check_hours, date_text, monday_of
from core.errors import InputError, check_choice, check_count
from core.people import Company
from core.roster.absence import Hours
from core.roster.repeat import LAST, LONGEST_CYCLE, places_in_month

_ORDINALS = {1: "1st", 2: "2nd", 3: "3rd", 4: "4th", 5: "5th", LAST: "last"}


class Preference(StrEnum):
    """Whether a clinician would like to work at some hours."""

    ANY = ""
    PREFERRED = "preferred"
    UNWANTED = "unwanted"
    NEVER = "never"  # they cannot work then, whatever another row offers


@dataclass(frozen=True)
class SomeWeeks:
    """Some weeks of a `cycle` of so many weeks, or else of each month. With no `numbers` it is every week.

    In a month, week 2 of a Tuesday is the second Tuesday, and `LAST` is the last. Hours that are
    `fortnightly` count from their own first date instead.
    """

    numbers: tuple[int, ...] = ()
    cycle: int | None = None
    fortnightly: bool = False

    def __post_init__(self) -> None:
        check_count("The number of weeks in a cycle", self.cycle or 1, 1, LONGEST_CYCLE)
        for number in self.numbers:
            if self.cycle and not 1 <= number <= self.cycle:
                raise InputError(f"A cycle of {self.cycle} weeks has no week {number}.")
            if not self.cycle and number not in _ORDINALS:
                raise InputError(f"A month has no week {number}. Write 1st to 5th, or last.")

    def include(self, date: datetime.date, cycle_start: datetime.date) -> bool:
        """Return whether this date is in one of the weeks. `cycle_start` is a date in week 1 of a cycle."""
        if not self.numbers:
            return True
        if self.cycle:
            return (date - monday_of(cycle_start)).days // 7 % self.cycle + 1 in self.numbers
        return any(number in self.numbers for number in places_in_month(date))

    @property
    def in_words(self) -> str:
        if self.fortnightly:
            return "fortnightly"
        if self.cycle and self.numbers:
            return f"{', '.join(map(str, self.numbers))} of {self.cycle}"
        return ", ".join(_ORDINALS[number] for number in self.numbers)


@dataclass(frozen=True)
class Availability:
    """Hours on one day of the week in which a clinician could hold a session, or has a `duty` instead.

    They count from `first` to `last`, in the given `weeks`. For one date, `first` and `last` are that date.
    If there are types in `only`, the clinician sees no others then. `most_places` and `needs` add to the
    clinician's own rules.
    """

    clinician: str
    day: int
    start: float
    end: float
    wish: Preference = Preference.ANY
    only: tuple[str, ...] = ()
    site: str = ""
    first: datetime.date | None = None
    last: datetime.date | None = None
    weeks: SomeWeeks = field(default_factory=SomeWeeks)
    duty: str = ""
    most_places: int | None = None
    needs: Company = field(default_factory=Company)

    def __post_init__(self) -> None:
        check_count("The day of the week", self.day, 0, 6)
        check_hours(self.start, self.end)
        check_choice("The wish", self.wish, tuple(Preference))
        check_count("The most patients a session", self.most_places or 0, 0, MOST_PATIENTS)
        check_date(self.first)
        check_date(self.last)
        if self.first and self.last and self.last < self.first:
            raise InputError("These hours cannot end before the date from which they count. Change either.")
        if self.date and self.date.weekday() != self.day:
            raise InputError(f"{date_text(self.date)} is not a {DAY_NAMES[self.day]}. Change either one.")
        if self.weeks.fortnightly and not self.first:
            raise InputError(
                "Fortnightly hours need a date to count from. Give that first, or write “1 of 2”."
            )
        if self.clinician in self.needs.names:
            raise InputError(f"{self.clinician} cannot be their own company. Name a colleague.")

    @property
    def hours(self) -> Hours:
        return Hours(self.start, self.end)

    @property
    def date(self) -> datetime.date | None:
        """Its date, if it has just one."""
        return self.first if self.first == self.last else None

    @property
    def is_an_offer(self) -> bool:
        """Whether a session could be held in these hours."""
        return not self.duty and self.wish != Preference.NEVER

    def falls_on(self, date: datetime.date, cycle_start: datetime.date) -> bool:
        is_in_force = (self.first or FIRST_DATE) <= date <= (self.last or LAST_DATE)
        if self.weeks.fortnightly and self.first and (date - self.first).days // 7 % 2:
            return False
        return date.weekday() == self.day and is_in_force and self.weeks.include(date, cycle_start)

    def is_weekly_from(self, date: datetime.date) -> bool:
        """Return whether these hours come in every week from this date on, without end."""
        next_date = date + datetime.timedelta((self.day - date.weekday()) % 7)
        return (
            not (self.weeks.numbers or self.weeks.fortnightly or self.last)
            and (self.first or date) <= next_date
        )
