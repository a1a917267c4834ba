"""Session: at what times do I book these patients?"""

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

        cards = [
            inputs.hours_card(document),
            inputs.counts_card(document),
            PrioritiesCard(document),
            inputs.current_card(document),
            RealLifeCard(document),
        ]
        super().__init__(document, cards, [PlanPage, TemplatePage, _WHAT_IF])
