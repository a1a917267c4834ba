"""New, Open, Save and recovery: everything that decides which work is open and where it is kept."""

import contextlib
import datetime
import json
from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from core.clock import today
from core.errors import InputError
from core.files import session_file
from core.files.disk import clear_stale_drafts, is_there
from core.files.exports.calendar_log import read_log, write_log
from core.files.shared_file import SharedFile, Synced, Unreadable
from core.workspace.edits.anonymous import without_names
from core.workspace.edits.blank_clinic import new_clinic
from core.workspace.edits.examples import as_of_today
from core.workspace.workspace import Workspace
from desktop.shell import archiving
from desktop.shell.recovery import Autosave
from desktop.shell.sharing import Sharing, in_words
from desktop.widgets import dialogs, words
from desktop.widgets.document import Document
from desktop.widgets.past_patients import ask_keep_or_forget
from desktop.widgets.storage import setting, settings
from resources import EXAMPLES

_KINDS = {session_file.SUFFIX: "Slotwise session"}
_TO_OPEN = f"Slotwise session (*{session_file.SUFFIX});;All files (*)"
_MOST_RECENT = 8
_GONE = (
    "{} is no longer in its folder. If someone has moved or renamed it, writing it again makes a second "
    "file, which other desks may not be using."
)


class _Answer(Enum):
    """What the user wants done with work that is not saved."""

    SAVE = auto()
    SAVE_A_COPY = auto()
    OVERWRITE = auto()
    RECOVER = auto()
    DISCARD = auto()
    NOTHING = auto()


class FileActions(QObject):
    renamed = Signal()

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self.sharing = Sharing(window, document)
        self.autosave = Autosave(document, self, lambda: self.sharing.file)
        self._has_offered_archiving = False
        self.name = "Untitled"
        self.is_example = False
        document.made_own.connect(lambda: self._rename(None, "Untitled"))
        document.erased_elsewhere.connect(self._follow_erasing)

    @property
    def path(self) -> Path | None:
        return self._document.path

    @property
    def recent(self) -> list[Path]:
        try:
            return [Path(each) for each in json.loads(setting("recent", "[]"))]
        except (ValueError, TypeError):
            return []

    def new(self) -> None:
        if self.may_leave():
            self._show(new_clinic(), None, "Untitled")

    @property
    def is_to_be_set_up(self) -> bool:
        """Whether what is open is an example, or a blank clinic that nobody has touched."""
        return self.is_example or (self._document.is_stand_in and not self._document.modified)

    def start_with(self, clinic: Workspace) -> None:
        """Open a clinic that has just been set up, and has no file yet."""
        self._show(clinic, None, "Untitled")
        self._document.history.resetClean()
        self.autosave.sync()

    def open_example(self, title: str) -> None:
        if self.may_leave():
            example = as_of_today(session_file.load_workspace(EXAMPLES[title]))
            self._show(example, None, f"{title} (invented example)", is_example=True)

    def open(self, path: Path | None = None) -> None:
        if not (path := path or dialogs.pick_file(self._window, "Open", _TO_OPEN)):
            return
        data = session_file.read_session_bytes(path)
        opened = session_file.open_bytes(data, path.name)  # first, so that a bad file changes nothing
        if self.may_leave():
            clear_stale_drafts(path.parent)
            if (now := session_file.read_session_bytes(path)) != data:  # the question led to saving over it
                data, opened = now, session_file.open_bytes(now, path.name)
            self._show(opened.workspace, SharedFile(path.absolute(), data, opened.workspace), path.stem)
            if opened.note:
                dialogs.tell(self._window, f"{opened.note} Saving will keep a copy of the file as it was.")
            ask_keep_or_forget(self._window, self._document, path.name)
            self._offer_archiving()

    def save(self) -> bool:
        """Merges with what other desks have saved. A conflict is shown before anything is written."""
        self._document.flushing.emit()
        if self.path is None:
            return self.save_as()
        conflicts = self.sharing.news()
        if conflicts and not dialogs.confirm(self._window, in_words(conflicts), "Save", "Not yet"):
            return False
        file = self.sharing.file
        assert file
        if _is_gone(file.path) and not dialogs.confirm(
            self._window, _GONE.format(file.path.name), "Write it again"
        ):
            return False
        save = partial(file.saved, self._document.workspace)
        return self._write(file.path, lambda: self.sharing.put_right_for(save))

    def save_as(self) -> bool:
        path = dialogs.pick_destination(self._window, "Save as", self.name + session_file.SUFFIX, _KINDS)
        if path is not None and path.absolute() == self.path:
            return self.save()
        return path is not None and self._overwrite(path.absolute())

    def save_without_names(self) -> None:
        if not (
            path := dialogs.pick_destination(
                self._window, "Save a copy without names", f"Without names{session_file.SUFFIX}", _KINDS
            )
        ):
            return
        if self.path and is_there(path) and is_there(self.path) and path.samefile(self.path):
            raise InputError("That would replace your own file, and lose its names. Choose another name.")
        workspace = self._document.workspace
        SharedFile.written(path, dialogs.wait_for(self._window, "Saving…", lambda: without_names(workspace)))
        dialogs.mention(
            self._window, f"Saved {path.name}. Its dates, times and visit types are still the real ones."
        )

    def may_leave(self) -> bool:
        """Whether the open work is saved, or the user agrees to lose it."""
        self._document.flushing.emit()
        if not self._document.modified:
            return True
        answer = dialogs.choose(
            self._window,
            f"Save your changes to {self.name}?",
            {_Answer.SAVE: "Save", _Answer.DISCARD: "Don't save", _Answer.NOTHING: "Cancel"},
        )
        return self.save() if answer is _Answer.SAVE else answer is _Answer.DISCARD

    def offer_recovery(self) -> bool:
        for leftover in self.autosave.leftovers():
            try:
                workspace, origin = leftover.read()
            except InputError:
                continue  # perhaps a newer release wrote it; leave it for that one
            name = origin.path.stem if origin else "Untitled"
            when = datetime.datetime.fromtimestamp(leftover.file.stat().st_mtime)
            answer = dialogs.choose(
                self._window,
                f"Slotwise closed unexpectedly. Your unsaved work on {name} was kept, as it stood at "
                f"{words.clock(60 * when.hour + when.minute)} on {words.date(when.date())}.",
                {
                    _Answer.RECOVER: "Recover it",
                    _Answer.DISCARD: "Discard it",
                    _Answer.NOTHING: "Ask me next time",
                },
            )
            if answer is _Answer.DISCARD:
                leftover.discard()
            elif answer is _Answer.RECOVER:
                self._show(workspace, origin, name)
                self._document.history.resetClean()
                if self.autosave.sync().result():
                    leftover.discard()
                return True
        return False

    def archive(self) -> None:
        if synced := archiving.ask_and_archive(
            self._window, self._document, self.sharing.file, self.autosave
        ):
            self._show(synced.workspace, synced.file, self.name)  # no undo may bring the past back
            self.autosave.sync()

    def _follow_erasing(self) -> None:
        if before := self._document.workspace.diary.archived_before:
            archiving.forget_on_this_computer(self._document, self.autosave, min(before, today()))
            dialogs.mention(self._window, "Another desk has erased the past, so Undo starts afresh.")

    def _offer_archiving(self) -> None:
        file = self.sharing.file
        warning = file and session_file.fullness_warning(file.workspace, len(file.data))
        if warning and not self._has_offered_archiving:
            self._has_offered_archiving = True
            question = f"{warning} Archiving moves the past to a file of its own, and makes this one quicker."
            if dialogs.confirm(self._window, question, "Archive…", "Later"):
                self.archive()

    def _overwrite(self, path: Path) -> bool:
        self._document.flushing.emit()
        log = (read_log(self.path) if self.path else {}) | self._document.calendar_log
        is_written = self._write(
            path, lambda: SharedFile.written(path, self._document.workspace, self.sharing.file)
        )
        if is_written and log:
            with contextlib.suppress(InputError):
                write_log(self.path or path, log)
        return is_written

    def _write(self, path: Path, write: Callable[[], Synced]) -> bool:
        try:
            file, workspace, conflicts, copy = write()
        except Unreadable as error:
            question = f"{error} It cannot be merged with your work. Overwriting it keeps a backup."
            buttons = {
                _Answer.SAVE_A_COPY: "Save a copy…",
                _Answer.OVERWRITE: "Overwrite",
                _Answer.NOTHING: "Cancel",
            }
            answer = dialogs.choose(self._window, question, buttons)
            if answer is _Answer.SAVE_A_COPY:
                return self.save_as()
            return answer is _Answer.OVERWRITE and self._overwrite(path)
        except InputError as error:
            question = f"{error} Your work is still open."
            return dialogs.confirm(self._window, question, "Save elsewhere…") and self.save_as()
        self._document.take_in(workspace)
        self._document.history.setClean()
        self._rename(file, path.stem)
        self.autosave.sync()
        dialogs.mention(
            self._window, f"Saved {path.name}." + (f" The older file is kept as {copy.name}." if copy else "")
        )
        if conflicts:
            self._document.conflicted.emit(conflicts)
        self._offer_archiving()
        return True

    def _show(
        self, workspace: Workspace, file: SharedFile | None, name: str, is_example: bool = False
    ) -> None:
        # The page on show asks this as soon as the workspace is loaded.
        self._document.is_stand_in = file is None
        self._document.load(workspace)
        self._rename(file, name, is_example)

    def _rename(self, file: SharedFile | None, name: str, is_example: bool = False) -> None:
        self.name, self.is_example = name, is_example
        path = file.path if file else None
        self.sharing.watch(file)
        self._document.path, self._document.is_stand_in = path, path is None
        if path:
            recent = [path, *(each for each in self.recent if each != path)][:_MOST_RECENT]
            settings().setValue("recent", json.dumps(list(map(str, recent))))
            day = self._document.workspace.live.day
            if day and not day.over:
                settings().setValue("day_in_progress", str(path))
            elif setting("day_in_progress") == str(path):
                settings().remove("day_in_progress")
        self.renamed.emit()


def _is_gone(path: Path) -> bool:
    """Return whether the file is missing from a folder that is there. Saving reports other trouble."""
    try:
        return not is_there(path) and is_there(path.parent)
    except InputError:
        return False
