"""Labelled inputs, each tied to a part of the workspace."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from core.workspace.workspace import Workspace
from desktop.widgets import words
from desktop.widgets.basics import Label, Message
from desktop.widgets.document import Document
from desktop.widgets.fields import ChoiceField, Commit, DateField, FlagField, LineField
from desktop.widgets.formats import TEXT, Date, Flag, Format, OneOf

Field = LineField | ChoiceField | FlagField


@dataclass(frozen=True)
class Derived:
    """For an input that is not simply one attribute of the workspace."""

    get: Callable[[], Any]
    commit: Commit


class Form(QWidget):
    def __init__(self, document: Document, when_finished: bool = False) -> None:
        """`when_finished` is for edits that may ask a question, and so must not come in mid-typing."""
        super().__init__()
        self._document, self._when_finished = document, when_finished
        self._rows: list[tuple[Field, Derived, Callable[[Workspace], object] | None, list[QWidget]]] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(6)
        self._grid.setVerticalSpacing(5)
        self._grid.setColumnStretch(0, 1)
        self._digit = self.fontMetrics().horizontalAdvance("0")
        self._grid.setColumnMinimumWidth(2, 7 * self._digit)
        document.changed.connect(self.refresh)
        document.replaced.connect(self._reset)

    def add(
        self,
        label: str,
        source: str | Derived,
        form: Format,
        tip: str,
        unit: str = "",
        *,
        blank: str = "",
        when: Callable[[Workspace], object] | None = None,
    ) -> Field:
        """`source` is usually a dotted path. `blank` says what an empty field means; `when` shows the row."""
        bound = self._at(label, source) if isinstance(source, str) else source
        error, line = Message("error"), self._grid.rowCount()
        field: Field
        parts: list[QWidget] = []
        if isinstance(form, Flag):
            field = FlagField(label, bound.commit)
            self._grid.addWidget(field, line, 0, 1, 3)
        elif isinstance(form, OneOf | Date) or form is TEXT:
            field = self._wide_field(form, bound.commit, error, blank)
            parts = [Label(label, wrap=False)]
            parts[0].setMinimumWidth(12 * self._digit)
            self._grid.addWidget(parts[0], line, 0, Qt.AlignmentFlag.AlignLeft)
            self._grid.addWidget(field, line, 0, 1, 3, Qt.AlignmentFlag.AlignRight)
            field.setFixedWidth(31 * self._digit)
        else:
            field = LineField(form, bound.commit, error, self._when_finished)
            field.setPlaceholderText(blank)
            field.setFixedWidth(12 * self._digit)
            self._document.flushing.connect(field.flush)
            parts = [Label(label), Label(unit, "muted", wrap=False)]
            self._grid.addWidget(parts[0], line, 0)
            self._grid.addWidget(field, line, 1)
            self._grid.addWidget(parts[1], line, 2)
        self._grid.addWidget(error, line + 1, 0, 1, 3)
        field.setAccessibleName(label)
        for part in (field, *parts):
            part.setToolTip(words.tooltip(tip))
        self._rows.append((field, bound, when, [field, *parts]))
        self._refresh_row(*self._rows[-1], force=True)
        return field

    def _wide_field(self, form: Format, commit: Commit, error: Message, blank: str) -> Field:
        if isinstance(form, OneOf):
            return ChoiceField(form, commit, error)
        if isinstance(form, Date):
            field: LineField = DateField(form, commit, error)
        else:
            field = LineField(form, commit, error, self._when_finished)
        field.setPlaceholderText(blank)
        self._document.flushing.connect(field.flush)
        return field

    def _at(self, label: str, path: str) -> Derived:
        document = self._document
        return Derived(
            lambda: document.value(path),
            lambda value, gesture: document.set_value(f"Change “{label}”", path, value, gesture),
        )

    def refresh(self) -> None:
        for each in self._rows:
            self._refresh_row(*each)

    def _reset(self) -> None:
        for each in self._rows:
            self._refresh_row(*each, force=True)

    def _refresh_row(
        self,
        field: Field,
        bound: Derived,
        when: Callable[[Workspace], object] | None,
        parts: list[QWidget],
        force: bool = False,
    ) -> None:
        shown = when is None or bool(when(self._document.workspace))
        field.display(bound.get(), force or not shown)
        for part in parts if when else ():
            part.setVisible(shown)
