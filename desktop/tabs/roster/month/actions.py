"""What the user can do to the selection on the month grid. Each is one undo step."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtGui import QGuiApplication

from core.clock import Dates
from core.errors import InputError
from core.files.exports.csv_file import Cell, delimited
from core.roster.absence import Leave
from core.steps import roster
from core.steps.roster import Pasted, RosterCell
from core.steps.run import Trouble, moves_for, with_remedy
from core.workspace.diary import Diary
from core.workspace.edits.blank_clinic import unused_name
from core.workspace.sessions import DatedSession, Status
from core.workspace.showing import showing
from core.workspace.workspace import Workspace
from desktop.tabs.roster.edits import may_displace
from desktop.tabs.roster.leave_dialog import edit_leave
from desktop.tabs.roster.month.grid import MonthGrid, within_limits
from desktop.tabs.roster.month.selection import GridSelection, GridSpot
from desktop.widgets import dialogs, words
from desktop.widgets.document import Document
from desktop.widgets.gains import better_and_worse, shifts

_USUAL_HOUR_AWAY = 9 * 60.0, 14 * 60.0  # to start from, in a morning and in an afternoon


class _Clipping(NamedTuple):
    """What was copied or cut: its sessions, each with its cell, and the text that went to the clipboard."""

    selection: GridSelection
    sessions: list[tuple[DatedSession, GridSpot]]
    is_cut: bool
    text: str


class MonthActions:
    def __init__(self, document: Document, grid: MonthGrid) -> None:
        self._document, self._grid = document, grid
        self._clipping: _Clipping | None = None
        document.replaced.connect(self._forget_the_clipping)

    @property
    def can_paste(self) -> bool:
        return self._clipping is not None and self._clipping.text == QGuiApplication.clipboard().text()

    def selected_sessions(self) -> list[DatedSession]:
        if not (sessions := self._grid.sessions):
            raise InputError("Select a session first.")
        return sessions

    def add(self) -> None:
        workspace, added = roster.with_usual_sessions(self._document.workspace, self._grid.cells)
        is_one = len(added) == 1
        if self._store(
            "Add a session" if is_one else "Add sessions", workspace, added[0] if is_one else None
        ):
            self._say(
                f"Added {words.count(len(added), 'session')}. For one "
                "every week, set “Repeats” under Details."
            )

    def delete(self) -> None:
        sessions, workspace = self.selected_sessions(), self._document.workspace
        covers = sum(roster.is_a_cover(workspace, session) for session in sessions)
        news = (
            [f"Deleted {words.count(len(sessions) - covers, 'session')}."] if len(sessions) > covers else []
        )
        if covers:
            news.append(
                f"{words.count(covers, 'session')} {words.plural(covers, 'needs', 'need')} cover again."
            )
        label = "Delete sessions" if sessions[1:] else "Take cover back" if covers else "Delete a session"
        if self._store(label, roster.without_sessions(workspace, sessions)):
            self._say(" ".join([*news, "No other date has changed."]))

    def drop(self, session: DatedSession, cell: RosterCell, is_a_copy: bool) -> None:
        """Copy a session to a cell, or move it there. If the cell has a session, the two are swapped."""
        workspace = self._document.workspace
        there = [
            each
            for each in roster.sessions_at(workspace.diary, [cell])
            if each.status is not Status.CANCELLED
        ]
        if is_a_copy:
            self._paste(
                "Copy a session", roster.pasted(workspace, [roster.copy_for(workspace, session, cell)], [])
            )
        elif there:
            self.swap(session, there[0])
        elif self._store("Move a session", roster.moved(workspace, [(session, cell)]), session):
            self._say("Moved, for this date only.")

    def nudge(self, across: int, down: int) -> None:
        """Move the selected session to the next date, or to the next clinician."""
        session, *others = self.selected_sessions()
        if others:
            raise InputError("To move several sessions, cut and paste them.")
        names = self._grid.roster.names
        spot = GridSpot.of(roster.cell_of(session), names)
        if 0 <= spot.lane + 2 * down < 2 * len(names):
            self.drop(session, self._grid.beside(spot, across, 2 * down).cell(names), is_a_copy=False)

    def swap(self, first: DatedSession, second: DatedSession) -> None:
        if self._store("Swap two sessions", roster.swapped(self._document.workspace, first, second), first):
            one, other = (
                f"{words.short_date(each.date)}, {words.clock(each.start)}" for each in (first, second)
            )
            who = f"{second.clinician} has {one}, and {first.clinician} has {other}."
            self._say(f"Swapped. {who if first.clinician != second.clinician else ''}".strip())

    def cover(self, sessions: Sequence[DatedSession], clinician: str) -> None:
        workspace = roster.given_to(self._document.workspace, sessions, clinician)
        if self._store(
            "Cover a session" if len(sessions) == 1 else "Cover sessions",
            workspace,
            None if sessions[1:] else sessions[0],
        ):
            keep = " The patients keep their times." if any(each.bookings for each in sessions) else ""
            self._say(f"{clinician} has {words.count(len(sessions), 'more session')}.{keep}")

    def cover_with_a_locum(self, sessions: Sequence[DatedSession]) -> None:
        name = dialogs.ask_for_text(
            self._grid, "The locum's name:", unused_name("Locum", self._grid.roster.names)
        )
        self.cover(sessions, name)

    def set_status(self, sessions: Sequence[DatedSession], status: Status) -> None:
        if self._store(
            "Change a session's status", roster.with_sessions_as(self._document.workspace, sessions, status)
        ):
            self._say("Open again." if status is Status.OPEN else "Marked as needing cover.")

    def lay_out_again(self, sessions: Sequence[DatedSession]) -> None:
        if self._store(
            "Lay places out again", roster.with_their_own_types(self._document.workspace, sessions)
        ):
            self._say("The free places now keep to the visit types and the number that the clinician sees.")

    def add_leave(self) -> None:
        """Start from the selected dates. With every clinician selected, that closes the clinic."""
        selection, names = self._grid.selection, self._grid.roster.names
        rows = {lane // 2 for lane in selection.lanes}
        clinician = "" if len(rows) == len(names) > 1 else names[selection.anchor.lane // 2]
        hour = _USUAL_HOUR_AWAY[selection.anchor.lane % 2]
        spell = Leave(clinician, selection.dates.first, selection.dates.last, start=hour, end=hour + 60)
        edit_leave(self._grid, self._document, spell)

    def copy(self, is_cut: bool = False) -> None:
        """Keep the selected sessions for pasting. A spreadsheet gets their hours and rooms."""
        grid, names = self._grid, self._grid.roster.names
        selection, sessions = grid.selection, grid.sessions
        rows: list[list[Cell]] = []
        for lane in selection.lanes:
            cells = (GridSpot(lane, date).cell(names) for date in selection.dates)
            found = ([each for each in sessions if cell.holds(each)] for cell in cells)
            rows.append(
                [
                    ", ".join(f"{words.hours(*each.hours)} {each.location}".strip() for each in own)
                    for own in found
                ]
            )
        QGuiApplication.clipboard().setText(delimited(rows, "\t", words.decimal_mark()))
        going_ahead = (each for each in sessions if each.status is not Status.CANCELLED)
        placed = [(each, GridSpot.of(roster.cell_of(each), names)) for each in going_ahead]
        if selection.is_one_cell and placed:  # it may be the lower half of a session that lasts all day
            selection = GridSelection(placed[0][1], placed[0][1])
        self._clipping = _Clipping(selection, placed, is_cut, QGuiApplication.clipboard().text())
        self._say(
            f"{'Cut' if is_cut else 'Copied'} {words.count(len(placed), 'session')}. Select where to paste."
        )

    def paste(self) -> None:
        """Paste at the selection's corner. A larger selection is filled with as many copies as it holds."""
        if not (self._clipping and self.can_paste):
            raise InputError(
                "Copy some sessions here first. To bring a roster in from Excel, use File > Import."
            )
        source, sessions, is_cut, _ = self._clipping
        workspace, target, names = self._document.workspace, self._grid.selection, self._grid.roster.names
        if target.lanes[0] + len(source.lanes) > 2 * len(names):
            raise InputError("What was copied does not fit below this cell. Select one that is higher up.")
        lanes = target.lanes[: max(len(target.lanes) - len(source.lanes), 0) + 1 : len(source.lanes)]
        dates = list(target.dates)[: max(len(target.dates) - len(source.dates), 0) + 1 : len(source.dates)]
        if len(dates) > 1 and len(source.dates) == 1 and source.corner.date.weekday() < 5:
            dates = [date for date in dates if date.weekday() < 5] or dates
        corners = [target.corner] if is_cut else [GridSpot(lane, date) for lane in lanes for date in dates]

        def cell_for(spot: GridSpot, corner: GridSpot) -> RosterCell:
            lane = max(spot.lane - source.corner.lane + corner.lane, 0)
            return GridSpot(lane, within_limits(spot.date + (corner.date - source.corner.date))).cell(names)

        moves = [(session, cell_for(spot, corner)) for corner in corners for session, spot in sessions]
        if is_cut:
            self._move_what_was_cut(moves)
            return
        spots = [GridSpot(lane, date) for lane in source.lanes for date in source.dates]
        cells = [cell_for(spot, corner) for corner in corners for spot in spots]
        self._paste(
            "Paste sessions",
            roster.pasted(workspace, [roster.copy_for(workspace, *move) for move in moves], cells),
        )

    def copy_week(self, times: int) -> None:
        """Copy the selection's week to so many that follow. With just one cell selected, it is everyone's."""
        grid = self._grid
        week = Dates.week_of(grid.selection.dates.first)
        self._paste(
            "Copy a week",
            roster.with_week_copied(self._document.workspace, week, self.clinicians_of_a_week(), times),
        )

    def clinicians_of_a_week(self) -> list[str]:
        selection, names = self._grid.selection, self._grid.roster.names
        return (
            names
            if selection.is_one_cell
            else list(dict.fromkeys(names[lane // 2] for lane in selection.lanes))
        )

    def show_what_would_help(self, trouble: Trouble) -> None:
        """Look for one or two patients to move in a session that will run badly, and offer to move them."""
        workspace, session = self._document.workspace, trouble.session
        remedy = (
            dialogs.wait_for(self._grid, "Looking for moves…", lambda: moves_for(workspace, trouble))
            if session.bookings
            else None
        )
        if not (remedy and remedy.after):
            dialogs.tell(
                self._grid,
                "No move of a patient would help without making something worse. "
                "Give it fewer places or more time, in the Session tab.",
            )
            return
        moves = [
            f"{session.names[position]} from {words.clock(session.timed_lines[position].time)} "
            f"to {words.clock(session.start + time)}"
            for position, time in remedy.moves
        ]
        effect = better_and_worse(shifts(remedy.before, remedy.after)[:2])
        if dialogs.confirm(self._grid, f"Move {words.listed(moves)}. {effect}", "Make these moves"):
            self._document.edit_bookings("Move patients", with_remedy(workspace, trouble, remedy))
            self._say("Moved. Tell the patients, and enter the new times in your booking system.")

    def _move_what_was_cut(self, moves: list[tuple[DatedSession, RosterCell]]) -> None:
        """The sessions are looked up again, since patients may have been booked in them after the cut."""
        workspace = self._document.workspace
        present = {
            each.id: each
            for each in roster.sessions_in(workspace.diary, {session.date for session, _ in moves})
        }
        if any(session.id not in present for session, _ in moves):
            raise InputError("What was cut has moved or gone since. Cut it again.")
        there = roster.sessions_at(workspace.diary, [cell for _, cell in moves])
        moving = {session.id for session, _ in moves}
        if in_the_way := [
            each for each in there if each.id not in moving and each.status is not Status.CANCELLED
        ]:
            raise InputError(f"{words.session_name(in_the_way[0])} is in the way. Move or delete it first.")
        if self._store(
            "Move sessions", roster.moved(workspace, [(present[each.id], cell) for each, cell in moves])
        ):
            self._clipping = None
            self._say(f"Moved {words.count(len(moves), 'session')}.")

    def _paste(self, label: str, result: Pasted) -> None:
        """Make the edit. If it does more than add sessions, first say what."""
        notes = []
        if result.left_alone:
            notes.append(
                "Left as they are, since they are booked, covered or "
                f"otherwise arranged: {result.left_alone}."
            )
        if not (result.added or result.removed):
            dialogs.tell(
                self._grid,
                " ".join(
                    [
                        "That changes nothing: those dates are the same already "
                        "or closed, or their clinician has left.",
                        *notes,
                    ]
                ),
            )
            return
        if in_leave := sum(map(result.workspace.diary.has_lost_its_clinician, result.added)):
            notes.append(f"In someone's leave, and so needing cover: {in_leave}.")
        if result.removed:
            notes.append(
                "These are removed or "
                f"replaced:\n{words.first_few(list(map(words.session_name, result.removed)), 6)}"
            )
        added = words.count(len(result.added), "session")
        if notes and not dialogs.confirm(self._grid, "\n\n".join([f"This adds {added}.", *notes]), "Go on"):
            return
        if self._store(label, result.workspace):
            self._say(
                f"Added {added}, and removed {len(result.removed)}." if result.removed else f"Added {added}."
            )

    def _store(self, label: str, workspace: Workspace, to_select: DatedSession | None = None) -> bool:
        """Make the edit, unless patients would lose their times and the user thinks better of it."""
        before = self._document.workspace.diary
        if not (
            self._may_open_while_closed(before, workspace.diary)
            and may_displace(self._grid, before, workspace.diary)
        ):
            return False
        if to_select and (session := workspace.diary.with_id(to_select.id)):
            workspace = showing(workspace, session)
        self._document.edit_roster(label, workspace)
        return True

    def _may_open_while_closed(self, before: Diary, after: Diary) -> bool:
        was, now = (
            {(each.id, each.date) for each in side.sessions if each.despite_closure}
            for side in (before, after)
        )
        if not (dates := sorted(date for _, date in now - was)):
            return True
        question = (
            f"The clinic is closed on {words.short_date(dates[0])}. Should this session run all the same?"
        )
        return dialogs.confirm(self._grid, question, "Run it")

    def _say(self, news: str) -> None:
        dialogs.mention(self._grid, news)

    def _forget_the_clipping(self) -> None:
        self._clipping = None
