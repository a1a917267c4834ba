"""The coming months, week by week: places, how full they are, and who is away."""

import statistics
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np
from PySide6.QtWidgets import QAbstractItemView

from core.clock import LAST_DATE, ONE_WEEK, date_text, monday_of, today
from core.roster.absence import DayPart, Leave
from core.steps.shape import WeekSummary, summarise_weeks
from core.workspace.showing import roster_only, shown_week
from core.workspace.workspace import View, Workspace
from desktop.plots.chart import Chart
from desktop.tabs.roster.desk import RosterTools
from desktop.widgets import words
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.formats import CHANCE, WHOLE, Date
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure
from desktop.widgets.page import Page

_WEEKS = 26


@dataclass(frozen=True)
class MonthsQuestion:
    workspace: Workspace  # showing the first of the weeks


class MonthsPage(Page[MonthsQuestion, list[WeekSummary]]):
    title = "Months"
    export_name = "The coming months"

    def __init__(self, document: Document, desk: RosterTools) -> None:
        super().__init__(document)
        self.chart = Chart("Places, week by week", "Week of", "Places", lines_high=12)
        self.table = Grid("Weeks", _columns(), most_rows=_WEEKS)
        self.table.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.view.activated.connect(
            lambda index: desk.edits.week_wanted.emit(self.answer[index.row()].monday)
        )
        self.lay_out(self.chart, Card("Weeks (double-click one to open it)", self.table))

    def question(self, workspace: Workspace) -> MonthsQuestion:
        first = monday_of(today())
        if not first <= workspace.view.date < first + _WEEKS * ONE_WEEK:
            first = min(shown_week(workspace).first, monday_of(LAST_DATE) - _WEEKS * ONE_WEEK)
        return MonthsQuestion(replace(roster_only(workspace), view=View(first)))

    @staticmethod
    def solve(question: MonthsQuestion) -> list[WeekSummary]:
        return summarise_weeks(question.workspace, question.workspace.view.date, _WEEKS)

    def present(self, question: MonthsQuestion, answer: list[WeekSummary]) -> None:
        places, booked = [each.places for each in answer], [each.booked for each in answer]
        usual = statistics.median_high(places)
        short = [each for each in answer if each.places < 0.75 * usual]
        self.headline.state(
            f"{sum(places):,} places in {_WEEKS} weeks, "
            f"{words.percent(sum(booked) / max(sum(places), 1))} of them booked.",
            f"From {date_text(answer[0].monday)}. Leave and holidays are allowed for.",
            [
                Figure("A usual week", words.count(usual, "place"), "the median"),
                Figure(
                    "Weeks well short of that",
                    str(len(short)),
                    f"first: {words.day_and_month(short[0].monday)}" if short else "",
                ),
                Figure("Need a new time", str(len(question.workspace.diary.needing_a_time)), "patients"),
                Figure("Sessions that clash", str(sum(each.clashing for each in answer))),
            ],
        )

        def read_out(week: int) -> str:
            return (
                f"Week of {words.day_and_month(answer[week].monday)}\n{booked[week]} of {places[week]} booked"
            )

        weeks, drawing = np.arange(_WEEKS), self.chart.draw()
        drawing.boxes("Free", weeks - 0.4, weeks + 0.4, booked, places, "accent", 0.25)
        drawing.bars("Booked", weeks - 0.4, weeks + 0.4, booked, "accent", read_out)
        self.chart.x_axis.marks = [(k, words.day_and_month(answer[k].monday)) for k in range(0, _WEEKS, 3)]
        self.table.show_rows(answer)


def _columns() -> list[Column]:
    return [
        Column("Week of", attrgetter("monday"), Date(weekday=False)),
        Column("Sessions", attrgetter("sessions"), WHOLE),
        Column("Places", attrgetter("places"), WHOLE),
        Column("Full", lambda week: week.booked / week.places if week.places else None, CHANCE),
        Column("Need a\nnew time", lambda week: week.need_a_time or None, WHOLE),
        Column("Sessions\nthat clash", lambda week: week.clashing or None, WHOLE),
        Column("Away or closed", lambda week: "; ".join(map(_absence, week.absent))),
    ]


def _absence(leave: Leave) -> str:
    half = "" if leave.part == DayPart.WHOLE_DAY else f" ({leave.part})"
    return f"{leave.clinician or leave.reason} {words.dates(leave.first, leave.last)}{half}"
