"""The week calendar. The selected block is the workspace's open session."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QToolTip, QWidget

from core.clock import DAY
from core.roster.week import Solved
from core.workspace import roster_edits
from core.workspace.sessions import ClinicSession
from desktop.tabs.roster import painting
from desktop.tabs.roster.geometry import SNAP, Geometry, snapped
from desktop.widgets import dialogs, words
from desktop.widgets.document import Document

KEYS = (
    "Drag to move, drag an edge to resize, Ctrl-drag to copy, double-click to open or add. Keys: "
    "arrows select; "
    "Ctrl+arrows change day or clinician; Alt+←/→ move, Shift+←/→ resize."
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
    session: ClinicSession
    part: str  # "start", "end" or "whole"
    origin: QPointF
    ghost: ClinicSession | None = None


class _Hit(NamedTuple):
    position: int  # in the workspace's sessions
    part: str


class Calendar(QWidget):
    opened = Signal()

    def __init__(self, document: Document, solved: Callable[[ClinicSession], Solved | None]) -> None:
        super().__init__()
        self._document, self._solved = document, solved
        self._drag: _Drag | None = None
        self._copied: ClinicSession | None = None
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
        self.places = Geometry(workspace, max(self.width(), 100), self.fontMetrics().height(), self._weekend)
        self.overlapping = roster_edits.overlapping(workspace.sessions)
        self.setFixedHeight(int(self.places.height) + 1)
        self.setAccessibleDescription(f"{self._describe(workspace.session)}\n{KEYS}")
        self.update()

    def _describe(self, session: ClinicSession) -> str:
        return painting.describe(session, self._solved(session), session.id in self.overlapping)

    def box(self, session: ClinicSession, lane: int | None = None) -> QRectF:
        lane = self.places.lanes[session.id] if lane is None else lane
        return self.places.block(session.clinician, session.day, session.start, session.end, lane)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def paintEvent(self, event: QPaintEvent) -> None:
        workspace, painter = self._document.workspace, QPainter(self)
        painting.paint_frame(painter, self.places, self.font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        exposed = QRectF(event.rect()).adjusted(-2, -2, 2, 2)
        for each in workspace.sessions:
            if (box := self.box(each)).intersects(exposed):
                selected, overlaps = each is workspace.session, each.id in self.overlapping
                painting.paint_block(
                    painter, box, self.font(), each, self._solved(each), selected=selected, overlaps=overlaps
                )
        if self._drag and (ghost := self._drag.ghost):
            painter.setOpacity(0.7)
            painting.paint_block(
                painter, self.box(ghost, 0), self.font(), ghost, Solved(), selected=True, overlaps=False
            )

    def add(self) -> None:
        """After the selected session if the day has room, and otherwise on the next day."""
        like = self._document.workspace.session
        start, day = (like.end + 60, like.day) if like.end <= 14 * 60 else (480.0, (like.day + 1) % 7)
        self._add(
            "Add a session",
            roster_edits.empty_session(self._document.workspace, like.clinician, day, start, start + 180),
        )

    def copy(self) -> None:
        self._copied = self._document.workspace.session

    def paste(self) -> None:
        """On the day after the selected session."""
        if self._copied:
            beside = self._document.workspace.session
            with dialogs.reporting(self):
                self._add(
                    "Copy a session",
                    replace(
                        roster_edits.copy_of(self._copied),
                        day=(beside.day + 1) % 7,
                        clinician=beside.clinician,
                    ),
                )

    def duplicate(self) -> None:
        self.copy()
        self.paste()

    def delete(self) -> None:
        workspace = self._document.workspace
        self._document.edit("Delete a session", roster_edits.replace_sessions(workspace, [workspace.session]))

    def _add(self, label: str, session: ClinicSession) -> None:
        self._document.edit(label, roster_edits.add_session(self._document.workspace, session))

    def _hit(self, point: QPointF) -> _Hit | None:
        for index, session in reversed(list(enumerate(self._document.workspace.sessions))):
            if (box := self.box(session)).contains(point):
                edge = min(_EDGE_PIXELS, box.width() / 4)
                if point.x() < box.left() + edge:
                    return _Hit(index, "start")
                return _Hit(index, "end" if point.x() > box.right() - edge else "whole")
        return None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (hit := self._hit(event.position())):
            self._document.open_session(hit.position)
            self._drag = _Drag(self._document.workspace.session, hit.part, event.position())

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
        text = self._describe(self._document.workspace.sessions[hit.position]) if hit else ""
        QToolTip.showText(event.globalPosition().toPoint(), words.tooltip(text), self)

    def _dragged(self, drag: _Drag, point: QPointF) -> ClinicSession:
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
            now.day,
            SNAP * round((now.clock - grabbed.clock) / SNAP),
        )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        self.update()
        if drag and drag.ghost:
            with dialogs.reporting(self):
                if drag.part == "whole" and event.modifiers() & Modifier.ControlModifier:
                    self._add("Copy a session", roster_edits.copy_of(drag.ghost))
                else:
                    self._document.set_value(
                        "Move a session" if drag.part == "whole" else "Resize a session",
                        "session",
                        drag.ghost,
                    )

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._drag = None
        if hit := self._hit(event.position()):
            self._document.open_session(hit.position)
            self.opened.emit()
        elif event.position().y() > self.places.top:
            place = self.places.place(event.position())
            start = snapped(60 * (place.clock // 60))
            with dialogs.reporting(self):
                self._add(
                    "Add a session",
                    roster_edits.empty_session(
                        self._document.workspace, place.clinician, place.day, start, start + 180
                    ),
                )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        actions: dict[Qt.Key, Callable[[], None]] = {
            Qt.Key.Key_Insert: self.add,
            Qt.Key.Key_Delete: self.delete,
            Qt.Key.Key_Backspace: self.delete,
            Qt.Key.Key_Return: self.opened.emit,
            Qt.Key.Key_Enter: self.opened.emit,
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
            elif key in _ARROWS:
                self._arrow(*_ARROWS[key], event.modifiers())
            else:
                super().keyPressEvent(event)

    def _arrow(self, across: int, down: int, modifiers: Modifier) -> None:
        workspace, names = self._document.workspace, self.places.clinicians
        session = workspace.session
        if modifiers & Modifier.ShiftModifier:
            self._document.set_value("Resize a session", "session", _resized(session, across * SNAP))
        elif modifiers & Modifier.AltModifier:
            self._document.set_value("Move a session", "session", _moved(session, session.day, across * SNAP))
        elif modifiers & Modifier.ControlModifier:
            clinician = names[min(max(names.index(session.clinician) + down, 0), len(names) - 1)]
            self._document.set_value(
                "Move a session",
                "session",
                replace(session, clinician=clinician, day=(session.day + across) % 7),
            )
        else:
            here = self.box(session).center()
            offsets = [
                (self.box(each).center() - here, index) for index, each in enumerate(workspace.sessions)
            ]
            ahead = [
                (along + 3 * abs(offset.x() * down + offset.y() * across), index)
                for offset, index in offsets
                if (along := offset.x() * across + offset.y() * down) > 0
            ]
            if ahead:
                self._document.open_session(min(ahead)[1])


def _moved(session: ClinicSession, day: int, minutes: float) -> ClinicSession:
    latest = min(DAY - SNAP, 2 * DAY - (session.end - session.start))
    return session.moved(day, min(max(session.start + minutes, 0), latest))


def _resized(session: ClinicSession, minutes: float) -> ClinicSession:
    return replace(session, end=min(max(session.end + minutes, session.start + SNAP), 2 * DAY))
