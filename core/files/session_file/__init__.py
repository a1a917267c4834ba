"""Session files: a workspace as versioned JSON."""

import contextlib
import datetime
import json
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from pydantic_core import SchemaValidator, ValidationError

from core import clock
from core.errors import InputError, TooLarge
from core.files.disk import MEGABYTE, is_there, read_bytes, write_atomically
from core.files.session_file import version_1, version_2, version_3
from core.files.session_file.entries import json_parts
from core.files.session_file.layout import WORKSPACE
from core.files.session_file.saves import Saves
from core.workspace.diary import ARCHIVE_ADVICE, MOST_BOOKINGS, MOST_SESSIONS, REMEMBERED
from core.workspace.other_weeks import with_usual_templates
from core.workspace.past_patients import as_it_is_saved, has_past_patients
from core.workspace.workspace import Workspace

SUFFIX = ".slotwise"
FORMAT = "slotwise"
VERSION = 4
MOST_MEGABYTES = 50
_MOST_MEGABYTES_TO_COPY = 1000  # a file that is too large to open is still worth a backup
HEAD = f'{{\n "format": "{FORMAT}",\n "version": {VERSION},'.encode()
_VALIDATOR = SchemaValidator(WORKSPACE.schema)

# Entry v turns the "workspace" object of version v into that of version v + 1, and says what the user should
# know of that. It is given the week to put undated patients in, if one was asked for.
MIGRATIONS: dict[int, Callable[[Any, datetime.date | None], str]] = {
    1: version_1.upgrade,
    2: version_2.upgrade,
    3: version_3.upgrade,
}


class Opened(NamedTuple):
    workspace: Workspace
    note: str = ""


def load_workspace(path: Path) -> Workspace:
    return decode(read_session_bytes(path), path.name)


def open_file(path: Path, week: datetime.date | None = None) -> Opened:
    return open_bytes(read_session_bytes(path), path.name, week)


def decode(data: bytes, name: str) -> Workspace:
    return open_bytes(data, name).workspace


def save_bytes(path: Path, data: bytes, back_up: bool = False) -> Path | None:
    """Writes a session file, whose lock the caller holds. Returns the copy of the old one, if one was kept.

    That is done if asked, and for a file of an older version, since older releases cannot read this one.
    """
    copy = _kept_copy(path, back_up)
    write_atomically(path, data)
    return copy


def _kept_copy(path: Path, back_up: bool) -> Path | None:
    if not is_there(path) or path.is_dir() or (not back_up and _is_current(path)):
        return None
    old = read_bytes(path, _MOST_MEGABYTES_TO_COPY, "a file to replace")
    if version := _older_version(old):
        label = f"version {version}"
    elif back_up and old:
        label = _backup_label()
    else:
        return None
    return _copy_beside(path, old, label)


def keep_as_backup(path: Path, data: bytes) -> Path:
    """Write these bytes as a backup beside the session file, and return where."""
    return _copy_beside(path, data, _backup_label())


def _backup_label() -> str:
    return f"backup {clock.now():%Y-%m-%d %H%M}"


def _copy_beside(path: Path, data: bytes, label: str) -> Path:
    for number in count(1):
        copy = path.with_stem(f"{path.stem} ({label}{f', {number}' if number > 1 else ''})")
        if not is_there(copy):
            write_atomically(copy, data, like=path)
        if read_bytes(copy, _MOST_MEGABYTES_TO_COPY, "a copy") == data:
            break
    return copy


def kept_copies(path: Path) -> list[Path]:
    """The backups and older versions that saving has left beside this file."""
    name = re.compile(rf"{re.escape(path.stem)} \((version|backup) [\d ,-]+\){re.escape(path.suffix)}")
    return sorted(other for other in path.parent.iterdir() if name.fullmatch(other.name))


def _is_current(path: Path) -> bool:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return file.read(len(HEAD)) == HEAD
    return False


def _older_version(data: bytes) -> int | None:
    if data.startswith(HEAD):
        return None
    with contextlib.suppress(InputError):
        version = _parse(data, "").get("version")
        return version if type(version) is int and version < VERSION else None
    return None


def read_session_bytes(path: Path) -> bytes:
    return read_bytes(path, MOST_MEGABYTES, "a session file")


def encode(workspace: Workspace, any_size: bool = False, *, after: Saves | None = None) -> bytes:
    """Return the file's bytes. Every field is written, so a file never depends on a later release's defaults.

    A file that desks may share lists the saves that it comes `after`, and then its own.
    """
    workspace = as_it_is_saved(workspace)
    parts = _parts(workspace)
    data = _file_of(parts, None if after is None else after.followed_by(parts))
    if len(data) > MOST_MEGABYTES * MEGABYTE and not any_size:
        also = " Or stop saving past patients, in History." if has_past_patients(workspace) else ""
        raise TooLarge(f"A session file can be at most {MOST_MEGABYTES} MB. {ARCHIVE_ADVICE}{also}")
    return data


def encode_in_place_of(data: bytes, workspace: Workspace) -> bytes:
    """Return bytes that hold this workspace, but count as the same save as `data`."""
    return _file_of(_parts(as_it_is_saved(workspace)), Saves.in_file(data))


def _parts(workspace: Workspace) -> list[bytes]:
    return list(json_parts(WORKSPACE.write(workspace), indent=b"\n "))


def _file_of(parts: list[bytes], saves: Saves | None) -> bytes:
    listed = f'\n "saves": "{saves.text}",' if saves else ""
    return b"".join([HEAD, listed.encode(), b'\n "workspace": ', *parts, b"\n}\n"])


def fullness_warning(workspace: Workspace, size: int) -> str:
    """Says how full a file of this many bytes is, once it is over half full and has a past to archive."""
    sessions = workspace.diary.sessions
    lines = sum(len(session.lines) for session in sessions)
    share = max(size / (MOST_MEGABYTES * MEGABYTE), lines / MOST_BOOKINGS, len(sessions) / MOST_SESSIONS)
    past = sum(session.date < clock.today() - REMEMBERED for session in sessions)
    is_worth_it = past > len(sessions) / 10 or share > 0.9
    return f"This file is {share:.0%} full." if share > 0.5 and is_worth_it else ""


def open_bytes(data: bytes, name: str, week: datetime.date | None = None) -> Opened:
    content = _parse(data, name)
    version, body = content.get("version"), content.get("workspace")
    if type(version) is not int or version < 1:
        raise InputError(f"{name} is damaged: its format version is missing.")
    if version > VERSION:
        raise InputError(
            f"{name} was saved by a newer Slotwise (format {version}; this one reads up to {VERSION}). "
            "Update Slotwise to open it."
        )
    if (
        not isinstance(body, dict)
        or not {"visit_types", "diary" if version > 1 else "sessions"} <= body.keys()
    ):
        raise InputError(f"{name} is damaged: its visit types or sessions are missing.")
    try:
        notes = [MIGRATIONS[old](body, week) for old in range(version, VERSION)]
    except InputError as error:
        raise InputError(f"{name} is damaged: {error}") from error
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        raise InputError(f"{name} is damaged: a part of it is missing or of the wrong kind.") from error
    try:
        workspace = _VALIDATOR.validate_json(json.dumps(body), strict=True)
    except ValidationError as error:
        first = error.errors()[0]
        if isinstance(cause := first.get("ctx", {}).get("error"), TooLarge):
            raise TooLarge(f"{name} is too large to open. {cause}") from error
        where = " > ".join(str(part + 1 if isinstance(part, int) else part) for part in first["loc"])
        reason = (
            first["msg"]
            .removeprefix("Value error, ")
            .replace("Extra inputs are not permitted", "Unknown entry")
        )
        raise InputError(f"{name} is damaged{where and ' at ' + where}: {reason.rstrip('.')}.") from error
    except OverflowError as error:
        raise InputError(f"{name} is damaged: it holds a number that is far too large.") from error
    if version <= 3:  # which read a template from other weeks at every offer, and never stored it
        workspace = replace(workspace, diary=with_usual_templates(workspace, workspace.diary))
    return Opened(workspace, " ".join(filter(None, notes)))


def _parse(data: bytes, name: str) -> dict[str, Any]:
    if not data.strip():
        raise InputError(f"{name} is empty.")
    try:
        try:
            content = json.loads(data)
        except UnicodeDecodeError:  # saved again by a Windows editor
            content = json.loads(data.decode("cp1252"))
    except (ValueError, RecursionError) as error:
        if FORMAT.encode() in data[:200]:
            where = f" near line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
            raise InputError(f"{name} is damaged: it is cut short or garbled{where}.") from error
        content = None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{name} is not a Slotwise session file.")
    return content
