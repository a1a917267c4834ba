"""How a command changes a session file: it takes the lock, reads the file, and saves it before letting go."""

import datetime
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from core.files.disk import is_there
from core.files.locking import locked
from core.files.session_file import (
    Opened,
    encode,
    fullness_warning,
    open_bytes,
    open_file,
    read_session_bytes,
    save_bytes,
)
from core.files.session_file.saves import Saves
from core.workspace.diary import ARCHIVE_ADVICE
from core.workspace.workspace import Workspace
from desktop.cli import common, past_patients

Result = TypeVar("Result")


@contextmanager
def editing(path: Path, week: datetime.date | None = None, is_erasing: bool = False) -> Iterator[Opened]:
    """Opens the file, and keeps other writers out until the block ends.

    A note then tells of any past patients that the file held unasked, unless the command `is_erasing` them.
    """
    if not path.is_file():
        open_file(path)  # says why, and leaves no lock file behind
    with locked(path):
        opened = open_file(path, week)
        yield opened
    if not is_erasing:
        past_patients.print_note(path, opened.workspace)


def encode_as_next_save(path: Path, workspace: Workspace) -> bytes:
    """Return the bytes for this file, which show desks that they follow on from what it now holds."""
    old = _content(path)
    return encode(workspace, after=Saves() if old is None else Saves.in_file(old))


def save(path: Path, workspace: Workspace) -> None:
    """Writes the file, whose lock the caller holds."""
    data = encode_as_next_save(path, workspace)
    if copy := save_bytes(path, data):
        common.print_notes([f"The older file is kept as {copy.name}."])
    if warning := fullness_warning(workspace, len(data)):
        common.print_notes([f"{warning} {ARCHIVE_ADVICE}"])


def redone_if_changed(path: Path, work: Callable[[Opened | None], tuple[Workspace | None, Result]]) -> Result:
    """Saves the workspace, if any, that slow `work` makes of the file. A new file is given as None.

    Desks can go on booking while it runs. If one did, it is done again from their file, this time under the
    lock.
    """
    data = _content(path)
    workspace, result = work(opened := _opened(path, data))
    if workspace is not None:
        with locked(path):
            if (newer := _content(path)) != data:
                workspace, result = work(opened := _opened(path, newer))
            if workspace is not None:
                save(path, workspace)
    if opened and not (workspace and workspace.history.save_patients):
        past_patients.print_note(path, opened.workspace)
    return result


def _opened(path: Path, data: bytes | None) -> Opened | None:
    return None if data is None else open_bytes(data, path.name)


def _content(path: Path) -> bytes | None:
    return read_session_bytes(path) if is_there(path) else None
