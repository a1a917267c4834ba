"""The week's demand, and spreading it over the sessions."""

from collections import Counter
from typing import NamedTuple

from core.steps.draft import spread_demand
from core.workspace.inputs import Demand
from desktop.importing.patients import import_patients
from desktop.importing.source import Source
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Stack, button, row
from desktop.widgets.document import Document
from desktop.widgets.form import Form
from desktop.widgets.formats import RATE, WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column


class _DemandLine(NamedTuple):
    type: str
    wanted: int
    booked: int


class DemandCard(Card):
    def __init__(self, document: Document) -> None:
        self._document = document
        columns = [
            Column("Visit type", lambda line: line.type),
            Column(
                "Demand",
                lambda line: line.wanted,
                WHOLE,
                "Places needed each week. History can fill this in from your records.",
                self._set_demand,
            ),
            Column("Places", lambda line: line.booked, WHOLE, "In the week on show, booked or free"),
        ]
        self.grid = Grid("Demand", columns, most_rows=8)
        document.flushing.connect(self.grid.view.finish_editing)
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
        document.changed.connect(self._refresh)
        self._refresh()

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

    def _set_demand(self, line: int, patients: int) -> None:
        lines = self.grid.model.rows
        demand = tuple(
            Demand(name, patients if k == line else count) for k, (name, count, _) in enumerate(lines)
        )
        self._document.set_value("Change the demand", "roster.demand", demand)

    def _refresh(self) -> None:
        workspace = self._document.workspace
        wanted = {each.type: each.patients for each in workspace.roster.demand}
        booked = Counter(each.type for session in workspace.sessions_of_the_week for each in session.lines)
        self.grid.show_rows(
            [
                _DemandLine(each.name, wanted.get(each.name, 0), booked[each.name])
                for each in workspace.visit_types
            ]
        )
