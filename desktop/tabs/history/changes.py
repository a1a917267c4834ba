"""What Slotwise would have gained, or lost, on the clinic's own past sessions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core.clinic import Costs
from core.history.backtest import MEASURES, RULES, Backtest, backtest
from core.history.factors import Crowding, HistoryInputs, PlaceEffect
from core.workspace.workspace import Workspace
from desktop.plots.chart import Chart
from desktop.tabs.history.log_page import LogPage
from desktop.tabs.history.source import LogSource, Reading
from desktop.widgets import words
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.fields import FlagField
from desktop.widgets.formats import WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure

_WAYS = {
    "template": "Template",
    "one_at_a_time": "One at a time",
    "choosy_callers": "Choosy callers",
    "slotwise": "Whole list known",
    "tuned_rule_in_order": "Tuned rule",
    "tuned_rule": "Tuned, sorted",
    "booked": "As booked",
    "mean_spaced": "Average apart",
    "bailey_welch": "Two at the start",
    "every_10": "Every 10 min",
    "every_15": "Every 15 min",
}
_NOTES = {
    "template": "filled in calling order",
    "one_at_a_time": "nobody is moved",
    "choosy_callers": "half take half the day",
    "slotwise": "everyone can be moved",
}
_MEASURES = {"waiting": "Total waiting", "idle": "Doctor idle", "overtime": "Overtime", "cost": "Cost"}


@dataclass(frozen=True)
class BacktestQuestion:
    reading: Reading
    costs: Costs
    slot: float
    uses: HistoryInputs
    reorder: bool


class BacktestPage(LogPage[BacktestQuestion, Backtest]):
    title = "Would it have helped?"
    export_name = "Backtest"
    pause_seconds = 0.3

    def __init__(self, document: Document, source: LogSource) -> None:
        super().__init__(document, source)
        self.reorder = FlagField("Let Slotwise choose the order", lambda *_: self.refresh())

        self.reorder.setToolTip(
            "The tuned rule may then sort by type too. Otherwise the log's order is kept."
        )
        self.chart = Chart(
            "Cost of a session, with its 95% interval", "", "Cost (min of waiting)", lines_high=16
        )
        self.table = Grid("Each way of booking")
        self.chart.body.add(self.reorder)
        self.lay_out(self.chart, Card("Minutes a session (± is the 95% margin)", self.table))

    def question(self, workspace: Workspace) -> BacktestQuestion:
        uses = replace(
            workspace.history,
            patients=(),
            crowding=Crowding(),
            place_effect=PlaceEffect(),
            save_patients=False,
        )
        return BacktestQuestion(
            self.source.reading, workspace.costs, workspace.session.slot, uses, self.reorder.isChecked()
        )

    @staticmethod
    def solve(question: BacktestQuestion) -> Iterator[Backtest]:
        return backtest(
            question.reading.log(), question.costs, question.slot, question.uses, question.reorder
        )

    def present(self, question: BacktestQuestion, answer: Backtest) -> None:

        ways = [way for way in _WAYS if way in answer.ways and (question.reorder or way != "tuned_rule")]
        self._state(answer)
        self.notice.say(answer.warning)
        self._draw(answer, [way for way in ways if way not in RULES])

        def measured(measure: str) -> list[Column]:
            return [
                Column(_MEASURES[measure], lambda way: answer.mean(way, measure).value, WHOLE),
                Column(f"± {measure}", lambda way: answer.mean(way, measure).margin, WHOLE),
            ]

        self.table.show_rows(
            ways,
            [
                Column("Way of booking", _WAYS.get),
                *(column for each in MEASURES for column in measured(each)),
            ],
        )

    def _draw(self, answer: Backtest, ways: list[str]) -> None:
        self.chart.x_axis.marks = [(k, _WAYS[way]) for k, way in enumerate(ways)]
        drawing, places = self.chart.draw(), np.arange(len(ways))
        means, margins = np.nan_to_num(np.array([answer.mean(way, "cost") for way in ways], float)).T
        for part, colour in ((np.s_[:4], "accent"), (np.s_[4:], "grey")):
            drawing.bars("", places[part] - 0.3, places[part] + 0.3, means[part], colour)
        drawing.boxes(
            "", places - 0.007, places + 0.007, np.maximum(means - margins, 0), means + margins, "text"
        )

    def _state(self, answer: Backtest) -> None:
        savings = {way: answer.saving("tuned_rule_in_order", by=way) for way in _NOTES}
        saving, margin = savings["one_at_a_time"]
        if len(answer.replays) < answer.planned:
            sentence = f"Replayed {len(answer.replays)} of {answer.planned} sessions…"
        elif margin is None or abs(saving) <= margin:
            sentence = "These records show no clear difference from a tuned slot length for each type."
        else:
            sentence = (
                f"Booking one caller at a time would have done {words.percent(abs(saving))} "
                f"{'better' if saving > 0 else 'worse'} than a tuned slot length for each type."
            )
        detail = (
            f"It learned from the first {answer.learned_on} sessions, then booked {answer.planned} of "
            "the later "
            f"{answer.later} knowing only what came before each. The figures are the cost saved "
            "against the rule "
            f"that served those first sessions best: {words.localised(answer.tuned_in_words)}."
        )
        if "booked" in answer.ways:
            detail += (
                " One at a time, against the times that you booked: "
                f"{_share(*answer.saving('booked', 'one_at_a_time'))}."
            )
        if self.source.is_example:
            detail = f"These are invented records. {detail}"
        savings["slotwise"] = answer.saving("tuned_rule")
        self.headline.state(
            sentence,
            detail,
            [Figure(_WAYS[way], _share(*savings[way]), note) for way, note in _NOTES.items()],
        )


def _share(share: float, margin: float | None) -> str:
    return f"{words.number(100 * share, 0)}%" + ("" if margin is None else f" {words.margin(100 * margin)}")
