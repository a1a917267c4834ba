"""A roster with a row a session, as Slotwise exports it and as it comes back from a spreadsheet."""

import datetime
import math
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.clock import DAY, DAY_NAMES, clock_minutes, date_text, parse_day
from core.errors import InputError
from core.files.imports.clocks import DAWN, NOON
from core.files.imports.layout import CLINICIAN_HEADING, Layout, layout_by_headings
from core.files.imports.settings import ImportSettings
from core.files.tables.dates import date_question, read_moments
from core.files.tables.numbers import read_number
from core.files.tables.table import Table, TableColumn, headings_of, read_table, unused_columns
from core.files.tables.text import key_of, role_by_pattern
from core.workspace.roster_rows import BadRow, RosterRow, RosterTable
from core.workspace.sessions import Status

_HEADINGS = {
    "date": r"(session )?date",
    "day": r"(week ?)?day",
    "clinician": CLINICIAN_HEADING,
    "start": r"starts?( time)?|from",
    "end": r"(ends?|finish)( time)?|to|until",
    "room": r"room",
    "site": r"site|location",
    "places": r"places",
    "booked": r"booked",
    "status": r"status",
    "changed": r"changed",
}
ROLES = {role: role.capitalize() for role in _HEADINGS} | {"changed": "Changed mark"}
_NEEDED = "date", "clinician", "start", "end"
_STATUSES = {
    Status.OPEN: r"open|covered",
    Status.NEEDS_COVER: r"(needs? )?cover|cover needed|uncovered",
    Status.CANCELLED: r"cancel(l?ed)?|closed",
}
_LARGEST_ROSTER = 3_000_000  # bytes: two years of 40 clinicians
_EVENING = 18 * 60  # in a session that starts earlier, an end before the start is a slip, and no night shift


def roster_table(path: Path, settings: ImportSettings) -> Table:
    return read_table(path, lambda heading: role_by_pattern(heading, _HEADINGS), settings.encoding)


def roster_layout(table: Table, settings: ImportSettings) -> Layout:
    return layout_by_headings(table, settings, _HEADINGS)


def is_a_roster_file(path: Path) -> bool:
    """Return whether this is a table with a roster's own headings, which no list of patients has together."""
    try:
        if path.stat().st_size > _LARGEST_ROSTER:  # a large export is not worth reading twice to find out
            return False
        table = roster_table(path, ImportSettings())
    except (InputError, OSError):  # whoever reads it next says what is wrong
        return False
    roles = {role_by_pattern(column.heading, _HEADINGS) for column in table.columns}
    return roles >= {*_NEEDED, "places"} and not any(
        "patient" in key_of(each.heading) for each in table.columns
    )


def roster_in(layout: Layout) -> RosterTable:
    """Read every row that can be read, and name each that cannot."""
    table = layout.table
    if lacking := [f"“{role}”" for role in _NEEDED if role not in layout.columns]:
        raise InputError(
            f"{table.name} needs a column {' and one '.join(lacking)}. It has: {headings_of(table)}."
        )
    days, rows, bad_rows, notes = _days(layout), [], [], list(table.notes)
    for index, number in enumerate(table.row_numbers.tolist()):
        cells = {role: column[index] for role, column in layout.columns.items()}
        date = None if math.isnan(days[index]) else datetime.date.fromordinal(int(days[index]))
        try:
            if table.overlong[index]:
                raise InputError("It has more cells than the header.")
            rows.append(row := _row(number, date, cells))
        except InputError as error:
            bad_rows.append(BadRow(number, str(error), date, cells["clinician"]))
            continue
        if _weekday(cells.get("day", "")) not in (None, row.date.weekday()):
            notes.append(
                f"Row {number} says “{cells['day']}”, but {date_text(row.date)} is a "
                f"{DAY_NAMES[row.date.weekday()]}. The date was used."
            )
    if not (rows or bad_rows):
        raise InputError(f"{table.name} has a header but no sessions.")
    return RosterTable(
        tuple(rows), tuple(bad_rows), (*notes, *unused_columns(table, layout.columns.values()))
    )


def _days(layout: Layout) -> np.ndarray:
    """Return each row's date as an ordinal. The weekdays settle day or month first, where they can."""
    dates = layout.columns["date"]
    # Where anything might be a time, 12.03.27 is no date. In this column it can be nothing else.
    texts = [
        text.replace(".", "/") if re.fullmatch(r"\d\d?\.\d\d?\.\d\d", text) else text for text in dates.texts
    ]
    moments = read_moments(replace(dates, texts=texts), layout.settings.date_order)
    if moments.other_days is None:
        return moments.days
    if column := layout.columns.get("day"):
        named = column.spread([_weekday(text) for text in column.texts])
        readings = moments.days, moments.other_days
        agreeing = [int((named == (days - 1) % 7).sum()) for days in readings]
        if agreeing[0] != agreeing[1] and max(agreeing) > len(named) / 2:
            return readings[agreeing.index(max(agreeing))]
    raise date_question(moments.example)


def _weekday(text: str) -> int | None:
    try:
        return parse_day(text)
    except InputError:
        return None


def _row(number: int, date: datetime.date | None, given: dict[str, str]) -> RosterRow:
    cells = defaultdict(str, given)
    if date is None:
        raise InputError(f"“{cells['date']}” is not a date." if cells["date"] else "It has no date.")
    if not cells["clinician"]:
        raise InputError("It names no clinician.")
    start, end = _clock(cells["start"], "start"), _clock(cells["end"], "end")
    if 60 <= start < DAWN and not re.search(r"(?i)^0|a\.?m", cells["start"]):
        raise InputError(f"“{cells['start']}” could be at night or in the afternoon. Add am or pm.")
    if start >= _EVENING and end + NOON <= start:
        end += DAY  # a spreadsheet shows 25:00 as 01:00
    if end <= start:
        raise InputError(f"It ends at {cells['end']}, which is not after its start at {cells['start']}.")
    return RosterRow(
        number,
        date,
        cells["clinician"],
        start,
        end,
        room=given.get("room"),
        site=given.get("site"),
        places=_count(cells["places"], "places"),
        booked=_count(cells["booked"], "patients"),
        status=_status(cells["status"]),
    )


def _clock(text: str, what: str) -> float:
    minutes = clock_minutes(text)
    if minutes is None or re.fullmatch(r"0[.,]\d+", text):  # a share of a day is how a spreadsheet stores it
        minutes = read_moments(TableColumn("", [text], np.zeros(1, np.int32))).clocks[0].item()
    if minutes is None or math.isnan(minutes):
        raise InputError(
            f"“{text}” is not a time. Write the {what} like 09:00." if text else f"It has no {what}."
        )
    return minutes


def _count(text: str, what: str) -> int | None:
    if not text:
        return None
    number = read_number(text)
    if not (math.isfinite(number) and number >= 0 and number == int(number)):
        raise InputError(f"“{text}” is not a number of {what}.")
    return int(number)


def _status(text: str) -> Status | None:
    if not text:
        return None
    for status, pattern in _STATUSES.items():
        if re.fullmatch(pattern, key_of(text)):
            return status
    raise InputError(f"“{text}” is not a status. Write open, needs cover or cancelled.")
