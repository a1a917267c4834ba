"""The interval that can be booked, and the long-run figures behind it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.clinic import Costs
from core.interval.clinic import IntervalFigures
from core.interval.inputs import IntervalGoal, IntervalInputs
from core.interval.study import IntervalStudy, study_interval
from core.people import VisitType
from core.workspace.showing import shown_session
from core.workspace.workspace import Workspace
from desktop.plots import axes
from desktop.plots.chart import Chart
from desktop.widgets import words
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.formats import Number
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure
from desktop.widgets.page import Page


@dataclass(frozen=True)
class IntervalQuestion:
    inputs: IntervalInputs
    kind: VisitType
    costs: Costs
    slot: float
    patients: int


class _IntervalRow(NamedTuple):
    figure: str
    value: float | None
    unit: str


class IntervalPage(Page[IntervalQuestion, IntervalStudy]):
    predicts_waits = True
    title = "Interval"
    first_result_stands = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.waits = Chart("The long run: waiting", "Interval (min)", "Average wait (min)", lines_high=22)
        self.profit = Chart(
            "The long run: profit", "Interval (min)", f"Profit an hour ({words.currency()})", lines_high=22
        )
        self.spread = Chart(
            "The long run: how long patients wait",
            "Wait (min)",
            "Seen by then",
            y_text=axes.percent,
            lines_high=14,
        )
        self.session = Chart("Waiting over your session", "Patient number", "Wait (min)", lines_high=22)
        self.found = Chart(
            "Patients found on arrival",
            "Already in the clinic",
            "Share of slots",
            y_text=axes.percent,
            lines_high=14,
        )
        self.versus = Chart("Against having no appointments", "", "Average wait (min)", lines_high=14)
        self.session.x_axis.whole = self.found.x_axis.whole = True
        columns = [
            Column("Figure", lambda line: line.figure),
            Column("Value", lambda line: line.value, Number(2, trim=False)),
            Column("Unit", lambda line: line.unit),
        ]
        self.table = Grid("All figures", columns)
        self.lay_out(
            self.beside(self.session, self.waits, self.profit),
            Card("More pictures", self.beside(self.spread, self.found), self.versus, folded=True),
            Card("All figures", self.table, folded=True),
            Card("Details", self.details, folded=True),
        )

    def question(self, workspace: Workspace) -> IntervalQuestion:
        return IntervalQuestion(
            workspace.interval,
            workspace.visit_type(workspace.interval.type),
            workspace.costs,
            shown_session(workspace).slot or 1.0,
            workspace.interval.session_patients or len(shown_session(workspace).lines) or 16,
        )

    @staticmethod
    def solve(question: IntervalQuestion) -> Iterator[IntervalStudy]:
        return study_interval(
            question.inputs, question.kind, question.costs, question.slot, question.patients
        )

    def present(self, question: IntervalQuestion, answer: IntervalStudy) -> None:
        inputs, figures = question.inputs, answer.figures
        self._state(answer)
        self._draw_curves(answer)
        self.profit.setVisible(inputs.goal == IntervalGoal.PROFIT)
        drawing = self.spread.draw()
        drawing.line("", answer.waits, answer.shares_within, "accent")
        drawing.rule("Target wait", "late", x=inputs.target_wait)
        drawing = self.session.draw()
        drawing.line("", range(1, question.patients + 1), answer.bookable.schedule.waits, "accent")

        counts = np.arange(int(np.clip(figures.found.cumsum().searchsorted(0.995), 4, 40)) + 1)
        self.found.draw().bars("", counts - 0.4, counts + 0.4, figures.found[counts], "accent")
        ways = {
            "Your session": answer.bookable.schedule.mean_wait,
            "Long run": figures.mean_wait,
            "No appointments": figures.without_appointments,
        }
        self.versus.x_axis.marks = list(enumerate(ways))
        self.versus.draw().bars("", np.arange(3) - 0.3, np.arange(3) + 0.3, list(ways.values()), "wait")
        self.table.show_rows([line for line in self._lines(answer) if line.value is not None])
        visit_cost = inputs.hourly_cost / 60 * answer.clinic.length.mean
        symbols = {
            "ρ (utilisation)": figures.utilisation,
            "σ (ratio of the geometric tail)": figures.sigma,
            "g (cost of one visit's time over its revenue)": visit_cost / inputs.revenue
            if inputs.revenue
            else None,
        }
        self.details.setText(
            "\n".join(
                f"{name} = {words.number(value, 4)}" for name, value in symbols.items() if value is not None
            )
        )

    def _hourly_profit(self, figures: IntervalFigures) -> float:
        return 60 * figures.profit_rate(self.answered.inputs.revenue, self.answered.inputs.hourly_cost / 60)

    def _state(self, answer: IntervalStudy) -> None:
        question, booked = self.answered, answer.bookable
        inputs, kind, wait = (
            question.inputs,
            question.kind,
            words.minutes(booked.schedule.mean_wait),
        )
        who = "one patient" if inputs.batch == 1 else f"{inputs.batch} patients"
        interval = f"{words.number(booked.every, 1, trim=True)} min"
        within = f"{words.percent(booked.on_target)} wait under {words.minutes(inputs.target_wait)}"
        sentence = {
            IntervalGoal.TARGET: f"Book {who} every {interval}: then {within}.",
            IntervalGoal.PROFIT: f"Booking {who} every {interval} earns the most.",
            IntervalGoal.GIVEN: f"With {who} every {interval}, the average wait is {wait}.",
        }[inputs.goal]
        detail = (
            f"That is for {question.patients} “{kind.name}” visits in a row. "
            f"A clinic that never closes, booking every "
            f"{words.number(answer.figures.every, 1, trim=True)} min, has an average wait of "
            f"{words.minutes(answer.figures.mean_wait)}."
        )
        if answer.clinic.length != kind.length and kind.length.sd != kind.mean:
            effect = "overstates" if kind.length.sd < kind.mean else "understates"
            detail += f" It assumes erratic visits, which {effect} the wait for yours."
        slots = booked.every / question.slot
        fit = "on" if abs(slots - round(slots)) < 1e-9 else "not on"
        figures = [
            Figure("Interval", interval, f"{fit} your {words.short(question.slot)} min slots"),
            Figure("Average wait", wait, within),
            Figure(
                "The session takes",
                words.minutes(booked.session.length),
                f"and {words.minutes(booked.schedule.overtime)} over",
            ),
        ]
        if inputs.goal == IntervalGoal.PROFIT:
            profit = words.money(booked.hourly_profit(inputs))
            figures.append(Figure("Profit an hour", profit, "less patients' time"))
        self.headline.state(sentence, detail, figures)

    def _draw_curves(self, answer: IntervalStudy) -> None:
        curve, chosen = answer.curve, answer.figures
        intervals = [each.every for each in curve]
        name = {
            IntervalGoal.TARGET: "Shortest on target",
            IntervalGoal.PROFIT: "Best in the long run",
            IntervalGoal.GIVEN: "Yours",
        }[self.answered.inputs.goal]
        drawing = self.waits.draw()
        drawing.line(
            "No appointments", intervals, [each.without_appointments for each in curve], "grey", dashed=True
        )
        drawing.line("Booked", intervals, [each.mean_wait for each in curve], "accent")
        drawing.points(name, chosen.every, chosen.mean_wait, "late", "ring")
        drawing.y_limits = 0, 1.1 * max(chosen.without_appointments, *(each.mean_wait for each in curve), 1)
        drawing, profits = self.profit.draw(), list(map(self._hourly_profit, curve))
        drawing.line("", intervals, profits, "accent")
        if (
            0 < (best := int(np.argmax(profits or [0]))) < len(curve) - 1
            and curve[best].every != chosen.every
        ):
            drawing.points("Best in the long run", intervals[best], profits[best], "good", "diamond")
        drawing.points(name, chosen.every, self._hourly_profit(chosen), "late", "ring")

    def _lines(self, answer: IntervalStudy) -> list[_IntervalRow]:
        figures = answer.figures
        return [
            _IntervalRow("Interval to book", answer.bookable.every, "min"),
            _IntervalRow("Average wait in your session", answer.bookable.schedule.mean_wait, "min"),
            _IntervalRow("Best interval for your session, by your priorities", answer.session_best, "min"),
            _IntervalRow("Interval in the long run, to which the rest belong", figures.every, "min"),
            _IntervalRow("Doctor busy", 100 * figures.utilisation, "%"),
            _IntervalRow("Average wait before the visit", figures.mean_wait, "min"),
            _IntervalRow("Average time in the clinic", figures.time_in_clinic, "min"),
            _IntervalRow("Patients who wait at all", 100 * figures.chance_of_waiting, "%"),
            _IntervalRow("Patients within the target wait", 100 * answer.on_target, "%"),
            _IntervalRow("Average number in the clinic", figures.mean_present, "patients"),
            _IntervalRow("Average spell of work without a pause", figures.busy_spell, "min"),
            _IntervalRow("Average pause", figures.idle_spell, "min"),
            _IntervalRow(
                "Profit",
                self._hourly_profit(figures) if self.answered.inputs.goal == IntervalGoal.PROFIT else None,
                f"{words.currency()} an hour",
            ),
            _IntervalRow("Average wait with no appointments", figures.without_appointments, "min"),
            _IntervalRow("Average wait if visits were erratic", answer.if_exponential, "min"),
        ]
