"""The open workspace and its undo history. Every change goes through one of `Document`'s edits."""

import datetime
import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from enum import Enum, auto
from functools import reduce
from pathlib import Path
from typing import Any, Protocol

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from core.clock import check_date
from core.files.exports.calendar_log import CalendarLog
from core.files.shared_file import Synced
from core.steps.sync import with_changes_noted
from core.workspace.edits.merging import Conflict, changes_a_booking, changes_a_status, has_imported, merge
from core.workspace.sessions import DatedSession
from core.workspace.showing import showing, showing_nearest, shown_session, still_showing, with_session
from core.workspace.workspace import Workspace
from desktop.widgets.right_of_way import going_first


class Keeper(Protocol):
    """What keeps the document in step with its file."""

    def catch_up(self) -> None:
        """Takes in what other desks have saved."""

    def write_booking(self, before: Workspace, after: Workspace, may_refuse: bool) -> Synced | None:
        """Writes this one edit to the file. None if there is no file, or it was not written."""

    def write_import(self, after: Workspace, may_refuse: bool) -> Synced | None:
        """Save all the work, after an import. None if there is no file, or it was not written."""

    def is_saved(self, workspace: Workspace) -> bool: ...


class _Kind(Enum):
    """What an edit is, which decides when it and its undoing reach the file."""

    ORDINARY = auto()  # at the next save
    BOOKING = auto()  # at once, by itself
    IMPORT = auto()  # at once, with all else that is unsaved


class Document(QObject):
    changed = Signal()
    flushing = Signal()  # fields hand in what is still being typed
    replaced = Signal()  # another file is open
    taken_in = Signal(object)  # other desks' changes have come; with the workspace before them
    erased_elsewhere = Signal()  # those changes were another desk's erasing of the past
    conflicted = Signal(object)  # with the conflicts to show
    page_wanted = Signal(object)  # asks the window to show this `Destination`
    export_wanted = Signal(object)  # asks the window for the Export dialog, with an `ExportStart`
    set_up_wanted = Signal()  # asks the window for the page that sets the clinic up
    made_own = Signal()  # an import has taken the place of the stand-in

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.history = _History(self)
        self.is_stand_in = False  # an example or a blank clinic, and none of the user's files
        self.past_visits: object = None  # the export that taught the set-up, for History to show
        self.path: Path | None = None
        self.keeper: Keeper | None = None
        self.calendar_log: CalendarLog = {}
        self.merges = 0  # how often the workspace has changed outside the undo history
        self._group: object = None
        self._after_undo: Callable[[], None] | None = None

    @property
    def session(self) -> DatedSession:
        """The session that is open."""
        return shown_session(self.workspace)

    def edit(self, label: str, workspace: Workspace, gesture: object = None) -> None:
        """Successive edits with the same `gesture`, such as one drag, undo as one."""
        if workspace != self.workspace:
            workspace = with_changes_noted(self.workspace, workspace)
            self.history.push(_Edit(self, label, workspace, self._group or gesture))

    def edit_bookings(self, label: str, workspace: Workspace, gesture: object = None) -> None:
        """Books, moves or cancels, and writes that to the file at once. Refuses if another desk came first.

        With a `gesture`, nothing is written until the caller ends it with `end_gesture`.
        """
        before, was_saved, synced = self.workspace, not self.modified, None
        workspace = with_changes_noted(before, workspace)
        if self.keeper and gesture is None:
            synced = self.keeper.write_booking(before, workspace, may_refuse=True)
        self.history.push(_Edit(self, label, workspace, self._group or gesture, _Kind.BOOKING))
        self._follow(synced, was_saved)

    def edit_roster(self, label: str, workspace: Workspace) -> None:
        """Change sessions. That is written to the file at once if other desks must not book around it."""
        is_urgent = _concerns_other_desks(self.workspace, workspace)
        (self.edit_bookings if is_urgent else self.edit)(label, workspace)

    def edit_by_import(self, label: str, workspace: Workspace) -> None:
        """Take an import's result and save the work. Raises `Overtaken` if another desk came first."""
        if workspace == self.workspace:
            return
        synced = self.keeper.write_import(workspace, may_refuse=True) if self.keeper else None
        self.history.push(_Edit(self, label, workspace, self._group, _Kind.IMPORT))
        self._follow(synced, was_saved=True)

    def end_gesture(self, gesture: object) -> None:
        """Writes what a drag did to the bookings, or takes it back if another desk came first."""
        edit = self.history.command(self.history.index() - 1)
        if not (
            isinstance(edit, _Edit) and edit.gesture is gesture and edit.kind is _Kind.BOOKING and self.path
        ):
            return
        label, before, after = edit.text(), edit.before, edit.after
        self.history.drop_last()
        self.show(before)
        self.edit_bookings(label, replace(after, roster_notes=before.roster_notes))

    def _follow(self, synced: Synced | None, was_saved: bool) -> None:
        if not (synced and self.keeper):
            return
        self.take_in(synced.workspace)
        if self.keeper.is_saved(self.workspace) or (was_saved and not synced.conflicts):
            self.history.setClean()
        else:
            self.history.resetClean()
        self._report(synced.conflicts)

    def catch_up(self) -> None:
        if self.keeper:
            self.keeper.catch_up()

    def take_in(self, workspace: Workspace) -> None:
        """Shows the work with other desks' changes in it. That is no edit, and undo leaves them standing."""
        if workspace is (before := self.workspace):
            return
        self.merges += 1
        is_erased = workspace.diary.erasures != before.diary.erasures
        if is_erased or workspace.diary.archived_before != before.diary.archived_before:
            self.history.forget()  # no undo may bring the past back
        self.show(
            still_showing(shown_session(before), workspace)
            if before.view.date == shown_session(before).date
            else workspace
        )
        self.taken_in.emit(before)
        if is_erased:
            self.erased_elsewhere.emit()

    def value(self, path: str) -> Any:
        """The part of the workspace at a dotted path. A first part "session" means the open one."""
        first, *rest = path.split(".")
        return reduce(getattr, rest, self.session if first == "session" else getattr(self.workspace, first))

    def set_value(self, label: str, path: str, value: object, gesture: object = None) -> None:
        first, *rest = path.split(".")
        if first == "session":
            workspace = with_session(self.workspace, _replaced(self.session, rest, value))
        else:
            workspace = _replaced(self.workspace, [first, *rest], value)
        is_booking = path == "session" and changes_a_booking(self.workspace, workspace)
        (self.edit_bookings if is_booking else self.edit)(label, workspace, gesture)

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
        self.show(showing(self.workspace, session))

    def open_date(self, date: datetime.date) -> None:
        check_date(date)
        self.flushing.emit()
        self.show(showing_nearest(self.workspace, date, shown_session(self.workspace)))

    def load(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.calendar_log = {}
        self.history.clear()
        gc.freeze()  # a large file's objects would make every collection hold up the window
        self.replaced.emit()
        self.changed.emit()

    def show(self, workspace: Workspace) -> None:
        self.workspace = workspace
        with going_first():
            self.changed.emit()

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    def may_step(self, edit: "_Edit", start: Workspace) -> bool:
        """Return whether an edit can be undone or redone from `start`. If it cannot, say why."""
        if edit.kind is not _Kind.IMPORT or not has_imported(start.diary, self.workspace.diary):
            return True
        cause = f"“{edit.text()}” cannot be undone or redone, because another desk has imported since."
        self._report([Conflict(cause, "To put the roster right, import the latest export.")])
        self.merges += 1  # the edits beside it no longer follow on from each other
        return False

    def step(self, edit: "_Edit", start: Workspace, end: Workspace) -> None:
        """Undoes or redoes an edit, from `start` to `end`, and keeps what other desks have done since."""
        before, was_saved, conflicts = self.workspace, not self.modified, tuple[Conflict, ...]()
        if edit.merges != self.merges:
            end, conflicts = merge(start, end, before)
        self.show(end)

        def finish() -> None:
            if self.keeper and edit.kind is _Kind.IMPORT:
                self._follow(self.keeper.write_import(end, may_refuse=False), was_saved=True)
            elif self.keeper and edit.kind is _Kind.BOOKING and _concerns_other_desks(before, end):
                self._follow(self.keeper.write_booking(before, end, may_refuse=False), was_saved)
            if self.keeper and self.keeper.is_saved(self.workspace):
                self.history.setClean()
            self._report(conflicts)

        self._after_undo = finish  # the history has to have moved first

    def finish_step(self) -> None:
        finish, self._after_undo = self._after_undo, None
        if finish:
            finish()

    def _report(self, conflicts: Sequence[Conflict]) -> None:
        if conflicts:
            self.conflicted.emit(conflicts)


def _concerns_other_desks(before: Workspace, after: Workspace) -> bool:
    return changes_a_booking(before, after) or changes_a_status(before, after)


def _replaced(whole: Any, path: list[str], value: Any) -> Any:
    if not path:
        return value
    return replace(whole, **{path[0]: _replaced(getattr(whole, path[0]), path[1:], value)})


class _History(QUndoStack):
    """The undo history. Before a step that reaches the file, it takes in what other desks have saved."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document

    def undo(self) -> None:
        self._catch_up_for(self.index() - 1)
        if edit := self._edit_at(self.index() - 1):
            edit.setObsolete(not self._document.may_step(edit, edit.after))
            super().undo()
            self._document.finish_step()

    def redo(self) -> None:
        self._catch_up_for(self.index())
        if edit := self._edit_at(self.index()):
            edit.setObsolete(not self._document.may_step(edit, edit.before))
            super().redo()
            self._document.finish_step()

    def drop_last(self) -> None:
        """Forget the latest edit, without undoing it."""
        if edit := self._edit_at(self.index() - 1):
            edit.setObsolete(True)
            super().undo()  # which only drops an obsolete edit

    def forget(self) -> None:
        """Forget every edit. Work that was unsaved still is."""
        was_saved = self.isClean()
        self.clear()
        if not was_saved:
            self.resetClean()

    def _catch_up_for(self, index: int) -> None:
        if (edit := self._edit_at(index)) and edit.kind is not _Kind.ORDINARY:
            self._document.catch_up()

    def _edit_at(self, index: int) -> "_Edit | None":
        edit = self.command(index) if 0 <= index < self.count() else None
        return edit if isinstance(edit, _Edit) else None


class _Edit(QUndoCommand):
    def __init__(
        self, document: Document, label: str, after: Workspace, gesture: object, kind: _Kind = _Kind.ORDINARY
    ) -> None:
        super().__init__(label)
        self.document, self.before, self.after, self.gesture = document, document.workspace, after, gesture
        self.kind, self.merges, self._is_new = kind, document.merges, True

    def id(self) -> int:
        return -1 if self.gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other.gesture is not self.gesture or other.merges != self.merges:
            return False
        self.after = other.after
        if self.kind is _Kind.ORDINARY:
            self.kind = other.kind
        return True

    def redo(self) -> None:
        if self._is_new:
            self._is_new = False
            self.document.show(self.after)
        else:
            self.document.step(self, self.before, self.after)

    def undo(self) -> None:
        self.document.step(self, self.after, self.before)
