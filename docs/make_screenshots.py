"""Redraw the screenshots in resources/help/images from the real window.

xvfb-run -s "-screen 0 1400x800x24" .venv/bin/python -m docs.make_screenshots
"""

import os
import tempfile

from PySide6.QtCore import QEventLoop, QLocale, Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTabWidget, QWidget

from desktop.shell.app import Application, share_the_interpreter
from desktop.shell.window import MainWindow
from resources import EXAMPLE_LOG, HELP


def wait(milliseconds: int) -> None:
    """Unlike QTest.qWait, this lets a worker thread run at full speed."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def settle(window: MainWindow) -> None:
    wait(50)
    while window.tabs.current.page.worker.busy:
        wait(20)
    wait(400)


def save(widget: QWidget, name: str) -> None:
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
    image.save(str(HELP / "images" / f"{name}.png"), quality=0)


def shoot(window: MainWindow, name: str) -> None:
    settle(window)
    window.statusBar().clearMessage()
    save(window, name)


def shoot_the_preview() -> None:
    if preview := Application.activeModalWidget():
        pages = preview.findChild(QTabWidget)
        assert pages
        for number, name in enumerate(("set-up", "importing")):
            pages.setCurrentIndex(number)
            QTest.qWait(400)
            save(preview, name)
        preview.close()


def main() -> None:
    QLocale.setDefault(QLocale("en_GB"))
    share_the_interpreter(Application())
    window = MainWindow()
    window.resize(1366, 730)
    window.show()
    document, session = window.document, window.tabs.current
    shoot(window, "session")

    session.page.timeline.select(5)
    for _ in range(4):
        QTest.keyClick(session.page.timeline, Qt.Key.Key_Right)
    shoot(window, "moved")
    document.history.setIndex(0)
    session.open("Trade-off")
    shoot(window, "trade-off")

    live = window.tabs.open("Live")
    live.day_card.start()
    settle(window)
    for clock, patient, status in (
        (480, 0, "Started"),
        (489, 1, "Arrived"),
        (503, 1, "Started"),
        (512, 2, "Arrived"),
    ):
        document.set_value("", "live.clock", clock)
        live.page.table.select(patient)
        live.page.mark(status)
    document.set_value("", "live.clock", 530)
    shoot(window, "live")

    for tab in ("Interval", "History"):
        window.tabs.open(tab)
        shoot(window, tab.lower())
    document.history.setIndex(0)
    window.tabs.current.open("What to change")
    shoot(window, "changes")
    window.files.open_example("Multi-doctor week")
    window.tabs.open("Roster")
    shoot(window, "roster")
    window.tabs.current.find_a_time()
    window.tabs.current.caller.name.setText("R. Larch")
    shoot(window, "find")

    window.files.open_example("Clinic with a backlog")
    window.tabs.open("Waiting list").open("Clearing the list")
    shoot(window, "waiting-list")
    window.tabs.open("Roster").open("Draft")
    shoot(window, "draft")
    QTimer.singleShot(4000, shoot_the_preview)
    window.menus.import_patients(EXAMPLE_LOG)
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SLOTWISE_DATA"] = folder
        main()
