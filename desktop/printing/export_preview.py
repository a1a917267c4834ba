"""The right side of the Export dialog: a page as it will be printed, or the first rows of a table."""

import contextlib
from collections.abc import Sequence
from functools import partial
from typing import cast

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPagedPaintDevice, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from core.files.exports.csv_file import Cell
from desktop.printing.export_jobs import Glimpse, Printout
from desktop.widgets import words
from desktop.widgets.basics import Label, Stack, button, lead
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.theme import theme

_LONG_SIDE, _SHORT_SIDE = 1800, 1240  # pixels: the printed part of a sheet of A4
_MARGIN = 0.035  # of the long side
_PREVIEWED_ROWS = 200


class ExportPreview(Stack):
    def __init__(self) -> None:
        self.sentence, self.paper, self.rows = Label(), _Paper(), Grid("Preview", most_rows=19)
        self._printout: Printout | None = None
        self._number = 0
        self._position = Label(style="muted", wrap=False)
        back = button("‹", "The page before", partial(self._turn, -1))
        forward = button("›", "The next page", partial(self._turn, 1))
        back.setAccessibleName("Previous page")
        forward.setAccessibleName("Next page")
        self._turning = self._position, back, forward
        super().__init__(lead(self.sentence, *self._turning), self.paper, self.rows)
        self.column.setStretch(1, 100)
        self.column.addStretch(1)
        self.display(Glimpse(""))

    def display(self, glimpse: Glimpse) -> None:
        self.sentence.setText(glimpse.sentence)
        self._printout, self._number = glimpse.printout, 0
        self.paper.setVisible(glimpse.printout is not None)
        self.rows.setVisible(bool(glimpse.rows))
        for part in self._turning:
            part.setVisible(bool(glimpse.printout and glimpse.printout.parts[1:]))
        if glimpse.rows:
            header = glimpse.rows[0]
            columns = [
                Column(str(title), partial(_text_in, position)) for position, title in enumerate(header)
            ]
            self.rows.show_rows(glimpse.rows[1 : _PREVIEWED_ROWS + 1], columns)
        self._turn(0)

    def _turn(self, pages: int) -> None:
        if self._printout and (parts := self._printout.parts):
            self._number = (self._number + pages) % len(parts)
            self._position.setText(f"{self._number + 1} of {len(parts)}")
            self.paper.display(self._printout._replace(parts=[parts[self._number]]))


def _text_in(position: int, row: Sequence[Cell]) -> str:
    cell = row[position] if position < len(row) else None
    return words.number(cell, 2, trim=True) if isinstance(cell, float) else "" if cell is None else str(cell)


class _PageIsFull(Exception):
    """Stops the drawing of something that goes on to a second page."""


class _FirstPage(QImage):
    """A picture that can stand in for a printer, for one page."""

    def newPage(self) -> None:
        raise _PageIsFull


class _Paper(QWidget):
    """One page, as large as there is room for. It is white in a dark window too."""

    def __init__(self) -> None:
        super().__init__()
        self.page = QImage()
        self.setAccessibleName("Preview of the page")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def display(self, printout: Printout) -> None:
        width, height = (_LONG_SIDE, _SHORT_SIDE) if printout.landscape else (_SHORT_SIDE, _LONG_SIDE)
        self.page = _FirstPage(width, height, QImage.Format.Format_RGB32)
        self.page.fill(0xFFFFFF)
        with contextlib.suppress(_PageIsFull):
            printout.paint(printout.parts, cast(QPagedPaintDevice, self.page))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.page.isNull():
            return
        margin, painter = _MARGIN * _LONG_SIDE, QPainter(self)
        width, height = self.page.width() + 2 * margin, self.page.height() + 2 * margin
        scale = min((self.width() - 2) / width, (self.height() - 2) / height)
        sheet = QRectF((self.width() - scale * width) / 2, 1, scale * width, scale * height)
        painter.setPen(theme.colour("grey"))
        painter.setBrush(Qt.GlobalColor.white)
        painter.drawRect(sheet)
        printed = sheet.adjusted(scale * margin, scale * margin, -scale * margin, -scale * margin)
        pixels = round(printed.width() * self.devicePixelRatioF())
        painter.drawImage(
            printed, self.page.scaledToWidth(pixels, Qt.TransformationMode.SmoothTransformation)
        )
