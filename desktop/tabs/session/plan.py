"""The session's times beside the current way of booking."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QBoxLayout

from core.clinic import Session
from core.errors import InputError, NothingToAnswer
from core.session.as_run import SessionAsRun
from core.session.comparison import Comparison, compare
from core.session.rules import Rule
from core.session.schedule import Schedule
from core.session.search.prospects import Prospects, prospects_of
from core.whatif.how_many import how_many_more_fit
from core.workspace.edits import session_list
from core.workspace.lines import is_told
from core.workspace.sessions import DatedSession, Mode
from core.workspace.showing import shown_session
from core.workspace.solver_inputs import current_rule, own_figures, solver_session
from core.workspace.workspace import Workspace
from desktop.plots import axes
from desktop.plots.chart import Chart
from desktop.plots.histograms import draw_overtime
from desktop.plots.timeline import Row, Stretch, Timeline
from desktop.tabs.session import wording
from desktop.tabs.session.patients import PatientsTable
from desktop.tabs.session.plan_edits import PlanEdits
from desktop.widgets import words
from desktop.widgets.basics import Card, Message, Stack, button, row
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document
from desktop.widgets.export_start import ExportStart, Subject
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.page import Page


@dataclass(frozen=True)
class PlanQuestion:
    """`records` says, for each line, what the patient's own record adds."""

    problem: Session
    session: DatedSession
    current: Rule
    records: tuple[str, ...]


@dataclass(frozen=True)
class PlanAnswer(Comparison):
    room_for: int = 0  # more patients, if the session ends well early
    prospects: Prospects | None = None  # of the times on show


class _WayToBook(NamedTuple):
    label: str
    schedule: Schedule | None


class PlanPage(Page[PlanQuestion, PlanAnswer]):
    title = "Plan"
    destination = Destination.PLAN
    table: PatientsTable
    first_result_stands = True
    leaves_out_waits = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.session = document.session  # the one that the answer belongs to
        self._drawn: object = None
        self.timeline = Timeline("The day, patient by patient")
        self.edits = PlanEdits(self, self.timeline)
        self.keep_button = button(
            "Keep these times",
            "Make these times the session's template, so that later changes do not move them",
            self.edits.keep,
        )
        self.release_button = button(
            "Re-optimise the rest",
            "Let the times float again, and find the best ones around those that are pinned",
            self.edits.release,
        )
        self.unpin_button = button(
            "Unpin all", "Let Slotwise choose every time again", lambda: self.edits.release(True)
        )
        self.told_button = button(
            "All told", "Every named patient knows their time, so it never moves", self.edits.tell_all
        )
        self._hint = Message()
        self.timeline.body.add(
            self._hint, row(None, self.told_button, self.keep_button, self.release_button, self.unpin_button)
        )
        self.waits = Chart("Waiting over the day", "Booked time", "Wait (min)", words.clock, lines_high=14)
        self.overtime = Chart(
            "How far days run over", "Overtime (min)", "Share of days", y_text=axes.percent, lines_high=14
        )
        self.table, self.comparison = PatientsTable(document, self.edits), Grid("Ways of booking")

        self.table.view.selectionModel().currentRowChanged.connect(self._select_on_the_timeline)
        self._list = Card("Patients", self.table)
        self._list.body.column.addStretch(1)
        self._pair = self.beside(self._list, self.timeline)
        self.table.all_columns.toggled.connect(self._make_room)
        self._more = Stack(
            self.beside(self.waits, self.overtime),
            Card("Ways of booking compared", self.comparison),
            Card("Details", self.details, folded=True),
            spacing=8,
        )
        self.lay_out(self._pair, self._more)
        # Stored times can be the very reason that there is no answer.
        self._rescue = button(
            "Let Slotwise choose every time again",
            "Clears kept and pinned times",
            lambda: self.edits.release(True),
        )
        self._rescue.hide()
        self.remedies.insertWidget(0, self._rescue)

    def question(self, workspace: Workspace) -> PlanQuestion:
        known = (own_figures(workspace, line) for line in shown_session(workspace).lines)
        records = tuple(f"Own record of {words.count(own.visits, 'visit')}" if own else "" for own in known)
        session = shown_session(workspace)
        return PlanQuestion(
            solver_session(workspace, session), session, current_rule(workspace, session), records
        )

    @staticmethod
    def solve(question: PlanQuestion) -> Iterator[PlanAnswer]:
        comparisons = compare(question.problem, question.current, question.session.reorder)
        first = next(comparisons)
        found = prospects_of(question.problem, first.shown.in_list_order, first.shown)
        # Without a range they add nothing, and a proof may yet change the times.
        prospects = found if found.wait.range else None
        yield PlanAnswer(**vars(first), prospects=prospects)
        room = how_many_more_fit(question.problem, first.shown)
        for comparison in comparisons:
            yield PlanAnswer(**vars(comparison), room_for=room, prospects=prospects)

    def _make_room(self, all_columns: bool) -> None:
        self._pair.setDirection(
            QBoxLayout.Direction.TopToBottom if all_columns else QBoxLayout.Direction.LeftToRight
        )

    def _select_on_the_timeline(self) -> None:
        if self.timeline.rows:
            self.timeline.select(self.table.view.currentIndex().row())

    def refused(self, error: InputError) -> None:
        self.table.show_answer(None)
        self._list.retitle(f"Patients ({len(self.document.session.lines)})")
        self._drawn = None
        if self.body.isHidden():  # the cause may be in the table
            self.body.show()
            self.timeline.hide()
            self._more.hide()
        has_stored_times = any(not is_told(line) for line in self.document.session.timed_lines)
        self._rescue.setVisible(has_stored_times and not isinstance(error, NothingToAnswer))

    def present(self, question: PlanQuestion, answer: PlanAnswer) -> None:
        self._rescue.hide()
        is_predicted = not self.document.workspace.history.mismatch
        self.timeline.setVisible(is_predicted)
        self._more.setVisible(is_predicted)
        self.table.show_answer(answer, question.records)
        self._list.retitle(f"Patients ({len(question.session.lines)})")
        self.session = question.session
        if not is_predicted:
            self.headline.state("The session as it is booked now.")
            self._drawn = None
            return
        remarks = wording.remarks(answer, question.session.start, answer.room_for)
        about_ranges = [words.ABOUT_RANGES] if answer.prospects else []
        detail = " ".join([*remarks, wording.explanation(answer, self.worker.busy), *about_ranges])
        figures = wording.figures(answer.shown, answer.current, prospects=answer.prospects)
        self.headline.state(wording.sentence(answer), detail, figures)
        self._fill_comparison(answer)
        drawn = question, answer.shown.times, answer.best is None
        if drawn != self._drawn:  # the proof rarely changes the times
            self._drawn = drawn
            self._show_times(answer)

    def _show_times(self, answer: Comparison) -> None:
        session, shown, current = self.session, answer.shown, answer.current
        self.keep_button.setVisible(session.mode is Mode.FLOATING)
        self.told_button.setVisible(not all(each.told for each in session.bookings))
        self.release_button.setVisible(session_list.has_kept_times(session))
        self.unpin_button.setVisible(any(line.pinned for line in session.lines))
        self._hint.say("" if answer.pinned else "Drag an appointment to move it. Double-click to pin it.")
        self._draw_timeline(answer)
        self._draw_waits(answer)
        finishes = [("These times", "accent", shown.finish), ("Current", "grey", current.finish)]
        draw_overtime(self.overtime.draw(), finishes, answer.session.length)

        costs = answer.session.costs
        aim = (
            f"Cost = {axes.plain(costs.wait)} × total waiting + {axes.plain(costs.idle)} × idle + "
            f"{axes.plain(costs.overtime)} × overtime = "
            f"{words.number(shown.cost, 2)}."
        )
        if isinstance(answer.session, SessionAsRun):
            aim = "The aim is the shortest waits with no more overtime than your current booking."
        self.details.setText(
            f"{aim} The session finishes at "
            f"{words.clock(session.start + shown.mean_finish)}"
            f" on average, and by "
            f"{words.clock(session.start + shown.finish.quantile(0.9))} on 9 days in 10."
        )

    def _draw_timeline(self, answer: Comparison) -> None:
        session, shown, rows = self.session, answer.shown, []
        for place, index in enumerate(shown.order):
            patient, line = answer.session.patients[index], session.lines[index]
            clock, current = (
                session.start + time for time in (shown.times[place], answer.current.times[index])
            )
            figures = (
                shown.waits[place],
                shown.waits_90[place],
                patient.length.mean,
            )
            rows.append(
                Row(patient.name, clock, *figures, line.is_fixed, current, self.answered.records[index])
            )
        closed = [Stretch("Break", each.start, each.start + each.minutes, "good") for each in session.breaks]
        closed += [Stretch("Held slot", each, each + answer.session.tick) for each in session.held]
        self.timeline.display(rows, session.start, session.end, session.slot, closed)

    def _draw_waits(self, answer: Comparison) -> None:
        drawing, shown, current = self.waits.draw(), answer.shown, answer.current
        times = np.add(shown.times, self.session.start)
        drawing.band("9 in 10 wait less", times, shown.waits_90, "accent")
        order = np.argsort(current.times, kind="stable")
        their_times, their_waits = (
            np.add(current.times, self.session.start)[order],
            np.array(current.waits)[order],
        )
        drawing.line("Current", their_times, their_waits, "grey", dashed=True)
        drawing.line("These times", times, shown.waits, "accent")

    def _fill_comparison(self, answer: Comparison) -> None:
        equal = answer.equal
        gap = (
            f" ({words.minutes(float(np.median(np.diff(equal.times))))})" if equal and equal.times[1:] else ""
        )
        ways = [
            _WayToBook("Your times", answer.shown if answer.pinned else None),
            _WayToBook("Slotwise's best times", answer.best),
            _WayToBook(f"Best equal gaps{gap}", equal),
            _WayToBook(f"Current: {words.localised(self.answered.current.label)}", answer.current),
            *(_WayToBook(words.localised(rule.label), schedule) for rule, schedule in answer.rules),
        ]
        columns = [
            Column("Way of booking", lambda way: way.label),
            *wording.figure_columns(lambda way: way.schedule),
        ]
        self.comparison.show_rows([way for way in ways if way.schedule], columns)

    def export_start(self) -> ExportStart:
        self.require_current()
        return ExportStart.of_session(Subject.APPOINTMENTS, self.session)
