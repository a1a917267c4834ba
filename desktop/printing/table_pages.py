"""Plain tables as a PDF, each shrunk to one page."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPagedPaintDevice, QPainter, QPen

from core.files.exports.plain_tables import PlainTable
from core.progress import checkpoint
from desktop.printing import day_sheet

_WIDTH, _TOP, _ROW = 500.0, 34.0, 19.0  # points, on a page scaled to this width
_MOST_ROWS = 70  # more go on to another page


def tables_pdf(tables: Sequence[PlainTable], landscape: bool = False) -> bytes:
    return day_sheet.painted_pdf(tables[0].title, partial(paint, tables), landscape)


def paint(tables: Sequence[PlainTable], device: QPagedPaintDevice) -> None:
    width = _WIDTH * (1.5 if device.width() > device.height() else 1)
    pages = [(table, start) for table in tables for start in range(0, len(table.rows) or 1, _MOST_ROWS)]
    with day_sheet.painting_on(device, width) as (painter, height):
        for number, (table, start) in enumerate(pages):
            checkpoint(number / len(pages))
            if number:
                device.newPage()
            page = replace(table, rows=table.rows[start : start + _MOST_ROWS])
            _paint_table(painter, page, width, height)


def _paint_table(painter: QPainter, table: PlainTable, width: float, height: float) -> None:
    rows = [[each.replace("_", " ").capitalize() if each.islower() else each for each in table.header]]
    rows += [
        [f"{cell:g}" if isinstance(cell, float) else str(cell or "") for cell in row] for row in table.rows
    ]
    widths = [
        min(max(len(line) for cell in column for line in cell.split("\n")), 30) + 3
        for column in zip(*rows, strict=True)
    ]
    lines = [max(cell.count("\n") for cell in row) * 0.7 + 1 for row in rows]
    unit, y = min(_ROW, (height - _TOP) / sum(lines)), _TOP
    day_sheet.write(painter, QRectF(0, 0, width, 26), table.title, 15, bold=True)
    for number, (row, count) in enumerate(zip(rows, lines, strict=True)):
        x = 0.0
        for cell, share in zip(row, widths, strict=True):
            box = QRectF(x, y, width * share / sum(widths), unit * count)
            day_sheet.write(painter, box, cell, 10, bold=not number)
            x += box.width()
        y += unit * count
        painter.setPen(QPen(day_sheet.RULE, 0.4 if number else 1))
        painter.drawLine(QLineF(0, y, width, y))
