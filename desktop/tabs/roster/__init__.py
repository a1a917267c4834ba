"""Roster: who works when, and how full are they?"""

import datetime

from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession
from core.workspace.showing import sessions_of_the_week
from desktop.tabs.roster.booking_rules import booking_rules_card
from desktop.tabs.roster.caller import CallerCard
from desktop.tabs.roster.clinicians import ClinicianCard
from desktop.tabs.roster.demand import DemandCard
from desktop.tabs.roster.desk import RosterTools
from desktop.tabs.roster.draft.inputs import AvailabilityCard, LimitsCard, rules_card
from desktop.tabs.roster.draft.page import DraftPage
from desktop.tabs.roster.edits import SessionEdits
from desktop.tabs.roster.find import FindPage
from desktop.tabs.roster.leave import LeaveCard, MissingRegion
from desktop.tabs.roster.months import MonthsPage
from desktop.tabs.roster.selected import SelectedCard
from desktop.tabs.roster.trouble import TroublePage
from desktop.tabs.roster.unplaced import UnplacedCard
from desktop.tabs.roster.week import WeekPage
from desktop.widgets.basics import Stack
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document
from desktop.widgets.shared_inputs import PrioritiesCard, visit_types_card
from desktop.widgets.tab import Tab


class RosterTab(Tab):
    def __init__(self, document: Document) -> None:
        self.edits = SessionEdits(document)
        self.demand, self.leave = DemandCard(document), LeaveCard(document)
        selected = SelectedCard(document, self.edits)
        self.caller, unplaced = CallerCard(document), UnplacedCard(document, self.find_a_time)
        booking_rules = booking_rules_card(document)
        self.availability = AvailabilityCard(document)
        rules, drafting = (
            rules_card(document),
            Stack(self.availability, LimitsCard(document), self.demand.spreading, spacing=8),
        )
        pages = WeekPage, FindPage, DraftPage, TroublePage, MonthsPage
        staff, types, priorities = (
            ClinicianCard(document),
            visit_types_card(document),
            PrioritiesCard(document, folded=True),
        )
        leave, waiting = self.leave, Stack(unplaced)
        missing_region = MissingRegion(document, leave.holidays)
        cards = [
            missing_region,
            self.caller,
            booking_rules,
            waiting,
            selected,
            rules,
            self.demand,
            drafting,
            leave,
            staff,
            types,
            priorities,
        ]
        super().__init__(document, cards, pages, RosterTools(self.edits, self.caller))
        document.changed.connect(missing_region.refresh)
        self.turned.connect(missing_region.refresh)
        missing_region.refresh()
        self.show_with([WeekPage], selected)
        self.show_with([FindPage], self.caller, booking_rules)
        self.show_with([DraftPage], rules, self.demand, drafting)
        self.show_with([WeekPage, DraftPage], staff, priorities)
        self.show_with([WeekPage, DraftPage, TroublePage], types)
        self.show_with([WeekPage, DraftPage, MonthsPage], leave)
        self.show_with([WeekPage, TroublePage, MonthsPage], waiting)
        self.turned.connect(lambda: staff.show_limits(self.page_type is DraftPage))
        self.demand.spread_over.connect(self._show_week)
        self.edits.setParent(self)
        self.edits.opened.connect(lambda: document.page_wanted.emit(Destination.PLAN))
        self.edits.week_wanted.connect(self._show_week)

    def find_a_time(self, booking: Booking | None = None) -> None:
        """For the next caller, or for someone who needs a new time."""
        self.open(FindPage)
        if booking:
            self.caller.move_patient(booking)
        elif not self.caller.name.text():
            self.caller.started.emit()
        self.caller.name.setFocus()
        self.caller.name.selectAll()

    def _show_week(self, date: datetime.date) -> None:
        self.document.open_date(date)
        self.open(WeekPage)

    def sessions_on_show(self) -> list[DatedSession]:
        return sessions_of_the_week(self.document.workspace)
