"""Drawing a roster's pages, for a printer or a PDF."""

from collections.abc import Sequence
from itertools import accumulate

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPagedPaintDevice, QPainter, QPen

from core.errors import InputError
from core.files.exports.wall_sheet import FILLS, Look, WallCell, WallSheet
from core.progress import checkpoint
from desktop.printing.day_sheet import paper_font, write

# Lengths are in tenths of a point, on a page scaled to this width, since a font's size is a whole number.
_WIDTH = 7800.0
_TITLE = 340.0
_FOOT = 160.0
_TALLEST_ROW = 900.0
_LARGEST_PRINT = 115
_SMALLEST_PRINT = 30
_PADDING = 0.06  # of a box, on each side
_INK = QColor("#111111")
_RULE = QColor("#b5bcc4")


def paint(sheets: Sequence[WallSheet], device: QPagedPaintDevice) -> None:
    painter = QPainter()
    if not painter.begin(device):
        raise InputError("The printer could not be started. Check that it is connected.")
    try:
        scale = device.width() / _WIDTH
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(scale, scale)
        for number, sheet in enumerate(sheets):
            checkpoint(number / len(sheets))
            if number:
                device.newPage()
            _paint_sheet(painter, sheet, device.height() / scale)
    finally:
        painter.end()


def _paint_sheet(painter: QPainter, sheet: WallSheet, height: float) -> None:
    row = min((height - _TITLE - _FOOT) / sum(sheet.heights), _TALLEST_ROW)
    tops = [_TITLE + row * edge for edge in accumulate(sheet.heights, initial=0.0)]
    lefts = [5 + (_WIDTH - 10) * edge / sum(sheet.widths) for edge in accumulate(sheet.widths, initial=0.0)]
    write(painter, QRectF(0, 0, _WIDTH, _TITLE - 50), sheet.title, 200, bold=True)
    write(painter, QRectF(0, tops[-1] + 30, _WIDTH, _FOOT - 30), sheet.footnote, 80, colour=QColor("#555555"))

    def box_of(cell: WallCell) -> QRectF:
        left, top = lefts[cell.column], tops[cell.row]
        return QRectF(left, top, lefts[cell.column + cell.across] - left, tops[cell.row + cell.down] - top)

    # All hours are in one size, so that the page does not look ragged. Only a long text is smaller.
    working = sorted(_size_that_fits(cell, box_of(cell)) for cell in sheet.cells if cell.look is Look.WORKING)
    usual_size = working[len(working) // 4] if working else _LARGEST_PRINT
    names = sorted(_size_that_fits(cell, box_of(cell)) for cell in sheet.cells if cell.look is Look.NAME)
    sizes = {
        Look.HEADING: _LARGEST_PRINT,
        Look.NAME: min(names[len(names) // 2], usual_size + 10) if names else 0,
    }
    for cell in sheet.cells:
        box = box_of(cell)
        painter.setPen(QPen(_RULE, 4))
        painter.setBrush(QColor(FILLS[cell.look]))
        painter.drawRect(box)
        largest = sizes.get(cell.look, usual_size)
        _paint_text(painter, cell, box, min(_size_that_fits(cell, box), largest))
    painter.setPen(QPen(QColor(FILLS[Look.HEADING]), 7))
    for box in (box_of(cell) for cell in sheet.cells if cell.look is Look.NAME and cell.down > 1):
        painter.drawLine(QLineF(lefts[0], box.bottom(), lefts[-1], box.bottom()))
    for cell in sheet.cells:
        if cell.look is Look.HEADING and cell.row == 0 and (cell.across > 1 or cell.text.startswith("Mon")):
            painter.drawLine(QLineF(lefts[cell.column], tops[0], lefts[cell.column], tops[-1]))


def _flags(cell: WallCell) -> int:
    side = Qt.AlignmentFlag.AlignLeft if cell.look is Look.NAME else Qt.AlignmentFlag.AlignHCenter
    may_wrap = cell.look in (Look.NAME, Look.AWAY)
    return int(side | Qt.AlignmentFlag.AlignVCenter) | (Qt.TextFlag.TextWordWrap.value if may_wrap else 0)


def _inside(cell: WallCell, box: QRectF) -> QRectF:
    across, down = box.width() * _PADDING, box.height() * _PADDING
    return box.adjusted(across, down, -across, -down)


def _size_that_fits(cell: WallCell, box: QRectF) -> int:
    font, room, size = paper_font(), _inside(cell, box), _LARGEST_PRINT
    font.setBold(cell.look in (Look.HEADING, Look.NAME))
    while cell.text and size > _SMALLEST_PRINT:
        font.setPixelSize(size)
        needed = QFontMetricsF(font).boundingRect(room, _flags(cell), cell.text)
        too_large = max(needed.width() / room.width(), needed.height() / room.height())
        if too_large <= 1:
            break
        size = max(min(int(size / too_large**0.5), size - 2), _SMALLEST_PRINT)
    return size


def _paint_text(painter: QPainter, cell: WallCell, box: QRectF, size: int) -> None:
    font = paper_font()
    font.setPixelSize(size)
    font.setBold(cell.look in (Look.HEADING, Look.NAME))
    painter.setFont(font)
    painter.setPen(QColor("#ffffff") if cell.look is Look.HEADING else _INK)
    painter.drawText(_inside(cell, box), _flags(cell), cell.text)
