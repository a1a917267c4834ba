"""The main window, which only assembles the tabs and the menus."""

import contextlib
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QByteArray, QEvent, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QMainWindow, QWidget

from core.clock import today
from core.workspace.workspace import Workspace
from desktop.shell.file_actions import FileActions
from desktop.shell.help import HelpWindow
from desktop.shell.menus import Menus
from desktop.widgets import dialogs, workers
from desktop.widgets.basics import Label, Stack, button, row
from desktop.widgets.book import Book, Leaf
from desktop.widgets.destinations import TabId
from desktop.widgets.document import Document
from desktop.widgets.right_of_way import going_first
from desktop.widgets.storage import setting, settings
from desktop.widgets.theme import theme
from resources import EXAMPLES, ICON


class _TabEntry(NamedTuple):
    """A tab's title, the question it answers, its package in `desktop.tabs`, and its class there."""

    title: str
    question: str
    package: str
    class_name: str


# The classes are named and not imported, so that each tab loads only when it is first opened.
TABS = {
    TabId.SESSION: _TabEntry("Session", "At what times do I book these patients?", "session", "SessionTab"),
    TabId.ROSTER: _TabEntry("Roster", "Who works when, and how full are they?", "roster", "RosterTab"),
    TabId.LIVE: _TabEntry(
        "Live", "We are running late: when should the next patients come?", "live", "LiveTab"
    ),
    TabId.INTERVAL: _TabEntry(
        "Interval", "If all slots are the same length, how long?", "interval", "IntervalTab"
    ),
    TabId.WAITING_LIST: _TabEntry(
        "Waiting list", "How many sessions a week keep the list short?", "waiting_list", "WaitingListTab"
    ),
    TabId.HISTORY: _TabEntry(
        "History", "What do our own records say, and would this have helped?", "history", "HistoryTab"
    ),
}


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        theme.start()
        self.document = Document(Workspace())
        self.document.setParent(self)
        self.files = FileActions(self, self.document)
        self.tabs = Book(
            [Leaf(tab, entry.title, partial(self._build_tab, entry)) for tab, entry in TABS.items()]
        )
        self.tabs.tabBar().setAccessibleName("Questions")
        for index, entry in enumerate(TABS.values()):
            self.tabs.setTabToolTip(index, entry.question)
        self.setCentralWidget(self.tabs)
        self.menus = Menus(self, self.document, self.files, self.tabs, lambda page: self.help.show_page(page))
        tip = (
            "Any CSV or Excel export of your booking system. You see how it is read before anything changes."
        )
        self.invitation = button("Use your own export…", tip, self.menus.choose_import)
        tip = "Type who works when, and get a roster. You need no export for it."
        self.set_up_button = button("Set up my clinic…", tip, self.menus.set_up_clinic, primary=True)
        self._invented = Label("This clinic is invented.", "muted", wrap=False)
        self._corner = Stack(row(self._invented, self.set_up_button, self.invitation))
        self._corner.setContentsMargins(0, 2, 12, 2)
        self.tabs.setCornerWidget(self._corner)
        self.setWindowIcon(QIcon(str(ICON)))
        self.setAcceptDrops(True)
        self.statusBar().setSizeGripEnabled(False)
        self.document.page_wanted.connect(lambda page: self.tabs.open(page.tab).go_to(page))
        self.document.export_wanted.connect(self.menus.show_export)
        self.document.set_up_wanted.connect(self.set_up_button.click)
        self.files.renamed.connect(self._retitle)
        self.files.autosave.failed.connect(self.statusBar().showMessage)
        self.document.history.cleanChanged.connect(self._retitle)
        self._date = today()
        self._calendar = QTimer(self, interval=1000)
        self._calendar.timeout.connect(self._follow_the_date)
        self._calendar.start()
        self._has_begun = False
        self._files_to_open: list[Path] = []
        self._opener = QTimer(self, singleShot=True, interval=100)
        self._opener.timeout.connect(self._open_waiting_files)
        self.files.open_example(next(iter(EXAMPLES)))
        geometry = settings().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            room = self.screen().availableSize()
            self.resize(min(room.width(), 1440), min(room.height() - 30, 900))

    @cached_property
    def help(self) -> HelpWindow:
        return HelpWindow(self)

    def begin(self, path: Path | None = None) -> None:
        """Go to what matters most: work lost in a crash, the file asked for, or a day in progress."""
        recovered = self.files.offer_recovery()
        day = Path(setting("day_in_progress"))
        if path:
            self._files_to_open.insert(0, path)
        if self._files_to_open:
            self._open_next_file()
        elif not recovered and day.is_file():
            self.open_path(day)
        self._show_any_day_in_progress()
        self._has_begun = True
        self._open_waiting_files()

    def open_when_free(self, path: Path) -> None:
        """Open a file that the system asks for, once the window has begun and no question is open.

        macOS sends a double-clicked file at any moment, and whatever was under way could then replace it.
        """
        self._files_to_open.append(path)
        self._open_waiting_files()

    def _open_waiting_files(self) -> None:
        """Open the files that are waiting, or try again shortly if the user is busy."""
        while self._has_begun and self._files_to_open:
            if dialogs.user_is_busy():
                self._opener.start()
                return
            self._open_next_file()

    def _open_next_file(self) -> None:
        """Open the file that has waited longest."""
        path = self._files_to_open.pop(0)
        # Opening the same file again would only offer to throw away its recovered or unsaved work.
        if not self._is_open(path):
            self.open_path(path)
        if self._is_open(path):
            self._show_any_day_in_progress()

    def _show_any_day_in_progress(self) -> None:
        if (running := self.document.workspace.live.day) and not running.over:
            self.tabs.open(TabId.LIVE)

    def _is_open(self, path: Path) -> bool:
        """Return whether the open work belongs to this file, under any of its names."""
        if self.files.path is None:
            return False
        with contextlib.suppress(OSError):
            return path.samefile(self.files.path)
        return path.absolute() == self.files.path

    def open_path(self, path: Path) -> None:
        """A table dropped on History is a log to learn from. Anywhere else, it is patients to import."""
        with dialogs.reporting(self):
            if path.suffix.lower() not in dialogs.TABLE_ENDINGS:
                self.files.open(path)
            elif self.tabs.current_key is TabId.HISTORY and self._is_only_a_log(path):
                self.tabs.current.source.open(path)
            else:
                self.menus.import_patients(path)

    def _is_only_a_log(self, path: Path) -> bool:
        """In a clinic that follows its exports, it may as well be today's."""
        if not self.document.workspace.diary.has_imports:
            return True
        buttons = {False: "Update the roster", True: "Only look at its past visits"}
        return dialogs.choose_or_cancel(self, f"What is {path.name} for?", buttons)

    def _build_tab(self, entry: _TabEntry) -> QWidget:
        return getattr(import_module(f"desktop.tabs.{entry.package}"), entry.class_name)(self.document)

    def _follow_the_date(self) -> None:
        """Many answers count from today, so a window left open overnight asks them again."""
        if self._date != today() and not dialogs.user_is_busy():
            self._date = today()
            self.document.changed.emit()

    def _retitle(self) -> None:
        self.setWindowTitle(f"{self.files.name.replace('[*]', '[*][*]')}[*] – Slotwise")
        self.setWindowModified(self.document.modified)
        self._invented.setVisible(self.files.is_example)
        self._corner.setVisible(self.files.is_to_be_set_up)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        QTimer.singleShot(
            0, self, partial(self.open_path, path)
        )  # a dialog must not hold up the drag's source

    def event(self, event: QEvent) -> bool:
        if event.type() != QEvent.Type.UpdateRequest:
            return super().event(event)
        with going_first():  # all of the window's painting happens here
            return super().event(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_leave():
            event.ignore()
            return
        settings().setValue("geometry", self.saveGeometry())
        self.document.history.blockSignals(True)  # it would signal again while being destroyed
        self.files.sharing.close()
        self.files.autosave.close()
        workers.stop_all(seconds=0.5)
