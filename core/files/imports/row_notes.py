"""Reasons noted against rows of a table."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Flags, Ints
from core.files.tables.table import RowNote, Table, TableColumn


@dataclass(frozen=True, eq=False)
class RowNotes:
    """Rows of the file, and for each the index of its reason."""

    rows: Ints
    reasons: Ints
    texts: list[str]

    def __len__(self) -> int:
        return len(self.rows)

    def listed(self, most: int | None = None) -> list[RowNote]:
        return [
            RowNote(row, self.texts[k])
            for row, k in zip(self.rows[:most].tolist(), self.reasons[:most].tolist(), strict=True)
        ]


class Problems:
    """The first reason found against each row."""

    def __init__(self, table: Table) -> None:
        self._numbers = table.row_numbers
        self._reasons = np.full(len(table), -1)
        self._texts: list[str] = []

    @property
    def found(self) -> Flags:
        return self._reasons >= 0

    def add(self, rows: Flags, reason: str) -> None:
        self._reasons[rows & ~self.found] = len(self._texts)
        self._texts.append(reason)

    def add_each(self, rows: Flags, column: TableColumn, template: str) -> None:
        rows = rows & ~self.found
        codes, inverse = np.unique(column.codes[rows], return_inverse=True)
        self._reasons[rows] = len(self._texts) + inverse
        self._texts += [template.format(column.texts[code][:40]) for code in codes.tolist()]

    def as_notes(self) -> RowNotes:
        return RowNotes(self._numbers[self.found], self._reasons[self.found], self._texts)
