"""The published long-run model: what a cycle of sessions does to a list that is served strictly in turn."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.clock import DAY, DAY_NAMES
from core.distribution import Distribution
from core.errors import InputError
from core.steps.size import cycle_of, with_rebookings
from core.waitlist import days
from core.waitlist.cycle import start_of
from core.waitlist.figures import ListFigures, SessionFigures, overtime_distribution
from core.waitlist.in_session import Intake
from core.waitlist.inputs import CycleSession, ListTarget, WaitingListInputs
from core.waitlist.study import ListStudy, intake_of, study_list
from core.workspace.workspace import Workspace
from desktop.plots import axes
from desktop.plots.chart import Chart
from desktop.plots.histograms import draw_histograms, draw_overtime, round_edges
from desktop.tabs.waiting_list.inputs import ONLY_A_MODEL
from desktop.widgets import words
from desktop.widgets.basics import Card, Label
from desktop.widgets.document import Document
from desktop.widgets.formats import CHANCE, TENTHS, WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure
from desktop.widgets.page import Page


@dataclass(frozen=True)
class CycleQuestion:
    inputs: WaitingListInputs
    intake: Intake
    one_of_several: str  # the visit type's name, if it shares its sessions with others


class _FigureRow(NamedTuple):
    name: str
    places: int
    used: float
    listed: float | None
    days: float | None
    within_target: float | None
    figures: ListFigures | SessionFigures


class CyclePage(Page[CycleQuestion, ListStudy]):
    title = "Long run"
    export_name = "Waiting list"
    first_result_stands = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.days = Chart("", "Days", "Share of patients", y_text=axes.percent, lines_high=15)
        self.cliff = Chart("If demand changes", "Requests a week", "Average days", lines_high=15)
        self.size_chart = Chart("The list over the cycle", "", "On the list", lines_high=11)
        self.overtime = Chart("", "Overtime (min)", "Share of sessions", y_text=axes.percent, lines_high=11)
        self.table = Grid("Each session", most_rows=14)
        self.table.view.selectionModel().currentRowChanged.connect(
            lambda: self._draw_distributions(self.answer)
        )
        hint = Label("Select a session to see its own waits and overtime above.", "muted")
        self.lay_out(
            self.beside(self.days, self.cliff),
            Card("Each session", self.beside(self.size_chart, self.overtime), hint, self.table, folded=True),
        )

    def question(self, workspace: Workspace) -> CycleQuestion:
        inputs = with_rebookings(workspace, cycle_of(workspace))
        # These are no part of the long run, so a change to them must not work it out again.
        inputs = replace(inputs, openings=(), goal=None, backlogs=(), follow_ups=(), target=ListTarget())
        intake = intake_of(inputs, workspace.visit_type(inputs.type), workspace.costs)
        is_shared = inputs.follows_roster and len(workspace.visit_types) > 1
        name = workspace.visit_type(inputs.type).name if is_shared else ""
        return CycleQuestion(inputs, intake, name)

    @staticmethod
    def solve(question: CycleQuestion) -> Iterator[ListStudy]:
        return study_list(question.inputs, question.intake)

    def refused(self, error: InputError) -> None:
        self.headline.detail.setText(ONLY_A_MODEL)

    def _name(self, session: CycleSession) -> str:
        week = f"Week {session.week + 1} " if self.answered.inputs.weeks > 1 else ""
        return week + words.day_hours(session)

    def present(self, question: CycleQuestion, answer: ListStudy) -> None:
        inputs, figures = self.answered.inputs, answer.figures
        wait, target = words.count(figures.list_wait / DAY, "day"), words.count(inputs.target_days, "day")
        within = words.percent(answer.share_within(inputs.target_days) or 0)
        places = inputs.requests_per_week / figures.load
        requests = words.short(inputs.requests_per_week)
        notes = [f"There are {words.short(places)} places a week for {requests} requests."]
        if figures.load > 0.95:
            notes.append("That is close to full, where a little more demand makes the list much longer.")
        tiles = [
            Figure("Wait in the queue", wait, f"{words.short(figures.mean_list)} people on the list"),
            Figure("Places used", words.percent(figures.load)),
        ]
        if question.one_of_several:
            sentence = f"In the long run, the queue alone for “{question.one_of_several}” would take {wait}."
            tiles.append(Figure(f"Through it within {target}", within))
        else:  # in sessions that types share, one type's own wait and overtime would mislead
            sentence = (
                f"In the long run, the queue alone takes {wait}; {within} are through it within {target}."
            )
            overtime = f"average overtime {words.minutes(figures.overtime)}"
            tiles.append(Figure("Wait in the room", words.minutes(figures.room_wait)))
            tiles.append(
                Figure("Sessions that run over", words.percent(figures.overtime_probability), overtime)
            )
        self.headline.state(sentence, " ".join([*notes, ONLY_A_MODEL]), tiles)
        self._fill_table(answer)
        self._draw_distributions(answer)
        self._draw_size(answer)
        drawing = self.cliff.draw()
        drawing.line(
            "",
            [requests for requests, _ in answer.by_demand],
            [wait for _, wait in answer.by_demand],
            "accent",
        )
        drawing.points("Now", inputs.requests_per_week, figures.list_wait / DAY, "late", "ring")
        drawing.rule("All places full", "grey", x=places)

    def _fill_table(self, answer: ListStudy) -> None:
        inputs, figures = self.answered.inputs, answer.figures
        lines = [
            _FigureRow(
                "All sessions",
                sum(each.places for each in inputs.sessions),
                sum(each.places_used for each in figures.sessions),
                None,
                figures.list_wait / DAY,
                answer.share_within(inputs.target_days),
                figures,
            )
        ]
        lines += [
            _FigureRow(
                self._name(each.session),
                each.session.places,
                each.places_used,
                each.listed,
                answer.mean_days(k),
                answer.share_within(inputs.target_days, k),
                each,
            )
            for k, each in enumerate(figures.sessions)
        ]
        columns = [
            Column("Session", lambda line: line.name),
            Column("Places", lambda line: line.places, WHOLE),
            Column("Places\nused", lambda line: line.used, TENTHS),
            Column("On the list\nbefore it", lambda line: line.listed, TENTHS),
            Column("Days in\nthe queue", lambda line: line.days, TENTHS),
            Column("Seen within\nthe target", lambda line: line.within_target, CHANCE),
            Column("Wait in the\nroom (min)", lambda line: line.figures.room_wait, TENTHS),
            Column("Runs\nover", lambda line: line.figures.overtime_probability, CHANCE),
            Column("Overtime\n(min)", lambda line: line.figures.overtime, TENTHS),
        ]
        self.table.show_rows(lines, columns)

    def _draw_distributions(self, answer: ListStudy) -> None:
        sessions, shares, which = answer.figures.sessions, answer.waits.sum(axis=0), ""
        if (
            0 <= (index := self.table.view.currentIndex().row() - 1) < len(sessions)
            and answer.waits[index].any()
        ):
            which = f": {self._name(sessions[index].session)}"
            sessions, shares = sessions[index : index + 1], answer.waits[index] / answer.waits[index].sum()
        self.days.retitle(f"Days in the queue{which}")
        self.overtime.retitle(f"How far sessions run over{which}")
        waits = Distribution(days.STEP / DAY / 2, days.STEP / DAY, shares)
        edges, drawing = round_edges(0, waits.quantile(0.998), most=16, least_width=0.5), self.days.draw()
        draw_histograms(
            drawing,
            [("", "accent", waits)],
            edges,
            lambda low, high: f"{words.short(low)} to {words.short(high)} days",
        )
        if self.answered.inputs.target_days <= 1.5 * edges[-1]:
            drawing.rule("Target", "late", x=self.answered.inputs.target_days)
        draw_overtime(self.overtime.draw(), [("", "wait", overtime_distribution(sessions))], 0)

    def _draw_size(self, answer: ListStudy) -> None:
        cycle, weeks = answer.figures.cycle, self.answered.inputs.weeks
        starts = np.repeat([start_of(each) / DAY for each in cycle.sessions], 2)
        sizes = np.ravel(
            [(before.mean, after.mean) for before, after in zip(cycle.listed, cycle.left, strict=True)]
        )
        edge = sizes[0] - cycle.rate * DAY * starts[0]
        self.size_chart.draw().line(
            "",
            np.r_[0, starts, 7 * weeks],
            np.r_[edge, sizes, edge],
            "accent",
            read_out=lambda k: f"{words.short(np.r_[edge, sizes, edge][k])} on the list",
        )
        marks = [(day + 0.5, name[:3]) for day, name in enumerate(DAY_NAMES)]
        self.size_chart.x_axis.marks = (
            marks if weeks == 1 else [(7 * week + 3.5, f"Wk {week + 1}") for week in range(weeks)]
        )
