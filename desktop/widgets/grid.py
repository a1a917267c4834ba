"""A table that behaves like a small spreadsheet: typing, copy, paste and Delete."""

import csv
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from PySide6.QtCore import QItemSelectionModel, Qt, QTimer
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QTableView,
)

from core.errors import InputError
from core.files.exports.csv_file import Cell, delimited
from core.files.tables.text import clean
from desktop.widgets import words
from desktop.widgets.basics import Message, Stack
from desktop.widgets.formats import TEXT
from desktop.widgets.grid_model import CellEditors, Column, GridModel


class _SelectionHasGone(InputError):
    def __init__(self) -> None:
        super().__init__("What you had selected has changed or gone. Select again.")


class Grid(Stack):
    """As tall as its rows, up to `most_rows`. Refusals are shown below it.

    If its rows are acted on, give it a `key` that says what each row is. The selection then stays with that,
    and never passes to whatever comes to stand in its row.
    """

    def __init__(self, name: str, columns: Sequence[Column] = (), most_rows: int = 24) -> None:
        self.model = GridModel(columns)
        self.view = _View(self)
        self.error = Message("error")
        super().__init__(self.view, self.error)
        self.most_rows = most_rows
        self.key: Callable[[Any], object] | None = None
        self.selection_has_gone = False
        self.as_one_edit: Callable[[], AbstractContextManager[None]] = nullcontext
        self.view.setAccessibleName(name)
        self.model.judged.connect(self.error.say)
        self.view.selectionModel().selectionChanged.connect(self._selected_anew)

    def show_rows(self, rows: Sequence[Any], columns: Sequence[Column] | None = None) -> None:
        self.set_rows(rows, columns)
        self.view.fit()

    def set_rows(self, rows: Sequence[Any], columns: Sequence[Column] | None = None) -> None:
        """As `show_rows`, but leaves the sizes for later."""
        selected, old = self.selected_rows(), self.model.rows
        if self.view.indexWidget(self.view.currentIndex()):  # a cell can be open without being selected
            selected = sorted({*selected, self.view.currentIndex().row()})
        if not (self.key and selected):
            self.model.show(rows, columns)
            return
        keys, moved = list(map(self.key, rows)), {}
        for number in selected:
            key = self.key(old[number])
            if keys[number : number + 1] == [key] or (self.model.is_entering and key not in keys):
                moved[number] = number
            elif key in keys:
                moved[number] = keys.index(key)
        is_as_it_was = len(rows) == len(old) and all(moved.get(number) == number for number in selected)
        cells = [(index.row(), index.column()) for index in self.view.selectedIndexes()]
        current = self.view.currentIndex()
        typed = None if is_as_it_was or self.model.is_entering else self.view.stop_editing()
        self.model.show(rows, columns)
        if not is_as_it_was:
            self.view.reselect(cells, (current.row(), current.column()), moved, typed)
            self.selection_has_gone = not moved
            if typed and current.row() not in moved:
                self.error.say(f"That row has changed, so “{typed}” was not entered.")

    def _selected_anew(self) -> None:
        self.selection_has_gone = False
        if isinstance(self.error.refusal, _SelectionHasGone):
            self.error.say()

    def rows_to_act_on(self, default: Sequence[int] = ()) -> list[int]:
        """The selected rows, or else `default`. Refuses, once, if what was selected has gone."""
        if self.selection_has_gone:
            self.selection_has_gone = False
            raise _SelectionHasGone
        return self.selected_rows() or list(default)

    def cells(self) -> list[list[Cell]]:
        """The whole table with its header, for export."""
        columns = self.model.columns
        header: list[Cell] = [" ".join(column.title.split()) for column in columns]
        return [header, *([each.format.cell(each.get(line)) for each in columns] for line in self.model.rows)]

    def cells_with_margins(self) -> list[list[Cell]]:
        """Each column of simulated figures is followed by one of their margins."""
        table = self.cells()
        for k, column in reversed(list(enumerate(self.model.columns))):
            margins = [getattr(column.get(line), "margin", None) for line in self.model.rows]
            if any(each is not None for each in margins):
                for cells, cell in zip(
                    table, [f"± {table[0][k]}", *map(column.format.cell, margins)], strict=True
                ):
                    cells.insert(k + 1, cell)
        return table

    def select_one_row(self) -> None:
        """Makes a click or an arrow key select a whole row, and only one."""
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)

    def selected_rows(self) -> list[int]:
        return sorted({index.row() for index in self.view.selectedIndexes()})

    def select(self, line: int, column: int = 0) -> None:
        self.view.setCurrentIndex(self.model.index(line, column))

    def copy(self) -> None:
        """The selection; the header comes too if all is selected."""
        chosen, table = self.view.selectedIndexes(), self.cells()
        lines, columns = self.selected_rows(), sorted({index.column() for index in chosen})
        if len(chosen) not in (0, self.model.rowCount() * self.model.columnCount()):
            table = [[table[line + 1][column] for column in columns] for line in lines]
        QGuiApplication.clipboard().setText(delimited(table, "\t", words.decimal_mark()))

    def paste(self) -> None:
        """Fill cells from the current one on, stopping at the first that is refused."""
        corner = self.view.currentIndex()
        lines = csv.reader(QGuiApplication.clipboard().text()[:100_000].splitlines(), delimiter="\t")
        with self.as_one_edit():
            for line, cells in enumerate(lines, max(corner.row(), 0)):
                if line >= self.model.rowCount() and not self.add_row():
                    self.error.say("The table has no more rows, so the rest was not pasted.")
                    return
                for column, text in zip(
                    range(max(corner.column(), 0), self.model.columnCount()), cells, strict=False
                ):
                    if not self.model.enter(line, column, clean(text)):
                        return

    def add_row(self) -> bool:
        return False

    def attempt(self, edit: Callable[[], object]) -> bool:
        try:
            edit()
        except InputError as error:
            self.error.refuse(error)
            return False
        return True

    def clear_cells(self) -> None:
        with self.as_one_edit():
            for index in self.view.selectedIndexes():
                self.model.enter(index.row(), index.column(), "")


class _View(QTableView):
    def __init__(self, grid: Grid) -> None:
        super().__init__()
        self._grid, self._model = grid, grid.model
        self.setModel(grid.model)
        self.setItemDelegate(CellEditors(grid.model))
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)  # Tab leaves the table; the arrow keys move within it
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setEditTriggers(self.editTriggers() | QAbstractItemView.EditTrigger.SelectedClicked)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMinimumSectionSize(10)
        self._wanted: list[int] = []
        self._measuring = QTimer(self, singleShot=True, interval=150)
        self._measuring.timeout.connect(self._measure)

    def finish_editing(self) -> None:
        if editor := self.indexWidget(self.currentIndex()):
            self.commitData(editor)

    def stop_editing(self) -> str | None:
        """Closes any open cell without storing it, and returns what was typed."""
        if not (editor := self.indexWidget(self.currentIndex())):
            return None
        typed = editor.property("currentText" if isinstance(editor, QComboBox) else "text")
        editor.setProperty("was", typed)
        self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)
        return typed

    def reselect(
        self,
        cells: Sequence[tuple[int, int]],
        current: tuple[int, int],
        moved: Mapping[int, int],
        typed: str | None,
    ) -> None:
        """Selects these cells in the rows that they have `moved` to, and goes on with any typing."""
        selection, flag = self.selectionModel(), QItemSelectionModel.SelectionFlag
        selection.clear()
        for row, column in cells:
            if row in moved:
                selection.select(self._model.index(moved[row], column), flag.Select)
        if current[0] in moved:
            selection.setCurrentIndex(
                index := self._model.index(moved[current[0]], current[1]), flag.NoUpdate
            )
            if typed is not None:
                self.edit(index)
                if isinstance(editor := self.indexWidget(index), QLineEdit):
                    editor.setText(typed)

    def fit(self) -> None:
        """The height follows at once. The widths can wait until the rest of the answer is drawn."""
        if len(self._wanted) != len(self._model.columns):
            self._measure()
            return
        self._share_width()
        if not self._measuring.isActive():
            self._measuring.start()

    def _measure(self) -> None:
        """Size columns from a sample of their text, which is far quicker than Qt's own measuring."""
        model, advance = self._model, self.fontMetrics().horizontalAdvance
        sample = range(0, len(model.rows), len(model.rows) // 12 + 1)
        self._wanted = []
        for k, column in enumerate(model.columns):
            lines = (
                range(min(len(model.rows), 300)) if column.format is TEXT else sample
            )  # names must not be cut
            texts = [*{model.text(line, k) for line in lines}, *column.title.split("\n")]
            self._wanted.append(
                min(max(map(advance, texts)), 60 * advance("0")) + (12 if column.is_figure else 20)
            )
        self._share_width()

    def _share_width(self) -> None:
        model, grid = self._model, self._grid
        scrolls = len(model.rows) > grid.most_rows
        room = self.width() - 2 * self.frameWidth() - scrolls * self.verticalScrollBar().sizeHint().width()
        widths = self._squeezed_into(room)
        spare = max(room - sum(widths), 0) // max(len(widths), 1)
        for k, width in enumerate(widths):
            self.setColumnWidth(k, width + spare)
        self.horizontalHeader().setStretchLastSection(room >= sum(widths))
        lines = min(max(len(model.rows), 1), grid.most_rows)
        bar = self.horizontalScrollBar().sizeHint().height() * (room < sum(widths))
        chrome = self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth() + bar
        self.setFixedHeight(chrome + lines * self.verticalHeader().defaultSectionSize())

    def _squeezed_into(self, room: int) -> list[int]:
        """The widths with the widest of those that may be cut narrowed, if that makes them fit."""
        widths, least = list(self._wanted), 9 * self.fontMetrics().horizontalAdvance("0")
        soft = [k for k, column in enumerate(self._model.columns[: len(widths)]) if column.may_be_cut]
        if sum(widths) - room > sum(max(widths[k] - least, 0) for k in soft):
            return widths
        for _ in range(sum(widths) - room):
            widths[max(soft, key=widths.__getitem__)] -= 1
        return widths

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._grid.selection_has_gone and event.text().isalnum():
            self._grid.error.refuse(_SelectionHasGone())
        elif event.matches(QKeySequence.StandardKey.Copy):
            self._grid.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self._grid.paste()
        elif event.matches(QKeySequence.StandardKey.Delete):
            self._grid.clear_cells()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.state() != self.State.EditingState:
            if self.currentIndex().flags() & Qt.ItemFlag.ItemIsEditable:
                self.edit(self.currentIndex())
            else:
                super().keyPressEvent(event)
        else:
            super().keyPressEvent(event)
