"""The patients who need a new time."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import starmap
from typing import NamedTuple

from PySide6.QtWidgets import QAbstractItemView

from core.errors import InputError
from core.workspace.edits.dated import without_people
from core.workspace.lines import Booking, Place
from core.workspace.unplaced import Unplaced
from desktop.widgets import words
from desktop.widgets.basics import Card, button, row
from desktop.widgets.document import Document
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column


class _LeftOver(NamedTuple):
    """So many places alike that a spread of the demand could not fit."""

    place: Place
    number: int


_Row = Unplaced | _LeftOver


class UnplacedCard(Card):
    def __init__(self, document: Document, find_a_time: Callable[[Booking | None], None]) -> None:
        self._document, self._find_a_time = document, find_a_time
        columns = [
            Column("Patient", _who),
            Column(
                "Visit type",
                lambda listed: (listed.booking if isinstance(listed, Unplaced) else listed.place).type,
            ),
            Column("Had", _had),
            Column(
                "Why",
                lambda listed: words.why_unplaced(listed) if isinstance(listed, Unplaced) else "Did not fit",
            ),
        ]
        self.grid = Grid("Need a new time", columns, most_rows=5)
        self.grid.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.grid.key = lambda listed: listed.booking.id if isinstance(listed, Unplaced) else listed.place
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
        listed = self.grid.model.rows[min(self.grid.rows_to_act_on([0]))]
        self._find_a_time(listed.booking if isinstance(listed, Unplaced) else None)

    def _remove(self) -> None:
        chosen = [self.grid.model.rows[k] for k in self.grid.rows_to_act_on()]
        if not chosen:
            raise InputError("Select the patients to remove first.")
        self.grid.view.clearSelection()
        ids = {each.booking.id for each in chosen if isinstance(each, Unplaced)}
        places = {each.place for each in chosen if isinstance(each, _LeftOver)}
        diary = without_people(self._document.workspace.diary, ids)
        diary = replace(
            diary, places_left_over=tuple(each for each in diary.places_left_over if each not in places)
        )
        self._document.edit_bookings("Remove patients", replace(self._document.workspace, diary=diary))

    def _refresh(self) -> None:
        diary = self._document.workspace.diary
        if diary.needing_a_time is self._listed:
            return
        self._listed = diary.needing_a_time
        listed = [*diary.needing_a_time, *starmap(_LeftOver, Counter(diary.places_left_over).items())]
        self.retitle(f"Need a new time ({len(diary.needing_a_time) + len(diary.places_left_over)})")
        self.grid.show_rows(listed)
        if self.parentWidget() or not listed:  # showing it before it has a parent would make it a window
            self.setVisible(bool(listed))


def _who(listed: _Row) -> str:
    return listed.booking.shown_name if isinstance(listed, Unplaced) else f"{listed.number} unnamed"


def _had(listed: _Row) -> str:
    if not isinstance(listed, Unplaced):
        return ""
    date, time = listed.date, listed.booking.time
    return f"{words.day_and_month(date) if date else ''} {'' if time is None else words.clock(time)}".strip()
