"""Start-up, and how long the GUI thread is paused. It uses the display if there is one."""

import compileall
import itertools
import os
import sys
import tempfile
import time

from core.workspace.lines import Place
from core.workspace.showing import shown_week
from desktop.widgets.destinations import Destination, TabId


def open_window():
    import desktop.cli  # noqa: F401 - as a real launch does
    from desktop.shell.app import Application, share_the_interpreter
    from desktop.shell.window import MainWindow

    app = Application()
    share_the_interpreter(app)
    window = MainWindow()
    window.resize(1366, 730)
    window.show()
    app.processEvents()
    return app, window


def start(launched):
    app, window = open_window()
    shown = time.time() - launched
    while not window.tabs.current.page.is_current:
        app.processEvents()
        time.sleep(0.002)
    app.processEvents()
    answered = time.time() - launched
    window.close()
    return shown, answered


class HoldMeter:
    """The longest time between ticks of a 1 ms timer, drawing included, until the page has gone quiet."""

    def __init__(self, window):
        from PySide6.QtCore import QEventLoop, QTimer

        self.quiet_seconds = 0.2
        self._window, self._loop, self._timer = window, QEventLoop(), QTimer(interval=1)
        self._timer.timeout.connect(self._tick)

    def during(self, change):
        self._busy_at = time.perf_counter()
        self._ticks = [self._busy_at]
        self._timer.singleShot(0, change)
        self._timer.start()
        self._loop.exec()
        self._timer.stop()
        return max(later - earlier for earlier, later in itertools.pairwise(self._ticks))

    def _tick(self):
        self._ticks.append(now := time.perf_counter())
        if self._window.tabs.current.page.worker.busy and now - self._ticks[0] < 6:
            self._busy_at = now
        elif now - self._busy_at > self.quiet_seconds:
            self._loop.quit()


def private_window(folder):
    """The environment of a window that keeps its settings in this folder."""
    headless = sys.platform == "linux" and not os.environ.get("DISPLAY")
    return {"SLOTWISE_DATA": folder} | ({"QT_QPA_PLATFORM": "offscreen"} if headless else {})


def longest_holds():
    from dataclasses import replace

    from core.workspace.diary import Diary
    from core.workspace.extras import Arrivals, Extras
    from core.workspace.inputs import RosterInputs
    from core.workspace.sessions import DatedSession
    from tests.core.steps.draft.drafts import reference_week

    _, window = open_window()
    document, hold_during = window.document, HoldMeter(window).during

    def book(count, **changes):
        session = replace(document.session, lines=mix(count), end=480 + 14 * count, **changes)
        return lambda: document.set_value("", "session", session)

    def mix(count, shift=0):
        return tuple(
            Place(type="New" if (k + shift) % 5 == 0 or k == shift // 5 else "Follow-up")
            for k in range(count)
        )

    hold_during(lambda: None)
    holds = {
        "20 patients with the proof": hold_during(book(20)),
        "20 patients, choosing the order": hold_during(book(20, reorder=True)),
        "20 patients, simulated": hold_during(book(20, reorder=False, extras=Extras(walk_ins=Arrivals(1)))),
        "150 patients with the proof": hold_during(book(150, extras=Extras())),
    }
    window.files.autosave.close()
    document.load(replace(document.workspace, diary=Diary()))
    from desktop.tabs.roster.week import WeekPage

    window.tabs.open(TabId.ROSTER).open(WeekPage)
    hold_during(lambda: None)
    days = list(shown_week(document.workspace))
    week = tuple(
        DatedSession(clinician="Dr Ash", date=days[k % 5], end=780, lines=mix(20, k)) for k in range(100)
    )
    holds["a roster of 100 sessions"] = hold_during(lambda: document.set_value("", "diary.sessions", week))
    document.history.setClean()
    document.load(replace(reference_week(), roster=RosterInputs()))
    window.tabs.current.go_to(Destination.DRAFT)
    hold_during(lambda: None)
    holds["drafting the reference week"] = hold_during(lambda: document.edit("", reference_week()))
    document.history.setClean()
    window.close()
    return holds


def the_window():
    from tests.benchmarks.measure import in_a_fresh_process, report

    for package in ("core", "desktop"):  # as after any first run
        compileall.compile_dir(package, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        environment = private_window(folder)
        starts = sorted(
            in_a_fresh_process("window", "start", time.time(), **environment)[0] for _ in range(5)
        )
        report("From launch to the window", starts[2][0], "s", 1.5)
        report("From launch to the first answer", starts[2][1], "s", 2.5)
        for name, held in in_a_fresh_process("window", "longest_holds", **environment)[0].items():
            report(f"GUI thread paused: {name}", 1000 * held, "ms", 50)
