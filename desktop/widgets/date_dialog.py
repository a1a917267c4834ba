"""Asking for a date."""

import datetime

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from desktop.widgets.basics import Message
from desktop.widgets.fields import DateField
from desktop.widgets.formats import DATE


def ask_for_a_date(parent: QWidget, title: str, label: str, date: datetime.date) -> datetime.date | None:
    dialog = DateDialog(parent, title, label, date)
    is_accepted = dialog.exec()
    dialog.deleteLater()
    return dialog.date if is_accepted else None


class DateDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, label: str, date: datetime.date) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.date, error = date, Message("error")
        self._field = DateField(DATE, self._set, error)
        self._field.setAccessibleName(label)
        self._field.setMinimumWidth(28 * self.fontMetrics().horizontalAdvance("0"))
        self._field.display(date)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QFormLayout(self)
        layout.addRow(label, self._field)
        layout.addRow(error)
        layout.addRow(buttons)

    def _set(self, date: datetime.date, gesture: object) -> None:
        self.date = date
        self._field.display(date)

    def accept(self) -> None:
        self._field.flush()
        if not self._field.property("bad"):
            super().accept()
