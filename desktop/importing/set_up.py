"""The clinic of an export as a workspace, with its bookings to come. Nothing is asked, and Qt is not used."""

from core.clock import today
from core.files.imports.day_list import list_of
from core.files.imports.layout import Layout, layout_of
from core.files.imports.waits import wait_log_of
from core.steps.learn import LearnedClinic, set_up_from
from core.steps.size import with_waits_from
from core.steps.sync import import_listing
from core.workspace.edits.blank_clinic import without_unused_defaults
from core.workspace.workspace import Workspace


def with_clinic(
    before: Workspace | None, clinic: LearnedClinic, layout: Layout
) -> tuple[Workspace, list[str]]:
    """Into the workspace `before`, or a blank one. Also returns the import's notes."""
    workspace, notes = set_up_from(before or Workspace(), clinic), []
    if (layout.dates.days >= today().toordinal()).any():
        layout = layout_of(layout.table, layout.settings, for_list=True)
        rows = list_of(layout, workspace.visit_types[0].name, layout.dates.days >= today().toordinal())
        imported = import_listing(workspace, rows, layout.settings)
        workspace, notes = imported.workspace, [*imported.notes, *imported.conflicts]
    workspace = (
        with_waits_from(workspace, wait_log_of(layout), is_a_set_up=True) if layout.has_waits else workspace
    )
    return workspace if before else without_unused_defaults(workspace), notes
