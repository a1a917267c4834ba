"""Templates, lists of changes and rosters: a header and rows, as CSV or as a workbook."""

import datetime
import io
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from core.clock import DAY, parse_clock
from core.files.exports.csv_file import Cell, Verbatim, csv_bytes


@dataclass(frozen=True)
class PlainTable:
    """One page of a printout, or one stretch of a file's rows."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def tables_csv(tables: Sequence[PlainTable], decimal: str) -> bytes:
    return csv_bytes(all_rows(tables), decimal)


def tables_xlsx(tables: Sequence[PlainTable]) -> bytes:
    import xlsxwriter

    output, rows = io.BytesIO(), all_rows(tables)
    book = xlsxwriter.Workbook(output, {"in_memory": True})
    page, bold = book.add_worksheet(), book.add_format({"bold": True, "bottom": 1})
    text, clock, day = (
        book.add_format({"num_format": each, "align": "left", "valign": "top"})
        for each in ("@", "[h]:mm", "yyyy-mm-dd")
    )
    text.set_text_wrap()
    headers = {tuple(each.header) for each in tables}
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if tuple(row) in headers:
                page.write_string(r, c, cell, bold)
            elif isinstance(cell, Verbatim) and ":" in cell:
                page.write_number(r, c, parse_clock(cell) / DAY, clock)
            elif isinstance(cell, Verbatim):
                page.write_datetime(r, c, datetime.date.fromisoformat(cell), day)
            elif isinstance(cell, str):
                page.write_string(r, c, cell, text)
            elif cell is not None:
                page.write_number(r, c, cell)
    for c, cells in enumerate(zip_longest(*rows, fillvalue="")):
        page.set_column(c, c, min(max(len(line) for cell in cells for line in str(cell).split("\n")) + 3, 40))
    page.freeze_panes(1, 0)
    page.fit_to_pages(1, 0)
    book.close()
    return output.getvalue()


def all_rows(tables: Sequence[PlainTable]) -> list[Sequence[Cell]]:
    """A header is written again only where it changes."""
    rows: list[Sequence[Cell]] = []
    for before, table in zip([None, *tables], tables, strict=False):
        rows += [*([] if before and before.header == table.header else [table.header]), *table.rows]
    return rows
