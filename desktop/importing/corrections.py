"""What each column and status word was taken for, for the user to correct."""

import zoneinfo
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal

from core.errors import Ambiguous
from core.files.imports.layout import Layout
from core.files.imports.settings import (
    ATTENDED,
    BOOKED,
    CANCELLED,
    FREE,
    IGNORED,
    MEANINGS,
    MISSED,
    ROLES,
    SPAN,
    ImportSettings,
)
from core.files.imports.statuses import MOST_STATUSES, status_words
from core.files.imports.vocabulary import BLOCKED
from core.files.tables.table import TableColumn
from desktop.importing.kinds import TableKind
from desktop.widgets.basics import Label, Message, Stack, row
from desktop.widgets.fields import ChoiceField, FlagField
from desktop.widgets.formats import FLAG, WHOLE, OneOf
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column

CHOICE_NAMES = {
    "min": "Minutes",
    "s": "Seconds (or min:sec)",
    "h": "Hours (or hours:min)",
    "dmy": "Day first",
    "mdy": "Month first",
    "month": "Of the month",
    "cycle": "Of a cycle",
    ".": "A point",
    ",": "A comma",
    ATTENDED: "Came",
    MISSED: "No-show",
    BOOKED: "Still to come",
    CANCELLED: "Cancelled",
    FREE: "Empty slot",
    BLOCKED: "Blocked time",
    IGNORED: "Leave out",
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp850": "Western European (DOS)",
    "mac_roman": "Western European (old Mac)",
}
_ENCODINGS = list(CHOICE_NAMES)[list(CHOICE_NAMES).index("utf-8") :]
_DOUBTS = {
    "unit": ("Lengths are in", ["min", "s", "h"]),
    "date_order": ("Dates are", ["dmy", "mdy"]),
    "weeks_are": ("Numbered weeks are", ["month", "cycle"]),
    "decimal": ("The decimal mark is", [".", ","]),
    "encoding": ("Letters are", _ENCODINGS),
}


def answer_name(question: Ambiguous, number: int) -> str:
    """For the button of one of its choices."""
    if question.labels:
        return question.labels[number]
    choice = question.choices[number]
    if question.option == SPAN or question.option.endswith("_column"):
        return choice.replace("\t", " to ") if choice.strip() else "None of these"
    key = choice.rpartition("=")[2] if question.option == "status" else choice
    return CHOICE_NAMES.get(key, key)


def _choice(blank: str, *keys: str) -> OneOf:
    return OneOf([("", blank), *((key, CHOICE_NAMES[key]) for key in keys)])


class Corrections(Stack):
    corrected = Signal(object)  # with the new settings

    def __init__(self, kind: TableKind) -> None:
        self._settings, self._roles = ImportSettings(), dict[str, str]()
        roles = OneOf([("", "Not used"), *kind.roles.items()])
        columns = [
            Column("Column", lambda column: column.heading[:24]),
            Column("Means", self.role_of, roles, "Double-click to correct", self._set_role),
            Column("For example", lambda column: next(filter(None, column.texts), "")[:16]),
        ]
        if kind.can_keep:
            tip = "Store it with each booking, and hand it back in exports"
            columns.insert(
                2,
                Column("Keep", lambda column: column.heading in self._settings.keep, FLAG, tip, self._keep),
            )
        self.columns = Grid("Columns", columns, most_rows=13)
        meanings = _choice("Unknown", *MEANINGS)
        columns = [
            Column("Status", lambda word: word.spelling, hint=lambda _: "(blank)"),
            Column("Means", lambda word: word.meaning, meanings, "Double-click to correct", self._set_status),
            Column("Rows", lambda word: word.rows, WHOLE),
        ]
        self.statuses = Grid("Status words", columns, most_rows=6)
        self._hidden = FlagField(
            "Take the rows that the workbook hides", lambda on, _: self._correct(hidden_rows=on)
        )
        self._hidden.setToolTip("Such as those that a filter leaves out")
        super().__init__(self.columns, self.statuses, self._hidden)
        self._kind, self._fields = kind, dict[str, ChoiceField]()
        for name in kind.doubts:
            label, keys = _DOUBTS[name]
            self._add_choice(label, name, _choice("As the file shows", *keys))
        self._zone: Stack | None = None

    def _add_choice(self, label: str, name: str, choice: OneOf) -> Stack:
        field = self._fields[name] = ChoiceField(
            choice, lambda value, _: self._correct(**{name: value}), Message()
        )
        field.setMinimumContentsLength(20)
        field.setAccessibleName(label)
        field.setToolTip("Set this if the file leaves it in doubt")
        self.add(line := Stack(row(Label(label, wrap=False), None, field)))
        return line

    def display(self, settings: ImportSettings, layout: Layout | None = None) -> None:
        self._settings = settings
        if layout and layout.has_zones and not self._zone:
            zones = [(name, name.replace("_", " ")) for name in sorted(zoneinfo.available_timezones())]
            self._zone = self._add_choice(
                "The clinic is in", "timezone", OneOf([("", "This computer's zone"), *zones])
            )
        for name, field in self._fields.items():
            field.display(getattr(settings, name))
        self._hidden.display(settings.hidden_rows)
        if layout:
            self._roles = layout.headings
            status = layout.columns.get("status") if self._kind.roles is ROLES else None  # of a booking
            self.columns.show_rows([column for column in layout.table.columns if column.heading])
            self.statuses.show_rows(
                status_words(status, settings) if status and len(status.texts) <= MOST_STATUSES else []
            )
            self.statuses.setVisible(status is not None)
            self._hidden.setVisible(
                self._kind.can_keep and self._kind.roles is ROLES and bool(layout.table.hidden.any())
            )

    def role_of(self, column: TableColumn) -> str:
        """A column that gives both the date and a time shows the time."""
        return next(
            (role for role, heading in reversed(self._roles.items()) if heading == column.heading), ""
        )

    def _correct(self, **changes: Any) -> None:
        self.corrected.emit(replace(self._settings, **changes))

    def _set_role(self, line: int, role: str) -> None:
        """One correction fixes all the guesses, so that no other column changes its meaning unasked."""
        heading = self.columns.model.rows[line].heading
        others = {each: said for each, said in self._roles.items() if said != heading}
        self._correct(
            columns=dict.fromkeys(self._kind.roles, "") | others | ({role: heading} if role else {})
        )

    def _keep(self, line: int, keep: bool) -> None:
        heading = self.columns.model.rows[line].heading
        others = tuple(each for each in self._settings.keep if each != heading)
        self._correct(keep=(*others, heading) if keep else others)

    def _set_status(self, line: int, meaning: str) -> None:
        self.corrected.emit(
            self._settings.answered("status", f"{self.statuses.model.rows[line].spelling}={meaning}")
        )
