"""Clock times, held as minutes after midnight, and days of the week."""

import re

from core.errors import InputError, check_count, check_number

DAY = 1440
WEEK = 7 * DAY
LATEST_CLOCK = 700 * DAY
DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_CLOCK = re.compile(
    r"(\d{1,3})(?:\s*[:.h]\s*(\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?\s*(?:m\.?)?|h|uhr|hrs)?",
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


def parse_day(text: str) -> int:
    """0 for Monday, from a day's name or its first two or more letters."""
    word = text.strip().rstrip(".").lower()
    for day, name in enumerate(DAY_NAMES):
        if len(word) >= 2 and name.lower().startswith(word):
            return day
    raise InputError(f"“{text}” is not a day of the week. Write it like Mon or Thursday.")


def check_hours(day: int, start: float, end: float) -> None:
    check_count("The day of the week", day, 0, 6)
    check_number("The start, in minutes after midnight,", start, 0, DAY - 1)
    check_number("The end, in minutes after midnight,", end, 0, 2 * DAY)
    if end <= start:
        raise InputError("A session must end after it starts. Past midnight, write 01:00 as 25:00.")
