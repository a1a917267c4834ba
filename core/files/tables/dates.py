"""Dates and times as booking systems write them."""

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress, count
from typing import NamedTuple, TypeVar

import numpy as np

from core.arrays import Floats, Ints
from core.clock import DAY, clock_minutes, today
from core.errors import Ambiguous
from core.files.tables.numbers import NO_DATES
from core.files.tables.table import TableColumn
from core.files.tables.text import words_of
from core.progress import checkpoint

_Item = TypeVar("_Item")
_STRETCH = 500
_MOST_DAYS_AWAY = 10 * 365
_EXCEL_EPOCH = datetime.date(1899, 12, 30).toordinal()
_UNIX_EPOCH = datetime.date(1970, 1, 1).toordinal()
_ISO_STAMPS = re.compile(r"(?a)(?:20\d\d-\d\d-\d\d[ T]\d\d:\d\d:\d\d)+")
_MONTHS = (
    "jan ene gen", "feb fev", "mar maa mrt mrz", "apr avr abr", "may mai mei mag", "jun juin giu",
    "jul juil lug", "aug aou ago", "sep set", "oct okt ott out", "nov", "dec dez dic",
)  # fmt: skip
_TIME_AT_END = re.compile(
    r"(?i)(?:^|[ T,]+)(\d{1,3}(?:[:h]\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.? ?m?\.?| ?uhr| ?h)?| ?[ap]\.?m\.?"
    r"|(?<= \d\d)\.\d\d(?:\.\d\d)?)) ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?|[a-z]{1,3}t)?$"
)


@dataclass(frozen=True, eq=False)
class Moments:
    """Each row's day (an ordinal) and clock minutes; NaN where missing or unreadable.

    If the column could be day first or month first, `days` is the first reading and `other_days` the second.
    """

    days: Floats
    clocks: Floats
    other_days: Floats | None = None
    example: str = ""


class _DateReadings(NamedTuple):
    """A date's ordinal under each way of reading it."""

    day_first: float
    month_first: float


_NO_DATE = _DateReadings(math.nan, math.nan)


def read_moments(column: TableColumn, date_order: str = "") -> Moments:
    """`date_order` is "dmy" or "mdy", or blank to go by the values."""
    day_first, month_first, clocks = _read_all(column.texts)
    readable = np.isfinite(day_first).sum(), np.isfinite(month_first).sum()
    if date_order == "mdy" or (not date_order and readable[1] > readable[0]):
        return Moments(column.spread(month_first), column.spread(clocks))
    differing = np.flatnonzero(np.isfinite(day_first) & (day_first != month_first))
    if date_order or readable[0] > readable[1] or not differing.size:
        return Moments(column.spread(day_first), column.spread(clocks))
    example = column.texts[differing[0]]
    return Moments(column.spread(day_first), column.spread(clocks), column.spread(month_first), example)


def _read_all(texts: list[str]) -> Floats:
    """Three rows: each text's day, read day first and month first, and its clock minutes."""
    found, is_left = np.empty((3, len(texts))), np.ones(len(texts), bool)
    for start in range(0, len(texts), _STRETCH):
        checkpoint()
        stretch = slice(start, start + _STRETCH)
        if (stamps := _iso_stamps(texts[stretch])) is not None:
            days, seconds = np.divmod(stamps, DAY * 60)
            found[:2, stretch], found[2, stretch] = days + _UNIX_EPOCH, seconds // 60 + seconds % 60 / 60
            is_left[stretch] = False
    found[:, is_left] = _read_any(list(compress(texts, is_left.tolist())))
    _take_dotted_times_for_dates(texts, found)
    return found


def _take_dotted_times_for_dates(texts: list[str], found: Floats) -> None:
    """“05.09.26” could be a time. It is a date if nearly all that are written so are dates of these years."""
    only_clocks = np.flatnonzero(np.isnan(found[0]) & np.isfinite(found[2])).tolist()
    dotted = [k for k in only_clocks if texts[k].count(".") == 2 and texts[k].replace(".", "").isdecimal()]
    days = np.array([_read_date(texts[k]).day_first for k in dotted])
    if dotted and np.mean(abs(days - today().toordinal()) < _MOST_DAYS_AWAY) >= 0.8:
        found[:2, dotted], found[2, dotted] = days, math.nan


def _iso_stamps(texts: list[str]) -> Ints | None:
    """Seconds since 1970, if all are written as workbooks and databases do. numpy reads those far faster."""
    if _ISO_STAMPS.fullmatch("".join(texts)) and set(map(len, texts)) == {19}:
        with suppress(ValueError):  # such as 30 February
            return np.array(texts, "datetime64[s]").astype(np.int64)
    return None


def _read_any(texts: list[str]) -> tuple[Floats, Floats, Floats]:
    """A million stamps have only a few thousand dates and clock times between them, and each is read once."""
    dates: dict[str, int] = defaultdict(count().__next__)
    clocks: dict[str, int] = defaultdict(count().__next__)
    date_codes, clock_codes = np.empty((2, len(texts)), np.int32)
    for start in range(0, len(texts), _STRETCH):
        checkpoint()
        stretch = slice(start, start + _STRETCH)
        parted = [text.replace("T", " ", 1).partition(" ") for text in texts[stretch]]
        date_codes[stretch] = [dates[date] for date, _, _ in parted]
        clock_codes[stretch] = [clocks[clock] for _, _, clock in parted]
    known_days = np.array(
        [_read_date(date) if date[:1].isdigit() else _NO_DATE for date in _with_checkpoints(dates)], float
    ).reshape(-1, 2)
    known_minutes = np.array(list(map(_read_clock, _with_checkpoints(clocks))), float)
    days, minutes = known_days[date_codes], known_minutes[clock_codes]
    for index in _with_checkpoints(np.flatnonzero(np.isnan(minutes) | np.isnan(days).all(axis=1)).tolist()):
        days[index], minutes[index] = _read_slowly(texts[index])
    is_none = np.array([date.startswith(NO_DATES) for date in dates], bool)[date_codes]
    days[is_none], minutes[is_none] = math.nan, math.nan
    return days[:, 0], days[:, 1], minutes


def _with_checkpoints(items: Iterable[_Item]) -> Iterator[_Item]:
    for index, item in enumerate(items):
        if not index % _STRETCH:
            checkpoint()
        yield item


def order_shown_by(column: TableColumn) -> str:
    """“dmy” or “mdy” if dates such as 15/12/2026 show which, and otherwise blank."""
    pairs = (re.match(r"(\d\d?)/(\d\d?)/\d", text) for text in column.texts)
    orders = {
        order for pair in pairs if pair for order, day in (("dmy", 1), ("mdy", 2)) if int(pair[day]) > 12
    }
    return orders.pop() if len(orders) == 1 else ""


def read_date(text: str, date_order: str) -> datetime.date | None:
    day = read_moments(TableColumn("", [text], np.zeros(1, np.int32)), date_order).days[0]
    return None if math.isnan(day) else datetime.date.fromordinal(int(day))


def _read_clock(text: str) -> float:
    minutes = clock_minutes(re.sub(r"(?i)(z|[+-]\d\d:?\d\d)$", "", text)) if ":" in text else None
    return math.nan if minutes is None else minutes


def _read_slowly(text: str) -> tuple[_DateReadings, float]:
    """The date and the clock minutes."""
    if match := _TIME_AT_END.search(text):
        minutes = clock_minutes(match[1])
        return _read_date(text[: match.start()]), math.nan if minutes is None else minutes
    if re.fullmatch(r"(0|[2-6]\d{4})[.,]\d{3,}|[2-6]\d{4}([.,]\d+)?|0[.,]\d", text):  # Excel's day count
        whole, rest = divmod(float(text.replace(",", ".")), 1)
        day = whole + _EXCEL_EPOCH if whole else math.nan
        return _DateReadings(day, day), round(rest * DAY * 60) / 60 if not text.isdecimal() else math.nan
    if re.fullmatch(r"1\d{9}(\d{3})?", text):  # Unix time
        whole, seconds = divmod(int(text[:10]), DAY * 60)
        day = whole + _UNIX_EPOCH
        return _DateReadings(day, day), seconds / 60
    minutes = clock_minutes(text) if len(text) > 2 else None
    return (_read_date(text), math.nan) if minutes is None else (_NO_DATE, minutes)


@lru_cache(maxsize=8192)  # a file's columns have the same dates
def _read_date(text: str) -> _DateReadings:
    numbers = re.findall(r"\d+", text)
    if len(numbers) == 1 and len(digits := numbers[0]) == 8:
        numbers = [digits[:4], digits[4:6], digits[6:]]
    if len(numbers) == 2 and (month := month_in(text)):
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        numbers = [year, month, day]
    elif len(numbers) != 3 or month_in(re.sub(r"^\D+|\D+$", "", text)):  # “11-13 Jan 2027” is no date
        return _NO_DATE
    elif len(numbers[0]) != 4:
        return _year_last(text, *numbers)
    ordinal = _ordinal(*numbers)
    return _DateReadings(ordinal, ordinal)


def _year_last(text: str, first: str, second: str, year: str) -> _DateReadings:
    day_first, month_first = _ordinal(year, second, first), _ordinal(year, first, second)
    dotted = re.search(r"\d\. ?\d", text) and not math.isnan(day_first)  # dots are written day first only
    return _DateReadings(day_first, day_first if dotted else month_first)


def month_in(text: str) -> str:
    """The number of the month that the text names, or blank."""
    for word in reversed(re.findall(r"[a-z]{3,}", words_of(text))):  # a weekday comes before the month
        for number, stems in enumerate(_MONTHS, 1):
            if word.startswith(tuple(stems.split())):
                return str(number)
    return ""


def _ordinal(year: str, month: str, day: str) -> float:
    try:
        return datetime.date(int(year) + 2000 * (len(year) == 2), int(month), int(day)).toordinal()
    except (ValueError, OverflowError):
        return math.nan


def date_question(example: str) -> Ambiguous:
    return Ambiguous(f"Is “{example}” day first or month first?", "date_order", ("dmy", "mdy"))
