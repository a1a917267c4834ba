"""The session's one table: each patient's details, which are inputs, beside their time and wait."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtGui import QGuiApplication

from core.errors import InputError
from core.session.comparison import Comparison
from core.workspace.edits import session_list
from core.workspace.edits.adding import with_added
from core.workspace.edits.dated import without_people
from core.workspace.lines import Booking, Line, Place, id_of, is_told
from core.workspace.sessions import DatedSession
from core.workspace.showing import shown_session, with_session
from core.workspace.solver_inputs import solver_patient
from desktop.tabs.session.plan_edits import PlanEdits
from desktop.widgets import words
from desktop.widgets.basics import Stack, button, row
from desktop.widgets.document import Document
from desktop.widgets.fields import FlagField
from desktop.widgets.formats import CHANCE, CLOCK, FLAG, TENTHS, TEXT, WHOLE, Clock, Format, Number, OneOf
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.who import new_or_rebooked, renamed_or_replaced, with_identity

_OWN_MINUTES = Number(1, optional=True)
_OWN_RATE = Number(1, optional=True, scale=100, suffix="%")
_TIME = Clock(optional=True)


class _PatientRow(NamedTuple):
    """A line of the session, at `position` in its list.

    `place` is its number in the answer's order, if the answer has this patient.
    """

    line: Line
    position: int
    place: int | None


class PatientsTable(Grid):
    """It follows the session at once. The times and waits follow when they are worked out."""

    def __init__(self, document: Document, edits: PlanEdits[Any]) -> None:
        super().__init__("Patients", most_rows=16)
        self._document, self._edits = document, edits
        self._answer: Comparison | None = None
        self._records: Sequence[str] = ()
        self.as_one_edit = document.as_one_edit
        self.key = lambda shown: id_of(shown.line) or shown.position
        self.all_columns = FlagField("All columns", lambda *_: self.refresh())
        self.all_columns.setToolTip(
            "Also each patient's own length, limits and ID, and more about their wait"
        )
        self.add(
            row(
                button("Add", "Add a free place, where there is room", self._add_and_select),
                button("Remove", "Remove the selected patients, or the last one", self.remove_rows),
                button("Paste a list", "Replace the list with cells copied from Excel", self.paste_list),
                None,
                self.all_columns,
            )
        )
        self._more_buttons = Stack(
            row(
                button("Earlier", "Move the selected patient up the list", partial(self._shift, -1)),
                button("Later", "Move the selected patient down the list", partial(self._shift, 1)),
                None,
            )
        )
        self.add(self._more_buttons)
        document.changed.connect(self.refresh)
        document.replaced.connect(self.show_answer)
        document.flushing.connect(self.view.finish_editing)
        self.refresh()

    def show_answer(self, answer: Comparison | None = None, records: Sequence[str] = ()) -> None:
        self._answer, self._records = answer, records
        self.refresh()

    def refresh(self) -> None:
        lines = self._document.session.lines
        order = self._answer.shown.order if self._answer else ()
        positions = [
            *(position for position in order if position < len(lines)),
            *range(len(order), len(lines)),
        ]
        rows = [
            _PatientRow(lines[position], position, k if len(order) == len(lines) else None)
            for k, position in enumerate(positions)
        ]
        self._more_buttons.show_if(self.all_columns.isChecked())
        self.show_rows(rows, self._columns() + self._more_columns() * self.all_columns.isChecked())

    def paste_list(self, append: bool = False) -> None:
        from desktop.importing.patients import import_patients  # too slow to load for the first screen
        from desktop.importing.source import Source

        if not (text := QGuiApplication.clipboard().text()).strip():
            raise InputError("There is nothing to paste. Copy the patients' rows in Excel first.")
        import_patients(self, self._document, Source.pasted(text), append=append)

    def paste(self) -> None:
        """With no cell to start from, the clipboard is a whole list."""
        if self.view.currentIndex().isValid():
            super().paste()
        else:
            self.attempt(lambda: self.paste_list(append=True))

    def add_row(self) -> bool:
        return self.attempt(self._add)

    def _add(self) -> int:
        """Adds a free place wherever there is room, and returns its position in the list."""
        workspace, before = self._document.workspace, self._document.session
        session = with_added(workspace, before, [Place(type=workspace.visit_types[0].name)])
        self._document.set_value("Add a patient", "session", session)
        known = set(map(id, before.lines))
        return max(position for position, line in enumerate(session.lines) if id(line) not in known)

    def remove_rows(self) -> None:
        doomed = self.rows_to_act_on([len(self.model.rows) - 1])
        self.view.clearSelection()
        positions = {shown.position for k, shown in enumerate(self.model.rows) if k in doomed}
        self._document.set_value(
            "Remove patients", "session", session_list.without_lines(self._document.session, positions)
        )

    def _add_and_select(self) -> None:
        def add() -> None:
            position = self._add()
            self.select([shown.position for shown in self.model.rows].index(position), 2)
            self.view.setFocus()

        self.attempt(add)

    def _rename(self, number: int, name: str) -> None:
        workspace, position = self._document.workspace, self.model.rows[number].position
        old = shown_session(workspace).lines[position]
        new = renamed_or_replaced(self, old, name)
        if isinstance(new, Booking) and new.id != id_of(old):
            new = new_or_rebooked(self, workspace.diary, new)
            workspace = replace(workspace, diary=without_people(workspace.diary, {new.id}))
        if new != old:
            session = shown_session(workspace)
            position = _position_of(old, position, session)
            changed = session_list.with_line(workspace, session, position, new)
            self._document.edit_bookings("Edit patients", with_session(workspace, changed))

    def _change(self, number: int, change: Callable[[Line], Line]) -> None:
        session, position = self._document.session, self.model.rows[number].position
        changed = session_list.with_line(
            self._document.workspace, session, position, change(session.lines[position])
        )
        self._document.set_value("Edit patients", "session", changed)

    def _shift(self, direction: int) -> None:
        number, rows = self.view.currentIndex().row(), self.model.rows
        if number >= 0 and 0 <= number + direction < len(rows):
            session = session_list.swap(
                self._document.session, rows[number].position, rows[number + direction].position
            )
            self._document.set_value("Change the order", "session", session)
            self.select(number + direction)

    def _override(
        self, title: str, name: str, form: Format, tip: str, hint: Callable[[Any], Any] | None = None
    ) -> Column:
        """Return the column for one of a line's `Overrides`."""

        def store(number: int, value: float | None) -> None:
            self._change(number, lambda line: line.with_overrides(**{name: value}))

        return Column(title, lambda shown: getattr(shown.line.overrides, name), form, tip, store, hint)

    def _figure(self, read: Callable[[Comparison, int], Any]) -> Callable[[_PatientRow], Any]:
        return lambda shown: (
            read(self._answer, shown.place) if self._answer and shown.place is not None else None
        )

    def _prediction(self, read: Callable[[Comparison, int], Any]) -> Callable[[_PatientRow], Any]:
        """Return the reader of a figure that stays blank while the model does not match the records."""
        return (lambda _: None) if self._document.workspace.history.mismatch else self._figure(read)

    def _columns(self) -> list[Column]:
        session, edits = self._document.session, self._edits
        types = OneOf([*((each.name, each.name) for each in self._document.workspace.visit_types), ("", "–")])
        time = self._figure(lambda answer, k: session.start + answer.shown.times[k])
        columns = [
            Column("Time", time, _TIME, "Type a time to move the appointment", edits.type_time),
            Column(
                "Pin",
                lambda shown: shown.line.pinned,
                FLAG,
                "A pinned time stays when the rest is re-optimised",
                edits.pin,
            ),
            Column(
                "Patient",
                lambda shown: shown.line.name if isinstance(shown.line, Booking) else "",
                TEXT,
                "A row without a name or an ID is a free place",
                self._rename,
                lambda shown: _in_place_of_a_name(shown.line),
                may_be_cut=True,
            ),
            Column(
                "Type",
                lambda shown: shown.line.type,
                types,
                "The patient's visit type",
                lambda number, kind: self._change(number, lambda line: replace(line, type=kind)),
                may_be_cut=True,
            ),
        ]
        if session.bookings:
            tip = "The patient knows this time, so Slotwise never moves it"
            columns.append(Column("Told", lambda shown: is_told(shown.line), FLAG, tip, edits.tell))
        return [
            *columns,
            Column("Wait\n(min)", self._prediction(_wait), TENTHS, "Minutes, on average over many days"),
        ]

    def _more_columns(self) -> list[Column]:
        def usual(shown: _PatientRow) -> Any:
            return solver_patient(workspace, shown.line, shown_session(workspace))

        workspace, figure = self._document.workspace, self._prediction
        start, follows = shown_session(workspace).start, "Blank follows the type."
        columns = [
            self._override(
                "Min",
                "minutes",
                _OWN_MINUTES,
                f"Their average length. {follows}",
                lambda shown: usual(shown).length.mean,
            ),
            self._override(
                "± min",
                "sd",
                _OWN_MINUTES,
                f"Their give or take. {follows}",
                lambda shown: usual(shown).length.sd,
            ),
            self._override(
                "No-\nshow",
                "no_show",
                _OWN_RATE,
                f"Their chance of not coming. {follows}",
                lambda shown: usual(shown).no_show,
            ),
            self._override("Not\nbefore", "not_before", _TIME, "The earliest time that suits the patient"),
            self._override("Not\nafter", "not_after", _TIME, "The latest time that suits the patient"),
            Column(
                "ID",
                lambda shown: shown.line.patient_id if isinstance(shown.line, Booking) else "",
                TEXT,
                "Links the patient to their own record, learned in History",
                lambda number, text: self._change(number, partial(with_identity, patient_id=text)),
            ),
            Column(
                "9 in 10\n(min)",
                figure(lambda answer, k: answer.shown.waits_90[k]),
                WHOLE,
                "Nine in ten wait less than this",
            ),
            Column(
                f"Over\n{words.minutes(shown_session(workspace).wait_limit)}",
                figure(lambda answer, k: answer.shown.chances_over_limit[k]),
                CHANCE,
                "The chance of so long a wait",
            ),
            Column(
                "Current\ntime",
                figure(lambda answer, k: start + answer.current.times[answer.shown.order[k]]),
                CLOCK,
            ),
            Column("Current\nwait (min)", figure(partial(_wait, current=True)), TENTHS),
        ]
        if self._answer and self._answer.pinned and (best := self._answer.best):
            times = dict(zip(best.order, best.times, strict=True))
            best_time = figure(lambda answer, k: start + times[answer.shown.order[k]])
            columns.append(Column("Best\ntime", best_time, CLOCK, "If every time were free to change"))
        if any(self._records):
            columns.append(
                Column("Planned with", figure(lambda answer, k: self._records[answer.shown.order[k]]))
            )
        return columns


def _in_place_of_a_name(line: Line) -> str:
    """Return the grey hint for a row that has no name."""
    return (line.patient_id or "(no name)") if isinstance(line, Booking) else "(free)"


def _wait(answer: Comparison, place: int, current: bool = False) -> float:
    return answer.current.waits[answer.shown.order[place]] if current else answer.shown.waits[place]


def _position_of(line: Line, position: int, session: DatedSession) -> int:
    """Return where a line is now, in case taking a patient out of the same session has shifted it."""
    if session.lines[position : position + 1] == (line,) or line not in session.lines:
        return position
    return session.lines.index(line)
