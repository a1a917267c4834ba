"""The session's named list: typed, pasted from a spreadsheet or opened from a file."""

from dataclasses import replace
from typing import Any

from PySide6.QtGui import QGuiApplication

from core.errors import InputError
from core.workspace import booking_edits
from core.workspace.bookings import Booking
from core.workspace.places import balanced
from desktop.importing.patients import import_patients
from desktop.importing.source import Source
from desktop.widgets import dialogs
from desktop.widgets.basics import Card, button, row
from desktop.widgets.document import Document
from desktop.widgets.formats import TEXT, Choice, Clock, Number
from desktop.widgets.record_grid import RecordGrid

_OWN_MINUTES = Number(1, optional=True)
_OWN_RATE = Number(1, optional=True, scale=100, suffix="%")
_LIMIT = Clock(optional=True)


class PatientsCard(Card):
    def __init__(self, document: Document) -> None:
        self._document = document
        self.grid = grid = _PatientGrid(document, self)
        types = Choice(
            lambda: [*((each.name, each.name) for each in document.workspace.visit_types), ("", "–")]
        )

        def usual(booking: Booking) -> Any:
            return document.workspace.patient(booking, document.workspace.session)

        grid.set_columns(
            grid.field("Name", "name", TEXT, "Optional", lambda _: "(no name)"),
            grid.field("Type", "type", types, "The patient's visit type"),
            grid.field(
                "Min",
                "minutes",
                _OWN_MINUTES,
                "This patient's average length. Blank follows the type.",
                lambda b: usual(b).length.mean,
            ),
            grid.field(
                "± min",
                "sd",
                _OWN_MINUTES,
                "This patient's give or take. Blank follows the type.",
                lambda b: usual(b).length.sd,
            ),
            grid.field(
                "No-show",
                "no_show",
                _OWN_RATE,
                "This patient's chance of not coming. Blank follows the type.",
                lambda b: usual(b).no_show,
            ),
            grid.field("Not before", "not_before", _LIMIT, "The earliest time that suits the patient"),
            grid.field("Not after", "not_after", _LIMIT, "The latest time that suits the patient"),
            grid.field(
                "Patient ID", "patient_id", TEXT, "Links the patient to their own record, learned in History"
            ),
        )
        grid.buttons.insertWidget(
            2, button("Earlier", "Move the selected patient up the list", lambda: self._shift(-1))
        )
        grid.buttons.insertWidget(
            3, button("Later", "Move the selected patient down the list", lambda: self._shift(1))
        )
        sources = row(
            button("Open a day list…", "Replace the list with a CSV or Excel file", self.choose_list),
            button("Paste a list", "Replace the list with cells copied from Excel", self.paste_list),
            None,
        )
        super().__init__("Patients", sources, grid)
        document.changed.connect(self._refresh)
        self._refresh()

    def choose_list(self) -> None:
        if path := dialogs.pick_file(self, "Open a day list", dialogs.TABLES):
            import_patients(self, self._document, Source.of(path))

    def paste_list(self, append: bool = False) -> None:
        if not (text := QGuiApplication.clipboard().text()).strip():
            raise InputError("There is nothing to paste. Copy the patients' rows in Excel first.")
        import_patients(self, self._document, Source.pasted(text), append=append)

    def _shift(self, direction: int) -> None:
        line, session = self.grid.view.currentIndex().row(), self._document.workspace.session
        if line >= 0 and 0 <= line + direction < len(session.bookings):
            self._document.set_value(
                "Change the order", "session", booking_edits.swap(session, line, line + direction)
            )
            self.grid.select(line + direction)

    def _refresh(self) -> None:
        self.retitle(f"Patients ({len(self._document.workspace.session.bookings)})")


class _PatientGrid(RecordGrid):
    def __init__(self, document: Document, card: PatientsCard) -> None:
        self._card = card
        super().__init__(
            document,
            "Patients",
            "session.bookings",
            lambda: Booking(type=document.workspace.visit_types[0].name),
            self._store_list,
        )

    def _store_list(self, bookings: tuple[Booking, ...]) -> None:
        workspace = self.document.workspace
        session = replace(workspace.session, bookings=bookings)
        grew = len(bookings) > len(workspace.session.bookings)
        self.document.set_value("Edit patients", "session", balanced(workspace, session) if grew else session)

    def paste(self) -> None:
        """With no cell to start from, the clipboard is a whole list."""
        if self.view.currentIndex().isValid():
            super().paste()
        else:
            self.attempt(lambda: self._card.paste_list(append=True))
