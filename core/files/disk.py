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
_DRAFT_ENDING = ".slotwise-draft"
_STALE_SECONDS = 60  # a younger draft may be someone's save in progress

Result = TypeVar("Result")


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
    path = Path(os.path.realpath(path))  # write through a link, not over it
    draft = path.parent / f".{uuid.uuid4().hex[:12]}{_DRAFT_ENDING}"
    clear_stale_drafts(path.parent)
    try:
        mode = _mode_if_writable(like or path)
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
        with open(os.open(draft, flags, 0o600 if private or mode is not None else 0o666), "wb") as file:
            if mode is not None and not private:
                copy_permissions(like or path, draft)
            file.writelines([data] if isinstance(data, bytes) else data)
            file.flush()
            os.fsync(file.fileno())
        _patiently(lambda: os.replace(draft, path))
    except OSError as error:
        cause = "its folder does not exist." if error.errno == errno.ENOENT else cause_of(error)
        raise InputError(f"Cannot save {path.name}: {cause} Nothing was changed.") from error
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
    """Renaming over a file would get past its read-only mark and Excel's lock, so check those first."""
    if not path.exists():
        return None
    mode = path.stat().st_mode
    if not stat.S_ISREG(mode):
        raise OSError(errno.EISDIR, "not a file")
    if not mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
        raise OSError(errno.EACCES, "read-only")
    _patiently(lambda: path.open("r+b")).close()
    return stat.S_IMODE(mode)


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
