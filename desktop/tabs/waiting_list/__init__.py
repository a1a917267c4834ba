"""Waiting list: how many sessions a week keep the list short?"""

from desktop.tabs.waiting_list import inputs
from desktop.tabs.waiting_list.cycle import CyclePage
from desktop.tabs.waiting_list.planner import PlannerPage
from desktop.widgets.document import Document
from desktop.widgets.shared_inputs import PrioritiesCard, visit_types_card
from desktop.widgets.tab import Tab


class WaitingListTab(Tab):
    def __init__(self, document: Document) -> None:
        cycle, goal, openings = (
            inputs.cycle_card(document),
            inputs.goal_card(document),
            inputs.openings_card(document),
        )
        cards = [
            inputs.demand_card(document),
            cycle,
            goal,
            openings,
            visit_types_card(document),
            PrioritiesCard(document, folded=True),
        ]
        super().__init__(document, cards, (CyclePage, PlannerPage))
        self.show_with([CyclePage], cycle)
        self.show_with([PlannerPage], goal, openings)
