"""One answer that keeps itself up to date with the workspace."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QBoxLayout, QLayout, QProgressBar, QVBoxLayout, QWidget

from core.errors import InputError, NothingToAnswer
from core.files.exports.csv_file import Cell
from core.workspace.showing import shown_week
from core.workspace.workspace import Workspace
from desktop.widgets.basics import Label, Message, Scroller, Stack, button, row
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document
from desktop.widgets.export_start import ExportStart, Subject
from desktop.widgets.grid import Grid
from desktop.widgets.headline import Headline
from desktop.widgets.mismatch import NO_PREDICTIONS, MismatchNotice
from desktop.widgets.theme import theme
from desktop.widgets.workers import Worker

Question = TypeVar("Question")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class _Result(Generic[Question, Answer]):
    question: Question
    answer: Answer


class Page(QWidget, Generic[Question, Answer]):
    """A subclass says what to ask (`question`), how to work it out (`solve`) and how to show it (`present`).

    A question is a frozen dataclass of all that the answer depends on. A page works only while it is visible,
    and only when its question has changed.
    """

    title = ""
    destination: Destination | None = None  # set if another tab can open this page
    export_name = ""  # the title, if blank
    pause_seconds = 0.12
    first_result_stands = False  # later results only add to it, so it can be edited and exported at once
    follows_by_itself = False  # its picture shows each edit at once, and the answer only adds to it
    # While the model does not match the records, one that `predicts_waits` has no answer at all.
    predicts_waits = leaves_out_waits = False
    table: Grid

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.asked: Question | None = None
        self._result: _Result[Question, Answer] | None = None
        self._standing = False  # whether `answer` is of this file, and so worth showing dimmed
        self._complete = self._refusal = False
        self._hurry = False

        self.headline, self.notice, self.body = Headline(), Message("notice"), Stack(spacing=8)
        self.scroller = Scroller(self.body)
        self.export_button = button(
            "Export…", "Save this as a file, or print it (Ctrl+E)", self.export, primary=True
        )
        self._progress = QProgressBar(textVisible=False)
        self._progress.setFixedWidth(110)
        self._progress.setAccessibleName("Progress")
        self._stop = button("Stop", "Stop working this out", self._stop_or_resume)
        for widget in (self._progress, self._stop, self.export_button):
            self.headline.top.addWidget(widget, 0, Qt.AlignmentFlag.AlignVCenter)
        self.headline.setContentsMargins(0, 0, 11, 0)
        self.details = Label()
        self.details.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.column = layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 8, 2, 0)
        layout.setSpacing(8)
        self.remedies = row(None)  # for buttons that go with the notice
        self.mismatch = MismatchNotice(document, brief=self.leaves_out_waits)
        layout.addWidget(self.mismatch)
        layout.addWidget(self.notice)
        layout.addLayout(self.remedies)
        layout.addWidget(self.headline)
        layout.addWidget(self.scroller, 1)
        self._veil = _Veil(self)
        # An answer that comes at once needs no dimming, which would only flicker.
        self._dim = QTimer(self, singleShot=True, interval=100)
        self._dim.timeout.connect(self._veil.show)

        self.worker = Worker(self)
        self.worker.produced.connect(self._receive)
        self.worker.refused.connect(self._refuse)
        self.worker.progressed.connect(self._show_progress)
        self.worker.ended.connect(self._finish)
        document.changed.connect(self.refresh)
        document.replaced.connect(self._disown)
        self._show_progress()

    def question(self, workspace: Workspace) -> Question:
        """May raise InputError."""
        raise NotImplementedError

    @staticmethod
    def solve(question: Question) -> Answer | Iterator[Answer]:
        """The answer, or ever fuller ones. It runs on a worker thread, so it must touch no widget."""
        raise NotImplementedError

    def present(self, question: Question, answer: Answer) -> None:
        raise NotImplementedError

    def refused(self, error: InputError) -> None:
        """For pages that can offer more than the message."""

    def lay_out(self, *parts: QWidget | QLayout) -> None:
        self.body.add(*parts)
        self.body.column.addStretch(1)

    def first_screen(self, part: QWidget | QLayout) -> QWidget:
        """Pictures that fill the view exactly, so that no axis is cut off before scrolling."""
        self.scroller.filler = Stack(part)
        return self.scroller.filler

    @staticmethod
    def beside(*parts: QWidget) -> QBoxLayout:
        """Cards side by side, equally wide."""
        layout = row(*parts, spacing=8)
        for index in range(len(parts)):
            layout.setStretch(index, 1)
        return layout

    @property
    def has_answer(self) -> bool:
        return self._result is not None

    @property
    def answer(self) -> Answer:
        """The answer on show, which may be outdated."""
        assert self._result
        return self._result.answer

    @property
    def answered(self) -> Question:
        """The question that `answer` belongs to."""
        assert self._result
        return self._result.question

    @property
    def is_current(self) -> bool:
        """Whether the answer belongs to the inputs as they are now, and may be acted on."""
        return self._answers_what_was_asked and (self.first_result_stands or self._complete)

    @property
    def _answers_what_was_asked(self) -> bool:
        return self.has_answer and self.answered is self.asked and not self._refusal

    def require_current(self) -> None:
        self.refresh()
        if not self.is_current:
            why = NO_PREDICTIONS if self.predicts_waits and self.mismatch.isVisible() else self.notice.text()
            raise InputError(why or "The answer is still being worked out. Try again in a moment.")

    @contextmanager
    def without_pause(self) -> Iterator[None]:
        """For changes whose answer should not wait for more typing."""
        self._hurry = True
        try:
            yield
        finally:
            self._hurry = False

    def refresh(self) -> None:
        if not self.isVisible():
            return
        if self.predicts_waits or self.leaves_out_waits:
            self.mismatch.refresh()
        try:
            if self.predicts_waits and self.document.workspace.history.mismatch:
                raise NothingToAnswer("")  # which that notice explains
            question = self.question(self.document.workspace)
        except InputError as error:
            self.worker.cancel()
            self.asked = None
            self._refuse(error)
            return
        if question != self.asked:
            pause = 0 if self._hurry or not self._standing else self.pause_seconds
            self.asked, self._complete = question, False
            self.worker.start(partial(self.solve, question), pause)
            self.export_button.setEnabled(self.follows_by_itself)
            if self.has_answer and not (self._dim.isActive() or self.follows_by_itself):
                self._dim.start()

    def export_cells(self) -> list[list[Cell]]:
        return self.table.cells_with_margins()

    def export_start(self) -> ExportStart:
        """Return what the Export dialog is to start on. Unless a page says otherwise, that is its table."""
        self.require_current()
        dates, title = shown_week(self.document.workspace), self.export_name or self.title
        return ExportStart(Subject.TABLE, dates, title=title, table=self.export_cells())

    def export(self) -> None:
        self.document.flushing.emit()
        self.document.export_wanted.emit(self.export_start())

    def _receive(self, answer: Answer) -> None:
        assert self.asked is not None  # a job is cancelled when its question is withdrawn
        self._result, self._complete = _Result(self.asked, answer), not self.worker.busy
        self._standing, self._refusal = True, False
        self._dim.stop()
        self._veil.hide()
        self.notice.say()
        self.body.show()
        self.present(self.answered, answer)
        self._show_progress()

    def _disown(self) -> None:
        self.worker.cancel()
        self._standing, self.asked = False, None

    def _finish(self) -> None:
        # The last result may have come before the end did.
        if not self._complete and self._answers_what_was_asked:
            self._receive(self.answer)
        self._show_progress()

    def _refuse(self, error: InputError) -> None:
        self._refusal = True
        self._standing &= not isinstance(error, NothingToAnswer)
        self.notice.say(str(error))
        if not self._standing:
            self.headline.state("")
            self.body.hide()
        else:
            self._veil.show()
        self._show_progress()
        self.refused(error)

    def _show_progress(self) -> None:
        worker = self.worker
        slow = worker.busy and worker.seconds > 0.5
        if slow:
            self._progress.setUpdatesEnabled(False)  # or it repaints the whole page before returning
            self._progress.setMaximum(0 if worker.share_done is None else 100)
            self._progress.setValue(round(100 * (worker.share_done or 0)))
            self._progress.setUpdatesEnabled(True)
            self._stop.setText("Stop")
        self._progress.setVisible(slow)
        self._stop.setVisible(slow)
        self.export_button.setEnabled(self.is_current or self.follows_by_itself)

    def _stop_or_resume(self) -> None:
        if not self.worker.busy:
            self.asked = None
            self.refresh()
            return
        self.worker.cancel()
        self._show_progress()
        if self.is_current:
            self.present(self.answered, self.answer)
        else:
            self.notice.say("Stopped before the answer was complete.")
        self._stop.setText("Resume")
        self._stop.show()

    def showEvent(self, event: QShowEvent) -> None:
        with self.without_pause():
            self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        if self.worker.busy and not event.spontaneous():  # the cores are for what is on screen
            self.worker.cancel()
            self.asked = None

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._veil.setGeometry(self.rect())


class _Veil(QWidget):
    """Dims an outdated answer, but not the notice that says why, nor the buttons."""

    def __init__(self, page: Page) -> None:
        super().__init__(page)
        self._page = page
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        headline = self._page.headline
        sentence = headline.sentence.geometry().translated(headline.pos())
        painter, mist = QPainter(self), theme.colour("window", 0.62)
        painter.fillRect(sentence, mist)
        painter.fillRect(self.rect().adjusted(0, sentence.bottom() + 3, 0, 0), mist)
