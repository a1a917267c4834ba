"""The week's demand, and spreading it over the sessions."""

from dataclasses import replace
from functools import partial
from operator import attrgetter

from PySide6.QtCore import Signal

from core.steps.draft import first_date, spread_demand
from core.steps.size import with_typed_requests
from core.workspace.demand import demand_of, requests_of
from core.workspace.edits.demand import with_demand
from core.workspace.inputs import Demand
from core.workspace.showing import sessions_of_the_week, shown_week
from core.workspace.workspace import Workspace
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, button, row
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.form import Form
from desktop.widgets.formats import AMOUNT, RATE, WHOLE, Format, Number
from desktop.widgets.grid_model import Column


def _demand_rows(workspace: Workspace) -> list[Demand]:
    """Return each type's demand. Unless the draft is of exact places, that is the forecast's requests."""
    rows = [demand_of(workspace, kind.name) for kind in workspace.visit_types]
    if workspace.draft.is_exact:
        return rows
    return [replace(each, patients=min(requests_of(workspace, each.type), 20_000)) for each in rows]


class DemandCard(Card):
    spread_over = Signal(object)  # with a date of the week

    def __init__(self, document: Document) -> None:
        self._document = document
        self.grid = DocumentGrid(document, "Demand", _demand_rows, self._columns())
        self._is_exact = document.workspace.draft.is_exact
        document.changed.connect(self._follow_the_aim)
        form = Form(document)
        form.add(
            "Fill a session up to",
            "roster.most_load",
            RATE,
            "Expected work as a share of its time. Over 100% plans for overtime.",
            "%",
        )
        spread = button(
            "Spread the demand…", "Share it over the sessions that the draft's first week has", self._spread
        )
        from_list = button("Spread a list…", "Share out patients who have no date yet", self._choose_list)
        self.spreading = Card("Fill the present sessions instead", row(spread, from_list, None), folded=True)
        super().__init__("The week's demand", self.grid, form)

    def _in_the_first_week(self) -> Workspace:
        self._document.flushing.emit()
        self._document.open_date(first_date(self._document.workspace))
        return self._document.workspace

    def _spread(self) -> None:
        before = self._in_the_first_week()
        after = dialogs.wait_for(self, "Spreading the patients…", lambda: spread_demand(before))
        was, now = (sum(len(each.lines) for each in sessions_of_the_week(side)) for side in (before, after))
        week = words.dates(shown_week(before).first, shown_week(before).last)
        question = f"{week} would have {words.count(now, 'place')}, instead of {was}."
        if left := len(after.diary.unplaced) + len(after.diary.places_left_over):
            question += f" {words.count(left, 'patient')} would not fit."
        if not before.draft.is_exact:
            question += " One place for each request leaves none to spare for a busy week."
        if dialogs.confirm(self, question, "Spread it"):
            self._document.edit("Spread the demand", after)
            self.spread_over.emit(before.view.date)

    def _choose_list(self) -> None:
        from desktop.importing.patients import import_patients
        from desktop.importing.source import Source

        if path := dialogs.pick_file(self, "Open a list of patients", dialogs.TABLES):
            before = self._in_the_first_week()
            import_patients(self, self._document, Source.of(path), spread=True)
            if self._document.workspace is not before:
                self.spread_over.emit(self._document.workspace.view.date)

    def _follow_the_aim(self) -> None:
        workspace = self._document.workspace
        if self._is_exact != workspace.draft.is_exact:
            self._is_exact = workspace.draft.is_exact
            self.grid.show_rows(_demand_rows(workspace), self._columns())

    def _columns(self) -> list[Column]:
        def column(title: str, name: str, form: Format, tip: str) -> Column:
            return Column(title, attrgetter(name), form, tip, partial(self._set, name))

        if self._document.workspace.draft.is_exact:
            wanted = [column("Places", "patients", AMOUNT, "The exact places to draft each week")]
        else:
            wanted = [
                column("Requests", "patients", AMOUNT, "A week. History can fill this in from your records."),
                column(
                    "Target\n(days)",
                    "target",
                    Number(1, optional=True),
                    "The average days to an appointment. Blank: only that its list does not grow.",
                ),
            ]
        return [
            Column("Visit type", attrgetter("type")),
            *wanted,
            column(
                "Priority",
                "priority",
                WHOLE,
                "0 to 9. In a shortage, higher is served first and equals share.",
            ),
        ]

    def _set(self, name: str, line: int, value: float | None) -> None:
        kind = self.grid.model.rows[line].type
        workspace = self._document.workspace
        is_requests = name == "patients" and not workspace.draft.is_exact
        edited = (
            with_typed_requests(workspace, kind, value)
            if is_requests
            else with_demand(workspace, kind, **{name: value})
        )
        self._document.edit("Change the demand", edited)
