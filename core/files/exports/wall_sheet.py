"""A roster laid out for one landscape page, and the workbook that holds such pages."""

import io
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from core.files.exports.workbook import sheet_name

_WIDTH_IN_CHARACTERS = 140  # of a workbook's sheet, which is then shrunk to its page
_NARROWEST_COLUMN = 6.5  # characters: enough for a time
_HEIGHT_PER_CHARACTER = 3.5  # points for each character of its width, which is the shape of a landscape page
_LINE_IN_POINTS = 13
_TALLEST_ROW = 80  # points


class Look(Enum):
    """What a cell is, which decides how it is drawn."""

    HEADING = auto()
    NAME = auto()
    EMPTY = auto()
    WORKING = auto()
    COVERING = auto()
    AWAY = auto()
    NEEDS_COVER = auto()
    CHANGED = auto()


# Each is pale enough for black text, and the words in a cell say the same on a printer without colour.
FILLS = {
    Look.HEADING: "#24425a",
    Look.NAME: "#ffffff",
    Look.EMPTY: "#ffffff",
    Look.WORKING: "#dcecf7",
    Look.COVERING: "#d3efdf",
    Look.AWAY: "#e6e6e6",
    Look.NEEDS_COVER: "#f8cfca",
    Look.CHANGED: "#ffe999",
}


@dataclass(frozen=True)
class WallCell:
    """A box of the page, which may reach `across` several columns and `down` several rows.

    Its `detail` stands under its `text`, and may be printed smaller.
    """

    row: int
    column: int
    text: str
    look: Look
    across: int = 1
    down: int = 1
    detail: str = ""

    @property
    def whole_text(self) -> str:
        return f"{self.text}\n{self.detail}".strip()


@dataclass(frozen=True)
class WallSheet:
    """One page. `widths` and `heights` are in proportion to each other, and `tab` names it in a workbook."""

    title: str
    tab: str
    footnote: str
    widths: Sequence[float]
    heights: Sequence[float]
    cells: Sequence[WallCell]


def wall_xlsx(sheets: Sequence[WallSheet], letter_paper: bool = False) -> bytes:
    """Return a workbook with a sheet for each page, set up to print as that one page."""
    import xlsxwriter

    output, taken = io.BytesIO(), {"history"}  # a name that Excel reserves
    book = xlsxwriter.Workbook(output, {"in_memory": True})
    styles = {look: book.add_format(_style_of(look)) for look in Look}
    for sheet in sheets:
        page = book.add_worksheet(sheet_name(sheet.tab, taken))
        page.write_string(0, 0, sheet.title, book.add_format({"bold": True, "font_size": 16}))
        lines = [1.0] * len(sheet.heights)
        for cell in sheet.cells:
            row, style = cell.row + 1, styles[cell.look]
            if cell.across > 1 or cell.down > 1:
                page.merge_range(
                    row, cell.column, row + cell.down - 1, cell.column + cell.across - 1, "", style
                )
            page.write_string(row, cell.column, cell.whole_text, style)  # and so never as a formula
            lines[cell.row] = max(lines[cell.row], _lines_in(cell, sheet) / cell.down)
        widths = [_in_characters(width, sheet) for width in sheet.widths]
        for column, width in enumerate(widths):
            page.set_column(column, column, width)
        for row, height in enumerate(sheet.heights):
            share = min(_HEIGHT_PER_CHARACTER * sum(widths) * height / sum(sheet.heights), _TALLEST_ROW)
            page.set_row(row + 1, max(share, _LINE_IN_POINTS * lines[row] + 2))
        for row, line in enumerate(
            textwrap.wrap(sheet.footnote, _WIDTH_IN_CHARACTERS), len(sheet.heights) + 2
        ):
            page.write_string(row, 0, line)
        page.freeze_panes(0, 1)
        page.hide_gridlines(2)
        page.set_landscape()
        page.set_paper(1 if letter_paper else 9)  # Excel's codes for Letter and A4
        page.set_margins(0.4, 0.4, 0.4, 0.4)
        page.fit_to_pages(1, 1)
    book.close()
    return output.getvalue()


def _in_characters(width: float, sheet: WallSheet) -> float:
    return width * max(_WIDTH_IN_CHARACTERS / sum(sheet.widths), _NARROWEST_COLUMN)


def _lines_in(cell: WallCell, sheet: WallSheet) -> int:
    """Return about how many lines a cell's text wraps to.

    Excel does not make a merged row taller by itself.
    """
    room = int(cell.across * _in_characters(sheet.widths[cell.column], sheet))
    return sum(len(textwrap.wrap(line, room)) for line in cell.whole_text.split("\n"))


def _style_of(look: Look) -> dict[str, object]:
    return {
        "bg_color": FILLS[look],
        "font_color": "#ffffff" if look is Look.HEADING else "#111111",
        "bold": look in (Look.HEADING, Look.NAME),
        "align": "left" if look is Look.NAME else "center",
        "valign": "vcenter",
        "font_size": 10,
        "text_wrap": True,
        "border": 1,
        "border_color": "#b5bcc4",
        "num_format": "@",
    }
