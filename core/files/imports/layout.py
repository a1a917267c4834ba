"""The one importer's first step: a file goes in, and its table comes out with a role for each column.

Roles are decided from headings and values, and from all columns together. What the user has named always
wins.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from core.arrays import Floats
from core.errors import Ambiguous, InputError
from core.files.disk import read_bytes
from core.files.imports.groups import filled_down, with_groups_as_columns
from core.files.imports.guess import Guess
from core.files.imports.guess_lengths import guess_lengths
from core.files.imports.guess_times import guess_booked, guess_date, guess_visit
from core.files.imports.guess_words import guess_people, guess_statuses, guess_unknown_status
from core.files.imports.settings import ROLES, ImportSettings
from core.files.imports.spans import are_offsets, minutes_between, typical
from core.files.imports.vocabulary import known_heading
from core.files.tables.dates import Moments, read_moments
from core.files.tables.numbers import read_minutes, read_number, unit_in
from core.files.tables.sheets import MOST_MEGABYTES
from core.files.tables.table import Column, Table, parse_table
from core.files.tables.text import key_of
from core.progress import checkpoint

_STEPS = (
    guess_statuses,
    guess_people,
    guess_date,
    guess_booked,
    guess_visit,
    guess_lengths,
    guess_unknown_status,
)


@dataclass(frozen=True, eq=False)
class Layout:
    """`doubt` is a question about the visit's length, if the evidence did not decide."""

    table: Table
    settings: ImportSettings
    columns: dict[str, Column]
    notes: tuple[str, ...]
    doubt: Ambiguous | None
    by_offsets: bool  # the start and the end are counts from some origin, not clock times

    @property
    def headings(self) -> dict[str, str]:
        return {role: column.heading for role, column in self.columns.items()}

    @property
    def in_words(self) -> str:
        used = ", ".join(f"“{heading}” as {ROLES[role].lower()}" for role, heading in self.headings.items())
        return f"Read {used.replace(' id', ' ID')}."

    def moments(self, role: str) -> Moments:
        if role not in self._moments:
            nothing = np.full(len(self.table), np.nan)
            column = None if self.by_offsets and role in ("start", "end") else self.columns.get(role)
            same = (self._moments[each] for each in self._moments if self.columns.get(each) is column)
            found = next(same, None) or (column and read_moments(column, self.settings.date_order))
            self._moments[role] = found or Moments(nothing, nothing)
        return self._moments[role]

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
            return read_minutes(column, unit, self.settings.decimal, self.table.decimal).minutes
        return minutes_between(self.moments("booked"), self.moments("booked_end"))


def read_export(path: Path, settings: ImportSettings) -> Table:
    return parse_export(read_bytes(path, MOST_MEGABYTES, "a table"), path.name, settings)


def parse_export(data: bytes, name: str, settings: ImportSettings) -> Table:
    """Headings that the user has named help to find the header."""
    named = {key_of(heading) for heading in settings.columns.values() if heading}
    table = parse_table(
        data, name, lambda cell: cell if key_of(cell) in named else known_heading(cell), settings.encoding
    )
    return with_groups_as_columns(table)


def layout_of(table: Table, settings: ImportSettings, for_list: bool = False) -> Layout:
    """A list is of patients to plan for, and a log of visits to learn from."""
    if not len(table):
        raise InputError(f"{table.name} has a header but no {'patients' if for_list else 'visits'}.")
    guess = Guess(table, settings, for_list)
    for step in _STEPS:
        checkpoint()
        step(guess)
    roles = guess.roles
    columns = {role: roles[role].column for role in ROLES if role in roles}
    notes = [*table.notes, *guess.notes]
    for role in ("date", "clinician"):
        if role in columns and (filled := filled_down(columns[role], columns.get("booked"))):
            columns[role] = filled
            notes.append(f"A blank under “{filled.heading}” was taken to mean the same as above.")
    if "booked" in roles and roles["booked"].share_of(lambda text: text.endswith(("Z", "UTC"))) > 0.5:
        notes.append(
            f"“{roles['booked'].heading}” is marked as UTC. Its times were taken as they are written."
        )
    by_offsets = {"start", "end"} <= roles.keys() and are_offsets(roles["start"], roles["end"])
    return Layout(table, settings, columns, tuple(notes), guess.doubt, by_offsets)
