"""The Month page: its headline, its tools and its keys, around the grid."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QMenu, QSizePolicy, QTabBar, QWidget

from core.clock import ONE_DAY, Dates, today
from core.errors import InputError
from core.roster.absence import MIDDAY, DayPart
from core.roster.draft_inputs import DraftAim
from core.steps.draft import drafted_by
from core.steps.roster import RosterCell, cell_of, editable, needing_cover, total_of
from core.workspace.sessions import DatedSession
from core.workspace.showing import roster_only, showing
from core.workspace.workspace import View, Workspace
from desktop.tabs.roster.desk import RosterTools
from desktop.tabs.roster.leave_dialog import edit_leave
from desktop.tabs.roster.month import wording
from desktop.tabs.roster.month.actions import MonthActions
from desktop.tabs.roster.month.grid import ARROWS, MonthGrid, within_limits
from desktop.tabs.roster.month.marks import Marks, marks_for
from desktop.tabs.roster.month.menu import MonthMenus
from desktop.tabs.roster.month.selection import GridSelection, GridSpot
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Label, announce, button, row
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document
from desktop.widgets.export_start import ExportStart, Subject
from desktop.widgets.fields import FlagField
from desktop.widgets.legend import Legend, LegendItem
from desktop.widgets.page import Page

_KEYS = (
    "Arrows select, and with Shift a range. Ctrl+arrows move a "
    "session. Insert adds one, and Enter changes it. "
    "L adds leave, C finds cover, S swaps. Page Up and Down turn the month. The menu key lists the rest."
)
_LEGEND = (
    LegendItem("Session, with places booked", "accent", "block", 0.3),
    LegendItem("Needs cover", "error", "block", 0.3),
    LegendItem("Covered", "good", "block", 0.3),
    LegendItem("Away or closed", "grey", "block", 0.4),
    LegendItem("Leave requested", "other", "line"),
    LegendItem("Clash or broken rule", "error", "ring"),
    LegendItem("Will run badly", "wait", "ring"),
)
_YEAR = 366 * ONE_DAY


@dataclass(frozen=True)
class MonthQuestion:
    workspace: Workspace
    dates: Dates


class MonthPage(Page[MonthQuestion, Marks]):
    """The grid shows each edit at once. Only its marks are worked out on a worker."""

    title = "Month"
    destination = Destination.MONTH
    follows_by_itself = first_result_stands = True
    pause_seconds = 0.05

    def __init__(self, document: Document, desk: RosterTools) -> None:
        self.grid = grid = MonthGrid(document.workspace)
        super().__init__(document)
        self._edits = desk.edits
        self._view: View | None = None  # the one that the selection follows
        self.month_actions = MonthActions(document, grid)
        self._menus = MonthMenus(document, grid, self.month_actions, self._show_details, self._plan)
        self.about = Label()
        self.about.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.about.setFixedHeight(2 * self.fontMetrics().lineSpacing())
        self.about.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._lay_out()
        grid.selected.connect(self._open_the_selection)
        grid.turned.connect(self.refresh)
        grid.activated.connect(partial(self._attempt, self._activate))
        grid.dropped.connect(self._drop)
        document.replaced.connect(self._start_afresh)

    def _lay_out(self) -> None:
        back = button("‹", "The month before (Page Up)", partial(self._turn, -1))
        forward = button("›", "The month after (Page Down)", partial(self._turn, 1))
        back.setAccessibleName("Previous month")
        forward.setAccessibleName("Next month")
        wide = FlagField("Wider days", lambda is_wide, _: self.grid.set_wide(is_wide))
        wide.setToolTip("Fewer dates at a time, with more room for each")
        self.details_box = FlagField("Details", lambda is_shown, _: self._edits.details_wanted.emit(is_shown))
        self.details_box.setToolTip("Show the selected session's hours and room, and the list of leave")
        self._edits.details_wanted.connect(self.details_box.display)
        self._next = button(
            "Next to sort out",
            "Go to the next session that needs cover or is marked (F8)",
            self._go_to_the_next,
        )
        self.headline.top.insertWidget(1, self._next, 0, Qt.AlignmentFlag.AlignVCenter)
        fill = button("Fill the gaps…", "Have Slotwise propose cover for this month", self._fill_the_gaps)
        self.headline.top.insertWidget(2, fill, 0, Qt.AlignmentFlag.AlignVCenter)
        self.headline.detail.setMinimumHeight(self.fontMetrics().lineSpacing())
        self._cover = button(
            "Cover with…",
            "Give the selected sessions to someone who is free (C)",
            lambda: self._pop_up(self._menus.fill_with_cover, self._below(self._cover)),
        )
        self._more = button(
            "More…",
            "All that can be done to the selection. A right click shows it too.",
            lambda: self._pop_up(self._menus.fill_with_all, self._below(self._more)),
        )
        tools = row(
            back,
            button("Today", "This month (Home)", self._go_to_today),
            forward,
            wide,
            self.details_box,
            None,
            button(
                "Add",
                "Add the clinician's usual session in each selected half day (Insert)",
                self.month_actions.add,
            ),
            button("Add leave…", "For the selected clinician and dates (L)", self.month_actions.add_leave),
            self._cover,
            self._more,
            button(
                "My clinic…",
                "Change the clinicians, the usual week, visit types or holidays",
                self.document.set_up_wanted.emit,
            ),
        )
        tools.setContentsMargins(0, 0, 11, 0)
        legend = Legend()
        legend.display(list(_LEGEND))
        self.scroller.hide()  # the grid scrolls by itself
        self.column.setContentsMargins(10, 8, 2, 0)
        self.column.setSpacing(5)
        self.column.addLayout(tools)
        self.column.addWidget(self.grid, 1)
        self.column.addWidget(legend)
        self.column.addWidget(self.about)

    def question(self, workspace: Workspace) -> MonthQuestion:
        in_view = self.grid.places.dates
        dates = Dates(
            Dates.month_of(in_view.first).first, max(self.grid.month.last, Dates.week_of(in_view.last).last)
        )
        return MonthQuestion(
            replace(roster_only(workspace), view=View(dates.first), draft=workspace.draft), dates
        )

    @staticmethod
    def solve(question: MonthQuestion) -> Iterator[Marks]:
        return marks_for(question.workspace, question.dates)

    def present(self, question: MonthQuestion, answer: Marks) -> None:
        if not answer.is_complete:  # those that have not changed will run as badly as before
            before = self.grid.marks
            answer = replace(
                answer,
                troubles={
                    key: before.troubles[key]
                    for key in before.troubles
                    if key in answer.checked and before.trouble_of(answer.checked[key])
                },
            )
        self.grid.show_marks(answer)
        self._say()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        workspace = self.document.workspace
        self.grid.show_roster(workspace)
        picked = self.grid.selection.session_id
        has_moved = picked == workspace.view.session_id and all(
            each.id != picked for each in self.grid.sessions
        )
        if workspace.view != self._view or (picked and has_moved):
            self._view = workspace.view
            self._follow_the_view()
        self._say()
        super().refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not isinstance(self.window().focusWidget(), QTabBar):  # or the user is going through the tabs
            QTimer.singleShot(0, self, self.grid.setFocus)

    def export_start(self) -> ExportStart:
        return ExportStart(Subject.ROSTER, self.grid.month)

    def copy(self) -> None:
        self.month_actions.copy()

    def cut(self) -> None:
        self.month_actions.copy(is_cut=True)

    def paste(self) -> None:
        self.month_actions.paste()

    def _say(self) -> None:
        grid, sessions = self.grid, self.grid.sessions
        self.headline.state(*wording.headline(grid.roster, grid.month, grid.marks))
        if grid.selection.is_one_cell:
            text = " ".join(wording.about_cell(grid.roster.workspace, grid.cursor_cell, sessions, grid.marks))
        else:
            total, dates = total_of(sessions), grid.selection.dates
            text = (
                f"{words.dates(dates.first, dates.last)}: {words.count(total.sessions, 'open session')} "
                f"selected, of {words.number(total.hours, 1, trim=True)} h."
            )
            if dates.first == dates.last:
                text = " ".join([text, *grid.marks.shortfalls.get(dates.first, ())])
        self.about.setText(text)
        announce(grid, text, _KEYS)
        self._edits.hide_selection(not (len(sessions) == 1 and sessions[0].id == self.document.session.id))

    def _start_afresh(self) -> None:
        """Another file is open, so nothing that was on show still holds."""
        self.grid.show_roster(self.document.workspace)
        self.grid.show_marks(Marks())
        self._view = None
        self.grid.show_month(self.document.workspace.view.date)

    def _follow_the_view(self) -> None:
        """Select what has been opened elsewhere, or by an undo."""
        grid, view = self.grid, self.document.workspace.view
        if session := next((each for each in grid.roster.on(view.date) if each.id == view.session_id), None):
            if session not in grid.sessions or grid.selection.is_one_cell:
                grid.select_session(session, by_user=False)
        elif view.date not in grid.selection.dates:
            spot = grid.selection.cursor._replace(date=view.date)
            grid.select(GridSelection(spot, spot), by_user=False)
            grid.reveal(spot)

    def _open_the_selection(self) -> None:
        """Have the other pages and tabs look at what is selected here."""
        self.document.flushing.emit()
        sessions, workspace = self.grid.sessions, self.document.workspace
        if len(sessions) == 1:
            workspace = showing(workspace, sessions[0])
        else:
            workspace = replace(workspace, view=View(self.grid.selection.cursor.date))
        self._view = workspace.view
        self.document.show(workspace)

    def _fill_the_gaps(self) -> None:
        if self.grid.month.last < today():
            raise InputError("That month is over. Turn to one that is still to come.")
        self.document.edit(
            "Fill the gaps", drafted_by(self.document.workspace, DraftAim.GAPS, self.grid.month)
        )
        self.document.page_wanted.emit(Destination.DRAFT)

    def _turn(self, months: int) -> None:
        month = self.grid.month
        self._go_to(
            month.last + ONE_DAY if months > 0 else Dates.month_of(within_limits(month.first - ONE_DAY)).first
        )

    def _go_to_today(self) -> None:
        self._go_to(today())

    def _go_to(self, date: datetime.date) -> None:
        spot = GridSpot(self.grid.selection.cursor.lane, within_limits(date))
        self.grid.show_month(spot.date)
        while self.grid.roster.is_idle_weekend(spot.date) and spot.date < self.grid.month.last:
            spot = spot._replace(date=spot.date + ONE_DAY)
        self.grid.select(GridSelection(spot, spot))
        self.grid.reveal(spot)

    def _go_to_the_next(self) -> None:
        """Look on through a year from the selection, and then from today up to it."""
        grid, cursor = self.grid, self.grid.selection.cursor
        requests = [
            spell
            for spell in self.document.workspace.diary.absences.leave
            if spell.is_requested and spell.last >= today()
        ]

        def spots_on(date: datetime.date) -> list[GridSpot]:
            sessions = [
                each for each in grid.roster.on(date) if needing_cover([each]) or grid.marks.reasons_for(each)
            ]
            cells = [cell_of(each) for each in sessions]
            cells += [
                RosterCell(spell.clinician or grid.roster.names[0], date, spell.hours.start < MIDDAY)
                for spell in requests
                if date == max(spell.first, today())
            ]
            cells += [RosterCell(grid.roster.names[0], date, True)] if date in grid.marks.shortfalls else []
            return sorted(GridSpot.of(cell, grid.roster.names) for cell in cells)

        since = max(cursor.date, today())
        ahead = (spot for date in Dates(since, within_limits(since + _YEAR)) for spot in spots_on(date))
        later = (spot for spot in ahead if (spot.date, spot.lane) > (cursor.date, cursor.lane))
        earlier = (spot for date in Dates(today(), since) for spot in spots_on(date))
        if not (spot := next(later, None) or next(earlier, None)):
            dialogs.mention(self, "Nothing needs cover in the coming year, and nothing on show is marked.")
            return
        grid.select(GridSelection(spot, spot))
        grid.reveal(spot)
        grid.setFocus()

    def _activate(self) -> None:
        """Do what a cell most likely calls for: find cover, decide a request, show a session, or add one."""
        grid, sessions = self.grid, self.grid.sessions
        workspace = self.document.workspace
        leave = [
            each
            for each in wording.leave_in(workspace, grid.cursor_cell)
            if each in workspace.diary.absences.leave
        ]
        own = [
            spell
            for spell in leave
            if spell.is_requested
            or (spell.clinician and not sessions and spell.part is not DayPart.SOME_HOURS)
        ]
        if needing_cover(sessions):
            self._pop_up(self._menus.fill_with_cover)
        elif own and grid.selection.is_one_cell:
            edit_leave(self, self.document, own[0], is_new=False)
        elif len(sessions) == 1:
            self._show_details()
        else:
            self.month_actions.add()

    def _show_details(self) -> None:
        self._make_editable()
        self._edits.details_wanted.emit(True)
        QTimer.singleShot(0, self, lambda: self.grid.reveal(self.grid.selection.cursor))

    def _plan(self) -> None:
        self._make_editable()
        self._edits.opened.emit()

    def _make_editable(self) -> None:
        """Half a session that needs cover has to be parted from the other, before other pages can show it."""
        session, workspace = self.month_actions.selected_sessions()[0], self.document.workspace
        if workspace.diary.with_id(session.id) is None:
            diary, session = editable(workspace.diary, session)
            self.document.edit("Part a session at midday", showing(replace(workspace, diary=diary), session))
        else:
            self._open_the_selection()

    def _drop(self, session: DatedSession, cell: RosterCell, is_a_copy: bool) -> None:
        self._attempt(partial(self.month_actions.drop, session, cell, is_a_copy))

    def _attempt(self, action: Callable[[], object]) -> None:
        self.document.flushing.emit()
        with dialogs.reporting(self):
            action()

    @staticmethod
    def _below(widget: QWidget) -> QPoint:
        return widget.mapToGlobal(widget.rect().bottomLeft())

    def _pop_up(self, fill: Callable[[QMenu], None], position: QPoint | None = None) -> None:
        """Show a menu, at the selection unless another position is given."""
        self.document.flushing.emit()
        grid, menu = self.grid, QMenu(self)
        menu.aboutToHide.connect(grid.setFocus)
        for old in self.findChildren(QMenu, options=Qt.FindChildOption.FindDirectChildrenOnly):
            if old is not menu:
                old.deleteLater()
        fill(menu)
        if position is None:
            grid.reveal(grid.selection.cursor)
            position = grid.viewport().mapToGlobal(
                grid.places.box(grid.selection.cursor).bottomRight().toPoint()
            )
        menu.popup(position)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
        if not by_mouse or self.grid.geometry().contains(event.pos()):
            self._attempt(
                partial(self._pop_up, self._menus.fill_with_all, event.globalPos() if by_mouse else None)
            )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, modifiers = Qt.Key(event.key()), event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        plain: dict[Qt.Key, Callable[[], object]] = {
            Qt.Key.Key_Insert: self.month_actions.add,
            Qt.Key.Key_Delete: self.month_actions.delete,
            Qt.Key.Key_Backspace: self.month_actions.delete,
            Qt.Key.Key_Return: self._activate,
            Qt.Key.Key_Enter: self._activate,
            Qt.Key.Key_L: self.month_actions.add_leave,
            Qt.Key.Key_C: partial(self._pop_up, self._menus.fill_with_cover),
            Qt.Key.Key_S: partial(self._pop_up, self._menus.fill_with_swaps),
            Qt.Key.Key_F8: self._go_to_the_next,
            Qt.Key.Key_PageUp: partial(self._turn, -1),
            Qt.Key.Key_PageDown: partial(self._turn, 1),
            Qt.Key.Key_Home: self._go_to_today,
        }
        if (
            key in plain
            and not modifiers.value
            and (self.grid.hasFocus() or key not in (Qt.Key.Key_Return, Qt.Key.Key_Enter))
        ):
            self._attempt(plain[key])
        elif key in ARROWS and modifiers == Qt.KeyboardModifier.ControlModifier:
            self._attempt(partial(self.month_actions.nudge, *ARROWS[key]))
        else:
            super().keyPressEvent(event)
