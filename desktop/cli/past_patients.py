"""The option that lets a session file hold past patients, and the note about a file that has them unasked."""

import argparse
from pathlib import Path

from core.workspace.past_patients import WHAT_IS_SAVED, held_without_the_tick
from core.workspace.workspace import Workspace
from desktop.cli import common

_HOW_TO_KEEP = (
    "Saving drops this record, but an older version's file is first copied as it is. To keep the record, "
    "open the file or that copy in the window and choose Keep, or give --save-patients to `import`."
)


def add_option(parser: argparse.ArgumentParser) -> None:
    """Add --save-patients and --no-save-patients."""
    parser.add_argument(
        "--save-patients",
        action=argparse.BooleanOptionalAction,
        help=f"let the session file hold {WHAT_IS_SAVED} (default: as the file has it; off in a new one)",
    )


def note_on(path: Path, opened: Workspace) -> str:
    """Return the note for a file that holds past patients although its tick is off, or else a blank."""
    held = held_without_the_tick(opened, path.name)
    return held and f"{held} {_HOW_TO_KEEP}"


def print_note(path: Path, opened: Workspace) -> None:
    """Print that note, if the file needs it."""
    common.print_notes(filter(None, [note_on(path, opened)]))
