"""New, Open, Save and recovery: everything that decides which work is open and where it is kept."""

import datetime
import hashlib
import json
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from core.errors import InputError
from core.files import session_file
from core.files.disk import clear_stale_drafts, write_atomically
from core.workspace.edits.anonymous import without_names
from core.workspace.edits.blank_clinic import new_clinic
from core.workspace.edits.examples import as_of_today
from core.workspace.workspace import Workspace
from desktop.shell.recovery import Autosave, Origin
from desktop.widgets import dialogs, words
from desktop.widgets.document import Document
from desktop.widgets.storage import setting, settings
from resources import EXAMPLES

_KINDS = f"Slotwise session (*{session_file.SUFFIX})"
_MOST_RECENT = 8
_INVENTED = " (invented example)"


class FileActions(QObject):
    renamed = Signal()

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self.autosave = Autosave(document, self)
        self.name = "Untitled"
        document.made_own.connect(lambda: self._rename(Origin(), "Untitled"))

    @property
    def path(self) -> Path | None:
        return self.autosave.origin.path

    @property
    def recent(self) -> list[Path]:
        try:
            return [Path(each) for each in json.loads(setting("recent", "[]"))]
        except (ValueError, TypeError):
            return []

    @property
    def is_example(self) -> bool:
        return self.path is None and self.name.endswith(_INVENTED)

    def new(self) -> None:
        if self.may_leave():
            self._show(new_clinic(), Origin(), "Untitled")

    def open_example(self, title: str) -> None:
        if self.may_leave():
            example = as_of_today(session_file.load_workspace(EXAMPLES[title]))
            self._show(example, Origin(), title + _INVENTED)

    def open(self, path: Path | None = None) -> None:
        if not (path := path or dialogs.pick_file(self._window, "Open", f"{_KINDS};;All files (*)")):
            return
        data = session_file.read_session_bytes(path)
        opened = session_file.open_bytes(data, path.name)  # first, so that a bad file changes nothing
        if self.may_leave():
            clear_stale_drafts(path.parent)
            if (now := session_file.read_session_bytes(path)) != data:  # the question led to saving over it
                data, opened = now, session_file.open_bytes(now, path.name)
            self._show(opened.workspace, Origin(path.absolute(), _digest(data)), path.stem)
            if opened.note:
                dialogs.tell(self._window, f"{opened.note} Saving will keep a copy of the file as it was.")

    def save(self) -> bool:
        if self.path is None:
            return self.save_as()
        if not self._changed_elsewhere(self.path):
            return self._write(self.path)
        answer = dialogs.choose(
            self._window,
            f"{self.path.name} has been changed by someone else since you opened it. Overwriting it would "
            "lose their changes.",
            ["Save a copy…", "Overwrite", "Cancel"],
        )
        return (
            self.save_as() if answer == "Save a copy…" else answer == "Overwrite" and self._write(self.path)
        )

    def save_as(self) -> bool:
        path = dialogs.pick_destination(self._window, "Save as", self.name + session_file.SUFFIX, _KINDS)
        if path is not None and path.absolute() == self.path:
            return self.save()
        return path is not None and self._write(path.absolute())

    def save_without_names(self) -> None:
        if not (
            path := dialogs.pick_destination(
                self._window, "Save a copy without names", f"Without names{session_file.SUFFIX}", _KINDS
            )
        ):
            return
        if self.path and path.exists() and self.path.exists() and path.samefile(self.path):
            raise InputError("That would replace your own file, and lose its names. Choose another name.")
        workspace = self._document.workspace
        write_atomically(
            path,
            dialogs.wait_for(self._window, "Saving…", lambda: session_file.encode(without_names(workspace))),
        )
        dialogs.mention(
            self._window, f"Saved {path.name}. Its dates, times and visit types are still the real ones."
        )

    def may_leave(self) -> bool:
        """Whether the open work is saved, or the user agrees to lose it."""
        self._document.flushing.emit()
        if not self._document.modified:
            return True
        answer = dialogs.choose(
            self._window, f"Save your changes to {self.name}?", ["Save", "Don't save", "Cancel"]
        )
        return self.save() if answer == "Save" else answer == "Don't save"

    def offer_recovery(self) -> bool:
        for leftover in self.autosave.leftovers():
            try:
                workspace, origin = leftover.read()
            except InputError:
                continue  # perhaps a newer release wrote it; leave it for that one
            name = origin.path.stem if origin.path else "Untitled"
            when = datetime.datetime.fromtimestamp(leftover.file.stat().st_mtime)
            answer = dialogs.choose(
                self._window,
                f"Slotwise closed unexpectedly. Your unsaved work on {name} was kept, as it stood at "
                f"{words.clock(60 * when.hour + when.minute)} on {words.date(when.date())}.",
                ["Recover it", "Discard it", "Ask me next time"],
            )
            if answer == "Discard it":
                leftover.discard()
            elif answer == "Recover it":
                self._show(workspace, origin, name)
                self._document.history.resetClean()
                if self.autosave.sync().result():
                    leftover.discard()
                return True
        return False

    def _write(self, path: Path) -> bool:
        self._document.flushing.emit()
        try:
            copy = session_file.save_bytes(path, data := session_file.encode(self._document.workspace))
        except InputError as error:
            answer = dialogs.choose(
                self._window, f"{error} Your work is still open.", ["Save elsewhere…", "Cancel"]
            )
            return answer != "Cancel" and self.save_as()
        self._document.history.setClean()
        self._rename(Origin(path, _digest(data)), path.stem)
        self.autosave.sync()
        dialogs.mention(
            self._window, f"Saved {path.name}." + (f" The older file is kept as {copy.name}." if copy else "")
        )
        return True

    def _changed_elsewhere(self, path: Path) -> bool:
        try:
            return (
                path.exists()
                and _digest(session_file.read_session_bytes(path)) != self.autosave.origin.digest
            )
        except (InputError, OSError):
            return True

    def _show(self, workspace: Workspace, origin: Origin, name: str) -> None:
        self._document.load(workspace)
        self._rename(origin, name)

    def _rename(self, origin: Origin, name: str) -> None:
        self.autosave.origin, self.name = origin, name
        self._document.path, self._document.is_stand_in = origin.path, origin.path is None
        if path := origin.path:
            recent = [path, *(each for each in self.recent if each != path)][:_MOST_RECENT]
            settings().setValue("recent", json.dumps(list(map(str, recent))))
            day = self._document.workspace.live.day
            if day and not day.over:
                settings().setValue("day_in_progress", str(path))
            elif setting("day_in_progress") == str(path):
                settings().remove("day_in_progress")
        self.renamed.emit()


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
