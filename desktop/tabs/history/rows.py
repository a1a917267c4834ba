"""Every row of the log that was skipped or flagged."""

from dataclasses import dataclass
from typing import NamedTuple

from core.files.imports.visit_log import ImportedLog
from core.workspace.workspace import Workspace
from desktop.tabs.history.log_page import LogPage
from desktop.tabs.history.source import LogQuestion, LogSource
from desktop.widgets import words
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.formats import WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column


class _Line(NamedTuple):
    row: int
    what: str
    why: str


@dataclass(frozen=True)
class ListedRows:
    log: ImportedLog
    lines: list[_Line]


class RowsPage(LogPage[LogQuestion, ListedRows]):
    title = "Rows"
    export_name = "Skipped rows"

    def __init__(self, document: Document, source: LogSource) -> None:
        super().__init__(document, source)

        columns = [
            Column("Row", lambda line: line.row, WHOLE),
            Column("What", lambda line: line.what),
            Column("Why", lambda line: line.why),
        ]
        self.table = Grid("Skipped and flagged rows", columns, most_rows=18)
        self.lay_out(Card("Skipped and flagged rows", self.table))

    def question(self, workspace: Workspace) -> LogQuestion:
        return LogQuestion(self.source.reading)

    @staticmethod
    def solve(question: LogQuestion) -> ListedRows:
        log = question.reading.log()
        skipped = set(log.skipped.rows.tolist())
        lines = [_Line(row, "Skipped", why) for row, why in log.skipped.listed()]
        lines += [_Line(row, "Flagged", why) for row, why in log.flagged.listed() if row not in skipped]
        return ListedRows(log, sorted(lines))

    def present(self, question: LogQuestion, answer: ListedRows) -> None:
        log, listed, table = answer.log, answer.lines, answer.log.layout.table
        skipped, flagged = len(log.skipped), len(listed) - len(log.skipped)
        sentence = (
            f"Of {len(table):,} rows, {skipped:,} skipped and {flagged:,} flagged."
            if listed
            else f"All {words.count(len(table), 'row')} were understood."
        )
        self.headline.state(
            sentence,
            "Flagged visits still count, unless you leave out implausible lengths. " + " ".join(log.notes),
        )
        self.table.show_rows(listed)
