"""A table of minutes as coloured cells, with the figures written in wherever they fit."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from core.arrays import Floats
from desktop.plots.chart import Chart
from desktop.plots.drawing import HoverPoints
from desktop.widgets.legend import LegendItem
from desktop.widgets.theme import theme

_PALEST = 0.08


def draw_heat_map(chart: Chart, values: Floats, unit: str, read_out: Callable[[int, int], str]) -> None:
    """`values[row, column]`, NaN where there is no cell. Both count from 1 on the axes."""
    drawing = chart.draw()
    rows, columns = np.nonzero(np.isfinite(values))
    drawing.x_limits, drawing.y_limits = (0.5, values.shape[1] + 0.5), (0.5, values.shape[0] + 0.5)
    drawing.makers.append(lambda: _ColouredCells(values))
    drawing.series.append(HoverPoints("", columns + 1.0, rows + 1.0, lambda k: read_out(rows[k], columns[k])))
    if rows.size:
        drawing.legend += [
            LegendItem(f"{np.nanmin(values):.0f} {unit}", "accent", "block", 0.2),
            LegendItem(f"{np.nanmax(values):.0f} {unit}", "accent", "block"),
        ]


class _ColouredCells(pg.GraphicsObject):
    def __init__(self, values: Floats) -> None:
        super().__init__()
        self._values = values
        self._strength = _PALEST + (1 - _PALEST) * values / max(float(np.nan_to_num(values).max()), 1e-9)

    def boundingRect(self) -> QRectF:
        return QRectF(0.5, 0.5, self._values.shape[1], self._values.shape[0])

    def paint(self, painter: QPainter, *_: object) -> None:
        pixels = np.empty((*self._values.shape, 4), np.uint8)
        accent = theme.colour("accent")
        pixels[...] = accent.red(), accent.green(), accent.blue(), 0
        pixels[..., 3] = 255 * np.nan_to_num(self._strength)
        painter.drawImage(
            self.boundingRect(),
            pg.functions.ndarray_to_qimage(pixels, pg.QtGui.QImage.Format.Format_RGBA8888),
        )
        to_pixels, metrics = painter.transform(), painter.fontMetrics()
        if (
            abs(to_pixels.m11()) < metrics.horizontalAdvance("000")
            or abs(to_pixels.m22()) < 0.8 * metrics.height()
        ):
            return
        painter.resetTransform()
        for row, column in zip(*np.nonzero(np.isfinite(self._values)), strict=True):
            middle = to_pixels.map(QPointF(column + 1, row + 1))
            painter.setPen(theme.colour("on_accent" if self._strength[row, column] > 0.68 else "text"))
            box = QRectF(middle.x() - 30, middle.y() - 15, 60, 30)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, f"{self._values[row, column]:.0f}")
