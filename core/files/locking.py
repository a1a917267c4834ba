"""One writer at a time for a session file, among all the desks and commands that share it.

Windows locks the first byte of a lock file, and a file server passes that on as a byte-range lock. Other
systems use `flock`. Linux keeps those two kinds apart on its own disks, so there a writer takes both.
"""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from core.errors import InputError
from core.files import byte_locks
from core.files.disk import failure_to_save, real_path
from core.files.permissions import copy_permissions

_FIRST_BYTE = 0  # the one that filelock locks on Windows
_FOR_EVERYONE = 0o666  # other desks have other accounts, and all must be able to open the lock file
_PAUSE_SECONDS = 0.05
_MOST_FAILURES = 10  # in a row; a drive may fail for a moment, as does a lock file that is being deleted
_DELETION_SECONDS = 0.25  # for an earlier release on Windows to delete the lock file after letting go


@contextmanager
def locked(path: Path, patience_seconds: float = 120.0) -> Iterator[None]:
    """Hold the file's lock. Read the file only once you have it, and write it before you let go.

    The operating system holds the lock, so it goes with a process that is killed. The lock file stays,
    because deleting it would let in a second writer beside one who has just locked it.
    """
    try:
        lock = _wait_for_lock(real_path(path), time.monotonic() + patience_seconds)
    except OSError as error:
        raise failure_to_save(path, error) from error
    if lock is None:
        raise InputError(
            f"Someone else is still writing {path.name}. Nothing was changed. Try again in a moment."
        )
    with lock:
        yield


def _wait_for_lock(path: Path, deadline: float) -> ExitStack | None:
    """Take the file's lock and return what releases it, or None if it is still held at the deadline."""
    failures, has_waited = 0, False
    while True:
        try:
            if lock := _try_for_lock(path, has_waited):
                return lock
        except OSError:
            failures += 1
            if failures == _MOST_FAILURES:
                raise
        else:
            if time.monotonic() > deadline:
                return None
            failures, has_waited = 0, True
        time.sleep(_PAUSE_SECONDS)


def _try_for_lock(path: Path, has_waited: bool) -> ExitStack | None:
    """Take the file's lock and return what releases it, or return None if someone else has it."""
    lock_file = path.with_name(f".{path.name}.lock")
    with ExitStack() as lock:
        descriptor = _open_lock_file(lock_file, path)
        lock.callback(_release, descriptor)
        if not _try_every_kind(descriptor):
            return None
        # Windows cannot delete a file that it has open, but it can delete one that its server has open.
        if sys.platform != "win32":
            if has_waited:
                time.sleep(_DELETION_SECONDS)
            if not os.path.samestat(os.fstat(descriptor), lock_file.lstat()):
                return None
        return lock.pop_all()


def _open_lock_file(lock_file: Path, session_file: Path) -> int:
    """Return a descriptor of the lock file, which is made if need be."""
    flags = os.O_RDWR | getattr(os, "O_NOFOLLOW", 0)
    with suppress(FileNotFoundError):
        return os.open(lock_file, flags)
    descriptor = os.open(lock_file, flags | os.O_CREAT | os.O_EXCL, _FOR_EVERYONE)
    if sys.platform == "win32":
        copy_permissions(session_file, lock_file)
    else:
        with suppress(OSError):  # some shared drives have no permissions
            os.fchmod(descriptor, _FOR_EVERYONE)
    return descriptor


def _try_every_kind(descriptor: int) -> bool:
    """Take each kind of lock that another writer might look for, and return whether that worked."""
    import filelock

    if not filelock.lock_descriptor(descriptor, blocking=False):
        return False
    # On Windows that was the byte-range lock, and macOS makes the two kinds respect each other.
    if sys.platform != "linux" or byte_locks.try_to_lock(descriptor, _FIRST_BYTE):
        return True
    # On a network mount the two kinds are one, so the lock in the way may be this writer's own flock.
    filelock.unlock_descriptor(descriptor)
    if not byte_locks.try_to_lock(descriptor, _FIRST_BYTE):
        return False
    # It may also have been a desk that has just let go, in which case flock is still needed.
    filelock.lock_descriptor(descriptor, blocking=False)
    return True


def _release(descriptor: int) -> None:
    """Let go of the lock file. A failure is ignored, since it must not make a finished save seem lost."""
    if sys.platform == "win32":  # closing alone may leave the lock in place for a while
        with suppress(OSError):
            byte_locks.unlock(descriptor, _FIRST_BYTE)
    with suppress(OSError):
        os.close(descriptor)
