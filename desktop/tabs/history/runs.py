"""How it runs: what the records say happened, and whether the model matches it."""

from functools import partial

from PySide6.QtWidgets import QGridLayout

from core.errors import InputError
from core.steps.learn import Review
from core.workspace.workspace import Workspace
from desktop.plots import axes
from desktop.plots.chart import Chart
from desktop.tabs.history import pictures
from desktop.tabs.history.log_page import LogPage
from desktop.tabs.history.runs_answer import Runs, RunsQuestion, runs_of
from desktop.tabs.history.runs_wording import (
    about_a_member,
    about_unknown_ends,
    change_columns,
    figures_of,
    habits_in_words,
    headline_of,
    measure_columns,
)
from desktop.tabs.history.source import LogSource
from desktop.widgets import words
from desktop.widgets.basics import Card, Label, Message, button
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document
from desktop.widgets.grid import Grid

_INVENTED = (
    "These are invented records, not your clinic's. Drop your own export here, or press Open a visit log."
)
_NEEDS_THE_LOG = "Your file does not keep its export, and its model did not match that."
_WITH_THE_WORK_UP = "These waits include the work-up. Plans count only the time that a patient is left alone."
_MENDED = "The model matches the records now. Press “Set up the clinic…” to use it in your file."
_NO_BLAME = (
    "Waiting follows from how a session is booked and when it starts. It does not measure how well anyone "
    "works: compare each wait with the model's, which is what such sessions give."
)


class RunsPage(LogPage[RunsQuestion, Runs]):
    title = "How it runs"
    destination = Destination.HOW_IT_RUNS

    def __init__(self, document: Document, source: LogSource) -> None:
        super().__init__(document, source)
        self.set_up = button(
            "Set up the clinic…", "Its week, visit types and bookings. You see them first.", self._set_up
        )
        self.headline.top.insertWidget(1, self.set_up)
        self.warning, self._not_compared = Message("notice"), Message("notice")
        self.changes = Grid("Before and since", change_columns(), most_rows=7)
        self._changes_card = Card(
            "",
            self.changes,
            Label("± is the 95% margin. A change may have other causes, such as the season.", "muted"),
        )
        chart = partial(Chart, lines_high=15)
        self.charts = [
            chart("Waiting through the day", "Booked time", "Wait (min)", x_text=words.clock),
            chart("Where the waiting comes from", "", "Wait (min)"),
            chart("Overtime", "Minutes past the end", "Sessions", y_text=axes.percent),
            chart("Late starts", "Minutes late", "Sessions", y_text=axes.percent),
            chart("Places that went unused", "", "Of all places", y_text=axes.percent),
            chart("No-shows by how far ahead they booked", "Days ahead", "No-shows", y_text=axes.percent),
            chart("Days to an appointment", "", "Days"),
        ]
        self._gallery = QGridLayout()
        self._gallery.setSpacing(8)
        self.table = Grid("By clinician and visit type", measure_columns(), most_rows=16)
        table = Card("By clinician and visit type", Label(_NO_BLAME, "muted"), self.table)
        self.habits = Label()
        self._habits_card = Card("Habits that the records show", self.habits)
        self.lay_out(
            self.warning, self._not_compared, self._changes_card, self._gallery, self._habits_card, table
        )
        self._arrange(list(self.charts))

    def question(self, workspace: Workspace) -> RunsQuestion:
        return RunsQuestion(self.source.reading, self.source.focus.chosen)

    @staticmethod
    def solve(question: RunsQuestion) -> Runs:
        return runs_of(question)

    def present(self, question: RunsQuestion, answer: Runs) -> None:
        review, whole = answer.review, answer.lines[0]
        self.source.focus.offer(review.log.clinicians.names, review.log.types.names)
        is_example = self.source.is_example
        self._offer_the_set_up()
        elsewhere = about_a_member(review, question.focus.clinician)
        self.headline.state(
            elsewhere or headline_of(whole, review.records.has_booked_times),
            " ".join(filter(None, self._details(answer))),
            [] if elsewhere else figures_of(answer, question.focus),
        )
        self.warning.say(self._warning(review, is_example))
        self.show_the_check(review.records)
        self._not_compared.say(answer.why_not_compared)
        self.changes.show_rows(answer.compared)
        self._changes_card.setVisible(bool(answer.compared))
        if since := question.focus.since:
            self._changes_card.retitle(f"Before and since {words.date(since)}")
        drawn = dict(zip(self.charts, answer.bars, strict=True))
        shown = [chart for chart, bars in drawn.items() if not bars.is_empty]
        for chart, bars in drawn.items():
            pictures.draw(chart, bars, is_wide=chart is _odd_one(shown))
        self._arrange(shown)
        self.table.show_rows(answer.lines)
        habits = habits_in_words(review)
        self.habits.setText(words.localised("\n".join(habits)))
        self._habits_card.setVisible(bool(habits))

    def _warning(self, review: Review, is_example: bool) -> str:
        cause = self.document.workspace.history.mismatch
        if is_example:
            return f"{_INVENTED} {_NEEDS_THE_LOG} {cause}" if cause else _INVENTED
        return _MENDED if cause and review.check.agrees else ""

    def _arrange(self, charts: list[Chart]) -> None:
        for chart in self.charts:
            self._gallery.removeWidget(chart)
        for k, shown in enumerate(charts):
            self._gallery.addWidget(shown, k // 2, k % 2, 1, 1 + (shown is _odd_one(charts)))

    def _details(self, answer: Runs) -> list[str]:
        review = answer.review
        first, last = (words.date(date, "d MMM yyyy") for date in review.dates)
        focus = self.answered.focus
        is_a_part = (focus.clinician, focus.kind) != (None, None)
        verdicts = {
            True: f"The model matches the records{' of the whole clinic' * is_a_part}.",
            False: "",
            None: "The model cannot be checked against this log.",
        }
        return [
            f"{answer.sessions:,} {words.plural(answer.sessions, 'session', 'sessions')}, {first} to {last}.",
            ""
            if self.source.is_example and self.document.workspace.history.mismatch
            else verdicts[review.check.agrees],
            about_unknown_ends(review.happened(focus.clinician, focus.kind)),
            _WITH_THE_WORK_UP if review.records.work_ups else "",
            *(note for note in review.records.clinic.notes if note not in habits_in_words(review)),
        ]

    def _set_up(self) -> None:
        self.require_current()
        if not self.answer.review.records.clinic.pattern:
            raise InputError(
                "The log shows no session that repeats up to its end, so there is no week to set up."
            )
        self.set_up_the_clinic()
        self._offer_the_set_up()

    def _offer_the_set_up(self) -> None:
        """Show the button unless the file was set up from this log, as it is being read now."""
        reading, workspace = self.source.reading, self.document.workspace
        is_set_up = self.document.past_visits is reading.source and reading.choices == reading.source.settings
        self.set_up.setVisible(
            not self.source.is_example and bool(workspace.history.mismatch or not is_set_up)
        )


def _odd_one(charts: list[Chart]) -> Chart | None:
    """The last, if it has a row to itself."""
    return charts[-1] if len(charts) % 2 else None
