"""How the gaps, the waits and the cost change with the priority or the show rate."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from core.clinic import Session
from core.whatif.sensitivity import Setting, over_priorities, over_show_rates
from core.workspace.workspace import Workspace
from desktop.plots import axes
from desktop.plots.chart import Chart
from desktop.tabs.session.what_if import WhatIfPage, so_far
from desktop.widgets import words
from desktop.widgets.basics import Card, Label, Message, row
from desktop.widgets.document import Document
from desktop.widgets.fields import ChoiceField
from desktop.widgets.formats import TENTHS, WHOLE, OneOf
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column

Written = Callable[[float], str]

_AXES = {False: "Doctor's minute, in minutes of waiting", True: "Share who come"}


@dataclass(frozen=True)
class PatternsQuestion:
    problem: Session
    by_show_rate: bool


class PatternsPage(WhatIfPage[PatternsQuestion, list[Setting]]):
    title = "Patterns"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._by_show_rate = False
        self.varied = ChoiceField(
            OneOf([(False, "the priority"), (True, "the share who come")]), self._vary, Message()
        )
        self.varied.display(False)
        self.varied.setMinimumContentsLength(18)
        self.varied.setAccessibleName("Vary")
        self.varied.setToolTip("What to vary")
        self.gaps = Chart("The best gaps", "Gap after patient number", "Gap (min)")
        self.gaps.x_axis.whole = True
        self.typical = Chart("The usual gap", "", "Gap (min)")
        self.waits = Chart("Average and longest expected wait", "", "Wait (min)")
        self.costs = Chart("Waiting, idle time and overtime together", "", "Cost (min of waiting)")
        self.table = Grid("Patterns")
        self.lay_out(
            row(Label("Vary", wrap=False), self.varied, None),
            self.beside(self.gaps, self.typical),
            self.beside(self.waits, self.costs),
            Card("Free and equal gaps", self.table),
        )

    def _vary(self, by_show_rate: bool, gesture: object) -> None:
        self._by_show_rate = by_show_rate
        self.refresh()

    def question(self, workspace: Workspace) -> PatternsQuestion:
        return PatternsQuestion(self.problem(workspace), self._by_show_rate)

    @staticmethod
    def solve(question: PatternsQuestion) -> Iterator[list[Setting]]:
        study = over_show_rates if question.by_show_rate else over_priorities
        return so_far(study(question.problem))

    def present(self, question: PatternsQuestion, answer: list[Setting]) -> None:
        by_show_rate = question.by_show_rate
        written = axes.percent if by_show_rate else axes.plain
        shared = next((k for k, each in enumerate(answer) if each.sharing), None)
        if shared is None:
            sentence = (
                "Working through the range…"
                if self.worker.busy
                else "Over this whole range, everyone gets their own time."
            )
        elif by_show_rate:
            sentence = f"Patients start to share a time when {written(answer[shared].value)} come."
        else:
            sentence = (
                "Patients start to share a time when the doctor's minute is worth "
                f"{written(answer[shared].value)}."
            )
        self.headline.state(
            sentence,
            "For your average patient, with slots and pins set aside. The best gaps form a dome: short at "
            "first, to build a small queue, and short again at the end, when few are left to delay.",
        )
        self._draw_gaps(answer, "{} come" if by_show_rate else "Worth {}", written)
        places = range(len(answer))
        for chart, lines in (
            (
                self.typical,
                [
                    ("Free gaps, median", "accent", False, lambda s: np.median(s.gaps or 0)),
                    ("Equal gaps", "wait", False, lambda s: s.equal_gap),
                ],
            ),
            (
                self.costs,
                [
                    ("Free gaps", "accent", False, lambda s: s.free.cost),
                    ("Equal gaps", "wait", False, lambda s: s.equal.cost),
                ],
            ),
            (
                self.waits,
                [
                    ("Free, average", "accent", False, lambda s: s.free.mean_wait),
                    ("Free, longest", "accent", True, lambda s: max(s.free.waits)),
                    ("Equal, average", "wait", False, lambda s: s.equal.mean_wait),
                    ("Equal, longest", "wait", True, lambda s: max(s.equal.waits)),
                ],
            ),
        ):
            chart.x_label = _AXES[by_show_rate]
            chart.x_axis.marks = [(k, written(each.value)) for k, each in enumerate(answer)]
            drawing = chart.draw()
            for name, colour, dashed, measure in lines:
                drawing.line(name, places, [measure(each) for each in answer], colour, dashed=dashed)
            if shared is not None:
                drawing.rule("Times shared from here", "late", x=shared)
        self.table.show_rows(
            answer, _columns("Share\nwho come" if by_show_rate else "Doctor's\nminute", written)
        )

    def _draw_gaps(self, answer: list[Setting], name: str, written: Written) -> None:
        drawing = self.gaps.draw()
        for setting, colour in zip(
            answer[:: 2 if self.answered.by_show_rate else 3],
            ("good", "accent", "wait", "other"),
            strict=False,
        ):
            drawing.line(
                name.format(written(setting.value)), range(1, len(setting.gaps) + 1), setting.gaps, colour
            )


def _columns(varied: str, written: Written) -> list[Column]:
    return [
        Column(varied, lambda s: written(s.value)),
        Column(
            "Sharing\na time",
            lambda s: s.sharing,
            WHOLE,
            "Patients booked at the same time as the one before",
        ),
        Column("Average\nwait (min)", lambda s: s.free.mean_wait, TENTHS),
        Column("Longest\nwait (min)", lambda s: max(s.free.waits), TENTHS),
        Column("Cost\n(min)", lambda s: s.free.cost, TENTHS),
        Column("Equal\ngap (min)", lambda s: s.equal_gap, TENTHS),
        Column("Equal: average\nwait (min)", lambda s: s.equal.mean_wait, TENTHS),
        Column("Equal: longest\nwait (min)", lambda s: max(s.equal.waits), TENTHS),
        Column("Equal:\ncost (min)", lambda s: s.equal.cost, TENTHS),
        Column("Free gaps (min)", lambda s: "  ".join(map(words.short, s.gaps))),
    ]
