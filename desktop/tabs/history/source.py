"""The open visit log, and how to read it. It lives in memory only: the session file never holds it."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Signal

from core.files.imports.layout import Layout, layout_of
from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import ImportedLog, interpret
from core.history.corrections import Correction, Habit
from core.steps.learn import Records, Review
from desktop.importing.habits import HabitsCard, with_correction
from desktop.importing.kinds import VISITS
from desktop.importing.preview import Choices, ImportOutcome, previewed
from desktop.importing.rows import flagged_rows, skipped_rows
from desktop.importing.source import Source, remember
from desktop.tabs.history.focus import FocusCard
from desktop.widgets import dialogs
from desktop.widgets.basics import Card, Label, button, row
from desktop.widgets.fields import FlagField
from desktop.widgets.holiday_region import computers_country
from desktop.widgets.past_patients import ErasedLog
from resources import EXAMPLE_LOG


class Reading:
    """A file under one set of choices. It is interpreted once, by the first worker that asks."""

    def __init__(self, source: Source, choices: ImportSettings, log: ImportedLog | None = None) -> None:
        self.source, self.choices, self._log = source, choices, log
        self._country = computers_country()  # here, since a worker holds no Qt objects
        self._lock = threading.RLock()
        self._records: Records | None = None
        self._review: Review | None = None

    def log(self) -> ImportedLog:
        with self._lock:
            self._log = self._log or interpret(layout_of(self.source.table(self.choices), self.choices))
            return self._log

    def records(self) -> Records:
        with self._lock:
            self._records = self._records or Records(self.log(), self._country)
            _ = self._records.clinic
            return self._records

    def review(self) -> Review:
        with self._lock:
            self._review = self._review or Review(self.log(), self.records())
            _ = self._review.check
            return self._review


@dataclass(frozen=True)
class LogQuestion:
    reading: Reading


class LogSource(Card):
    changed = Signal()
    opened_without_times = Signal()  # a log that can only teach lengths
    reading: Reading

    def __init__(self, saved_corrections: Callable[[], Sequence[Correction]]) -> None:
        """`saved_corrections` gives those to the open clinic's habits, which a new log starts with."""
        self._saved_corrections = saved_corrections
        self._name, self.focus, self.habits = Label(), FocusCard(), HabitsCard(sentences=False, folded=True)
        tip = "An export of past visits. You can also drop it on this tab."
        buttons = row(
            button("Open a visit log…", tip, self.choose, primary=True),
            button(
                "How it was read…",
                "Its columns, and the rows that were skipped or flagged",
                self.show_how_it_was_read,
            ),
            button("Example", "An invented log", self._use_the_example),
            None,
        )
        self._flags = {
            name: FlagField(label, partial(self._set_flag, name))
            for name, label in (
                ("drop_forgotten", "Leave out forgotten check-outs"),
                ("drop_implausible", "Leave out all implausible lengths"),
            )
        }
        for flag in self._flags.values():
            flag.setToolTip("They are listed under How it was read")
        super().__init__("Your records", buttons, self._name, *self._flags.values())
        self.focus.changed.connect(self.changed)
        self.habits.corrected.connect(self._set_corrections)
        self._example = Source.of(EXAMPLE_LOG)
        self._offered: object = None
        self._offered_settings: ImportSettings | None = None
        self._use_the_example()

    @property
    def is_example(self) -> bool:
        return self.reading.source is self._example

    def offer(self, source: object) -> None:
        """Follow `Document.past_visits`, once for each value and each way of reading it.

        An export that the clinic was set up from becomes the open log, and erasing the past closes the log.
        """
        settings = source.settings if isinstance(source, Source) else None
        if source is self._offered and settings is self._offered_settings:
            return
        self._offered, self._offered_settings = source, settings
        if isinstance(source, Source):
            self._use(Reading(source, source.settings))
        elif isinstance(source, ErasedLog):
            self._use_the_example()

    def choose(self) -> None:
        if path := dialogs.pick_file(self, "Open a visit log", dialogs.TABLES):
            self.open(path)

    def open(self, path: Path) -> None:
        self._preview(Source.of(path), habits=self._saved_corrections())

    def show_how_it_was_read(self) -> None:
        self._preview(self.reading.source, self.reading.choices if self.reading.choices.habits else None)

    def correct(self, habit: Habit, value: int | None) -> None:
        """Learn from the log again with this setting. None leaves the habit to be learned."""
        self._set_corrections(with_correction(self.reading.choices.habits, habit, value))

    def _set_corrections(self, corrections: dict[Habit, int]) -> None:
        self._use(Reading(self.reading.source, replace(self.reading.choices, habits=corrections)))

    def _preview(
        self, source: Source, settings: ImportSettings | None = None, habits: Sequence[Correction] = ()
    ) -> None:
        if outcome := previewed(self, source, _outcome, VISITS, settings, habits=habits):
            log = outcome.result
            self._use(Reading(source, log.layout.settings, log))
            if np.isnan(log.days + np.fmin(log.booked, log.started)).all():
                self.opened_without_times.emit()

    def _use_the_example(self) -> None:
        self._use(Reading(self._example, ImportSettings(drop_forgotten=True)))

    def _set_flag(self, name: str, on: bool, gesture: object) -> None:
        changes: dict = {name: on}
        source, choices = self.reading.source, replace(self.reading.choices, **changes)
        remember(source.table(choices), VISITS, choices)
        self._use(Reading(source, choices))

    def _use(self, reading: Reading) -> None:
        self.focus.clear()
        self.reading = reading
        self.habits.display((), reading.choices.habits)
        name = "An invented example log" if self.is_example else reading.source.name
        self._name.setText(f"{name}. It stays on this computer.")
        for key, flag in self._flags.items():
            flag.display(getattr(reading.choices, key))
        self.changed.emit()


def _outcome(layout: Layout, choices: Choices) -> ImportOutcome[ImportedLog]:
    log = interpret(layout)
    if log.date_question:
        raise log.date_question
    sentence = f"{log.attended.sum():,} visits and {log.missed.sum():,} no-shows to learn from."
    return ImportOutcome(log, sentence, log.notes, skipped_rows(log), flagged=flagged_rows(log))
