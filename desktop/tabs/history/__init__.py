"""History: how does the clinic run, and what should it change?"""

from desktop.tabs.history.changes import ChangesPage
from desktop.tabs.history.learned import LearnedPage
from desktop.tabs.history.runs import RunsPage
from desktop.tabs.history.source import LogSource
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.form import Form
from desktop.widgets.formats import FLAG
from desktop.widgets.past_patients import PastPatientsCard, set_tick
from desktop.widgets.tab import Tab


class HistoryTab(Tab):
    def __init__(self, document: Document) -> None:
        self.source = LogSource(lambda: document.workspace.history.corrections)
        self.source.offer(document.past_visits)
        document.changed.connect(lambda: self.source.offer(document.past_visits))
        cards = [
            self.source,
            self.source.focus,
            _uses_card(document),
            self.source.habits,
            _past_patients_card(document),
        ]
        super().__init__(document, cards, (RunsPage, ChangesPage, LearnedPage), self.source)
        self.show_with([RunsPage], self.source.focus)
        self.show_with([LearnedPage], cards[2])
        self.source.opened_without_times.connect(self._leave_how_it_runs)

    def _leave_how_it_runs(self) -> None:
        if isinstance(self.page, RunsPage):
            self.open(LearnedPage)


def _past_patients_card(document: Document) -> Card:
    card = PastPatientsCard(lambda is_ticked, _: set_tick(document, is_ticked))

    def refresh() -> None:
        card.tick.display(document.workspace.history.save_patients)

    document.changed.connect(refresh)
    refresh()
    return card


def _uses_card(document: Document) -> Card:
    form = Form(document)
    for label, name, tip in (
        ("A returning patient's own visit length", "use_own_length", "For patients whose ID is in the log"),
        (
            "A returning patient's own no-show rate",
            "use_own_no_show",
            "Those who often miss are more likely to share a time, and wait longer. It never decides "
            "the order.",
        ),
        (
            "Each clinician's own pace",
            "use_clinician_pace",
            "Where the log has 20 or more of their visits of a type",
        ),
        ("That full sessions run faster", "use_session_size", "Only if your log clearly shows it"),
        ("A visit's place in the session", "use_place", "Only if your log clearly shows that it matters"),
    ):
        form.add(label, f"history.{name}", FLAG, tip)
    return Card("What plans may use", form, folded=True)
