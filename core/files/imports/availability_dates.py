"""On which dates each row of a table of availability counts."""

import datetime
import math
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.clock import DAY_NAMES, ONE_DAY, Dates, date_text, monday_of, today
from core.errors import Ambiguous, InputError
from core.files.imports.availability_cells import bare_weeks, read_weeks
from core.files.imports.layout import Layout
from core.files.imports.settings import COLUMN
from core.files.imports.weekdays import weekdays_in
from core.files.tables.dates import read_moments
from core.files.tables.text import key_of
from core.roster.availability import SomeWeeks

DATE_ROLES = "date", "valid_from", "valid_until"
MONTH, CYCLE = "month", "cycle"
_FARTHEST = 20 * 365  # days from today: a cell that reads as a date beyond this is something else
_STAND_IN_YEAR = re.compile(r"\b(9999|2999|0001|1899|1900)\b")
_WEEKS_BEFORE_A_DAY = re.compile(
    r"(?i)(.*(?:\d(?:st|nd|rd|th)|first|second|third|fourth|last|alternate)) (\w+)"
)
_NO_END = "", "open", "ongoing", "none", "n a", "onwards"


class When(NamedTuple):
    """A day of the week, from `first` to `last`, in some `weeks`."""

    day: int
    first: datetime.date | None = None
    last: datetime.date | None = None
    weeks: SomeWeeks = SomeWeeks()


class RowDates:
    """Reads the day, the dates and the weeks of each row.

    It asks about anything that could be read two ways.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout, self._columns = layout, layout.columns
        self._ask_about_unused_dates()
        roles = [role for role in (*DATE_ROLES, "day", "start") if role in self._columns]
        self._days = self._read(roles, layout.settings.date_order or self._order_of(roles))
        self.notes: list[str] = []
        self._cycle = self._cycle_of_bare_weeks()

    def of(self, row: int, cells: Mapping[str, str], is_an_offer: bool) -> list[When]:
        date, first, last = (self._date(role, row, cells) for role in DATE_ROLES)
        has_a_dated_day = self._near("day", row) is not None
        date = date or self._near("day", row) or self._near("start", row)
        day_text, week_text = "" if has_a_dated_day else cells.get("day", ""), cells.get("week", "")
        if not week_text and (some_weeks := _WEEKS_BEFORE_A_DAY.fullmatch(day_text)):
            week_text, day_text = some_weeks.groups()
        days = weekdays_in(day_text) if day_text else []
        if not (date or days) and first and (last or first) <= first + is_an_offer * ONE_DAY:
            is_one_date = last is not None or "day" not in self._columns
            date = first if is_one_date else None
        if date:
            if days and date.weekday() not in days:
                raise InputError(f"{date_text(date)} is not a {DAY_NAMES[days[0]]}.")
            if is_an_offer or not last or last <= date:
                return [When(date.weekday(), date, date)]
            first, days = date, []
        if not days and first and last and not is_an_offer:
            days = list(
                dict.fromkeys(each.weekday() for each in Dates(first, min(last, first + 6 * ONE_DAY)))
            )
        if not days:
            raise InputError("it needs a day of the week, or one date.")
        if first and first == last and first.weekday() in days:
            return [When(first.weekday(), first, last)]
        return [When(day, first, last, self._weeks(week_text, day)) for day in days]

    @cached_property
    def cycle_start(self) -> datetime.date | None:
        """The Monday of the earliest date from which a row of a cycle counts, if one has such a date."""
        column, starts = self._columns.get("week"), []
        for row in range(len(self._layout.table.row_numbers)) if column else ():
            text, first = self._columns["week"][row], self._near("valid_from", row)
            if first and (" of " in text or (self._cycle and bare_weeks(text))) and MONTH not in key_of(text):
                starts.append(first)
        return monday_of(min(starts)) if starts else None

    def _weeks(self, text: str, day: int) -> SomeWeeks:
        if not (numbers := bare_weeks(text)):
            return read_weeks(text, day)
        return (
            SomeWeeks()
            if self._cycle == 1 == max(numbers)
            else SomeWeeks(tuple(dict.fromkeys(numbers)), self._cycle)
        )

    def _date(self, role: str, row: int, cells: Mapping[str, str]) -> datetime.date | None:
        text = cells.get(role, "")
        if key_of(text) in _NO_END or (role != "date" and _STAND_IN_YEAR.search(text)):
            return None
        if math.isnan(day := self._days[role][row]):
            raise InputError(f"“{text}” under “{self._columns[role].heading}” is not a date.")
        # Systems write a far date, such as 31 December 9999, for hours without an end or a start.
        return self._near(role, row) if role != "date" else datetime.date.fromordinal(int(day))

    def _near(self, role: str, row: int) -> datetime.date | None:
        day = self._days[role][row] if role in self._days else math.nan
        return datetime.date.fromordinal(int(day)) if abs(day - today().toordinal()) < _FARTHEST else None

    def _read(self, roles: list[str], order: str) -> dict[str, np.ndarray]:
        return {role: read_moments(self._columns[role], order).days for role in roles}

    def _order_of(self, roles: list[str]) -> str:
        """Return the order of day and month in which the dates can be read, and fall on their weekdays."""
        readings = {order: self._read(roles, order) for order in ("dmy", "mdy")}
        if all(
            np.array_equal(readings["dmy"][role], readings["mdy"][role], equal_nan=True) for role in roles
        ):
            return "dmy"
        scores = {
            order: (
                sum(np.isfinite(days).sum() for days in reading.values()),
                sum(self._on_their_weekday(reading)),
            )
            for order, reading in readings.items()
        }
        if scores["dmy"] != scores["mdy"]:
            return max(scores, key=scores.__getitem__)
        example = next(
            filter(None, (read_moments(self._columns[role]).example for role in roles)), "01/02/2027"
        )
        raise Ambiguous(f"Is “{example}” written day first or month first?", "date_order", ("dmy", "mdy"))

    def _on_their_weekday(self, reading: Mapping[str, np.ndarray]) -> Iterator[bool]:
        for row, day in enumerate(reading["date"] if "date" in reading and "day" in self._columns else ()):
            try:
                yield math.isfinite(day) and (int(day) - 1) % 7 in weekdays_in(self._columns["day"][row])
            except InputError:  # the row is refused later, with its number
                continue

    def _ask_about_unused_dates(self) -> None:
        """Ask about a column of dates that has no role, because its rows would otherwise count every week."""
        layout = self._layout
        used, ignored = list(self._columns.values()), set(map(key_of, layout.settings.ignore))
        is_settled = "date" in self._columns or any(role in layout.settings.columns for role in DATE_ROLES)
        for column in () if is_settled else layout.table.columns:
            if any(column is each for each in used) or key_of(column.heading) in ignored:
                continue
            days = read_moments(column).days
            is_written_out = any(not text.replace(".", "", 1).isdecimal() for text in column.texts if text)
            if is_written_out and (np.abs(days - today().toordinal()) < _FARTHEST).any():
                raise Ambiguous(
                    f"“{column.heading}” holds dates. Do they say when each row counts?",
                    COLUMN,
                    tuple(f"{column.heading}={role}" for role in (*DATE_ROLES, "")),
                    ("Only on that date", "From that date", "Until that date", "No, leave it out"),
                )

    def _cycle_of_bare_weeks(self) -> int | None:
        """Return the length of the cycle that numbers such as “1, 3” are weeks of, or None for the month."""
        if (column := self._columns.get("week")) is None:
            return None
        bare = [text for text in column.texts if bare_weeks(text)]
        numbers = {number for text in bare for number in bare_weeks(text)}
        if not numbers:
            return None
        heading, length = key_of(column.heading), max(numbers)
        has_letters = any(not re.search(r"\d", text) for text in bare)
        said = self._layout.settings.weeks_are or (MONTH if MONTH in heading else "")
        said = said or (CYCLE if CYCLE in heading or "rota" in heading or has_letters or length > 5 else "")
        if not said and numbers == {1} and len(bare) == len(column.texts):
            said = CYCLE
        elif not said and length > 1 and len(numbers) == length:
            raise Ambiguous(
                f"Are the numbers under “{column.heading}” weeks of "
                f"the month, or of a cycle of {length} weeks?",
                "weeks_are",
                (MONTH, CYCLE),
                ("Of the month", f"Of a cycle of {length} weeks"),
            )
        if said == CYCLE:
            return max(length, 2) if has_letters or len(bare) < len(column.texts) else length
        self.notes.append(
            f"The numbers under “{column.heading}” are taken as weeks "
            "of the month. For a cycle, write “1 of 4”."
        )
        return None
