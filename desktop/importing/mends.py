"""The notice that a model does not match its records, with a button for each setting that may mend it."""

from collections.abc import Callable
from functools import partial

from core.history.corrections import Habit
from core.steps.learn import Check
from desktop.importing.habits import HABIT_NAMES
from desktop.widgets.basics import Message, Stack, button, row
from desktop.widgets.check_text import disagreement

_MOST_MENDS = 3


class Mends(Stack):
    """`correct` takes a habit and its new value. `see_columns` opens the file's columns."""

    def __init__(
        self, correct: Callable[[Habit, int | None], None], see_columns: Callable[[], object]
    ) -> None:
        self._correct, self._mends = correct, list[tuple[Habit, int | None]]()
        self.message = Message("notice")
        self.buttons = [
            button("", "Learn from the records again with this setting", partial(self._mend, k), primary=True)
            for k in range(_MOST_MENDS)
        ]
        columns = button(
            "Check the columns…", "See which column was taken for what, and change it", see_columns
        )
        super().__init__(self.message, row(*self.buttons, columns, None))
        self.hide()

    def display(self, check: Check | None) -> None:
        causes = check.causes if check else ()
        self._mends = [cause.mend for cause in causes if cause.mend][:_MOST_MENDS]
        self.message.say(disagreement(check) if check else "")
        for number, each in enumerate(self.buttons):
            each.setVisible(number < len(self._mends))
            if number < len(self._mends):
                each.setText(_in_words(*self._mends[number]))
        self.show_if(bool(causes))

    def _mend(self, number: int) -> None:
        if number < len(self._mends):
            self._correct(*self._mends[number])


def _in_words(habit: Habit, value: int | None) -> str:
    if value is None:
        return f"Put “{HABIT_NAMES[habit]}” back as learned"
    if value == 0:
        return f"Try without “{HABIT_NAMES[habit]}”"
    return f"Try {value} clinicians on each list" if habit is Habit.TEAM else f"Try “{HABIT_NAMES[habit]}”"
