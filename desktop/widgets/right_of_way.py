"""The GUI thread goes first.

Qt lets go of Python's lock in most of its calls, and a repaint makes thousands. With a worker running, each
waits to get the lock back, which made a repaint take three times as long. So workers pause while it lasts.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

_LONGEST_PAUSE = 0.15  # seconds: the GUI thread may have gone on to a dialog that waits for a worker
_BREATHER = 0.004  # seconds
_is_clear = threading.Event()
_until = _ended = 0.0


@contextmanager
def going_first() -> Iterator[None]:
    """For the GUI thread's longer jobs."""
    global _until, _ended
    if monotonic() < _until:  # within another
        yield
        return
    _is_clear.clear()
    _until = monotonic() + _LONGEST_PAUSE
    try:
        yield
    finally:
        _until, _ended = 0.0, monotonic()
        _is_clear.set()


def has_had_a_breather() -> bool:
    """Whether the GUI thread has been free for input since its last long job."""
    return monotonic() - _ended > _BREATHER


def give_way() -> None:
    """For workers, at their checkpoints."""
    if (seconds := _until - monotonic()) > 0:
        _is_clear.wait(seconds)
