"""Taking back a roster that was exported with a row a session, and edited in a spreadsheet."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from core.files.exports.calendar_log import CalendarLog, with_every_desks, write_and_log
from core.files.exports.roster_log import note_rows_as_imported, rows_as_exported
from core.files.imports.layout import Layout
from core.files.imports.roster import is_a_roster_file, roster_in, roster_table
from core.files.tables.table import RowNote
from core.steps.roster import ReadBack, SessionEdit, read_back
from core.workspace.diary import newly_needing_a_time
from core.workspace.list_rows import Missing
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace
from desktop.importing.kinds import ROSTER
from desktop.importing.preview import Choices, ImportOutcome, previewed
from desktop.importing.source import Source
from desktop.widgets import dialogs, words
from desktop.widgets.document import Document

_MOST_NAMED = 6
CANCEL_MISSING = "Cancel the sessions that have no row"


def holds_a_roster(parent: QWidget, path: Path) -> bool:
    return dialogs.wait_for(parent, f"Reading {path.name}…", partial(is_a_roster_file, path))


def import_roster(parent: QWidget, document: Document, path: Path) -> bool:
    """Show what the table would change, and return whether the user went ahead."""
    document.flushing.emit()
    document.catch_up()
    source = Source(path.name, partial(roster_table, path))
    log = document.calendar_log
    work = partial(_outcome, document.workspace, with_every_desks(log, document.path))
    if not (outcome := previewed(parent, source, work, ROSTER)):
        return False
    document.edit_roster(f"Import {path.name}", outcome.result.workspace)
    note = partial(note_rows_as_imported, log, outcome.result.taken_in)
    dialogs.wait_for(
        parent, "Importing…", partial(write_and_log, document.workspace.diary, document.path, log, note)
    )
    dialogs.mention(parent, f"Imported {path.name}.")
    return True


def _outcome(
    workspace: Workspace, log: CalendarLog, layout: Layout, choices: Choices
) -> ImportOutcome[ReadBack]:
    missing = {True: Missing.CANCEL, False: Missing.KEEP, None: ""}[choices.ticked.get(CANCEL_MISSING)]
    result = read_back(workspace, roster_in(layout), missing, partial(rows_as_exported, log))
    bad_rows = [RowNote(row.number, row.reason) for row in result.bad_rows]
    conflicts = [*result.warnings, *(row.as_left_out for row in bad_rows)]
    if names := [
        each.booking.shown_name for each in newly_needing_a_time(workspace.diary, result.workspace.diary)
    ]:
        who = ", ".join(names[:_MOST_NAMED]) + (", and others" if names[_MOST_NAMED:] else "")
        conflicts.insert(0, f"{words.count(len(names), 'patient')} will need a new time: {who}.")
    return ImportOutcome(
        result,
        _sentence(result),
        result.notes,
        sorted([*layout.table.left_out, *bad_rows]),
        changes=[_in_words(edit) for edit in sorted(result.edits, key=lambda edit: edit.after.date)],
        offers={CANCEL_MISSING: result.cancels_missing} if result.missing else {},
        conflicts=conflicts,
    )


def _sentence(result: ReadBack) -> str:
    counts = ", ".join(f"{count} {name}" for name, count in result.counts.items())
    return f"Sessions: {counts}."


def _in_words(edit: SessionEdit) -> tuple[str, str, str, str]:
    """Return what happens, to whom, and just the parts of the session that differ."""
    before, after = edit
    session = before or after
    who = f"{session.clinician}, {words.short_date(session.date)}, {words.clock(session.start)}"
    if before is None:
        return "New", who, "", ", ".join(filter(None, _parts_of(after)[2:5]))
    if edit.is_a_cancellation:
        return "Cancelled", who, "", ""
    differing = [
        (was, now) for was, now in zip(_parts_of(before), _parts_of(after), strict=True) if was != now
    ]
    was, now = (", ".join(pair[side] or "no room" for pair in differing) for side in (0, 1))
    return "Changed", who, was, now


def _parts_of(session: DatedSession) -> list[str]:
    return [
        words.short_date(session.date),
        session.clinician,
        words.hours(session.start, session.end),
        session.location,
        words.count(len(session.lines), "place"),
        words.STATUSES[session.status].lower(),
    ]
