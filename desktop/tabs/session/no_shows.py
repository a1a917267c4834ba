"""The price of no-shows."""

from typing import NamedTuple

import numpy as np

from core.whatif.no_shows import NoShowOutlook, NoShowPrice, price_of_no_shows
from core.workspace.workspace import Workspace
from desktop.plots.chart import Chart
from desktop.tabs.session.what_if import WhatIfPage, WhatIfQuestion
from desktop.widgets import words
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.formats import TENTHS
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure


class _Case(NamedTuple):
    name: str
    outlook: NoShowOutlook


class NoShowsPage(WhatIfPage[WhatIfQuestion, NoShowPrice]):
    title = "No-shows"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.waits = Chart("Waiting", "No-shows", "Average wait (min)")
        self.costs = Chart("Waiting, idle time and overtime together", "No-shows", "Cost (min of waiting)")
        columns = [
            Column("No-shows", lambda case: case.name),
            Column("Patients booked", lambda case: case.outlook.booked, TENTHS),
            Column("Average wait (min)", lambda case: case.outlook.mean_wait, TENTHS),
            Column("Doctor idle (min)", lambda case: case.outlook.idle, TENTHS),
            Column("Overtime (min)", lambda case: case.outlook.overtime, TENTHS),
            Column(
                "Cost (min of waiting)",
                lambda case: case.outlook.cost,
                TENTHS,
                "Weighed by your priorities",
            ),
        ]
        self.table = Grid("The price of no-shows", columns)
        self.lay_out(
            self.beside(self.waits, self.costs),
            Card("The same number seen, each at its best times", self.table),
            Card("Details", self.details, folded=True),
        )

    def question(self, workspace: Workspace) -> WhatIfQuestion:
        return WhatIfQuestion(self.problem(workspace))

    @staticmethod
    def solve(question: WhatIfQuestion) -> NoShowPrice:
        return price_of_no_shows(question.problem)

    def present(self, question: WhatIfQuestion, answer: NoShowPrice) -> None:
        actual, halved, none = answer.actual, answer.halved, answer.none
        extra = _difference(actual, none, "mean_wait")
        if actual is none:
            sentence = (
                "Everyone comes, so no-shows cost nothing."
                if answer.seen
                else "Nobody comes, so there is nothing to compare."
            )
        elif extra > 0.05:
            sentence = f"No-shows add {words.minutes(extra)} to the average wait."
        else:
            sentence = "No-shows add next to nothing to the average wait."
        detail = (
            f"You book {words.short(actual.booked)} to see {words.number(answer.seen)}, without "
            "knowing who will "
            "come. The comparison is with a clinic where that many are booked and all come."
        )
        cost = actual.cost or 1.0
        figures = [
            Figure(
                "Average wait",
                words.minutes(actual.mean_wait),
                f"if all came: {words.minutes(none.mean_wait)}",
            ),
            Figure(
                "Cost due to no-shows",
                words.percent(_difference(actual, none, "cost", cost)),
                "of the session's cost",
            ),
            Figure(
                "Wait if they halved",
                words.minutes(halved.mean_wait),
                f"booking {words.number(halved.booked)}",
            ),
            Figure(
                "Saved if they halved",
                words.percent(_difference(actual, halved, "cost", cost)),
                "of the session's cost",
            ),
        ]
        self.headline.state(sentence, detail, figures)
        cases = [_Case("As now", actual), _Case("Halved", halved), _Case("None", none)]
        places = np.arange(len(cases))
        for chart, name, colour in ((self.waits, "mean_wait", "wait"), (self.costs, "cost", "accent")):
            chart.x_axis.marks = [(k, label) for k, (label, _) in enumerate(cases)]
            chart.draw().bars(
                "", places - 0.3, places + 0.3, [getattr(case, name) for _, case in cases], colour
            )
        self.table.show_rows(cases)
        lines = [
            f"{symbol} = {words.number(value, 2)} min in total, "
            f"{words.number(value / actual.booked, 2)} per patient booked."
            for symbol, value in (("Ω", answer.omega), ("Φ", answer.phi))
        ]
        meaning = (
            "Ω is the cost of waiting and idle time over (idle cost + wait cost × show rate). Φ adds "
            "the weighted visits."
        )
        self.details.setText("\n".join([*lines, meaning]))


def _difference(one: NoShowOutlook, other: NoShowOutlook, name: str, per: float = 1.0) -> float:
    return (getattr(one, name) - getattr(other, name)) / per
