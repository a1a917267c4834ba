"""What `import` does with a table of sessions, leave or availability, rather than one of patients."""

import argparse
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from core.errors import InputError
from core.files.exports.calendar_log import CalendarLog, read_log, write_and_log
from core.files.exports.roster_log import note_rows_as_imported, rows_as_exported
from core.files.imports.availability import read_availability
from core.files.imports.leave import leave_layout, leave_of, leave_table
from core.files.imports.roster import roster_in, roster_layout, roster_table
from core.files.imports.settings import ImportSettings
from core.files.session_file import Opened
from core.files.tables.table import RowNote
from core.steps.draft import with_availability
from core.steps.roster import newly_uncovered, read_back, with_spells_from_a_table
from core.steps.sync import with_changes_noted
from core.workspace.edits.blank_clinic import without_unused_defaults
from core.workspace.roster_rows import HalfDayKey
from core.workspace.workspace import Workspace
from desktop.cli import common, reading, saving


class _TableImport(NamedTuple):
    workspace: Workspace
    counts: dict[str, int]
    notes: list[str]
    taken_in: Mapping[HalfDayKey, str] | None = None


def run(options: argparse.Namespace, kind: str, settings: ImportSettings) -> None:
    """Import the table as one of `KINDS`, and print the counts of what changed."""

    def work(opened: Opened | None) -> tuple[Workspace | None, _TableImport]:
        if opened is None and kind == "leave":
            raise InputError(
                f"{options.file.name} does not exist. Leave can only be added to a session file."
            )
        before, note = opened or Opened(Workspace(own_priorities=False))
        result = KINDS[kind](options, settings, before)
        after = (
            with_changes_noted(before, result.workspace)
            if opened
            else without_unused_defaults(result.workspace)
        )
        if (displaced := len(after.diary.needing_a_time) - len(before.diary.needing_a_time)) > 0:
            result.notes.append(f"Booked patients who now need a new time: {displaced}.")
        is_to_save = not options.dry_run and (not opened or after != before)
        return after if is_to_save else None, result._replace(notes=[note, *result.notes])

    with common.naming_the_option():
        workspace, counts, notes, taken_in = saving.redone_if_changed(options.file, work)
    if taken_in and not options.dry_run:
        log: CalendarLog = {}
        write_and_log(workspace.diary, options.file, log, partial(note_rows_as_imported, log, taken_in))
    common.print_notes(filter(None, notes))
    common.print_counts(counts, options.json)


def _roster(options: argparse.Namespace, settings: ImportSettings, workspace: Workspace) -> _TableImport:
    table = roster_in(roster_layout(roster_table(options.export, settings), settings))
    result = read_back(workspace, table, options.missing, partial(rows_as_exported, read_log(options.file)))
    bad_rows = [RowNote(row.number, row.reason).as_left_out for row in result.bad_rows]
    if bad_rows and not (result.edits or result.unchanged):
        raise InputError(f"No row of {options.export.name} can be used. {bad_rows[0]}")
    return _TableImport(
        result.workspace,
        result.counts | {"left_out": len(bad_rows)},
        [*bad_rows, *result.warnings, *result.notes],
        result.taken_in,
    )


def _leave(options: argparse.Namespace, settings: ImportSettings, workspace: Workspace) -> _TableImport:
    layout = leave_layout(leave_table(options.export, settings), settings)
    table = leave_of(layout, [clinician.name for clinician in workspace.clinicians])
    after, new = with_spells_from_a_table(workspace, table.leave)
    counts = {
        "added": len(new),
        "requested": sum(spell.is_requested for spell in new),
        "unchanged": len(set(table.leave)) - len(new),
        "left_out": len(table.bad_rows),
        "need_cover": newly_uncovered(workspace, after, new),
    }
    return _TableImport(after, counts, [*table.warnings, *table.notes])


def _availability(
    options: argparse.Namespace, settings: ImportSettings, workspace: Workspace
) -> _TableImport:
    after, notes = with_hours_from(options.export, options, workspace)
    was, now = set(workspace.draft.availability), set(after.draft.availability)
    counts = {"added": len(now - was), "removed": len(was - now), "unchanged": len(was & now)}
    return _TableImport(after, counts, notes)


def with_hours_from(
    path: Path, options: argparse.Namespace, workspace: Workspace
) -> tuple[Workspace, list[str]]:
    """Return the workspace with this table's availability, and what there is to say about reading it."""
    types, names = [kind.name for kind in workspace.visit_types], [each.name for each in workspace.clinicians]
    if not (workspace.diary.templates_and_sessions or workspace.draft.availability) and len(names) == 1:
        names = []  # a new file has only a stand-in
    with common.naming_the_option():
        table = read_availability(path, types, names, reading.availability_settings_from(options))
    after = with_availability(workspace, table.offered, table.clinicians, table.cycle_start)
    assisting = [each.name for each in after.clinicians if each.most_places == 0]
    return after, [
        *table.notes,
        *(f"{name} only assists, and has no patients of their own." for name in assisting),
    ]


KINDS: dict[str, Callable[[argparse.Namespace, ImportSettings, Workspace], _TableImport]] = {
    "roster": _roster,
    "leave": _leave,
    "availability": _availability,
}
