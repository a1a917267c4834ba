"""The changes made here that the booking system does not have yet."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QAbstractItemView, QDialog, QVBoxLayout, QWidget

from core.errors import InputError
from core.steps.sync import Amendment, amendments, as_passed_on, dropped
from core.workspace.system_record import Whereabouts
from core.workspace.workspace import Workspace
from desktop.printing import exporting
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Label, button, row
from desktop.widgets.document import Document
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column

_HOW = (
    "Work from the top, in your booking system. Each leaves this list when an export that you import has it."
)


def show_changes(parent: QWidget, document: Document) -> None:
    dialog = ChangesDialog(parent, document)
    dialog.exec()
    dialog.deleteLater()


class ChangesDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setWindowTitle("Changes to enter")
        self._document, self._changes = document, list[Amendment]()
        self.sentence = Label(scale=1.3, bold=True)
        columns = [
            Column("Change", lambda change: "To rebook" if change.needs_a_time else change.kind.title()),
            Column("Patient", lambda change: change.booking.name),
            Column("ID", lambda change: change.booking.patient_id),
            Column("Visit type", lambda change: change.booking.type),
            Column("The booking system has", lambda change: _in_words(change.before)),
            Column("It should have", _wanted),
        ]
        self.grid = Grid("Changes to enter", columns, most_rows=14)
        self.grid.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.grid.key = lambda change: change.booking.id
        self._actions = [
            button("Export…", "Write the list as CSV, Excel or PDF", self._export, primary=True),
            button(
                "Mark as entered",
                "The selected ones, or all. Any that the next export lacks come back.",
                self._mark,
            ),
            button("Drop", "Put the selected patients back as the booking system has them", self._drop),
        ]
        layout = QVBoxLayout(self)
        for part in (self.sentence, Label(_HOW, "muted"), self.grid):
            layout.addWidget(part)
        layout.addStretch(1)
        layout.addLayout(row(*self._actions, None, button("Close", "Back to the roster", self.accept)))
        self.resize(min(self.screen().availableSize().width() - 60, 980), 420)
        self._refresh()

    def _refresh(self) -> None:
        work = partial(amendments, self._document.workspace)
        self._changes = dialogs.wait_for(self.parentWidget() or self, "Listing the changes…", work)
        count = words.count(len(self._changes), "change")
        self.sentence.setText(f"{count} to enter." if self._changes else "There is nothing to enter.")
        self.grid.show_rows(self._changes)
        for action in self._actions:
            action.setEnabled(bool(self._changes))

    def _selected(self) -> list[Amendment]:
        return [self.grid.model.rows[k] for k in self.grid.rows_to_act_on()]

    def _export(self) -> None:
        exporting.export_changes(self, self._changes)

    def _mark(self) -> None:
        self._edit("Mark changes as entered", as_passed_on, self._selected() or self._changes)

    def _drop(self) -> None:
        if not (changes := self._selected()):
            raise InputError("Select the changes to drop first.")
        names = words.listed([change.booking.shown_name for change in changes[:6]])
        question = (
            f"Put {names}{' and the others' if changes[6:] else ''} back as the booking system has them? "
        )
        if dialogs.confirm(self, f"{question}They will have to be told.", "Drop"):
            self._edit("Drop changes", dropped, changes)

    def _edit(
        self,
        label: str,
        change: Callable[[Workspace, Sequence[Amendment]], Workspace],
        changes: list[Amendment],
    ) -> None:
        try:
            self._document.edit_bookings(label, change(self._document.workspace, changes))
        finally:
            self.grid.view.clearSelection()
            self._refresh()


def _in_words(where: Whereabouts | None) -> str:
    return words.whereabouts(where.date, where.time, where.clinician) if where else "Nothing"


def _wanted(change: Amendment) -> str:
    if change.needs_a_time:
        return "A new time: see Roster"
    length = f", for {words.minutes(change.slot)}" if change.slot else ""
    early = "" if change.come_at is None else f", to come at {words.clock(change.come_at)}"
    return _in_words(change.after) + length + early
