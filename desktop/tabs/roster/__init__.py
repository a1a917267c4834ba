"""Roster: what does the whole week look like, for every clinician?"""

from pathlib import Path

from desktop.tabs.roster import inputs
from desktop.tabs.roster.demand import DemandCard, UnplacedCard
from desktop.tabs.roster.week import WeekPage
from desktop.widgets.document import Document
from desktop.widgets.shared_inputs import PrioritiesCard, visit_types_card
from desktop.widgets.tab import Tab


class RosterTab(Tab):
    def __init__(self, document: Document) -> None:
        self.demand = DemandCard(document)
        cards = [
            UnplacedCard(document),
            inputs.selected_card(document),
            self.demand,
            inputs.clinicians_card(document),
            visit_types_card(document),
            PrioritiesCard(document, folded=True),
        ]
        super().__init__(document, cards, [WeekPage])
        self.book.current.calendar.opened.connect(lambda: self.wants_tab.emit("Session"))

    def take_table(self, path: Path) -> bool:
        self.demand.open_list(path)
        return True
