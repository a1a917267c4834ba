"""What set-up asks the user, since no export can say: whose holidays, and whether to save past patients."""

from collections.abc import Callable

from core.workspace.workspace import Workspace
from desktop.widgets.basics import Card, Stack, row
from desktop.widgets.holiday_region import HolidayRegion
from desktop.widgets.past_patients import PastPatientsCard


class SetUpChoices(Stack):
    """The two questions, side by side."""

    def __init__(self, set_holidays: Callable[[str], None], set_tick: Callable[[bool], None]) -> None:
        self.holidays = HolidayRegion(set_holidays)
        self.past_patients = PastPatientsCard(lambda is_ticked, _: set_tick(is_ticked))
        cards = Card("When the clinic is closed", self.holidays), self.past_patients
        both = row(*cards, spacing=8)
        for position, card in enumerate(cards):
            card.body.column.addStretch(1)
            both.setStretch(position, 1)
        super().__init__(both)

    def display(self, set_up: Workspace) -> None:
        """Show the answers as they stand in the workspace that importing would give."""
        self.holidays.display(set_up.diary.absences.holidays)
        self.past_patients.tick.display(set_up.history.save_patients)
