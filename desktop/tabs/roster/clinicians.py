"""How many sessions a week a draft may give each clinician."""

from dataclasses import replace
from functools import partial
from operator import attrgetter

from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.formats import WHOLE, Number
from desktop.widgets.grid_model import Column


class SessionsAWeekCard(Card):
    def __init__(self, document: Document) -> None:
        self._document = document
        least, most = "The fewest sessions a week that a draft gives them", "The most. Blank: no limit."
        columns = [
            Column("Name", attrgetter("name"), tip="Add clinicians under File > Set up my clinic"),
            Column("Least", attrgetter("least"), WHOLE, least, partial(self._set, "least")),
            Column("Most", attrgetter("most"), Number(0, optional=True), most, partial(self._set, "most")),
        ]
        self.grid = DocumentGrid(document, "Clinicians", attrgetter("clinicians"), columns)
        super().__init__("Each clinician's sessions a week", self.grid, folded=True)

    def _set(self, limit: str, position: int, value: int | None) -> None:
        clinicians = list(self._document.workspace.clinicians)
        clinicians[position] = replace(clinicians[position], **{limit: value})  # type: ignore[arg-type]
        self._document.set_value("Edit clinicians", "clinicians", tuple(clinicians))
