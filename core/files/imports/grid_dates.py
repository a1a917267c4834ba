"""The dates of a diary that is kept as a grid: “Mon 18 Jan”, or a weekday under “Week of 18 January”."""

import datetime
import re
from dataclasses import replace
from typing import NamedTuple

from core.clock import DAY_NAMES, ONE_DAY, ONE_WEEK, date_text, monday_of, today
from core.errors import Ambiguous
from core.files.imports.groups import holds, without_print_stamps
from core.files.imports.weekdays import WEEKDAYS
from core.files.tables.dates import month_in, read_date
from core.files.tables.table import Table, TableColumn
from core.files.tables.text import key_of

WEEKDAY = "Day of the week, without a date"  # the heading of a grid's column that awaits `with_dates`
_NUMERIC = re.compile(r"\d{4}-\d\d?-\d\d?|\d\d?[./-]\d\d?[./-](?:\d{4}|\d\d)\b")
_DAY_THEN_MONTH = re.compile(
    r"(?<!\d)(?P<day>\d\d?)(?:st|nd|rd|th)?\.?[ -](?:de |of )?(?P<month>[^\W\d]{3,})"
)
_MONTH_THEN_DAY = re.compile(r"(?P<month>[^\W\d]{3,})\.? (?P<day>\d\d?)(?![\d:/.])")
_RANGE = re.compile(r"(?<![\d./-])(\d\d?)(?:st|nd|rd|th)? ?[-–] ?\d\d?(?:st|nd|rd|th)?(?= [^\W\d])")
_WEEK_ENDING = re.compile(r"(?i)\b(w(ee)?k\.? end(ing|ed|s)|w/e)\b")
_ANY_DAY = "any"


class DayLabel(NamedTuple):
    """What a label says of a day. `dates` are its readings: two if it may be day first or month first."""

    dates: tuple[datetime.date, ...] = ()
    text: str = ""  # as it was written, if it has two readings
    weekday: int | None = None
    of_the_month: int | None = None

    @property
    def says_something(self) -> bool:
        return bool(self.dates) or self.weekday is not None


def day_in(label: str, near: datetime.date | None = None) -> DayLabel:
    """A date without its year is the one nearest to `near`, or to today, that falls on its weekday."""
    label = without_print_stamps(label)
    words = key_of(label).split()
    is_alone = sum(not word[0].isdigit() and not _month(word) for word in words) == 1
    weekday = next((WEEKDAYS[word] for word in words if word in WEEKDAYS and (is_alone or word[5:])), None)
    if written := _NUMERIC.search(label):
        dates = [date for order in ("dmy", "mdy") if (date := read_date(written[0], order))]
    else:
        written, dates = None, _without_a_year(label, weekday, near or today())
    dates = list(dict.fromkeys([date for date in dates if date.weekday() == weekday] or dates))
    if dates and _WEEK_ENDING.search(label):
        last = min(dates, key=lambda date: (date.weekday() < 4, abs(date - today())))
        return DayLabel((monday_of(last),))
    number = re.search(r"(?<![\d:])\d\d?(?![\d:])", label)
    return DayLabel(tuple(dates), written[0] if written else "", weekday, int(number[0]) if number else None)


def _month(word: str) -> str:
    """“Mardi” only starts like one."""
    return "" if key_of(word) in WEEKDAYS else month_in(word)


def _without_a_year(label: str, weekday: int | None, near: datetime.date) -> list[datetime.date]:
    label = _RANGE.sub(r"\1", label)  # “18–22 January” starts on the 18th
    matches = (match for order in (_DAY_THEN_MONTH, _MONTH_THEN_DAY) for match in order.finditer(label))
    named = (match for match in matches if _month(match["month"]))
    if match := next(named, None):
        readings = [(match["day"], month_in(match["month"]))]
    elif match := re.search(r"(?<![\d:])(\d\d?)[./](\d\d?)\b(?!:)", label):
        readings = [(match[1], match[2]), (match[2], match[1])]
    else:
        return []
    year = re.search(r"\b20\d\d\b", label)
    years = [int(year[0])] if year else range(near.year - 1, near.year + 2)
    dates = [
        date for day, month in readings for y in years if (date := read_date(f"{y}-{month}-{day}", "dmy"))
    ]
    return sorted(dates, key=lambda date: (date.weekday() != weekday, abs(date - near)))[:1]


def date_and_weekday(day: DayLabel, title: DayLabel) -> tuple[str, str]:
    """The cells under “Date” and `WEEKDAY`, for a column's label and the title over it. One is blank."""
    if not day.dates and day.weekday is not None:
        starts = sorted(title.dates, key=lambda date: (date.weekday() > 0, abs(date - today())))
        if not starts:
            return "", DAY_NAMES[day.weekday]
        start = starts[0] + ONE_DAY if starts[0].weekday() == 6 else starts[0]
        date = monday_of(start) + day.weekday * ONE_DAY
        weeks = (date + k * ONE_WEEK for k in (0, 1, -1, 2, 3, 4))
        return str(next((each for each in weeks if each.day == day.of_the_month), date)), ""
    day = day if day.dates else title
    if not day.dates:
        return "", _ANY_DAY if day.weekday is None else DAY_NAMES[day.weekday]
    return day.text if day.dates[1:] else str(day.dates[0]), ""


def with_the_sheets_days(table: Table) -> Table:
    """A list that has a sheet for each day gets its dates from their names or titles."""
    if not table.sheets or not table.sheets.texts[1:] or any(holds("date", each) for each in table.columns):
        return table
    cells = []
    for name in table.sheets.texts:
        titles = (day for text in table.sheet_titles.get(name, ()) if (day := day_in(text)).dates)
        day, title = day_in(name), next(titles, DayLabel())
        if not (day.says_something or title.dates):
            return table
        cells.append(date_and_weekday(day, title))
    dates, weekdays = map(list, zip(*cells, strict=True))
    added = TableColumn("Date", dates, table.sheets.codes), TableColumn(WEEKDAY, weekdays, table.sheets.codes)
    notes = (*table.notes, "The date was taken from each sheet's name or title.")
    return replace(table, columns=[*table.columns, *added], notes=notes)


def with_dates(table: Table, given: str) -> tuple[Table, Ambiguous | None]:
    """The table with its undated rows on the `given` date, or in its week; or else the question to ask."""
    by_heading = {column.heading: column for column in table.columns}
    if WEEKDAY not in by_heading or not any(by_heading[WEEKDAY].texts):
        return replace(table, columns=[each for each in table.columns if each.heading != WEEKDAY]), None
    weekdays, dates = by_heading[WEEKDAY], by_heading["Date"]
    if not given:
        return table, _question(is_a_week=_ANY_DAY not in weekdays.texts)
    date = datetime.date.fromisoformat(given)
    texts = [
        str(monday_of(date) + DAY_NAMES.index(text) * ONE_DAY if text in DAY_NAMES else date)
        for text in weekdays.texts
    ]
    codes = dates.codes + weekdays.where(bool) * (len(dates.texts) + weekdays.codes - dates.codes)
    filled = TableColumn("Date", [*dates.texts, *texts], codes)
    columns = [filled if each is dates else each for each in table.columns if each is not weekdays]
    return replace(table, columns=columns), None


def _question(is_a_week: bool) -> Ambiguous:
    if is_a_week:
        dates = [monday_of(today()) + k * ONE_WEEK for k in range(4)]
    else:
        dates = [today() + k * ONE_DAY for k in range(5)]
    return Ambiguous(
        f"The diary has no date in its title or headings. Which {'week' if is_a_week else 'day'} is it?",
        "date",
        tuple(map(str, dates)),
        tuple(("Week of " if is_a_week else "") + date_text(date) for date in dates),
    )
