"""What the History tab's pages share."""

from desktop.tabs.history.source import LogSource
from desktop.widgets.document import Document
from desktop.widgets.page import Answer, Page, Question


class LogPage(Page[Question, Answer]):
    """A page about the open log."""

    def __init__(self, document: Document, source: LogSource) -> None:
        super().__init__(document)
        self.source = source
        source.changed.connect(self.refresh)
