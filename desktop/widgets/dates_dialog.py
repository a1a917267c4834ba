"""Asking for a range of dates."""

import datetime
from functools import partial

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from core.clock import Dates
from desktop.widgets.basics import Message
from desktop.widgets.fields import DateField
from desktop.widgets.formats import DATE


def ask_for_dates(parent: QWidget, title: str, dates: Dates) -> Dates | None:
    dialog = DatesDialog(parent, title, dates)
    accepted = dialog.exec()
    dialog.deleteLater()
    return Dates(*dialog.ends) if accepted else None


class DatesDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, dates: Dates) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.ends = [dates.first, dates.last]
        self._error = Message("error")
        self._fields = [DateField(DATE, partial(self._set, end), self._error) for end in (0, 1)]
        layout = QFormLayout(self)
        for label, field, date in zip(("From", "To"), self._fields, self.ends, strict=True):
            field.setAccessibleName(label)
            field.setMinimumWidth(28 * self.fontMetrics().horizontalAdvance("0"))
            field.display(date)
            layout.addRow(label, field)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout.addRow(self._error)
        layout.addRow(buttons)

    def _set(self, end: int, date: datetime.date, gesture: object) -> None:
        """The other end gives way."""
        first, last = self.ends
        self.ends = [date, max(date, last)] if end == 0 else [min(first, date), date]
        for field, value in zip(self._fields, self.ends, strict=True):
            field.display(value)

    def accept(self) -> None:
        for field in self._fields:
            field.flush()
        if not any(field.property("bad") for field in self._fields):
            super().accept()
