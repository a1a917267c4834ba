"""A titled plot with a legend, hover read-outs, and copy and save as image."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QEvent, QObject, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence, QMouseEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip

from core.files.disk import write_atomically
from desktop.plots.axes import Axis, plain
from desktop.plots.drawing import Drawing, HoverPoints
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, row
from desktop.widgets.legend import Legend
from desktop.widgets.right_of_way import going_first, has_had_a_breather
from desktop.widgets.theme import theme

_HOVER_PIXELS = 45


class Hover(NamedTuple):
    text: str = ""
    tag: object = None


class Chart(Card):
    """`draw` returns a fresh `Drawing` to fill in; it goes on screen once control returns to Qt."""

    picked = Signal(object)  # the tag of a clicked point

    def __init__(
        self,
        title: str,
        x_label: str,
        y_label: str,
        x_text: Callable[[float], str] = plain,
        y_text: Callable[[float], str] = plain,
        lines_high: int = 17,
    ) -> None:
        self.x_axis, self.y_axis = Axis("bottom"), Axis("left")
        self.x_axis.text, self.y_axis.text = x_text, y_text
        self.x_label, self.y_label = x_label, y_label
        self.plot = pg.PlotWidget(axisItems={"bottom": self.x_axis, "left": self.y_axis}, enableMenu=False)
        self.view_box = self.plot.getViewBox()
        self.legend = Legend()
        self.plot_row = row(self.plot)
        super().__init__(title, self.legend, self.plot_row)
        self.body.column.setSpacing(2)
        self.body.column.setStretchFactor(self.plot_row, 1)
        self.drawing = Drawing()
        self._items: list[Any] = []
        self._outdated = True
        self._redraw = QTimer(self, singleShot=True, interval=8)
        self._redraw.timeout.connect(self._take_turn)
        self.setMinimumHeight(lines_high * self.fontMetrics().height())
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(title)
        self._set_up_plot()
        self._add_actions()
        theme.changed.connect(self._schedule)

    def _set_up_plot(self) -> None:
        self.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.setAcceptDrops(False)
        self.plot.setAntialiasing(True)
        self.plot.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.plot.hideButtons()
        self.plot.getPlotItem().layout.setContentsMargins(0, 8, 18, 0)
        self.plot.viewport().installEventFilter(self)
        self.view_box.setMouseEnabled(False, False)
        self.view_box.disableAutoRange()
        self.y_axis.setGrid(255)
        for axis in (self.x_axis, self.y_axis):
            axis.setZValue(-1000)  # grid lines go under the data

    def _add_actions(self) -> None:
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        copy, save = QAction("Copy image", self), QAction("Save image…", self)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self.copy)
        save.triggered.connect(self.save)
        self.addActions([copy, save])

    def retitle(self, title: str) -> None:
        super().retitle(title)
        self.setAccessibleName(title)

    def copy(self) -> None:
        self._render()
        QGuiApplication.clipboard().setPixmap(self.grab())

    def save(self) -> None:
        if path := dialogs.pick_destination(self, "Save image", f"{self.title}.png", {".png": "PNG image"}):
            buffer = QBuffer()
            self.grab().save(buffer, "PNG")
            with dialogs.reporting(self):
                write_atomically(path, bytes(buffer.data().data()))

    def draw(self) -> Drawing:
        self.drawing = Drawing()
        self._schedule()
        return self.drawing

    def _schedule(self) -> None:
        self._outdated = True
        if not self._redraw.isActive():
            self._redraw.start()

    def _take_turn(self) -> None:
        """Charts are drawn one at a time and between repaints, so that no hold of the GUI thread is long."""
        if self.isVisible() and not has_had_a_breather():
            self._redraw.start()
        else:
            with going_first():
                self._render()

    def showEvent(self, event: QShowEvent) -> None:
        self._render()

    def _render(self) -> None:
        if not self._outdated or not self.isVisible():
            return
        self._outdated = False
        for item in self._items:
            self.view_box.removeItem(item)
        self._items = [make() for make in self.drawing.makers]
        for item in self._items:
            self.view_box.addItem(item, ignoreBounds=True)
        self.plot.setBackground(theme.colour("card"))
        for axis, label in ((self.x_axis, self.x_label), (self.y_axis, self.y_label)):
            if axis.textPen().color() != theme.colour("muted") or axis.labelText != label:
                axis.setTextPen(theme.colour("muted"))
                axis.setPen(theme.colour("border"))
                axis.setTickPen(theme.colour("border", 0.6))
                axis.setLabel(label, color=theme.colours.muted)
            axis.picture = None
        self.legend.display(self.drawing.legend)
        self.frame_data()
        self.summarise()

    def summarise(self) -> None:
        """In a sentence, for screen readers."""

        def course(series: HoverPoints) -> str:
            def point(k: int) -> str:
                return f"{_written(self.y_axis, series.y[k])} at {_written(self.x_axis, series.x[k])}"

            last, highest = len(series.x) - 1, int(series.y.argmax())
            text = f"{point(0)} to {point(last)}" if last else point(0)
            text += f", and at most {point(highest)}" if 0 < highest < last else ""
            return f"{series.name}: {text}" if series.name else text

        courses = "; ".join(course(each) for each in self.drawing.series[:6] if each.x.size)
        axes = " by ".join(filter(None, [self.y_label, self.x_label.lower()]))
        self.setAccessibleDescription(f"{axes}. {courses or 'Nothing to show'}.")

    def frame_data(self) -> None:
        self.view_box.setRange(xRange=self.drawing.x_range(), yRange=self.drawing.y_range(), padding=0)

    def data_at(self, pixel: QPointF) -> QPointF:
        return self.view_box.mapSceneToView(self.plot.mapToScene(pixel.toPoint()))

    def pixel_of(self, x: float, y: float) -> QPoint:
        return self.plot.mapFromScene(self.view_box.mapViewToScene(QPointF(x, y)))

    def nearest(self, pixel: QPointF) -> Hover:
        """The read-out and tag of the point nearest to a pixel, if one is near."""
        spot, (width, height) = self.data_at(pixel), self.view_box.viewPixelSize()
        best, reach = Hover(), float(_HOVER_PIXELS)
        for series in self.drawing.series:
            distances = np.hypot((series.x - spot.x()) / width, (series.y - spot.y()) / height * series.pull)
            if distances.size and distances[k := int(distances.argmin())] < reach:
                text = (
                    series.read_out(k)
                    if series.read_out
                    else self._read_out(series.name, series.x[k], series.y[k])
                )
                best, reach = Hover(text, series.tags[k] if series.tags else None), float(distances[k])
        return best

    def _read_out(self, name: str, x: float, y: float) -> str:
        lines = (
            name,
            f"{self.x_label}: {_written(self.x_axis, x)}",
            f"{self.y_label}: {_written(self.y_axis, y)}",
        )
        return "\n".join(filter(None, lines))

    def mouse(self, event: QMouseEvent) -> None:
        text, tag = self.nearest(event.position())
        if event.type() == QEvent.Type.MouseMove:
            self.plot.viewport().setCursor(
                Qt.CursorShape.ArrowCursor if tag is None else Qt.CursorShape.PointingHandCursor
            )
            QToolTip.showText(event.globalPosition().toPoint(), words.tooltip(text), self.plot)
        elif (
            event.type() == QEvent.Type.MouseButtonPress
            and event.button() == Qt.MouseButton.LeftButton
            and tag is not None
        ):
            self.picked.emit(tag)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel:
            event.ignore()  # scrolls the page; nothing zooms
            return True
        if isinstance(event, QMouseEvent):
            self.mouse(event)
            return True
        return False


def _written(axis: Axis, value: float) -> str:
    return dict(axis.marks).get(value) or (words.short if axis.text is plain else axis.text)(value)
