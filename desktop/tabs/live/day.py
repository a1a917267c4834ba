"""Running the day at the front desk."""

from dataclasses import dataclass, replace
from functools import partial
from operator import itemgetter
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QAbstractItemView

from core.clinic import Session
from core.errors import InputError
from core.files.exports.csv_file import Cell
from core.files.exports.day_record import visit_log
from core.live.day import CallRules
from core.live.replan import Forecast, forecast
from core.live.visits import Mark, Rest, Visit
from core.session import memo
from core.steps.run import begin_day, mark, mark_break, with_moves, with_rest, with_visit
from core.workspace.day import LiveDay
from core.workspace.lines import Place, id_of
from core.workspace.sessions import DatedSession
from core.workspace.solver_inputs import solver_session
from core.workspace.workspace import Workspace
from desktop.plots.chart import Chart
from desktop.tabs.live.advice import RecentAdvice, calls_in_words
from desktop.tabs.live.choice import DayChoice
from desktop.tabs.live.day_inputs import current_time
from desktop.tabs.live.news import NewsBar
from desktop.tabs.live.wording import MARK_NAMES, headline_of
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Label, button, lead, row
from desktop.widgets.document import Document
from desktop.widgets.formats import Clock
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.page import Page

_KEYS = {Mark.ARRIVED: "A", Mark.STARTED: "S", Mark.FINISHED: "F", Mark.NO_SHOW: "N", Mark.NONE: "C"}
_UNMARKED_BREAK = {Mark.NONE: "Still to take", Mark.STARTED: "Seems under way", Mark.FINISHED: "Seems taken"}
_TIME = Clock(optional=True, exact=False)


@dataclass(frozen=True)
class DayQuestion:
    """`day` is None until it is started; the page then shows how `session` would begin."""

    day: LiveDay | None
    session: DatedSession
    planned: Session
    now: float
    rules: CallRules


@dataclass(frozen=True)
class DayAnswer:
    day: LiveDay
    ahead: Forecast


class _DayRow(NamedTuple):
    """A row of the table: one of the day's visits, or one of its breaks."""

    number: int
    is_break: bool = False
    booking_id: str = ""


def _rows_of(day: LiveDay) -> list[_DayRow]:
    timed = [(pause.start, _DayRow(k, is_break=True)) for k, pause in enumerate(day.session.breaks)]
    timed += [
        (line.time, _DayRow(k, booking_id=id_of(line))) for k, line in enumerate(day.session.timed_lines)
    ]
    return [shown for _, shown in sorted(timed, key=itemgetter(0))]


class DayPage(Page[DayQuestion, DayAnswer]):
    title = "Run the day"
    export_name = "Visit log"
    pause_seconds = 0
    leaves_out_waits = True

    def __init__(self, document: Document, choice: DayChoice) -> None:
        super().__init__(document)
        self._choice, self._recent = choice, RecentAdvice()
        self._advised: DatedSession | None = None
        self.table = Grid("Patients", most_rows=11)
        self.table.key = lambda shown: shown.booking_id or shown
        self.table.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.mark_buttons = {}
        for status, key in _KEYS.items():
            name = MARK_NAMES[status] or "Clear"
            self.mark_buttons[status] = button(
                f"{name} ({key})", f"{name}: the selected patient or break, now", partial(self.mark, status)
            )
            shortcut = QShortcut(
                QKeySequence(key), self.table.view, context=Qt.ShortcutContext.WidgetShortcut
            )
            shortcut.activated.connect(self.mark_buttons[status].click)
        self.advice = Label()
        self.accept_button = button("They have been told", "Record the new times", self._accept, primary=True)
        self._whom_to_call = Card("Whom to call", lead(self.advice, self.accept_button))
        self.chart = Chart(
            "How late each visit starts", "Booked time", "Minutes late", words.clock, lines_high=14
        )
        self.lay_out(
            NewsBar(document),
            self._whom_to_call,
            Card("Patients", row(*self.mark_buttons.values(), None), self.table),
            self.chart,
        )
        self._ticker = QTimer(self, interval=5000)
        self._ticker.timeout.connect(self._tick)
        self._ticker.start()

    def _tick(self) -> None:
        if not dialogs.user_is_busy():
            self._choice.follow_the_clock()
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._choice.follow_the_clock()
        super().showEvent(event)

    def question(self, workspace: Workspace) -> DayQuestion:
        if (day := workspace.live.day) is None:
            session = self._choice.session
            return DayQuestion(None, session, solver_session(workspace, session), session.start, CallRules())
        now = float(int(current_time(workspace)))
        return DayQuestion(
            day, day.session, solver_session(workspace, day.session), now, workspace.live.call_rules
        )

    @staticmethod
    def solve(question: DayQuestion) -> DayAnswer:
        day, planned = question.day, question.planned
        if day is None:
            schedule = memo.planned(planned, question.session.reorder)
            day = begin_day(question.session, schedule)
            planned = planned.in_order(schedule.order)
        return DayAnswer(day, forecast(day.under_way(planned, question.now), question.now, question.rules))

    def present(self, question: DayQuestion, answer: DayAnswer) -> None:
        day, ahead, running = answer.day, answer.ahead, question.day is not None
        for each in self.mark_buttons.values():
            each.setEnabled(running)
        is_by_hand = self.document.workspace.live.clock is not None
        is_predicted = not self.document.workspace.history.mismatch
        self.headline.state(*headline_of(day, ahead, running, is_by_hand, is_predicted))
        self._whom_to_call.setVisible(is_predicted)
        if not is_predicted:
            ahead = replace(ahead, moves=())
        self._advise(day, ahead, running)
        rows = _rows_of(day)
        self.table.show_rows(rows, self._columns(day, ahead, running)[: None if is_predicted else -2])
        if not self.table.selected_rows():
            open_ones = (k for k, visit in enumerate(day.visits) if not visit.status.is_final)
            self._select_visit(day, next(open_ones, 0))
        self._draw(day, ahead if is_predicted else replace(ahead, starts={}))

    def _select_visit(self, day: LiveDay, number: int) -> None:
        self.table.select(_rows_of(day).index(_DayRow(number, booking_id=id_of(day.session.lines[number]))))

    def _columns(self, day: LiveDay, ahead: Forecast, running: bool) -> list[Column]:
        names, breaks = day.session.names, day.session.breaks

        def name(shown: _DayRow) -> str:
            return (
                f"Break, {words.minutes(breaks[shown.number].minutes)}"
                if shown.is_break
                else names[shown.number]
            )

        def due(shown: _DayRow) -> float:
            return breaks[shown.number].start if shown.is_break else day.visits[shown.number].asked

        def record(shown: _DayRow) -> Visit | Rest:
            return day.rests[shown.number] if shown.is_break else day.visits[shown.number]

        def unmarked(shown: _DayRow) -> str:
            if shown.is_break:
                return _UNMARKED_BREAK[ahead.rests[shown.number].status]
            if isinstance(day.session.lines[shown.number], Place):
                return "Free place"
            return "Not here yet" if shown.number in ahead.starts else "Probably not coming"

        def recorded(title: str, stage: str) -> Column:
            edit = partial(self._retime, stage) if running else None
            return Column(
                title,
                lambda shown: getattr(record(shown), stage, None),
                _TIME,
                "Type to correct the time",
                edit,
            )

        def foreseen(title: str, times: dict[int, float]) -> Column:
            return Column(title, lambda shown: None if shown.is_break else times.get(shown.number), _TIME)

        return [
            Column("Patient", name),
            Column("Due", due, _TIME, "The time that the patient was last told"),
            Column("Status", lambda shown: MARK_NAMES[record(shown).status], hint=unmarked),
            recorded("Arrived", "arrived"),
            recorded("Started", "started"),
            recorded("Finished", "finished"),
            foreseen("Expected start", ahead.starts),
            foreseen("Ask to come at", dict(ahead.moves)),
        ]

    def _draw(self, day: LiveDay, ahead: Forecast) -> None:
        drawing = self.chart.draw()
        so_far = [
            (visit.asked, visit.started - visit.asked) for visit in day.visits if visit.started is not None
        ]
        to_come = sorted(
            (day.visits[k].asked, start - day.visits[k].asked) for k, start in ahead.starts.items()
        )
        drawing.line("", [x for x, _ in to_come], [y for _, y in to_come], "wait", dashed=True)
        for name, points, colour, shape in (
            ("So far", so_far, "accent", "dot"),
            ("Expected", to_come, "wait", "ring"),
        ):
            drawing.points(name, [x for x, _ in points], [y for _, y in points], colour, shape)

    def _advise(self, day: LiveDay, ahead: Forecast, running: bool) -> None:
        is_another_list, self._advised = day.session != self._advised, day.session
        is_by_hand = self.document.workspace.live.clock is not None  # that clock waits for the call
        if is_another_list or is_by_hand or not running:
            self._recent.forget()
        self._recent.show(ahead.moves)
        versions = self._recent.versions
        self.accept_button.setVisible(bool(versions))
        if ahead.moves:
            wait = words.minutes(ahead.wait_if_moved)
            self.advice.setText(
                f"Ask to come: {calls_in_words(day, ahead.moves)}. The average wait would then be {wait}."
            )
        elif versions:
            self.advice.setText(
                f"Nobody needs a call now. A moment ago it was: {calls_in_words(day, versions[0])}."
            )
        else:
            self.advice.setText(
                "Nobody needs a call." if running else "Once the day is running, advice appears here."
            )

    def mark(self, status: Mark) -> None:
        """Marks act on the document, so they never have to wait for a forecast."""
        self.document.flushing.emit()
        workspace, position = self.document.workspace, self.table.view.currentIndex().row()
        day = workspace.live.day
        if day is None or not 0 <= position < len(rows := _rows_of(day)):
            return
        shown = rows[position]
        after = (mark_break if shown.is_break else mark)(day, shown.number, status, current_time(workspace))
        label = "Clear marks" if status is Mark.NONE else f"Mark {MARK_NAMES[status]}"
        self.document.set_value(label, "live.day", after)
        waiting = [k for k, visit in enumerate(after.visits) if visit.status in (Mark.ARRIVED, Mark.NONE)]
        if status.is_final and waiting:
            self._select_visit(after, min(waiting, key=lambda k: after.visits[k].arrived is None))

    def _retime(self, stage: str, position: int, time: float | None) -> None:
        if (day := self.document.workspace.live.day) is None:
            return
        number, is_break, _ = _rows_of(day)[position]
        changes: dict = {stage: time}
        if not is_break:
            day = with_visit(day, number, replace(day.visits[number], **changes))
        elif stage == "arrived":
            raise InputError("A break has only a start and a finish.")
        else:
            day = with_rest(day, number, replace(day.rests[number], **changes))
        self.document.set_value("Correct a time", "live.day", day)

    def _accept(self) -> None:
        """If the advice changed during the call, it asks which times the patients were told."""
        day, versions = self.document.workspace.live.day, self._recent.versions
        if day is None or day.session != self.answer.day.session or not versions:
            return
        moves = versions[0]
        if versions[1:]:
            labels = ["The newest", "The one before", "The third", "The fourth"][: len(versions)]
            listed = (
                f"{label}: {calls_in_words(day, told, most=8)}."
                for label, told in zip(labels, versions, strict=True)
            )
            question = "\n\n".join(["The advice has just changed. Which did you tell them?", *listed])
            buttons: dict[int | None, str] = dict(enumerate(labels))
            if (number := dialogs.choose(self, question, buttons | {None: "Cancel"})) is None:
                return
            moves = versions[number]
        self._recent.forget()
        self.accept_button.hide()
        self.document.set_value("Record new times", "live.day", with_moves(day, moves))

    def export_cells(self) -> list[list[Cell]]:
        return visit_log(self.answer.day)
