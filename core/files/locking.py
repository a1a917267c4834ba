"""One writer at a time for a session file, among all the desks and commands that share it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from core.errors import InputError
from core.files.disk import cause_of


@contextmanager
def locked(path: Path, patience_seconds: float = 120.0) -> Iterator[None]:
    """Holds the file's lock. Read the file only once you have it, and write it before you let go.

    The operating system holds the lock, so it goes with a process that is killed.
    """
    import filelock

    real = path.resolve()
    if not real.parent.is_dir():  # filelock would make it
        raise InputError(f"Cannot save {path.name}: its folder does not exist. Nothing was changed.")
    # Other desks have other accounts, and all must be able to open it.
    lock = filelock.FileLock(real.with_name(f".{real.name}.lock"), mode=0o666)
    try:
        lock.acquire(patience_seconds)
    except filelock.Timeout:
        raise InputError(
            f"Someone else is still writing {path.name}. Nothing was changed. Try again in a moment."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot save {path.name}: {cause_of(error)} Nothing was changed.") from error
    try:
        yield
    finally:
        lock.release()
