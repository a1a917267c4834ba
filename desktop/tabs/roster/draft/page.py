"""The Draft page: the proposal on the month grid, what it comes to, and the click that applies it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from core.clock import ONE_WEEK, Dates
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
from desktop.widgets import dialogs
from desktop.widgets.basics import Card, Message, button
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document
from desktop.widgets.export_start import ExportStart, Subject
from desktop.widgets.grid import Grid
from desktop.widgets.page import Page

_MOST_PROBLEMS = 2  # above the grid; the rest are listed below it
_WEEKS_OF_A_PATTERN_CHECKED = 13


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
        last = (
            draft.dates.last if draft.is_dated else draft.dates.first + _WEEKS_OF_A_PATTERN_CHECKED * ONE_WEEK
        )
        marks = next(marks_for(draft.workspace, Dates(draft.dates.first, within_limits(last))))
        if draft.aim == DraftAim.GAPS:
            yield DraftAnswer(proposed, drafting.hours_compared(workspace, draft), marks)
        else:
            yield from (DraftAnswer(proposed, each, marks) for each in drafting.compared(workspace, draft))

    def present(self, question: DraftQuestion, answer: DraftAnswer) -> None:
        draft, figures, is_for_gaps = answer.draft, answer.figures, answer.draft.aim == DraftAim.GAPS
        tiles = [] if is_for_gaps else wording.figures(figures)
        self.headline.state(wording.sentence(figures), wording.detail(figures), tiles)
        said = [*_newly_broken(answer), *draft.problems, *draft.cautions]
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
        if draft is not self._shown:
            self._shown = draft
            self.proposal.display(draft, question.workspace.diary)
            self.proposal.show_marks(answer.marks)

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


def _newly_broken(answer: DraftAnswer) -> list[str]:
    """Return a warning if refusing some changes has left others breaking a rule."""
    draft, marks = answer.draft, answer.marks
    if draft.altered == draft.proposed:
        return []
    faults = [text for texts in (*marks.faults.values(), *marks.shortfalls.values()) for text in texts]
    return (
        [f"With your refusals, not every rule is kept. {faults[0]} See the marks on the grid."]
        if faults
        else []
    )
