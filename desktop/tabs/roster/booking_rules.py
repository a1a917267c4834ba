"""How the clinic gives out times: in slots or freely, and who is asked to come early."""

from dataclasses import replace

from core.workspace.open_book import has_template
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import WHOLE, Choice
from desktop.widgets.grid_model import Column


def booking_rules_card(document: Document) -> Card:
    def floats() -> bool:
        workspace = document.workspace
        if workspace.floats is not None:
            return workspace.floats
        pattern = workspace.diary.pattern
        return not (
            workspace.keeps_slots
            or (pattern and all(has_template(workspace, each.session) for each in pattern))
        )

    def set_floats(value: bool, gesture: object) -> None:
        document.edit("Change how times are given", replace(document.workspace, floats=value))

    form = Form(document)
    form.add(
        "Times",
        Derived(floats, set_floats),
        Choice([(False, "Keep to our slots"), (True, "May float")]),
        "Slots can be entered in a booking system as they are. Floating times are planned afresh for each "
        "caller, and suit a book that is kept here alone.",
    )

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
