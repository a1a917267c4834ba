"""What to change: a ranked list with each change's effects, and how the advice does on the records."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QAbstractItemView

from core.errors import InputError
from core.files.disk import write_atomically
from core.files.exports.csv_file import Cell
from core.likely import Likely
from core.progress import aside
from core.roster.public_holidays import lacks_its_region
from core.steps.advise import (
    Advice,
    Choice,
    Evidence,
    Way,
    advise,
    evidence_from,
    proposals_in,
    unlike_the_learned_figures,
    with_choice,
)
from core.steps.learn import Records, Review, is_clinic_of
from core.steps.shape import Running
from core.workspace.edits.holidays import with_holidays_around_patients
from core.workspace.workspace import Workspace
from desktop.importing.set_up import with_clinic
from desktop.printing import advice_text, list_text
from desktop.printing.report import Report, report_pdf
from desktop.tabs.history.log_page import LogPage
from desktop.tabs.history.source import LogSource, Reading
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Label, Message, button, lead
from desktop.widgets.check_text import disagreement
from desktop.widgets.document import Document
from desktop.widgets.formats import DAYS, TENTHS, WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.headline import Figure
from desktop.widgets.holiday_region import ask_for_the_region

_NO_LOG = "This is advice on the open file. Open its export here to check that against the records."


@dataclass(frozen=True)
class ChangesQuestion:
    """`workspace` is None for a stand-in, and `reading` for the example log beside a file of the user's."""

    workspace: Workspace | None
    reading: Reading | None


@dataclass(frozen=True, eq=False)
class Changes:
    """`workspace` is the open one, with the log's clinic set up in it if it lacks that."""

    workspace: Workspace
    review: Review | None
    advice: Advice | None
    evidence: Evidence | None = None
    is_whole: bool = False  # the list is complete
    unlike: tuple[float, float] | None = (
        None  # the wait by the file's figures and by the log's, if they differ
    )


class _ChangeRow(NamedTuple):
    change: str
    week: Running
    choice: Choice | None = None


class ChangesPage(LogPage[ChangesQuestion, Changes]):
    title = "What to change"

    def __init__(self, document: Document, source: LogSource) -> None:
        super().__init__(document, source)
        self.report_button = button(
            "Save as a report…", "A PDF for the partners' meeting. It names no patient.", self._save_report
        )
        self.headline.top.insertWidget(1, self.report_button)
        self.set_up = button(
            "Set up the clinic…",
            "Learn its figures from these records. You see them first.",
            self.set_up_the_clinic,
        )
        self.set_up.hide()
        self.headline.top.insertWidget(1, self.set_up)
        self.warning, self.effects = Message("notice"), Label()
        self.table = Grid("Changes", _columns())
        self.table.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.view.selectionModel().selectionChanged.connect(self._explain)
        self.table.key = lambda row: row.change
        self.try_button = button("Try it", "Make this change. Ctrl+Z takes it back.", self._try, primary=True)
        self._list = Card("What you could change", self.table, lead(self.effects, self.try_button))
        self.evidence, self._about_evidence = Grid("Evidence", _evidence_columns()), Label(style="muted")
        self._evidence_card = Card("Would it have helped?", self.evidence, self._about_evidence)
        document.history.cleanChanged.connect(self.refresh)  # a stand-in stops being one after its edit
        self.lay_out(self.warning, self._list, self._evidence_card)

    def question(self, workspace: Workspace) -> ChangesQuestion:
        is_stand_in = self.document.is_stand_in and not self.document.modified
        is_from_the_log = self.document.past_visits is self.source.reading.source
        has_no_log = self.source.is_example and not (is_stand_in or is_from_the_log)
        return ChangesQuestion(
            None if is_stand_in else workspace, None if has_no_log else self.source.reading
        )

    @staticmethod
    def solve(question: ChangesQuestion) -> Iterator[Changes]:
        workspace, review = question.workspace or Workspace(), None
        records = question.reading.records() if question.reading else None
        if question.reading and records and records.clinic.pattern and records.lessons.visits:
            review = question.reading.review()
            if not is_clinic_of(workspace, records.clinic):
                workspace, _ = with_clinic(question.workspace, records.clinic, question.reading.log().layout)
        answer = Changes(workspace, review, None)
        if review and review.check.agrees is False:
            history = replace(workspace.history, mismatch=" ".join(review.check.reasons))
            workspace = replace(workspace, history=history)
        elif review and not workspace.history.mismatch:
            with aside():
                answer = replace(answer, unlike=unlike_the_learned_figures(workspace, review.records.clinic))
        if review or not records:
            for advice in advise(workspace):
                yield (answer := replace(answer, advice=advice))
        yield (answer := replace(answer, is_whole=True))
        with aside():
            evidence = (
                evidence_from(records, workspace) if records and not workspace.history.mismatch else None
            )
        if not (answer.advice or evidence):
            raise InputError(_too_little(records))
        yield replace(answer, evidence=evidence)

    def present(self, question: ChangesQuestion, answer: Changes) -> None:
        advice, evidence = answer.advice, answer.evidence
        self._state(answer)
        invented = "These are invented records, not your clinic's." * self._is_invented(question)
        notes = invented, _NO_LOG * (question.reading is None), *_about_the_file(answer)
        self.warning.say(" ".join(filter(None, notes)))
        self.show_the_check(answer.review.records if answer.review else None)
        is_stale = answer.unlike or (
            advice and advice.mismatch and answer.review and answer.review.check.agrees
        )
        self.set_up.setVisible(bool(is_stale))
        self._list.setVisible(bool(advice and (advice.choices or not advice.mismatch)))
        self.report_button.setEnabled(bool(advice) and self.is_current)
        if advice:
            chosen = self.table.selected_rows()
            follows_the_top = chosen in ([], [1]) and not self.table.selection_has_gone
            self.table.show_rows(
                [
                    _ChangeRow("As now", advice.current),
                    *(_ChangeRow(each.change, each.after, each) for each in advice.choices),
                ],
                _columns(with_waits=not advice.mismatch),
            )
            if advice.best and (follows_the_top or len(advice.choices) == 1):
                self.table.select(1)
            self._explain()
        else:
            self.table.show_rows([])
        self._evidence_card.setVisible(bool(evidence))
        if evidence:
            self.evidence.show_rows(evidence.ways)
            self._about_evidence.setText(advice_text.about_evidence(evidence))

    def export_cells(self) -> list[list[Cell]]:
        return (self.table if self.answer.advice else self.evidence).cells_with_margins()

    def refused(self, error: InputError) -> None:
        self.headline.state("")
        self.report_button.setEnabled(False)

    def _is_invented(self, question: ChangesQuestion) -> bool:
        return question.reading is not None and self.source.is_example

    def _state(self, answer: Changes) -> None:
        if not (advice := answer.advice):
            self.headline.state(
                "The log shows no repeating sessions to advise on.",
                "Slotwise can still book its past sessions again, and compare the result.",
            )
            return
        now, after = advice.current, advice.best.after if advice.best else advice.current

        def figure(name: str, before: float | None, then: float | None, unit: str = "") -> Figure:
            if before is None or then is None:
                return Figure(name, "–", "needs the demand")
            was, will_be = list_text.short_days(before), list_text.short_days(then)
            return Figure(name, will_be + unit, "as now" if was == will_be else f"now {was}{unit}")

        def in_the_room(name: str, before: Likely, then: Likely) -> Figure:
            plain = figure(name, before.value, then.value, " min")
            return plain._replace(value=f"{plain.value} ({words.span(*then.range)})") if then.range else plain

        figures = [
            in_the_room("Average wait", now.prospects.wait, after.prospects.wait),
            in_the_room("Overtime a session", now.prospects.overtime, after.prospects.overtime),
            figure("Places a week", now.places, after.places),
            figure("Days to wait, all types together", now.days, after.days),
        ]
        self.headline.state(
            advice_text.verdict(advice) if answer.is_whole else "Trying changes…",
            advice_text.about_the_list(advice) if answer.is_whole else "",
            figures[2:] if advice.mismatch else figures,
        )

    @property
    def _chosen(self) -> Choice | None:
        return next((self.table.model.rows[k].choice for k in self.table.selected_rows()), None)

    def _explain(self) -> None:
        choice, advice = self._chosen, self.answer.advice
        self.try_button.setEnabled(bool(choice) and self.is_current)
        if choice and advice:
            self.effects.setText(advice_text.effects(advice.current, choice))
        else:
            self.effects.setText("Select a change to see what it does." * (len(self.table.model.rows) > 1))

    def _try(self) -> None:
        self.document.catch_up()
        self.require_current()
        answer, question = self.answer, self.answered
        if not (answer.advice and (choice := self._chosen)):
            raise InputError("Select a change first.")
        tried = with_choice(answer.workspace, answer.advice, choice)
        holidays = tried.diary.absences.holidays
        if holidays != self.document.workspace.diary.absences.holidays and lacks_its_region(holidays):
            # Trying it sets the clinic up from the log, with no preview to ask in.
            tried = with_holidays_around_patients(tried, ask_for_the_region(self, holidays))
        if question.reading and answer.review:
            self.document.past_visits = question.reading.source
        self.document.edit(f"Try: {choice.change}", tried)
        if question.workspace is None:
            self.document.made_own.emit()
        where = f" The Roster has the new times from {words.date(choice.since)}." if choice.since else ""
        dialogs.mention(self, f"Tried: {choice.change}.{where} Ctrl+Z takes it back.")

    def _save_report(self) -> None:
        self.require_current()
        answer = self.answer
        assert answer.advice
        is_invented = self._is_invented(self.answered)
        report = Report(
            answer.workspace, answer.advice, answer.review, answer.evidence, is_invented, answer.unlike
        )
        if path := dialogs.pick_destination(self, "Save as a report", "What to change.pdf", {".pdf": "PDF"}):
            write_atomically(path, dialogs.wait_for(self, "Writing the report…", partial(report_pdf, report)))
            dialogs.mention(self, f"Saved {path.name}.")


def _about_the_file(answer: Changes) -> Iterator[str]:
    """Yield what sets the open file apart from the records, beyond what the check of the model says."""
    advice, review = answer.advice, answer.review
    if not advice:
        return
    if advice.mismatch and not review:
        yield f"When it was set up, its model did not match the records. {advice.mismatch}"
    elif advice.mismatch and review and review.check.agrees is not False:
        yield "This file's model did not match its records. Press “Set up the clinic…” to use the mended one."
    starts_on_time = any(series.session.extras.starts_on_time for series in advice.current.pattern)
    if review and (starts_on_time or proposals_in(answer.workspace, advice.current, review.records.clinic)):
        yield advice_text.TRIED
    yield from advice_text.cautions(review, answer.unlike)


def _too_little(records: Records | None) -> str:
    if records and records.check.agrees is False:
        return disagreement(records.check)
    if records and not records.lessons.visits:
        return "Advice needs the lengths that visits really took, and this log has none."
    return "Advice needs a log of several sessions, with their dates."


def _columns(with_waits: bool = True) -> list[Column]:
    in_the_room = [
        Column("Wait\n(min)", lambda row: row.week.mean_wait, TENTHS),
        Column("Overtime\n(min)", lambda row: row.week.overtime, TENTHS, "A session"),
    ]
    return [
        Column("Change", lambda row: row.change, may_be_cut=True),
        *(in_the_room if with_waits else ()),
        Column("Places\na week", lambda row: row.week.places, WHOLE),
        Column(
            "Days to wait,\nall types",
            lambda row: row.week.days,
            DAYS,
            "To an appointment six months on, averaged over the requests of all visit types",
        ),
        Column(
            "Price", lambda row: row.choice and words.capitalised(row.choice.price_in_words), may_be_cut=True
        ),
    ]


def _evidence_columns() -> list[Column]:
    def estimate(name: str, way: Way) -> float:
        measure = getattr(way, name)
        return measure.value if measure.margin is None else words.Estimate(*measure)

    return [
        Column("", lambda way: way.name),
        Column("Wait (min)", partial(estimate, "wait"), TENTHS),
        Column("Overtime a session (min)", partial(estimate, "overtime"), TENTHS),
    ]
