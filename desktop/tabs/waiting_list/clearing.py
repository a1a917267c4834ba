"""Today's list and its wait, week by week, and what would clear it by a date."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.clock import ONE_WEEK, coming_monday
from core.files.exports.csv_file import Cell, Verbatim
from core.steps.size import Clearing, clear_the_list, to_be_drafted, weeks_until_due
from core.waitlist.clearing import Band
from core.waitlist.inputs import ListTarget
from core.workspace.showing import roster_only
from core.workspace.workspace import View, Workspace
from desktop.plots.chart import Chart
from desktop.widgets import words
from desktop.widgets.basics import Card, Label, button, lead
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document
from desktop.widgets.formats import TENTHS, WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure
from desktop.widgets.page import Page


@dataclass(frozen=True)
class ClearingQuestion:
    workspace: Workspace
    monday: datetime.date

    @property
    def target(self) -> ListTarget:
        return self.workspace.waiting_list.target

    @property
    def due(self) -> int:
        return weeks_until_due(self.target, self.monday)

    def date(self, week: float) -> str:
        return words.date(self.monday + round(week) * ONE_WEEK, "d MMM yyyy")


class ClearingPage(Page[ClearingQuestion, list[Clearing]]):
    title = "Clearing the list"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.sizes, self.waits = (
            Chart("", "Week of", label, self._date_of, lines_high=17) for label in ("People", "Days")
        )
        self.table = Grid("Each visit type")
        self.table.view.selectionModel().currentRowChanged.connect(self._show_selected)
        tip = "Keep the present sessions, and add those that reach the target by its date"
        self.draft_button = button("Draft a roster for this", tip, self._to_draft)
        hint = (
            "Select one to see its list above. Free places are those that leave and bookings have not taken."
        )
        actions = lead(Label(hint, "muted"), self.draft_button)
        self.lay_out(self.beside(self.sizes, self.waits), Card("Each visit type", actions, self.table))

    def question(self, workspace: Workspace) -> ClearingQuestion:
        monday = coming_monday()
        needed = replace(
            roster_only(workspace),
            view=View(monday),
            roster=workspace.roster,
            waiting_list=workspace.waiting_list,
        )
        return ClearingQuestion(needed, monday)

    @staticmethod
    def solve(question: ClearingQuestion) -> list[Clearing]:
        return clear_the_list(question.workspace, question.monday)

    def present(self, question: ClearingQuestion, answer: list[Clearing]) -> None:
        columns = [
            Column("Visit type", lambda each: each.type),
            Column("Waiting\ntoday", lambda each: each.backlog, WHOLE),
            Column("Requests\na week", lambda each: each.requests, TENTHS),
            Column("Free places\na week", lambda each: each.places, TENTHS, "Until the target's date"),
            Column("Target reached", self._reached),
            Column("Extra places\na week", lambda each: each.extra, WHOLE, "To reach the target by its date"),
            Column(
                "Extra sessions\na week", lambda each: each.extra_sessions, TENTHS, "Of only this visit type"
            ),
        ]
        self.table.show_rows(answer, columns)
        if not self.table.selected_rows():
            self.table.select(answer.index(max(answer, key=lambda each: each.extra_sessions or 0)))
        self._show_selected()

    def _date_of(self, week: float) -> str:
        return self.answered.date(week) if self.has_answer else ""

    def _reached(self, clearing: Clearing) -> str:
        if clearing.reached is None and clearing.extra == 0:
            return "Only for a while"
        if clearing.reached is None:
            return "Never" if clearing.grows else f"After {self.answered.date(len(clearing.weeks) - 1)}"
        return self.answered.date(clearing.reached) if clearing.reached else "Already"

    def _show_selected(self) -> None:
        question, target = self.answered, self.answered.target
        shown = self.answer[min(max(self.table.view.currentIndex().row(), 0), len(self.answer) - 1)]
        then, due = shown.weeks[question.due], question.date(question.due)
        figures = [
            Figure(
                "A request today waits", _days(shown.weeks[0].wait.mean), f"{shown.backlog:,} on the list"
            ),
            Figure(f"On {due}", _days(then.wait.mean), f"about {then.listed.mean:,.0f} on the list"),
            Figure(
                f"Seen within {words.count(target.days, 'day')}",
                words.percent(then.within),
                "of those who ask then",
            ),
            Figure(
                f"Waited under {words.count(target.days, 'day')}",
                words.percent(then.recent),
                f"of the list then; today {words.percent(shown.weeks[0].recent)}",
            ),
        ]
        if target == ListTarget() and not any(each.backlog for each in self.answer):
            self.headline.state(*_before_anything_is_entered(question, shown), figures)
        else:
            detail = f"{_remedy(question, shown)} {_whom_it_counts(question, shown)}"
            self.headline.state(_sentence(question, shown), detail.strip(), figures)
        self.sizes.retitle(f"On the list: {shown.type}")
        self.waits.retitle(f"Days to an appointment: {shown.type}")
        self._draw(
            self.sizes, [each.listed for each in shown.weeks], target.size if target.by == "list" else None
        )
        self._draw(
            self.waits, [each.wait for each in shown.weeks], None if target.by == "list" else target.days
        )

    def _draw(self, chart: Chart, bands: Sequence[Band], target: float | None) -> None:
        drawing, values = chart.draw(), np.array(bands)
        weeks = np.flatnonzero(np.isfinite(values).all(axis=1))
        chart.x_axis.marks = [
            (week, self.answered.date(week)) for week in range(0, len(bands), len(bands) // 3 + 1)
        ]
        if weeks.size:
            mean, low, high = values[weeks].T
            drawing.band("9 times in 10", weeks, high, "accent", low)
            drawing.line("Average", weeks, mean, "accent")
        drawing.rule("Target date", "grey", x=self.answered.due)
        if target is not None:
            drawing.rule("Target", "late", y=target)

    def export_cells(self) -> list[list[Cell]]:
        rows: list[list[Cell]] = [
            [
                "Visit type",
                "Week of",
                "On the list",
                "List, low",
                "List, high",
                "Days to an appointment",
                "Days, low",
                "Days, high",
                "Seen in time (%)",
                "List under the limit (%)",
            ]
        ]
        for clearing in self.answer:
            for week, each in enumerate(clearing.weeks):
                figures = (
                    round(x, 1) if math.isfinite(x) else None
                    for x in (*each.listed, *each.wait, 100 * each.within, 100 * each.recent)
                )
                rows.append([clearing.type, Verbatim(self.answered.monday + week * ONE_WEEK), *figures])
        return rows

    def _to_draft(self) -> None:
        self.document.flushing.emit()
        self.require_current()
        self.document.edit("Draft for the list", to_be_drafted(self.document.workspace))
        self.document.page_wanted.emit(Destination.DRAFT)


def _days(days: float) -> str:
    return words.count(days, "day") if math.isfinite(days) else "for years"


def _before_anything_is_entered(question: ClearingQuestion, clearing: Clearing) -> tuple[str, str]:
    """A target that the clinic never set is no reason to add sessions."""
    target = question.target
    return (
        f"{clearing.type}: a request today waits {_days(clearing.weeks[0].wait.mean)}.",
        "Enter who is waiting today, and your own target. The table goes by an example until then: "
        f"{words.percent(target.share)} seen within {words.count(target.days, 'day')}.",
    )


def _sentence(question: ClearingQuestion, clearing: Clearing) -> str:
    if clearing.reached is not None:
        when = f"is reached on {question.date(clearing.reached)}" if clearing.reached else "is met already"
    elif clearing.extra == 0:
        when = f"is met on {question.date(question.due)}, but not for long"
    elif clearing.grows:
        when = "is never reached with this roster"
    else:
        when = f"is not reached by {question.date(len(clearing.weeks) - 1)}"
    whom = " for new requests" * (question.target.by in ("share", "mean"))
    return f"{clearing.type}: the target{whom} {when}."


def _whom_it_counts(question: ClearingQuestion, clearing: Clearing) -> str:
    if question.target.by not in ("share", "mean") or not clearing.reached:
        return ""
    recent = words.percent(clearing.weeks[clearing.reached].recent)
    limit = words.count(question.target.days, "day")
    return (
        f"It counts routine requests made from {question.date(clearing.reached)}. Those seen that day "
        f"asked earlier, and {recent} of the list will have waited under {limit}."
    )


def _remedy(question: ClearingQuestion, clearing: Clearing) -> str:
    due = question.date(question.due)
    if not clearing.extra:
        return (
            f"No number of places reaches it by {due}."
            if clearing.extra is None
            else f"It needs no extra sessions to hold on {due}."
        )
    sessions = (clearing.extra_sessions or 0) * (question.due + 1)
    return (
        f"To reach it by {due}, add {words.count(clearing.extra, 'place')} a week: about "
        f"{words.count(math.ceil(sessions), 'extra session')} between now and then."
    )
