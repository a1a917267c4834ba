"""Redraw the screenshots in resources/help/images from the real window.

xvfb-run -s "-screen 0 1400x800x24" .venv/bin/python -m docs.make_screenshots
"""

import datetime
import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QLocale, Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from core import clock
from core.clock import ONE_WEEK
from core.live.visits import Mark
from core.roster.absence import Leave
from core.steps.roster import (
    ClinicianRow,
    ClinicOutline,
    VisitRow,
    WeeklyTurn,
    clinic_from,
    given_to,
    needing_cover,
    sessions_in,
    with_leave,
)
from desktop.importing.preview import Preview
from desktop.printing.export_dialog import ExportDialog
from desktop.shell.app import Application, share_the_interpreter
from desktop.shell.window import MainWindow
from desktop.tabs.history.changes import ChangesPage
from desktop.tabs.history.runs import RunsPage
from desktop.tabs.roster.draft.page import DraftPage
from desktop.tabs.roster.month.page import MonthPage
from desktop.tabs.roster.week import WeekPage
from desktop.tabs.session.trade_off import TradeOffPage
from desktop.tabs.waiting_list.forecast.page import ForecastPage
from desktop.widgets.destinations import TabId
from resources import HELP
from tests.clinics.exports import HOSPITAL, date_of, exported, written
from tests.clinics.lists import imported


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


def import_and_shoot(window: MainWindow, path: Path, name: str) -> None:
    def accept() -> None:
        preview = Application.activeModalWidget()
        if isinstance(preview, Preview) and preview.set_up.holidays.lacks_its_region:
            region = preview.set_up.holidays.region
            region.activated.emit(region.findText("England"))
        if isinstance(preview, Preview) and preview.outcome:
            wait(400)
            save(preview, name)
            preview.accept()
        else:
            QTimer.singleShot(200, accept)

    accept()
    window.open_path(path)


def the_tutorial(window: MainWindow, folder: Path) -> None:
    """The invented hospital, from its export to its week."""
    rows, _ = exported(HOSPITAL, today=clock.today())
    import_and_shoot(window, written(rows, folder / "hospital.csv"), "set-up")
    for tab, page, name in (
        (TabId.HISTORY, RunsPage, "history"),
        (TabId.HISTORY, ChangesPage, "changes"),
    ):
        window.tabs.open(tab).open(page)
        shoot(window, name)
    roster = window.tabs.open(TabId.ROSTER)
    roster.find_a_time()
    QTest.keyClicks(roster.caller.name, "R. Larch 4711")
    shoot(window, "find")
    roster.page.book()
    coming = [row for row in rows if date_of(row) > clock.today()]
    next(row for row in coming if row["Status"] == "Booked")["Status"] = "Cancelled"
    import_and_shoot(window, written(coming, folder / "tomorrow.csv"), "importing")
    roster.open(WeekPage)
    window.document.open_date(clock.today() + ONE_WEEK)
    shoot(window, "roster")


def the_waiting_list(window: MainWindow, folder: Path) -> None:
    """An invented eye department, from its two exports."""
    window.files.start_with(imported("eyes", folder)[0])
    window.tabs.open(TabId.WAITING_LIST).open(ForecastPage)
    shoot(window, "waiting-list")


def the_draft(window: MainWindow) -> None:
    """The invented clinic with a backlog, and the sessions that would clear it."""
    window.document.history.setClean()
    window.files.open_example("Clinic with a backlog")
    window.tabs.open(TabId.ROSTER).open(DraftPage)
    shoot(window, "draft")


def the_month(window: MainWindow) -> None:
    """An invented practice that was set up by hand, with leave, a locum and a request."""
    weeks = {"Dr Ash": "1101110011", "Dr Birch": "1010111110", "Nurse Cole": "1110101111"}
    clinicians = tuple(
        ClinicianRow(
            name,
            frozenset(WeeklyTurn(k // 2, k % 2 == 0) for k, mark in enumerate(week) if mark == "1"),
            room=f"Rm {number}",
        )
        for number, (name, week) in enumerate(weeks.items(), 1)
    )
    visits = VisitRow("New", 30), VisitRow("Follow-up", 15), VisitRow("Phone", 10)
    clinic = clinic_from(ClinicOutline(clinicians, visits, holidays="GB-ENG"), clock.today()).workspace
    march = [datetime.date(2027, 3, day) for day in range(1, 32)]
    leave = Leave("Dr Ash", march[7], march[11]), Leave("Nurse Cole", march[15], march[16], is_requested=True)
    clinic = with_leave(clinic, leave)
    window.files.start_with(given_to(clinic, needing_cover(sessions_in(clinic.diary, march[7:9])), "Locum"))
    month = window.tabs.open(TabId.ROSTER).open(MonthPage)
    shoot(window, "month")
    dialog = ExportDialog(window, window.document, month.export_start(), to_print=False)
    dialog.show()
    wait(1500)
    save(dialog, "export")
    dialog.close()


def main(folder: Path) -> None:
    clock.now = lambda: datetime.datetime(
        2027, 3, 1, 7, 30
    )  # so that the pictures do not change with the day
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
    session.open(TradeOffPage)
    shoot(window, "trade-off")

    live = window.tabs.open(TabId.LIVE)
    live.day_card.start()
    settle(window)
    for time, patient, status in (
        (480, 0, Mark.STARTED),
        (489, 1, Mark.ARRIVED),
        (503, 1, Mark.STARTED),
        (512, 2, Mark.ARRIVED),
    ):
        document.set_value("", "live.clock", time)
        live.page.table.select(patient)
        live.page.mark(status)
    document.set_value("", "live.clock", 530)
    shoot(window, "live")

    window.tabs.open(TabId.INTERVAL)
    shoot(window, "interval")
    document.history.setIndex(0)
    the_tutorial(window, folder)
    the_waiting_list(window, folder)
    the_month(window)
    the_draft(window)
    document.history.setClean()
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SLOTWISE_DATA"] = folder
        main(Path(folder))
