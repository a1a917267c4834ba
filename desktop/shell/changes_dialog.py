"""The changes made here that the booking system does not have yet."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QAbstractItemView, QDialog, QVBoxLayout, QWidget

from core.errors import InputError
from core.steps.sync import (
    Amendment,
    RosterChange,
    amendments,
    as_entered,
    as_passed_on,
    dropped,
    roster_changes,
)
from core.workspace.roster_notes import RosterNote
from core.workspace.showing import shown_week
from core.workspace.system_record import Whereabouts
from core.workspace.workspace import Workspace
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Label, button, row
from desktop.widgets.document import Document
from desktop.widgets.export_start import ExportStart, Subject
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column

_HOW = (
    "Work from the top, in your booking system. A patient leaves this list when an export that you import "
    "has the change. Mark sessions and templates as entered yourself."
)


def show_changes(parent: QWidget, document: Document) -> None:
    dialog = ChangesDialog(parent, document)
    dialog.exec()
    dialog.deleteLater()


_Change = RosterChange | Amendment


class ChangesDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setWindowTitle("Changes to enter")
        self._document, self._changes = document, list[_Change]()
        self.sentence = Label(scale=1.3, bold=True)
        titles = "Change", "Patient", "ID", "Visit type", "The booking system has", "It should have"
        columns = [
            Column(title, partial(_text_of, position), may_be_cut=True)
            for position, title in enumerate(titles)
        ]
        self.grid = Grid("Changes to enter", columns, most_rows=14)
        self.grid.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.grid.key = lambda change: change.booking.id if isinstance(change, Amendment) else change
        self._actions = [
            button("Export…", "Write the list as CSV, Excel or PDF", self._export, primary=True),
            button(
                "Mark as entered",
                "The selected ones, or all. Any patient's that the next export lacks comes back.",
                self._mark,
            ),
            button("Drop", "Put the selected patients back as the booking system has them", self._drop),
        ]
        layout = QVBoxLayout(self)
        for part in (self.sentence, Label(_HOW, "muted"), self.grid):
            layout.addWidget(part)
        layout.addStretch(1)
        layout.addLayout(row(*self._actions, None, button("Close", "Back to the roster", self.accept)))
        self.resize(min(self.screen().availableSize().width() - 60, 1180), 460)
        self.grid.view.selectionModel().selectionChanged.connect(self._name_the_button)
        self._refresh()
        self._actions[0].setFocus()  # in the table, the focus would look like a selected first row

    def _name_the_button(self) -> None:
        self._actions[1].setText("Mark as entered" if self.grid.selected_rows() else "Mark all as entered")

    def _refresh(self) -> None:
        workspace = self._document.workspace
        self._changes = dialogs.wait_for(
            self.parentWidget() or self,
            "Listing the changes…",
            lambda: [*roster_changes(workspace), *amendments(workspace)],
        )
        count = words.count(len(self._changes), "change")
        self.sentence.setText(f"{count} to enter." if self._changes else "There is nothing to enter.")
        self.grid.show_rows(self._changes)
        self._name_the_button()
        for action in self._actions:
            action.setEnabled(bool(self._changes))

    def _selected(self) -> list[_Change]:
        return [self.grid.model.rows[k] for k in self.grid.rows_to_act_on()]

    def _export(self) -> None:
        from desktop.printing.export_dialog import show_export

        show_export(self, self._document, ExportStart(Subject.CHANGES, shown_week(self._document.workspace)))

    def _mark(self) -> None:
        changes = self._selected() or self._changes
        sessions = [change for change in changes if isinstance(change, RosterChange)]

        def marked(workspace: Workspace, patients: Sequence[Amendment]) -> Workspace:
            return as_entered(as_passed_on(workspace, patients), sessions)

        self._edit(
            "Mark changes as entered", marked, [each for each in changes if isinstance(each, Amendment)]
        )

    def _drop(self) -> None:
        if not (selected := self._selected()):
            raise InputError("Select the changes to drop first.")
        changes = [change for change in selected if isinstance(change, Amendment)]
        if len(changes) < len(selected):
            raise InputError(
                "Only a patient's change can be dropped here. Change a session back in the Roster tab."
            )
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


def _text_of(position: int, change: _Change) -> str:
    if isinstance(change, RosterChange):
        return (
            change.kind.capitalize(),
            "",
            "",
            "",
            _session(change.before),
            _session(change.after, change.before),
        )[position]
    booking, kind = change.booking, "To rebook" if change.needs_a_time else change.kind.title()
    return (kind, booking.name, booking.patient_id, booking.type, _in_words(change.before), _wanted(change))[
        position
    ]


def _session(note: RosterNote | None, other: RosterNote | None = None) -> str:
    """Return a session in words. Where it would read just as the `other` does, say what differs."""
    if note is None:
        return "Nothing"
    size = words.count(note.places, "place") if note.places else ""
    text = ", ".join(
        filter(None, (words.short_date(note.date), words.hours(*note.hours), note.clinician, note.room, size))
    )
    text = f"{words.capitalised(note.repeat.in_words(note.date))} from {text}" if note.repeat else text
    return "Other times, types or breaks: export its template" if other and text == _session(other) else text


def _in_words(where: Whereabouts | None) -> str:
    return words.whereabouts(where.date, where.time, where.clinician) if where else "Nothing"


def _wanted(change: Amendment) -> str:
    if change.needs_a_time:
        return "A new time: see Roster"
    length = f", for {words.minutes(change.slot)}" if change.slot else ""
    early = "" if change.come_at is None else f", to come at {words.clock(change.come_at)}"
    untold = " (not told yet)" if change.after and change.booking.pinned and not change.booking.told else ""
    return _in_words(change.after) + length + early + untold
