"""Roster: who works when, and how full are they?"""

import datetime

from core.workspace.sessions import ClinicSession
from desktop.tabs.roster.clinicians import clinicians_card
from desktop.tabs.roster.demand import DemandCard
from desktop.tabs.roster.edits import SessionEdits
from desktop.tabs.roster.leave import LeaveCard
from desktop.tabs.roster.months import MonthsPage
from desktop.tabs.roster.selected import SelectedCard
from desktop.tabs.roster.trouble import TroublePage
from desktop.tabs.roster.unplaced import UnplacedCard
from desktop.tabs.roster.week import WeekPage
from desktop.widgets.document import Document
from desktop.widgets.shared_inputs import PrioritiesCard, visit_types_card
from desktop.widgets.tab import Tab


class RosterTab(Tab):
    def __init__(self, document: Document) -> None:
        self.edits = SessionEdits(document)
        self.demand, self.leave = DemandCard(document), LeaveCard(document)
        selected = SelectedCard(document, self.edits)
        cards = [
            UnplacedCard(document),
            selected,
            self.leave,
            self.demand,
            clinicians_card(document),
            visit_types_card(document),
            PrioritiesCard(document, folded=True),
        ]
        super().__init__(document, cards, [WeekPage, MonthsPage, TroublePage], self.edits)
        self.show_with(WeekPage, selected, self.demand)
        self.edits.setParent(self)
        self.edits.opened.connect(lambda: self.wants_tab.emit("Session"))
        self.edits.week_wanted.connect(self._show_week)

    def _show_week(self, date: datetime.date) -> None:
        self.document.open_date(date)
        self.book.open(WeekPage.title)

    def sessions_on_show(self) -> list[ClinicSession]:
        return self.document.workspace.sessions_of_the_week
