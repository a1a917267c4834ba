"""What `import` does with a waiting list."""

import argparse

from core.files.imports.settings import ImportSettings
from core.files.imports.waiting_columns import ROLES, waiting_layout, waiting_table
from core.files.imports.waiting_list import ReadList, waiting_list_in
from core.files.session_file import Opened, load_workspace
from core.steps.size import ImportedList, import_waiting_list, latest_referral
from core.workspace.edits.blank_clinic import without_unused_defaults
from core.workspace.edits.visit_types import with_types_of
from core.workspace.list_rows import Missing
from core.workspace.workspace import Workspace
from desktop.cli import common, saving

_MOST_NAMED = 20  # of the rows that are left out


def run(options: argparse.Namespace, settings: ImportSettings) -> None:
    """Import the list, and print the counts of what changed."""
    layout = waiting_layout(waiting_table(options.export, settings), settings)

    def work(opened: Opened | None) -> tuple[Workspace | None, tuple[str, ReadList, ImportedList]]:
        before, note = opened or Opened(Workspace(own_priorities=False))
        workspace = (
            with_types_of(before, load_workspace(options.types), not opened) if options.types else before
        )
        read = waiting_list_in(
            layout, [kind.name for kind in workspace.visit_types], latest_referral(workspace)
        )
        imported = import_waiting_list(
            workspace, read.table, options.missing == Missing.CANCEL, options.missing
        )
        after = imported.workspace if opened else without_unused_defaults(imported.workspace)
        is_to_save = not options.dry_run and (not opened or after != before)
        return after if is_to_save else None, (note, read, imported)

    note, read, imported = saving.redone_if_changed(options.file, work)
    notes = [
        note,
        layout.in_words_of(ROLES),
        *(row.as_left_out for row in read.left_out[:_MOST_NAMED]),
        *read.notes,
        *imported.notes,
        *imported.conflicts,
    ]
    if read.latest and not options.date:
        notes.append(
            f"Its latest referral or removal is on {read.latest}. If the list is that old, give --date."
        )
    if imported.absent_types and not options.missing:
        kinds = ", ".join(f"“{kind}”" for kind in imported.absent_types)
        notes.append(f"It has no rows for {kinds}, whose lists stay. To empty them, give --missing cancel.")
    common.print_notes(filter(None, notes))
    common.print_counts(
        {
            "added": len(imported.added),
            "gone": len(imported.gone),
            "unchanged": imported.unchanged,
            "booked": imported.booked,
            "removed": imported.removed,
            "left_out": len(read.left_out),
        },
        options.json,
    )
