"""Day lists: a row a patient. Slotwise's own CSV exports read back as one."""

import datetime
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.files.tables.dates import read_moments
from core.files.tables.numbers import is_blank, read_minutes, read_rates, unit_in
from core.files.tables.table import Column, Table, key_of, parse_table, read_table, words_of
from core.workspace.bookings import Booking

_UNIT = r"( in)?( (min|mins|minutes|s|sec|seconds|h|hours))?"
_HEADINGS = {
    "patient_id": r"(patient |pat |client )?(id|no|nr|number)|patientid|mrn|nhs (no|number)",
    "name": r"(patient s |patient |full |client )?names?|patients?|client|naam|nom|nombre",
    "first_name": r"(first|given) ?name|forename",
    "last_name": r"(last|family) ?name|surname",
    "type": r"((visit|appointment|appt) ?)?(type|kind|category)( of visit)?|typ|visit",
    "minutes": rf"((expected|mean|average|visit) )?(min(s|utes|uten)?|duration|length|mean|dauer){_UNIT}",
    "sd": rf"(sd|std|st ?dev|std dev|standard deviation|spread){_UNIT}",
    "no_show": r"(no ?shows?|dna)( (rate|chance|probability|percent|pct))?",
    "time": r"((booked|appointment|appt|start) )?time|start",
    "not_before": r"not ?before|earliest",
    "not_after": r"not ?after|latest",
    "date": r"date",
    "clinician": r"clinician|doctor|provider",
}
_CLOCKS = ("time", "not_before", "not_after")
_MOST_LISTED = 150_000


class Sitting(NamedTuple):
    """The date and the clinician of a row, where the list has those columns."""

    date: datetime.date | None
    clinician: str


@dataclass(frozen=True)
class DayList:
    """`sessions` has an entry for each booking."""

    bookings: tuple[Booking, ...]
    sessions: tuple[Sitting, ...]
    notes: tuple[str, ...]


def meaning_of(heading: str) -> str | None:
    spellings = words_of(heading), key_of(heading)
    matches = (
        role for role, pattern in _HEADINGS.items() for each in spellings if re.fullmatch(pattern, each)
    )
    return next(matches, None)


def read_day_list(path: Path, default: str | float | None = None, encoding: str = "") -> DayList:
    """A row with neither a type nor minutes gets the `default` type or minutes, if there is one."""
    return _interpret(read_table(path, meaning_of, encoding), default)


def parse_pasted_list(text: str, default_type: str) -> DayList:
    """Cells copied from a spreadsheet. Without a header: name, then type or minutes, sd and no-show."""
    rows = [line.split("\t") for line in text.splitlines() if line.strip()]
    if rows and not any(
        meaning_of(cell) in ("name", "last_name", "minutes") for row in rows[:5] for cell in row
    ):
        typed = any(row[1].strip() and not row[1].strip()[0].isdigit() for row in rows if len(row) > 1)
        header = ["name", "minutes", "sd", "no_show"]
        if typed:
            header.insert(1, "type")
        text = "sep=\t\n" + "\t".join(header[: max(map(len, rows))]) + "\n" + text
    return _interpret(parse_table(text.encode(errors="replace"), "the pasted text", meaning_of), default_type)


def _interpret(table: Table, default: str | float | None) -> DayList:
    columns = _columns_by_meaning(table)
    if not len(table):
        raise InputError(f"{table.name} has a header but no patients.")
    if len(table) > _MOST_LISTED:
        raise InputError(f"{table.name} lists {len(table):,} patients; the limit is {_MOST_LISTED:,}.")
    numbers = {
        role: _read(role, columns[role], table)
        for role in (*_CLOCKS, "minutes", "sd", "no_show")
        if role in columns
    }
    days = read_moments(columns["date"]).days if "date" in columns else np.full(len(table), math.nan)

    def text(role: str, row: int) -> str:
        return columns[role][row] if role in columns else ""

    bookings, sessions = [], []
    for row, number in enumerate(table.row_numbers.tolist()):
        try:
            if table.overlong[row]:
                raise InputError(
                    "it has more cells than the header. Put quotes around text that holds the separator."
                )
            given = {
                role: float(values[row])
                for role, values in numbers.items()
                if not is_blank(columns[role][row])
            }
            for role, value in given.items():
                if math.isnan(value):
                    kind = "a clock time" if role in _CLOCKS else "a number"
                    raise InputError(f"“{columns[role][row]}” under “{columns[role].heading}” is not {kind}.")
            name = text("name", row) or f"{text('first_name', row)} {text('last_name', row)}".strip()
            visit_type = text("type", row)
            if not visit_type and "minutes" not in given and default is not None:
                if isinstance(default, str):
                    visit_type = default
                else:
                    given["minutes"] = default
            bookings.append(Booking(name, visit_type, patient_id=text("patient_id", row), **given))  # type: ignore[arg-type]
        except InputError as error:
            raise InputError(f"{table.name}, row {number}: {error}") from error
        date = None if math.isnan(days[row]) else datetime.date.fromordinal(int(days[row]))
        sessions.append(Sitting(date, text("clinician", row)))
    unused = [f"“{each.heading}”" for each in table.columns if each.heading and each not in columns.values()]
    unused = [heading for heading in unused if "wait" not in heading.lower()]
    notes = list(table.notes)
    if unused:
        notes.append(f"Columns not used: {', '.join(unused)}.")
    return DayList(tuple(bookings), tuple(sessions), tuple(notes))


def _columns_by_meaning(table: Table) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for column in table.columns:
        role = meaning_of(column.heading)
        if role in columns and role in ("minutes", "sd", "no_show", "type"):
            raise InputError(
                f"{table.name} has both “{columns[role].heading}” and “{column.heading}”. Remove one."
            )
        if role:
            columns.setdefault(role, column)
    if not columns.keys() & {"name", "last_name", "patient_id", "type", "minutes"}:
        found = ", ".join(column.heading for column in table.columns)[:80]
        raise InputError(
            f"{table.name} needs a header with “name”, and “type” or “minutes”. It starts: {found}"
        )
    return columns


def _read(role: str, column: Column, table: Table) -> Floats:
    if role in _CLOCKS:
        return read_moments(column).clocks
    if role == "no_show":
        return read_rates(column)
    return read_minutes(column, unit_in(column.heading) or "min", likely_decimal=table.decimal).minutes
