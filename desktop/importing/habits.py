"""The habits that a log shows, each in a sentence, with a choice that corrects it."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout

from core.history.corrections import Corrections, Habit
from core.steps.learn import Finding
from desktop.widgets import words
from desktop.widgets.basics import Card, Label, Message
from desktop.widgets.fields import ChoiceField
from desktop.widgets.formats import OneOf

HABIT_NAMES = {
    Habit.TEAM: "Clinicians on each list",
    Habit.EXTRAS: "Walk-ins and overbooking",
    Habit.BLOCKS: "Booked in blocks",
    Habit.HURRY: "Faster when many wait",
    Habit.WORK_UP: "A nurse sees them first",
    Habit.ARRIVAL_ORDER: "Seen in order of arrival",
    Habit.INTERRUPTIONS: "Notes and interruptions",
    Habit.BATCHES: "Checked out in a batch",
    Habit.LEAD_TIME: "No-shows by days ahead",
}
_MOST_OFFERED = 8  # clinicians


class HabitsCard(Card):
    """Without `sentences` beside the choices, each has its own as a tooltip."""

    corrected = Signal(object)  # with all the corrections as they now stand

    def __init__(self, sentences: bool, folded: bool | None = None) -> None:
        self._corrections: dict[Habit, int] = {}
        self._shown: dict[Habit, int] = {}
        error, grid = Message("error"), QGridLayout()
        self.fields = {
            habit: ChoiceField(OneOf(partial(self._options, habit)), partial(self._choose, habit), error)
            for habit in Habit
        }
        self._sentences = {habit: Label(style="muted") for habit in Habit if sentences}
        for line, (habit, field) in enumerate(self.fields.items()):
            field.setAccessibleName(HABIT_NAMES[habit])
            field.setMinimumContentsLength(12)
            grid.addWidget(Label(HABIT_NAMES[habit], wrap=False), line, 0)
            grid.addWidget(field, line, 1)
            if sentences:
                grid.addWidget(self._sentences[habit], line, 2)
        grid.setColumnStretch(2 if sentences else 1, 1)
        grid.setHorizontalSpacing(10)
        super().__init__("How your sessions work", grid, error, folded=folded)
        self.display((), {})

    def display(self, findings: Sequence[Finding], corrections: Corrections) -> None:
        """Show the user's `corrections`, and the `findings` once the records have been read."""
        self._corrections, self._shown = dict(corrections), {each.habit: each.shown for each in findings}
        sentences = {each.habit: words.localised(each.sentence) for each in findings}
        for habit, field in self.fields.items():
            field.display(corrections.get(habit))
            field.setToolTip(words.tooltip(sentences.get(habit, "Change it if the records mislead")))
            if self._sentences:
                self._sentences[habit].setText(sentences.get(habit, ""))

    def _options(self, habit: Habit) -> list[tuple[int | None, str]]:
        names = {1: "Yes", 0: "No"}
        if habit is Habit.TEAM:
            most = max(_MOST_OFFERED, self._corrections.get(habit, 0), self._shown.get(habit, 0))
            names = {count: str(count) for count in range(1, most + 1)}
        learned = f"Learned: {names[self._shown[habit]].lower()}" if habit in self._shown else "As learned"
        return [(None, learned), *names.items()]

    def _choose(self, habit: Habit, value: int | None, gesture: object = None) -> None:
        if value != self._corrections.get(habit):
            self._corrections = with_correction(self._corrections, habit, value)
            self.fields[habit].display(value)
            self.corrected.emit(self._corrections)


def with_correction(corrections: Corrections, habit: Habit, value: int | None) -> dict[Habit, int]:
    """Return the corrections with this one. None leaves the habit to be learned."""
    others = {each: said for each, said in corrections.items() if each is not habit}
    return others if value is None else others | {habit: value}
