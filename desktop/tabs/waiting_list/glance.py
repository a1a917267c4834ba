"""All the visit types in one table. It has its own worker, so it shows even if one type has no answer."""

import math
from dataclasses import replace
from functools import partial

from core.steps.size import Glance, at_a_glance
from core.workspace.edits.requests import with_listed_type
from core.workspace.showing import roster_only
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.formats import CHANCE, DAYS, TENTHS
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.workers import Worker


class GlanceCard(Card):
    def __init__(self, document: Document) -> None:
        self._document, self._asked, self._is_showing = document, object(), False
        tip = "Counting leave, and the dates that patients ask for"
        columns = [
            Column("Visit type", lambda each: each.type),
            Column("Requests a week", lambda each: each.requests, TENTHS),
            Column("Places a week", lambda each: each.places, TENTHS),
            Column(
                "Full, after leave",
                lambda each: min(each.load, 1) if math.isfinite(each.load) else None,
                CHANCE,
            ),
            Column("Days to an appointment, all told", lambda each: each.days, DAYS, tip),
        ]
        self.grid = Grid("All visit types", columns, most_rows=7)
        self.grid.select_one_row()
        self.grid.view.selectionModel().selectionChanged.connect(self._choose)
        super().__init__("All visit types: select one to see its queue", self.grid)
        self.worker = Worker(self)
        self.worker.produced.connect(self._present)
        self.hide()

    def refresh(self) -> None:
        workspace = self._document.workspace
        asked = (
            replace(roster_only(workspace), roster=workspace.roster),
            workspace.waiting_list.follows_roster,
        )
        if asked != self._asked:
            self._asked = asked
            self.worker.start(
                partial(at_a_glance, workspace) if workspace.waiting_list.follows_roster else list
            )
        self._select()

    def _present(self, rows: list[Glance]) -> None:
        self.grid.show_rows(rows)
        self.setVisible(len(rows) > 1)
        self._select()

    def _select(self) -> None:
        workspace, self._is_showing = self._document.workspace, True
        names, kind = (
            [each.type for each in self.grid.model.rows],
            workspace.visit_type(workspace.waiting_list.type).name,
        )
        if kind in names:
            self.grid.select(names.index(kind))
        else:
            self.grid.view.clearSelection()
        self._is_showing = False

    def _choose(self) -> None:
        if not self._is_showing and (rows := self.grid.selected_rows()):
            workspace = with_listed_type(self._document.workspace, self.grid.model.rows[rows[0]].type)
            self._document.edit("Change “Visit type”", workspace, self)
