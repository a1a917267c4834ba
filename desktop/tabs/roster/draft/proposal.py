"""The proposed changes, on the grid and in a list, where the user accepts, refuses or locks them."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from core.clock import ONE_DAY, ONE_WEEK, Dates
from core.errors import InputError
from core.steps import draft as drafting
from core.steps.draft import Alteration, Draft
from core.workspace.diary import Diary
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace
from desktop.tabs.roster.draft import wording
from desktop.tabs.roster.draft.grid import DraftGrid, DraftInView
from desktop.tabs.roster.month.grid import within_limits
from desktop.tabs.roster.month.marks import Marks
from desktop.tabs.roster.month.wording import about_cell
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Label, Stack, announce, button, row
from desktop.widgets.document import Document
from desktop.widgets.formats import FLAG
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.legend import Legend, LegendItem

_WEEKS_SEARCHED = 53  # for the first date of a changed series that has no patients
_KEYS = "Arrows select. Space refuses the selected change, or accepts it again. K locks a session."
_LEGEND = (
    LegendItem("New session", "wait", "block", 0.45),
    LegendItem("Takes a session over", "good", "block", 0.45),
    LegendItem("Edited places", "other", "block", 0.45),
    LegendItem("Ends", "late", "ring"),
    LegendItem("Needs cover", "error", "block", 0.3),
    LegendItem("Breaks a rule", "error", "ring"),
)


class ProposalView(Stack):
    """`current_draft` gives the draft on show, and refuses while that is outdated.

    `edit` changes the file.
    """

    def __init__(
        self, document: Document, current_draft: Callable[[], Draft], edit: Callable[[str, Workspace], None]
    ) -> None:
        self._document, self._current_draft, self._edit = document, current_draft, edit
        self._draft: Draft | None = None
        self.grid, self.table = DraftGrid(document.workspace), Grid("Changes", most_rows=8)
        self.table.key = lambda change: (change.session.clinician, change.session.date, change.session.start)
        back = button("‹", "The month before", partial(self._turn, -1))
        forward = button("›", "The month after", partial(self._turn, 1))
        back.setAccessibleName("Previous month")
        forward.setAccessibleName("Next month")
        self._accept = button(
            "Accept", "Keep the selected changes in the draft (Space)", partial(self._refuse, False)
        )
        self._refusal = button(
            "Refuse", "Leave the selected changes out (Space)", partial(self._refuse, True)
        )
        self._lock = button(
            "Lock", "Keep the selected session just as it is, and draft the rest again (K)", self._toggle_lock
        )
        self._again = button(
            "Draft again", "Look for another way than the changes that you refused", self._draft_again
        )
        self._forget = button(
            "Forget refusals", "Let the draft propose anything again", self._forget_refusals
        )
        following = button("Next change", "Select the next change on the grid", self._select_the_next)
        tools = row(
            back, forward, following, None, self._accept, self._refusal, self._lock, self._again, self._forget
        )
        legend = Legend()
        legend.display(list(_LEGEND))
        self._about = Label()
        self._about.setFixedHeight(2 * self._about.fontMetrics().lineSpacing())
        self._about.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._changes = Card("", self.table)
        self.tools = Stack(tools, self._about, spacing=4)  # which the page keeps in view
        super().__init__(self.grid, legend, self._changes)
        self.grid.selected.connect(self._describe)
        self.grid.activated.connect(partial(self._attempt, self._toggle_refusal))
        self.table.view.selectionModel().currentRowChanged.connect(self._select_the_row)
        document.changed.connect(self._enable)

    def display(self, draft: Draft, present: Diary) -> None:
        old, self._draft = self._draft, draft
        self.grid.show_view(DraftInView(draft, present))
        self.table.show_rows(draft.proposed, [self._accept_column(draft), *wording.change_columns(draft)])
        self._changes.retitle(f"The changes ({len(draft.proposed)})")
        self._changes.setVisible(bool(draft.proposed))
        if old is None or (old.dates, old.aim) != (draft.dates, draft.aim):
            first = next((each.session.date for each in draft.proposed), draft.dates.first)
            self.grid.show_month(first)
            self.grid.start_at(max(Dates.week_of(first).first, self.grid.month.first))
        self._describe()

    def show_marks(self, marks: Marks) -> None:
        self.grid.show_marks(marks)
        self._describe()

    def _accept_column(self, draft: Draft) -> Column:
        def is_accepted(change: Alteration) -> bool:
            return not drafting.is_refused(self._document.workspace, draft, change)

        def accept(line: int, is_ticked: bool) -> None:
            self._set_refused([draft.proposed[line]], not is_ticked)

        return Column("Accept", is_accepted, FLAG, "Untick a change to leave it out", accept)

    def _change_to(self, session: DatedSession) -> Alteration | None:
        roster = self.grid.roster
        return roster.change_to(session) if isinstance(roster, DraftInView) else None

    @property
    def _selected_changes(self) -> list[Alteration]:
        return list(filter(None, map(self._change_to, self.grid.sessions)))

    def _describe(self) -> None:
        grid, sessions, changes = self.grid, self.grid.sessions, self._selected_changes
        if not self._draft:
            return
        if len(changes) > 1 or not grid.selection.is_one_cell:
            text = f"{words.count(len(changes), 'change')} selected."
        elif changes:
            is_refused = drafting.is_refused(self._document.workspace, self._draft, changes[0])
            faults = (reason for session in sessions for reason in grid.marks.faults_of(session))
            text = " ".join([wording.about_change(self._draft, changes[0], is_refused), *faults])
        elif sessions and (why := self._draft.why_uncovered.get(sessions[0].id)):
            text = f"Nobody can cover {words.session_name(sessions[0])}: {why}"
        elif sessions or grid.hasFocus():
            text = " ".join(about_cell(grid.roster.workspace, grid.cursor_cell, sessions, grid.marks))
        else:
            text = "Select a change to accept or refuse it, or any session to lock it."
        self._about.setText(text)
        self._about.setToolTip(words.tooltip(text))
        announce(grid, text, _KEYS)
        self._enable()

    def _enable(self) -> None:
        workspace, sessions, draft = self._document.workspace, self.grid.sessions, self._draft
        refused = (
            [drafting.is_refused(workspace, draft, each) for each in self._selected_changes] if draft else []
        )
        self._accept.setEnabled(any(refused))
        self._refusal.setEnabled(not all(refused))
        self._lock.setEnabled(len(sessions) == 1)
        self._lock.setText("Unlock" if len(sessions) == 1 and sessions[0].locked else "Lock")
        self._again.setEnabled(any(not each.is_final for each in workspace.draft.refused))
        self._forget.setEnabled(bool(workspace.draft.refused))

    def _set_refused(self, changes: Sequence[Alteration], are_refused: bool) -> None:
        assert self._draft
        edited = drafting.with_changes_refused(self._document.workspace, self._draft, changes, are_refused)
        self._edit("Refuse a change" if are_refused else "Accept a change", edited)

    def _refuse(self, are_refused: bool) -> None:
        self.grid.setFocus()  # before its button is disabled, which would pass the focus on
        self._set_refused(self._selected_changes, are_refused)

    def _toggle_refusal(self) -> None:
        if self._selected_changes:
            self._refuse(self._refusal.isEnabled())

    def _toggle_lock(self) -> None:
        draft, workspace = self._current_draft(), self._document.workspace
        if len(self.grid.sessions) != 1:
            raise InputError("Select one session to lock.")
        session = self.grid.sessions[0]
        change = self._change_to(session)
        if change and change.after and (change in draft.altered or session.status is Status.CANCELLED):
            self._edit("Lock a session", drafting.with_a_change_locked(workspace, draft, change))
            dialogs.mention(self, "That session is now in the roster, and locked. Undo takes it back.")
        else:
            session = (change and change.before) or session
            edited = drafting.with_a_session_locked(workspace, draft, session, not session.locked)
            self._edit("Unlock a session" if session.locked else "Lock a session", edited)
        self.grid.setFocus()

    def _draft_again(self) -> None:
        self.grid.setFocus()
        self._edit("Draft again", drafting.drafted_again(self._document.workspace))

    def _forget_refusals(self) -> None:
        self.grid.setFocus()
        self._edit("Forget refusals", drafting.with_refusals(self._document.workspace, ()))

    def _turn(self, months: int) -> None:
        month = self.grid.month
        self.grid.show_month(within_limits(month.last + ONE_DAY if months > 0 else month.first - ONE_DAY))

    def _select_the_row(self) -> None:
        line = self.table.view.currentIndex().row()
        if self._draft and 0 <= line < len(self._draft.proposed) and self.table.view.hasFocus():
            self._select(self._draft.proposed[line])

    def _select_the_next(self) -> None:
        if not (self._draft and self._draft.proposed):
            raise InputError("The draft changes nothing.")
        proposed, selected = self._draft.proposed, self._selected_changes
        self._select(proposed[(proposed.index(selected[-1]) + 1) % len(proposed) if selected else 0])
        self.grid.setFocus()

    def _select(self, change: Alteration) -> None:
        """Select the change on the first date on which it shows."""
        assert self._draft
        start = self._draft.starts.get(change.session.id, change.session.date)
        for date in (within_limits(start + week * ONE_WEEK) for week in range(_WEEKS_SEARCHED)):
            if shown := [each for each in self.grid.roster.on(date) if self._change_to(each) is change]:
                self.grid.select_session(shown[0])
                return

    def _attempt(self, action: Callable[[], None]) -> None:
        with dialogs.reporting(self):
            action()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        actions = {Qt.Key.Key_Space: self._toggle_refusal, Qt.Key.Key_K: self._toggle_lock}
        if self.grid.hasFocus() and Qt.Key(event.key()) in actions and not event.modifiers().value:
            self._attempt(actions[Qt.Key(event.key())])
        else:
            super().keyPressEvent(event)
