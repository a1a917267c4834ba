"""The day on a clock axis, a row a patient. Appointments can be dragged, or moved with the keys."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QScrollBar, QToolTip

from desktop.plots.chart import Chart
from desktop.widgets import words
from desktop.widgets.basics import announce

_MOST_ROWS = 20
_GRAB_PIXELS = 10
_KEYS = "Up and Down choose a patient, Left and Right move them, P pins."


@dataclass(frozen=True)
class Row:
    """Clock minutes. `compared` is another time for the same patient, such as the current one."""

    name: str
    booked: float
    wait: float
    wait_90: float
    visit: float
    pinned: bool = False
    compared: float | None = None
    note: str = ""


class Stretch(NamedTuple):
    name: str
    start: float
    end: float
    colour: str = "other"


class Timeline(Chart):
    drag_started = Signal()
    moved = Signal(int, float)  # a row, as it was when the drag started, and its new clock time
    drag_ended = Signal()
    nudged = Signal(int, int)  # a row, and 1 for later or −1 for earlier
    pin_toggled = Signal(int)

    def __init__(self, title: str) -> None:
        super().__init__(title, "", "", words.clock, lines_high=28)
        self.rows: Sequence[Row] = ()
        self.selected = 0
        self._hours = Stretch("Session", 0.0, 60.0)
        self._slot = 5.0
        self._closed: Sequence[Stretch] = ()
        self._grabbed: tuple[int, float, float] | None = None  # row, its time, and the time under the pointer
        self._dragging = False
        self._bar = QScrollBar(Qt.Orientation.Vertical)
        self._bar.valueChanged.connect(self.frame_data)
        self.plot_row.addWidget(self._bar)
        self.view_box.invertY(True)
        self.x_axis.setGrid(255)
        self.y_axis.setGrid(False)

    def display(
        self,
        rows: Sequence[Row],
        start: float,
        end: float,
        slot: float,
        closed: Sequence[Stretch] = (),
    ) -> None:
        """`closed` are named stretches in which nobody is booked."""
        self.rows, self._slot, self._closed = rows, slot or 1.0, closed
        self._hours = Stretch("Session", start, end)
        self.selected = min(self.selected, len(rows) - 1)
        metrics = self.fontMetrics()
        names = [
            metrics.elidedText(row.name, Qt.TextElideMode.ElideRight, 9 * metrics.height()) for row in rows
        ]
        self.y_axis.marks = list(enumerate(names))
        self.y_axis.setWidth(max(map(metrics.horizontalAdvance, names)) + 12)
        self._bar.setRange(0, max(len(rows) - _MOST_ROWS, 0))
        self._bar.setPageStep(_MOST_ROWS)
        self._bar.setVisible(len(rows) > _MOST_ROWS)
        self._sketch()

    def _sketch(self) -> None:
        drawing, rows = self.draw(), self.rows
        y = np.arange(len(rows))
        booked, wait, visit = np.array([(row.booked, row.wait, row.visit) for row in rows]).T
        half = min(0.3, 0.04 * len(rows))
        announce(self, self.describe(self.selected), _KEYS)
        if self.hasFocus():
            drawing.boxes("", -1e4, 1e7, self.selected - 0.5, self.selected + 0.5, "accent", 0.12)
        for name, begin, end, colour in self._closed:
            drawing.boxes(name, begin, end, -1, len(rows), colour, 0.2)
        drawing.boxes("Likely wait", booked, booked + wait, y - half, y + half, "wait")
        drawing.boxes("Likely visit", booked + wait, booked + wait + visit, y - half, y + half, "accent")
        drawing.rule("Session end", "late", x=self._hours.end)
        compared = [(row.compared, k) for k, row in enumerate(rows) if row.compared is not None]
        drawing.points("Current", [x for x, _ in compared], [k for _, k in compared], "grey", "ring", size=7)
        pinned = np.array([row.pinned for row in rows])
        drawing.points("Booked time", booked[~pinned], y[~pinned], "text", size=7)
        drawing.points("Fixed", booked[pinned], y[pinned], "text", "diamond", size=13)

    def frame_data(self) -> None:
        first = self._bar.value()
        shown = self.rows[first : first + _MOST_ROWS]
        if not shown:
            return
        self.view_box.setYRange(first - 0.6, first + len(shown) - 0.4, padding=0)
        if not self._dragging:  # the axis holds still under the pointer
            times = [each for row in shown for each in (row.booked, row.booked + row.wait + row.visit)]
            times += [
                row.compared for row in shown if row.compared is not None and len(self.rows) <= _MOST_ROWS
            ]
            if first == 0:
                times.append(self._hours.start)
            if first + _MOST_ROWS >= len(self.rows):
                times.append(self._hours.end)
            self.view_box.setXRange(min(times), max(times), padding=0.025)

    def select(self, index: int) -> None:
        self.selected = index = min(max(index, 0), len(self.rows) - 1)
        self._bar.setValue(min(max(self._bar.value(), index - _MOST_ROWS + 1), index))
        self._sketch()

    def mouse(self, event: QMouseEvent) -> None:
        spot, kind = self.data_at(event.position()), event.type()
        if self._grabbed and kind == QEvent.Type.MouseButtonRelease:
            self._let_go()
        elif self._grabbed:
            self._drag(spot.x())
        elif (index := self._row_at(spot.x(), spot.y())) is None:
            self.plot.viewport().unsetCursor()
            QToolTip.hideText()
        elif kind == QEvent.Type.MouseMove:
            self.plot.viewport().setCursor(Qt.CursorShape.SizeHorCursor)
            QToolTip.showText(
                event.globalPosition().toPoint(), words.tooltip(self.describe(index)), self.plot
            )
        elif event.button() == Qt.MouseButton.LeftButton and kind != QEvent.Type.MouseButtonRelease:
            self.setFocus()
            self.select(index)
            if kind == QEvent.Type.MouseButtonDblClick:
                self.pin_toggled.emit(index)
            else:
                self._grabbed = index, self.rows[index].booked, spot.x()

    def summarise(self) -> None:
        """It describes the selected patient instead."""

    def describe(self, index: int) -> str:
        row = self.rows[index]
        lines = [
            f"{row.name}, booked at {words.clock(row.booked)}" + (", fixed" if row.pinned else ""),
            f"Likely wait {words.minutes(row.wait)}; 9 in 10 under {words.minutes(row.wait_90)}",
            f"Likely visit {words.minutes(row.visit)}",
            row.note,
        ]
        return "\n".join(filter(None, lines))

    def _row_at(self, x: float, y: float) -> int | None:
        if not 0 <= (index := round(y)) < len(self.rows):
            return None
        row, reach = self.rows[index], _GRAB_PIXELS * self.view_box.viewPixelSize()[0]
        return index if row.booked - reach <= x <= row.booked + row.wait + row.visit + reach else None

    def _snapped(self, clock: float) -> float:
        return self._hours.start + max(round((clock - self._hours.start) / self._slot), 0) * self._slot

    def _drag(self, x: float) -> None:
        assert self._grabbed
        index, booked, grabbed_at = self._grabbed
        if not self._dragging:
            if abs(x - grabbed_at) < self._slot / 2:
                return
            self._dragging = True
            self.drag_started.emit()
        self.moved.emit(index, self._snapped(booked + x - grabbed_at))

    def _let_go(self) -> None:
        was_dragging, self._grabbed, self._dragging = self._dragging, None, False
        if was_dragging:
            self.drag_ended.emit()
            self.frame_data()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if not self.rows:
            super().keyPressEvent(event)
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.select(self.selected + (1 if key == Qt.Key.Key_Down else -1))
        elif key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self.nudged.emit(self.selected, 1 if key == Qt.Key.Key_Right else -1)
        elif key in (Qt.Key.Key_P, Qt.Key.Key_Space):
            self.pin_toggled.emit(self.selected)
        else:
            super().keyPressEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        if self.rows:
            self._sketch()

    focusOutEvent = focusInEvent
