"""File > Archive: moving the past to a file of its own, or erasing it."""

import datetime
from enum import Enum, auto
from pathlib import Path

from PySide6.QtWidgets import QWidget

from core.clock import ONE_WEEK, monday_of, today
from core.errors import InputError
from core.files import session_file
from core.files.shared_file import SharedFile, Synced
from core.workspace.edits.archiving import Archived, archive
from core.workspace.workspace import Workspace
from desktop.widgets import dialogs, words
from desktop.widgets.dates_dialog import ask_for_a_date
from desktop.widgets.document import Document

_WEEKS_KEPT = 13


class _Fate(Enum):
    """What is to become of the past."""

    MOVE = auto()
    ERASE = auto()
    KEEP = auto()


_BUTTONS = {_Fate.MOVE: "Move to a file…", _Fate.ERASE: "Erase for good", _Fate.KEEP: "Cancel"}


def ask_and_archive(window: QWidget, document: Document, file: SharedFile | None) -> Synced | None:
    """Returns the saved file without its past, or None if the user thought better of it."""
    if file is None:
        raise InputError("Save your work first. Archiving takes the past out of a saved file.")
    before = ask_for_a_date(
        window, "Archive", "Everything before", monday_of(today()) - _WEEKS_KEPT * ONE_WEEK
    )
    if before is None:
        return None
    fate = dialogs.choose(window, _question(archive(document.workspace, before), before), _BUTTONS)
    out = _destination(window, file.path, before) if fate is _Fate.MOVE else None
    if not (out or (fate is _Fate.ERASE and _is_sure(window))):
        return None

    def split(workspace: Workspace) -> Workspace:
        archived = archive(workspace, before)
        if out:  # first, so that a crash in between loses nothing
            SharedFile.written(out, archived.past)
        return archived.kept

    synced = file.saved(document.workspace, split)
    news = f"The past is now in {out}." if out else "The past is erased."
    if not out and (copies := [copy.name for copy in session_file.kept_copies(file.path)]):
        dialogs.tell(window, f"{news} Copies beside the file may still hold it: {words.listed(copies)}.")
    dialogs.mention(window, news)
    if synced.conflicts:
        document.conflicted.emit(synced.conflicts)
    return synced


def _question(archived: Archived, before: datetime.date) -> str:
    sessions, bookings = (
        words.count(archived.sessions, "dated session"),
        words.count(archived.bookings, "booking"),
    )
    question = f"Before {words.date(before)}: {sessions}, with {bookings}."
    question += " Archiving saves your work, and cannot be undone."
    if archived.still_waiting:
        question += f" Still listed as needing a new time: {words.count(archived.still_waiting, 'patient')}."
    return question


def _destination(window: QWidget, own: Path, before: datetime.date) -> Path | None:
    name = f"{own.stem} before {before}{session_file.SUFFIX}"
    out = dialogs.pick_destination(
        window, "Archive", name, {session_file.SUFFIX: "Slotwise session"}, own.parent
    )
    if out and out.resolve() == own.resolve():
        raise InputError("That is the file itself. Choose another name for its past.")
    return out


def _is_sure(window: QWidget) -> bool:
    question = "Erased sessions and their patients cannot be brought back, not even by Undo."
    return dialogs.confirm(window, question, _BUTTONS[_Fate.ERASE])
