"""Work off the GUI thread. A worker runs one job at a time, and only its latest job is ever heard from."""

import queue
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from core.arrays import load_scipy
from core.errors import InputError
from core.progress import Cancelled, watched_by
from desktop.widgets.right_of_way import give_way, going_first

_POLL_MS = 15
_REDRAW_SECONDS = 0.12  # partial results are shown no more often than this


@dataclass(eq=False)
class _Job:
    """Shared between the threads. It holds no Qt object, so the worker thread cannot touch one."""

    work: Callable[[], Any]
    cancelled: bool = False
    done: float | None = None
    results: int = 0
    result: Any = None
    error: BaseException | None = None
    finished: bool = False

    def run(self) -> None:
        try:
            load_scipy()
            with watched_by(self._check):
                self._check(None)
                outcome = self.work()
                for self.result in outcome if isinstance(outcome, Iterator) else [outcome]:
                    self.results += 1
                    self._check(None)
        except Cancelled:
            pass
        except BaseException as error:  # raised again on the GUI thread
            self.error = error
        finally:
            self.finished = True
            _running.discard(self)

    def _check(self, done: float | None) -> None:
        give_way()
        if self.cancelled:
            raise Cancelled
        if done is not None:
            self.done = done


_running: set[_Job] = set()
_queued: queue.SimpleQueue[_Job] = queue.SimpleQueue()
_threads: list[threading.Thread] = []


def _launch(job: _Job) -> None:
    """Threads are reused, and one is added whenever all are busy."""
    _running.add(job)
    if len(_threads) < len(_running):
        _threads.append(threading.Thread(target=_serve, name="slotwise-worker", daemon=True))
        _threads[-1].start()
    _queued.put(job)


def _serve() -> None:
    while True:
        _queued.get().run()


def all_idle() -> bool:
    return not _running


def stop_all(seconds: float = 5.0) -> bool:
    """Cancel every job and wait for it. False if one is stuck in a call that cannot be interrupted."""
    deadline = time.monotonic() + seconds
    while _running and time.monotonic() < deadline:
        for job in list(_running):
            job.cancelled = True
        time.sleep(0.002)
    return not _running


class Worker(QObject):
    """Work may return a result, or an iterator of ever fuller ones. All signals come on the GUI thread."""

    produced = Signal(object)
    refused = Signal(object)  # with the InputError
    progressed = Signal()
    ended = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._job: _Job | None = None
        self._launched = False
        self._starts = self._shown_at = 0.0
        self._shown = 0
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        return self._job is not None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._starts

    @property
    def share_done(self) -> float | None:
        return self._job.done if self._job else None

    def start(self, work: Callable[[], Any], after_seconds: float = 0.0) -> None:
        self.cancel()
        self._job, self._launched, self._shown = _Job(work), False, 0
        self._starts = time.monotonic() + after_seconds
        self._shown_at = self._starts - _REDRAW_SECONDS + 0.04
        self._timer.start()
        self._launch_if_due()

    def cancel(self) -> None:
        if self._job:
            self._job.cancelled = True
        self._job = None
        self._timer.stop()

    def _launch_if_due(self) -> None:
        if self._job and not self._launched and self.seconds >= 0:
            self._launched = True
            _launch(self._job)

    def _poll(self) -> None:
        self._launch_if_due()
        if (job := self._job) is None:
            return
        finished, results = job.finished, job.results
        if finished:
            self._job = None
            self._timer.stop()
        if job.cancelled:
            return
        if results > self._shown and (finished or time.monotonic() - self._shown_at > _REDRAW_SECONDS):
            self._shown, self._shown_at = results, time.monotonic()
            with going_first():
                self.produced.emit(job.result)
        if not finished:
            self.progressed.emit()
            return
        if isinstance(job.error, InputError):
            self.refused.emit(job.error)
        elif job.error:
            self.refused.emit(InputError("Something went wrong while working this out. Your work is safe."))
            sys.excepthook(type(job.error), job.error, job.error.__traceback__)
        self.ended.emit()
