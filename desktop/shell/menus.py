"""The menu bar."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu

from core.clock import Dates
from core.errors import InputError
from desktop import VERSION
from desktop.shell.changes_dialog import show_changes
from desktop.shell.file_actions import FileActions
from desktop.shell.help import TOPIC_OF_TAB, Topic
from desktop.widgets import dialogs
from desktop.widgets.book import Book
from desktop.widgets.destinations import Destination, TabId
from desktop.widgets.document import Document
from desktop.widgets.export_start import ExportStart, Subject
from desktop.widgets.storage import setting
from desktop.widgets.theme import CHOICES, theme
from resources import EXAMPLES

Key = QKeySequence.StandardKey


class Menus:
    def __init__(
        self,
        window: QMainWindow,
        document: Document,
        files: FileActions,
        tabs: Book[TabId],
        show_help: Callable[[Topic], None],
    ) -> None:
        self._window, self._document, self._files, self._tabs = window, document, files, tabs
        self._show_help = show_help
        self.actions: dict[str, QAction] = {}
        bar = window.menuBar()
        self._file(bar.addMenu("&File"))
        self._edit(bar.addMenu("&Edit"))
        self._view(bar.addMenu("&View"))
        self._help(bar.addMenu("&Help"))

    def _add(self, menu: QMenu, text: str, act: Callable[[], object], *keys: Key | str) -> QAction:
        def trigger() -> None:
            self._document.flushing.emit()
            with dialogs.reporting(self._window):
                act()

        action = menu.addAction(text)
        sequences = [
            each
            for key in keys
            for each in ([QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key))
        ]
        action.setShortcuts(
            list({each.toString(): each for each in sequences}.values())
        )  # twice would be ambiguous
        action.triggered.connect(trigger)
        self.actions[text.replace("&", "")] = action
        return action

    def _file(self, menu: QMenu) -> None:
        window, files = self._window, self._files
        self._add(menu, "&New", files.new, Key.New)
        self._add(menu, "&Open…", files.open, Key.Open)
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(lambda: self._list_recent())
        examples = menu.addMenu("Open an e&xample")
        for title in EXAMPLES:
            self._add(examples, title, partial(files.open_example, title))
        self._add(menu, "Set &up my clinic…", self.set_up_clinic)
        self._add(menu, "&Import an export or a list…", self.choose_import, "Ctrl+L", "Ctrl+I")
        self._add(menu, "Changes to en&ter…", lambda: show_changes(window, self._document), "Ctrl+T")
        self._add(
            menu, "Open a visit &log…", lambda: self._tabs.open(TabId.HISTORY).source.choose(), "Ctrl+Shift+L"
        )
        menu.addSeparator()
        self._add(menu, "&Save", files.save, Key.Save)
        self._add(menu, "Save &as…", files.save_as, Key.SaveAs, "Ctrl+Shift+S")
        self._add(menu, "Save a copy &without names…", files.save_without_names)
        self._add(menu, "Ar&chive the past…", files.archive)
        menu.addSeparator()
        self._add(menu, "&Export…", self._export, "Ctrl+E")
        self._add(menu, "&Print…", self._print, Key.Print)
        menu.addSeparator()
        self._add(menu, "&Quit", window.close, Key.Quit, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._files.recent:
            self._add(self.recent, str(path).replace("&", "&&"), partial(self._files.open, path))
        if self.recent.isEmpty():
            self.recent.addAction("No recent files").setEnabled(False)

    def choose_import(self) -> None:
        if path := dialogs.pick_file(self._window, "Import patients", dialogs.TABLES):
            self.import_patients(path)

    def import_patients(self, path: Path) -> None:
        """Afterwards the tab that shows them is open, or How it runs if they set the clinic up."""
        from desktop.importing.patients import import_patients
        from desktop.importing.roster import holds_a_roster, import_roster
        from desktop.importing.source import Source
        from desktop.importing.waiting_list import holds_a_waiting_list, import_list

        if holds_a_roster(self._window, path):
            if import_roster(self._window, self._document, path):
                self._document.page_wanted.emit(Destination.MONTH)
            return
        if holds_a_waiting_list(self._window, source := Source.of(path)):
            import_list(self._window, self._document, path)
            return
        before, in_roster = self._document.workspace.diary, self._tabs.current_key is TabId.ROSTER
        import_patients(self._window, self._document, source, spread=in_roster)
        after = self._document.workspace.diary
        changed = sum(before.stored.get(each.id) is not each for each in after.sessions)
        if self._document.past_visits is source:
            self._document.page_wanted.emit(Destination.HOW_IT_RUNS)
        elif after is not before and not in_roster:
            is_one_session = changed == 1 and after.pattern in (before.pattern, ())
            self._tabs.open(TabId.SESSION if is_one_session else TabId.ROSTER)

    def _export(self) -> None:
        """A page that has no answer to export must not keep the user from the roster."""
        try:
            start = self._tabs.current.page.export_start()
        except InputError as error:
            start = ExportStart(Subject.ROSTER, Dates.month_of(self._document.workspace.view.date))
            dialogs.tell(self._window, f"This page cannot be exported at present. {error}")
        self.show_export(start)

    def _print(self) -> None:
        self.show_export(self._tabs.current.print_start(), to_print=True)

    def show_export(self, start: ExportStart, to_print: bool = False) -> None:
        from desktop.printing.export_dialog import show_export

        with dialogs.reporting(self._window):
            show_export(self._window, self._document, start, to_print)

    def set_up_clinic(self) -> None:
        """Start the user's own clinic in place of an example or a blank one, or else edit theirs."""
        from desktop.shell.clinic_page import ask_for_a_new_clinic, edit_clinic

        if not self._files.is_to_be_set_up:
            edit_clinic(self._window, self._document)
        elif self._files.may_leave() and (clinic := ask_for_a_new_clinic(self._window)):
            self._files.start_with(clinic)
            self._document.page_wanted.emit(Destination.MONTH)

    def _edit(self, menu: QMenu) -> None:
        history = self._document.history
        undo = self._add(menu, "&Undo", history.undo, Key.Undo)
        redo = self._add(menu, "&Redo", history.redo, Key.Redo, "Ctrl+Y", "Ctrl+Shift+Z")

        def relabel() -> None:
            for action, verb, text in (
                (undo, "&Undo", history.undoText()),
                (redo, "&Redo", history.redoText()),
            ):
                action.setText(f"{verb} {text[:1].lower()}{text[1:]}".strip())
                action.setEnabled(bool(text))

        for action in (undo, redo):  # or the status bar would still say “Booked”
            action.triggered.connect(self._window.statusBar().clearMessage)
        history.indexChanged.connect(relabel)
        relabel()
        menu.addSeparator()
        self._add(menu, "&Find a time", lambda: self._tabs.open(TabId.ROSTER).find_a_time(), "Ctrl+B")
        menu.addSeparator()
        self._add(menu, "Cu&t", partial(_ask_the_focus, "cut"), Key.Cut)
        self._add(menu, "&Copy", partial(_ask_the_focus, "copy"), Key.Copy)
        self._add(menu, "&Paste", partial(_ask_the_focus, "paste"), Key.Paste)

    def _view(self, menu: QMenu) -> None:
        for number, (tab, title) in enumerate(self._tabs.titles.items(), 1):
            self._add(menu, title, partial(self._tabs.open, tab), f"Ctrl+{number}")
        menu.addSeparator()
        self._add(menu, "Go to the inputs or the answer", lambda: self._tabs.current.switch_side(), "F6")
        colours = menu.addMenu("&Colours")
        group = QActionGroup(colours)
        for choice in CHOICES:
            action = group.addAction(self._add(colours, choice.title(), partial(theme.choose, choice)))
            action.setCheckable(True)
            action.setChecked(choice == setting("theme", "system"))

    def _help(self, menu: QMenu) -> None:
        window = self._window
        self._add(
            menu,
            "&Help on this tab",
            lambda: self._show_help(TOPIC_OF_TAB[self._tabs.current_key]),
            "F1",
            Key.HelpContents,
        )
        self._add(menu, "&Tutorial", lambda: self._show_help(Topic.TUTORIAL))
        about = (
            f"Slotwise {VERSION}\nAn appointment-scheduling assistant for clinics.\n\n"
            "It never uses the network: your data stays on this computer.\nBuilt with Qt, under the LGPL."
        )
        self._add(menu, "&About Slotwise", partial(dialogs.tell, window, about)).setMenuRole(
            QAction.MenuRole.AboutRole
        )


def _ask_the_focus(method: str) -> None:
    """Copy or paste in the nearest widget around the keyboard focus that can."""
    widget = QApplication.focusWidget()
    while widget is not None and not callable(getattr(widget, method, None)):
        widget = widget.parentWidget()
    if widget is not None:
        getattr(widget, method)()
