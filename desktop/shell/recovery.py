"""Autosave. Each running window keeps one private file of its unsaved work, and holds a lock beside it.

A file whose lock can be taken belongs to a window that crashed. It has a line of JSON, the work, and then the
session file as the window last knew it, so that recovered work can be merged with what other desks saved
since.
"""

import contextlib
import datetime
import hashlib
import json
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from core.errors import InputError
from core.files.disk import clear_stale_drafts, write_atomically
from core.files.session_file import decode, encode, encode_in_place_of, read_session_bytes
from core.files.shared_file import SharedFile
from core.workspace.edits.archiving import erase
from core.workspace.past_patients import has_past_patients, without_past_patients
from core.workspace.workspace import Workspace
from desktop.widgets.document import Document
from desktop.widgets.storage import data_folder

_DELAY_MS = 700


@dataclass(frozen=True)
class Leftover:
    file: Path
    lock: QLockFile

    def read(self) -> tuple[Workspace, SharedFile | None]:
        """The unsaved work, and the file that it belongs to."""
        try:
            head, _, body = self.file.read_bytes().partition(b"\n")
            name, length = json.loads(head)
        except (OSError, ValueError, TypeError) as error:
            raise InputError("The recovery file cannot be read.") from error
        if isinstance(length, int):
            work, base = body[:length], body[length:]
        else:  # an earlier release kept only a digest of the file
            work, base = body, _with_digest(Path(name), length)
        origin = SharedFile(Path(name), base, decode(base, "The recovery file")) if base else None
        return decode(work, "The recovery file"), origin

    def erase_past(self, session_file: Path, before: datetime.date) -> None:
        """Erase the past from the unsaved work, if that belongs to this session file. The rest is kept."""
        work, origin = self.read()
        if origin and origin.path.resolve() == session_file.resolve():
            base = erase(origin.workspace, before).kept
            origin = replace(origin, data=encode_in_place_of(origin.data, base), workspace=base)
            _write_recovery_file(self.file, erase(work, before).kept, origin)

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self.file.unlink()
        self.lock.unlock()


class Autosave(QObject):
    failed = Signal(str)

    def __init__(
        self, document: Document, parent: QObject, origin: Callable[[], SharedFile | None] = lambda: None
    ) -> None:
        super().__init__(parent)
        self._document, self._origin = document, origin
        self._folder = data_folder() / "recovery"
        self._file = self._folder / f"{uuid.uuid4().hex}.recovery"
        self._lock = _lock_for(self._file)
        self._writer = ThreadPoolExecutor(
            1, "slotwise-autosave"
        )  # one thread keeps writes and removals in order
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.sync)
        document.changed.connect(self._schedule)
        document.history.cleanChanged.connect(self._schedule)

    def leftovers(self) -> Iterator[Leftover]:
        """The unsaved work of crashed windows, newest first."""
        clear_stale_drafts(self._folder)
        with contextlib.suppress(OSError):
            for file in sorted(self._folder.glob("*.recovery"), key=lambda each: -each.stat().st_mtime):
                if file != self._file and (lock := _lock_for(file)).tryLock(0):
                    yield Leftover(file, lock)

    def erase_from_leftovers(self, session_file: Path, before: datetime.date) -> None:
        """Erase the past from what crashed windows on this computer have left of a session file."""
        for leftover in self.leftovers():
            with contextlib.suppress(InputError):  # perhaps a newer release wrote it
                leftover.erase_past(session_file, before)
            leftover.lock.unlock()

    def sync(self) -> Future[bool]:
        """Write the work if it is unsaved, or else remove the file. The result says whether that worked."""
        self._timer.stop()
        workspace = self._document.workspace if self._document.modified else None
        return self._writer.submit(self._write, workspace, self._origin())

    def close(self) -> None:
        """The user has saved or let go of the work."""
        self._timer.stop()
        self._writer.submit(self._write, None, None).result()
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive():  # steady editing must not put the save off
            self._timer.start()

    def _write(self, workspace: Workspace | None, origin: SharedFile | None) -> bool:
        try:
            if workspace is None:
                self._file.unlink(missing_ok=True)
                return True
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            _write_recovery_file(self._file, workspace, origin)
        except (OSError, InputError) as error:
            if workspace is not None:
                self.failed.emit(f"Autosave is not working, so save often. {error}")
            return False
        return True


def _write_recovery_file(file: Path, workspace: Workspace, origin: SharedFile | None) -> None:
    base = origin.data if origin else b""
    if origin and has_past_patients(origin.workspace) and not workspace.history.save_patients:
        # The session file may have them still, if it is an older one or the tick was on when it was saved.
        base = encode_in_place_of(base, without_past_patients(origin.workspace))
    work = encode(workspace, any_size=True)
    head = json.dumps([str(origin.path) if origin else "", len(work)]).encode()
    write_atomically(file, [head, b"\n", work, base], private=True)


def _lock_for(file: Path) -> QLockFile:
    lock = QLockFile(str(file.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone, never by age
    return lock


def _with_digest(path: Path, digest: object) -> bytes:
    """The file's bytes if they have this digest, and otherwise none."""
    with contextlib.suppress(InputError):
        if hashlib.sha256(data := read_session_bytes(path)).hexdigest() == digest:
            return data
    return b""
