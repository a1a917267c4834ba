"""Session: at what times do I book these patients?"""

from core.whatif.targets import pull_both_ways
from desktop.tabs.session import inputs
from desktop.tabs.session.how_many import HowManyPage
from desktop.tabs.session.no_shows import NoShowsPage
from desktop.tabs.session.patterns import PatternsPage
from desktop.tabs.session.plan import PlanPage
from desktop.tabs.session.real_life import RealLifeCard
from desktop.tabs.session.targets import TargetsPage
from desktop.tabs.session.template import TemplatePage
from desktop.tabs.session.trade_off import TradeOffPage
from desktop.widgets.document import Document
from desktop.widgets.page_group import PageGroup
from desktop.widgets.shared_inputs import PrioritiesCard
from desktop.widgets.tab import Tab

_WHAT_IF = PageGroup(
    "What if",
    {
        TradeOffPage: "what do shorter waits cost the doctor?",
        TargetsPage: "can we meet ours?",
        HowManyPage: "could we take more, or should we take fewer?",
        NoShowsPage: "what do they cost us?",
        PatternsPage: "how do the best gaps change with our priorities?",
    },
)


class SessionTab(Tab):
    def __init__(self, document: Document) -> None:
        self._order, current = inputs.order_form(document), inputs.current_card(document)
        self._priorities = PrioritiesCard(document)
        slot, limit = inputs.slot_form(document), inputs.limit_card(document)
        cards = [
            inputs.hours_card(document, slot, self._order),
            inputs.counts_card(document),
            self._priorities,
            current,
            RealLifeCard(document),
            limit,
        ]
        super().__init__(document, cards, [PlanPage, TemplatePage, _WHAT_IF])
        self.show_with([PlanPage, TemplatePage, TradeOffPage], current)
        self.show_with([PlanPage], limit)
        self.hide_with(PatternsPage, slot)
        for signal in (self.turned, document.changed):
            signal.connect(self._show_what_counts)

    def _show_what_counts(self) -> None:
        page, workspace = self.page_type, self.document.workspace
        # A template that leaves nothing worse has an option of its own for the order.
        is_own_template = page is TemplatePage and workspace.own_priorities
        self._order.setVisible(page is PlanPage or is_own_template)
        self._priorities.setHidden(page is HowManyPage and pull_both_ways(workspace.targets))
