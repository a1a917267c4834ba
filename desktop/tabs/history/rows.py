"""The log's first rows as they were read, and every row that was skipped or flagged."""

from core.files.visit_log import VisitLog
from core.workspace.workspace import Workspace
from desktop import words
from desktop.document import Document
from desktop.tabs.history.log_page import LogPage
from desktop.tabs.history.source import LogSource, Reading
from desktop.widgets.basics import Card
from desktop.widgets.formats import WHOLE, Number
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column

_PREVIEWED = 200


def _list_rows(reading: Reading) -> tuple[VisitLog, list[tuple[int, str, str]]]:
    log = reading.log()
    return log, sorted(
        (row, what, why)
        for what, rows in (("Skipped", log.skipped), ("Flagged", log.flagged))
        for row, why in rows.listed()
    )


class RowsPage(LogPage):
    title = "Rows"
    export_name = "Skipped rows"
    solve = _list_rows

    def __init__(self, document: Document, source: LogSource) -> None:
        super().__init__(document, source)
        self.preview = Grid("Preview", most_rows=10)
        columns = [
            Column("Row", lambda line: line[0], WHOLE),
            Column("What", lambda line: line[1]),
            Column("Why", lambda line: line[2]),
        ]
        self.table = Grid("Skipped and flagged rows", columns, most_rows=10)
        self.lay_out(
            Card("The first rows, and what was made of them", self.preview),
            Card("Skipped and flagged rows", self.table),
        )

    def question(self, workspace: Workspace) -> tuple[Reading]:
        return (self.source.reading,)

    def present(self, answer: tuple[VisitLog, list[tuple[int, str, str]]]) -> None:
        (log, listed), table = answer, self.answered[0].table
        self.ask(None)
        skipped, flagged = len(log.skipped), len(log.flagged)
        sentence = (
            f"Of {len(table):,} rows, {skipped:,} skipped and {flagged:,} flagged."
            if listed
            else f"All {words.count(len(table), 'row')} were understood."
        )
        self.headline.state(
            sentence,
            "Flagged visits still count, unless you leave out implausible lengths. " + " ".join(log.notes),
        )
        columns = [
            Column("Row", lambda k: int(table.row_numbers[k]), WHOLE),
            Column(
                "Read as", lambda k: "Came" if log.attended[k] else "No-show" if log.missed[k] else "Neither"
            ),
            Column(
                "Length (min)", lambda k: float(log.minutes[k]) if log.minutes[k] > 0 else None, Number(1)
            ),
            *(Column(column.heading, column.__getitem__) for column in table.columns[:40]),
        ]
        self.preview.show_rows(range(min(len(table), _PREVIEWED)), columns)
        self.table.show_rows(listed)
