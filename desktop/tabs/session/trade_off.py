"""Patient waiting against the doctor's time, over all priorities."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from core.clinic import Session
from core.session import memo
from core.session.rules import Rule, classic_rules
from core.session.schedule import Schedule
from core.whatif.priorities import TradeOff, best_under, same_finish, trade_off
from core.workspace.edits import session_list
from core.workspace.showing import shown_session, with_session
from core.workspace.solver_inputs import current_rule
from core.workspace.workspace import Workspace
from desktop.plots.chart import Chart
from desktop.tabs.session import wording
from desktop.tabs.session.what_if import WhatIfPage, so_far
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Label, button, lead
from desktop.widgets.document import Document
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column


@dataclass(frozen=True)
class Study:
    usual: Schedule  # the best times at the clinic's own priorities
    current: Schedule
    rules: list[tuple[Rule, Schedule]]
    points: list[TradeOff]
    same_finish: Schedule | None = None


@dataclass(frozen=True)
class TradeOffQuestion:
    problem: Session
    current: Rule


class _TradeOffRow(NamedTuple):
    label: str
    schedule: Schedule
    adopts: TradeOff | Schedule | None  # what a click on it puts in the plan


class _Group(NamedTuple):
    name: str
    colour: str
    shape: str
    size: int
    ways: list[_TradeOffRow]


class TradeOffPage(WhatIfPage[TradeOffQuestion, Study]):
    title = "Trade-off"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.chart = Chart(
            "Shorter waits cost the doctor time",
            "Doctor idle time plus overtime (min)",
            "Average wait (min)",
        )
        self.chart.picked.connect(self._adopt)
        self.same_finish_button = button(
            "Use the same finish time as now, with the least waiting",
            "Keeps those times in the plan",
            lambda: self._adopt(self.answer.same_finish),
        )
        self.chart.body.add(lead(Label("Click a point to adopt it.", "muted"), self.same_finish_button))
        self.table = Grid("Trade-off")
        self.table.view.activated.connect(
            lambda index: self._adopt(self.table.model.rows[index.row()].adopts)
        )
        self.lay_out(
            self.first_screen(self.chart), Card("Every point (press Enter to adopt one)", self.table)
        )

    def question(self, workspace: Workspace) -> TradeOffQuestion:
        return TradeOffQuestion(self.problem(workspace), current_rule(workspace, shown_session(workspace)))

    @staticmethod
    def solve(question: TradeOffQuestion) -> Iterator[Study]:
        problem, free = question.problem, question.problem.unpinned()
        rules = [(each, memo.by_rule(free, each)) for each in classic_rules(free)]
        study = Study(best_under(problem, problem.costs), memo.by_rule(free, question.current), rules, [])
        for points in so_far(trade_off(problem)):
            study = replace(study, points=points)
            yield study
        yield replace(study, same_finish=same_finish(problem, study.current))

    def present(self, question: TradeOffQuestion, answer: Study) -> None:
        current, same = answer.current, answer.same_finish
        self.same_finish_button.setEnabled(same is not None)
        if same is None:
            sentence = (
                "Tracing the trade-off…"
                if self.worker.busy
                else "With these pins, no times finish as early as your current booking."
            )
        elif (saved := current.mean_wait - same.mean_wait) < 0.1:
            sentence = "For its finish time, your current booking already has about the least waiting."
        else:
            sentence = f"Finishing as early as you do now, patients could wait {words.minutes(saved)} less."
        detail = (
            "Each point on the curve is the best plan for one priority. Anything above the curve wastes "
            "somebody's time."
        )
        if fixed := sum(patient.time is not None for patient in question.problem.patients):
            detail = f"Told and pinned patients ({fixed}) keep their times here. Template moves them all."
        self.headline.state(sentence, detail, wording.figures(same or answer.usual, current))

        curve = [
            _TradeOffRow(
                f"Doctor's minute worth {words.number(each.priority, 2, trim=True)}", each.schedule, each
            )
            for each in answer.points
        ]
        rules = [_TradeOffRow(rule.label, schedule, schedule) for rule, schedule in answer.rules]
        as_early = [_TradeOffRow("Same finish, least waiting", same, same)] if same else []
        groups = [
            _Group("Best for a priority", "accent", "dot", 8, curve),
            _Group("Classic rules", "other", "diamond", 11, rules),
            _Group("Current", "grey", "dot", 13, [_TradeOffRow("Current", current, current)]),
            _Group("Same finish, least waiting", "good", "diamond", 14, as_early),
            _Group(
                "Your priorities", "late", "ring", 11, [_TradeOffRow("Your priorities", answer.usual, None)]
            ),
        ]
        drawing = self.chart.draw()
        drawing.line("", *_places(curve), "accent")
        for name, colour, shape, size, ways in groups:
            texts = [_read_out(label, schedule) for label, schedule, _ in ways]
            drawing.points(
                name,
                *_places(ways),
                colour,
                shape,
                size=size,
                read_out=texts.__getitem__,
                tags=[way.adopts for way in ways],
            )
        drawing.y_limits = (
            0,
            1.15 * max(current.mean_wait, *(each.schedule.mean_wait for each in answer.points), 1),
        )
        columns = [
            Column("Plan", lambda way: way.label),
            *wording.figure_columns(lambda way: way.schedule),
        ]
        self.table.show_rows([way for group in reversed(groups) for way in group.ways], columns)

    def _adopt(self, point: object) -> None:
        with dialogs.reporting(self):
            if isinstance(point, TradeOff):
                workspace = self.document.workspace
                released = with_session(workspace, session_list.release(shown_session(workspace)))
                self.document.edit(
                    "Adopt a priority", replace(released, costs=point.costs, own_priorities=True)
                )
            elif isinstance(point, Schedule):
                self.adopt_times(point)


def _places(ways: list[_TradeOffRow]) -> tuple[list[float], list[float]]:
    return [way.schedule.idle + way.schedule.overtime for way in ways], [
        way.schedule.mean_wait for way in ways
    ]


def _read_out(name: str, schedule: Schedule) -> str:
    return "\n".join(
        [name, *(f"{figure.name}: {figure.value}" for figure in wording.figures(schedule, schedule))]
    )
