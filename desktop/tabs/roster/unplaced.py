"""The patients who need a new time."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtWidgets import QAbstractItemView

from core.errors import InputError
from core.workspace.edits.dated import without_people
from core.workspace.lines import Line, Unplaced
from desktop.widgets import words
from desktop.widgets.basics import Card, button, row
from desktop.widgets.document import Document
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column


class _Row(NamedTuple):
    """Places that nobody has taken yet are counted together."""

    unplaced: Unplaced
    number: int


class UnplacedCard(Card):
    def __init__(self, document: Document, find_a_time: Callable[[Line | None], None]) -> None:
        self._document, self._find_a_time = document, find_a_time
        columns = [
            Column("Patient", _who),
            Column("Visit type", lambda listed: listed.unplaced.line.type),
            Column("Had", _had),
            Column("Why", lambda listed: listed.unplaced.reason),
        ]
        self.grid = Grid("Need a new time", columns, most_rows=5)
        self.grid.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.grid.key = lambda listed: listed.unplaced.line.id or listed.unplaced
        self.buttons = row(
            button("Find a time", "For the selected patient, or the first", self._rebook),
            button("Remove", "Take the selected patients off the roster", self._remove),
            None,
        )
        super().__init__("", self.grid, self.buttons)
        self._listed: list[Unplaced] | None = None
        document.changed.connect(self._refresh)
        self._refresh()

    def _rebook(self) -> None:
        booking = self.grid.model.rows[min(self.grid.rows_to_act_on([0]))].unplaced.line
        self._find_a_time(booking if booking.is_booking else None)

    def _remove(self) -> None:
        chosen = [self.grid.model.rows[k].unplaced for k in self.grid.rows_to_act_on()]
        if not chosen:
            raise InputError("Select the patients to remove first.")
        self.grid.view.clearSelection()
        diary = without_people(self._document.workspace.diary, {each.line.id for each in chosen} - {""})
        diary = replace(
            diary,
            unplaced=tuple(each for each in diary.unplaced if each.line.is_booking or each not in chosen),
        )
        self._document.edit_bookings("Remove patients", replace(self._document.workspace, diary=diary))

    def _refresh(self) -> None:
        listed = self._document.workspace.diary.needing_a_time
        if listed is self._listed:
            return
        self._listed = listed
        self.retitle(f"Need a new time ({len(listed)})")
        places = Counter(each for each in listed if not each.line.is_booking)
        people = [_Row(each, 1) for each in listed if each.line.is_booking]
        self.grid.show_rows([*people, *(_Row(*each) for each in places.items())])
        if self.parentWidget() or not listed:  # showing it before it has a parent would make it a window
            self.setVisible(bool(listed))


def _who(listed: _Row) -> str:
    return listed.unplaced.line.shown_name or f"{listed.number} unnamed"


def _had(listed: _Row) -> str:
    date, time = listed.unplaced.date, listed.unplaced.line.time
    return f"{words.day_and_month(date) if date else ''} {'' if time is None else words.clock(time)}".strip()
