"""File > Archive: moving the past to a file of its own, or erasing it."""

import datetime
from enum import Enum, auto
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from core.clock import ONE_WEEK, monday_of, today
from core.errors import InputError
from core.files import session_file
from core.files.exports.calendar_log import erase_from_log
from core.files.shared_file import SharedFile, Synced
from core.workspace.edits.archiving import Archived, archive, erase
from core.workspace.workspace import Workspace
from desktop.shell.recovery import Autosave
from desktop.widgets import dialogs, words
from desktop.widgets.date_dialog import ask_for_a_date
from desktop.widgets.document import Document
from desktop.widgets.past_patients import close_the_log

_WEEKS_KEPT = 13


class _Fate(Enum):
    """What is to become of the past."""

    MOVE = auto()
    ERASE = auto()
    KEEP = auto()


_BUTTONS = {_Fate.MOVE: "Move to a file…", _Fate.ERASE: "Erase for good", _Fate.KEEP: "Cancel"}


def ask_and_archive(
    window: QWidget, document: Document, file: SharedFile | None, autosave: Autosave
) -> Synced | None:
    """Returns the saved file without its past, or None if the user thought better of it."""
    if file is None:
        raise InputError("Save your work first. Archiving takes the past out of a saved file.")
    before = ask_for_a_date(
        window, "Archive", "Everything before", monday_of(today()) - _WEEKS_KEPT * ONE_WEEK
    )
    if before is None:
        return None
    fate = dialogs.choose(window, _question(archive(document.workspace, before), before), _BUTTONS)
    if fate is _Fate.MOVE and (out := _destination(window, file.path, before)):
        synced = file.saved(document.workspace, partial(_moved, out, before))
        dialogs.mention(window, f"The past is now in {out}.")
    elif fate is _Fate.ERASE and _is_sure(window, erase(document.workspace, before)):
        synced = file.saved(document.workspace, partial(_erased, file.path, before))
        forget_on_this_computer(document, autosave, before)
        _offer_to_delete_copies(window, file.path)
        dialogs.mention(window, "The past is erased.")
    else:
        return None
    if synced.conflicts:
        document.conflicted.emit(synced.conflicts)
    return synced


def forget_on_this_computer(document: Document, autosave: Autosave, before: datetime.date) -> None:
    """Let go of the erased past wherever else this computer has it: in History, and in recovery files."""
    close_the_log(document)
    if document.path:
        autosave.erase_from_leftovers(document.path, before)


def _moved(out: Path, before: datetime.date, workspace: Workspace) -> Workspace:
    """Write the past to a file of its own, and return the rest. A crash in between then loses nothing."""
    archived = archive(workspace, before)
    SharedFile.written(out, archived.past)
    return archived.kept


def _erased(path: Path, before: datetime.date, workspace: Workspace) -> Workspace:
    """Erase the past from the file's calendar log, and return the workspace without it."""
    erased = erase(workspace, before)
    erase_from_log(path, before, erased.booking_ids)
    return erased.kept


def _offer_to_delete_copies(window: QWidget, path: Path) -> None:
    if not (copies := session_file.kept_copies(path)):
        return
    names = "\n".join(copy.name for copy in copies)
    question = f"The past is erased. Copies beside the file may still hold it:\n\n{names}"
    if not dialogs.confirm(window, question, "Delete the copies", "Leave them"):
        return
    for copy in copies:
        try:
            copy.unlink(missing_ok=True)
        except OSError as error:
            dialogs.tell(window, f"{copy.name} could not be deleted: {error.strerror}. Delete it yourself.")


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


def _is_sure(window: QWidget, erased: Archived) -> bool:
    question = (
        "Erased sessions and their patients cannot be brought back, not even by Undo. All that was learned "
        "of past patients is erased too, whatever its date: their IDs or codes, their usual clinicians and "
        "their own figures. History closes its log."
    )
    if lapsed := len(erased.past.requests):
        question += (
            " Also erased, as due back or listed long ago and never "
            f"booked: {words.count(lapsed, 'patient')}."
        )
    if erased.still_waiting:
        question += f" Not erased, as still needing a time: {words.count(erased.still_waiting, 'patient')}."
    return dialogs.confirm_for_good(window, question, _BUTTONS[_Fate.ERASE])
