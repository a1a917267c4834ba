"""Whole-file reads and atomic writes, with errors in plain words."""

import contextlib
import errno
import os
import stat
import time
import uuid
from collections.abc import Callable
from io import BytesIO, FileIO
from pathlib import Path
from typing import TypeVar

from core.errors import InputError
from core.files.letting_go import ask_readers_to_let_go, is_asked_to_let_go
from core.files.permissions import copy_permissions

MEGABYTE = 1024 * 1024
_PATIENCE_SECONDS = 2.0  # for a file that will not open
_PAUSE_SECONDS = 0.05
_PIECE_BYTES = 256 * 1024  # a reader can let go after each piece, so a piece must be quick on a slow network
_REPLACING_SECONDS = 10.0  # enough for every reader to finish a few pieces
_ASKING_SECONDS = 0.25  # between tries at replacing; readers cannot see the request during a try
_MOST_READS = 5  # of a file that changes each time
_MOST_LOOKS = 4  # a network drive may fail a look at a file, and answer the next
_DRAFT_ENDING = ".slotwise-draft"
_STALE_SECONDS = 60  # a younger draft may be someone's save in progress

Result = TypeVar("Result")


class _TooLarge(Exception):
    """The file has more bytes than its reader accepts."""


def is_there(path: Path) -> bool:
    """Return whether the file or folder exists, and raise InputError if that cannot be told.

    Unlike `Path.exists`, this does not take a drive's failure to answer for the file's absence.
    """
    try:
        return _status_of(real_path(path)) is not None
    except OSError as error:
        raise InputError(
            f"Cannot tell whether {path.name or path} is there: {_cause_of_doubt(error)}"
        ) from error


def real_path(path: Path) -> Path:
    """Return the path that any links lead to, and raise OSError if that cannot be told."""
    for _ in range(_MOST_LOOKS):
        real = Path(os.path.realpath(path))
        # realpath takes a link that it failed to look at for an ordinary file.
        if (status := _status_of(real)) is None or not stat.S_ISLNK(status.st_mode):
            return real
    raise OSError(errno.ELOOP, "it is a link that cannot be followed")


def read_bytes(path: Path, most_megabytes: int, what: str) -> bytes:
    """Return all that the file held at one moment. A read gives way to a save, and then starts again."""
    try:
        for _ in range(_MOST_READS):
            with _patiently(lambda: path.open("rb", buffering=0)) as file:
                before = os.fstat(file.fileno())
                data = _read_unless_asked_to_let_go(file, before, most_megabytes * MEGABYTE)
                if data is not None and not _was_changed(file, before):
                    return data
            _wait_for_change(path, before)
    except _TooLarge:
        raise InputError(f"{path.name} is too large: {what} can be at most {most_megabytes} MB.") from None
    except OSError as error:
        raise InputError(f"Cannot open {path.name or path}: {cause_of(error)}") from error
    raise InputError(f"Cannot open {path.name}: it keeps changing while it is read. Try again in a moment.")


def _read_unless_asked_to_let_go(file: FileIO, status: os.stat_result, limit: int) -> bytes | None:
    """Return the file's bytes, or None as soon as a save is found to be waiting for it."""
    if status.st_size > limit:
        raise _TooLarge
    data, next_look = BytesIO(), 0.0
    while piece := file.read(_PIECE_BYTES):
        data.write(piece)
        if data.tell() > limit:  # a pipe reports no size
            raise _TooLarge
        is_more_to_come = data.tell() < status.st_size
        if is_more_to_come and time.monotonic() > next_look:
            if is_asked_to_let_go(file.fileno()):
                return None
            next_look = time.monotonic() + _PAUSE_SECONDS  # each look is a trip over the network
    return data.getvalue()


def _was_changed(file: FileIO, before: os.stat_result) -> bool:
    """Return whether the open file has been written to, as by a program that copies another over it."""
    return stat.S_ISREG(before.st_mode) and _stamp(os.fstat(file.fileno())) != _stamp(before)


def _wait_for_change(path: Path, before: os.stat_result) -> None:
    """Wait until the file has changed, or until a save that was waiting for it must have given up.

    The file stays closed meanwhile, or several readers could keep it open between them for ever.
    """
    deadline = time.monotonic() + _REPLACING_SECONDS
    while time.monotonic() < deadline:
        time.sleep(_ASKING_SECONDS)
        with contextlib.suppress(OSError):
            if _stamp(path.stat()) != _stamp(before):
                return


def _stamp(status: os.stat_result) -> tuple[int, int]:
    """Return what tells one state of a file from the next."""
    return status.st_mtime_ns, status.st_size


def write_atomically(
    path: Path, data: bytes | list[bytes], *, private: bool = False, like: Path | None = None
) -> None:
    """Afterwards the file holds either all of `data` or, if this raises, exactly what it held before.

    It keeps its permissions, or takes those of the file that it is `like`. Large data may come in parts.
    """
    try:
        _write_by_draft(real_path(path), data, private, like)  # write through a link, not over it
    except OSError as error:
        raise failure_to_save(path, error) from error


def _write_by_draft(path: Path, data: bytes | list[bytes], private: bool, like: Path | None) -> None:
    """Write the data beside the file, and then put it in the file's place."""
    draft = path.parent / f".{uuid.uuid4().hex[:12]}{_DRAFT_ENDING}"
    clear_stale_drafts(path.parent)
    try:
        mode = _mode_if_writable(real_path(like) if like else path)
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
        with open(os.open(draft, flags, 0o600 if private or mode is not None else 0o666), "wb") as file:
            if mode is not None and not private:
                copy_permissions(like or path, draft)
                with contextlib.suppress(OSError):  # some shared drives have no permissions
                    draft.chmod(mode)  # the copy does nothing if its own look at the file fails
            file.writelines([data] if isinstance(data, bytes) else data)
            file.flush()
            os.fsync(file.fileno())
        _patiently(
            lambda: os.replace(draft, path),
            _REPLACING_SECONDS,
            pause=lambda: ask_readers_to_let_go(path, _ASKING_SECONDS),
        )
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def clear_stale_drafts(folder: Path) -> None:
    """A save that was killed leaves its draft behind, with patients' data in it."""
    with contextlib.suppress(OSError):
        for draft in folder.glob(f".*{_DRAFT_ENDING}"):
            with contextlib.suppress(OSError):
                if time.time() - draft.stat().st_mtime > _STALE_SECONDS:
                    draft.unlink()


def _patiently(
    action: Callable[[], Result],
    seconds: float = _PATIENCE_SECONDS,
    pause: Callable[[], None] = lambda: time.sleep(_PAUSE_SECONDS),
) -> Result:
    """Try the action until its file is no longer held, for at most this long.

    Virus scanners and OneDrive hold a file for a moment after each change.
    """
    deadline = time.monotonic() + seconds
    while True:
        try:
            return action()
        except OSError as error:
            is_locked = isinstance(error, PermissionError) or error.errno == errno.EBUSY
            if not is_locked or time.monotonic() > deadline:
                raise
        pause()


def _mode_if_writable(path: Path) -> int | None:
    """Return the file's permissions, or None if it is absent. Raise OSError if it may not be written."""
    if (status := _status_of(path)) is None:
        return None
    # Renaming over a file would get past its read-only mark and Excel's lock, so those are checked here.
    mode = status.st_mode
    if not stat.S_ISREG(mode):
        raise OSError(errno.EISDIR, "not a file")
    if not mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
        raise OSError(errno.EACCES, "read-only")
    _patiently(lambda: path.open("r+b")).close()
    return stat.S_IMODE(mode)


def _status_of(path: Path) -> os.stat_result | None:
    """Return the status of the file or link, or None if it is surely absent. Otherwise raise OSError."""
    is_unlisted = False
    for _ in range(_MOST_LOOKS - 1):
        try:
            return path.lstat()
        except (FileNotFoundError, NotADirectoryError):
            # Windows also says this of a server that it cannot reach, so the folder must agree. The look
            # after that is for a drive that lists the name in another spelling.
            if is_unlisted:
                return None
            is_unlisted = _is_unlisted(path)
        except OSError:
            is_unlisted = False
        if not is_unlisted:
            time.sleep(_PAUSE_SECONDS)
    return path.lstat()


def _is_unlisted(path: Path) -> bool:
    """Return whether the drive answers for the path's folder, and shows no such name there."""
    if path.parent == path:
        return False
    try:
        names = os.listdir(path.parent)
    except FileNotFoundError:
        return os.path.isfile(path.parent) or _is_unlisted(path.parent)
    except PermissionError:  # some folders take files, but may not be listed
        return os.path.isdir(path.parent)
    except OSError:
        return os.path.isfile(path.parent)  # nothing lies below a file
    return os.path.normcase(path.name) not in map(os.path.normcase, names)


def failure_to_save(path: Path, error: OSError) -> InputError:
    """Return the error that tells the user why the file was not saved."""
    cause = _cause_of_doubt(error)
    with contextlib.suppress(InputError):
        if error.errno == errno.ENOENT and not is_there(Path(os.path.realpath(path)).parent):
            cause = "its folder does not exist."
    return InputError(f"Cannot save {path.name}: {cause} Nothing was changed.")


def _cause_of_doubt(error: OSError) -> str:
    """Return the cause of an error that does not prove a file to be absent, even if it says so."""
    if error.errno == errno.ENOENT:
        return "its drive is not answering. Check the connection, and try again."
    return cause_of(error)


def cause_of(error: OSError) -> str:
    locked = "it is open in another program, such as Excel, or it or its folder is read-only."
    return {
        errno.ENOENT: "there is no such file.",
        errno.EISDIR: "it is a folder or a device, not a file.",
        errno.ENOSPC: "the disk is full. Free some space or choose another drive.",
        errno.EDQUOT: "the disk is full. Free some space or choose another drive.",
        errno.EROFS: "the drive is read-only. Choose another folder.",
        errno.EACCES: locked,
        errno.EPERM: locked,
        errno.EBUSY: locked,
    }.get(error.errno or 0, f"{error.strerror or error}.")
