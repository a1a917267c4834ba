"""What a chart shows. Colours are named, so that a drawing can be made again in another theme."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QGuiApplication, QPainterPath
from PySide6.QtWidgets import QGraphicsPathItem

from core.arrays import Floats
from desktop.widgets.legend import LegendItem
from desktop.widgets.theme import theme

ReadOut = Callable[[int], str]


@dataclass(frozen=True)
class HoverPoints:
    """Points that answer to hovering. `pull` is how much vertical distance counts."""

    name: str
    x: Floats
    y: Floats
    read_out: ReadOut | None = None
    tags: Sequence[object] = ()
    pull: float = 1.0


class Drawing:
    def __init__(self) -> None:
        self.makers: list[Callable[[], Any]] = []
        self.series: list[HoverPoints] = []
        self.legend: list[LegendItem] = []
        self.x_limits: tuple[float, float] | None = None
        self.y_limits: tuple[float, float] | None = None
        self._xs: list[float] = []
        self._ys: list[float] = [0.0]

    def line(
        self,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        *,
        dashed: bool = False,
        read_out: ReadOut | None = None,
    ) -> None:
        xs, ys = self._spanning(x, y)
        self.makers.append(lambda: _shape(pg.arrayToQPath(xs, ys), pen=_pen(colour, 2, dashed)))
        self.series.append(HoverPoints(name, xs, ys, read_out, pull=0.3))
        self.legend.append(LegendItem(name, colour, "dashes" if dashed else "line"))

    def band(self, name: str, x: ArrayLike, y: ArrayLike, colour: str, low: ArrayLike = 0) -> None:
        """The area from `low` up to `y`."""
        xs, ys = self._spanning(x, y)
        outline = np.r_[xs, xs[::-1]], np.r_[ys, np.broadcast_to(low, ys.shape)[::-1]]
        self.makers.append(lambda: _shape(pg.arrayToQPath(*outline), fill=theme.colour(colour, 0.18)))
        self.series.append(HoverPoints(name, xs, ys, pull=0.3))
        self.legend.append(LegendItem(name, colour, "block", 0.25))

    def points(
        self,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        shape: str = "dot",
        *,
        size: int = 9,
        read_out: ReadOut | None = None,
        tags: Sequence[object] = (),
    ) -> None:
        xs, ys = self._spanning(x, y)
        if xs.size:
            symbol, inside = "d" if shape == "diamond" else "o", "card" if shape == "ring" else colour
            self.makers.append(
                lambda: pg.ScatterPlotItem(
                    xs, ys, symbol=symbol, size=size, pen=_pen(colour, 1.5), brush=theme.colour(inside)
                )
            )
            self.series.insert(0, HoverPoints(name, xs, ys, read_out, tags, pull=0.29))
            self.legend.append(LegendItem(name, colour, shape))

    def bars(
        self,
        name: str,
        left: ArrayLike,
        right: ArrayLike,
        y: ArrayLike,
        colour: str,
        read_out: ReadOut | None = None,
        low: ArrayLike = 0,
    ) -> None:
        self.boxes(name, left, right, low, y, colour)
        self.series.append(
            HoverPoints(name, np.add(left, right) / 2, np.asarray(y, float), read_out, pull=0.05)
        )

    def boxes(
        self,
        name: str,
        left: ArrayLike,
        right: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        colour: str,
        opacity: float = 1.0,
    ) -> None:
        corners = np.array(
            np.broadcast_arrays(*(np.atleast_1d(each) for each in (left, low, right, high))), float
        )
        if not corners.size:
            return
        self._spanning(corners[::2].ravel(), corners[1::2].ravel())

        def make() -> QGraphicsPathItem:
            path = QPainterPath()
            path.setFillRule(Qt.FillRule.WindingFill)
            for x0, y0, x1, y1 in corners.T.tolist():
                path.addRect(QRectF(QPointF(x0, y0), QPointF(x1, y1)))
            return _shape(path, fill=theme.colour(colour, opacity))

        self.makers.append(make)
        self.legend.append(LegendItem(name, colour, "block", opacity))

    def rule(self, name: str, colour: str, *, x: float | None = None, y: float | None = None) -> None:
        """A dashed line across the whole plot, at an x or at a y."""
        (self._ys if x is None else self._xs).append(place := (y or 0.0) if x is None else x)
        self.makers.append(
            lambda: pg.InfiniteLine(place, 0 if x is None else 90, _pen(colour, 1.5, dashed=True))
        )
        self.legend.append(LegendItem(name, colour, "dashes"))

    def x_range(self) -> tuple[float, float]:
        low, high = min(self._xs, default=0), max(self._xs, default=1)
        margin = 0.02 * (high - low) or 1
        return self.x_limits or (low - margin, high + margin)

    def y_range(self) -> tuple[float, float]:
        low, high = min(self._ys), max(self._ys)
        return self.y_limits or (1.06 * low, 1.08 * high if high > 1e-6 else 1.0)

    def _spanning(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        xs, ys = np.atleast_1d(np.asarray(x, float)), np.atleast_1d(np.asarray(y, float))
        if xs.size:
            self._xs += [float(xs.min()), float(xs.max())]
            self._ys += [float(ys.min()), float(ys.max())]
        return xs, ys


def _pen(colour: str, width: float, dashed: bool = False) -> Any:
    width *= QGuiApplication.primaryScreen().devicePixelRatio()  # these pens count in device pixels
    return pg.mkPen(
        theme.colour(colour), width=width, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    )


def _shape(path: QPainterPath, pen: Any = None, fill: Any = None) -> QGraphicsPathItem:
    """A plain Qt item: it is made and painted without Python, which keeps a redraw within a frame."""
    item = QGraphicsPathItem(path)
    item.setPen(pen or pg.mkPen(None))
    item.setBrush(pg.mkBrush(fill))
    return item
