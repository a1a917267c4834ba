"""Session: at what times do I book these patients?"""

from desktop.tabs.session import inputs
from desktop.tabs.session.how_many import HowManyPage
from desktop.tabs.session.no_shows import NoShowsPage
from desktop.tabs.session.patients import PatientsCard
from desktop.tabs.session.patterns import PatternsPage
from desktop.tabs.session.plan import PlanPage
from desktop.tabs.session.real_life import RealLifeCard
from desktop.tabs.session.targets import TargetsPage
from desktop.tabs.session.template import TemplatePage
from desktop.tabs.session.trade_off import TradeOffPage
from desktop.widgets.document import Document
from desktop.widgets.shared_inputs import PrioritiesCard
from desktop.widgets.tab import Tab


class SessionTab(Tab):
    def __init__(self, document: Document) -> None:
        self.patients = PatientsCard(document)
        cards = [
            inputs.hours_card(document),
            inputs.counts_card(document),
            PrioritiesCard(document),
            self.patients,
            inputs.current_card(document),
            RealLifeCard(document),
        ]
        pages = PlanPage, TemplatePage, TradeOffPage, TargetsPage, HowManyPage, NoShowsPage, PatternsPage
        super().__init__(document, cards, pages)
