"""Roster: who works when, and how full are they?"""

import datetime

from core.workspace.bookings import Booking
from core.workspace.sessions import ClinicSession
from desktop.tabs.roster.caller import CallerCard
from desktop.tabs.roster.clinicians import clinicians_card
from desktop.tabs.roster.demand import DemandCard
from desktop.tabs.roster.desk import Desk
from desktop.tabs.roster.edits import SessionEdits
from desktop.tabs.roster.find import FindPage
from desktop.tabs.roster.leave import LeaveCard
from desktop.tabs.roster.months import MonthsPage
from desktop.tabs.roster.selected import SelectedCard
from desktop.tabs.roster.trouble import TroublePage
from desktop.tabs.roster.unplaced import UnplacedCard
from desktop.tabs.roster.week import WeekPage
from desktop.widgets.basics import Stack
from desktop.widgets.document import Document
from desktop.widgets.shared_inputs import PrioritiesCard, visit_types_card
from desktop.widgets.tab import Tab


class RosterTab(Tab):
    def __init__(self, document: Document) -> None:
        self.edits = SessionEdits(document)
        self.demand, self.leave = DemandCard(document), LeaveCard(document)
        selected = SelectedCard(document, self.edits)
        self.caller, unplaced = CallerCard(document), UnplacedCard(document, self.find_a_time)
        usual = Stack(unplaced, selected, self.leave, self.demand, clinicians_card(document), spacing=8)
        cards = [self.caller, usual, visit_types_card(document), PrioritiesCard(document, folded=True)]
        super().__init__(
            document, cards, [WeekPage, FindPage, TroublePage, MonthsPage], Desk(self.edits, self.caller)
        )
        self.show_with([WeekPage], selected, self.demand)
        self.show_with([WeekPage, TroublePage, MonthsPage], usual)
        self.show_with([FindPage], self.caller)
        self.edits.setParent(self)
        self.edits.opened.connect(lambda: self.wants_tab.emit("Session"))
        self.edits.week_wanted.connect(self._show_week)

    def find_a_time(self, booking: Booking | None = None) -> None:
        """For the next caller, or for someone who needs a new time."""
        self.book.open(FindPage.title)
        if booking:
            self.caller.move_patient(booking)
        self.caller.name.setFocus()
        self.caller.name.selectAll()

    def _show_week(self, date: datetime.date) -> None:
        self.document.open_date(date)
        self.book.open(WeekPage.title)

    def sessions_on_show(self) -> list[ClinicSession]:
        return self.document.workspace.sessions_of_the_week
