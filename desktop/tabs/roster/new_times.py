"""New times for all of a session's patients, shown before anything is done."""

from collections.abc import Sequence
from enum import Enum, auto
from functools import partial

from PySide6.QtWidgets import QDialog, QVBoxLayout, QWidget

from core.progress import Cancelled
from core.steps.roster import NewTime, Rebooked, rebooked, with_sessions_as
from core.steps.shape import Entry, booked_in
from core.workspace.hourly_leave import booked_while_away
from core.workspace.sessions import DatedSession, Status
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Label, button, row
from desktop.widgets.document import Document
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column

_TO_RING = "Ring them: File > Changes to enter lists them as not told yet."


class NewTimesAnswer(Enum):
    MOVE_THEM = auto()
    LEAVE_THEM = auto()


def cancel_sessions(parent: QWidget, document: Document, sessions: Sequence[DatedSession]) -> None:
    """Cancel these sessions. If they have patients, first show the new time that each would get."""
    workspace = document.workspace
    cancelled = with_sessions_as(workspace, sessions, Status.CANCELLED)
    label = "Cancel sessions" if sessions[1:] else "Cancel a session"
    if not any(not booking.system.attended for session in sessions for booking in session.bookings):
        document.edit_bookings(label, cancelled)
        return

    def new_times() -> Rebooked:
        patients = (entry for session in sessions for entry in booked_in(workspace, session))
        return rebooked(cancelled, [entry for entry in patients if not entry.booking.system.attended])

    result = dialogs.wait_for(parent, "Finding new times…", new_times)
    buttons = {
        NewTimesAnswer.MOVE_THEM: "Cancel it, and move them",
        NewTimesAnswer.LEAVE_THEM: "Cancel it, and rebook later",
    }
    if _ask(parent, result.times, buttons, "Keep it") is NewTimesAnswer.MOVE_THEM:
        document.edit_bookings(label, result.workspace)
        dialogs.mention(parent, f"Cancelled, and the patients are moved. {_TO_RING}")
    else:
        document.edit_bookings(label, cancelled)
        dialogs.mention(parent, "Cancelled. The patients are listed under Need a new time.")


def move_those_in_leave(parent: QWidget, document: Document, sessions: Sequence[DatedSession]) -> None:
    """Offer new times for the patients who are booked during leave of some hours."""
    workspace = document.workspace
    patients = [
        Entry(booking, session.date, session.clinician, booking.time, session)
        for session in sessions
        for booking in booked_while_away(workspace, workspace.diary.absences, session)
    ]
    result = dialogs.wait_for(parent, "Finding new times…", partial(rebooked, workspace, patients))
    _ask(parent, result.times, {NewTimesAnswer.MOVE_THEM: "Move them"}, "Cancel")
    document.edit_bookings("Move patients", result.workspace)
    dialogs.mention(parent, f"Moved. {_TO_RING}")


def _ask(
    parent: QWidget, times: Sequence[NewTime], buttons: dict[NewTimesAnswer, str], refusal: str
) -> NewTimesAnswer:
    """Return the user's answer, or raise `Cancelled`."""
    dialog = NewTimesDialog(parent, times, buttons, refusal)
    dialog.exec()
    dialog.deleteLater()
    if dialog.answer is None:
        raise Cancelled
    return dialog.answer


class NewTimesDialog(QDialog):
    def __init__(
        self, parent: QWidget, times: Sequence[NewTime], buttons: dict[NewTimesAnswer, str], refusal: str
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("New times")
        self.answer: NewTimesAnswer | None = None
        placed = sum(time.gets is not None for time in times)
        self.sentence = Label(
            f"There is a new time for {placed} of {words.count(len(times), 'patient')}.", scale=1.3, bold=True
        )
        how = (
            "Each gets a free time near their own that day, or else "
            "the best from then on. Nobody is squeezed in."
        )
        columns = [
            Column("Patient", lambda time: time.had.booking.shown_name),
            Column("Visit type", lambda time: time.had.booking.type),
            Column("Had", lambda time: words.whereabouts(time.had.date, time.had.time, time.had.clinician)),
            Column("Would get", _would_get),
        ]
        self.grid = Grid("New times", columns, most_rows=16)
        self.grid.show_rows(times)
        answers = [
            button(
                text,
                "You can undo it",
                partial(self._answer, answer),
                primary=answer is NewTimesAnswer.MOVE_THEM,
            )
            for answer, text in buttons.items()
        ]
        answers[0].setEnabled(placed > 0)
        layout = QVBoxLayout(self)
        for part in (self.sentence, Label(how, "muted"), self.grid):
            layout.addWidget(part)
        layout.addStretch(1)
        layout.addLayout(row(None, *answers, button(refusal, "Change nothing", self.reject)))
        self.setMinimumWidth(min(self.screen().availableSize().width() - 60, 820))

    def _answer(self, answer: NewTimesAnswer) -> None:
        self.answer = answer
        self.accept()


def _would_get(time: NewTime) -> str:
    if time.gets is None:
        return "Nothing is free"
    where = words.whereabouts(time.gets.date, time.gets.time, time.gets.clinician)
    return f"{where}, who has asked for leave then" if time.leave_is_requested else where
