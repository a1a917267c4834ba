"""The one importer's first step: a file goes in, and its table comes out with a role for each column.

Roles are decided from headings and values, and from all columns together. What the user has named always
wins.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from core.arrays import Flags, Floats
from core.errors import Ambiguous, InputError
from core.files.disk import read_bytes
from core.files.imports.clocks import OnTheClock, in_utc, on_the_clock
from core.files.imports.grid_dates import with_dates, with_the_sheets_days
from core.files.imports.grids import with_grids_as_lists
from core.files.imports.groups import filled_down, with_groups_as_columns, without_dittos
from core.files.imports.guess import Guess, column_named
from core.files.imports.guess_lengths import guess_lengths
from core.files.imports.guess_statuses import guess_statuses, guess_unknown_status
from core.files.imports.guess_times import guess_booked, guess_date, guess_visit
from core.files.imports.guess_waits import guess_waits
from core.files.imports.guess_words import guess_people, guess_who_saw_them, guess_whose_list
from core.files.imports.left_over import ask_about_left_overs
from core.files.imports.ranges import with_ranges_parted
from core.files.imports.settings import ROLES, ImportSettings
from core.files.imports.spans import are_offsets, minutes_between, typical
from core.files.imports.vocabulary import known_heading, status_key
from core.files.imports.weekdays import WEEKDAYS
from core.files.tables.dates import Moments, order_shown_by, read_moments
from core.files.tables.numbers import read_minutes, read_number, unit_in
from core.files.tables.sheets import MOST_MEGABYTES, sheets_of
from core.files.tables.table import Table, TableColumn, table_among, without_nulls
from core.files.tables.text import key_of, role_by_pattern
from core.progress import checkpoint

_STEPS = (
    guess_waits,
    guess_statuses,
    guess_people,
    guess_date,
    guess_booked,
    guess_whose_list,
    guess_who_saw_them,
    guess_visit,
    guess_lengths,
    guess_unknown_status,
    ask_about_left_overs,
)
CLINICIAN_HEADING = (  # in a table of leave or of availability
    r"(clinician|doctor|provider|practitioner|therapist|staff|team|employee|who|person)( name| member)?|name"
    r"|arzt|behandler|mitarbeiter(in)?|arts|behandelaar|medewerker|naam|medecin|praticien|nom|medico"
    r"|nombre|salarie"
)
_REAL_ID = re.compile("[1-9]")
_CLOCKS = "booked", "booked_end", "arrival", "start", "end"


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the file does not decide, `doubt` asks about the visit's length, and `question` the rest."""

    table: Table
    settings: ImportSettings
    columns: dict[str, TableColumn]
    notes: tuple[str, ...]
    doubt: Ambiguous | None = None
    question: Ambiguous | None = None
    by_offsets: bool = False  # the start and the end are counts from some origin, not clock times
    slot_unit: int = 1  # minutes, where the booked length is a count of slots

    @property
    def headings(self) -> dict[str, str]:
        return {role: column.heading for role, column in self.columns.items()}

    @property
    def in_words(self) -> str:
        return self.in_words_of(ROLES)

    def in_words_of(self, roles: Mapping[str, str]) -> str:
        """Return what each column was taken for, by these names of the roles."""
        used = ", ".join(f"“{heading}” as {roles[role].lower()}" for role, heading in self.headings.items())
        return f"Read {used.replace(' id', ' ID')}."

    def moments(self, role: str) -> Moments:
        """A role's dates and times, on the clinic's clock."""
        return self._on_the_clock.moments.get(role) or self._as_written(role)

    @property
    def has_waits(self) -> bool:
        """Whether it says when its patients were referred, fell due or were booked."""
        return bool(self.columns.keys() & {"referral", "due", "booking_date"})

    @property
    def clock_notes(self) -> list[str]:
        return self._on_the_clock.notes

    @property
    def has_zones(self) -> bool:
        return self.table.has_zones or any(
            in_utc(self.columns[role], self.table).any() for role in self._clock_roles
        )

    @property
    def _clock_roles(self) -> list[str]:
        counted = ("start", "end") if self.by_offsets else ()
        return [role for role in _CLOCKS if role in self.columns and role not in counted]

    @cached_property
    def _on_the_clock(self) -> OnTheClock:
        roles = self._clock_roles
        written = {role: self._as_written(role) for role in ("date", *roles)}
        return on_the_clock(self.table, self.columns, written, self.settings.timezone)

    def _as_written(self, role: str) -> Moments:
        if role not in self._moments:
            nothing = np.full(len(self.table), np.nan)
            column = None if self.by_offsets and role in ("start", "end") else self.columns.get(role)
            same = (self._moments[each] for each in self._moments if self.columns.get(each) is column)
            found = next(same, None) or (column and self._read(column))
            self._moments[role] = found or Moments(nothing, nothing)
            if found and role in ("arrival", "start", "end") and (found.clocks == 0).any():
                self._moments[role] = self._without_false_midnights(found)
        return self._moments[role]

    def _without_false_midnights(self, stamps: Moments) -> Moments:
        """Some systems write 00:00 where nothing was stamped."""
        booked = self._as_written("booked").clocks
        is_false = (stamps.clocks == 0) & (booked > 3 * 60) & (booked < 20 * 60)
        return replace(stamps, clocks=np.where(is_false, np.nan, stamps.clocks))

    def _read(self, column: TableColumn) -> Moments:
        """One date in any of the file's columns, or a column of weekdays, settles day or month first."""
        moments = read_moments(column, self.settings.date_order)
        if moments.example and "/" in moments.example:
            others = (
                self.columns[role]
                for role in ("date", "booking_date", "referral", "due", *_CLOCKS)
                if role in self.columns
            )
            orders = set(filter(None, map(order_shown_by, others))) or _orders_beside(moments, self.table)
            if len(orders) == 1:
                return read_moments(column, orders.pop())
        return moments

    @cached_property
    def _moments(self) -> dict[str, Moments]:
        return {}

    @cached_property
    def dates(self) -> Moments:
        found = map(self.moments, ("date", "booked", "start"))
        return next((each for each in found if np.isfinite(each.days).any()), self.moments(""))

    def slots(self) -> Floats:
        """The booked lengths, or NaN."""
        if column := self.columns.get("slot"):
            numbers = np.array([read_number(text) for text in column.texts])
            unit = unit_in(column.heading) or ("min" if 1 <= typical(numbers) < 300 else "")
            return (
                read_minutes(column, unit, self.settings.decimal, self.table.decimal).minutes * self.slot_unit
            )
        return minutes_between(self.moments("booked"), self.moments("booked_end"))

    @property
    def measured(self) -> Flags:
        """The rows whose visit has an end, and so took place."""
        return np.isfinite(self.moments("end").clocks)

    def said(self, meaning: str) -> Flags:
        """The rows whose status the user has given this meaning."""
        if not (status := self.columns.get("status")):
            return np.zeros(len(self.table), bool)
        return status.where(lambda text: self.settings.statuses.get(status_key(text)) == meaning)


def _orders_beside(moments: Moments, table: Table) -> set[str]:
    """What the columns without a role show, such as dates of birth."""
    for column in table.columns:
        if len(column.texts) < 9 and all(key_of(text) in WEEKDAYS for text in column.texts):
            weekdays = column.spread([WEEKDAYS[key_of(text)] for text in column.texts])
            readings = {"dmy": moments.days, "mdy": np.asarray(moments.other_days)}
            return {order for order, days in readings.items() if ((days - 1) % 7 == weekdays).all()}
    return set(filter(None, map(order_shown_by, table.columns)))


def read_export(path: Path, settings: ImportSettings) -> Table:
    return parse_export(read_bytes(path, MOST_MEGABYTES, "a table"), path.name, settings)


def parse_export(data: bytes, name: str, settings: ImportSettings) -> Table:
    """Headings that the user has named help to find the header."""
    named = {key_of(heading) for heading in settings.columns.values() if heading}
    table = table_among(
        lambda: with_grids_as_lists(sheets_of(data, settings.encoding, settings.timezone)),
        name,
        lambda cell: cell if key_of(cell) in named else known_heading(cell),
    )
    return with_ranges_parted(with_the_sheets_days(with_groups_as_columns(without_nulls(table))))


def layout_of(table: Table, settings: ImportSettings, for_list: bool = False) -> Layout:
    """A list is of patients to plan for, and a log of visits to learn from."""
    if not len(table):
        raise InputError(f"{table.name} has a header but no {'patients' if for_list else 'visits'}.")
    table, question = with_dates(table, settings.date)
    guess = Guess(table, settings, for_list)
    for step in _STEPS:
        checkpoint()
        step(guess)
    roles = guess.roles
    columns = {role: roles[role].column for role in ROLES if role in roles}
    notes = [*table.notes, *guess.notes]
    for role in columns.keys() & {"date", "clinician", "type", "site"}:
        columns[role] = without_dittos(columns[role])
    for role in ("date", "clinician"):
        if role in columns and (filled := filled_down(columns[role], columns.get("booked"))):
            columns[role] = filled
            notes.append(f"A blank under “{filled.heading}” was taken to mean the same as above.")
    if (repeated := _repeated_rows(table, columns)).any():
        return layout_of(table.without(repeated, "a copy of an earlier row"), settings, for_list)
    by_offsets = {"start", "end"} <= roles.keys() and are_offsets(roles["start"], roles["end"])
    question = question or guess.question
    return Layout(table, settings, columns, tuple(notes), guess.doubt, question, by_offsets, guess.slot_unit)


def _repeated_rows(table: Table, columns: Mapping[str, TableColumn]) -> Flags:
    """As when overlapping exports are pasted together. Only rows with a patient's ID and a time can tell."""
    repeated = np.zeros(len(table), bool)
    if not {"patient", "booked"} <= columns.keys():
        return repeated
    rows = np.flatnonzero(
        columns["patient"].where(_REAL_ID.search) & columns["booked"].where(bool) & ~table.hidden
    )
    groups = np.zeros(len(rows), np.int64)
    for column in (columns["patient"], *columns.values(), *table.columns):
        pairs = groups * len(column.texts) + column.codes[rows]
        _, groups, sizes = np.unique(pairs, return_inverse=True, return_counts=True)
        rows, groups = rows[sizes[groups] > 1], groups[sizes[groups] > 1]
    repeated[np.delete(rows, np.unique(groups, return_index=True)[1])] = True
    return repeated


def layout_by_headings(table: Table, settings: ImportSettings, patterns: Mapping[str, str]) -> Layout:
    """For a table whose headings alone give the roles, each by a pattern. What the user has named wins."""
    ignored = set(map(key_of, settings.ignore))
    found = {
        role: each
        for each in reversed(table.columns)
        if (role := role_by_pattern(each.heading, patterns)) and key_of(each.heading) not in ignored
    }
    for role, heading in settings.columns.items():
        found.pop(role, None)
        if heading:
            found[role] = column_named(table, heading)
    return Layout(table, settings, found, table.notes)
