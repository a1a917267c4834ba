"""Which part of the clinic How it runs is about, and the date of a change to judge."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout

from desktop.widgets.basics import Card, Message
from desktop.widgets.fields import ChoiceField, DateField
from desktop.widgets.formats import Date, OneOf


@dataclass(frozen=True)
class Focus:
    """The clinician and the visit type are the log's codes, or None for all."""

    clinician: int | None = None
    kind: int | None = None
    since: datetime.date | None = None


class FocusCard(Card):
    changed = Signal()

    def __init__(self) -> None:
        self.chosen = Focus()
        self._options: dict[str, list[tuple[int | None, str]]] = {
            "clinician": [(None, "All")],
            "kind": [(None, "All")],
        }
        error, form = Message("error"), QFormLayout()
        self._fields: dict[str, Any] = {
            "clinician": ChoiceField(
                OneOf(lambda: self._options["clinician"]), lambda code, _: self._set(clinician=code), error
            ),
            "kind": ChoiceField(
                OneOf(lambda: self._options["kind"]), lambda code, _: self._set(kind=code), error
            ),
            "since": DateField(
                Date(optional=True, days_back=364), lambda date, _: self._set(since=date), error
            ),
        }
        labels = (
            ("Clinician", "Only their sessions"),
            ("Visit type", "Only its bookings, and the sessions that have it"),
            ("A change was made on", "Compares before this date with from it on"),
        )
        for (label, tip), field in zip(labels, self._fields.values(), strict=True):
            field.setAccessibleName(label)
            field.setToolTip(tip)
            form.addRow(label, field)
        self._fields["since"].setPlaceholderText("no date")
        super().__init__("Look at", form, error)
        self._display()

    def offer(self, clinicians: Sequence[str], types: Sequence[str]) -> None:
        self._options = {
            "clinician": [(None, "All"), *enumerate(clinicians)],
            "kind": [(None, "All"), *enumerate(types)],
        }
        self._display()

    def clear(self) -> None:
        self.chosen = Focus()
        self.offer((), ())

    def _set(self, **changes: Any) -> None:
        self.chosen = replace(self.chosen, **changes)
        self.changed.emit()

    def _display(self) -> None:
        for name, field in self._fields.items():
            field.display(getattr(self.chosen, name))
