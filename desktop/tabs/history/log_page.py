"""What the History tab's pages share."""

from functools import partial

from core.errors import Ambiguous, InputError
from core.files.tables.table import key_of
from desktop.tabs.history.columns import CHOICE_NAMES
from desktop.tabs.history.source import LogSource
from desktop.widgets.basics import button
from desktop.widgets.document import Document
from desktop.widgets.page import Answer, Page, Question


class LogPage(Page[Question, Answer]):
    """A page about the open log. If the log can be read in two ways, it asks which."""

    def __init__(self, document: Document, source: LogSource) -> None:
        super().__init__(document)
        self.source = source
        self.answers = [
            button("", "Read the log this way", partial(self._settle, index)) for index in range(3)
        ]
        for index, each in enumerate(self.answers):
            self.remedies.insertWidget(index, each)
        self.ask(None)
        source.changed.connect(self.refresh)

    def refused(self, error: InputError) -> None:
        self.ask(error if isinstance(error, Ambiguous) else None)

    def ask(self, doubt: Ambiguous | None) -> None:
        self._doubt = doubt
        choices = doubt.choices if doubt and doubt.choices != ("NAME",) else ()
        for index, each in enumerate(self.answers):
            each.setVisible(index < len(choices))
            if index < len(choices):
                choice = choices[index].rpartition("=")[2]
                each.setText(CHOICE_NAMES.get(choice, choice).replace("&", "&&"))
        if doubt:
            self.notice.say(str(doubt) if choices else f"{doubt} Set it under Columns.")

    def _settle(self, index: int) -> None:
        assert self._doubt
        option, choice, choices = self._doubt.option, self._doubt.choices[index], self.source.reading.choices
        if option == "status":
            word, _, meaning = choice.rpartition("=")
            self.source.correct(statuses=choices.statuses | {key_of(word): meaning})
        elif option == "duration_column":
            self.source.correct(columns=choices.columns | {"duration": choice})
        else:
            self.source.correct(**{option: choice})
