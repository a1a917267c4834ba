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
    role_of,
    status_meaning,
)
from core.files.imports.row_notes import Problems, RowNotes
from core.files.tables.dates import Moments, date_question, read_moments
from core.files.tables.numbers import is_blank, read_minutes
from core.files.tables.table import Column, Table, headings_of, key_of, read_table
from core.history.log import Labels, VisitLog
from core.history.screening import forgotten_check_outs, stamps_of, true_zeros
from core.progress import checkpoint

LONGEST_USABLE = 720.0
_MOST_TYPES = 300
_UNIT_NAMES = {"min": "minutes", "s": "seconds", "day": "fractions of a day"}


@dataclass(frozen=True, eq=False, kw_only=True)
class ImportedLog(VisitLog):
    """The visits, and what there is to say about the reading of them.

    `forgotten` says how many check-outs seem to have been forgotten, and what was done about them.
    """

    skipped: RowNotes
    flagged: RowNotes
    notes: tuple[str, ...]
    forgotten: str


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
    return _Reader(table, settings).read()


class _Reader:
    def __init__(self, table: Table, settings: LogSettings) -> None:
        self.table, self.settings = table, settings
        self.columns = assign_columns(table, settings.columns)
        self.stamped = {"start", "end"} <= self.columns.keys()
        if "duration" not in self.columns and not self.stamped:
            question = (
                f"Which column of {table.name} holds the length of the visit? Its columns are: "
                f"{headings_of(table)}."
            )
            raise Ambiguous(question, "duration_column", ("NAME",))
        self.nothing = np.full(len(table), math.nan)
        self.notes, self.problems = list(table.notes), Problems(table)
        self.moments = cache(self._read_moments)

    def read(self) -> ImportedLog:
        table, problems, columns = self.table, self.problems, self.columns
        problems.add(table.overlong, "It has more cells than the header.")
        meanings = _meanings(columns.get("status"), self.settings, len(table), problems)
        understood, measured = ~problems.found, np.isin(meanings, (ATTENDED, ""))
        minutes = self._lengths(measured)
        checkpoint(0.6)
        missed = (meanings == MISSED) & understood
        attended = ((meanings == ATTENDED) | (measured & (minutes > 0))) & understood
        types = _types(columns.get("type"), attended | missed)
        minutes = np.where(measured & understood, minutes, math.nan)
        stamps = stamps_of(minutes, from_two_stamps=self.stamped)
        short = true_zeros(minutes, types.codes, stamps)
        if stamps.variance or short.any():
            self.notes.append(f"Lengths are recorded to {stamps.step:g} min, and that is allowed for.")
        problems.add(measured & np.isnan(minutes), "It has no length, or no readable start and end.")
        problems.add((minutes <= 0) & ~short, "Its length is zero or negative.")
        problems.add(minutes > LONGEST_USABLE, f"Its length is over {LONGEST_USABLE / 60:g} hours.")
        minutes = np.where(problems.found, math.nan, minutes)
        if np.isnan(minutes).all():
            first = "".join(f" Row {row}: {reason}" for row, reason in problems.as_notes().listed(1))
            raise InputError(f"{table.name} has no visit with a usable length.{first}")

        forgotten = forgotten_check_outs(minutes, types.codes)
        flags = _implausible(table, minutes, types, forgotten)
        if self.settings.drop_implausible:
            problems.add(flags.found, "Its length is implausible.")
        if self.settings.drop_forgotten:
            problems.add(forgotten, "It looks like a forgotten check-out.")
        dated, requested = self._dates(), self.moments("booking_date")
        doubt = dated.example or requested.example
        checkpoint(0.9)
        return ImportedLog(
            minutes=np.where(problems.found, math.nan, minutes),
            attended=attended | short,
            missed=missed,
            types=types,
            clinicians=_labels(columns.get("clinician"), len(table)),
            patients=_labels(columns.get("patient"), len(table)),
            sessions=_labels(columns.get("session"), len(table)),
            rooms=_labels(columns.get("room"), len(table)),
            days=dated.days,
            booked=self.moments("booked" if "booked" in columns else "date").clocks,
            arrival=self.moments("arrival").clocks,
            started=self.moments("start").clocks,
            requested=requested.days,
            has_status="status" in columns,
            date_question=date_question(doubt) if doubt else None,
            other_days=dated.other_days,
            stamps=stamps,
            skipped=problems.as_notes(),
            flagged=flags.as_notes(),
            notes=tuple(self.notes),
            forgotten=_about_the_forgotten(
                minutes, forgotten, left_out=bool(problems.found[forgotten].all())
            ),
        )

    def _read_moments(self, role: str) -> Moments:
        if role not in self.columns:
            return Moments(self.nothing, self.nothing)
        return read_moments(self.columns[role], self.settings.date_order)

    def _dates(self) -> Moments:
        found = map(self.moments, ("date", "booked", "start"))
        return next((each for each in found if np.isfinite(each.days).any()), self.moments(""))

    def _lengths(self, measured: Flags) -> Floats:
        """From the length column, and where that is blank from the start and the end."""
        minutes, wanted = self.nothing, measured
        if column := self.columns.get("duration"):
            minutes, inferred = read_minutes(
                column, self.settings.unit, self.settings.decimal, self.table.decimal
            )
            if inferred:
                self.notes.append(
                    f"“{column.heading}” was read as {_UNIT_NAMES[inferred]}, from the size of its values."
                )
            blank = column.where(is_blank)
            self.problems.add_each(
                measured & np.isnan(minutes) & ~blank, column, "“{}” is not a length of time."
            )
            wanted = measured & blank
        checkpoint(0.2)
        if self.stamped and wanted.any():
            return np.where(wanted, _between(self.moments("start"), self.moments("end")), minutes)
        return minutes


def _about_the_forgotten(minutes: Floats, forgotten: Flags, left_out: bool) -> str:
    if not (count := int(forgotten.sum())):
        return ""
    these = (
        "1 visit looks like a forgotten check-out"
        if count == 1
        else f"{count:,} visits look like forgotten check-outs"
    )
    spreads = f"{np.nanstd(minutes[~forgotten]):.1f} to {np.nanstd(minutes):.1f} min"
    if left_out:
        return f"{these}: left out, or the spread would go from {spreads}."
    return f"{these}: counted, which takes the spread from {spreads}."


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


def _meanings(column: Column | None, settings: LogSettings, rows: int, problems: Problems) -> np.ndarray:
    """Each row's status; blank where it has none, in which case a length shows that the patient came."""
    if column is None:
        return np.full(rows, "")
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


def _implausible(table: Table, minutes: Floats, types: Labels, forgotten: Flags) -> Problems:
    usable = minutes > 0
    medians = np.array(
        [
            np.median(own) if (own := minutes[usable & (types.codes == k)]).size else math.nan
            for k in range(len(types.names))
        ]
    )
    ratio, flags = minutes / medians[types.codes], Problems(table)
    flags.add(ratio > 8, "It is over 8 times the usual length of its type.")
    flags.add(minutes > 360, "It is over 6 hours long.")
    flags.add(forgotten, "It looks like a forgotten check-out.")
    flags.add(usable & (minutes < 0.5) & (ratio < 0.1), "It is under 30 seconds long.")
    return flags
