"""Every visit type's list: its past, its forecast, and what would reach the target."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from core.clock import today
from core.errors import InputError
from core.files.exports.csv_file import Cell, Verbatim
from core.roster.draft_inputs import DraftAim
from core.steps.draft import drafted_by
from core.steps.size import (
    ListOutlook,
    Outlook,
    Sessions,
    for_the_forecast,
    outlook_of,
    sessions_needed,
    with_the_forecast_remembered,
)
from core.waitlist.forecast import SIX_MONTHS
from core.workspace.workspace import Workspace
from desktop.plots.chart import Chart
from desktop.printing import list_text
from desktop.tabs.waiting_list.forecast import pictures, wording
from desktop.tabs.waiting_list.forecast.people import OverdueCard, PassingCard, PastTheLimitCard
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Label, Message, button, lead
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document
from desktop.widgets.formats import CHANCE, DAYS, TENTHS, WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.page import Page


@dataclass(frozen=True)
class ForecastQuestion:
    workspace: Workspace
    today: datetime.date


@dataclass(frozen=True)
class ForecastAnswer:
    """The sessions that are `needed` come after the `outlook`, unless the target has a `fault`."""

    outlook: Outlook
    needed: dict[str, Sessions] | None = None
    fault: str = ""


class ForecastPage(Page[ForecastQuestion, ForecastAnswer]):
    title = "Forecast"
    destination = Destination.FORECAST
    export_name = "Waiting list forecast"
    first_result_stands = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.table = Grid("Each visit type", _columns(), most_rows=8)
        self.table.key = lambda each: each.type
        self.table.select_one_row()
        self.table.view.selectionModel().selectionChanged.connect(self._show_the_selected)
        self._chosen, self._is_presenting = "", False
        self.list_chart = Chart("", "Week of", "People", self._date_of, lines_high=14)
        self.flow_chart = Chart("Requests against places", "Week of", "A week", self._date_of, lines_high=14)
        self.weeks_chart = Chart("", "Weeks waited", "People", lines_high=14)
        self.measure_chart = Chart("", "Week of", "%", self._date_of, lines_high=14)
        self.weeks_chart.x_axis.whole = self.weeks_chart.y_axis.whole = True
        self.remedy, self.cautions, self.remembered = Label(), Message(), Label(style="muted")
        tip = "Keep the present sessions, and add those that reach the target and then hold it"
        self.draft_button = button("Draft these sessions", tip, self._to_draft)
        self._target_card = Card("To reach the target", lead(self.remedy, self.draft_button))
        remember = button(
            "Remember this forecast", "Later lists are then drawn over this one", self._remember
        )
        self.people = PassingCard(), PastTheLimitCard(), OverdueCard()
        self.lay_out(
            self._target_card,
            self.table,
            self.beside(self.list_chart, self.flow_chart),
            self.cautions,
            lead(self.remembered, remember),
            self.beside(self.weeks_chart, self.measure_chart),
            *self.people,
        )
        document.replaced.connect(self._choose_the_worst)

    def question(self, workspace: Workspace) -> ForecastQuestion:
        return ForecastQuestion(for_the_forecast(workspace), today())

    @staticmethod
    def solve(question: ForecastQuestion) -> Iterator[ForecastAnswer]:
        yield (answer := ForecastAnswer(outlook_of(question.workspace)))
        try:
            yield replace(answer, needed=sessions_needed(question.workspace))
        except InputError as error:  # the forecast stands, whatever is wrong with the target
            yield replace(answer, fault=str(error))

    def present(self, question: ForecastQuestion, answer: ForecastAnswer) -> None:
        lists, self._is_presenting = answer.outlook.lists, True
        self.table.show_rows(lists)
        self.table.select(next((row for row, each in enumerate(lists) if each.type == self._chosen), 0))
        self._is_presenting = False
        self._draw()
        self._say_what_is_needed(question, answer)
        for card in self.people:
            card.display(answer.outlook)

    def _choose_the_worst(self) -> None:
        self._chosen = ""

    @property
    def shown(self) -> ListOutlook:
        """The list that is selected, which is the worst until the user selects another."""
        lists = self.answer.outlook.lists
        return next((each for each in lists if each.type == self._chosen), lists[0])

    def _show_the_selected(self) -> None:
        if not self._is_presenting and (rows := self.table.selected_rows()):
            self._chosen = self.table.model.rows[rows[0]].type
            self._draw()

    def _draw(self) -> None:
        workspace, outlook, shown = self.answered.workspace, self.answer.outlook, self.shown
        target = workspace.waiting_list.target
        self.headline.state(
            wording.sentence(outlook, shown), wording.detail(outlook, shown), wording.figures(outlook, shown)
        )
        self.cautions.say(" ".join(wording.cautions(workspace, outlook, shown)))
        self.remembered.setText(wording.against_the_remembered(outlook, shown))
        pictures.draw_the_list(self.list_chart, outlook, shown, target)
        pictures.draw_requests_and_places(self.flow_chart, outlook, shown)
        self.weeks_chart.retitle(f"“{shown.type}” by weeks waited, on {words.day_and_month(shown.known_on)}")
        pictures.draw_weeks_waited(self.weeks_chart, shown.waiters, outlook.limit)
        pictures.draw_the_measure(self.measure_chart, outlook, shown, target)

    def _say_what_is_needed(self, question: ForecastQuestion, answer: ForecastAnswer) -> None:
        self._target_card.setVisible(question.workspace.waiting_list.target.is_set)
        needed = answer.needed or {}
        short = [
            each.type
            for each in answer.outlook.lists
            if each.type in needed and (needed[each.type].to_reach, needed[each.type].to_hold) != (0, 0)
        ]
        self.draft_button.setEnabled(any(needed[kind].to_reach or needed[kind].to_hold for kind in short))
        if answer.needed is None:
            self.remedy.setText(answer.fault or "Working out the sessions…")
        elif needed and not short:
            until = words.date(next(iter(needed.values())).until)
            self.remedy.setText(
                f"The present roster meets it on {until} and then holds it, for every visit type."
            )
        else:
            self.remedy.setText("\n".join(list_text.remedy(kind, needed[kind]) for kind in short))

    def _date_of(self, week: float) -> str:
        return words.date(self.answer.outlook.date_of(round(week)), "d MMM yyyy") if self.has_answer else ""

    def export_cells(self) -> list[list[Cell]]:
        outlook = self.answer.outlook
        under = f"Waited under {list_text.limit(outlook.limit)} (%)"
        rows: list[list[Cell]] = [
            [
                "Visit type",
                "Week of",
                "Waiting",
                "Low",
                "High",
                under,
                "Days to an appointment",
                "Requests",
                "Places",
            ]
        ]
        for each in outlook.lists:
            columns = (
                each.waiting,
                each.low,
                each.high,
                100 * each.within_limit,
                each.days,
                each.requests,
                each.places,
            )
            for week, values in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
                figures = (round(value, 1) if math.isfinite(value) else None for value in values)
                rows.append([each.type, Verbatim(outlook.date_of(week)), *figures])
        return rows

    def _remember(self) -> None:
        self.document.flushing.emit()
        earlier = self.document.workspace.list_records.expected
        if earlier and earlier[0].made_on < self.answer.outlook.monday:
            question = f"This takes the place of the forecast of {words.date(earlier[0].made_on)}."
            if not dialogs.confirm(self, question, "Remember this one"):
                return
        workspace = self.document.workspace
        remembered = dialogs.wait_for(
            self, "Remembering the forecast…", lambda: with_the_forecast_remembered(workspace)
        )
        self.document.edit("Remember the forecast", remembered)

    def _to_draft(self) -> None:
        self.document.flushing.emit()
        self.document.edit("Draft for the list", drafted_by(self.document.workspace, DraftAim.TARGET))
        self.document.page_wanted.emit(Destination.DRAFT)


def _columns() -> list[Column]:
    over_six_months = "On average over the next six months"
    return [
        Column("Visit type", lambda each: each.type, may_be_cut=True),
        Column("Its list is", lambda each: list_text.TRENDS[each.six_months.trend]),
        Column(
            "Waiting\nnow",
            lambda each: round(each.waiting[0]),
            WHOLE,
            "From referral or due date until seen, booked or not",
        ),
        Column("In six\nmonths", lambda each: round(each.six_months.waiting), WHOLE),
        Column("Will join\na week", lambda each: each.six_months.requests, TENTHS, over_six_months),
        Column(
            "Can be seen\na week",
            lambda each: each.places_a_week,
            TENTHS,
            f"{over_six_months}: the places, less leave and no-shows who book again",
        ),
        Column("Under limit,\nsix months on", lambda each: each.within_limit[SIX_MONTHS], CHANCE),
        Column(
            "Days to wait,\nsix months on",
            lambda each: each.six_months.days,
            DAYS,
            "To an appointment, for a routine request then",
        ),
    ]
