"""The Draft page: the proposal on the month grid, what it comes to, and the click that applies it."""

import datetime
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from core.clock import ONE_WEEK, Dates
from core.errors import InputError
from core.roster.draft_inputs import DraftAim
from core.steps import draft as drafting
from core.steps.draft import Draft, Proposed, RosterFigures
from core.workspace.showing import roster_only
from core.workspace.workspace import View, Workspace
from desktop.tabs.roster.desk import RosterTools
from desktop.tabs.roster.draft import wording
from desktop.tabs.roster.draft.proposal import ProposalView
from desktop.tabs.roster.month.grid import within_limits
from desktop.tabs.roster.month.marks import Marks, marks_for
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Message, button
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document
from desktop.widgets.export_start import ExportStart, Subject
from desktop.widgets.grid import Grid
from desktop.widgets.page import Page

_MOST_PROBLEMS = 2  # above the grid; the rest are listed below it
_CHECKED_BEYOND = 13 * ONE_WEEK  # the draft's last date, for the marks on the grid


@dataclass(frozen=True)
class DraftQuestion:
    """`known` is the last proposal, which serves again if only the refusals have changed."""

    workspace: Workspace
    known: Proposed | None = field(compare=False)


@dataclass(frozen=True)
class DraftAnswer:
    proposed: Proposed
    figures: RosterFigures
    marks: Marks
    newly_broken: list[str]  # the rules that are broken only because of the refusals

    @property
    def draft(self) -> Draft:
        return self.figures.draft


class DraftPage(Page[DraftQuestion, DraftAnswer]):
    title = "Draft"
    destination = Destination.DRAFT
    first_result_stands = True
    pause_seconds = 0.4

    def __init__(self, document: Document, desk: RosterTools) -> None:
        super().__init__(document)
        tip = "Put the accepted changes in the roster. Undo takes them back."
        self.apply_button = button("Apply", tip, self._apply, primary=True)
        self.headline.top.addWidget(self.apply_button)
        self.export_button.setObjectName("")
        self.problems, self.proposal = (
            Message("notice"),
            ProposalView(document, self._current_draft, self._edit),
        )
        self.table = self.proposal.table
        self.types, self.clinicians = Grid("Each visit type"), Grid("Each clinician", most_rows=12)
        self._types_card, self._rest = Card("Each visit type", self.types), Card("Also to know", self.details)
        self.proposal.tools.setContentsMargins(0, 0, 11, 0)
        self.column.insertWidget(self.column.indexOf(self.scroller), self.proposal.tools)
        self.proposal.tools.hide()
        self._shown: Draft | None = None
        self.lay_out(
            self.problems,
            self.proposal,
            self._rest,
            self._types_card,
            Card("Each clinician", self.clinicians),
        )

    def question(self, workspace: Workspace) -> DraftQuestion:
        first = drafting.first_date(workspace)
        asked = replace(
            roster_only(workspace),
            view=View(first),
            draft=replace(workspace.draft, first=first),
            roster=workspace.roster,
            waiting_list=workspace.waiting_list,
            requests=workspace.requests,
            list_records=workspace.list_records,
        )
        return DraftQuestion(asked, self.answer.proposed if self.has_answer else None)

    @staticmethod
    def solve(question: DraftQuestion) -> Iterator[DraftAnswer]:
        workspace, proposed = question.workspace, question.known
        if proposed is None or proposed.asked != drafting.as_asked(workspace):
            proposed = drafting.propose(workspace)
        draft = drafting.draft_of(proposed, workspace.draft.refused)
        dates = Dates(
            Dates.month_of(draft.dates.first).first, within_limits(draft.dates.last + _CHECKED_BEYOND)
        )
        marks = next(marks_for(draft.workspace, dates))
        broken = []
        if draft.altered != draft.proposed:
            whole = _broken_in(next(marks_for(drafting.draft_of(proposed, ()).workspace, dates)))
            broken = [text for _, text in _broken_in(marks) - whole]
        if draft.aim == DraftAim.GAPS:
            yield DraftAnswer(proposed, drafting.hours_compared(workspace, draft), marks, broken)
        else:
            yield from (
                DraftAnswer(proposed, each, marks, broken) for each in drafting.compared(workspace, draft)
            )

    def present(self, question: DraftQuestion, answer: DraftAnswer) -> None:
        draft, figures, is_for_gaps = answer.draft, answer.figures, answer.draft.aim == DraftAim.GAPS
        tiles = [] if is_for_gaps else wording.figures(figures)
        self.headline.state(wording.sentence(figures), wording.detail(figures), tiles)
        said = [*_newly_broken(answer), *draft.problems, *draft.cautions, *_still_broken(answer)]
        more = (
            [f"{len(said) - _MOST_PROBLEMS} more below, under “Also to know”."]
            if said[_MOST_PROBLEMS:]
            else []
        )
        self.problems.say("\n".join([*said[:_MOST_PROBLEMS], *more]))
        self.details.setText("\n".join([*said[_MOST_PROBLEMS:], *draft.notes]))
        self._rest.setVisible(bool(self.details.text()))
        self._types_card.setVisible(not is_for_gaps)
        self.types.show_rows(
            [each.name for each in draft.workspace.visit_types], wording.type_columns(figures)
        )
        self.clinicians.show_rows(
            [each.name for each in draft.workspace.clinicians], wording.clinician_columns(figures)
        )
        self.apply_button.setEnabled(bool(draft.altered))
        self.proposal.tools.show()
        if draft is not self._shown:
            self._shown = draft
            self.proposal.display(draft, question.workspace.diary)
            self.proposal.show_marks(answer.marks)

    def refused(self, error: InputError) -> None:
        self.proposal.tools.hide()

    def _current_draft(self) -> Draft:
        self.document.flushing.emit()
        self.require_current()
        return self.answer.draft

    def _edit(self, label: str, edited: Workspace) -> None:
        with self.without_pause():
            self.document.edit(label, edited)

    def _apply(self) -> None:
        draft = self._current_draft()
        self.document.edit("Apply the draft", drafting.with_the_draft_applied(self.document.workspace, draft))
        self.document.page_wanted.emit(Destination.MONTH)
        dialogs.mention(
            self,
            "The draft is now the roster. Enter it in your booking system before you book callers into it.",
        )

    def export_start(self) -> ExportStart:
        draft = self._current_draft()
        return ExportStart(Subject.ROSTER, draft.dates, draft=draft.workspace)


def _broken_in(marks: Marks) -> Counter[tuple[datetime.date, str]]:
    """Return each fault and each least that is missed, with its date."""
    found = Counter((date, text) for date, texts in marks.shortfalls.items() for text in texts)
    found.update((each.date, text) for each in marks.checked.values() for text in marks.faults_of(each))
    return found


def _newly_broken(answer: DraftAnswer) -> list[str]:
    return [
        f"With your refusals, a rule is broken. {text} See the marks on the grid."
        for text in answer.newly_broken[:1]
    ]


def _still_broken(answer: DraftAnswer) -> list[str]:
    """Return a warning if sessions that the draft leaves as they are break a rule."""
    draft, marks = answer.draft, answer.marks
    for session in marks.checked.values():
        faults = [text for text in marks.faults_of(session) if text not in answer.newly_broken]
        if (
            faults
            and session.date >= draft.dates.first
            and (session.date in draft.dates or not draft.is_dated)
        ):
            return [
                "Some sessions are marked as having a fault, from "
                f"{words.short_date(session.date)}. {faults[0]}"
            ]
    return []
