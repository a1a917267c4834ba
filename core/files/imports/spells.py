"""When each row of a table of leave starts and ends, however the table says so."""

import datetime
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.clock import ONE_DAY
from core.errors import InputError, check_number
from core.files.imports.clocks import DAWN, NOON
from core.files.imports.layout import Layout
from core.files.imports.vocabulary import concepts_of
from core.files.tables.dates import date_question, read_moments
from core.files.tables.numbers import read_number
from core.files.tables.table import TableColumn
from core.roster.absence import MIDDAY, DayPart

_DAYS_OF_A_MONTH = re.compile(
    r"(?i)(\d\d?)(?:st|nd|rd|th|\.)? ?(?:[-–]|to) ?(\d\d?)(?:st|nd|rd|th|\.)?( [^\W\d].*)"
)
_SHORTEST_HALF_DAY = 3 * 60  # minutes
_SHORTEST_DAY = 7 * 60  # minutes
_TO = re.compile(r"(?i) (?:[-–]|to|bis|au|t/m) |–")


class Spell(NamedTuple):
    """The clocks are NaN where the table gives none."""

    first: datetime.date
    last: datetime.date
    start: float
    end: float

    def within(self, first_part: str, last_part: str) -> "Spell":
        start = MIDDAY if first_part == DayPart.AFTERNOON else self.start
        return self._replace(start=start, end=MIDDAY if last_part == DayPart.MORNING else self.end)

    def parts(self) -> Iterator[tuple[datetime.date, datetime.date, DayPart]]:
        """Yields the whole days, and any half day at either end."""
        starts_late, ends_early = self.start >= NOON, 0 < self.end <= MIDDAY
        if self.first >= self.last:
            yield (
                self.first,
                self.last,
                DayPart.AFTERNOON if starts_late else DayPart.MORNING if ends_early else DayPart.WHOLE_DAY,
            )
            return
        first, last = self.first + starts_late * ONE_DAY, self.last - ends_early * ONE_DAY
        if starts_late:
            yield self.first, self.first, DayPart.AFTERNOON
        if first <= last:
            yield first, last, DayPart.WHOLE_DAY
        if ends_early:
            yield self.last, self.last, DayPart.MORNING

    @property
    def is_some_hours(self) -> bool:
        """Whether it lies within one date, and is neither a whole day nor a half."""
        if not (self.first == self.last and 0 < self.start < self.end):
            return False
        is_in_one_half = self.start >= NOON or self.end <= MIDDAY
        return self.end - self.start < (_SHORTEST_HALF_DAY if is_in_one_half else _SHORTEST_DAY)


class Spells:
    def __init__(self, layout: Layout) -> None:
        self._layout, columns = layout, layout.columns
        self._firsts, ends = _parted(columns["first"])
        self._lasts = columns.get("last") or columns.get("back") or ends
        self._end_is_a_return = self._lasts is columns.get("back")
        # Read as one, so that a date in either settles day or month first.
        texts, codes = self._firsts.texts + self._lasts.texts, self._lasts.codes + len(self._firsts.texts)
        moments = read_moments(
            TableColumn("", texts, np.append(self._firsts.codes, codes)), layout.settings.date_order
        )
        if moments.example:
            raise date_question(moments.example)
        self._days, self._clocks = moments.days.reshape(2, -1), moments.clocks.reshape(2, -1)
        for k, role in enumerate(("start", "end")):
            if role in columns:
                clocks = read_moments(columns[role]).clocks
                self._clocks[k] = np.where((clocks >= 60) & (clocks < DAWN), clocks + NOON, clocks)
        if self._lasts is ends and "days" not in columns:
            self._refuse_an_unknown_end()

    def _refuse_an_unknown_end(self) -> None:
        """To pass over it would leave only each spell's first day."""
        layout = self._layout
        for column in layout.table.columns:
            is_explained = concepts_of(column.heading) & {"created", "other"}
            if column not in layout.columns.values() and not is_explained:
                later = read_moments(column, layout.settings.date_order).days - self._days[0]
                if (later > 0).any() and not (later < 0).any() and not column.texts[0].isdecimal():
                    raise InputError(
                        f"“{column.heading}” in {layout.table.name} may be the end of the leave. If so, head "
                        "it “To”, or “Back on” for the first day at work. If not, delete it."
                    )

    def of_row(self, row: int) -> Spell:
        first = last = _date(self._days[0][row], self._firsts[row])
        start, end = self._clocks[:, row].tolist()
        if self._lasts[row]:
            last = _date(self._days[1][row], self._lasts[row])
            if self._end_is_a_return and not end >= NOON:  # back for the whole of that day
                last, end = last - ONE_DAY if last > first else last, math.nan
        elif (days := self._layout.columns.get("days")) and days[row]:
            last = _after_working_days(first, days[row])
        return Spell(first, last, start, end)


def _parted(column: TableColumn) -> tuple[TableColumn, TableColumn]:
    """The two ends of “11-13 Jan 2027” or “11/1/27 to 13/1/27”. A lone date's end is blank."""

    def ends(text: str) -> tuple[str, str]:
        if match := _DAYS_OF_A_MONTH.fullmatch(text):
            return match[1] + match[3], match[2] + match[3]
        first, last, *_ = *_TO.split(text, maxsplit=1), ""
        return first, last

    pairs = list(map(ends, column.texts))
    firsts, lasts = [first for first, _ in pairs], [last for _, last in pairs]
    return replace(column, texts=firsts), replace(column, texts=lasts)


def _date(day: float, text: str) -> datetime.date:
    if math.isnan(day):
        raise InputError(f"“{text}” is not a date.")
    return datetime.date.fromordinal(int(day))


def _after_working_days(first: datetime.date, text: str) -> datetime.date:
    if math.isnan(count := read_number(text)):
        raise InputError(f"“{text}” is not a number of days.")
    check_number("The number of days", count, 0, 1000)
    if count <= 1:
        return first
    return datetime.date.fromisoformat(str(np.busday_offset(first, math.ceil(count) - 1, "forward")))
