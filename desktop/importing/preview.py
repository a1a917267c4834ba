"""The first rows, what each column was taken for, what was left out and why, and what will change."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from operator import itemgetter
from typing import Any, Generic, TypeVar

from PySide6.QtWidgets import QDialog, QGridLayout, QPushButton, QTabWidget, QVBoxLayout, QWidget

from core.errors import Ambiguous, InputError
from core.files.imports.layout import Layout
from core.files.imports.settings import ImportSettings
from core.files.tables.table import RowNote
from core.history.corrections import Correction, Habit
from core.history.log import VisitLog
from core.steps.learn import LearnedClinic, Records, with_the_same_edits
from desktop.importing.corrections import Corrections, answer_name
from desktop.importing.habits import with_correction
from desktop.importing.kinds import TableKind
from desktop.importing.learned_week import LearnedWeek
from desktop.importing.mends import Mends
from desktop.importing.rows import RowsCard
from desktop.importing.set_up_choices import SetUpChoices
from desktop.importing.source import Source, remember, remembered
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Label, Message, Scroller, Stack, button, row
from desktop.widgets.fields import FlagField
from desktop.widgets.formats import WHOLE
from desktop.widgets.grid import Grid
from desktop.widgets.grid_model import Column
from desktop.widgets.holiday_region import computers_country
from desktop.widgets.workers import Worker

NEW_CLINIC = "Start a new clinic from this file"
_PREVIEWED = 200
_ANSWERS_A_ROW = 7
Result = TypeVar("Result")


@dataclass(frozen=True)
class ImportOutcome(Generic[Result]):
    """What importing would do. `changes` are rows of: what, who, from and to."""

    result: Result
    sentence: str
    notes: Sequence[str]
    left_out: Sequence[RowNote]
    changes: Sequence[tuple[str, str, str, str]] = ()
    offers: Mapping[str, bool] = field(default_factory=dict)  # boxes to tick, as they stand
    conflicts: Sequence[str] = ()
    clinic: LearnedClinic | None = None  # if it is to be set up
    flagged: Sequence[RowNote] = ()
    about_the_clinic: Sequence[str] = ()  # notes for its page, which hides the others
    read_from: "tuple[Layout, Choices] | None" = None  # from which it can be worked out again


@dataclass(frozen=True)
class Choices:
    """The boxes that the user has ticked, and the learned clinic as they have corrected it.

    `answers` are those to the set-up's questions, by their field in the clinic. Unlike corrections, they
    stand when the file is read in another way. `country` is the computer's.
    """

    ticked: Mapping[str, bool]
    clinic: LearnedClinic | None = None
    answers: Mapping[str, Any] = field(default_factory=dict)
    country: str = ""

    def clinic_of(self, log: VisitLog) -> LearnedClinic:
        """Return the clinic as the user has corrected it, or else as the log shows it."""
        return self.clinic or replace(Records(log, self.country).clinic, **self.answers)


Work = Callable[[Layout, Choices], ImportOutcome[Result]]  # runs on a worker


def previewed(
    parent: QWidget,
    source: Source,
    work: Work[Result],
    kind: TableKind,
    settings: ImportSettings | None = None,
    earlier: ImportOutcome | None = None,
    habits: Sequence[Correction] = (),
) -> ImportOutcome[Result] | None:
    """Show what importing would do, and return that, or None if the user cancels.

    Corrections are remembered for files with the same headings. The choices of an `earlier` preview stand.
    Unless there are `settings`, the corrections to the clinic's `habits` stand too.
    """
    table = dialogs.wait_for(parent, f"Reading {source.name}…", source.table)
    choices = Choices({})
    if earlier and earlier.read_from:
        settings, choices = source.settings, earlier.read_from[1]
    if settings is None:
        settings = replace(remembered(table, kind), habits={each.habit: each.value for each in habits})
    dialog = Preview(parent, source, work, kind, settings, choices)
    accepted = dialog.exec()
    dialog.worker.cancel()
    dialog.deleteLater()
    if accepted:
        source.settings = dialog.settings
        remember(table, kind, dialog.settings)
    return dialog.outcome if accepted else None


class Preview(QDialog):
    def __init__(
        self,
        parent: QWidget,
        source: Source,
        work: Work,
        kind: TableKind,
        settings: ImportSettings,
        choices: Choices,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {source.name}")
        self._source, self._work, self._kind, self.settings = source, work, kind, settings
        self.outcome: ImportOutcome | None = None
        self._question: Ambiguous | None = None
        self._has_a_clinic = False  # whether the week on show belongs to the file as it is now being read
        self._ticked = dict(choices.ticked)
        self.sentence, self.notice, self.notes = Label(scale=1.3, bold=True), Message("notice"), Message()
        self._answers, self._answer_row = list[QPushButton](), QGridLayout()
        self._offers = [FlagField("", partial(self._tick, k)) for k in range(2)]
        self._cannot_tell, self._waiting_for = Message(), Message("error")
        self._waiting_for.setWordWrap(False)
        self.corrections = Corrections(kind)
        self.corrections.corrected.connect(self._read)
        self.rows = Grid("First rows", most_rows=6)
        titles = enumerate(("What", "Who", "From", "To"))
        self.changes = Grid(
            "What will change",
            [Column(title, itemgetter(k)) for k, title in titles],
            most_rows=10,
        )
        self._changes_card = Card("", self.changes)
        self.left_out, self.flagged = RowsCard("Left out"), RowsCard("Doubtful, but counted")
        self.import_button = button("Import", "Go ahead. You can undo it.", self.accept, primary=True)
        self.import_button.setDefault(True)
        self.week = LearnedWeek()
        self.week.corrected.connect(lambda clinic: self._read(self.settings, clinic))
        self.week.habits_card.corrected.connect(self._correct_the_habits)
        self._as_learned: LearnedClinic | None = None  # before the user's edits
        self._edits: tuple[LearnedClinic, LearnedClinic] | None = (
            None  # to make again, once it is learned anew
        )
        self.mends = Mends(self._correct_a_habit, lambda: self.pages.setCurrentIndex(self.pages.count() - 1))
        self._set_up_answers = dict(choices.answers)
        self.set_up = SetUpChoices(self._set_holidays, partial(self._answer_set_up, "save_patients"))
        self._lay_out()
        self.worker = Worker(self)
        self.worker.produced.connect(self._receive)
        self.worker.refused.connect(self._refuse)
        self._read(settings, choices.clinic)

    def _lay_out(self) -> None:
        left = Stack(Card("What each column was taken for", self.corrections))
        right = Stack(
            self.notes,
            self._changes_card,
            Card("First rows", self.rows),
            self.left_out,
            self.flagged,
            spacing=8,
        )
        for side in (left, right):
            side.column.addStretch(1)
        sides = row(Scroller(left), Scroller(right))
        sides.setStretch(0, 2)
        sides.setStretch(1, 3)
        self.week.column.addStretch(1)
        self.pages = QTabWidget(tabBarAutoHide=True, documentMode=True)
        self.pages.setObjectName("pages")
        self.pages.addTab(Stack(sides), "The file")
        self.pages.tabBar().setAccessibleName("Views")
        self._week_page = Scroller(Stack(self.mends, self._cannot_tell, self.week))
        self._week_page.setParent(self)
        self._week_page.hide()
        layout = QVBoxLayout(self)
        layout.addWidget(self.sentence)
        layout.addWidget(self.notice)
        layout.addLayout(self._answer_row)
        self._answer_row.setColumnStretch(_ANSWERS_A_ROW, 1)
        layout.addWidget(self.pages, 1)
        layout.addWidget(self.set_up)
        self.set_up.hide()
        layout.addLayout(
            row(
                *self._offers,
                None,
                self._waiting_for,
                self.import_button,
                button("Cancel", "Change nothing", self.reject),
                spacing=12,
            )
        )
        for each in self._offers:
            each.hide()
        room = self.screen().availableSize()
        self.resize(min(room.width() - 60, 1240), min(room.height() - 80, 660))

    def _read(self, settings: ImportSettings, clinic: LearnedClinic | None = None) -> None:
        self.settings, self.outcome, self._has_a_clinic = settings, None, clinic is not None
        self._edited, self._edits = clinic, None
        self.corrections.display(settings)
        self.sentence.setText("Reading…")
        self.import_button.setEnabled(False)
        source, work, kind, choices = (
            self._source,
            self._work,
            self._kind,
            Choices(dict(self._ticked), clinic, dict(self._set_up_answers), computers_country()),
        )

        def stages() -> Iterator[tuple[Layout, ImportOutcome | None]]:
            layout = kind.lay_out(source.table(settings), settings)
            yield layout, None
            yield layout, replace(work(layout, choices), read_from=(layout, choices))

        self.worker.start(stages)

    def _receive(self, stage: tuple[Layout, ImportOutcome | None]) -> None:
        layout, self.outcome = stage
        if self.outcome and (learned := self.outcome.clinic) and not self._edited:
            self._as_learned = learned
            if self._edits:
                self._read(self.settings, with_the_same_edits(learned, *self._edits))
                return
        table = layout.table
        self.corrections.display(self.settings, layout)
        columns = [Column(each.heading, each.__getitem__) for each in table.columns[:40]]
        self.rows.show_rows(
            range(min(len(table), _PREVIEWED)),
            [Column("Row", lambda k: int(table.row_numbers[k]), WHOLE), *columns],
        )
        self._show_outcome(
            self.outcome or ImportOutcome(None, "Reading…", layout.notes, table.left_out, offers=self._ticked)
        )
        if self.outcome:
            self._show_week(self.outcome)
        self._ask(None)
        self.notice.say(words.first_few(self.outcome.conflicts if self.outcome else ()))
        lacks_its_region = self.outcome and self.outcome.clinic and self.set_up.holidays.lacks_its_region
        self.import_button.setEnabled(self.outcome is not None and not lacks_its_region)
        self._waiting_for.say("Choose your region first." if lacks_its_region else "")

    def _show_outcome(self, outcome: ImportOutcome) -> None:
        self.sentence.setText(outcome.sentence)
        self.notes.say(" ".join(outcome.notes))
        self._ticked = dict(outcome.offers)
        for k, box in enumerate(self._offers):
            box.setVisible(k < len(self._ticked))
        for box, (text, ticked) in zip(self._offers, self._ticked.items(), strict=False):
            box.setText(text)
            box.display(ticked)
        self.changes.show_rows(outcome.changes)
        self._changes_card.retitle(f"What will change ({len(outcome.changes):,})")
        self._changes_card.setVisible(bool(outcome.changes))
        self.left_out.show_rows(outcome.left_out)
        self.flagged.show_rows(outcome.flagged)

    def _show_week(self, outcome: ImportOutcome) -> None:
        self._has_a_clinic = outcome.clinic is not None
        self.set_up.setVisible(self._has_a_clinic)
        if outcome.clinic is None:
            self.pages.removeTab(self.pages.indexOf(self._week_page))
            return
        self.set_up.display(outcome.result)
        self.week.display(outcome.clinic, outcome.result.diary.absences.holidays)
        self.week.habits_card.display(outcome.clinic.findings, self.settings.habits)
        self.mends.display(outcome.clinic.check)
        self._cannot_tell.say(" ".join(outcome.about_the_clinic))
        if self.pages.indexOf(self._week_page) < 0:
            self.pages.setCurrentIndex(self.pages.insertTab(0, self._week_page, "Your clinic"))

    def _refuse(self, error: InputError) -> None:
        self.pages.setCurrentIndex(self.pages.count() - 1)
        self._ask(error if isinstance(error, Ambiguous) else None)
        self.sentence.setText(
            "A question first." if self._question else "This cannot be imported as it was read."
        )
        has_buttons = self._question and not self._question.is_open
        self.notice.say(
            str(error) if has_buttons else f"{error} If a column was taken wrongly, correct it below."
        )

    def _ask(self, question: Ambiguous | None) -> None:
        self._question = question
        self.notice.say()
        choices = question.choices if question and not question.is_open else ()
        while len(self._answers) < len(choices):
            self._answers.append(
                button("", "Read the file this way", partial(self._answer, len(self._answers)))
            )
            self._answer_row.addWidget(self._answers[-1], *divmod(len(self._answers) - 1, _ANSWERS_A_ROW))
        for k, each in enumerate(self._answers):
            each.setVisible(k < len(choices))
            if question and k < len(choices):
                each.setText(answer_name(question, k).replace("&", "&&"))

    def _answer(self, number: int) -> None:
        if self._question:
            self._read(self.settings.answered(self._question.option, self._question.choices[number]))

    def _correct_a_habit(self, habit: Habit, value: int | None) -> None:
        self._correct_the_habits(with_correction(self.settings.habits, habit, value))

    def _correct_the_habits(self, habits: dict[Habit, int]) -> None:
        """Learn the clinic again with these corrections, and keep what was typed over it."""
        edits = (self._as_learned, self._edited) if self._as_learned and self._edited else self._edits
        self._read(replace(self.settings, habits=habits))
        self._edits = edits

    def _set_holidays(self, region: str) -> None:
        self.set_up.holidays.display(region)  # at once, so that a country's regions are there to choose from
        self._answer_set_up("chosen_holidays", region)

    def _answer_set_up(self, name: str, answer: object) -> None:
        self._set_up_answers[name] = answer
        if self._has_a_clinic:
            self.week.correct(**{name: answer})
        else:
            self._read(self.settings)

    def _tick(self, number: int, ticked: bool, gesture: object) -> None:
        self._ticked[list(self._ticked)[number]] = ticked
        self._read(self.settings, self.outcome.clinic if self.outcome else None)
