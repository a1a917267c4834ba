"""Who is on the phone, and what suits them. It is no part of the document."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit

from core.clock import DAY_NAMES
from core.roster.absence import DayPart
from core.steps.fill import Wish, days_between
from core.steps.shape import Entry
from core.workspace.demand import weekly_demand
from core.workspace.lines import Booking, Overrides
from core.workspace.workspace import Workspace
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, button, row
from desktop.widgets.document import Document
from desktop.widgets.fields import LineField, asks_for_undo_keys
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import WHOLE, Date, OneOf
from desktop.widgets.shared_inputs import clinician_choice, type_choice

_PARTS = {
    DayPart.WHOLE_DAY: (0.0, math.inf),
    DayPart.MORNING: (0.0, 719.0),
    DayPart.AFTERNOON: (720.0, math.inf),
}
_NO_WISHES = {
    "clinician": "",
    "first": None,
    "last": None,
    "part": DayPart.WHOLE_DAY,
    "visits": 1,
    "every": 7,
}


class _NameField(QLineEdit):
    stepped = Signal(int)

    def event(self, event: QEvent) -> bool:
        """While it is empty, Ctrl+Z undoes the last booking and not the typing."""
        if asks_for_undo_keys(event) and not self.text():
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if direction := {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}.get(Qt.Key(event.key())):
            self.stepped.emit(direction)
        else:
            super().keyPressEvent(event)


class CallerCard(Card):
    changed = Signal()
    entered = Signal()
    started = Signal()  # on another call
    due_back = Signal()
    referred = Signal()

    def __init__(self, document: Document) -> None:
        self._document = document
        self.moving: Booking | None = None
        self._from_the_list: Booking | None = None  # whose name or ID the typing might not give back
        self._moved_too: tuple[Booking, ...] = ()
        self._wants: dict[str, Any] = {"type": "", **_NO_WISHES}
        self.name = _NameField(placeholderText="Name, ID, or both")
        self.name.setAccessibleName("Name or ID")
        self.name.setToolTip(
            words.tooltip("A word with a digit is the ID. Up and Down choose a time, and Enter books it.")
        )
        self.name.textEdited.connect(self._retyped)
        self._form = form = Form(document)
        form.add(
            "Visit type",
            Derived(lambda: self._type_in(document.workspace), self._want("type").commit),
            type_choice(document),
            "What the visit is for",
        )
        form.add(
            "Clinician",
            self._want("clinician"),
            clinician_choice(document, "Anyone"),
            "Whom they want to see",
        )
        parts = OneOf(
            [(DayPart.WHOLE_DAY, "Any time"), (DayPart.MORNING, "Morning"), (DayPart.AFTERNOON, "Afternoon")]
        )
        form.add("Time of day", self._want("part"), parts, "Mornings end at 12:00")
        form.add("From", self._want("first"), Date(optional=True), "The first date that suits", blank="today")
        form.add("To", self._want("last"), Date(optional=True), "The last date that suits", blank="any date")
        self._days = [QCheckBox(name[:2]) for name in DAY_NAMES]
        self._series = series = Form(document)
        series.add("Visits", self._want("visits"), WHOLE, "More than 1 books a series with one clinician")
        series.add(
            "One every",
            self._want("every"),
            WHOLE,
            "7 for a visit a week",
            "days",
            when=lambda _: self._wants["visits"] > 1,
        )
        self.sooner = QCheckBox("Sooner, if something comes up")
        self.sooner.setToolTip(words.tooltip("Books them now, and names them when an earlier time is freed"))
        due_back = button(
            "Not now: due back",
            "Lists them, without a time, as due back by the To date",
            lambda: self.due_back.emit(),
        )
        referred = button(
            "Not now: waiting list",
            "Lists them, without a time, as referred today",
            lambda: self.referred.emit(),
        )
        self.urgent = QCheckBox("Urgent")
        self.urgent.setToolTip("Puts them at the top, if they are listed without a time")
        not_now = row(referred, due_back, self.urgent, None)
        super().__init__("The caller", self.name, form, row(*self._days), series, self.sooner, not_now)
        for box, name in zip(self._days, DAY_NAMES, strict=True):
            box.setChecked(True)
            box.setToolTip(f"Whether {name} suits")
            box.clicked.connect(self.changed)
        document.replaced.connect(self.clear)
        document.taken_in.connect(self._check_who_is_moving)

    def _want(self, key: str) -> Derived:
        def commit(value: Any, gesture: object) -> None:
            if key in ("visits", "every"):
                replace(self.wish(self._document.workspace), **{key: value})  # which checks it
            self._wants[key] = value
            self._refresh()
            self.changed.emit()

        return Derived(lambda: self._wants[key], commit)

    def _type_in(self, workspace: Workspace) -> str:
        """Until one is chosen, the one that is asked for most."""
        demand = weekly_demand(workspace)
        commonest = max(demand, key=demand.__getitem__, default="")
        is_chosen = any(kind.name == self._wants["type"] for kind in workspace.visit_types)
        return workspace.visit_type(commonest if commonest and not is_chosen else self._wants["type"]).name

    def wish(self, workspace: Workspace) -> Wish:
        """A word with a digit in it is the patient's ID."""
        wants, parts = self._wants, self.name.text().split()
        ids = [each for each in parts if re.search(r"\d", each)]
        booking = (
            self.moving
            or self._from_the_list
            or Booking(
                name=" ".join(each for each in parts if each not in ids),
                patient_id=" ".join(ids),
                overrides=Overrides(minutes=1),
            )
        )
        kind = self._type_in(workspace)
        if kind != booking.type and (booking.type or not self.moving):
            booking = booking.as_type(kind)
        weekdays = frozenset(day for day, box in enumerate(self._days) if box.isChecked())
        clinician = (
            wants["clinician"]
            if any(each.name == wants["clinician"] for each in workspace.clinicians)
            else ""
        )
        wish = Wish(booking, wants["first"], wants["last"], weekdays, *_PARTS[wants["part"]], clinician)
        moved_too = tuple(line.as_type(booking.type) for line in self._moved_too)
        return replace(wish, visits=wants["visits"], every=wants["every"], moved_too=moved_too)

    def _refresh(self) -> None:
        self._form.refresh()
        self._series.refresh()

    def move_patient(self, booking: Booking, series: Sequence[Entry] = ()) -> None:
        """A `series` starts with this booking, and moves as one."""
        self.clear()
        self.moving, self._wants["type"] = booking, booking.type
        if series:
            self._moved_too = tuple(entry.booking for entry in series[1:])
            self._wants |= {"visits": len(series), "every": days_between(series), "first": series[0].date}
        self.sooner.setChecked(any(each.id == booking.id for each in self._document.workspace.requests))
        self.name.setText(f"{booking.name} {booking.patient_id}".strip())
        self._refresh()
        self.name.setFocus()
        self.changed.emit()

    def take(self, wish: Wish) -> None:
        """Make someone on the waiting list the caller, with what suits them."""
        self.clear()
        self._from_the_list = patient = wish.booking.as_another_visit()
        part = next(
            (part for part, hours in _PARTS.items() if hours == (wish.not_before, wish.not_after)),
            DayPart.WHOLE_DAY,
        )
        self._wants |= {"type": patient.type, "clinician": wish.clinician, "first": wish.first, "part": part}
        for day, box in enumerate(self._days):
            box.setChecked(day in wish.weekdays)
        self.name.setText(f"{patient.name} {patient.patient_id}".strip())
        self._refresh()
        self.name.setFocus()
        self.changed.emit()

    def clear(self) -> None:
        """For the next caller. The visit type stays."""
        self.moving, self._from_the_list, self._moved_too = None, None, ()
        self.name.clear()
        self._wants |= _NO_WISHES
        self.sooner.setChecked(False)
        self.urgent.setChecked(False)
        for box in self._days:
            box.setChecked(True)
        self._refresh()
        self.started.emit()
        self.changed.emit()

    def _retyped(self) -> None:
        self.moving, self._from_the_list, self._moved_too = None, None, ()
        self.changed.emit()

    def _check_who_is_moving(self, before: Workspace) -> None:
        if not (moving := self.moving):
            return
        lines = []
        for line in (moving, *self._moved_too):
            was, now = (workspace.diary.find(line.id) for workspace in (before, self._document.workspace))
            if not (now and was) or (now.date, now.clinician, now.booking.time) != (
                was.date,
                was.clinician,
                was.booking.time,
            ):
                self.clear()
                dialogs.tell(
                    self, f"Another desk has just moved or cancelled {moving.shown_name}. Look them up again."
                )
                return
            lines.append(now.booking)
        self.moving, self._moved_too = lines[0], tuple(lines[1:])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter comes here from any of the fields. In a date or a number it only ends the typing.

        Escape starts afresh.
        """
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if isinstance(self.focusWidget(), LineField):
                self.name.setFocus()
            else:
                self.entered.emit()
        elif event.key() == Qt.Key.Key_Escape:
            self.clear()
            self.name.setFocus()
        else:
            super().keyPressEvent(event)
