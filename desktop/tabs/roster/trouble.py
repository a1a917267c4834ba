"""The coming sessions that will run clearly worse than usual, and what to do about each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from PySide6.QtWidgets import QAbstractItemView

from core.clock import Dates
from core.errors import InputError
from core.steps.run import Trouble, TroubleAhead, coming_dates, with_remedy, worst_sessions
from core.workspace.showing import roster_only
from core.workspace.workspace import Workspace
from desktop.tabs.roster.desk import RosterTools
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Label, button, lead
from desktop.widgets.document import Document
from desktop.widgets.formats import TENTHS, WHOLE
from desktop.widgets.gains import better_and_worse, shifts
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.page import Page


@dataclass(frozen=True)
class TroubleQuestion:
    workspace: Workspace
    dates: Dates


class TroublePage(Page[TroubleQuestion, TroubleAhead]):
    title = "Trouble ahead"
    first_result_stands = True

    def __init__(self, document: Document, desk: RosterTools) -> None:
        super().__init__(document)
        self._edits = desk.edits
        self.table = Grid("Worst sessions", _columns())
        self.table.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.view.selectionModel().currentRowChanged.connect(self._advise)
        self.table.key = lambda trouble: trouble.session.id
        self.advice = Label()
        self.move_button = button(
            "Make these moves", "You then have to tell these patients", self._move, primary=True
        )
        opener = button("Open", "Show this session in the Session tab", self._open)
        self.lay_out(
            Card("Worst first", self.table),
            Card("What would help", lead(self.advice, self.move_button, opener)),
        )

    def question(self, workspace: Workspace) -> TroubleQuestion:
        return TroubleQuestion(roster_only(workspace), coming_dates(workspace))

    @staticmethod
    def solve(question: TroubleQuestion) -> Iterator[TroubleAhead]:
        return worst_sessions(question.workspace, question.dates)

    def present(self, question: TroubleQuestion, answer: TroubleAhead) -> None:
        when, troubles = words.dates(question.dates.first, question.dates.last), answer.troubles
        self.body.setVisible(bool(troubles))
        self.table.show_rows(troubles)
        checked = (
            f"Checked {words.count(answer.checked, 'session')} of {when}, with the patients who are booked "
            "and the places still to fill."
        )
        if not answer.checked:
            self.headline.state(
                f"No session of {when} has patients with times yet.",
                "Import your booking system's export from the File menu, or book some patients.",
            )
            return
        if not troubles:
            self.headline.state("No session will run clearly worse than usual.", checked)
            return
        worst = troubles[0]
        wait, overtime = (words.figure(worst.as_booked, name) for name in ("mean_wait", "overtime"))
        self.headline.state(
            f"{words.session_name(worst.session)} will run worse than usual.",
            f"Patients will wait {words.minutes(wait)}, and it will run {words.minutes(overtime)} over. "
            f"{checked}",
        )
        if not (self.table.selected_rows() or self.table.selection_has_gone):
            self.table.select(0)
        self._advise()

    @property
    def _chosen(self) -> Trouble:
        if not self.table.model.rows:
            raise InputError("No session is listed.")
        return self.table.model.rows[max(self.table.view.currentIndex().row(), 0)]

    def _advise(self) -> None:
        if not self.table.model.rows:
            return
        session, remedy = self._chosen.session, self._chosen.remedy
        self.move_button.setEnabled(bool(remedy and remedy.moves))
        if not (remedy and remedy.after):
            self.advice.setText(
                "No move would help without making something worse." if remedy else "Looking…"
            )
            return
        moves = [
            f"{session.names[k]} from {words.clock(session.timed_lines[k].time)} to "
            f"{words.clock(session.start + time)}"
            for k, time in remedy.moves
        ]
        effect = better_and_worse(shifts(remedy.before, remedy.after)[:2])
        self.advice.setText(f"Move {words.listed(moves)}. {effect}")

    def _move(self) -> None:
        self.document.catch_up()
        self.require_current()
        self.table.rows_to_act_on()
        self.document.edit_bookings("Move patients", with_remedy(self.document.workspace, self._chosen))
        dialogs.mention(self, "Moved. Tell the patients, and enter the new times in your booking system.")

    def _open(self) -> None:
        self.document.open_session(self._chosen.session)
        self._edits.opened.emit()


def _columns() -> list[Column]:
    def after(name: str) -> Callable[[Trouble], float | None]:
        return lambda each: (
            words.figure(each.remedy.after, name) if each.remedy and each.remedy.after else None
        )

    return [
        Column("Session", lambda each: words.session_name(each.session)),
        Column("Patients", lambda each: len(each.session.bookings), WHOLE),
        Column("Still\nto fill", lambda each: len(each.session.lines) - len(each.session.bookings), WHOLE),
        Column("Average\nwait (min)", lambda each: words.figure(each.as_booked, "mean_wait"), TENTHS),
        Column("Usual\nwait (min)", lambda each: each.usual.mean_wait, TENTHS),
        Column("Overtime\n(min)", lambda each: words.figure(each.as_booked, "overtime"), TENTHS),
        Column("Usual over-\ntime (min)", lambda each: each.usual.overtime, TENTHS),
        Column("Moves", lambda each: each.remedy and len(each.remedy.moves), WHOLE),
        Column("Wait after\nthem (min)", after("mean_wait"), TENTHS),
        Column("Overtime\nafter (min)", after("overtime"), TENTHS),
    ]
