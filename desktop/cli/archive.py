"""Move everything before a date to a session file of its own, or erase it for good."""

import argparse
import datetime
from pathlib import Path

from core.errors import InputError
from core.files.disk import is_there, write_atomically
from core.files.exports.calendar_log import erase_from_log
from core.files.session_file import SUFFIX, encode, kept_copies
from core.workspace.edits.archiving import Archived, archive, erase
from core.workspace.past_patients import has_past_patients
from core.workspace.workspace import Workspace
from desktop.cli import common, saving


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a session file")
    add("out", type=Path, nargs="?", metavar="OUT", help=f"a new {SUFFIX} file for the past")
    common.add_date(parser, "--before", "the first date that stays", required=True)
    add(
        "--erase",
        action="store_true",
        help="instead of OUT: keep the past nowhere, nor anything that was learned of past patients",
    )


def run(options: argparse.Namespace) -> None:
    if bool(options.out) == options.erase:
        raise InputError("Give a file for the past, or else --erase.")
    with saving.editing(options.file, is_erasing=options.erase) as (workspace, note):
        if options.erase:
            archived = _erase(options.file, workspace, options.before)
        else:
            archived = _move(options.file, workspace, options.before, options.out)
    notes = [note]
    if options.erase and has_past_patients(workspace):
        notes.append("Past patients' usual clinicians and own figures are erased too.")
    if lapsed := len(archived.past.requests):
        notes.append(
            f"Patients who were due back or listed long ago, and never booked, are erased too: {lapsed}."
        )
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


def _move(file: Path, workspace: Workspace, before: datetime.date, out: Path) -> Archived:
    if is_there(out):
        raise InputError(f"{out.name} exists, and what it holds would be lost. Choose a new name.")
    archived = archive(workspace, before)
    write_atomically(out, encode(archived.past), like=file)  # first, so that a crash in between loses nothing
    try:
        saving.save(file, archived.kept)
    except InputError:
        out.unlink()
        raise
    return archived


def _erase(file: Path, workspace: Workspace, before: datetime.date) -> Archived:
    erased = erase(workspace, before)
    erase_from_log(file, before, erased.booking_ids)
    # An ordinary save would keep a copy of an older version's file, with all that is to be erased.
    write_atomically(file, saving.encode_as_next_save(file, erased.kept))
    return erased
