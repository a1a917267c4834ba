"""The two lists of the set-up page: the visit types, and the clinicians with their usual week.

Each list always ends in a blank row, and typing a name there adds another.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, Generic, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QToolButton,
    QWidget,
    QWidgetAction,
)

from core.clock import DAY_NAMES, parse_clock
from core.errors import InputError, check_number
from core.steps.roster import ClinicianRow, VisitRow, WeeklyTurn
from desktop.widgets import words
from desktop.widgets.basics import Label
from desktop.widgets.book import in_reading_order
from desktop.widgets.formats import Format, Number

_USUAL_MINUTES = 15.0
_TURNS = [WeeklyTurn(day, morning) for day in range(7) for morning in (True, False)]


class _HoursAWeek(Number):
    """Typed as 24.5, or as 24:30."""

    def _read(self, text: str) -> float:
        return parse_clock(text) / 60 if ":" in text else super()._read(text)


class _VisitMinutes(Number):
    def _read(self, text: str) -> float:
        check_number("Its length", minutes := super()._read(text), 1, 720, "minutes")
        return minutes


_HOURS = _HoursAWeek(2, optional=True)
_MINUTES = _VisitMinutes(1)


class _Fields:
    """One row's widgets. `was` is the name that it has in the file, if it is there."""

    def __init__(self, was: str, what: str, hint: str) -> None:
        self.was, self.name = was, line_edit(what, was, digits=20)
        self.name.setPlaceholderText(hint)
        self.remove = QToolButton()
        self.remove.setText("✕")
        self.remove.setObjectName("fold")
        self.remove.setAccessibleName("Remove")
        self.remove.setToolTip("Remove this row")
        self.widgets: list[QWidget] = []

    @property
    def text(self) -> str:
        return self.name.text().strip()


Row = TypeVar("Row", bound=_Fields)


def line_edit(name: str, text: str, digits: int) -> QLineEdit:
    field = QLineEdit(text)
    field.setAccessibleName(name)
    field.setFixedWidth(digits * field.fontMetrics().horizontalAdvance("0") + 10)
    field.setCursorPosition(0)
    return field


def value_in(field: QLineEdit, form: Format, owner: str) -> Any:
    """Return what is typed in a field. If it cannot be read, mark the field and say whose it is."""
    try:
        value = form.read(field.text())
    except InputError as error:
        _mark(field, is_bad=True)
        raise InputError(f"{owner}: {error}") from error
    _mark(field, is_bad=False)
    return value


def _mark(field: QLineEdit, is_bad: bool) -> None:
    if bool(field.property("bad")) != is_bad:
        field.setProperty("bad", is_bad)
        field.style().polish(field)


class _GrowingList(QWidget, Generic[Row]):
    changed = Signal()

    def __init__(self, first_row: int) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._next_row = first_row
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setHorizontalSpacing(2)
        self.grid.setVerticalSpacing(3)

    def blank_row(self) -> Row:
        raise NotImplementedError

    def append(self, fields: Row) -> None:
        self.rows.append(fields)
        for column, widget in enumerate(fields.widgets):
            self.grid.addWidget(widget, self._next_row, column)
            widget.show()  # at once, so that the very next key can reach it
            if isinstance(widget, QLineEdit):
                widget.textEdited.connect(self.changed)
        self._next_row += 1
        fields.name.textEdited.connect(self._grow)
        fields.name.returnPressed.connect(partial(self._go_below, fields))
        fields.remove.clicked.connect(partial(self._remove, fields))

    def _grow(self) -> None:
        if not self.rows or self.rows[-1].text:
            self.append(self.blank_row())
            for earlier, later in pairwise(in_reading_order(self.window())):
                QWidget.setTabOrder(earlier, later)

    def _go_below(self, fields: Row) -> None:
        if below := self.rows[self.rows.index(fields) + 1 :]:
            below[0].name.setFocus()

    def _remove(self, fields: Row) -> None:
        self.rows.remove(fields)
        for widget in fields.widgets:
            widget.hide()
            widget.deleteLater()
        self._grow()
        self.changed.emit()

    def named_rows(self, has_more: Callable[[Row], object]) -> list[Row]:
        """Return the rows that have a name. Refuse one that has lost it, or `has_more` without one."""
        for fields in self.rows:
            lacks_its_name = not fields.text and bool(fields.was or has_more(fields))
            _mark(fields.name, lacks_its_name)
            if lacks_its_name:
                raise InputError("A row has no name. Type one, or remove the row with ✕.")
        return [fields for fields in self.rows if fields.text]


class _VisitFields(_Fields):
    def __init__(self, visit: VisitRow) -> None:
        super().__init__(visit.was, "Visit type", "Such as Follow-up")
        self.minutes = line_edit("Average length", _MINUTES.show(visit.minutes), digits=5)
        self.minutes.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.minutes.setToolTip("How long such a visit takes on average, in minutes")
        self.remove.setFocusPolicy(Qt.FocusPolicy.TabFocus if visit.was else Qt.FocusPolicy.NoFocus)
        self.widgets = [self.name, self.minutes, self.remove]


class VisitList(_GrowingList[_VisitFields]):
    def __init__(self, visits: Sequence[VisitRow]) -> None:
        super().__init__(first_row=1)
        for column, title in enumerate(("Name", "Minutes")):
            self.grid.addWidget(Label(title, "muted", wrap=False), 0, column)
        self.grid.setColumnStretch(3, 1)
        for fields in [*map(_VisitFields, visits), self.blank_row()]:
            self.append(fields)

    def blank_row(self) -> _VisitFields:
        return _VisitFields(VisitRow("", _USUAL_MINUTES))

    def append(self, fields: _VisitFields) -> None:
        super().append(fields)
        fields.minutes.returnPressed.connect(partial(self._go_below, fields))

    def read(self) -> tuple[VisitRow, ...]:
        rows = self.named_rows(lambda _: False)
        return tuple(
            VisitRow(each.text, value_in(each.minutes, _MINUTES, each.text), each.was) for each in rows
        )


class _ClinicianFields(_Fields):
    def __init__(self, clinician: ClinicianRow, visits: VisitList) -> None:
        super().__init__(clinician.was, "Clinician", "Type a name")
        self.unseen = {each for each in visits.rows if each.was and each.was in clinician.does_not_see}
        self.turns = {turn: _tick_for(turn, turn in clinician.turns) for turn in _TURNS}
        self.room = line_edit("Room", clinician.room, digits=10)
        self.room.setToolTip("Their usual room, if they have one")
        self.contract = line_edit("Contract hours a week", _HOURS.show(clinician.contract_hours), digits=10)
        self.contract.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.contract.setToolTip(
            "Their hours of sessions a week. Blank: as many as the ticked half days have."
        )
        self.sees = QPushButton()
        self.sees.setAutoDefault(False)
        self.sees.setAccessibleName("Sees")
        self.sees.setToolTip("The visit types that they see")
        self.sees.setMenu(QMenu(self.sees))
        self.widgets = [self.name, *self.turns.values(), self.room, self.contract, self.sees, self.remove]


def _tick_for(turn: WeeklyTurn, is_ticked: bool) -> QToolButton:
    tick, name = QToolButton(), f"{DAY_NAMES[turn.day]} {'morning' if turn.morning else 'afternoon'}"
    tick.setText("am" if turn.morning else "pm")
    tick.setObjectName("morning" if turn.morning else "afternoon")
    tick.setCheckable(True)
    tick.setChecked(is_ticked)
    tick.setAccessibleName(name)
    tick.setToolTip(name)
    return tick


class ClinicianList(_GrowingList[_ClinicianFields]):
    def __init__(self, clinicians: Sequence[ClinicianRow], visits: VisitList) -> None:
        super().__init__(first_row=1)
        self._visits = visits
        self.grid.addWidget(Label("Name", "muted", wrap=False), 0, 0)
        for day, name in enumerate(DAY_NAMES):
            self.grid.addWidget(
                Label(name[:3], "muted", wrap=False), 0, 1 + 2 * day, 1, 2, Qt.AlignmentFlag.AlignCenter
            )
        for column, title in enumerate(("Room", "Contract, h", "Sees"), 1 + len(_TURNS)):
            self.grid.addWidget(Label(title, "muted", wrap=False), 0, column)
        self.grid.setColumnStretch(3 + len(_TURNS), 1)
        for fields in [*(_ClinicianFields(each, visits) for each in clinicians), self.blank_row()]:
            self.append(fields)
        visits.changed.connect(self._show_what_they_see)

    def blank_row(self) -> _ClinicianFields:
        return _ClinicianFields(ClinicianRow(""), self._visits)

    def append(self, fields: _ClinicianFields) -> None:
        super().append(fields)
        for tick in fields.turns.values():
            tick.toggled.connect(self.changed)
        fields.sees.menu().aboutToShow.connect(partial(self._list_visit_types, fields))
        self._show_what_they_see()

    def read(self) -> tuple[ClinicianRow, ...]:
        def turns_of(fields: _ClinicianFields) -> frozenset[WeeklyTurn]:
            return frozenset(turn for turn, tick in fields.turns.items() if tick.isChecked())

        return tuple(
            ClinicianRow(
                name=fields.text,
                turns=turns_of(fields),
                room=fields.room.text().strip(),
                contract_hours=value_in(fields.contract, _HOURS, f"The contract of {fields.text}"),
                does_not_see=frozenset(each.text for each in self._visits.rows if each in fields.unseen),
                was=fields.was,
            )
            for fields in self.named_rows(turns_of)
        )

    def _list_visit_types(self, fields: _ClinicianFields) -> None:
        menu = fields.sees.menu()
        menu.clear()
        for visit in (each for each in self._visits.rows if each.text):
            tick, action = QCheckBox(visit.text.replace("&", "&&")), QWidgetAction(menu)
            tick.setChecked(visit not in fields.unseen)
            tick.setStyleSheet("padding: 4px 10px")
            tick.toggled.connect(lambda _, visit=visit: self._toggle(fields, visit))
            action.setDefaultWidget(tick)  # unlike a plain entry, it leaves the menu open for the next tick
            menu.addAction(action)
        if menu.isEmpty():
            menu.addAction("Type some visit types first").setEnabled(False)

    def _toggle(self, fields: _ClinicianFields, visit: _VisitFields) -> None:
        fields.unseen ^= {visit}
        self._show_what_they_see()
        self.changed.emit()

    def _show_what_they_see(self) -> None:
        visits = [each for each in self._visits.rows if each.text]
        for fields in self.rows:
            seen = sum(each not in fields.unseen for each in visits)
            fields.sees.setText(
                "All visit types" if seen == len(visits) else f"{seen} of {words.count(len(visits), 'type')}"
            )
