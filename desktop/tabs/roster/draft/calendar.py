"""A week of the draft, with the current roster under each clinician's sessions. It is only for looking at."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from PySide6.QtCore import QRectF
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QToolTip, QWidget

from core.clock import Dates
from core.roster.absence import Absences
from core.steps.draft import Draft
from core.workspace.sessions import DatedSession
from core.workspace.workspace import View
from desktop.tabs.roster import painting
from desktop.tabs.roster.block import Block
from desktop.tabs.roster.geometry import Geometry
from desktop.widgets import words


class _Role(Enum):
    DRAFTED = auto()
    UNALTERED = auto()
    PRESENT = auto()


_NAMES = {
    _Role.DRAFTED: "Draft: new or altered",
    _Role.UNALTERED: "Draft: as it is now",
    _Role.PRESENT: "Current roster",
}
_COLOURS = {_Role.DRAFTED: "wait", _Role.UNALTERED: "accent", _Role.PRESENT: "grey"}
COLOURS = {_NAMES[role]: colour for role, colour in _COLOURS.items()}  # for the legend


@dataclass(frozen=True)
class _DraftBlock(Block):
    kind: _Role = _Role.PRESENT

    @property
    def colour(self) -> str:
        return _COLOURS[self.kind]

    @property
    def lines(self) -> tuple[str, str]:
        return str(len(self.session.lines)), self.session.room


class DraftCalendar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.blocks: Sequence[_DraftBlock] = ()
        self.places: Geometry | None = None
        self.setMouseTracking(True)
        self.setAccessibleName("The draft beside the current roster")

    def display(self, draft: Draft, week: Dates) -> None:
        altered = {each.after.id for each in draft.altered if each.after}
        self._workspace, self._is_dated = replace(draft.workspace, view=View(week.first)), draft.is_dated
        self.blocks = [
            *(
                _DraftBlock(each, kind=_Role.DRAFTED if each.id in altered else _Role.UNALTERED)
                for each in draft.sessions
                if each.date in week
            ),
            *(_DraftBlock(each) for each in draft.present if each.date in week),
        ]
        self.setAccessibleDescription(
            "; ".join(_in_words(each.session) for each in self.blocks if each.kind != _Role.PRESENT)
        )
        self._lay_out()

    def _lay_out(self) -> None:
        above = [each.session for each in self.blocks if each.kind != _Role.PRESENT]
        below = [each.session for each in self.blocks if each.kind == _Role.PRESENT]
        self.places = Geometry(
            self._workspace, above, max(self.width(), 100), self.fontMetrics().height(), below=below
        )
        self.setFixedHeight(int(self.places.height) + 1)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.places:
            self._lay_out()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.places:
            return
        painter = QPainter(self)
        painting.paint_frame(painter, self.places, self.font())
        absences = self._workspace.diary.absences if self._is_dated else Absences()
        painting.paint_absences(painter, self.places, self.font(), absences, QRectF(event.rect()))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for each in self.blocks:
            painting.paint_block(painter, _box(self.places, each), self.font(), each, False)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        under = (
            each for each in self.blocks if self.places and _box(self.places, each).contains(event.position())
        )
        text = next((f"{_NAMES[each.kind]}\n{_in_words(each.session)}" for each in under), "")
        QToolTip.showText(event.globalPosition().toPoint(), words.tooltip(text), self)


def _box(places: Geometry, block: _DraftBlock) -> QRectF:
    session = block.session
    lane = places.lane_below[session.clinician] if block.kind == _Role.PRESENT else places.lanes[session.id]
    return places.block(session.clinician, session.day, session.start, session.end, lane)


def _in_words(session: DatedSession) -> str:
    return ", ".join(filter(None, [words.session_name(session), session.room, session.mix_in_words]))
