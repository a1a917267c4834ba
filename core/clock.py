"""Clock times, held as minutes after midnight; days of the week; and dates."""

import datetime
import re
import zoneinfo
from collections.abc import Iterator
from dataclasses import dataclass

from core.errors import InputError, check_number

DAY = 1440
WEEK = 7 * DAY
LATEST_CLOCK = 700 * DAY
DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
FULL_MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
MONTH_NAMES = tuple(name[:3] for name in FULL_MONTH_NAMES)
ONE_DAY, ONE_WEEK = datetime.timedelta(days=1), datetime.timedelta(weeks=1)
FIRST_DATE, LAST_DATE = datetime.date(1900, 1, 1), datetime.date(2999, 12, 29)  # a Monday and a Sunday

_CLOCK = re.compile(
    r"(\d{1,3})(?:\s*[:.hu]\s*(\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?)?"
    r"\s*(?:([ap])\.?\s*(?:m\.?)?|h|uhr|hrs|u|uur)?",
    re.IGNORECASE,
)


def clock_minutes(text: str) -> float | None:
    """Read 8:30, 08:30:15, 8.30, 8h30, 0830 or 8:30 pm. Hours from 24 on are past midnight."""
    text = text.strip()
    if text.isdecimal() and len(text) in (3, 4):
        text = f"{text[:-2]}:{text[-2:]}"
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hours, minutes, seconds = int(match[1]), int(match[2] or 0), float((match[3] or "0").replace(",", "."))
    if match[4]:
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (match[4].lower() == "p")
    return 60 * hours + minutes + seconds / 60 if minutes < 60 and seconds < 60 else None


def parse_clock(text: str) -> float:
    if (minutes := clock_minutes(text)) is None:
        raise InputError(f"“{text}” is not a clock time. Write it like 08:30 or 2:15 pm.")
    return minutes


def clock_text(minutes: float) -> str:
    """HH:MM, with seconds only if there are any. Hours go on past 24, as Excel's elapsed times do."""
    whole, seconds = divmod(round(minutes * 60), 60)
    return f"{whole // 60:02}:{whole % 60:02}" + (f":{seconds:02}" if seconds else "")


def brief_clock(text: str) -> str:
    """Return a written time as short as it can be: 9 for 09:00, and 1:30 for 1:30 pm."""
    return text.partition(" ")[0].removesuffix(":00").removeprefix("0")


def parse_day(text: str) -> int:
    """0 for Monday, from a day's name or its first two or more letters."""
    word = text.strip().rstrip(".").lower()
    for day, name in enumerate(DAY_NAMES):
        if len(word) >= 2 and name.lower().startswith(word):
            return day
    raise InputError(f"“{text}” is not a day of the week. Write it like Mon or Thursday.")


def check_hours(start: float, end: float) -> None:
    check_number("The start, in minutes after midnight,", start, 0, DAY - 1)
    check_number("The end, in minutes after midnight,", end, 0, 2 * DAY)
    if end <= start:
        raise InputError("A session must end after it starts. Past midnight, write 01:00 as 25:00.")


def check_date(date: datetime.date | None) -> None:
    if date is not None and not FIRST_DATE <= date <= LAST_DATE:
        raise InputError(f"A date must be from {FIRST_DATE} to {LAST_DATE}, not {date}.")


def now() -> datetime.datetime:
    """The one place where the real time is read."""
    return datetime.datetime.now()


def today() -> datetime.date:
    return now().date()


def zone_named(name: str) -> datetime.tzinfo | None:
    """None, for a blank name, stands for this computer's time zone."""
    try:
        return zoneinfo.ZoneInfo(name) if name else None
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"“{name}” is not a time zone. Write it like Europe/Amsterdam.") from None


def monday_of(date: datetime.date) -> datetime.date:
    return date - date.weekday() * ONE_DAY


def coming_monday() -> datetime.date:
    """Which may be today."""
    return monday_of(today() + 6 * ONE_DAY)


def date_text(date: datetime.date) -> str:
    return f"{DAY_NAMES[date.weekday()][:3]} {date.day} {MONTH_NAMES[date.month - 1]} {date.year}"


@dataclass(frozen=True)
class Dates:
    """From `first` to `last`, both included."""

    first: datetime.date
    last: datetime.date

    def __post_init__(self) -> None:
        if self.last < self.first:
            raise InputError(f"The last date, {self.last}, is before the first, {self.first}.")

    @classmethod
    def week_of(cls, date: datetime.date) -> "Dates":
        return cls(monday_of(date), monday_of(date) + 6 * ONE_DAY)

    @classmethod
    def month_of(cls, date: datetime.date) -> "Dates":
        first = date.replace(day=1)
        return cls(first, min((first + 31 * ONE_DAY).replace(day=1) - ONE_DAY, LAST_DATE))

    def date_of(self, day: int) -> datetime.date:
        """The first that falls on this day of the week. Monday is 0."""
        return next(date for date in self if date.weekday() == day)

    def __contains__(self, date: datetime.date) -> bool:
        return self.first <= date <= self.last

    def __len__(self) -> int:
        return (self.last - self.first).days + 1

    def __iter__(self) -> Iterator[datetime.date]:
        return (self.first + day * ONE_DAY for day in range(len(self)))
