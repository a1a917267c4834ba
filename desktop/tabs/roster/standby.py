"""Those who are waiting for a time, with what each could have now. It has a worker, so offers never wait."""

from functools import partial

from PySide6.QtGui import QKeySequence, QShortcut

from core import clock
from core.errors import InputError
from core.steps.fill import (
    Waiting,
    declining,
    given_the_offer,
    off_standby,
    who_is_waiting,
)
from desktop.tabs.roster.offer_text import offer_in_words
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Label, button, row
from desktop.widgets.document import Document
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.workers import Worker

_KEY = "F8"


class StandbyCard(Card):
    def __init__(self, document: Document) -> None:
        self._document, self._asked = document, tuple[object, ...]()
        columns = [
            Column("Patient", lambda waiting: waiting.standby.patient.shown_name),
            Column("Visit type", lambda waiting: waiting.standby.patient.type),
            Column("Asked", lambda waiting: words.day_and_month(waiting.standby.asked)),
            Column("Now", _now),
            Column("Could have", _could_have),
        ]
        self.grid = Grid("Waiting for a time", columns, most_rows=5)
        self.grid.key = lambda waiting: waiting.standby.id
        self.grid.select_one_row()
        self._sentence = Label()
        give = button(
            f"Give it to them ({_KEY})", "Books or moves the patient who is named above", self._give
        )
        buttons = row(
            give,
            button("Not that day", "They cannot come then, and go on waiting", self._decline),
            button("Take off the list", "Any appointment of theirs stands", self._remove),
            None,
        )
        super().__init__("Waiting for a time", self._sentence, self.grid, buttons)
        QShortcut(QKeySequence(_KEY), self, give.click)
        self.grid.view.activated.connect(give.click)
        self.grid.view.selectionModel().selectionChanged.connect(self._say)
        self.worker = Worker(self)
        self.worker.produced.connect(self._present)
        self.hide()

    def refresh(self) -> None:
        workspace, now = self._document.workspace, clock.now()
        asked = (
            workspace.standby,
            workspace.diary,
            workspace.visit_types,
            workspace.clinicians,
            now.date(),
            now.hour,
            now.minute // 10,
        )
        if asked == self._asked:
            return
        self._asked = asked
        if workspace.standby:
            self.worker.start(partial(who_is_waiting, workspace), 0.1)
        else:
            self.worker.cancel()
            self._present([])

    def _present(self, waiting: list[Waiting]) -> None:
        self.grid.show_rows(waiting)
        self.grid.selection_has_gone = False  # the sentence names whoever is next
        self.retitle(f"Waiting for a time ({len(waiting)})")
        self.setVisible(bool(waiting))
        self._say()

    def _say(self) -> None:
        if not self.grid.model.rows:
            return
        waiting = self._chosen
        name = waiting.standby.patient.shown_name
        if waiting.offer:
            verb = "moves them" if waiting.has else "books it"
            self._sentence.setText(f"{name} could have {offer_in_words(waiting.offer)}. {_KEY} {verb}.")
        else:
            self._sentence.setText(f"Nothing that suits {name} has come up yet.")

    @property
    def _chosen(self) -> Waiting:
        rows = self.grid.model.rows
        return rows[next((k for k in self.grid.selected_rows() if k < len(rows)), 0)]

    def _give(self) -> None:
        waiting = self._chosen
        self._document.catch_up()
        self._document.edit_bookings(
            "Give a waiting patient a time", given_the_offer(self._document.workspace, waiting)
        )
        assert waiting.offer
        done = "Moved" if waiting.has else "Booked"
        dialogs.mention(
            self, f"{done} {waiting.standby.patient.shown_name}: {offer_in_words(waiting.offer)}."
        )

    def _decline(self) -> None:
        waiting = self._chosen
        if not waiting.offer:
            raise InputError(f"{waiting.standby.patient.shown_name} has no time to turn down.")
        workspace = declining(self._document.workspace, waiting.standby.id, waiting.offer.session.date)
        self._document.edit_bookings("Turn a day down", workspace)

    def _remove(self) -> None:
        workspace = off_standby(self._document.workspace, self._chosen.standby.id)
        self._document.edit_bookings("Take a patient off the list", workspace)


def _now(waiting: Waiting) -> str:
    if due := waiting.standby.due:
        return f"{'Was due' if due < clock.today() else 'Due'} by {words.short_date(due)}"
    first = waiting.standby.first
    limit = f"; not before {words.day_and_month(first)}" if first and first > clock.today() else ""
    return f"Has {words.short_date(waiting.has.date)}{limit}" if waiting.has and waiting.has.date else ""


def _could_have(waiting: Waiting) -> str:
    if not (offer := waiting.offer):
        return ""
    is_late = waiting.standby.due and offer.session.date > waiting.standby.due
    return words.whereabouts(offer.session.date, offer.time, offer.session.clinician) + (
        " (late)" if is_late else ""
    )
