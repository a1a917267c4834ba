"""Adding, changing and approving one spell of leave, with what it would do to the roster in view."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QFormLayout, QVBoxLayout, QWidget

from core.clock import today
from core.errors import InputError
from core.roster.absence import DayPart, Leave
from core.steps.roster import LeaveEffect, effect_of, with_leave, with_spell
from core.workspace.teams import list_worked_from
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Label, Message, button, row
from desktop.widgets.document import Document
from desktop.widgets.fields import ChoiceField, DateField, LineField
from desktop.widgets.formats import DATE, DAYTIME, TEXT, OneOf
from desktop.widgets.shared_inputs import clinician_choice
from desktop.widgets.workers import Worker

_PARTS = OneOf(
    [
        (DayPart.WHOLE_DAY, "All day"),
        (DayPart.MORNING, "Morning"),
        (DayPart.AFTERNOON, "Afternoon"),
        (DayPart.SOME_HOURS, "Some hours"),
    ]
)
_FIRST_HOURS = {"start": 9 * 60.0, "end": 10 * 60.0}  # until the user types their own
_MOST_LISTED = 6


def edit_leave(parent: QWidget, document: Document, spell: Leave, is_new: bool = True) -> None:
    """Show the dialog for a spell, and make the edit that the user settles on."""
    document.flushing.emit()
    old = None if is_new else spell
    dialog = LeaveDialog(parent, document, spell, old)
    is_accepted = dialog.exec()
    dialog.worker.cancel()
    dialog.deleteLater()
    if not is_accepted:
        return
    new = dialog.outcome
    document.edit_roster(_name_of_the_edit(old, new), with_spell(document.workspace, new, old))
    if old and new is None:
        _mention_covers(parent, document, [old])


def _name_of_the_edit(old: Leave | None, new: Leave | None) -> str:
    if new is None:
        return "Remove leave"
    if old is None:
        return "Add leave"
    return "Approve leave" if old.is_requested and not new.is_requested else "Change leave"


def remove_leave(parent: QWidget, document: Document, spells: Sequence[Leave]) -> None:
    staying = (spell for spell in document.workspace.diary.absences.leave if spell not in spells)
    document.edit_roster("Remove leave", with_leave(document.workspace, staying))
    _mention_covers(parent, document, spells)


def _mention_covers(parent: QWidget, document: Document, removed: Sequence[Leave]) -> None:
    covers = [
        session
        for session in document.workspace.diary.sessions
        if any(
            session.covering_for == each.clinician != "" and each.first <= session.date <= each.last
            for each in removed
        )
    ]
    if covers:
        dialogs.tell(
            parent,
            f"Colleagues still cover {words.count(len(covers), 'session')} of that "
            "leave. To undo a cover, drag it back to its own clinician.",
        )


class LeaveDialog(QDialog):
    """Its `outcome` is the spell to store in place of the `old` one, or None to remove that."""

    def __init__(self, parent: QWidget, document: Document, spell: Leave, old: Leave | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Leave")
        self._workspace, self._old = document.workspace, old
        self.outcome: Leave | None = None
        self._values: dict[str, Any] = {
            name: getattr(spell, name)
            for name in ("clinician", "first", "last", "part", "note", "start", "end")
        }
        if not spell.end:
            self._values |= _FIRST_HOURS
        self.error, self.effect, self.others = Message("error"), Label(), Label()
        self._form = QFormLayout()
        self._add_fields(document)
        self._lay_out()
        self.worker = Worker(self)
        self.worker.produced.connect(self._show_effect)
        self.worker.refused.connect(self.error.refuse)
        self._refresh()

    def _add_fields(self, document: Document) -> None:
        def commit(name: str) -> Any:
            return partial(self._set, name)

        self.fields: dict[str, ChoiceField | LineField] = {
            "clinician": ChoiceField(
                clinician_choice(document, "Whole clinic"), commit("clinician"), self.error
            ),
            "first": DateField(DATE, commit("first"), self.error),
            "last": DateField(DATE, commit("last"), self.error),
            "part": ChoiceField(_PARTS, commit("part"), self.error),
            "start": LineField(DAYTIME, commit("start"), self.error, when_finished=True),
            "end": LineField(DAYTIME, commit("end"), self.error, when_finished=True),
            "note": LineField(TEXT, commit("note"), self.error),
        }
        for name, label, tip in (
            ("clinician", "Who", "“Whole clinic” closes the clinic"),
            ("first", "First day", "The first day away"),
            ("last", "Last day", "The last day away"),
            ("part", "Part of each day", "Half days divide at 13:00"),
            ("start", "Away from", "The time at which the leave starts"),
            ("end", "Back at", "The time at which it ends"),
            ("note", "Reason", "It stays off what you hand round, unless you ask for it"),
        ):
            self.fields[name].setAccessibleName(label)
            self.fields[name].setToolTip(tip)
            self._form.addRow(Label(label, wrap=False), self.fields[name])

    def _lay_out(self) -> None:
        is_a_request = self._old is not None and self._old.is_requested
        was_approved = self._old is not None and not is_a_request
        approve = button(
            "Save" if was_approved else "Approve",
            "The roster follows it at once",
            partial(self._finish, False),
            primary=True,
        )
        request = button(
            "Keep as a request",
            "It shows on the roster, but changes nothing yet",
            partial(self._finish, True),
        )
        remove = button(
            "Decline" if is_a_request else "Remove", "Take this leave off the roster", self.accept
        )
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        layout = QVBoxLayout(self)
        layout.addLayout(self._form)
        layout.addWidget(self.error)
        for title, label in (("If it is approved", self.effect), ("Also away then", self.others)):
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
            layout.addWidget(Card(title, label), 1)
        self.effect.setMinimumHeight((_MOST_LISTED + 3) * self.fontMetrics().lineSpacing())
        self.others.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        layout.addLayout(row(remove, None, approve, request, button("Cancel", "Change nothing", self.reject)))
        remove.setVisible(self._old is not None)
        approve.setDefault(True)
        self.setMinimumWidth(72 * self.fontMetrics().horizontalAdvance("0"))
        self.fields["last"].setFocus()

    def _set(self, name: str, value: Any, gesture: object) -> None:
        """The other end gives way, and a single day or hour keeps its length."""
        values = self._values
        if name == "first":
            values["last"] = value if values["first"] == values["last"] else max(value, values["last"])
        elif name == "last" and value < values["first"]:
            raise InputError("Leave cannot end before it starts. Change the first day first.")
        elif name == "start" and value >= values["end"]:
            values["end"] = value + values["end"] - values["start"]
        elif name == "end" and value <= values["start"]:
            raise InputError("Leave must end after it starts.")
        values[name] = value
        self._refresh()

    def _spell(self) -> Leave:
        values = self._values
        hours: dict[str, Any] = {} if values["part"] is DayPart.SOME_HOURS else {"start": 0.0, "end": 0.0}
        spell = Leave(**values | hours)
        is_as_imported = self._old and spell == replace(
            self._old, imported=False, is_likely=False, is_requested=False
        )
        return replace(self._old, is_requested=False) if self._old and is_as_imported else spell

    def _refresh(self) -> None:
        for name, field in self.fields.items():
            field.display(self._values[name])
        for name in ("start", "end"):
            self._form.setRowVisible(self.fields[name], self._values["part"] is DayPart.SOME_HOURS)
        workspace, old = self._workspace, self._old
        self.effect.setText("Working it out…")
        self.worker.start(lambda: effect_of(workspace, self._spell(), old))

    def _show_effect(self, effect: LeaveEffect) -> None:
        lines, sessions = [], effect.uncovered or effect.closed
        if effect.uncovered:
            # A member of a team has no patients of their own, but those on its list are affected.
            lists = (
                list_worked_from(self._workspace, each) if each.is_assisting else each for each in sessions
            )
            patients = sum(len(each.bookings) for each in lists if each)
            booked = f", with {words.count(patients, 'patient')} booked" if patients else ""
            lines.append(f"{words.count(len(sessions), 'session')} will need cover{booked}:")
        elif effect.closed:
            lines.append(f"{words.count(len(sessions), 'session')} will not run:")
        listed = [
            f"    {words.short_date(each.date)}, "
            f"{words.hours(*each.hours)}{', ' + each.clinician if effect.closed else ''}"
            for each in sessions
        ]
        lines += [words.first_few(listed, _MOST_LISTED)] if listed else []
        if effect.to_move:
            lines.append(f"{words.count(effect.to_move, 'patient')} will need another time.")
        if effect.places_lost and not sessions:
            lines.append(f"{words.count(effect.places_lost, 'free place')} will not be offered.")
        is_past = self._values["last"] < today()
        self.effect.setText(
            "\n".join(lines) or ("These dates are over." if is_past else "It changes no session.")
        )
        others = [
            f"{each.clinician}, {words.dates(each.first, each.last)}: {words.leave_name(each)}"
            for each in effect.also_away
        ]
        self.others.setText(words.first_few(others) or "Nobody.")

    def _finish(self, is_requested: bool) -> None:
        for field in self.fields.values():
            if isinstance(field, LineField):
                field.flush()
                if field.isVisible() and field.property("bad"):
                    field.setFocus()
                    return
        self.outcome = replace(self._spell(), is_requested=is_requested)
        self.accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in a field that has just been typed in shows the effect. Only a second one approves."""
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if not (is_enter and self.worker.busy):
            super().keyPressEvent(event)
