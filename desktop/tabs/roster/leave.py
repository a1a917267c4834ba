"""The list of leave, and the notice that the holidays lack their region."""

from pathlib import Path

from PySide6.QtWidgets import QAbstractItemView

from core.clock import today
from core.errors import InputError
from core.roster.absence import Leave
from core.workspace.workspace import Workspace
from desktop.tabs.roster.leave_dialog import edit_leave, remove_leave
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Message, Stack, button, lead, row
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.formats import Date
from desktop.widgets.grid_model import Column
from desktop.widgets.holiday_region import ask_for_the_region, missing_region_in_words

_DATE = Date(weekday=False)


class LeaveCard(Card):
    def __init__(self, document: Document) -> None:
        self._document = document
        columns = [
            Column("Who", lambda spell: spell.clinician or "Whole clinic", may_be_cut=True),
            Column("From", lambda spell: spell.first, _DATE),
            Column("To", lambda spell: spell.last, _DATE),
            Column("What", words.leave_name, may_be_cut=True),
        ]
        self.grid = grid = DocumentGrid(document, "Leave", _in_order, columns, most_rows=6)
        grid.key = lambda spell: spell
        grid.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        change = button("Change…", "Change the selected leave, or decide on a request", self._change)
        grid.view.activated.connect(lambda _: change.click())
        buttons = row(
            button("Add…", "Add leave, or close the clinic", self._add),
            change,
            button(
                "Remove", "Remove the selected leave", lambda: remove_leave(self, document, self._selected())
            ),
            button("Open a table…", "Add leave from a table with clinician, from and to", self._choose),
            None,
        )
        super().__init__("Leave", grid, buttons)

    def open_table(self, path: Path) -> None:
        from desktop.importing.staff import import_leave

        import_leave(self, self._document, path)

    def _selected(self) -> list[Leave]:
        if not (rows := self.grid.rows_to_act_on()):
            raise InputError("Select some leave in the list first.")
        return [self.grid.model.rows[number] for number in rows]

    def _add(self) -> None:
        date = self._document.workspace.view.date
        edit_leave(self, self._document, Leave(self._document.session.clinician, date, date))

    def _change(self) -> None:
        edit_leave(self, self._document, self._selected()[0], is_new=False)

    def _choose(self) -> None:
        if path := dialogs.pick_file(self, "Open a table of leave", dialogs.TABLES):
            self.open_table(path)


def _in_order(workspace: Workspace) -> list[Leave]:
    """Return the requests, then the leave to come, and last what is over."""
    since = today()
    return sorted(
        workspace.diary.absences.leave,
        key=lambda spell: (spell.last < since, not spell.is_requested, spell.first),
    )


class MissingRegion(Stack):
    """Shows while the file has a country without the region that it needs."""

    def __init__(self, document: Document) -> None:
        self._document, self._notice = document, Message("notice")
        choose = button("Choose the region…", "Say whose public holidays close the clinic", self._choose)
        super().__init__(lead(self._notice, choose))
        self.setContentsMargins(10, 6, 13, 0)
        self.hide()

    def refresh(self) -> None:
        missing = missing_region_in_words(self._document.workspace.diary.absences.holidays)
        self._notice.say(missing)
        self.show_if(bool(missing))

    def _choose(self) -> None:
        absences = self._document.workspace.diary.absences
        region = ask_for_the_region(self, absences.holidays)
        self._document.set_value("Change the holidays", "diary.absences", absences.with_holidays(region))
