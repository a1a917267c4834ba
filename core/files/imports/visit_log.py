"""A layout goes in, and its visits come out.

Every row is used, understood as neither, or listed as skipped.
"""

import datetime
import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from core.arrays import Flags, Floats
from core.clock import date_text, today
from core.errors import InputError
from core.files.imports.labels import labels_of
from core.files.imports.layout import Layout, layout_of, read_export
from core.files.imports.no_patients import kinds_of_rows
from core.files.imports.row_notes import Problems, RowNotes
from core.files.imports.settings import ATTENDED, BOOKED, CANCELLED, FREE, MISSED, ImportSettings
from core.files.imports.spans import between_offsets, minutes_between
from core.files.imports.statuses import NOT_KNOWN, row_meanings, status_question
from core.files.imports.vocabulary import BLOCKED, is_remote
from core.files.imports.waits import wait_log_of
from core.files.tables.dates import date_question
from core.files.tables.numbers import Lengths, is_blank, read_minutes
from core.files.tables.table import Table, TableColumn
from core.history.advance_bookings import advance_bookings
from core.history.corrections import Habit, is_counted
from core.history.log import Labels, VisitLog
from core.history.screening import batched_check_outs, forgotten_check_outs, stamps_of, true_zeros
from core.progress import checkpoint

LONGEST_USABLE = 720.0
MEASURED, ONLY_SLOTS = "measured", "booked"
_MOST_TYPES = 300
_UNIT_NAMES = {"min": "minutes", "s": "seconds", "day": "fractions of a day"}


@dataclass(frozen=True, eq=False, kw_only=True)
class ImportedLog(VisitLog):
    """The visits, and what there is to say about the reading of them.

    `lengths` is `MEASURED`, `ONLY_SLOTS` if the log has only slots, or None. `forgotten` says how many
    check-outs seem to have been forgotten, and what was done about them.
    """

    layout: Layout
    lengths: str | None
    skipped: RowNotes
    flagged: RowNotes
    notes: tuple[str, ...]
    forgotten: str


def read_log(path: Path, settings: ImportSettings) -> ImportedLog:
    return interpret(layout_of(read_export(path, settings), settings))


def interpret(layout: Layout) -> ImportedLog:
    if question := layout.doubt or layout.question:
        raise question
    return _LogReader(layout).read()


class _LogReader:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.table, self.settings, self.columns = (
            layout,
            layout.table,
            layout.settings,
            layout.columns,
        )
        self.stamped = {"start", "end"} <= self.columns.keys()
        self.is_measured = self.stamped or "duration" in self.columns
        self.notes, self.problems = [*layout.notes, *layout.clock_notes], Problems(self.table)

    def read(self) -> ImportedLog:
        table, problems, columns, layout = self.table, self.problems, self.columns, self.layout
        problems.add(table.overlong, "It has more cells than the header.")
        if hidden := int(table.hidden.sum()):
            self.notes.append(f"Rows that are hidden in the workbook were read too: {hidden:,}.")
        meanings = self._meanings()
        understood, expected = ~problems.found, np.isin(meanings, (ATTENDED, ""))
        minutes = np.where(expected & understood, self._lengths(expected), math.nan)
        checkpoint(0.6)
        missed = (meanings == MISSED) & understood
        attended = ((meanings == ATTENDED) | (minutes > 0)) & understood
        if not (attended | missed).any() and not self.is_measured:
            raise InputError(
                f"{table.name} has no past visits to learn from: all are cancelled or still to come."
            )
        types = _types(columns.get("type"), attended | missed)
        stamps = stamps_of(minutes, from_two_stamps=self.stamped)
        short = true_zeros(minutes, types.codes, stamps)
        if stamps.variance or short.any():
            self.notes.append(f"Lengths are recorded to {stamps.step:g} min, and that is allowed for.")
        if self.is_measured:
            minutes = self._usable(minutes, expected, short)
        clinicians, started = labels_of(columns.get("clinician"), len(table)), layout.moments("start").clocks
        batched = self._batched(clinicians, started, minutes)
        if batched.any() and is_counted(Habit.BATCHES, self.settings.habits, True):
            minutes = np.where(batched, math.nan, minutes)
            self.notes.append(
                "Visits that were checked out in a batch, so that "
                f"their ends are not used: {batched.sum():,}."
            )
        forgotten = forgotten_check_outs(minutes, types.codes)
        flags = _implausible(table, minutes, types, forgotten)
        if self.settings.drop_implausible:
            problems.add(flags.found, "Its length is implausible.")
        if self.settings.drop_forgotten:
            problems.add(forgotten, "It looks like a forgotten check-out.")
        dated, requested, slots = layout.dates, layout.moments("booking_date"), layout.slots()
        lengths = MEASURED if self.is_measured else ONLY_SLOTS if (slots > 0).any() else None
        if not self.is_measured:
            has = "only the lengths that were booked" if lengths else "no lengths"
            self.notes.append(f"This log has {has}, so it cannot teach how long visits really take.")
        doubt = dated.example or requested.example
        whole_name = None if columns.keys() & {"first_name", "last_name"} else columns.get("name")
        checkpoint(0.9)
        return ImportedLog(
            minutes=np.where(problems.found, math.nan, minutes),
            attended=attended | short,
            missed=missed,
            types=types,
            clinicians=clinicians,
            patients=labels_of(columns.get("patient") or whole_name, len(table)),
            sessions=labels_of(columns.get("session"), len(table)),
            rooms=labels_of(columns.get("room"), len(table)),
            days=dated.days,
            booked=layout.moments("booked").clocks,
            arrival=layout.moments("arrival").clocks,
            started=started,
            requested=requested.days,
            slots=slots,
            has_status=bool(columns.keys() & {"status", "missed", "reason"}),
            date_question=date_question(doubt) if doubt else None,
            other_days=dated.other_days,
            stamps=stamps,
            cancelled=(meanings == CANCELLED) & understood,
            open=(meanings == BOOKED) & understood,
            empty=(meanings == FREE) & understood,
            sites=labels_of(_without_remote(columns.get("site")), len(table)),
            seen_by=labels_of(columns["seen_by"], len(table)) if "seen_by" in columns else None,
            waits=replace(wait_log_of(layout, meanings), type_names=types.names, types=types.codes),
            batched=batched,
            corrections=self.settings.habits,
            layout=layout,
            lengths=lengths,
            skipped=problems.as_notes(),
            flagged=flags.as_notes(),
            notes=tuple(self.notes),
            forgotten=_about_the_forgotten(
                minutes, forgotten, left_out=bool(problems.found[forgotten].all())
            ),
        )

    def _batched(self, clinicians: Labels, started: Floats, minutes: Floats) -> Flags:
        days = self.layout.dates.days
        lists = np.nan_to_num(days).astype(np.int64) * (len(clinicians.names) + 1) + clinicians.codes
        return batched_check_outs(lists, np.where(np.isnan(days), math.nan, started), minutes)

    def _meanings(self) -> np.ndarray:
        """Each row's status. It stays blank only where a length is to show that the patient came."""
        meanings = row_meanings(self.columns, self.settings, len(self.table))
        if (unknown := meanings == NOT_KNOWN).any():
            if unknown.mean() > 0.1:  # leaving out this many would bend the no-show rate
                raise status_question(self.columns["status"], self.settings)
            self.problems.add_each(unknown, self.columns["status"], "The status “{}” is not known.")
        kinds = kinds_of_rows(self.layout, meanings)
        has_no_length = (
            self.columns["duration"].where(is_blank) if "duration" in self.columns else ~self.layout.measured
        )
        is_no_visit = (
            (kinds != "") & (has_no_length | (kinds != FREE)) & np.isin(meanings, ("", BOOKED, ATTENDED))
        )
        meanings[is_no_visit] = np.where(kinds == FREE, FREE, BLOCKED)[is_no_visit]
        days = self.layout.dates.days
        to_come = days > max(today().toordinal(), np.nanmax(days[meanings == ATTENDED], initial=0))
        if to_come.any() and (days <= today().toordinal()).any():
            meanings[to_come & np.isin(meanings, (MISSED, ""))] = BOOKED
        if not (meanings == ATTENDED).any():
            has_an_outcome = (meanings == MISSED) | np.isfinite(self.layout.moments("start").clocks)
            is_unmarked = np.isin(meanings, (BOOKED, "")) & ~has_an_outcome
            requested = self.layout.moments("booking_date").days
            if (advance := advance_bookings(days, requested, has_an_outcome, is_unmarked)).any():
                meanings[advance], to_come = BOOKED, to_come | advance
                first = date_text(datetime.date.fromordinal(int(days[advance].min())))
                self.notes.append(
                    f"From {first} the rows seem to be bookings that were still to come when the file was "
                    "exported, so they do not count as visits."
                )
            # Some systems mark only those who did not come.
            unmarked = (meanings == BOOKED) & (meanings == MISSED).any() & ~to_come
            if unmarked.any():
                self.notes.append("No row says that a patient came, so past bookings count as kept.")
            meanings[unmarked | ((meanings == "") & (not self.is_measured))] = ATTENDED
        return meanings

    def _lengths(self, expected: Flags) -> Floats:
        """From the length column, and where that is blank from the start and the end."""
        minutes, wanted = np.full(len(self.table), math.nan), expected
        if column := self.columns.get("duration"):
            lengths = read_minutes(column, self.settings.unit, self.settings.decimal, self.table.decimal)
            minutes, blank = self._noting_the_unit(lengths, f"“{column.heading}”"), column.where(is_blank)
            self.problems.add_each(
                expected & np.isnan(minutes) & ~blank, column, "“{}” is not a length of time."
            )
            wanted = expected & blank
        checkpoint(0.2)
        if not (self.stamped and wanted.any()):
            return minutes
        if self.layout.by_offsets:
            lengths = between_offsets(self.columns["start"], self.columns["end"], self.settings)
            return np.where(wanted, self._noting_the_unit(lengths, "From start to end"), minutes)
        return np.where(
            wanted, minutes_between(self.layout.moments("start"), self.layout.moments("end")), minutes
        )

    def _noting_the_unit(self, lengths: Lengths, what: str) -> Floats:
        if lengths.inferred_unit:
            self.notes.append(
                f"{what} was read as {_UNIT_NAMES[lengths.inferred_unit]}, from the size of its values."
            )
        return lengths.minutes

    def _usable(self, minutes: Floats, expected: Flags, short: Flags) -> Floats:
        problems = self.problems
        problems.add(expected & np.isnan(minutes), "It has no length, or no readable start and end.")
        problems.add((minutes <= 0) & ~short, "Its length is zero or negative.")
        problems.add(minutes > LONGEST_USABLE, f"Its length is over {LONGEST_USABLE / 60:g} hours.")
        minutes = np.where(problems.found, math.nan, minutes)
        if np.isnan(minutes).all():
            first = "".join(f" Row {row}: {reason}" for row, reason in problems.as_notes().listed(1))
            raise InputError(f"{self.table.name} has no visit with a usable length.{first}")
        if np.isfinite(minutes).sum() >= 10 and np.nanmin(minutes) == np.nanmax(minutes):
            self.notes.append(
                "Every visit has the same length. If that is the slot, call it the booked length."
            )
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


def _without_remote(sites: TableColumn | None) -> TableColumn | None:
    return sites and replace(sites, texts=["" if is_remote(text) else text for text in sites.texts])


def _types(column: TableColumn | None, booked: Flags) -> Labels:
    """Only types that were booked count, and every row has one."""
    labels = labels_of(column, len(booked))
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
