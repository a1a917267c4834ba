"""A visit log's table, read into visits. Every row is used, understood as neither, or listed as skipped."""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats
from core.clock import DAY
from core.errors import Ambiguous, InputError
from core.files.imports.log_columns import (
    ATTENDED,
    IGNORED,
    MISSED,
    LogSettings,
    assign_columns,
    headings_of,
    role_of,
    status_meaning,
)
from core.files.imports.row_notes import Problems, RowNotes
from core.files.tables.dates import Moments, read_moments
from core.files.tables.numbers import is_blank, read_minutes
from core.files.tables.table import Column, Table, key_of, read_table
from core.history.log import Labels, VisitLog
from core.progress import checkpoint

LONGEST_USABLE = 720.0
_MOST_TYPES = 300
_UNIT_NAMES = {"min": "minutes", "s": "seconds", "day": "fractions of a day"}


@dataclass(frozen=True, eq=False, kw_only=True)
class ImportedLog(VisitLog):
    """The visits, and what there is to say about the reading of them."""

    skipped: RowNotes
    flagged: RowNotes
    notes: tuple[str, ...]


class StatusWord(NamedTuple):
    """One status, however it is spelled. `meaning` is blank if it is not known."""

    spelling: str
    rows: int
    meaning: str


def read_log_table(path: Path, encoding: str = "", named: tuple[str, ...] = ()) -> Table:
    """`named` are headings that the user has given, which help to find the header."""
    known = {key_of(heading) for heading in named}
    return read_table(path, lambda cell: cell if key_of(cell) in known else role_of(cell), encoding)


def interpret(table: Table, settings: LogSettings) -> ImportedLog:
    if not len(table):
        raise InputError(f"{table.name} has a header but no visits.")
    columns = assign_columns(table, settings.columns)
    if "duration" not in columns and not {"start", "end"} <= columns.keys():
        question = (
            f"Which column of {table.name} holds the length of the visit? Its columns are: "
            f"{headings_of(table)}."
        )
        raise Ambiguous(question, "duration_column", ("NAME",))
    nothing = np.full(len(table), math.nan)

    @cache
    def moments(role: str) -> Moments:
        return (
            read_moments(columns[role], settings.date_order) if role in columns else Moments(nothing, nothing)
        )

    notes, problems = list(table.notes), Problems(table)
    problems.add(table.overlong, "It has more cells than the header.")
    minutes = nothing
    if "duration" in columns:
        minutes, inferred = read_minutes(columns["duration"], settings.unit, settings.decimal, table.decimal)
        if inferred:
            heading = columns["duration"].heading
            notes.append(f"“{heading}” was read as {_UNIT_NAMES[inferred]}, from the size of its values.")
    unreadable = (
        np.isnan(minutes) & ~columns["duration"].where(is_blank) if "duration" in columns else table.overlong
    )
    checkpoint(0.2)
    meanings = _meanings(columns.get("status"), settings, minutes, problems)
    if {"start", "end"} <= columns.keys() and (
        wanted := np.isnan(minutes) & ~unreadable & np.isin(meanings, (ATTENDED, ""))
    ).any():
        minutes = np.where(wanted, _between(moments("start"), moments("end")), minutes)
    checkpoint(0.6)

    attended = ((meanings == ATTENDED) | ((meanings == "") & (minutes > 0))) & ~problems.found
    missed = (meanings == MISSED) & ~problems.found
    measured = np.isin(meanings, (ATTENDED, ""))
    if "duration" in columns:
        problems.add_each(measured & unreadable, columns["duration"], "“{}” is not a length of time.")
    problems.add(measured & np.isnan(minutes), "It has no length, or no readable start and end.")
    problems.add(measured & (minutes <= 0), "Its length is zero or negative.")
    problems.add(measured & (minutes > LONGEST_USABLE), f"Its length is over {LONGEST_USABLE / 60:g} hours.")
    minutes = np.where(attended & ~problems.found, minutes, math.nan)
    if np.isnan(minutes).all():
        first = "".join(f" Row {row}: {reason}" for row, reason in problems.as_notes().listed(1))
        raise InputError(f"{table.name} has no visit with a usable length.{first}")

    types = _types(columns.get("type"), attended | missed)
    flags = _implausible(table, minutes, types)
    if settings.drop_implausible:
        problems.add(flags.found, "Its length is implausible.")
        minutes = np.where(flags.found, math.nan, minutes)
    dated = next(
        (each for role in ("date", "booked", "start") if np.isfinite((each := moments(role)).days).any()),
        moments(""),
    )
    requested = moments("booking_date")
    doubt = next((each.example for each in (dated, requested) if each.example), "")
    booked = moments("booked").clocks
    if "booked" not in columns and dated is moments("date"):
        booked = dated.clocks  # the date column may carry the time too
    checkpoint(0.9)
    return ImportedLog(
        minutes=minutes,
        attended=attended,
        missed=missed,
        types=types,
        clinicians=_labels(columns.get("clinician"), len(table)),
        patients=_labels(columns.get("patient"), len(table)),
        sessions=_labels(columns.get("session"), len(table)),
        days=dated.days,
        booked=booked,
        arrival=moments("arrival").clocks,
        requested=requested.days,
        has_status="status" in columns,
        skipped=problems.as_notes(),
        flagged=flags.as_notes(),
        notes=tuple(notes),
        date_question=Ambiguous(f"Is “{doubt}” day first or month first?", "date_order", ("dmy", "mdy"))
        if doubt
        else None,
        other_days=dated.other_days,
    )


def status_words(column: Column, settings: LogSettings) -> list[StatusWord]:
    """Each different status, commonest first."""
    counts = np.bincount(column.codes, minlength=len(column.texts)).tolist()
    found: dict[str, StatusWord] = {}
    for text, count in zip(column.texts, counts, strict=True):
        key = key_of(text)
        before = found.get(key, StatusWord(text, 0, ""))
        meaning = settings.statuses.get(key) or status_meaning(text, column.heading)
        found[key] = StatusWord(before.spelling, before.rows + count, meaning)
    return sorted(found.values(), key=lambda each: -each.rows)


def _meanings(
    column: Column | None, settings: LogSettings, minutes: Floats, problems: Problems
) -> np.ndarray:
    """Each row's status; blank where it has none, in which case a length shows that the patient came."""
    if column is None:
        return np.full(len(minutes), "")
    if len(column.texts) > 500:
        raise InputError(
            f"“{column.heading}” has too many different values to be the status. Choose another column."
        )
    words = status_words(column, settings)
    known = {key_of(text): meaning for text, _, meaning in words}
    unknown = column.where(lambda text: not is_blank(text) and not known[key_of(text)])
    if unknown.mean() > 0.1:  # leaving out this many would bend the no-show rate
        word = next(text for text, _, meaning in words if not meaning and not is_blank(text))
        choices = tuple(f"{word}={meaning}" for meaning in (ATTENDED, MISSED, IGNORED))
        raise Ambiguous(f"What does the status “{word}” mean?", "status", choices)
    problems.add_each(unknown, column, "The status “{}” is not known.")
    return column.spread([known[key_of(text)] for text in column.texts])


def _between(start: Moments, end: Moments) -> Floats:
    """Minutes from start to end, allowing for midnight and for 12-hour clocks that lack am and pm."""
    minutes = end.clocks - start.clocks
    past_one = (minutes < 0) & (minutes + DAY / 2 < 180) & (start.clocks < 13 * 60)
    by_clock = np.where(past_one, minutes + DAY / 2, np.where(minutes < -DAY * 0.75, minutes + DAY, minutes))
    days = end.days - start.days
    if start.other_days is not None or end.other_days is not None:  # the reading that makes a visit short
        other = (end.days if end.other_days is None else end.other_days) - (
            start.days if start.other_days is None else start.other_days
        )
        days = np.where(np.abs(other) < np.abs(days), other, days)
    return np.where(np.isnan(days) | (days == 0), by_clock, minutes + DAY * days).round(6)


def _labels(column: Column | None, rows: int) -> Labels:
    if column is None:
        return Labels([], np.full(rows, -1))
    counts = np.bincount(column.codes, minlength=len(column.texts)).tolist()
    index: dict[str, int] = {}
    names: list[tuple[int, str]] = []
    codes = []
    for text, count in zip(column.texts, counts, strict=True):
        codes.append(code := index.setdefault(text.casefold(), len(index)) if text else -1)
        if code == len(names):
            names.append((count, text))
        elif code >= 0 and count > names[code][0]:  # the commonest spelling is shown
            names[code] = count, text
    return Labels([name for _, name in names], column.spread(codes))


def _types(column: Column | None, booked: Flags) -> Labels:
    """Only types that were booked count, and every row has one."""
    labels = _labels(column, len(booked))
    names = [*labels.names, "No type" if column else "All visits"]
    codes = labels.codes % len(names)
    used = np.unique(codes[booked])
    if len(used) > _MOST_TYPES:
        raise InputError(
            f"The type column has over {_MOST_TYPES} different values. Choose another column, or none."
        )
    return Labels([names[code] for code in used], np.minimum(used.searchsorted(codes), len(used) - 1))


def _implausible(table: Table, minutes: Floats, types: Labels) -> Problems:
    usable = np.isfinite(minutes)
    medians = np.array(
        [
            np.median(own) if (own := minutes[usable & (types.codes == k)]).size else math.nan
            for k in range(len(types.names))
        ]
    )
    ratio, flags = minutes / medians[types.codes], Problems(table)
    flags.add(ratio > 8, "It is over 8 times the usual length of its type.")
    flags.add(minutes > 360, "It is over 6 hours long.")
    flags.add((minutes < 0.5) & (ratio < 0.1), "It is under 30 seconds long.")
    return flags
