"""A table that shows a part of the workspace, and follows it."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtGui import QShowEvent

from core.workspace.workspace import Workspace
from desktop.widgets.document import Document
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column


class DocumentGrid(Grid):
    """Shows `rows_of` the workspace after every change.

    A paste is one undo step, and a cell that is being typed in is handed in before a save or an export.
    """

    def __init__(
        self,
        document: Document,
        name: str,
        rows_of: Callable[[Workspace], Sequence[Any]],
        columns: Sequence[Column] = (),
        most_rows: int = 8,
    ) -> None:
        super().__init__(name, columns, most_rows)
        self.document, self._rows_of = document, rows_of
        self.as_one_edit = document.as_one_edit
        document.flushing.connect(self.view.finish_editing)
        document.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        rows = self._rows_of(self.document.workspace)
        self.error.say()
        if self.isVisible():
            self.show_rows(rows)
        else:  # sized when it is next shown
            self.set_rows(rows)

    def showEvent(self, event: QShowEvent) -> None:
        self.view.fit()
