"""How a save asks those who are reading a file to let go of it.

Windows and its network shares cannot replace a file that anyone has open, whatever sharing the reader
allows, and a slow read of a large file outlasts any reasonable wait. So a save that is refused locks one byte
of the file, and readers look for that lock as they go. A marker file would not do, because Windows remembers
for several seconds that a file on a share was absent.
"""

import time
from contextlib import suppress
from pathlib import Path

from core.files import byte_locks

_SIGNAL_BYTE = 2**31 - 2  # beyond the end of any file that is read, since Windows cannot read a locked byte


def ask_readers_to_let_go(path: Path, seconds: float) -> None:
    """Show the file's readers for this long that a save is waiting, or only wait if they cannot be shown."""
    until = time.monotonic() + seconds
    with suppress(OSError), path.open("r+b", buffering=0) as file:
        if byte_locks.try_to_lock(file.fileno(), _SIGNAL_BYTE):
            time.sleep(seconds)
            byte_locks.unlock(file.fileno(), _SIGNAL_BYTE)
    time.sleep(max(0, until - time.monotonic()))


def is_asked_to_let_go(descriptor: int) -> bool:
    """Return whether a save is waiting for this open file to be closed."""
    with suppress(OSError):  # a drive without locks can still be read
        if not byte_locks.try_to_lock(descriptor, _SIGNAL_BYTE, shared=True):
            return True
        byte_locks.unlock(descriptor, _SIGNAL_BYTE)
    return False
