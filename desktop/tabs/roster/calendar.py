"""The week calendar. The selected block is the workspace's open session."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QToolTip, QWidget

from core.clock import DAY, ONE_DAY, ONE_WEEK, today
from core.roster.week import Solved
from core.workspace.sessions import DatedSession
from core.workspace.showing import listed_in_the_week
from desktop.tabs.roster import painting
from desktop.tabs.roster.block import Block
from desktop.tabs.roster.edits import SessionEdits
from desktop.tabs.roster.geometry import SNAP, Geometry, snapped
from desktop.widgets import dialogs, words
from desktop.widgets.basics import announce
from desktop.widgets.document import Document

MEANING = "A block shows places booked out of all, and the average wait when full."
KEYS = (
    "Drag to move, drag an edge to "
    "resize, Ctrl-drag to copy, double-click to open or add. Keys: arrows select; Page Up and Down turn the "
    "week; Ctrl+arrows change day or clinician; Alt+←/→ move, Shift+←/→ resize."
)
_EDGE_PIXELS = 5
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
Modifier = Qt.KeyboardModifier


@dataclass
class _Drag:
    session: DatedSession
    part: str  # "start", "end" or "whole"
    origin: QPointF
    ghost: DatedSession | None = None


class _Hit(NamedTuple):
    session: DatedSession
    part: str


class Calendar(QWidget):
    def __init__(
        self, document: Document, edits: SessionEdits, block: Callable[[DatedSession], Block]
    ) -> None:
        super().__init__()
        self._document, self._edits, self._block = document, edits, block
        self._drag: _Drag | None = None
        self._weekend = False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setAccessibleName("Week calendar")
        document.changed.connect(self._lay_out)
        self._lay_out()

    def show_weekend(self, shown: bool) -> None:
        self._weekend = shown
        self._lay_out()

    def _lay_out(self) -> None:
        workspace = self._document.workspace
        self.places = Geometry(
            workspace, self._sessions, max(self.width(), 100), self.fontMetrics().height(), self._weekend
        )

        self.setFixedHeight(int(self.places.height) + 1)
        selected = self._edits.selected
        announce(self, self._describe(selected) if selected else "No sessions", KEYS)
        self.update()

    def _describe(self, session: DatedSession) -> str:
        pattern = self._document.workspace.diary.pattern_of(session)
        return self._block(session).describe(pattern.repeat if pattern else None)

    @property
    def _sessions(self) -> list[DatedSession]:
        return listed_in_the_week(self._document.workspace)

    def box(self, session: DatedSession, lane: int | None = None) -> QRectF:
        lane = self.places.lanes[session.id] if lane is None else lane
        return self.places.block(session.clinician, session.day, session.start, session.end, lane)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, selected = QPainter(self), self._edits.selected
        painting.paint_frame(painter, self.places, self.font())
        exposed = QRectF(event.rect()).adjusted(-2, -2, 2, 2)
        painting.paint_absences(
            painter, self.places, self.font(), self._document.workspace.diary.absences, exposed
        )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for each in self._sessions:
            if (box := self.box(each)).intersects(exposed):
                painting.paint_block(painter, box, self.font(), self._block(each), each is selected)
        if self._drag and (ghost := self._drag.ghost):
            painter.setOpacity(0.7)
            painting.paint_block(painter, self.box(ghost, 0), self.font(), Block(ghost, Solved()), True)

    def copy(self) -> None:
        self._edits.copy()

    def paste(self) -> None:
        self._edits.paste()

    def turn(self, weeks: int) -> None:
        self._document.open_date(self._document.workspace.view.date + weeks * ONE_WEEK)

    def _hit(self, point: QPointF) -> _Hit | None:
        for session in reversed(self._sessions):
            if (box := self.box(session)).contains(point):
                edge = min(_EDGE_PIXELS, box.width() / 4)
                if point.x() < box.left() + edge:
                    return _Hit(session, "start")
                return _Hit(session, "end" if point.x() > box.right() - edge else "whole")
        return None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (hit := self._hit(event.position())):
            self._document.open_session(hit.session)
            self._drag = _Drag(self._document.session, hit.part, event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if drag := self._drag:
            if drag.ghost or (event.position() - drag.origin).manhattanLength() > 3:
                drag.ghost = self._dragged(drag, event.position())
                QToolTip.showText(
                    event.globalPosition().toPoint(), words.hours(drag.ghost.start, drag.ghost.end), self
                )
                self.update()
            return
        hit = self._hit(event.position())
        self.setCursor(
            Qt.CursorShape.SizeHorCursor if hit and hit.part != "whole" else Qt.CursorShape.ArrowCursor
        )
        text = self._describe(hit.session) if hit else ""
        QToolTip.showText(event.globalPosition().toPoint(), words.tooltip(text), self)

    def _dragged(self, drag: _Drag, point: QPointF) -> DatedSession:
        session = drag.session
        shift = SNAP * round(self.places.minutes(point.x() - drag.origin.x()) / SNAP)
        if drag.part == "end":
            return _resized(session, shift)
        if drag.part == "start":
            return replace(
                session, start=min(max(session.start + shift, 0), max(session.end - SNAP, 0), DAY - SNAP)
            )
        grabbed, now = self.places.place(drag.origin), self.places.place(point)
        return _moved(
            replace(session, clinician=now.clinician),
            now.date,
            SNAP * round((now.clock - grabbed.clock) / SNAP),
        )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        self.update()
        if drag and drag.ghost:
            with dialogs.reporting(self):
                if drag.part == "whole" and event.modifiers() & Modifier.ControlModifier:
                    self._edits.add(drag.ghost.emptied(), "Copy a session")
                else:
                    self._edits.change(
                        "Move a session" if drag.part == "whole" else "Resize a session", drag.ghost
                    )

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._drag = None
        if hit := self._hit(event.position()):
            self._document.open_session(hit.session)
            self._edits.opened.emit()
        elif event.position().y() > self.places.top:
            place = self.places.place(event.position())
            with dialogs.reporting(self):
                self._edits.add_at(place.clinician, place.date, snapped(60 * (place.clock // 60)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        actions: dict[Qt.Key, Callable[[], None]] = {
            Qt.Key.Key_Insert: self._edits.add_next,
            Qt.Key.Key_Delete: self._edits.delete,
            Qt.Key.Key_Backspace: self._edits.delete,
            Qt.Key.Key_Return: self._edits.opened.emit,
            Qt.Key.Key_Enter: self._edits.opened.emit,
            Qt.Key.Key_PageUp: partial(self.turn, -1),
            Qt.Key.Key_PageDown: partial(self.turn, 1),
            Qt.Key.Key_Home: lambda: self._document.open_date(today()),
        }
        with dialogs.reporting(self):
            if event.matches(QKeySequence.StandardKey.Copy):
                self.copy()
            elif event.matches(QKeySequence.StandardKey.Paste):
                self.paste()
            elif key == Qt.Key.Key_Escape:
                self._drag = None
                self.update()
            elif key in actions:
                actions[key]()
            elif key in _ARROWS and (session := self._edits.selected):
                self._arrow(session, *_ARROWS[key], event.modifiers())
            else:
                super().keyPressEvent(event)

    def _arrow(self, session: DatedSession, across: int, down: int, modifiers: Modifier) -> None:
        names = self.places.clinicians
        if modifiers & Modifier.ShiftModifier:
            self._edits.change("Resize a session", _resized(session, across * SNAP), nudge=True)
        elif modifiers & Modifier.AltModifier:
            self._edits.change("Move a session", _moved(session, session.date, across * SNAP), nudge=True)
        elif modifiers & Modifier.ControlModifier:
            clinician = names[min(max(names.index(session.clinician) + down, 0), len(names) - 1)]
            moved = replace(session, clinician=clinician, date=session.date + across * ONE_DAY)
            self._edits.change("Move a session", moved, nudge=True)
        else:
            self._select_towards(self.box(session).center(), across, down)

    def _select_towards(self, here: QPointF, across: int, down: int) -> None:
        """The nearest session in that direction, with straight ahead preferred."""
        distances = {}
        for index, session in enumerate(self._sessions):
            offset = self.box(session).center() - here
            if (along := offset.x() * across + offset.y() * down) > 0:
                distances[index] = along + 3 * abs(offset.x() * down + offset.y() * across)
        if distances:
            self._document.open_session(self._sessions[min(distances, key=distances.__getitem__)])


def _moved(session: DatedSession, date: datetime.date, minutes: float) -> DatedSession:
    latest = min(DAY - SNAP, 2 * DAY - (session.end - session.start))
    return session.moved(date, min(max(session.start + minutes, 0), latest))


def _resized(session: DatedSession, minutes: float) -> DatedSession:
    return replace(session, end=min(max(session.end + minutes, session.start + SNAP), 2 * DAY))
