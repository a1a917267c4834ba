"""The open workspace and its undo history. Every change goes through `Document.edit`."""

import datetime
import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from core.clock import Dates, check_date
from core.files.exports.calendar_log import CalendarLog
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


class Document(QObject):
    changed = Signal()
    flushing = Signal()  # fields hand in what is still being typed
    replaced = Signal()  # another file is open
    page_wanted = Signal(str, str)  # asks the window to show this tab, and this page of it
    made_own = Signal()  # an import has taken the place of the stand-in

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.history = QUndoStack(self)
        self.is_stand_in = False  # an example or a blank clinic, and none of the user's files
        self.past_visits: object = None  # the export that taught the set-up, for History to show
        self.path: Path | None = None
        self.calendar_log: CalendarLog = {}
        self._group: object = None

    def edit(self, label: str, workspace: Workspace, gesture: object = None) -> None:
        """Successive edits with the same `gesture`, such as one drag, undo as one."""
        if workspace != self.workspace:
            self.history.push(_Edit(self, label, workspace, self._group or gesture))

    def value(self, path: str) -> Any:
        """The part of the workspace at a dotted path, such as "session.extras.late_start"."""
        return reduce(getattr, path.split("."), self.workspace)

    def set_value(self, label: str, path: str, value: object, gesture: object = None) -> None:
        self.edit(label, _replaced(self.workspace, path.split("."), value), gesture)

    def setter(self, label: str, path: str) -> Callable[[Any], None]:
        return lambda value: self.set_value(label, path, value)

    @contextmanager
    def as_one_edit(self) -> Iterator[None]:
        self._group = object()
        try:
            yield
        finally:
            self._group = None

    def open_session(self, session: DatedSession) -> None:
        """Looking at another session or date is no edit."""
        self.flushing.emit()
        self.show(self.workspace.showing(session))

    def open_date(self, date: datetime.date) -> None:
        check_date(date)
        self.flushing.emit()
        week = self.workspace.diary.between(Dates.week_of(date))
        if not week:
            self.show(replace(self.workspace, open_date=date, open_id=""))
            return
        was = self.workspace.session

        def distance(session: DatedSession) -> tuple[int, bool, float]:
            return (
                abs((session.date - date).days),
                session.clinician != was.clinician,
                abs(session.start - was.start),
            )

        self.show(self.workspace.showing(min(week, key=distance)))

    def load(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.calendar_log = {}
        self.history.clear()
        gc.freeze()  # a large file's objects would make every collection hold up the window
        self.replaced.emit()
        self.changed.emit()

    def show(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.changed.emit()

    @property
    def modified(self) -> bool:
        return not self.history.isClean()


def _replaced(whole: Any, path: list[str], value: Any) -> Any:
    part = _replaced(getattr(whole, path[0]), path[1:], value) if path[1:] else value
    if isinstance(whole, Workspace) and path[0] == "session":
        return whole.with_session(part)
    return replace(whole, **{path[0]: part})


class _Edit(QUndoCommand):
    def __init__(self, document: Document, label: str, after: Workspace, gesture: object) -> None:
        super().__init__(label)
        self.document, self.before, self.after, self.gesture = document, document.workspace, after, gesture

    def id(self) -> int:
        return -1 if self.gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other.gesture is not self.gesture:
            return False
        self.after = other.after
        return True

    def redo(self) -> None:
        self.document.show(self.after)

    def undo(self) -> None:
        self.document.show(self.before)
