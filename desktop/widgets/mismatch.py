"""What a page says, and offers, while the file's model does not match the clinic's records."""

from dataclasses import replace

from desktop.widgets.basics import Message, Stack, button, row
from desktop.widgets.destinations import Destination
from desktop.widgets.document import Document

NO_PREDICTIONS = (
    "No waits or templates are given, because the model that was learned does not match your records."
)


class MismatchNotice(Stack):
    """Shows only while there is a mismatch. A `brief` one leaves the cause to History."""

    def __init__(self, document: Document, brief: bool) -> None:
        self._document, self._brief, self.message = document, brief, Message("notice")
        self.records_button = button(
            "See the records",
            "History shows what happened, and the settings that may mend the model",
            lambda: document.page_wanted.emit(Destination.HOW_IT_RUNS),
        )
        self.anyway_button = button(
            "Use the model anyway",
            "For when you have corrected its figures yourself. You can undo this.",
            self._use,
        )
        line = row(self.message, self.records_button, self.anyway_button)
        line.setStretch(0, 1)
        line.setContentsMargins(0, 0, 11, 0)  # as the headline has
        super().__init__(line)
        self.hide()

    def refresh(self) -> None:
        cause = self._document.workspace.history.mismatch
        self.message.say(NO_PREDICTIONS if self._brief else f"{NO_PREDICTIONS} {cause}")
        self.show_if(bool(cause))

    def _use(self) -> None:
        history = replace(self._document.workspace.history, mismatch="")
        self._document.set_value("Use the model anyway", "history", history)
