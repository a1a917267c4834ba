"""Drawing a roster's pages, for a printer or a PDF."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPagedPaintDevice, QPainter, QPen

from core.files.exports.wall_sheet import FILLS, Look, WallCell, WallSheet
from core.progress import checkpoint
from desktop.printing.day_sheet import painting_on, paper_font, write

# Lengths are in tenths of a point, on a page scaled to this width, since a font's size is a whole number.
_WIDTH = 7800.0
_TITLE = 340.0
_FOOT = 160.0
_FOOT_LINE = 100.0
_CHARACTERS_A_LINE = 160
_MOST_FOOT_LINES = 6
_TALLEST_ROW = 900.0
_LARGEST_PRINT = 115
_SMALLEST_PRINT = 30
_PADDING = 0.06  # of a box, on each side
_WRAPPED = Qt.TextFlag.TextWordWrap.value
_INK = QColor("#111111")
_RULE = QColor("#b5bcc4")


def paint(sheets: Sequence[WallSheet], device: QPagedPaintDevice) -> None:
    with painting_on(device, _WIDTH) as (painter, height):
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for number, sheet in enumerate(sheets):
            checkpoint(number / len(sheets))
            if number:
                device.newPage()
            _paint_sheet(painter, sheet, height)


def _paint_sheet(painter: QPainter, sheet: WallSheet, height: float) -> None:
    foot = _FOOT + _FOOT_LINE * min(len(sheet.footnote) // _CHARACTERS_A_LINE, _MOST_FOOT_LINES)
    row = min((height - _TITLE - foot) / sum(sheet.heights), _TALLEST_ROW)
    tops = [_TITLE + row * edge for edge in accumulate(sheet.heights, initial=0.0)]
    lefts = [5 + (_WIDTH - 10) * edge / sum(sheet.widths) for edge in accumulate(sheet.widths, initial=0.0)]
    write(painter, QRectF(0, 0, _WIDTH, _TITLE - 50), sheet.title, 200, bold=True)
    write(painter, QRectF(0, tops[-1] + 30, _WIDTH, foot - 30), sheet.footnote, 80, colour=QColor("#555555"))

    def box_of(cell: WallCell) -> QRectF:
        left, top = lefts[cell.column], tops[cell.row]
        return QRectF(left, top, lefts[cell.column + cell.across] - left, tops[cell.row + cell.down] - top)

    # All hours are in one size, and so are the names, so that the page does not look ragged.
    fitting = {cell: _sizes_that_fit(cell, _inside(box_of(cell))) for cell in sheet.cells}
    usual, names, headings = (
        sorted(size for cell, (size, _) in fitting.items() if cell.look in looks) or [_LARGEST_PRINT]
        for looks in ((Look.WORKING, Look.COVERING), (Look.NAME,), (Look.HEADING,))
    )
    largest = {Look.HEADING: headings[0], Look.NAME: names[len(names) // 2]}
    for cell, (size, detail_size) in fitting.items():
        painter.setPen(QPen(_RULE, 4))
        painter.setBrush(QColor(FILLS[cell.look]))
        painter.drawRect(box_of(cell))
        size = min(size, largest.get(cell.look, usual[len(usual) // 4]))
        _paint_text(painter, cell, _inside(box_of(cell)), size, min(size, detail_size))
    painter.setPen(QPen(QColor(FILLS[Look.HEADING]), 7))
    for box in (box_of(cell) for cell in sheet.cells if cell.look is Look.NAME and cell.down > 1):
        painter.drawLine(QLineF(lefts[0], box.bottom(), lefts[-1], box.bottom()))
    for cell in sheet.cells:
        if cell.look is Look.HEADING and cell.row == 0 and (cell.across > 1 or cell.text.startswith("Mon")):
            painter.drawLine(QLineF(lefts[cell.column], tops[0], lefts[cell.column], tops[-1]))


def _inside(box: QRectF) -> QRectF:
    across, down = box.width() * _PADDING, box.height() * _PADDING
    return box.adjusted(across, down, -across, -down)


def _sizes_that_fit(cell: WallCell, room: QRectF) -> tuple[int, int]:
    """Return the largest print for a cell's text, and for its detail in the room that is then left."""
    is_bold, lines = cell.look in (Look.HEADING, Look.NAME), cell.text.count("\n") + 1
    share = lines / (lines + 1) if cell.detail else 1
    size, height = _fitted(cell.text, round(room.width()), round(share * room.height()), is_bold)
    return size, _fitted(cell.detail, round(room.width()), round(room.height() - height), False)[0]


@lru_cache(maxsize=2048)
def _fitted(text: str, width: int, height: int, is_bold: bool) -> tuple[int, float]:
    """Return the largest print in which the text fits, if it wraps only at spaces, and its height in that."""
    for size in range(_LARGEST_PRINT, _SMALLEST_PRINT, -3) if text else ():
        metrics = QFontMetricsF(_font(size, is_bold))
        needed = metrics.boundingRect(QRectF(0, 0, width, height), _WRAPPED, text).height()
        if needed <= height and all(metrics.horizontalAdvance(word) <= width for word in text.split()):
            return size, needed
    return (_SMALLEST_PRINT, height) if text else (_LARGEST_PRINT, 0)


def _font(size: int, is_bold: bool) -> QFont:
    font = paper_font()
    font.setPixelSize(size)
    font.setBold(is_bold)
    return font


def _paint_text(painter: QPainter, cell: WallCell, room: QRectF, size: int, detail_size: int) -> None:
    """Paint the text with its detail under it, as one block in the middle of the room."""
    side = Qt.AlignmentFlag.AlignLeft if cell.look is Look.NAME else Qt.AlignmentFlag.AlignHCenter
    fonts = _font(size, cell.look in (Look.HEADING, Look.NAME)), _font(detail_size, False)
    parts = [(text, font) for text, font in zip((cell.text, cell.detail), fonts, strict=True) if text]
    heights = [QFontMetricsF(font).boundingRect(room, _WRAPPED, text).height() for text, font in parts]
    top = max(room.center().y() - sum(heights) / 2, room.top())
    painter.setPen(QColor("#ffffff") if cell.look is Look.HEADING else _INK)
    for (text, font), height in zip(parts, heights, strict=True):
        painter.setFont(font)
        painter.drawText(
            QRectF(room.left(), top, room.width(), room.bottom() - top + 10), side.value | _WRAPPED, text
        )
        top += height
