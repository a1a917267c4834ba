"""The clinicians, and what each sees."""

from dataclasses import replace

from core.people import Clinician
from core.workspace.edits.blank_clinic import unused_name
from core.workspace.edits.clinicians import set_clinicians
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.formats import FLAG, TEXT, WHOLE, Number
from desktop.widgets.grid_model import Column
from desktop.widgets.record_grid import RecordGrid


def clinicians_card(document: Document) -> Card:
    def store(clinicians: tuple[Clinician, ...]) -> None:
        document.edit("Edit clinicians", set_clinicians(document.workspace, clinicians))

    def newcomer() -> Clinician:
        return Clinician(unused_name("Clinician", (each.name for each in document.workspace.clinicians)))

    def sees(kind: str) -> Column:
        def set_sees(line: int, yes: bool) -> None:
            others = tuple(each for each in grid.records[line].does_not_see if each != kind)
            grid.put(line, replace(grid.records[line], does_not_see=others if yes else (*others, kind)))

        return Column(
            kind,
            lambda each: kind not in each.does_not_see,
            FLAG,
            "Whether this clinician takes such visits",
            set_sees,
        )

    def list_types() -> None:
        grid.set_columns(
            grid.field("Name", "name", TEXT, "The clinician's name"),
            *(sees(each.name) for each in document.workspace.visit_types),
            grid.field("Least", "least", WHOLE, "The fewest sessions a week that a draft gives them"),
            grid.field(
                "Most", "most", Number(0, optional=True), "The most sessions a week. Blank: no limit."
            ),
        )

    grid = RecordGrid(document, "Clinicians", "clinicians", newcomer, store)
    document.changed.connect(list_types)
    list_types()
    return Card("Clinicians, and what each sees", grid)
