"""Keeping the open work in step with its file, which other desks save too."""

import contextlib
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from enum import Enum
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from core.errors import InputError
from core.files.session_file import encode
from core.files.shared_file import Overtaken, Replaced, SharedFile, Synced, Unreadable
from core.progress import watched_by
from core.workspace.edits.merging import Conflict
from core.workspace.workspace import View, Workspace
from desktop.widgets import dialogs, words
from desktop.widgets.document import Document
from desktop.widgets.right_of_way import give_way

_LOOK_MS = 400
_MOST_SHOWN = 6

Stamp = tuple[int, int, int]
Result = TypeVar("Result")


class _Remedy(Enum):
    """What to do about an edit that could not be written to the file. Each value is a button's text."""

    TRY_AGAIN = "Try again"
    HERE_ONLY = "Make it here only"
    GIVE_UP = "Cancel"


_FOR_A_BOOKING = _Remedy.TRY_AGAIN, _Remedy.HERE_ONLY, _Remedy.GIVE_UP
_FOR_AN_UNDO = _Remedy.TRY_AGAIN, _Remedy.HERE_ONLY
# An import that other desks cannot see would let their next one book a patient twice.
_FOR_AN_IMPORT = _Remedy.TRY_AGAIN, _Remedy.GIVE_UP


class _FileOnDisk(NamedTuple):
    """The file as it is now and, if it has changed, what the `work` of that moment becomes with it."""

    stamp: Stamp | None
    file: SharedFile
    work: Workspace
    synced: Synced | None = None
    is_replaced: bool = False


class Sharing(QObject):
    """Watches the file on a thread of its own, since a shared drive can be slow to answer."""

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self.file: SharedFile | None = None
        self._stamp: Stamp | None = None
        self._reader = ThreadPoolExecutor(1, "slotwise-watch")
        self._looking: tuple[SharedFile, Future[_FileOnDisk]] | None = None
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self._look)
        self._timer.start()
        document.keeper = self
        document.conflicted.connect(lambda conflicts: dialogs.tell(window, in_words(conflicts)))

    def watch(self, file: SharedFile | None) -> None:
        self.file, self._stamp, self._looking = file, None, None
        if file:  # encoding is quick the second time, which will be the first booking
            self._reader.submit(encode, file.workspace, True)

    def close(self) -> None:
        self._timer.stop()
        self._reader.shutdown(wait=False, cancel_futures=True)

    def catch_up(self) -> None:
        if conflicts := self.news():
            self._document.conflicted.emit(conflicts)

    def news(self) -> tuple[Conflict, ...]:
        """Takes in what is on disk now, if it can be read, and returns the conflicts."""
        with contextlib.suppress(InputError):
            if self.file:
                return self._take_in(self.put_right_for(self.file.reread))
        return ()

    def put_right_for(self, action: Callable[[], Result]) -> Result:
        """Do something with the file. If an older copy has taken its place, first put that right."""
        try:
            return action()
        except Replaced:
            self._put_right()
            return action()

    def _put_right(self) -> None:
        if self.file and (conflicts := self.file.put_right()):
            self._document.conflicted.emit(conflicts)

    def write_booking(self, before: Workspace, after: Workspace, may_refuse: bool) -> Synced | None:
        remedies = _FOR_A_BOOKING if may_refuse else _FOR_AN_UNDO
        return self._write(lambda file: file.with_booking(before, after, may_refuse), remedies)

    def write_import(self, after: Workspace, may_refuse: bool) -> Synced | None:
        if may_refuse:
            return self._write(lambda file: file.with_import(after), _FOR_AN_IMPORT)
        return self._write(lambda file: file.saved(after), _FOR_AN_UNDO)

    def _write(self, write: Callable[[SharedFile], Synced], remedies: Sequence[_Remedy]) -> Synced | None:
        while self.file:
            try:
                synced = self.put_right_for(partial(write, self.file))
            except Overtaken:
                self.catch_up()
                raise
            except InputError as error:
                if not self._should_try_again(error, remedies):
                    break
            else:
                self.file = synced.file
                return synced
        return None

    def _should_try_again(self, error: InputError, remedies: Sequence[_Remedy]) -> bool:
        if _Remedy.HERE_ONLY in remedies:
            advice = "If you make the change here only, other desks will not see it until you save."
        else:
            advice = "An import is saved at once. To work without this file, first use File > Save as."
        remedy = dialogs.choose(self._window, f"{error}\n\n{advice}", {each: each.value for each in remedies})
        if remedy is _Remedy.GIVE_UP:
            raise InputError("Your change was not made.") from error
        if remedy is _Remedy.HERE_ONLY:
            self._document.history.resetClean()
        return remedy is _Remedy.TRY_AGAIN

    def is_saved(self, workspace: Workspace) -> bool:
        return (
            self.file is not None
            and replace(self.file.workspace, view=View(workspace.view.date, workspace.view.session_id))
            == workspace
        )

    def _look(self) -> None:
        if self._looking and self._looking[1].done() and not dialogs.user_is_busy():
            (known, found), self._looking = self._looking, None
            if known is self.file:
                self._stamp, newer, work, synced, is_replaced = found.result()
                with dialogs.reporting(self._window):
                    if is_replaced:
                        self._put_right()
                    if conflicts := self._take_in(
                        newer, synced if work is self._document.workspace else None
                    ):
                        self._document.conflicted.emit(conflicts)
        if self.file and not self._looking:
            self._looking = (
                self.file,
                self._reader.submit(_found, self.file, self._stamp, self._document.workspace),
            )

    def _take_in(self, newer: SharedFile, synced: Synced | None = None) -> tuple[Conflict, ...]:
        if newer is self.file or self.file is None:
            return ()
        self.file, workspace, conflicts, _ = synced or self.file.taken_in(self._document.workspace, newer)
        shown, erasures = self._document.session, self._document.workspace.diary.erasures
        self._document.take_in(workspace)
        now = self._document.session
        is_alike = (now.date, now.start, now.clinician) == (shown.date, shown.start, shown.clinician)
        is_erased = workspace.diary.erasures != erasures  # which has a message of its own
        if now.id != shown.id and not (is_alike or is_erased):
            dialogs.mention(
                self._window, f"{words.session_name(shown)} is no longer there, so another session is shown."
            )
        if conflicts:
            self._document.history.resetClean()
        return conflicts


def _found(file: SharedFile, seen: Stamp | None, work: Workspace) -> _FileOnDisk:
    """Read the file again, if its stamp is not the one last `seen`.

    Merging a large file takes longer than the window may be held, so that is done here too if it can be.
    """
    stamp = _stamp_of(file.path)
    if stamp is None or stamp == seen:
        return _FileOnDisk(seen, file, work)
    try:
        with watched_by(lambda _: give_way()):
            newer = file.reread()
    except Replaced:
        return _FileOnDisk(stamp, file, work, is_replaced=True)
    except Unreadable:  # the next booking or save says so
        return _FileOnDisk(stamp, file, work)
    except InputError:  # it is held for a moment, so look again
        return _FileOnDisk(seen, file, work)
    if newer is not file:
        give_way()
        with contextlib.suppress(InputError):  # the window tries again, and says why
            synced = file.taken_in(work, newer)
            _ = synced.workspace.diary.needing_a_time
            return _FileOnDisk(stamp, newer, work, synced)
    return _FileOnDisk(stamp, newer, work)


def _stamp_of(path: Path) -> Stamp | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def in_words(conflicts: Sequence[Conflict]) -> str:
    shown = [str(conflict) for conflict in conflicts[:_MOST_SHOWN]]
    if more := len(conflicts) - len(shown):
        shown.append(f"There are {more} more. Look under Need a new time, in the Roster tab.")
    return "\n\n".join(shown)
