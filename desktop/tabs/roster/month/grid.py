"""The month grid: it scrolls, keeps a selection, and says what the mouse has done.

It changes nothing itself.
"""

import datetime
from dataclasses import dataclass, replace

from PySide6.QtCore import QEvent, QPointF, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QFocusEvent,
    QFontMetricsF,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QFrame, QToolTip

from core.clock import FIRST_DATE, LAST_DATE, ONE_DAY, Dates, today
from core.steps.roster import RosterCell, cell_of, sessions_at
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace
from desktop.tabs.roster.month import wording
from desktop.tabs.roster.month.layout import GridLayout, RosterInView, sizes_for
from desktop.tabs.roster.month.marks import Marks
from desktop.tabs.roster.month.painting import SMALL_PRINT, GridPainter
from desktop.tabs.roster.month.selection import GridSelection, GridSpot
from desktop.widgets import words
from desktop.widgets.basics import resized

_DAYS_BACK, _DAYS_AHEAD = 183, 548  # that the scroll bar reaches, from the last month that was turned to
_WHEEL_NOTCH = 120
ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}
_SHIFT, _CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier


@dataclass
class _Press:
    """A held mouse button. It drags its `session` to a `target`, or without one it selects a range."""

    origin: QPointF
    session: DatedSession | None
    target: GridSpot | None = None


class MonthGrid(QAbstractScrollArea):
    selected = Signal()  # the user has selected something else
    turned = Signal()  # other dates are in view
    activated = Signal()  # by a double click
    dropped = Signal(object, object, bool)  # a session on a `RosterCell`, and whether to copy it

    least_width = 0  # pixels in which a month is laid out; a narrower grid scrolls

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.roster, self.marks = RosterInView(workspace), Marks()
        self.month = Dates.month_of(workspace.view.date)
        start = GridSpot(0, workspace.view.date)
        self.selection = GridSelection(start, start)
        self._first, self._is_wide = self.month.first, False
        self._press: _Press | None = None
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Month")
        self.viewport().setAutoFillBackground(False)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # so that widths never jump
        self.horizontalScrollBar().setPageStep(28)
        self.horizontalScrollBar().valueChanged.connect(self._scrolled)
        self.verticalScrollBar().valueChanged.connect(self._lay_out)
        self.show_month(self.month.first)

    @property
    def cells(self) -> list[RosterCell]:
        return self.selection.cells(self.roster.names)

    @property
    def cursor_cell(self) -> RosterCell:
        return self.selection.cursor.cell(self.roster.names)

    @property
    def sessions(self) -> list[DatedSession]:
        """The sessions that are selected."""
        found = sessions_at(self.roster.workspace.diary, self.cells)
        return [each for each in found if each.id == self.selection.session_id] or found

    def show_roster(self, workspace: Workspace) -> None:
        """Show another version of the roster."""
        old = self.roster
        is_the_same = (
            workspace.diary is old.workspace.diary and workspace.clinicians == old.workspace.clinicians
        )
        if is_the_same and old.as_of == today():
            old.workspace = workspace
        else:
            self.show_view(RosterInView(workspace))

    def show_view(self, roster: RosterInView) -> None:
        """Show this roster. The selection stays with its clinicians, wherever they now are."""
        old, names = self.roster, roster.names

        def kept(spot: GridSpot) -> GridSpot:
            cell = spot.cell(old.names)
            return (
                GridSpot.of(cell, names)
                if cell.clinician in names
                else spot._replace(lane=min(spot.lane, 2 * len(names) - 1))
            )

        self.roster = roster
        self.selection = replace(
            self.selection, anchor=kept(self.selection.anchor), cursor=kept(self.selection.cursor)
        )
        self._measure()

    def show_marks(self, marks: Marks) -> None:
        self.marks = marks
        self.viewport().update()

    def show_month(self, date: datetime.date) -> None:
        """Bring this date's month into view, from its first day."""
        self.month = Dates.month_of(within_limits(date))
        self._first = self.month.first
        self._measure()
        self.turned.emit()

    def start_at(self, date: datetime.date) -> None:
        """Have this date be the leftmost."""
        self._scroll_to(date)

    def set_wide(self, is_wide: bool) -> None:
        self._is_wide = is_wide
        self.show_month(self.month.first)
        if self.selection.cursor.date in self.month:
            self.reveal(self.selection.cursor)

    def select(self, selection: GridSelection, by_user: bool = True) -> None:
        """Select these cells. If they are one with sessions in it, one of those is picked."""
        if selection.is_one_cell and not selection.session_id:
            found = sessions_at(self.roster.workspace.diary, selection.cells(self.roster.names))
            selection = replace(selection, session_id=found[0].id if found else "")
        is_new, self.selection = selection != self.selection, selection
        self.viewport().update()
        if by_user and is_new:
            self.selected.emit()

    def select_session(self, session: DatedSession, by_user: bool = True) -> None:
        spot = GridSpot.of(cell_of(session), self.roster.names)
        self.select(GridSelection(spot, spot, session.id), by_user)
        self.reveal(spot)

    def reveal(self, spot: GridSpot) -> None:
        """Scroll as little as is needed to show this cell, or turn to its month if that is far."""
        in_view = self.places.dates
        if (
            not in_view.first - 7 * ONE_DAY <= spot.date <= in_view.last + 7 * ONE_DAY
            and spot.date not in self.month
        ):
            self.show_month(spot.date)
        if spot.date < self._first:
            self._scroll_to(spot.date)
        while (
            spot.date > self._first
            and sum(self.places.columns.get(spot.date, (self.width(), 1))) > self.places.body.right() + 1
        ):
            self._scroll_to(self._first + ONE_DAY)
        bar, lane = self.verticalScrollBar(), self.places.sizes.lane
        top, lowest = spot.lane // 2 * 2 * lane, (spot.lane // 2 + 1) * 2 * lane - self.places.body.height()
        bar.setValue(round(min(max(bar.value(), lowest), top)))

    def _measure(self) -> None:
        normal, small = (QFontMetricsF(resized(self.font(), scale)) for scale in (1, SMALL_PRINT))
        room = QSizeF(max(self.viewport().width(), self.least_width), self.viewport().height())
        self._sizes = sizes_for(self.roster, self.month, room, normal, small, self._is_wide)
        self._lay_out()
        hidden = self.places.rows_height - self.places.body.height()
        down = self.verticalScrollBar()
        down.setRange(0, round(hidden))
        down.setEnabled(hidden > 0)
        down.setSingleStep(round(self._sizes.lane / 2))
        down.setPageStep(round(self.places.body.height()))
        self._set_the_bar()

    def _set_the_bar(self) -> None:
        bar, day = self.horizontalScrollBar(), self._first.toordinal()
        bar.blockSignals(True)
        if not bar.minimum() < day < bar.maximum() and not bar.isSliderDown():
            bar.setRange(
                max(day - _DAYS_BACK, FIRST_DATE.toordinal()), min(day + _DAYS_AHEAD, LAST_DATE.toordinal())
            )
        bar.setValue(day)
        bar.blockSignals(False)
        bar.update()

    def _lay_out(self) -> None:
        size, down = QSizeF(self.viewport().size()), self.verticalScrollBar().value()
        self.places = GridLayout(self.roster, self._sizes, size, self._first, down)
        self.viewport().update()

    def _scrolled(self, day: int) -> None:
        self._scroll_to(datetime.date.fromordinal(day))

    def _scroll_to(self, first: datetime.date) -> None:
        """The month on show is the one in the middle of the view."""
        self._first = within_limits(first)
        self._lay_out()
        self._set_the_bar()
        self.month = Dates.month_of(self.places.spot_at(self.places.body.center()).date)
        self.turned.emit()

    def scrollContentsBy(self, across: int, down: int) -> None:
        """The scroll bars' own signals lay the grid out again."""

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._measure()
        self.turned.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self.viewport())
        target = self._press.target if self._press else None
        GridPainter(painter, self.places, self.font(), self.month, self.marks).paint(
            self.selection, self.hasFocus(), target
        )

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.viewport().update()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.viewport().update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """The wheel goes down the clinicians if some are hidden.

        Otherwise, or with Shift, it goes on in time.
        """
        turn = event.angleDelta()
        if turn.x() or event.modifiers() & _SHIFT or not self.verticalScrollBar().maximum():
            self._scroll_to(self._first - round(2 * (turn.x() or turn.y()) / _WHEEL_NOTCH) * ONE_DAY)
        else:
            super().wheelEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point, body = event.position(), self.places.body
        spot, session = self.places.spot_at(point), self.places.session_at(point)
        last_lane, is_extended = 2 * len(self.roster.names) - 1, bool(event.modifiers() & _SHIFT)
        if event.button() != Qt.MouseButton.LeftButton:
            if body.contains(point) and (self.selection.is_one_cell or spot not in self.selection):
                self.select(GridSelection(spot, spot, session.id if session else ""))
        elif body.contains(point):
            self._press = _Press(point, None if is_extended else session)
            picked = session.id if session and not is_extended else ""
            self.select(GridSelection(self.selection.anchor if is_extended else spot, spot, picked))
        elif point.y() < body.top() and body.left() <= point.x() <= body.right():
            first = self.selection.anchor.date if is_extended else spot.date
            self._press = _Press(point, None)
            self.select(GridSelection(GridSpot(last_lane, first), GridSpot(0, spot.date)))
        elif point.x() < body.left() and body.top() <= point.y() <= body.bottom():
            row = spot.lane // 2
            self.select(
                GridSelection(GridSpot(2 * row + 1, self.month.last), GridSpot(2 * row, self.month.first))
            )

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not (press := self._press):
            return
        point, body = event.position(), self.places.body
        if not press.target and (point - press.origin).manhattanLength() < QApplication.startDragDistance():
            return
        if not body.left() <= point.x() <= body.right():
            self._scroll_to(self._first + (ONE_DAY if point.x() > body.right() else -ONE_DAY))
        spot = self.places.spot_at(point)
        if press.origin.y() >= body.top() and not body.top() <= point.y() <= body.bottom():
            self.reveal(spot)
        if press.session:
            press.target = spot
            self.viewport().update()
        else:
            is_on_the_dates = press.origin.y() < body.top()
            self.select(
                GridSelection(self.selection.anchor, spot._replace(lane=0) if is_on_the_dates else spot)
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        press, self._press = self._press, None
        self.viewport().update()
        if press and press.session and press.target and self.places.body.contains(event.position()):
            cell = press.target.cell(self.roster.names)
            if not cell.holds(press.session):
                self.dropped.emit(press.session, cell, bool(event.modifiers() & _CONTROL))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._press = None
        if event.button() == Qt.MouseButton.LeftButton and self.places.body.contains(event.position()):
            self.mousePressEvent(event)
            self._press = None
            self.activated.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, modifiers = Qt.Key(event.key()), event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        if key in ARROWS and modifiers in (Qt.KeyboardModifier.NoModifier, _SHIFT):
            spot = self.beside(self.selection.cursor, *ARROWS[key])
            self.select(GridSelection(self.selection.anchor if modifiers else spot, spot))
            self.reveal(spot)
        elif key == Qt.Key.Key_Escape:
            self._press = None
            self.select(GridSelection(self.selection.cursor, self.selection.cursor))
        else:
            event.ignore()  # the page has the keys that edit

    def beside(self, spot: GridSpot, across: int, down: int) -> GridSpot:
        """Return the cell so many days and lanes away, or the last one before the grid's edge."""
        lane = min(max(spot.lane + down, 0), 2 * len(self.roster.names) - 1)
        return GridSpot(lane, within_limits(spot.date + across * ONE_DAY))

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), words.tooltip(self.about(QPointF(event.pos()))), self)
            return True
        return super().viewportEvent(event)

    def about(self, point: QPointF) -> str:
        """Return what there is to say about whatever is at this point."""
        body, spot = self.places.body, self.places.spot_at(point)
        cell, workspace = spot.cell(self.roster.names), self.roster.workspace
        if body.contains(point):
            return "\n".join(wording.about_cell(workspace, cell, self.roster.in_cell(cell), self.marks))
        if body.top() <= point.y() <= body.bottom():
            return wording.about_workload(self.roster, cell.clinician, self.month)
        return (
            wording.about_day(self.roster, spot.date, self.marks)
            if body.left() <= point.x() <= body.right()
            else ""
        )


def within_limits(date: datetime.date) -> datetime.date:
    return min(max(date, FIRST_DATE), LAST_DATE)
