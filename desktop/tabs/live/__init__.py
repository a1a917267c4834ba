"""Live: we are running late, so when should the next patients come?"""

from desktop.tabs.live.calling import CallingPage
from desktop.tabs.live.choice import DayChoice
from desktop.tabs.live.day import DayPage
from desktop.tabs.live.day_inputs import DayCard
from desktop.widgets.basics import Card, Label
from desktop.widgets.document import Document
from desktop.widgets.export_start import ExportStart, Subject
from desktop.widgets.form import Form
from desktop.widgets.formats import WHOLE
from desktop.widgets.shared_inputs import PrioritiesCard, type_choice, visit_types_card
from desktop.widgets.tab import Tab


class LiveTab(Tab):
    def __init__(self, document: Document) -> None:
        form = Form(document)
        form.add("Visit type", "live.type", type_choice(document), "The kind of visit that everyone has")
        form.add("Patients in the session", "live.patients", WHOLE, "How many are to be called")
        about = Label("For patients who wait nearby and come when called, with no fixed times.", "muted")
        self.choice = DayChoice(document)
        self.day_card, calling = DayCard(document, self.choice), Card("Calling patients in", about, form)
        aim = PrioritiesCard(document, folded=True)
        priorities = PrioritiesCard(document, has_an_aim=False, has_overtime=False)
        cards = [self.day_card, calling, visit_types_card(document), aim, priorities]
        super().__init__(document, cards, [DayPage], self.choice, further=[CallingPage])
        self.show_with([DayPage], self.day_card, aim)
        self.show_with([CallingPage], calling, priorities)

    def print_start(self) -> ExportStart:
        day = self.document.workspace.live.day
        return ExportStart.of_session(Subject.APPOINTMENTS, day.session if day else self.choice.session)
