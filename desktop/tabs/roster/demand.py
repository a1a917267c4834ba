"""The week's demand, and spreading it over the sessions."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from core.files.imports.booked_week import is_booked_week, with_booked_week
from core.files.imports.day_list import read_day_list
from core.workspace.inputs import Demand
from core.workspace.spreading import spread_demand, spread_list
from core.workspace.workspace import Workspace
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, button, row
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
                "Patients who need a visit this week",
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
            "Spread a list…", "Share out a list of patients, or read an exported week back", self._choose_list
        )
        super().__init__("The week's demand", self.grid, form, row(self.spread_button, from_list, None))
        document.changed.connect(self._refresh)
        self._refresh()

    def spread(self) -> None:
        self._document.flushing.emit()
        self._apply("Spread the demand", spread_demand)

    def open_list(self, path: Path) -> None:
        def place(workspace: Workspace) -> Workspace:
            listed = read_day_list(path, workspace.visit_types[0].name)
            return (
                with_booked_week(workspace, listed)
                if is_booked_week(listed)
                else spread_list(workspace, listed.bookings)
            )

        self._apply("Spread a list", place)

    def _choose_list(self) -> None:
        if path := dialogs.pick_file(self, "Open a list of patients", dialogs.TABLES):
            self.open_list(path)

    def _apply(self, label: str, change: Callable[[Workspace], Workspace]) -> None:
        before = self._document.workspace
        after = dialogs.wait_for(self, "Spreading the patients…", lambda: change(before))
        self._document.edit(label, after)
        left = len(after.diary.unplaced)
        dialogs.mention(
            self, f"{words.count(left, 'patient')} did not fit." if left else "Everyone has a place."
        )

    def _set_demand(self, line: int, patients: int) -> None:
        lines = self.grid.model.rows
        demand = tuple(
            Demand(name, patients if k == line else count) for k, (name, count, _) in enumerate(lines)
        )
        self._document.set_value("Change the demand", "roster.demand", demand)

    def _refresh(self) -> None:
        workspace = self._document.workspace
        wanted = {each.type: each.patients for each in workspace.roster.demand}
        booked = Counter(each.type for session in workspace.sessions_of_the_week for each in session.bookings)
        self.grid.show_rows(
            [
                _DemandLine(each.name, wanted.get(each.name, 0), booked[each.name])
                for each in workspace.visit_types
            ]
        )
