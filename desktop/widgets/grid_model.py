"""A table's columns, and the Qt model and editors that follow from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import (
    QAbstractItemModel,
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtWidgets import QComboBox, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from core.errors import InputError
from core.progress import Cancelled
from desktop.widgets import words
from desktop.widgets.formats import TEXT, Flag, Format, Number, OneOf
from desktop.widgets.theme import theme

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_ROOT = QModelIndex()


@dataclass(frozen=True)
class Column:
    """`get` reads a row's value. `set` takes a row number and a value. `hint` shows grey in a blank cell.

    The text of a column that `may_be_cut` gives way, where that spares the table a scroll bar.
    """

    title: str
    get: Callable[[Any], Any]
    format: Format = TEXT
    tip: str = ""
    set: Callable[[int, Any], None] | None = None
    hint: Callable[[Any], Any] | None = None
    may_be_cut: bool = False

    @property
    def is_figure(self) -> bool:
        return isinstance(self.format, Number)

    @property
    def alignment(self) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignRight if self.is_figure else Qt.AlignmentFlag.AlignLeft
        return side | Qt.AlignmentFlag.AlignVCenter


class GridModel(QAbstractTableModel):
    judged = Signal(str)  # after each edit: why it was refused, or nothing

    def __init__(self, columns: Sequence[Column]) -> None:
        super().__init__()
        self.columns = list(columns)
        self.rows: Sequence[Any] = ()
        self.is_entering = False  # a cell's new value is being stored
        self._refused: tuple[int, int] | None = None

    def show(self, rows: Sequence[Any], columns: Sequence[Column] | None = None) -> None:
        columns = self.columns if columns is None else list(columns)
        self._refused = None
        if len(rows) != len(self.rows) or len(columns) != len(self.columns):
            self.beginResetModel()
            self.rows, self.columns = rows, columns
            self.endResetModel()
        else:  # keeps the selection, the scroll position and an open editor
            self.rows, self.columns = rows, columns
            if rows and columns:
                self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(columns) - 1)
                self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(columns) - 1))

    def text(self, row: int, column: int) -> str:
        """What the cell shows, its hint included."""
        this = self.columns[column]
        text = this.format.show(this.get(self.rows[row]))
        return text or (this.format.show(this.hint(self.rows[row])) if this.hint else "")

    def _indent(self, column: int) -> str:
        """Keeps text apart from right-aligned figures in the column before."""
        after_figure = column > 0 and self.columns[column - 1].is_figure
        return "   " if after_figure and not self.columns[column].is_figure else ""

    def enter(self, row: int, column: int, text: str) -> bool:
        this = self.columns[column]
        self.is_entering = True
        try:
            if this.set:
                this.set(row, this.format.read(text))
        except Cancelled:  # the user, asked about the value, thought better of it
            return False
        except InputError as error:
            self._refused = row, column
            self.dataChanged.emit(self.index(row, column), self.index(row, column))
            self.judged.emit(f"Row {row + 1}, {' '.join(this.title.split())}: {error}")
            return False
        finally:
            self.is_entering = False
        self._refused = None
        self.judged.emit("")
        return True

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == Role.DisplayRole:
            return self._indent(section) + column.title.replace("\n", "\n" + self._indent(section))
        if role == Role.ToolTipRole:
            return words.tooltip(column.tip)
        return column.alignment if role == Role.TextAlignmentRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        if index.isValid() and (column := self.columns[index.column()]).set:
            flags |= (
                Qt.ItemFlag.ItemIsUserCheckable
                if isinstance(column.format, Flag)
                else Qt.ItemFlag.ItemIsEditable
            )
        return flags

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        # Qt asks for seven roles a cell on each paint, so the unused ones leave first.
        if role not in _USED_ROLES or not index.isValid():
            return None
        column, row = self.columns[index.column()], self.rows[index.row()]
        if isinstance(column.format, Flag):
            state = Qt.CheckState.Checked if column.get(row) else Qt.CheckState.Unchecked
            return state if role == _CHECK else None
        if role == _DISPLAY:
            return self._indent(index.column()) + self.text(index.row(), index.column())
        if role == _ALIGNMENT:
            return column.alignment
        if role == _FOREGROUND:
            if self._refused == (index.row(), index.column()):
                return theme.colour("error")
            return theme.colour("grey") if column.hint and column.get(row) in (None, "") else None
        if role == _EDIT:
            return column.format.show(column.get(row))
        if role == _TOOLTIP:
            return words.tooltip(
                column.tip if column.format.numeric else self.text(index.row(), index.column())
            )
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            value = "yes" if Qt.CheckState(value) == Qt.CheckState.Checked else "no"
        return self.enter(index.row(), index.column(), str(value))


_USED_ROLES = _DISPLAY, _EDIT, _TOOLTIP, _ALIGNMENT, _FOREGROUND, _CHECK = tuple(
    int(role)
    for role in (
        Role.DisplayRole,
        Role.EditRole,
        Role.ToolTipRole,
        Role.TextAlignmentRole,
        Role.ForegroundRole,
        Role.CheckStateRole,
    )
)


class CellEditors(QStyledItemDelegate):
    def __init__(self, model: GridModel) -> None:
        super().__init__(model)
        self._model = model

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        choice = self._model.columns[index.column()].format
        if not isinstance(choice, OneOf):
            return QLineEdit(parent)
        box = QComboBox(parent)
        box.addItems([label for _, label in choice.options()])
        box.view().setMinimumWidth(box.sizeHint().width())
        box.activated.connect(lambda: self.commitData.emit(box))
        return box

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if editor.property("was") is None:  # an answer that arrives meanwhile must not wipe the typing
            editor.setProperty("was", text := index.data(Role.EditRole))
            editor.setProperty("currentText" if isinstance(editor, QComboBox) else "text", text)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        text = editor.property("currentText" if isinstance(editor, QComboBox) else "text")
        if text != editor.property("was"):
            editor.setProperty("was", text)
            model.setData(index, text)
