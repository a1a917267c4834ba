"""What the History tab's pages share."""

from core.steps.learn import Records
from desktop.importing.mends import Mends
from desktop.importing.patients import import_patients
from desktop.tabs.history.source import LogSource
from desktop.widgets.document import Document
from desktop.widgets.page import Answer, Page, Question


class LogPage(Page[Question, Answer]):
    """A page about the open log. Its `mends` show only while the model does not match that."""

    def __init__(self, document: Document, source: LogSource) -> None:
        super().__init__(document)
        self.source = source
        self.mends = Mends(source.correct, source.show_how_it_was_read)
        self.body.add(self.mends)
        source.changed.connect(self.refresh)

    def show_the_check(self, records: Records | None) -> None:
        """Show what these records say of the clinic's habits, and whether the model matches them."""
        self.mends.display(records.check if records else None)
        if records:
            self.source.habits.display(records.clinic.findings, records.log.corrections)

    def set_up_the_clinic(self) -> None:
        """Open the preview that sets the clinic up from the log, as it is being read here."""
        import_patients(self, self.document, self.source.reading.source, set_up=self.source.reading.choices)
