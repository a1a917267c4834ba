"""The rows of a file that were left out or look doubtful, each with its reason."""

from collections.abc import Sequence
from operator import attrgetter

from core.files.disk import write_atomically
from core.files.exports.csv_file import csv_bytes
from core.files.imports.visit_log import ImportedLog
from core.files.tables.table import RowNote
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, button, row
from desktop.widgets.formats import WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column


def skipped_rows(log: ImportedLog) -> list[RowNote]:
    return sorted([*log.layout.table.left_out, *log.skipped.listed()])


def flagged_rows(log: ImportedLog) -> list[RowNote]:
    skipped = set(log.skipped.rows.tolist())
    return [note for note in log.flagged.listed() if note.row not in skipped]


class RowsCard(Card):
    """Hidden while it has no rows."""

    def __init__(self, name: str) -> None:
        self._name = name
        columns = [Column("Row", attrgetter("row"), WHOLE), Column("Why", attrgetter("reason"))]
        self.grid = Grid(name, columns, most_rows=4)
        save = button("Export…", "Save this list, to put the rows right in your own system", self._export)
        save.setAutoDefault(False)
        super().__init__(name, self.grid, row(save, None))

    def show_rows(self, notes: Sequence[RowNote]) -> None:
        self.grid.show_rows(notes)
        self.retitle(f"{self._name} ({len(notes):,})")
        self.setVisible(bool(notes))

    def _export(self) -> None:
        if path := dialogs.pick_destination(self, "Export", f"{self._name}.csv", dialogs.CSV):
            write_atomically(path, csv_bytes(self.grid.cells(), words.decimal_mark()))
