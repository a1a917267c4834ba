"""The appointments that match what is typed: to move, to cancel, or to bring forward when a time is freed."""

from collections.abc import Callable
from dataclasses import replace

from core.clock import ONE_DAY, today
from core.errors import InputError
from core.steps.fill import (
    cancel,
    listed_for_a_sooner_time,
    visits_after,
    visits_before,
)
from core.steps.shape import Entry
from desktop.tabs.roster.caller import CallerCard
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, button, row
from desktop.widgets.document import Document
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column


class BookedCard(Card):
    def __init__(self, document: Document, caller: CallerCard, require_current: Callable[[], None]) -> None:
        self._document, self._caller, self._require_current = document, caller, require_current
        columns = [
            Column("Patient", lambda entry: entry.booking.name),
            Column("ID", lambda entry: entry.booking.patient_id),
            Column("Visit type", lambda entry: entry.booking.type),
            Column("When", _when),
            Column("Status", _status),
        ]
        self.grid = Grid("Booked already", columns, most_rows=6)
        self.grid.key = lambda entry: entry.booking.id
        self.grid.select_one_row()
        buttons = row(
            button("Move…", "Find the selected patient another time", self._move),
            button("Cancel it", "Free the selected patient's place", self._cancel),
            button("Wants it sooner", "Name them when an earlier time that suits is freed", self._list),
            None,
        )
        super().__init__("", self.grid, buttons)

    @property
    def _chosen(self) -> Entry:
        self._require_current()
        entries = self.grid.model.rows
        rows = self.grid.rows_to_act_on([0] if len(entries) == 1 else [])
        if not rows:
            raise InputError("Select the patient first.")
        return entries[rows[0]]

    def _visits_meant(self, verb: str) -> list[Entry]:
        """The chosen visit, with the rest of its series if the user says so."""
        entry = self._chosen
        if not (later := visits_after(self._document.workspace, entry)):
            return [entry]
        question = (
            f"{entry.booking.shown_name} has {words.count(len(later), 'more visit')} after {_when(entry)}."
        )
        buttons = {False: f"{verb} this one", True: f"{verb} all {len(later) + 1}"}
        means_all = dialogs.choose_or_cancel(self, question, buttons, "Back")
        return [entry, *later] if means_all else [entry]

    def _move(self) -> None:
        visits = self._visits_meant("Move")
        self._caller.move_patient(visits[0].booking, visits if visits[1:] else ())

    def _cancel(self) -> None:
        visits, workspace = self._visits_meant("Cancel"), self._document.workspace
        self._document.edit_bookings("Cancel an appointment", cancel(workspace, *visits))
        more = f", and {words.count(len(visits) - 1, 'later visit')}" if visits[1:] else ""
        dialogs.mention(self, f"Cancelled {_when(visits[0])}{more}.")

    def _list(self) -> None:
        entry, workspace = self._chosen, self._document.workspace
        if not (entry.session and entry.date and entry.date > today()):
            raise InputError("Only an appointment after today can be brought forward.")
        wish = replace(self._caller.wish(workspace), booking=entry.booking)
        earlier = [each.date + ONE_DAY for each in visits_before(workspace, entry) if each.date]
        wish = replace(wish, first=max([*earlier, wish.first or today()]))
        self._document.edit_bookings("List for a sooner time", listed_for_a_sooner_time(workspace, wish))
        dialogs.mention(self, f"{entry.booking.shown_name} is listed for a sooner time.")


def _when(entry: Entry) -> str:
    return words.whereabouts(entry.date, entry.time, entry.clinician)


def _status(entry: Entry) -> str:
    return "Needs a new time" if not entry.session else "Told" if entry.booking.told else "Not told yet"
