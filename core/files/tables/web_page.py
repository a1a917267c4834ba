"""Tables in HTML, which many systems save with the ending .xls, and in Excel's XML of 2003."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

from core.progress import checkpoint

_WIDEST_SPAN = 200


def tables_in(markup: str) -> list[list[list[str]]]:
    """Each table's rows. A merged cell's text is in its first column, and in each of its rows."""
    parser = _Tables()
    for start in range(0, len(markup), 1 << 18):
        checkpoint()
        parser.feed(markup[start : start + (1 << 18)])
    parser.close()
    return [each.rows for each in parser.tables if each.rows]


@dataclass
class _Table:
    rows: list[list[str]] = field(default_factory=list)
    from_above: dict[int, tuple[int, str]] = field(
        default_factory=dict
    )  # by column: the last row, and the text
    cell: list[str] | None = None
    across: int = 1
    down: int = 1

    def start_cell(self, attributes: dict[str, str | None]) -> None:
        def number(name: str) -> int:
            text = attributes.get(name) or ""
            return min(int(text), _WIDEST_SPAN) if text.isdecimal() and len(text) < 9 else 0

        self.end_cell()
        if not self.rows:
            self.rows.append([])
        row = self.rows[-1]
        row += [""] * (number("ss:index") - 1 - len(row))
        while (above := self.from_above.get(len(row))) and above[0] >= len(self.rows):
            row.append(above[1])
        self.cell, self.across, self.down = (
            [],
            number("colspan") or number("ss:mergeacross") + 1,
            number("rowspan"),
        )

    def end_cell(self) -> None:
        if self.cell is not None:
            row, text = self.rows[-1], "".join(self.cell)
            if self.down > 1:
                self.from_above[len(row)] = len(self.rows) + self.down - 1, text
            row += [text, *[""] * (self.across - 1)]
            self.cell = None


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(_Table())
            self._open.append(self.tables[-1])
        elif self._open and tag in ("tr", "row"):
            self._open[-1].end_cell()
            self._open[-1].rows.append([])
        elif self._open and tag in ("td", "th", "cell"):
            self._open[-1].start_cell(dict(attrs))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if self._open and tag in ("td", "th", "cell", "tr", "row", "table"):
            self._open[-1].end_cell()
            if tag == "table":
                self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._open and self._open[-1].cell is not None and self.lasttag not in ("style", "script"):
            self._open[-1].cell.append(data)
