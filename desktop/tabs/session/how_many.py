"""How many patients to book: the overbooking advice."""

from collections.abc import Iterator
from dataclasses import dataclass

from core.clinic import Session, Targets
from core.whatif.how_many import Load, loads
from core.workspace.workspace import Workspace
from desktop.plots import axes
from desktop.plots.chart import Chart
from desktop.tabs.session import wording
from desktop.tabs.session.what_if import WhatIfPage, outcome, so_far, targets_card
from desktop.widgets import words
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.formats import TENTHS, WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure


@dataclass(frozen=True)
class HowManyQuestion:
    problem: Session
    targets: Targets


class HowManyPage(WhatIfPage[HowManyQuestion, list[Load]]):
    title = "How many to book"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.waits = Chart("Waiting", "Patients booked", "Average wait (min)")
        self.on_time = Chart("Finishing on time", "Patients booked", "Days on time", y_text=axes.percent)
        self.waits.x_axis.whole = self.on_time.x_axis.whole = True
        self.table = Grid("Results for each number booked")
        self.lay_out(
            targets_card(document),
            self.beside(self.waits, self.on_time),
            Card("Each number booked", self.table),
        )

    def question(self, workspace: Workspace) -> HowManyQuestion:
        return HowManyQuestion(self.problem(workspace), workspace.targets)

    @staticmethod
    def solve(question: HowManyQuestion) -> Iterator[list[Load]]:
        return so_far(loads(question.problem, question.targets))

    def present(self, question: HowManyQuestion, answer: list[Load]) -> None:
        problem, targets = question.problem, question.targets
        found = sorted(answer, key=lambda load: load.booked)
        self._state(found, len(problem.patients), targets)
        for chart, target, measure in (
            (self.waits, targets.mean_wait, lambda load: load.attempt.schedule.mean_wait),
            (self.on_time, targets.on_time, lambda load: 1 - load.attempt.schedule.overtime_probability),
        ):
            drawing = chart.draw()
            drawing.line("", [load.booked for load in found], [measure(load) for load in found], "grey")
            for met, name, colour, shape in (
                (True, "Meets the targets", "good", "dot"),
                (False, "Misses them", "late", "ring"),
            ):
                group = [load for load in found if load.attempt.met == met]
                drawing.points(
                    name, [load.booked for load in group], [measure(load) for load in group], colour, shape
                )
            if target is not None:
                drawing.rule("Target", "muted", y=target)
        columns = [
            Column("Booked", lambda load: load.booked, WHOLE),
            Column("Seen on\naverage", lambda load: load.seen, TENTHS),
            *wording.figure_columns(lambda load: load.attempt.schedule),
            Column("Targets", lambda load: "Met" if load.attempt.met else "Missed"),
        ]
        self.table.show_rows(found, columns)

    def _state(self, found: list[Load], now: int, targets: Targets) -> None:
        most = next((load for load in reversed(found) if load.attempt.met), None)
        if self.worker.busy:
            self.headline.state("Trying different numbers…", "", self.headline.figures)
        elif most is None:
            self.headline.state(
                "No number of patients meets these targets.", "Loosen a target, or lengthen the session."
            )
        else:
            schedule, change = most.attempt.schedule, most.booked - now
            versus = (
                f"{abs(change)} {'more' if change > 0 else 'fewer'} than now" if change else "as you do now"
            )
            sentence = f"Book up to {words.count(most.booked, 'patient')}, {versus}."
            if targets.on_time is None and most is found[-1]:
                sentence = "Any number can meet these targets, by finishing later. Set a target for that too."
            figures = [
                Figure("Book", str(most.booked), f"now: {now}"),
                Figure("Seen on average", words.number(most.seen), "after no-shows"),
                Figure("Average wait", words.minutes(schedule.mean_wait)),
                Figure("Days that run over", wording.late_days(schedule)),
            ]
            self.headline.state(
                sentence,
                (
                    "With the same mix of visits, and times set for your targets, that gives "
                    f"{outcome(schedule)}."
                ),
                figures,
            )
