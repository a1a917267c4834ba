"""The month grid's menus: everything that can be done to what is selected."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from core.clock import Dates, today
from core.errors import InputError
from core.steps import roster
from core.steps.draft import objections_to
from core.steps.roster import CoverCandidate, Hindrance
from core.workspace.hourly_leave import booked_while_away
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace
from desktop.tabs.roster.leave_dialog import edit_leave, remove_leave
from desktop.tabs.roster.month import wording
from desktop.tabs.roster.month.actions import MonthActions
from desktop.tabs.roster.month.grid import MonthGrid
from desktop.tabs.roster.new_times import cancel_sessions, move_those_in_leave
from desktop.widgets import dialogs, words
from desktop.widgets.document import Document

_HINDRANCES = {
    Hindrance.AWAY: "away",
    Hindrance.WORKING: "working then",
    Hindrance.DOES_NOT_SEE: "does not see these visits",
}
_WEEKS_TO_COPY_TO = 1, 2, 3, 4, 8, 12
_MOST_SWAPS = 16
_MOST_SPELLS = 3
_MOST_WHO_CANNOT = 6


class MonthMenus:
    def __init__(
        self,
        document: Document,
        grid: MonthGrid,
        actions: MonthActions,
        show_details: Callable[[], None],
        plan: Callable[[], None],
    ) -> None:
        """`show_details` and `plan` open the selected session beside the grid, and in the Session tab."""
        self._document, self._grid, self._actions = document, grid, actions
        self._show_details, self._plan = show_details, plan

    def fill_with_all(self, menu: QMenu) -> None:
        actions, sessions = self._actions, self._grid.sessions
        if sessions:
            self._add_for_sessions(menu, sessions)
            menu.addSeparator()
        if not sessions or not self._grid.selection.is_one_cell:
            self._add(
                menu,
                "Add a session" if self._grid.selection.is_one_cell else "Add sessions",
                actions.add,
                "Ins",
            )
        self._add_for_leave(menu)
        menu.addSeparator()
        self._add(menu, "Cut", partial(actions.copy, is_cut=True), "Ctrl+X").setEnabled(bool(sessions))
        self._add(menu, "Copy", actions.copy, "Ctrl+C")
        self._add(menu, "Paste", actions.paste, "Ctrl+V").setEnabled(actions.can_paste)
        week, names = Dates.week_of(self._grid.selection.dates.first), actions.clinicians_of_a_week()
        whose = (
            "everyone's"
            if names == self._grid.roster.names
            else f"{names[0]}'s"
            if len(names) == 1
            else "their"
        )
        weeks = menu.addMenu(_as_text(f"Copy {whose} week of {words.day_and_month(week.first)} to"))
        for times in _WEEKS_TO_COPY_TO:
            self._add(
                weeks,
                "The next week" if times == 1 else f"The next {times} weeks",
                partial(actions.copy_week, times),
            )
        if sessions:
            are_covers = all(roster.is_a_cover(self._document.workspace, each) for each in sessions)
            self._add(menu, "Take the cover back" if are_covers else "Delete", actions.delete, "Del")

    def fill_with_cover(self, menu: QMenu) -> None:
        """List who is free for the selected sessions: for those that need cover, if any do."""
        selected = [each for each in self._actions.selected_sessions() if each.status is not Status.CANCELLED]
        if not (sessions := roster.needing_cover(selected) or selected):
            raise InputError("A cancelled session needs no cover. Open it again first.")
        candidates = roster.candidates_for(self._document.workspace, sessions)
        free = [each for each in candidates if not each.hindrance]
        objections = objections_to(self._document.workspace, sessions, [each.name for each in free])
        for candidate in sorted(free, key=lambda each: each.name in objections):
            objection = objections.get(candidate.name)
            text = f"{candidate.name} (against a rule: {objection})" if objection else _in_words(candidate)
            self._add(menu, text, partial(self._actions.cover, sessions, candidate.name))
        self._add(menu, "A new locum…", partial(self._actions.cover_with_a_locum, sessions))
        menu.addSeparator()
        for candidate in candidates[len(free) :][:_MOST_WHO_CANNOT]:
            menu.addAction(_as_text(_in_words(candidate))).setEnabled(False)

    def fill_with_swaps(self, menu: QMenu) -> None:
        session, *others = self._actions.selected_sessions()
        if others[1:]:
            raise InputError("Select one session to swap, or two to swap with each other.")
        choices = others or roster.swaps_for(self._document.workspace, session)[:_MOST_SWAPS]
        for other in sorted(choices, key=lambda each: (each.date, each.start)):
            text = f"{other.clinician}, {words.short_date(other.date)}, {words.hours(*other.hours)}"
            self._add(menu, text, partial(self._actions.swap, session, other))
        if not choices:
            menu.addAction("Nobody can trade within a week of it").setEnabled(False)

    def _add_for_sessions(self, menu: QMenu, sessions: Sequence[DatedSession]) -> None:
        grid, document, actions = self._grid, self._document, self._actions
        going_ahead = [each for each in sessions if each.status is not Status.CANCELLED]
        if going_ahead:
            self.fill_with_cover(menu.addMenu("Cover with…\tC"))
        if len(going_ahead) == len(sessions) <= 2:
            swaps = menu.addMenu("Swap with…\tS")
            swaps.aboutToShow.connect(lambda: self.fill_with_swaps(swaps) if swaps.isEmpty() else None)
        if going_ahead:
            text = f"Cancel {len(going_ahead)} sessions…" if going_ahead[1:] else "Cancel session…"
            self._add(menu, text, partial(cancel_sessions, grid, document, going_ahead))
        diary = document.workspace.diary
        if stopped := [
            each for each in sessions if (diary.with_id(each.id) or each).status is not Status.OPEN
        ]:
            self._add(menu, "Open again", partial(actions.set_status, stopped, Status.OPEN))
        if coming := [each for each in sessions if each.status is Status.OPEN and each.date >= today()]:
            self._add(menu, "Mark as needing cover", partial(actions.set_status, coming, Status.NEEDS_COVER))
        if caught := [
            each for each in sessions if booked_while_away(document.workspace, diary.absences, each)
        ]:
            self._add(
                menu,
                "Move the patients booked during leave…",
                partial(move_those_in_leave, grid, document, caught),
            )
        if unfit := [each for each in coming if _does_not_suit(document.workspace, each)]:
            self._add(menu, "Give it places that suit its clinician", partial(actions.lay_out_again, unfit))
        if len(sessions) == 1:
            if trouble := grid.marks.trouble_of(sessions[0]):
                self._add(menu, "What would help?", partial(actions.show_what_would_help, trouble))
            self._add(menu, "Change hours, room or repeats", self._show_details, "Enter")
            self._add(menu, "Open in the Session tab", self._plan)

    def _add_for_leave(self, menu: QMenu) -> None:
        grid, document = self._grid, self._document
        self._add(menu, "Add leave…", self._actions.add_leave, "L")
        found = dict.fromkeys(
            spell for cell in grid.cells for spell in wording.leave_in(document.workspace, cell)
        )
        for spell in [each for each in found if each in document.workspace.diary.absences.leave][
            :_MOST_SPELLS
        ]:
            what = "request" if spell.is_requested else "leave" if spell.clinician else "closure"
            name = f"the {what} of {words.dates(spell.first, spell.last)}"
            name += f" ({spell.clinician})" if len(found) > 1 and spell.clinician else ""
            self._add(
                menu,
                f"{'Decide' if spell.is_requested else 'Change'} {name}…",
                partial(edit_leave, grid, document, spell, is_new=False),
            )
            self._add(menu, f"Remove {name}", partial(remove_leave, grid, document, [spell]))

    def _add(self, menu: QMenu, text: str, act: Callable[[], object], key: str = "") -> QAction:
        def trigger() -> None:
            with dialogs.reporting(self._grid):
                act()

        action = menu.addAction(_as_text(text) + (f"\t{key}" if key else ""))
        action.triggered.connect(trigger)
        return action


def _does_not_suit(workspace: Workspace, session: DatedSession) -> bool:
    most = workspace.clinician(session.clinician).most_places
    has_too_many = most is not None and len(session.lines) > most
    is_empty = not (session.lines or session.is_assisting)
    return is_empty or has_too_many or bool(roster.unseen_types(workspace, session.clinician, session))


def _in_words(candidate: CoverCandidate) -> str:
    if candidate.hindrance:
        return f"{candidate.name} ({_HINDRANCES[candidate.hindrance]})"
    covers = words.count(candidate.covers, "cover") if candidate.covers else "no covers yet"
    return f"{candidate.name} ({covers}{', has asked for leave' if candidate.has_asked_for_leave else ''})"


def _as_text(text: str) -> str:
    """In a menu, one “&” would underline the next letter and vanish."""
    return text.replace("&", "&&")
