"""Calling patients in one by one: the policy, and what it is worth."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from core.clinic import Costs
from core.durations import Duration
from core.live.value import Contest, LiveStudy, study_calling
from core.workspace.workspace import Workspace
from desktop.plots import axes
from desktop.plots.chart import Chart
from desktop.plots.heat_map import draw_heat_map
from desktop.plots.histograms import between_minutes, draw_histograms, round_edges
from desktop.tabs.live.choice import DayChoice
from desktop.widgets import words
from desktop.widgets.basics import Card, Label, Stack
from desktop.widgets.document import Document
from desktop.widgets.formats import Number
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure
from desktop.widgets.page import Page

_MINUTES = Number(0)


class _Spread(Enum):
    """What a histogram shows the spread of."""

    WAITS = auto()
    FINISH = auto()


@dataclass(frozen=True)
class CallingQuestion:
    patients: int
    length: Duration
    costs: Costs


class CallingPage(Page[CallingQuestion, LiveStudy]):
    title = "Call the next patient"
    export_name = "Front desk sheet"
    first_result_stands = True
    predicts_waits = True

    def __init__(self, document: Document, _: DayChoice) -> None:
        super().__init__(document)
        self.map = Chart(
            "When a patient arrives, ask the next to come in…", "Patients now in the clinic", "Still to call"
        )
        self.map.x_axis.whole = self.map.y_axis.whole = True
        self.map.y_axis.setGrid(False)
        small: dict = {"y_text": axes.percent, "lines_high": 11}
        self.by_patients = Chart(
            "Saving with erratic visits, by session size", "Patients", "Cost saved", **small
        )
        self.by_priority = Chart(
            "… and by priority", "Doctor's minute, in minutes of waiting", "Cost saved", **small
        )
        self.spreads = {
            (real, what): Chart(
                f"{title}, with {'your visit lengths' if real else 'erratic visits'}",
                x,
                y,
                y_text=axes.percent,
                lines_high=14,
            )
            for real in (True, False)
            for what, title, x, y in (
                (_Spread.WAITS, "Waiting", "Wait (min)", "Share of patients"),
                (_Spread.FINISH, "Finishing", "Minutes after the start", "Share of days"),
            )
        }
        self.table = Grid("Front desk sheet", most_rows=16)
        how = Label(
            "Each time a patient arrives, count everyone in the clinic, the one with the doctor "
            "too. Read off the minutes until the next should come.",
            "muted",
        )
        self.lay_out(
            self.first_screen(self.beside(self.map, Stack(self.by_patients, self.by_priority, spacing=8))),
            *(
                self.beside(self.spreads[real, _Spread.WAITS], self.spreads[real, _Spread.FINISH])
                for real in (True, False)
            ),
            Card("Sheet for the front desk", how, self.table),
            Card("Details", self.details, folded=True),
        )

    def question(self, workspace: Workspace) -> CallingQuestion:
        live = workspace.live
        return CallingQuestion(live.patients, workspace.visit_type(live.type).length, workspace.costs)

    @staticmethod
    def solve(question: CallingQuestion) -> Iterator[LiveStudy]:
        return study_calling(question.patients, question.length, question.costs)

    def present(self, question: CallingQuestion, answer: LiveStudy) -> None:
        self._state(answer)
        patients = question.patients
        delays = np.array(answer.policy.call_after, float)[1:patients, 1:patients]

        def read_out(row: int, column: int) -> str:
            return (
                f"{column + 1} in the clinic, {row + 1} still to call:\nnext in "
                f"{words.minutes(delays[row, column])}"
            )

        draw_heat_map(self.map, delays if delays.size else np.full((1, 1), np.nan), "min", read_out)
        numbers = [(k, str(k)) for k in range(1, patients)] if patients <= 21 else []
        self.map.x_axis.marks = self.map.y_axis.marks = numbers
        columns = [Column("Still\nto call", lambda k: k + 1, _MINUTES)]

        def for_present(count: int) -> Column:
            return Column(f"{count} in\nclinic", lambda k: answer.policy.call_after[k + 1][count], _MINUTES)

        columns += map(for_present, range(1, patients))
        self.table.show_rows(range(patients - 2, -1, -1), columns)

        drawing = self.by_patients.draw()
        drawing.line(
            "",
            [count for count, _ in answer.by_patients],
            [saved for _, saved in answer.by_patients],
            "accent",
        )
        drawing.points("", [patients], [answer.saving], "late", "ring")
        self.by_priority.x_axis.marks = [
            (k, axes.plain(priority)) for k, (priority, _) in enumerate(answer.by_priority)
        ]
        self.by_priority.draw().line(
            "", range(len(answer.by_priority)), [saved for _, saved in answer.by_priority], "accent"
        )
        for (real, what), chart in self.spreads.items():
            contest = answer.real if real else answer.exponential
            spreads = [
                each.waits if what is _Spread.WAITS else each.finish for each in (contest.live, contest.fixed)
            ]
            edges = round_edges(
                min(each.quantile(0.003) for each in spreads), max(each.quantile(0.99) for each in spreads)
            )
            groups = [("Calling live", "accent", spreads[0]), ("Best fixed times", "grey", spreads[1])]
            draw_histograms(chart.draw(), groups, edges, between_minutes, from_below=True)
        self.details.setText(
            "With exponential visits, the cost of waiting and idle time is "
            f"{words.number(answer.policy.cost, 2)} "
            f"calling live and {words.number(answer.static_cost, 2)} at the best fixed times. "
            "Simulated, calling "
            f"live saves {_saving(answer.exponential)}. No-shows and overtime play no part."
        )

    def _state(self, answer: LiveStudy) -> None:
        real = answer.real
        if real.saving > real.saving_margin:
            sentence = (
                f"Calling patients live would save {words.percent(real.saving)} of waiting and idle time."
            )
        else:
            sentence = "With your visit lengths, calling by this table does not beat fixed times."
        detail = (
            "That is against the best fixed times, weighed by your priorities. The table assumes erratic "
            "visits, so both ways were also simulated with your own lengths."
        )
        figures = [
            Figure("Saving, erratic visits", words.percent(answer.saving), "exact"),
            Figure("Saving, your visits", _saving(real), "simulated"),
            Figure(
                "Average wait",
                words.minutes(real.live.mean_wait),
                f"fixed times: {words.minutes(real.fixed.mean_wait)}",
            ),
            Figure(
                "Doctor idle", words.minutes(real.live.idle), f"fixed times: {words.minutes(real.fixed.idle)}"
            ),
        ]
        self.headline.state(sentence, detail, figures)


def _saving(contest: Contest) -> str:
    return f"{words.number(100 * contest.saving, 0)}%"
