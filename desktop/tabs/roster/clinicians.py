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


class ClinicianCard(Card):
    def __init__(self, document: Document) -> None:
        self._document, self._has_limits = document, False
        self.grid = RecordGrid(document, "Clinicians", "clinicians", self._newcomer, self._store)
        super().__init__("Clinicians, and what each sees", self.grid, folded=True)
        document.changed.connect(self._list_types)
        self._list_types()

    def show_limits(self, wanted: bool) -> None:
        """Only a draft keeps to them."""
        self._has_limits = wanted
        self._list_types()

    def _store(self, clinicians: tuple[Clinician, ...]) -> None:
        self._document.edit("Edit clinicians", set_clinicians(self._document.workspace, clinicians))

    def _newcomer(self) -> Clinician:
        return Clinician(
            unused_name("Clinician", (each.name for each in self._document.workspace.clinicians))
        )

    def _sees(self, kind: str) -> Column:
        def set_sees(line: int, yes: bool) -> None:
            clinician = self.grid.records[line]
            others = tuple(each for each in clinician.does_not_see if each != kind)
            self.grid.put(line, replace(clinician, does_not_see=others if yes else (*others, kind)))

        tip = "Whether this clinician takes such visits"
        return Column(
            kind.replace(" ", "\n", 1), lambda each: kind not in each.does_not_see, FLAG, tip, set_sees
        )

    def _list_types(self) -> None:
        grid = self.grid
        limits = (
            grid.field("Least", "least", WHOLE, "The fewest sessions a week that a draft gives them"),
            grid.field(
                "Most", "most", Number(0, optional=True), "The most sessions a week. Blank: no limit."
            ),
        )
        grid.set_columns(
            grid.field("Name", "name", TEXT, "The clinician's name"),
            *(self._sees(each.name) for each in self._document.workspace.visit_types),
            *(limits if self._has_limits else ()),
        )
