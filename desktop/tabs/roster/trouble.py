"""The coming sessions that will run worst, and what to do about each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from PySide6.QtWidgets import QAbstractItemView

from core.clock import Dates
from core.errors import InputError
from core.steps.run import Trouble, coming_dates, with_remedy, worst_sessions
from core.workspace.workspace import Workspace
from desktop.tabs.roster.desk import Desk
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Label, button, lead
from desktop.widgets.document import Document
from desktop.widgets.formats import TENTHS, WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.page import Page


@dataclass(frozen=True)
class TroubleQuestion:
    workspace: Workspace
    dates: Dates


class TroublePage(Page[TroubleQuestion, list[Trouble]]):
    title = "Trouble ahead"
    first_result_stands = True

    def __init__(self, document: Document, desk: Desk) -> None:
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
        return TroubleQuestion(workspace.roster_only(), coming_dates(workspace))

    @staticmethod
    def solve(question: TroubleQuestion) -> Iterator[list[Trouble]]:
        return worst_sessions(question.workspace, question.dates)

    def present(self, question: TroubleQuestion, answer: list[Trouble]) -> None:
        when = words.dates(question.dates.first, question.dates.last)
        self.body.setVisible(bool(answer))
        self.table.show_rows(answer)
        if not answer:
            self.headline.state(
                f"No session of {when} has patients with times yet.",
                "Import your booking system's export from the File menu, or book some patients.",
            )
            return
        worst = answer[0]
        self.headline.state(
            f"{words.session_name(worst.session)} will run worst: an average wait of "
            f"{words.minutes(words.figure(worst.as_booked, 'mean_wait'))}.",
            f"Of the sessions of {when}, with the patients who are booked now, by waiting and overtime.",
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
            self.advice.setText("No one move is worth a call." if remedy else "Looking…")
            return
        moves = [
            f"{session.names[k]} from {words.clock(session.lines[k].time or 0)} to "
            f"{words.clock(session.start + time)}"
            for k, time in remedy.moves
        ]
        saved = words.percent(1 - remedy.after.cost / remedy.before.cost)
        self.advice.setText(
            f"Move {words.listed(moves)}. Weighing waiting, idle time and overtime, that is {saved} better."
        )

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
        Column("Patients", lambda each: len(each.session.lines), WHOLE),
        Column("Average\nwait (min)", lambda each: words.figure(each.as_booked, "mean_wait"), TENTHS),
        Column("Overtime\n(min)", lambda each: words.figure(each.as_booked, "overtime"), TENTHS),
        Column("Moves", lambda each: each.remedy and len(each.remedy.moves), WHOLE),
        Column("Wait after\nthem (min)", after("mean_wait"), TENTHS),
        Column("Overtime\nafter (min)", after("overtime"), TENTHS),
    ]
