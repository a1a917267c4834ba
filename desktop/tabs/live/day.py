"""Running the day at the front desk."""

import datetime
import math
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QAbstractItemView

from core.clinic import Session
from core.files.exports.csv_file import Cell
from core.files.exports.day_record import visit_log
from core.live.replan import Forecast, forecast
from core.session import memo
from core.workspace.day import Day, begin_day, mark, with_moves, with_visit
from core.workspace.sessions import ClinicSession
from core.workspace.workspace import Workspace
from desktop.plots.chart import Chart
from desktop.tabs.live.day_inputs import current_time
from desktop.widgets import words
from desktop.widgets.basics import Card, Label, button, lead, row
from desktop.widgets.document import Document
from desktop.widgets.formats import Clock
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure
from desktop.widgets.page import Page

_MARKS = {"Arrived": "A", "Started": "S", "Finished": "F", "No-show": "N", "": "C"}
_TIME = Clock(optional=True, exact=False)


@dataclass(frozen=True)
class DayQuestion:
    """`day` is None until it is started; the page then shows how `session` would begin."""

    day: Day | None
    session: ClinicSession
    planned: Session
    now: float
    notice: float


@dataclass(frozen=True)
class DayAnswer:
    day: Day
    ahead: Forecast


class DayPage(Page[DayQuestion, DayAnswer]):
    title = "Run the day"
    export_name = "Visit log"
    pause_seconds = 0

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.table = Grid("Patients", most_rows=11)
        self.table.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.mark_buttons = {}
        for status, key in _MARKS.items():
            name = status or "Clear"
            self.mark_buttons[status] = button(
                f"{name} ({key})", f"{name}: the selected patient, now", partial(self.mark, status)
            )
            shortcut = QShortcut(
                QKeySequence(key), self.table.view, context=Qt.ShortcutContext.WidgetShortcut
            )
            shortcut.activated.connect(self.mark_buttons[status].click)
        self.advice = Label()
        self.accept_button = button("They have been told", "Record the new times", self._accept, primary=True)
        advice = lead(self.advice, self.accept_button)
        self.chart = Chart(
            "How late each visit starts", "Booked time", "Minutes late", words.clock, lines_high=14
        )
        self.lay_out(
            Card("Whom to call", advice),
            Card("Patients", row(*self.mark_buttons.values(), None), self.table),
            self.chart,
        )
        self._ticker = QTimer(self, interval=5000)
        self._ticker.timeout.connect(self.refresh)
        self._ticker.start()

    def question(self, workspace: Workspace) -> DayQuestion:
        if (day := workspace.live.day) is None:
            session = workspace.session
            return DayQuestion(None, session, workspace.problem(session), session.start, math.inf)
        now = float(int(current_time(workspace)))
        return DayQuestion(day, day.session, workspace.problem(day.session), now, workspace.live.notice)

    @staticmethod
    def solve(question: DayQuestion) -> DayAnswer:
        day, planned = question.day, question.planned
        if day is None:
            schedule = memo.planned(planned, question.session.reorder)
            day = begin_day(question.session, schedule, datetime.date.today())
            planned = planned.in_order(schedule.order)
        return DayAnswer(day, forecast(day.under_way(planned), question.now, question.notice))

    def present(self, question: DayQuestion, answer: DayAnswer) -> None:
        day, ahead, running = answer.day, answer.ahead, question.day is not None
        for each in self.mark_buttons.values():
            each.setEnabled(running)
        self._state(day, ahead, running)
        self._advise(day, ahead, running)
        names, moves = day.session.names, dict(ahead.moves)

        def recorded(title: str, name: str) -> Column:
            edit = partial(self._retime, name) if running else None
            return Column(
                title, lambda k: getattr(day.visits[k], name), _TIME, "Type to correct the time", edit
            )

        columns = [
            Column("Patient", names.__getitem__),
            Column("Due", lambda k: day.visits[k].asked, _TIME, "The time that the patient was last told"),
            Column("Status", lambda k: day.visits[k].status, hint=lambda _: "Not here yet"),
            recorded("Arrived", "arrived"),
            recorded("Started", "started"),
            recorded("Finished", "finished"),
            Column("Expected start", ahead.starts.get, _TIME),
            Column("Ask to come at", moves.get, _TIME),
        ]
        self.table.show_rows(range(len(names)), columns)
        if not self.table.selected_rows():
            self.table.select(
                next(
                    (k for k, visit in enumerate(day.visits) if not visit.missed and visit.finished is None),
                    0,
                )
            )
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

    def _state(self, day: Day, ahead: Forecast, running: bool) -> None:
        seen = sum(visit.finished is not None for visit in day.visits)
        waiting = sum(visit.status == "Arrived" for visit in day.visits)
        detail = f"{words.session_name(day.session)}. It is {words.clock(ahead.now)}."
        if ahead.simulated:
            detail += " Figures are simulated."
        if not running:
            sentence, detail = (
                "Ready to run this session.",
                "Press “Start this day”, then mark patients as they come and go.",
            )
        elif day.over:
            sentence = f"The day is done: {words.count(seen, 'patient')} seen by {words.clock(ahead.finish)}."
            detail = "Export the day's record, and History can learn from it."
        else:
            pace = (
                "on time"
                if abs(ahead.behind) < 3
                else f"{abs(ahead.behind):.0f} min {'late' if ahead.behind > 0 else 'early'}"
            )
            sentence = f"Running {pace}, likely to finish at {words.clock(ahead.finish)}."
        figures = [
            Figure("Seen", f"{seen} of {len(day.visits)}", f"{waiting} waiting"),
            Figure("Likely finish", words.clock(ahead.finish), f"9 in 10 by {words.clock(ahead.finish_90)}"),
            Figure(
                "Chance of overtime",
                words.percent(ahead.overtime_probability),
                f"ends {words.clock(day.session.end)}",
            ),
            Figure("Wait for those to come", words.minutes(ahead.wait), "on average"),
        ]
        self.headline.state(sentence, detail, figures)

    def _advise(self, day: Day, ahead: Forecast, running: bool) -> None:
        self.accept_button.setVisible(bool(ahead.moves))
        if not ahead.moves:
            self.advice.setText(
                "Nobody needs a call." if running else "Once the day is running, advice appears here."
            )
            return
        names = day.session.names
        calls = [
            f"{names[k]} at {words.clock(time)} ({'later' if time > day.visits[k].asked else 'sooner'})"
            for k, time in ahead.moves
        ]
        if len(calls) > 3:
            calls[3:] = [f"{len(calls) - 3} more, as the table shows"]
        self.advice.setText(
            f"Ask to come: {words.listed(calls)}. The average wait would then be "
            f"{words.minutes(ahead.wait_if_moved)}."
        )

    def mark(self, status: str) -> None:
        """Marks act on the document, so they never have to wait for a forecast."""
        self.document.flushing.emit()
        workspace, index = self.document.workspace, self.table.view.currentIndex().row()
        if (day := workspace.live.day) and 0 <= index < len(day.visits):
            marked = mark(day, index, status, current_time(workspace))
            self.document.set_value(f"Mark {status}" if status else "Clear marks", "live.day", marked)
            if status in ("Finished", "No-show"):
                waiting = [k for k, visit in enumerate(marked.visits) if visit.status in ("Arrived", "")]
                self.table.select(min(waiting, key=lambda k: marked.visits[k].arrived is None, default=index))

    def _retime(self, name: str, index: int, clock: float | None) -> None:
        if day := self.document.workspace.live.day:
            changes: dict = {name: clock}
            self.document.set_value(
                "Correct a time", "live.day", with_visit(day, index, replace(day.visits[index], **changes))
            )

    def _accept(self) -> None:
        day, ahead = self.answer.day, self.answer.ahead
        if day == self.document.workspace.live.day:
            self.document.set_value("Record new times", "live.day", with_moves(day, ahead.moves))

    def export_cells(self) -> list[list[Cell]]:
        return visit_log(self.answer.day)
