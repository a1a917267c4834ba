"""Asking for a date, or a range of dates."""

import datetime
from collections.abc import Mapping
from functools import partial

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from core.clock import Dates
from desktop.widgets.basics import Message
from desktop.widgets.fields import DateField
from desktop.widgets.formats import DATE


def ask_for_dates(parent: QWidget, title: str, dates: Dates) -> Dates | None:
    ends = _asked(DatesDialog(parent, title, {"From": dates.first, "To": dates.last}))
    return Dates(*ends) if ends else None


def ask_for_a_date(parent: QWidget, title: str, label: str, date: datetime.date) -> datetime.date | None:
    ends = _asked(DatesDialog(parent, title, {label: date}))
    return ends[0] if ends else None


def _asked(dialog: "DatesDialog") -> list[datetime.date]:
    accepted = dialog.exec()
    dialog.deleteLater()
    return dialog.ends if accepted else []


class DatesDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, dates: Mapping[str, datetime.date]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.ends = list(dates.values())
        self._error = Message("error")
        self._fields = [DateField(DATE, partial(self._set, end), self._error) for end in range(len(dates))]
        layout = QFormLayout(self)
        for label, field, date in zip(dates, self._fields, self.ends, strict=True):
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
        earlier, later = self.ends[:end], self.ends[end + 1 :]
        self.ends = [*(min(first, date) for first in earlier), date, *(max(date, last) for last in later)]
        for field, value in zip(self._fields, self.ends, strict=True):
            field.display(value)

    def accept(self) -> None:
        for field in self._fields:
            field.flush()
        if not any(field.property("bad") for field in self._fields):
            super().accept()
