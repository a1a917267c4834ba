"""Session files: a workspace as versioned JSON."""

import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic_core import SchemaValidator, ValidationError

from core.errors import InputError
from core.files.disk import MEGABYTE, read_bytes
from core.files.session_file import version_1
from core.files.session_file.layout import WORKSPACE
from core.workspace.workspace import Workspace

SUFFIX = ".slotwise"
FORMAT = "slotwise"
VERSION = 2
MOST_MEGABYTES = 50
_VALIDATOR = SchemaValidator(WORKSPACE.schema)

# Entry v turns the "workspace" object of version v into that of version v + 1.
MIGRATIONS: dict[int, Callable[[Any], Any]] = {1: version_1.upgrade}


def load_workspace(path: Path) -> Workspace:
    return decode(read_session_bytes(path), path.name)


def read_session_bytes(path: Path) -> bytes:
    return read_bytes(path, MOST_MEGABYTES, "a session file")


def encode(workspace: Workspace) -> bytes:
    """Every field is written, so a file never depends on a later release's defaults."""
    if not workspace.history.save_patients:
        workspace = replace(workspace, history=replace(workspace.history, patients=()))
    content = {
        "format": FORMAT,
        "version": VERSION,
        "workspace": WORKSPACE.write(workspace),
    }
    data = json.dumps(content, indent=1, ensure_ascii=False).encode(errors="replace") + b"\n"
    if len(data) > MOST_MEGABYTES * MEGABYTE:
        raise InputError(
            f"A session file can be at most {MOST_MEGABYTES} MB. Turn off saving patients' own figures in "
            "the History tab, or remove some sessions."
        )
    return data


def decode(data: bytes, name: str) -> Workspace:
    content = _parse(data, name)
    version, body = content.get("version"), content.get("workspace")
    if type(version) is not int or version < 1:
        raise InputError(f"{name} is damaged: its format version is missing.")
    if version > VERSION:
        raise InputError(
            f"{name} was saved by a newer Slotwise (format {version}; this one reads up to {VERSION}). "
            "Update Slotwise to open it."
        )
    if not isinstance(body, dict) or not {"visit_types", "sessions"} <= body.keys():
        raise InputError(f"{name} is damaged: its visit types or sessions are missing.")
    try:
        for old in range(version, VERSION):
            body = MIGRATIONS[old](body)
    except (AttributeError, KeyError, TypeError) as error:
        raise InputError(f"{name} is damaged: a part of it is missing or of the wrong kind.") from error
    try:
        return _VALIDATOR.validate_json(json.dumps(body), strict=True)
    except ValidationError as error:
        first = error.errors()[0]
        where = " > ".join(str(part + 1 if isinstance(part, int) else part) for part in first["loc"])
        reason = (
            first["msg"]
            .removeprefix("Value error, ")
            .replace("Extra inputs are not permitted", "Unknown entry")
        )
        raise InputError(f"{name} is damaged{where and ' at ' + where}: {reason.rstrip('.')}.") from error
    except OverflowError as error:
        raise InputError(f"{name} is damaged: it holds a number that is far too large.") from error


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
