"""A legend above the plot, where it can cover no data."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from desktop.widgets.theme import theme

_SWATCH, _GAP = 16, 12


class LegendItem(NamedTuple):
    name: str
    colour: str
    shape: str  # "line", "dashes", "block", "dot", "ring" or "diamond"
    opacity: float = 1.0


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: list[LegendItem] = []

    def display(self, entries: list[LegendItem]) -> None:
        self.entries = list(dict.fromkeys(entry for entry in entries if entry.name))
        self._fit()
        self.update()

    def _places(self) -> list[QPointF]:
        metrics, places, x, y = self.fontMetrics(), [], 0, 0
        for entry in self.entries:
            width = _SWATCH + 4 + metrics.horizontalAdvance(entry.name)
            if x and x + width > self.width():
                x, y = 0, y + metrics.height()
            places.append(QPointF(x, y))
            x += width + _GAP
        return places

    def _fit(self) -> None:
        places = self._places()
        self.setFixedHeight(int(places[-1].y()) + self.fontMetrics().height() if places else 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, metrics = QPainter(self), self.fontMetrics()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for entry, place in zip(self.entries, self._places(), strict=True):
            colour = theme.colour(entry.colour, entry.opacity)
            middle = place + QPointF(_SWATCH / 2, metrics.height() / 2)
            painter.setPen(
                QPen(colour, 2, Qt.PenStyle.DotLine if entry.shape == "dashes" else Qt.PenStyle.SolidLine)
            )
            painter.setBrush(theme.colour("card") if entry.shape == "ring" else colour)
            if entry.shape in ("line", "dashes"):
                painter.drawLine(middle - QPointF(7, 0), middle + QPointF(7, 0))
            elif entry.shape == "block":
                painter.fillRect(QRectF(middle.x() - 7, middle.y() - 5, 14, 10), colour)
            elif entry.shape == "diamond":
                painter.drawPolygon([middle + QPointF(x, y) for x, y in ((-4, 0), (0, 4), (4, 0), (0, -4))])
            else:
                painter.drawEllipse(middle, 3.2, 3.2)
            painter.setPen(theme.colour("muted"))
            painter.drawText(place + QPointF(_SWATCH + 4, metrics.ascent()), entry.name)
