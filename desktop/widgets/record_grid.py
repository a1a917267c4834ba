"""A table whose rows are records of the workspace."""

from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter
from typing import Any

from desktop.widgets.basics import button, row
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.formats import Format
from desktop.widgets.grid_model import Column


class RecordGrid(DocumentGrid):
    """Edits a tuple of the workspace's records, with Add and Remove buttons."""

    def __init__(
        self,
        document: Document,
        name: str,
        path: str,
        new_record: Callable[[], Any],
        store: Callable[[tuple[Any, ...]], None] | None = None,
        most_rows: int = 8,
    ) -> None:
        self._path, self._new_record = path, new_record
        super().__init__(document, name, lambda _: self.records, most_rows=most_rows)
        self._store = store or document.setter(f"Edit {name.lower()}", path)
        self.key = lambda record: record
        self.buttons = row(
            button("Add", "Add a row at the end", self._add_and_select),
            button("Remove", "Remove the selected rows, or the last one", self.remove_rows),
            None,
        )
        self.add(self.buttons)

    @property
    def records(self) -> tuple[Any, ...]:
        return self.document.value(self._path)

    def field(
        self, title: str, attribute: str, form: Format, tip: str, hint: Callable[[Any], Any] | None = None
    ) -> Column:
        def set_value(line: int, value: Any) -> None:
            self.put(line, replace(self.records[line], **{attribute: value}))

        return Column(title, attrgetter(attribute), form, tip, set_value, hint)

    def set_columns(self, *columns: Column) -> None:
        self.show_rows(self.records, columns)

    def put(self, line: int, record: Any) -> None:
        self._store((*self.records[:line], record, *self.records[line + 1 :]))

    def add_row(self) -> bool:
        return self.attempt(lambda: self._store((*self.records, self._new_record())))

    def remove_rows(self) -> None:
        doomed = self.rows_to_act_on([len(self.records) - 1])
        self.view.clearSelection()
        self.attempt(
            lambda: self._store(tuple(each for k, each in enumerate(self.records) if k not in doomed))
        )

    def _add_and_select(self) -> None:
        if self.add_row():
            self.select(len(self.records) - 1)
            self.view.setFocus()
