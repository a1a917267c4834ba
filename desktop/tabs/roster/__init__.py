"""Roster: who works when, and how full are they?"""

import datetime

from core.roster.draft_inputs import DraftAim
from core.steps.draft import aim_of
from core.workspace.lines import Booking
from core.workspace.showing import shown_week
from desktop.tabs.roster.booking_rules import booking_rules_card
from desktop.tabs.roster.caller import CallerCard
from desktop.tabs.roster.desk import RosterTools
from desktop.tabs.roster.draft.availability import AvailabilityCard
from desktop.tabs.roster.draft.demand import DemandCard
from desktop.tabs.roster.draft.inputs import AimCard
from desktop.tabs.roster.draft.page import DraftPage
from desktop.tabs.roster.draft.rules import CliniciansRulesCard, ClinicRulesCard
from desktop.tabs.roster.edits import SessionEdits
from desktop.tabs.roster.find import FindPage
from desktop.tabs.roster.leave import LeaveCard, MissingRegion
from desktop.tabs.roster.month.page import MonthPage
from desktop.tabs.roster.selected import SelectedCard
from desktop.tabs.roster.unplaced import UnplacedCard
from desktop.tabs.roster.week import WeekPage
from desktop.widgets.basics import Stack
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document
from desktop.widgets.export_start import ExportStart, Subject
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
        self._with_demand = Stack(self.demand), Stack(self.demand.spreading)
        drafting = Stack(
            AimCard(document),
            self._with_demand[0],
            self.availability,
            CliniciansRulesCard(document),
            ClinicRulesCard(document),
            self._with_demand[1],
            spacing=8,
        )
        types = visit_types_card(document)
        priorities, waiting = PrioritiesCard(document, folded=True), Stack(unplaced)
        cards = [
            self.caller,
            booking_rules,
            waiting,
            selected,
            drafting,
            self.leave,
            types,
            priorities,
        ]
        super().__init__(
            document, cards, [MonthPage, WeekPage, FindPage, DraftPage], RosterTools(self.edits, self.caller)
        )
        self.show_with([MonthPage, WeekPage], selected, waiting)
        self.show_with([FindPage], self.caller, booking_rules)
        self.show_with([DraftPage], drafting)
        self.show_with([WeekPage, DraftPage], types, priorities)
        self.show_with([MonthPage, WeekPage, DraftPage], self.leave)
        self._missing_region = MissingRegion(document)
        self.put_above_the_pages(self._missing_region)
        document.changed.connect(self._missing_region.refresh)
        self._missing_region.refresh()
        document.changed.connect(self._show_the_demand)
        self._show_the_demand()
        self._has_details = False
        self.edits.details_wanted.connect(self._show_details)
        self.turned.connect(self._fold_the_inputs)
        self._fold_the_inputs()
        self.demand.spread_over.connect(self._show_week)
        self.edits.setParent(self)
        self.edits.opened.connect(lambda: document.page_wanted.emit(Destination.PLAN))

    def find_a_time(self, booking: Booking | None = None) -> None:
        """For the next caller, or for someone who needs a new time."""
        self.open(FindPage)
        if booking:
            self.caller.move_patient(booking)
        elif not self.caller.name.text():
            self.caller.started.emit()
        self.caller.name.setFocus()
        self.caller.name.selectAll()

    def _show_the_demand(self) -> None:
        """Filling gaps needs no demand figures."""
        for part in self._with_demand:
            part.show_if(aim_of(self.document.workspace) != DraftAim.GAPS)

    def _show_week(self, date: datetime.date) -> None:
        self.document.open_date(date)
        self.open(WeekPage)

    def _show_details(self, is_shown: bool) -> None:
        self._has_details = is_shown
        self._fold_the_inputs()

    def _fold_the_inputs(self) -> None:
        """The month needs the whole width, so its inputs show only when they are asked for."""
        is_the_month = self.page_type is MonthPage
        self.inputs.setHidden(is_the_month and not self._has_details)
        if not is_the_month:
            self.edits.hide_selection(False)

    def switch_side(self) -> None:
        if self.inputs.isHidden():
            self.edits.details_wanted.emit(True)
        super().switch_side()

    def print_start(self) -> ExportStart:
        if self.page_type is FindPage:
            return ExportStart(Subject.ROSTER, shown_week(self.document.workspace))
        return self.page.export_start()
