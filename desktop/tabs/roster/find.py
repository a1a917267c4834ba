"""A time for the patient on the phone, and finding those who are booked already."""

import datetime
from dataclasses import dataclass, replace

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QAbstractItemView

from core import clock
from core.booking.pricing import SQUEEZE
from core.clock import LAST_DATE
from core.errors import InputError
from core.steps.fill import Offer, Wish, book, cancel, find_offers, search
from core.steps.shape import Entry
from core.workspace.identity import is_same_person
from core.workspace.lines import Line
from core.workspace.workspace import Workspace
from desktop.tabs.roster.desk import Desk
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, button, row
from desktop.widgets.document import Document
from desktop.widgets.formats import CLOCK, WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.page import Page


@dataclass(frozen=True)
class FindQuestion:
    workspace: Workspace
    wish: Wish
    moving: str  # the id of the booking, which comparing the wish passes over
    now: datetime.datetime


@dataclass(frozen=True)
class Found:
    """`booking` is the caller's, with the ID of their other visits if they have one."""

    booking: Line
    offers: list[Offer]
    booked: list[Entry]


class FindPage(Page[FindQuestion, Found]):
    title = "Find a time"
    export_name = "Offers"
    pause_seconds = 0.05

    def __init__(self, document: Document, desk: Desk) -> None:
        super().__init__(document)
        caller = desk.caller
        self._caller, self._book_when_ready = caller, False
        self.table = Grid("Times to offer", _offer_columns())
        self.booked = Grid("Booked already", _booked_columns(), most_rows=6)
        for grid in (self.table, self.booked):
            grid.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
            grid.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.book_button = button(
            "Book it", "The patient then counts as told (Enter)", self.book, primary=True
        )
        self.table.view.activated.connect(self.book_button.click)
        buttons = row(
            button(
                "Move…",
                "Find the selected patient another time",
                lambda: caller.move_patient(self._chosen.line),
            ),
            button("Cancel it", "Free the selected patient's place", self._cancel),
            None,
        )
        self._booked_card = Card("", self.booked, buttons)
        self.lay_out(
            Card("Times to offer, best first", self.table, row(self.book_button, None)), self._booked_card
        )
        caller.changed.connect(self.refresh)
        caller.entered.connect(self.book_button.click)
        caller.name.stepped.connect(self._step)

    def question(self, workspace: Workspace) -> FindQuestion:
        moving, now = self._caller.moving, clock.now().replace(second=0, microsecond=0)
        return FindQuestion(
            workspace.roster_only(), self._caller.wish(workspace), moving.id if moving else "", now
        )

    @staticmethod
    def solve(question: FindQuestion) -> Found:
        workspace, booking = question.workspace, question.wish.booking
        typed = f"{booking.name} {booking.patient_id}".casefold().split()

        def matches(other: Line) -> bool:
            text = f"{other.name} {other.patient_id}".casefold()
            return all(word in text for word in typed)

        booked = search(workspace, matches, question.now.date() if len("".join(typed)) > 1 else LAST_DATE)
        known = {
            (each.line.name, each.line.patient_id) for each in booked if is_same_person(booking, each.line)
        }
        if len(known) == 1 and not question.moving:
            ((name, patient_id),) = known
            booking = replace(booking, name=booking.name or name, patient_id=booking.patient_id or patient_id)
        return Found(booking, find_offers(workspace, replace(question.wish, booking=booking)), booked)

    def present(self, question: FindQuestion, answer: Found) -> None:
        self.table.show_rows(answer.offers)
        self.table.select(0)
        self.booked.show_rows(answer.booked)
        self._booked_card.retitle("Booked already" if answer.booking.is_booking else "Need a new time")
        self._booked_card.setVisible(bool(answer.booked))
        self.headline.state(*_in_words(question, answer))
        if self._book_when_ready:
            self._book_when_ready = False
            QTimer.singleShot(0, self, self.book_button.click)

    def refused(self, error: InputError) -> None:
        self._book_when_ready = False

    def book(self) -> None:
        """An Enter that comes before the answer books the best time, once that is known."""
        self.document.flushing.emit()
        if not self._caller.name.text().strip():
            self._caller.name.setFocus()
            dialogs.mention(self, "Type the patient's name or ID first.")
            return
        self.refresh()
        if self.worker.busy:
            self._book_when_ready = True
            return
        self.require_current()
        if not self.answer.offers:
            return
        booking, offer = self.answer.booking, self.answer.offers[max(self.table.view.currentIndex().row(), 0)]
        when = words.whereabouts(offer.session.date, offer.time, offer.session.clinician)
        question = f"{when}. {offer.option.effect}."
        if (
            offer.option.kind == SQUEEZE
            and dialogs.choose(self, question, ["Squeeze them in", "Cancel"]) == "Cancel"
        ):
            return
        self.document.edit("Book a patient", book(self.document.workspace, booking, offer))
        dialogs.mention(self, f"Booked {booking.name or booking.patient_id}: {when}.")
        self._caller.clear()
        self._caller.name.setFocus()

    def _step(self, direction: int) -> None:
        self.table.select(
            min(max(self.table.view.currentIndex().row() + direction, 0), len(self.table.model.rows) - 1)
        )

    @property
    def _chosen(self) -> Entry:
        self.require_current()
        rows = self.booked.selected_rows() or ([0] if len(self.answer.booked) == 1 else [])
        if not rows:
            raise InputError("Select the patient first.")
        return self.answer.booked[rows[0]]

    def _cancel(self) -> None:
        entry = self._chosen
        self.document.set_value(
            "Cancel an appointment", "diary", cancel(self.document.workspace.diary, entry)
        )
        dialogs.mention(self, f"Cancelled {words.whereabouts(entry.date, entry.time, entry.clinician)}.")


def _in_words(question: FindQuestion, answer: Found) -> tuple[str, str]:
    if not answer.offers:
        return "No session suits.", "Try other dates, days or clinicians, or add a session in Week."
    best, earliest = answer.offers[0], min(answer.offers, key=lambda each: each.when)
    when = words.whereabouts(best.session.date, best.time, best.session.clinician)
    notes = ["Their present appointment is freed when you book." if question.moving else ""]
    if earliest is not best:
        notes.append(
            f"The earliest is {words.short_date(earliest.session.date)} at {words.clock(earliest.time)}."
        )
    if own := question.workspace.own_figures(answer.booking):
        notes.append(f"Planned with their own record of {words.count(own.visits, 'visit')}.")
    notes.append("Up and Down choose another time, and Enter books it.")
    start = "Nothing is free. The least harmful squeeze-in is" if best.option.kind == SQUEEZE else "Offer"
    return f"{start} {when}.", " ".join(filter(None, notes))


def _offer_columns() -> list[Column]:
    return [
        Column("Date", lambda offer: words.short_date(offer.session.date)),
        Column("Time", lambda offer: offer.time, CLOCK),
        Column("Clinician", lambda offer: offer.session.clinician),
        Column("Likely\nwait (min)", _likely_wait, WHOLE),
        Column("Effect on the session", lambda offer: offer.option.effect),
    ]


def _booked_columns() -> list[Column]:
    return [
        Column("Patient", lambda entry: entry.line.name),
        Column("ID", lambda entry: entry.line.patient_id),
        Column("Visit type", lambda entry: entry.line.type),
        Column("When", lambda entry: words.whereabouts(entry.date, entry.time, entry.clinician)),
        Column(
            "Status",
            lambda entry: (
                "Needs a new time" if not entry.session else "Told" if entry.line.told else "Not told yet"
            ),
        ),
    ]


def _likely_wait(offer: Offer) -> float:
    wait, margin = offer.option.wait, offer.option.wait_margin
    return words.Estimate(wait, margin) if margin else wait
