"""Move everything before a date to a session file of its own, or erase it for good."""

import argparse
from pathlib import Path

from core.errors import InputError
from core.files.disk import write_atomically
from core.files.session_file import SUFFIX, encode, kept_copies
from core.workspace.edits.archiving import archive
from desktop.cli import common, saving


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a session file")
    add("out", type=Path, nargs="?", metavar="OUT", help=f"a new {SUFFIX} file for the past")
    common.add_date(parser, "--before", "the first date that stays", required=True)
    add("--erase", action="store_true", help="instead of OUT: keep the past nowhere")


def run(options: argparse.Namespace) -> None:
    if bool(options.out) == options.erase:
        raise InputError("Give a file for the past, or else --erase.")
    with saving.editing(options.file) as (workspace, note):
        if options.out and options.out.exists():
            raise InputError(
                f"{options.out.name} exists, and what it holds would be lost. Choose a new name."
            )
        archived = archive(workspace, options.before)
        if options.out:  # first, so that a crash in between loses nothing
            write_atomically(options.out, encode(archived.past), like=options.file)
        try:
            saving.save(options.file, archived.kept)
        except InputError:
            if options.out:
                options.out.unlink()
            raise
    notes = [note]
    if archived.still_waiting:
        notes.append(f"Patients who still need a new time stay in the file: {archived.still_waiting}.")
    if options.erase and (copies := kept_copies(options.file)):
        notes.append(
            f"These copies may still hold what was erased: {', '.join(copy.name for copy in copies)}."
        )
    common.print_notes(filter(None, notes))
    if options.json:
        common.print_json({"sessions": archived.sessions, "bookings": archived.bookings})
    else:
        done = f"Moved to {options.out}" if options.out else "Erased"
        print(f"{done}. Dated sessions: {archived.sessions}. Bookings: {archived.bookings}.")
