"""Lets a caller watch and cancel long work without every function taking a callback."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[float | None], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


class Cancelled(Exception):
    """Raised by a watcher to abandon the work."""


def checkpoint(done: float | None = None) -> None:
    """Give the watcher a chance to cancel, and tell it the share that is done, if known."""
    if watcher := _watcher.get():
        watcher(done)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def stage(begin: float, end: float) -> Iterator[None]:
    """Report the enclosed work as the part of the whole from `begin` to `end`."""
    outer = _watcher.get() or (lambda done: None)
    outer(begin)
    with watched_by(lambda done: outer(None if done is None else begin + (end - begin) * done)):
        yield


@contextmanager
def aside() -> Iterator[None]:
    """Keep the enclosed work cancellable, but do not let its progress pass for that of the whole."""
    outer = _watcher.get() or (lambda done: None)
    with watched_by(lambda done: outer(None)):
        yield
