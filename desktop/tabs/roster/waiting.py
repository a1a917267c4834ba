"""Those who are next on the waiting list, with what each could have now.

It has a worker, so offers never wait.
"""

from functools import partial

from PySide6.QtGui import QKeySequence, QShortcut

from core import clock
from core.errors import InputError
from core.steps.fill import (
    NextInLine,
    Waiting,
    declining,
    given_the_offer,
    off_the_list,
    who_is_waiting,
    wish_of,
)
from core.workspace.lines import Booking
from desktop.tabs.roster.caller import CallerCard
from desktop.tabs.roster.offer_text import offer_in_words
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Label, button, row
from desktop.widgets.document import Document
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.workers import Worker

_KEY = "F8"


class WaitingCard(Card):
    def __init__(self, document: Document, caller: CallerCard) -> None:
        self._document, self._caller, self._asked = document, caller, tuple[object, ...]()
        columns = [
            Column("Patient", lambda waiting: waiting.request.patient.name, may_be_cut=True),
            Column("ID", lambda waiting: waiting.request.patient.patient_id),
            Column(
                "Visit type",
                lambda waiting: (
                    waiting.request.patient.type + (", urgent" if waiting.request.is_urgent else "")
                ),
            ),
            Column("Now", _now),
            Column("Could have", _could_have),
        ]
        self.grid = Grid("Waiting for a time", columns, most_rows=6)
        self.grid.key = lambda waiting: waiting.request.id
        self.grid.select_one_row()
        self._sentence = Label()
        give = button(
            f"Give it to them ({_KEY})", "Books or moves the patient who is named above", self._give
        )
        buttons = row(
            give,
            button(
                "Other times", "Makes them the caller, with all the times that could be offered", self._call
            ),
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
        named = "" if self._caller.moving else self._caller.name.text()
        asked = (
            named,
            workspace.requests,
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
        if workspace.requests:
            self.worker.start(partial(who_is_waiting, workspace, named), 0.1)
        else:
            self.worker.cancel()
            self._present(NextInLine([], 0))

    def _present(self, in_line: NextInLine) -> None:
        waiting, total, not_due = in_line
        self.grid.show_rows(waiting)
        self.grid.selection_has_gone = False  # the sentence names whoever is next
        later = f", and {not_due:,} not due yet" if not_due else ""
        shown = f": the next {len(waiting)}" if total > len(waiting) else ""
        self.retitle(f"Waiting for a time ({total - not_due:,}{later}){shown}")
        self.setVisible(bool(waiting))
        self._say()

    def _say(self) -> None:
        if not self.grid.model.rows:
            return
        waiting = self._chosen
        name = _with_details(waiting.request.patient)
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
        if not self._caller.name.text():  # or the time on offer to nobody would show as gone
            self._caller.started.emit()
        assert waiting.offer
        done = "Moved" if waiting.has else "Booked"
        dialogs.mention(
            self, f"{done} {waiting.request.patient.shown_name}: {offer_in_words(waiting.offer)}."
        )

    def _call(self) -> None:
        request, has, _ = self._chosen
        if has:
            self._caller.move_patient(has.booking)
        else:
            self._caller.take(wish_of(request, request.patient))

    def _decline(self) -> None:
        waiting = self._chosen
        if not waiting.offer:
            raise InputError(f"{waiting.request.patient.shown_name} has no time to turn down.")
        workspace = declining(self._document.workspace, waiting.request.id, waiting.offer.session.date)
        self._document.edit_bookings("Turn a day down", workspace)

    def _remove(self) -> None:
        request = self._chosen.request
        question = f"Take {_with_details(request.patient)} off the waiting list?"
        if request.is_imported:
            question += " Take them off the list that you import too, or they will come back with it."
        if dialogs.confirm(self, question, "Take off the list"):
            self._document.edit_bookings(
                "Take a patient off the list", off_the_list(self._document.workspace, request.id)
            )
            dialogs.mention(self, f"{request.patient.shown_name} is off the waiting list.")


def _with_details(patient: Booking) -> str:
    """Return a name with the ID and any kept cells, such as a telephone number."""
    details = [patient.patient_id if patient.name else "", *(cell.text for cell in patient.system.kept)]
    return (
        f"{patient.shown_name} ({', '.join(filter(None, details))})" if any(details) else patient.shown_name
    )


def _now(waiting: Waiting) -> str:
    if due := waiting.request.due:
        return f"{'Was due' if due < clock.today() else 'Due'} by {words.short_date(due)}"
    if not waiting.has:
        weeks = (clock.today() - waiting.request.since).days // 7
        return f"Has waited {words.count(weeks, 'week')}"
    first = waiting.request.first
    limit = f"; not before {words.day_and_month(first)}" if first and first > clock.today() else ""
    return f"Has {words.short_date(waiting.has.date)}{limit}" if waiting.has and waiting.has.date else ""


def _could_have(waiting: Waiting) -> str:
    if not (offer := waiting.offer):
        return ""
    is_late = waiting.request.due and offer.session.date > waiting.request.due
    return words.whereabouts(offer.session.date, offer.time, offer.session.clinician) + (
        " (late)" if is_late else ""
    )
