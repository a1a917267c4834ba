"""The week's demand, and spreading it over the sessions."""

from collections import Counter
from operator import attrgetter
from typing import NamedTuple

from core.steps.draft import spread_demand
from core.workspace.inputs import Demand
from core.workspace.workspace import Workspace
from desktop.importing.patients import import_patients
from desktop.importing.source import Source
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Stack, button, row
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.form import Form
from desktop.widgets.formats import RATE, WHOLE
from desktop.widgets.grid_model import Column


class _DemandRow(NamedTuple):
    type: str
    wanted: float
    places: int


def _demand_rows(workspace: Workspace) -> list[_DemandRow]:
    wanted = {demand.type: demand.patients for demand in workspace.roster.demand}
    places = Counter(line.type for session in workspace.sessions_of_the_week for line in session.lines)
    return [
        _DemandRow(kind.name, wanted.get(kind.name, 0), places[kind.name]) for kind in workspace.visit_types
    ]


class DemandCard(Card):
    def __init__(self, document: Document) -> None:
        self._document = document
        columns = [
            Column("Visit type", attrgetter("type")),
            Column(
                "Demand",
                attrgetter("wanted"),
                WHOLE,
                "Places needed each week. History can fill this in from your records.",
                self._set_demand,
            ),
            Column("Places", attrgetter("places"), WHOLE, "In the week on show, booked or free"),
        ]
        self.grid = DocumentGrid(document, "Demand", _demand_rows, columns)
        form = Form(document)
        form.add(
            "Fill a session up to",
            "roster.most_load",
            RATE,
            "Expected work as a share of its time. Over 100% plans for overtime.",
            "%",
        )
        self.spread_button = button(
            "Spread the demand",
            "Share it over this week's sessions. Named patients stay where they are.",
            self.spread,
        )
        from_list = button(
            "Spread a list…", "Share out a list of patients who have no date yet", self._choose_list
        )
        self.spreading = Stack(row(self.spread_button, from_list, None))
        super().__init__("The week's demand", self.grid, form, self.spreading)

    def spread(self) -> None:
        self._document.flushing.emit()
        before = self._document.workspace
        after = dialogs.wait_for(self, "Spreading the patients…", lambda: spread_demand(before))
        self._document.edit("Spread the demand", after)
        left = len(after.diary.unplaced)
        dialogs.mention(
            self, f"{words.count(left, 'patient')} did not fit." if left else "Everyone has a place."
        )

    def _choose_list(self) -> None:
        if path := dialogs.pick_file(self, "Open a list of patients", dialogs.TABLES):
            import_patients(self, self._document, Source.of(path), spread=True)

    def _set_demand(self, number: int, patients: int) -> None:
        rows = self.grid.model.rows
        demand = tuple(
            Demand(name, patients if k == number else count) for k, (name, count, _) in enumerate(rows)
        )
        self._document.set_value("Change the demand", "roster.demand", demand)
