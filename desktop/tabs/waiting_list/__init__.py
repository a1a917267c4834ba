"""Waiting list: how long is it, where is it going, and how many sessions keep it short?"""

from desktop.tabs.waiting_list import inputs
from desktop.tabs.waiting_list.cycle import CyclePage
from desktop.tabs.waiting_list.forecast.inputs import FlowsCard, ListCard, target_card
from desktop.tabs.waiting_list.forecast.page import ForecastPage
from desktop.widgets.basics import Stack
from desktop.widgets.document import Document
from desktop.widgets.shared_inputs import PrioritiesCard, visit_types_card
from desktop.widgets.tab import Tab


class WaitingListTab(Tab):
    def __init__(self, document: Document) -> None:
        demand, cycle = inputs.demand_card(document), inputs.cycle_card(document)
        forecasting = ListCard(document), target_card(document), FlowsCard(document)
        priorities = Stack(PrioritiesCard(document, folded=True, has_an_aim=False))
        room = visit_types_card(document), inputs.booking_card(document), Stack(priorities)

        def show_priorities() -> None:
            priorities.show_if(document.workspace.waiting_list.booking == "optimal")

        document.changed.connect(show_priorities)
        show_priorities()
        super().__init__(document, [*forecasting, demand, cycle, *room], (ForecastPage, CyclePage))
        self.show_with([ForecastPage], *forecasting)
        self.show_with([CyclePage], demand, cycle, *room)
