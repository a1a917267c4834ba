"""Whole-file reads and atomic writes, with errors in plain words."""

import contextlib
import errno
import os
import stat
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from core.errors import InputError
from core.files.permissions import copy_permissions

MEGABYTE = 1024 * 1024
_PATIENCE_SECONDS, _PAUSE_SECONDS = 2.0, 0.05
_MOST_LOOKS = 4  # a network drive may fail a look at a file, and answer the next
_DRAFT_ENDING = ".slotwise-draft"
_STALE_SECONDS = 60  # a younger draft may be someone's save in progress

Result = TypeVar("Result")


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
    limit = most_megabytes * MEGABYTE
    try:
        if path.stat().st_size <= limit:
            with _patiently(lambda: path.open("rb")) as file:
                if len(data := file.read(limit + 1)) <= limit:  # a pipe reports no size
                    return data
    except OSError as error:
        raise InputError(f"Cannot open {path.name or path}: {cause_of(error)}") from error
    raise InputError(f"{path.name} is too large: {what} can be at most {most_megabytes} MB.")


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
        _patiently(lambda: os.replace(draft, path))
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


def _patiently(action: Callable[[], Result]) -> Result:
    """Virus scanners and OneDrive hold a file for a moment after each change."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            return action()
        except OSError as error:
            is_locked = isinstance(error, PermissionError) or error.errno == errno.EBUSY
            if not is_locked or time.monotonic() > deadline:
                raise
        time.sleep(_PAUSE_SECONDS)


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
    except (FileNotFoundError, NotADirectoryError):
        return os.path.isfile(path.parent) or _is_unlisted(path.parent)
    except PermissionError:  # some folders take files, but may not be listed
        return os.path.isdir(path.parent)
    except OSError:
        return False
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
