"""The capacity planner."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from operator import attrgetter

from PySide6.QtWidgets import QAbstractItemView

from core.clock import DAY_NAMES
from core.files.exports.csv_file import Cell
from core.steps.size import from_capacity_plan, with_rebookings
from core.waitlist.in_session import Intake
from core.waitlist.inputs import CapacityGoal, CycleSession
from core.waitlist.planner import CapacityPlan, Planner
from core.waitlist.study import intake_of
from core.workspace.showing import shown_session
from core.workspace.workspace import Workspace
from desktop.plots.chart import Chart
from desktop.tabs.waiting_list.inputs import ONLY_A_MODEL
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Label, button, lead
from desktop.widgets.document import Document
from desktop.widgets.formats import CHANCE, TENTHS, WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure
from desktop.widgets.page import Page


@dataclass(frozen=True)
class PlannerQuestion:
    openings: tuple[CycleSession, ...]
    per_week: float
    intake: Intake
    goal: CapacityGoal
    type: str


class PlannerPage(Page[PlannerQuestion, list[CapacityPlan]]):
    title = "Capacity planner"
    pause_seconds = 0.25

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.table = Grid("The best plans")
        self.table.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.view.selectionModel().currentRowChanged.connect(self._describe)
        self.chart = Chart("More hours, shorter list", "Open hours a week", "Average days")
        self.chart.picked.connect(self.table.select)
        self.chosen = Label()
        self.use_button = button(
            "Use this plan", "Make it the waiting list's sessions", self._use, primary=True
        )
        self.roster_button = button(
            "Make it a roster…", "Make it a clinician's week in the Roster tab", self._to_roster
        )
        actions = lead(self.chosen, self.roster_button, self.use_button)
        self.lay_out(
            self.chart,
            Card("The best plans", actions, self.table),
        )

    def question(self, workspace: Workspace) -> PlannerQuestion:
        inputs = with_rebookings(workspace, workspace.waiting_list)
        kind = workspace.visit_type(inputs.type)
        intake = intake_of(inputs, kind, workspace.costs)
        return PlannerQuestion(
            inputs.openings,
            inputs.requests_per_week,
            intake,
            inputs.goal,
            kind.name,
        )

    @staticmethod
    def solve(question: PlannerQuestion) -> Iterator[list[CapacityPlan]]:
        return Planner(question.openings, question.per_week, question.intake, question.goal).search()

    @property
    def selected(self) -> CapacityPlan:
        return self.answer[min(max(self.table.view.currentIndex().row(), 0), len(self.answer) - 1)]

    def present(self, question: PlannerQuestion, answer: list[CapacityPlan]) -> None:
        best, goal = answer[0], question.goal
        hours = words.number(best.hours, trim=True)
        size = f"{words.count(len(best.sessions), 'session')} a week, {hours} hours in all"
        sentence = (
            f"These hours cannot meet the targets. The nearest is {size}." if best.miss else f"Run {size}."
        )
        in_time = ""
        if goal.by == "share":
            in_time = f"{words.percent(best.within or 0)} within {words.count(goal.within_days, 'day')}"
        figures = [
            Figure(
                "Places",
                str(sum(each.places for each in best.sessions)),
                f"for {words.short(question.per_week)} “{question.type}” a week",
            ),
            Figure("Wait for an appointment", words.count(best.mean_days, "day"), in_time),
            Figure("Chance of overtime", words.percent(best.overtime_chance), "in the fullest session"),
            Figure("Weekly cost", words.money(best.cost))
            if goal.by == "costs"
            else Figure("Open hours", hours, "a week"),
        ]
        self.headline.state(
            sentence,
            "Still looking for better plans…" if self.worker.busy else f"{_in_words(best)} {ONLY_A_MODEL}",
            figures,
        )
        drawing = self.chart.draw()
        for name, plans, colour, shape in (
            ("Other good plans", answer[1:], "accent", "dot"),
            ("Best", answer[:1], "late", "diamond"),
        ):
            places = [each.hours for each in plans], [each.mean_days for each in plans]
            drawing.points(name, *places, colour, shape, size=12, tags=[answer.index(each) for each in plans])
        if goal.by == "targets":
            drawing.rule("Target", "grey", y=goal.mean_days)
        columns = [
            Column("Days", lambda plan: " ".join(DAY_NAMES[each.day][:3] for each in plan.sessions)),
            Column("Hours", lambda plan: plan.hours, TENTHS),
            Column("Places", lambda plan: sum(each.places for each in plan.sessions), WHOLE),
            Column("Days to an\nappointment", lambda plan: plan.mean_days, TENTHS),
            Column(
                "Chance of\novertime",
                lambda plan: plan.overtime_chance,
                CHANCE,
                "In the session that runs over most",
            ),
            Column("Overtime a\nweek (min)", lambda plan: 60 * plan.overtime_hours, WHOLE),
            Column("Weekly cost", lambda plan: plan.cost, WHOLE)
            if goal.by == "costs"
            else Column("Targets", lambda plan: "Missed" if plan.miss else "Met"),
        ]
        is_picked = self.table.view.currentIndex().row() > 0  # or else it follows the best, as that improves
        self.table.key = attrgetter("sessions") if is_picked else None
        self.table.show_rows(answer, columns)
        if not self.table.selected_rows():
            self.table.select(0)
        self._describe()

    def export_cells(self) -> list[list[Cell]]:
        described = ["Sessions", *map(_in_words, self.answer)]
        return [[*cells, text] for cells, text in zip(self.table.cells(), described, strict=True)]

    def _describe(self) -> None:
        self.chosen.setText(_in_words(self.selected))

    def _use(self) -> None:
        self.require_current()
        inputs = replace(
            self.document.workspace.waiting_list,
            weeks=1,
            sessions=self.selected.sessions,
            follows_roster=False,
        )
        self.document.set_value("Use this plan", "waiting_list", inputs)
        dialogs.mention(self, "The plan is now under “Long run”.")

    def _to_roster(self) -> None:
        self.require_current()
        workspace = self.document.workspace
        name = shown_session(workspace).clinician
        question = (
            f"Replace the sessions of {name} with this plan? For another clinician, first select a "
            "session of theirs in the Roster tab."
        )
        if dialogs.confirm(self, question, "Replace"):
            self.document.edit("Make a roster", from_capacity_plan(workspace, self.selected.sessions, name))
            dialogs.mention(self, "The plan is now in the Roster tab.")


def _in_words(plan: CapacityPlan) -> str:
    return "; ".join(f"{words.day_hours(each)}, {each.places} places" for each in plan.sessions) + "."
