"""A time for the patient on the phone, and finding those who are booked already."""

import datetime
from collections import Counter
from dataclasses import dataclass, replace

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent

from core import clock
from core.booking.option import OfferKind
from core.errors import InputError
from core.files.tables.text import first_few
from core.steps.fill import (
    Offer,
    Wish,
    book,
    find_offers,
    listed_for_a_sooner_time,
    listed_for_a_time,
    looked_up,
    off_the_list,
    requests_of_the_caller,
    usual_clinician,
)
from core.steps.shape import Entry
from core.workspace.identity import is_same_person
from core.workspace.lines import Booking
from core.workspace.requests import Request, booked_only_on_the_list
from core.workspace.showing import roster_only
from core.workspace.solver_inputs import own_figures
from core.workspace.workspace import Workspace
from desktop.tabs.roster.booked import BookedCard
from desktop.tabs.roster.chosen_time import ChosenTime
from desktop.tabs.roster.desk import RosterTools
from desktop.tabs.roster.offer_text import later_visits, offer_columns, offer_in_words
from desktop.tabs.roster.waiting import WaitingCard
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Message, button, row
from desktop.widgets.document import Document
from desktop.widgets.grid import Grid
from desktop.widgets.page import Page
from desktop.widgets.who import new_or_rebooked


@dataclass(frozen=True)
class FindQuestion:
    workspace: Workspace
    wish: Wish
    moving: str  # the id of the booking, which comparing the wish passes over
    now: datetime.datetime


@dataclass(frozen=True)
class Found:
    """`booking` is the caller's, with the ID of their other visits if they have one.

    `requests` are theirs on the waiting list, or their namesakes'. `only_on_the_list` counts, by date,
    the appointments that an imported list has and the roster lacks.
    """

    booking: Booking
    offers: list[Offer]
    booked: list[Entry]
    usual_clinician: str
    requests: list[Request]
    only_on_the_list: Counter[datetime.date]

    @property
    def namesakes(self) -> list[str]:
        """The IDs of those booked or waiting under the caller's name, if no ID says which is meant."""
        known = (*(each.booking for each in self.booked), *(each.patient for each in self.requests))
        theirs = {each.patient_id for each in known if is_same_person(self.booking, each)}
        return [] if self.booking.patient_id else sorted(theirs - {""})

    @property
    def waits_for_instead(self) -> str:
        """The visit type that the caller is on the list for, if it is not the one being booked."""
        kinds = [each.patient.type for each in self.requests if each.since <= clock.today()]
        is_another = self.booking.type not in (each.patient.type for each in self.requests)
        return kinds[0] if kinds and is_another and not self.namesakes else ""


class FindPage(Page[FindQuestion, Found]):
    title = "Find a time"
    leaves_out_waits = True
    export_name = "Offers"
    pause_seconds = 0.05

    def __init__(self, document: Document, desk: RosterTools) -> None:
        super().__init__(document)
        caller = desk.caller
        self._caller, self._book_when_ready = caller, False
        self._time, self._is_presenting, self._is_booking = ChosenTime(), False, False
        self._world: tuple[object, ...] = ()
        self.table = Grid("Times to offer", offer_columns((), 7))
        self.table.select_one_row()
        self.book_button = button(
            "Book it", "The patient then counts as told (Enter)", self.book, primary=True
        )
        self.table.view.activated.connect(self.book_button.click)
        self._later = Message("")
        self.booked, self.waiting = (
            BookedCard(document, caller, self.require_current),
            WaitingCard(document, caller),
        )
        offers = Card("Times to offer, best first", self.table, self._later, row(self.book_button, None))
        self.lay_out(offers, self.booked, self.waiting)
        caller.due_back.connect(self._list_as_due_back)
        caller.referred.connect(self._list_as_referred)
        self.table.view.selectionModel().selectionChanged.connect(self._picked)
        self.table.view.clicked.connect(self._picked)
        caller.started.connect(self._start_afresh)
        caller.changed.connect(self._caller_changed)
        caller.entered.connect(self.book_button.click)
        caller.name.stepped.connect(self._step)
        self._ticker = QTimer(self, interval=5000)
        self._ticker.timeout.connect(self.refresh)
        self._ticker.start()
        self._time.wish_is(caller.wish(document.workspace))

    def refresh(self) -> None:
        if self._is_booking:  # behind a message, the caller's own booking would show as a time that has gone
            return
        super().refresh()
        if self.isVisible():
            self.waiting.refresh()

    def question(self, workspace: Workspace) -> FindQuestion:
        moving, now = self._caller.moving, clock.now().replace(second=0, microsecond=0)
        return FindQuestion(
            replace(roster_only(workspace), requests=workspace.requests, draft=workspace.draft),
            self._caller.wish(workspace),
            moving.id if moving else "",
            now,
        )

    @staticmethod
    def solve(question: FindQuestion) -> Found:
        workspace, typed = question.workspace, question.wish.booking
        booking, booked = looked_up(workspace, typed, question.now.date())
        booking = typed if question.moving else booking
        usual = "" if question.wish.clinician else usual_clinician(workspace, booking)
        offers = find_offers(workspace, replace(question.wish, booking=booking))
        return Found(
            booking,
            offers,
            booked,
            usual,
            [] if question.moving else requests_of_the_caller(workspace, booking),
            booked_only_on_the_list(workspace.diary, workspace.requests),
        )

    def present(self, question: FindQuestion, answer: Found) -> None:
        world, wish = (question.now, question.workspace.diary), replace(question.wish, booking=answer.booking)
        self._show_offers(self._time.among(answer.offers, question.workspace, wish, world != self._world))
        self._world = world
        self.booked.grid.show_rows(answer.booked)
        self.booked.retitle("Booked already" if answer.booking.is_named else "Need a new time")
        self.booked.setVisible(bool(answer.booked))
        if self._book_when_ready:
            self._book_when_ready = False
            QTimer.singleShot(0, self, self.book_button.click)

    def _show_offers(self, offers: list[Offer]) -> None:
        self._is_presenting = True
        self.table.show_rows(offers, offer_columns(offers, self.answered.wish.every))
        self.table.view.selectionModel().clear()
        if self._time.offer and not self._time.has_gone:
            self.table.select(offers.index(self._time.offer))
        self._is_presenting = False
        self._state()

    def _state(self) -> None:
        self.headline.state(*_in_words(self.answered, self.answer, self._time))
        self._later.say(later_visits(self._time.offer) if self._time.offer else "")

    def _picked(self) -> None:
        if not self._is_presenting and (rows := self.table.selected_rows()):
            self._time.pick(self.table.model.rows[rows[0]])
            self._state()

    def _start_afresh(self) -> None:
        self._time.start_afresh()
        self.refresh()
        if self.is_current and self.isVisible():
            self.present(self.answered, self.answer)

    def _caller_changed(self) -> None:
        self._book_when_ready = self.booked.grid.selection_has_gone = False
        self.booked.grid.view.selectionModel().clear()
        self._time.wish_is(self._caller.wish(self.document.workspace))
        self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not (event.spontaneous() or self._caller.name.text()):
            self._start_afresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._book_when_ready = False
        super().hideEvent(event)

    def refused(self, error: InputError) -> None:
        self._book_when_ready = False

    def book(self) -> None:
        """Books the selected time, or says that it has gone. An Enter before the answer waits for it."""
        self.document.flushing.emit()
        if not self._caller.name.text().strip():
            self._caller.name.setFocus()
            dialogs.mention(self, "Type the patient's name or ID first.")
            return
        self.document.catch_up()
        self.refresh()
        if self.worker.busy:
            self._book_when_ready = bool(self._caller.name.text())
            return
        self.require_current()
        if self._time.offer is None:
            self._start_afresh()
        if not (offer := self._time.offer):
            return
        booking, when = self.answer.booking, offer_in_words(offer)
        if self._time.has_gone:
            self._start_afresh()
            raise InputError(f"That time has gone: {when}. Nothing was booked, so offer another.")
        if offer.is_a_squeeze_in or (offer.shared_with and offer.option.kind != OfferKind.OWN_PLACE):
            agreed = "Squeeze them in" if offer.is_a_squeeze_in else "Book it"
            if not dialogs.confirm(self, f"{when}. {offer.effect}.", agreed):
                return
        if not self.answered.moving:
            if ids := self.answer.namesakes:
                question = f"{_several(ids)} Book this one without an ID?"
                buttons = {False: "Type the ID", True: "Book without", None: "Cancel"}
                if not dialogs.choose(self, question, buttons):
                    return
            if kind := self.answer.waits_for_instead:
                question = (
                    f"{booking.shown_name} is waiting for “{kind}”. Book "
                    f"“{booking.type}”, and leave them on the list?"
                )
                if not dialogs.confirm(self, question, "Book it"):
                    return
            booking = new_or_rebooked(self, self.document.workspace.diary, booking)
        self._is_booking = True
        try:
            self.document.edit_bookings("Book a patient", self._with_booked(booking, offer))
        finally:
            self._is_booking = False
            self.refresh()
        dialogs.mention(
            self, f"Booked {', '.join(filter(None, (booking.shown_name, booking.type)))}: {when}."
        )
        self._caller.clear()
        self._caller.name.setFocus()

    def _with_booked(self, booking: Booking, offer: Offer) -> Workspace:
        wish = replace(self.answered.wish, booking=booking)
        workspace = book(self.document.workspace, booking, offer, wish.moved_too)
        if not self._caller.sooner.isChecked():
            return off_the_list(workspace, booking.id)
        passed_over = (
            each.session.date for each in self.answer.offers if each.session.date < offer.session.date
        )
        return listed_for_a_sooner_time(workspace, wish, declined=passed_over)

    def _wish_to_list(self) -> Wish:
        self.document.flushing.emit()
        wish = self._caller.wish(self.document.workspace)
        workspace = self.document.workspace
        booking = looked_up(workspace, wish.booking, clock.today())[0]
        if not booking.patient_id and (
            ids := {each.patient.patient_id for each in requests_of_the_caller(workspace, booking)} - {""}
        ):
            raise InputError(f"{_several(sorted(ids))} Type theirs too.")
        return replace(wish, booking=booking)

    def _list_as_due_back(self) -> None:
        with dialogs.reporting(self):
            wish = self._wish_to_list()
            if not (wish.booking.is_named and wish.last):
                raise InputError(
                    "Type the patient's name or ID, and under To the date that they are due back by."
                )
            self._list(wish, wish.last, "List as due back", f"listed as due back by {words.date(wish.last)}")

    def _list_as_referred(self) -> None:
        with dialogs.reporting(self):
            wish = self._wish_to_list()
            self._list(
                wish, None, "Put on the waiting list", f"on the waiting list for “{wish.booking.type}”"
            )

    def _list(self, wish: Wish, due: datetime.date | None, label: str, outcome: str) -> None:
        listed = listed_for_a_time(self.document.workspace, wish, due, self._caller.urgent.isChecked())
        self.document.edit_bookings(label, listed)
        dialogs.mention(self, f"{wish.booking.shown_name} is {outcome}.")
        self._caller.clear()
        self._caller.name.setFocus()

    def _step(self, direction: int) -> None:
        self.table.select(
            min(max(self.table.view.currentIndex().row() + direction, 0), len(self.table.model.rows) - 1)
        )
        self._picked()


def _several(ids: list[str]) -> str:
    return (
        "This name is booked or waiting already, with the "
        f"{words.plural(len(ids), 'ID', 'IDs')} {first_few(ids, 5)}."
    )


def _in_words(question: FindQuestion, answer: Found, time: ChosenTime) -> tuple[str, str]:
    """The headline, which names the time that Enter would book."""
    if not (chosen := time.offer):
        if question.wish.visits > 1:
            return "No clinician has room for that series.", "Try fewer visits, or other days or times."
        return "No session suits.", "Try other dates, days or clinicians, or add a session in Week."
    if time.has_gone:
        return f"That time has gone: {offer_in_words(chosen)}.", "Choose another time with Up and Down."
    earliest = min([chosen, *answer.offers], key=lambda offer: offer.when)
    notes = []
    if question.moving:
        count = len(question.wish.moved_too) + 1
        freed = "present appointment is" if count == 1 else f"{count} present appointments are"
        notes.append(f"Their {freed} freed when you book.")
    if answer.namesakes and not question.moving:
        notes.append(f"{_several(answer.namesakes)} Type theirs too.")
    same = [each for each in answer.booked if each.booking.type == answer.booking.type]
    if not question.moving and (
        theirs := [each.date for each in same if each.date and is_same_person(answer.booking, each.booking)]
    ):
        notes.append(
            f"They have such a visit already, on {words.short_date(min(theirs))}. This would be another."
        )
    if count := answer.only_on_the_list[chosen.session.date]:
        notes.append(
            f"It may be taken: the waiting list has {count:,} booked that day who are not in the roster."
        )
    for request in answer.requests:
        if request.is_booked and request.patient.type == answer.booking.type:
            when = f", for {words.short_date(request.appointment)}" if request.appointment else ""
            notes.append(f"The waiting list has them as booked already{when}.")
    if answer.waits_for_instead:
        notes.append(f"They are on the waiting list for “{answer.waits_for_instead}”.")
    if usual := answer.usual_clinician:
        is_offered = any(offer.session.clinician == usual for offer in answer.offers)
        notes.append(f"They usually see {usual}{'' if is_offered else ', who has nothing that suits'}.")
    if earliest is not chosen:
        notes.append(
            f"The earliest is {words.short_date(earliest.session.date)} at {words.clock(earliest.time)}."
        )
    if closed := question.workspace.diary.absences.of("", chosen.session.date):
        notes.append(f"That is {closed[0].reason}, but this session runs.")
    if own := own_figures(question.workspace, answer.booking):
        notes.append(f"Planned with their own record of {words.count(own.visits, 'visit')}.")
    kind = f" as “{answer.booking.type}”" if answer.booking.type else ""
    notes.append(f"Enter books it{kind}. In the name's box, Up and Down choose another time.")
    start = "Offer"
    if chosen.is_a_squeeze_in:
        start = "Nothing is free. " + (
            "The least harmful squeeze-in is" if answer.offers[:1] == [chosen] else "Squeeze in"
        )
    return f"{start} {offer_in_words(chosen)}.", " ".join(filter(None, notes))
