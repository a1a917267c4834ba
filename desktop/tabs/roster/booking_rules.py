"""How the clinic gives out times: in slots or freely, and who is asked to come early."""

from dataclasses import replace

from core.steps.shape import with_one_mode
from core.workspace.sessions import Mode
from desktop.widgets import dialogs
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import WHOLE, OneOf
from desktop.widgets.grid_model import Column
from desktop.widgets.mode_field import MODE_NAMES, MODE_TIP


def booking_rules_card(document: Document) -> Card:
    def common_mode() -> Mode | None:
        modes = document.workspace.diary.modes_to_come
        return next(iter(modes)) if len(modes) == 1 else None

    def modes() -> list[tuple[Mode | None, str]]:
        mixed = [] if common_mode() else [(None, "As each session has it")]
        return [*mixed, *MODE_NAMES.items()]

    def set_mode(mode: Mode | None, gesture: object) -> None:
        workspace = document.workspace
        if mode is not None:
            changed = dialogs.wait_for(
                form, "Planning the sessions…", lambda: with_one_mode(workspace, Mode(mode))
            )
            document.edit("Change how times are given", changed)

    form = Form(document)
    form.add("Times in all sessions", Derived(common_mode, set_mode), OneOf(modes), MODE_TIP)

    def set_early(row: int, minutes: float) -> None:
        kinds = list(document.workspace.visit_types)
        kinds[row] = replace(kinds[row], early=float(minutes or 0))
        document.set_value("Change who comes early", "visit_types", tuple(kinds))

    tip = "Minutes before their time with the clinician, such as for the nurse or a form"
    columns = (
        Column("Visit type", lambda kind: kind.name),
        Column("Come early (min)", lambda kind: kind.early, WHOLE, tip, set_early),
    )
    grid = DocumentGrid(document, "Come early", lambda workspace: workspace.visit_types, columns)
    return Card("How you book", form, grid, folded=True)
