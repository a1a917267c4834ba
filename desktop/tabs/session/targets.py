"""Targets instead of priorities."""

from dataclasses import dataclass

import numpy as np

from core.clinic import Session, Targets
from core.session.schedule import Schedule
from core.whatif.priorities import best_under
from core.whatif.targets import Attempt, meet_targets
from core.workspace.showing import shown_session
from core.workspace.workspace import Workspace
from desktop.plots.chart import Chart
from desktop.tabs.session import wording
from desktop.tabs.session.what_if import WhatIfPage, outcome, targets_card
from desktop.widgets import words
from desktop.widgets.basics import Card, button, row
from desktop.widgets.document import Document
from desktop.widgets.formats import CLOCK, TENTHS
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column


@dataclass(frozen=True)
class TargetsQuestion:
    problem: Session
    targets: Targets
    start: float


@dataclass(frozen=True)
class TargetsAnswer:
    attempt: Attempt
    usual: Schedule  # the best times at the clinic's own priorities


class TargetsPage(WhatIfPage[TargetsQuestion, TargetsAnswer]):
    title = "Targets"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.use_button = button(
            "Use these times",
            "Keep these times in the plan",
            lambda: self.adopt_times(self.answer.attempt.schedule),
        )
        card = targets_card(document)
        card.body.add(row(None, self.use_button))
        card.body.column.addStretch(1)
        self.chart = Chart("Waiting over the day", "Booked time", "Expected wait (min)", words.clock)
        self.table = Grid("Times that meet the targets")
        self.lay_out(self.beside(card, self.chart), Card("Times", self.table))

    def question(self, workspace: Workspace) -> TargetsQuestion:
        return TargetsQuestion(self.problem(workspace), workspace.targets, shown_session(workspace).start)

    @staticmethod
    def solve(question: TargetsQuestion) -> TargetsAnswer:
        problem = question.problem
        return TargetsAnswer(meet_targets(problem, question.targets), best_under(problem, problem.costs))

    def present(self, question: TargetsQuestion, answer: TargetsAnswer) -> None:
        problem, targets, start = question.problem, question.targets, question.start
        attempt, usual, schedule = answer.attempt, answer.usual, answer.attempt.schedule
        if not attempt.met:
            fixed = sum(patient.time is not None for patient in problem.patients)
            why = f"around the {fixed} told or pinned" if fixed else "with this many patients"
            sentence, lead = f"These targets cannot all be met {why}.", "The nearest plan found gives"
        elif schedule.times == usual.times:
            sentence, lead = "The plan for your priorities already meets the targets.", "It gives"
        else:
            sentence, lead = "Your targets can be met, with different times.", "They give"
        self.headline.state(
            sentence, f"{lead} {outcome(schedule)}.", wording.figures(schedule, usual, "by priorities")
        )
        drawing = self.chart.draw()
        drawing.line("By your priorities", np.add(usual.times, start), usual.waits, "grey", dashed=True)
        drawing.line("By your targets", np.add(schedule.times, start), schedule.waits, "accent")
        if targets.worst_wait:
            drawing.rule("Cap", "late", y=targets.worst_wait)
        columns = [
            Column("Patient", lambda k: problem.patients[k].name),
            Column("Time", lambda k: start + schedule.times[k], CLOCK),
            Column("Expected wait (min)", lambda k: schedule.waits[k], TENTHS),
            Column("Time by priorities", lambda k: start + usual.times[k], CLOCK),
            Column("Its wait (min)", lambda k: usual.waits[k], TENTHS),
        ]
        self.table.show_rows(range(len(schedule.times)), columns)
