"""The guessed meaning of each column and status word, for the user to correct."""

from core.errors import InputError
from core.files.imports.log_columns import ATTENDED, IGNORED, MISSED, ROLES, assign_columns
from core.files.imports.visit_log import status_words
from core.files.tables.table import Column as LogColumn
from core.files.tables.table import key_of
from desktop.tabs.history.source import LogSource
from desktop.widgets.basics import Card, Label, Message, row
from desktop.widgets.fields import ChoiceField, FlagField
from desktop.widgets.formats import WHOLE, Choice
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column

ROLE_NAMES = {
    "": "Not used",
    "duration": "Length of visit",
    "start": "Start of visit",
    "end": "End of visit",
    "type": "Visit type",
    "status": "Status",
    "clinician": "Clinician",
    "patient": "Patient ID",
    "room": "Room",
    "session": "Session",
    "date": "Date",
    "booked": "Booked time",
    "arrival": "Arrival time",
    "booking_date": "Date of booking",
}
CHOICE_NAMES = {
    "min": "Minutes",
    "s": "Seconds (or min:sec)",
    "h": "Hours (or hours:min)",
    "dmy": "Day first",
    "mdy": "Month first",
    ".": "A point",
    ",": "A comma",
    ATTENDED: "Came",
    MISSED: "No-show",
    IGNORED: "Cancelled or to come",
}


def _choice(blank: str, *keys: str) -> Choice:
    return Choice([("", blank), *((key, CHOICE_NAMES[key]) for key in keys)])


class ColumnsCard(Card):
    def __init__(self, source: LogSource) -> None:
        self._source = source
        self.assigned: dict[str, LogColumn] = {}
        columns = [
            Column("Column", lambda column: column.heading),
            Column(
                "Means",
                self.role_of,
                Choice(list(ROLE_NAMES.items())),
                "Double-click to correct",
                self._set_role,
            ),
            Column("For example", lambda column: next(filter(None, column.texts), "")[:12]),
        ]
        self.roles = Grid("Columns", columns, most_rows=10)
        meanings = _choice("Unknown", ATTENDED, MISSED, IGNORED)
        columns = [
            Column("Status", lambda word: word.spelling, hint=lambda _: "(blank)"),
            Column("Means", lambda word: word.meaning, meanings, "Double-click to correct", self._set_status),
            Column("Rows", lambda word: word.rows, WHOLE),
        ]
        self.statuses = Grid("Status words", columns, most_rows=6)
        super().__init__("Columns", self.roles, self.statuses, folded=False)
        self.fields: dict[str, ChoiceField | FlagField] = {}
        self._add_choice("Lengths are in", "unit", _choice("As the file shows", "min", "s", "h"))
        self._add_choice("Dates are", "date_order", _choice("As the file shows", "dmy", "mdy"))
        self._add_choice("The decimal mark is", "decimal", _choice("As the file shows", ".", ","))
        self._add_flag("Leave out forgotten check-outs", "drop_forgotten")
        self._add_flag("Leave out all implausible lengths", "drop_implausible")
        source.changed.connect(self._refresh)
        self._refresh()

    def _add_choice(self, label: str, name: str, choice: Choice) -> None:
        field = self.fields[name] = ChoiceField(
            choice, lambda value, _: self._source.correct(**{name: value}), Message()
        )
        field.setMinimumContentsLength(16)
        field.setAccessibleName(label)
        field.setToolTip("Set this if the file leaves it in doubt")
        self.body.add(row(Label(label, wrap=False), None, field))

    def _add_flag(self, label: str, name: str) -> None:
        field = self.fields[name] = FlagField(label, lambda on, _: self._source.correct(**{name: on}))
        field.setToolTip("They are listed under Rows")
        self.body.add(field)

    def role_of(self, column: LogColumn) -> str:
        return next((role for role, each in self.assigned.items() if each is column), "")

    def _set_role(self, line: int, role: str) -> None:
        """One correction fixes all the guesses, so that no other column changes its meaning unasked."""
        column = self.roles.model.rows[line]
        chosen = dict.fromkeys(ROLES, "") | {
            role: each.heading for role, each in self.assigned.items() if each is not column
        }
        self._source.correct(columns=chosen | ({role: column.heading} if role else {}))

    def _set_status(self, line: int, meaning: str) -> None:
        word = key_of(self.statuses.model.rows[line].spelling)
        self._source.correct(statuses=self._source.reading.choices.statuses | {word: meaning})

    def _refresh(self) -> None:
        table, choices = self._source.reading.table, self._source.reading.choices
        try:
            self.assigned = assign_columns(table, choices.columns)
        except InputError:  # the pages ask about it
            self.assigned = assign_columns(table, {"duration": ""})
        self.roles.show_rows([column for column in table.columns if column.heading])
        status = self.assigned.get("status")
        self.statuses.show_rows(status_words(status, choices) if status and len(status.texts) <= 500 else [])
        self.statuses.setVisible(status is not None)
        for name, field in self.fields.items():
            field.display(getattr(choices, name))
