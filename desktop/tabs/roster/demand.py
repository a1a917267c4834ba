"""The week's demand, and spreading it over the sessions."""

from collections import Counter
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from core.roster.availability import PLACES
from core.steps.draft import spread_demand
from core.workspace.edits.requests import with_demand
from core.workspace.inputs import Demand
from core.workspace.workspace import Workspace
from desktop.importing.patients import import_patients
from desktop.importing.source import Source
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Stack, button, row
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.form import Form
from desktop.widgets.formats import AMOUNT, RATE, WHOLE, Format, Number
from desktop.widgets.grid_model import Column


class _DemandRow(NamedTuple):
    demand: Demand
    places: int


def _demand_rows(workspace: Workspace) -> list[_DemandRow]:
    wanted = {demand.type: demand for demand in workspace.roster.demand}
    places = Counter(line.type for session in workspace.sessions_of_the_week for line in session.lines)
    names = (kind.name for kind in workspace.visit_types)
    return [_DemandRow(wanted.get(name, Demand(name, 0)), places[name]) for name in names]


class DemandCard(Card):
    def __init__(self, document: Document) -> None:
        self._document = document
        self.grid = DocumentGrid(document, "Demand", _demand_rows, self._columns())
        self._by = document.workspace.draft.by
        document.changed.connect(self._follow_the_aim)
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

    def _follow_the_aim(self) -> None:
        if self._by != (workspace := self._document.workspace).draft.by:
            self._by = workspace.draft.by
            self.grid.show_rows(_demand_rows(workspace), self._columns())

    def _columns(self) -> list[Column]:
        def column(title: str, name: str, form: Format, tip: str) -> Column:
            return Column(title, attrgetter(f"demand.{name}"), form, tip, partial(self._set, name))

        if self._document.workspace.draft.by == PLACES:
            wanted = [column("Demand", "patients", AMOUNT, "The exact places to draft each week")]
        else:
            wanted = [
                column("Requests", "patients", AMOUNT, "A week. History can fill this in from your records."),
                column(
                    "Target\n(days)",
                    "target",
                    Number(1, optional=True),
                    "The average days to an appointment. Blank: what the present roster gives.",
                ),
            ]
        return [
            Column("Visit type", attrgetter("demand.type")),
            *wanted,
            column(
                "Priority",
                "priority",
                WHOLE,
                "0 to 9. In a shortage, higher is served first and equals share.",
            ),
            Column("Places", attrgetter("places"), WHOLE, "In the week on show, booked or free"),
        ]

    def _set(self, name: str, line: int, value: float | None) -> None:
        kind = self.grid.model.rows[line].demand.type
        self._document.edit("Change the demand", with_demand(self._document.workspace, kind, **{name: value}))
