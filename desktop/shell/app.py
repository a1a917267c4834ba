"""Starting and stopping the application."""

import gc
import os
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from desktop.shell.crash_dialog import CrashReporter
from desktop.shell.window import MainWindow
from desktop.widgets import workers


class Application(QApplication):
    file_opened = Signal(object)

    def __init__(self) -> None:
        super().__init__(sys.argv[:1])
        self.setApplicationName("Slotwise")
        self.setDesktopFileName("slotwise")

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):  # how macOS passes on a double-clicked file
            self.file_opened.emit(Path(event.file()))
            return True
        return super().event(event)


def share_the_interpreter(app: QApplication) -> None:
    """Keep the GUI thread quick and safe while workers run Python beside it."""
    # Each of the hundreds of callbacks in a repaint waits this long for a busy worker; 5 ms is the default.
    # Windows rounds it down to whole milliseconds, and with a wait of zero the waiting threads spin.
    sys.setswitchinterval(1e-3 if sys.platform == "win32" else 1e-4)
    # A collection that happened to start on a worker could destroy Qt objects there.
    gc.disable()
    modules = 0

    def collect_garbage() -> None:
        nonlocal modules
        if len(sys.modules) != modules:  # what imports bring lives for ever, and is slow to walk
            modules = len(sys.modules)
            gc.freeze()
        _, young_runs, middle_runs = gc.get_count()
        gc.collect(2 if middle_runs >= 10 and workers.all_idle() else 1 if young_runs >= 5 else 0)

    timer = QTimer(app, interval=500)
    timer.timeout.connect(collect_garbage)
    timer.start()


def run(path: Path | None) -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    app = Application()
    share_the_interpreter(app)
    window = MainWindow()
    sys.excepthook = CrashReporter(window).report
    app.file_opened.connect(window.open_when_free)
    window.show()
    QTimer.singleShot(0, window, lambda: window.begin(path))
    status = app.exec()
    if not workers.stop_all():
        os._exit(status)  # nothing is unsaved, and a normal exit could crash under the stuck thread
    return status
