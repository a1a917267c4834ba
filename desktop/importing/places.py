"""A learned session's places: as a strip of colours in the week's table, and as a table to correct."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby
from operator import attrgetter, itemgetter
from typing import Any

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QWidget

from core.clinic import MOST_PATIENTS
from core.errors import InputError, check_count
from core.workspace.catalogue import Catalogue
from core.workspace.free_time import with_free_places
from core.workspace.lines import Place
from core.workspace.ordering import spread_evenly
from core.workspace.sessions import DatedSession, Mode
from desktop.importing.week_text import checked
from desktop.widgets.basics import Card, Message, button, row
from desktop.widgets.formats import CLOCK, WHOLE, OneOf
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column, Index
from desktop.widgets.legend import LegendItem
from desktop.widgets.theme import theme

_COLOURS = "accent", "wait", "good", "other", "late", "grey"


def legend_of(types: Sequence[str]) -> list[LegendItem]:
    """Past the sixth type the colours come round again, paler."""
    return [
        LegendItem(name, _COLOURS[k % len(_COLOURS)], "block", 1 / (1 + k // len(_COLOURS)))
        for k, name in enumerate(types)
    ]


class Strip(QStyledItemDelegate):
    """Paints the session of each row, from its start to its end. An open book's cell keeps its words."""

    def __init__(
        self,
        parent: QWidget,
        session_in: Callable[[int], DatedSession],
        slots: Callable[[], dict[str, float]],
    ) -> None:
        super().__init__(parent)
        self._session_in, self._slots = session_in, slots

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        session, slots = self._session_in(index.row()), self._slots()
        if session.mode is Mode.OPEN_BOOK:
            super().paint(painter, option, index)
            return
        box, entries = (
            QRectF(option.rect).adjusted(10, 4, -4, -4),
            dict(zip(slots, legend_of(list(slots)), strict=True)),
        )
        scale = box.width() / (session.end - session.start)
        for time, same in groupby(session.lines, attrgetter("time")):
            block, left = list(same), box.left() + scale * (time - session.start)
            for k, place in enumerate(block):
                width, height = min(scale * slots[place.type], box.right() - left), box.height() / len(block)
                entry = entries[place.type]
                painter.fillRect(
                    QRectF(left, box.top() + k * height, max(width - 1, 1), height - (len(block) > 1)),
                    theme.colour(entry.colour, entry.opacity),
                )


class PlacesCard(Card):
    """A row is a time and a visit type, or in an open book a number of places and their type."""

    def __init__(self, types: Callable[[], Sequence[str]], store: Callable[[DatedSession], None]) -> None:
        self._types, self._store = types, store
        self._session: DatedSession | None = None
        self.grid = Grid("Places", most_rows=11)
        buttons = row(
            button("Add", "Add a place like the selected one", lambda: self.grid.attempt(self._add)),
            button("Remove", "Remove the selected places", lambda: self.grid.attempt(self._remove)),
            None,
        )
        self.notice = Message("notice")
        super().__init__("", self.grid, self.notice, buttons)

    def display(self, catalogue: Catalogue, session: DatedSession, name: str) -> None:
        """Show the session's places under this name, and say so if some of them could not be booked."""
        self._session = session
        self.retitle(name)
        title, form = ("Places", WHOLE) if session.mode is Mode.OPEN_BOOK else ("Time", CLOCK)
        types = OneOf(lambda: [(kind, kind) for kind in self._types()])
        columns = [
            Column(
                title,
                itemgetter(0),
                form,
                "",
                lambda line, first: self._put(line, first, self._rows[line][1]),
            ),
            Column(
                "Visit type",
                itemgetter(1),
                types,
                "",
                lambda line, kind: self._put(line, self._rows[line][0], kind),
            ),
        ]
        self.grid.show_rows(self._rows, columns)
        fitting, wanted = len(with_free_places(catalogue, session).places), len(session.all_places)
        self.notice.say(
            f"The session's hours have room for only {fitting} of these {wanted} places."
            if fitting < wanted
            else ""
        )

    @property
    def _rows(self) -> list[tuple[Any, str]]:
        assert self._session
        if self._session.mode is Mode.OPEN_BOOK:
            return [(count, kind) for kind, count in self._session.full_mix.items()]
        return [(place.time, place.type) for place in self._session.lines]

    def _put(self, line: int, first: float, kind: str) -> None:
        self._use([*self._rows[:line], (first, kind), *self._rows[line + 1 :]])

    def _add(self) -> None:
        assert self._session
        rows = self._rows
        if self._session.mode is Mode.OPEN_BOOK:
            self._use([*rows, (1, min(self._types(), key=self._session.full_mix.__getitem__))])
        else:
            self._use([*rows, rows[(self.grid.selected_rows() or [-1])[-1]]])

    def _remove(self) -> None:
        doomed = self.grid.selected_rows() or [len(self._rows) - 1]
        self._use([each for k, each in enumerate(self._rows) if k not in doomed])

    def _use(self, rows: list[tuple[Any, str]]) -> None:
        assert self._session
        session, mix = self._session, Counter[str]()
        if session.mode is Mode.OPEN_BOOK:
            for count, kind in rows:
                check_count("The number of places", count, 0, MOST_PATIENTS)
                mix[kind] += int(count)
            session = replace(session, lines=(), set_aside=spread_evenly(+mix))
        else:
            session = session.with_template(
                Place(type=kind, time=time) for time, kind in sorted(rows, key=itemgetter(0))
            )
        if not session.all_places:
            raise InputError("A session needs a place. To leave it out, untick it.")
        unseen = tuple(kind for kind in session.does_not_see if not session.full_mix[kind])
        self._store(checked(replace(session, does_not_see=unseen)))
