"""Set up my clinic: one page for the clinicians, their usual week, visit types, hours and holidays."""

import datetime
from collections.abc import Callable
from functools import partial
from itertools import combinations

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QDialog, QGridLayout, QVBoxLayout, QWidget

from core.clinic import Break
from core.clock import DAY_NAMES, today
from core.errors import InputError
from core.roster.absence import Hours
from core.roster.public_holidays import countries
from core.steps.roster import (
    ClinicChange,
    ClinicOutline,
    HalfDay,
    clinic_from,
    outline_of,
    usual_week,
    with_outline,
)
from core.workspace.pattern import PatternSession
from core.workspace.workspace import Workspace
from desktop.shell.clinic_rows import ClinicianList, VisitList, line_edit, value_in
from desktop.widgets import dialogs, words
from desktop.widgets.basics import Card, Label, Message, Scroller, Stack, button, lead, row
from desktop.widgets.document import Document
from desktop.widgets.fields import DateField
from desktop.widgets.formats import CLOCK, DATE, DAYTIME, Daytime, Number
from desktop.widgets.holiday_region import HolidayRegion, computers_country
from desktop.widgets.workers import Worker

_PAUSE_SECONDS = 0.15  # before the result is worked out, while the user is typing
_USUAL_BREAK = 15.0  # minutes
_HOW = "Type each name, and tick the half days that they usually work. A new tick repeats every week."


def ask_for_a_new_clinic(parent: QWidget) -> Workspace | None:
    """Return the clinic that the user describes, or None if they cancel."""
    country = computers_country()
    return _asked(ClinicPage(parent, ClinicOutline(holidays=country if country in countries() else ""), None))


def edit_clinic(parent: QWidget, document: Document) -> None:
    document.catch_up()
    if changed := _asked(ClinicPage(parent, outline_of(document.workspace), document.workspace)):
        document.edit("Change the clinic's set-up", changed)


def _asked(page: "ClinicPage") -> Workspace | None:
    page.exec()
    page.worker.cancel()
    page.deleteLater()
    return page.outcome


class _HalfDayFields:
    """The usual hours and break of a morning or an afternoon, as a row of fields."""

    def __init__(self, name: str, half: HalfDay) -> None:
        self.name, pause = name, half.pause
        self.fields = [
            line_edit(f"{name} starts", CLOCK.show(half.hours.start), digits=8),
            line_edit(f"{name} ends", CLOCK.show(half.hours.end), digits=8),
            line_edit(f"{name} break", CLOCK.show(pause.start if pause else None), digits=8),
            line_edit(
                f"{name} break's minutes", Number().show(pause.minutes if pause else _USUAL_BREAK), digits=5
            ),
        ]
        self.fields[2].setPlaceholderText("none")
        self.fields[2].setToolTip("When the break starts. Leave it blank for no break.")

    def read(self) -> HalfDay:
        formats = DAYTIME, DAYTIME, Daytime(optional=True), Number(optional=True)
        start, end, pause, minutes = (
            value_in(field, form, field.accessibleName())
            for field, form in zip(self.fields, formats, strict=True)
        )
        try:
            return HalfDay(
                Hours(start, end), Break(pause, minutes) if pause is not None and minutes else None
            )
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from error


class ClinicPage(QDialog):
    """Changes the `workspace`, or without one starts a new clinic.

    The `outcome` is None until it is saved.
    """

    def __init__(self, parent: QWidget, outline: ClinicOutline, workspace: Workspace | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Set up my clinic")
        self._workspace, self._region, self._since = workspace, outline.holidays, today()
        self.outcome: Workspace | None = None
        self.visits = VisitList(outline.visit_types)
        self.clinicians = ClinicianList(outline.clinicians, self.visits)
        self._halves = (
            _HalfDayFields("Morning", outline.morning),
            _HalfDayFields("Afternoon", outline.afternoon),
        )
        self.holidays, self.sentence, self._date_error = (
            HolidayRegion(self._choose_region),
            Label(bold=True),
            Message("error"),
        )
        self.holidays.display(self._region)
        self.since = DateField(DATE, self._set_since, self._date_error)
        self.since.setAccessibleName("From")
        self.since.setToolTip("The first date on which the roster follows this page")
        self.since.display(self._since)
        self.save_button = button(
            "Save changes" if workspace else "Make my roster",
            "You can change all of it later",
            self._save,
            primary=True,
        )
        self._lay_out()
        self.worker = Worker(self)
        self.worker.produced.connect(self._show_result)
        self.worker.refused.connect(self._show_refusal)
        self._is_touched = False
        for changed in (self.visits.changed, self.clinicians.changed):
            changed.connect(self._work_it_out)
        self.sentence.setText(
            _changes_to_come(workspace)
            if workspace
            else "Sessions come filled with places, which you can refine in the Session tab."
        )
        self.clinicians.rows[-1].name.setFocus()

    def _lay_out(self) -> None:
        hours = QGridLayout()
        for column, title in enumerate(("Starts", "Ends", "Break at", "Minutes"), 1):
            hours.addWidget(Label(title, "muted", wrap=False), 0, column)
        for line, half in enumerate(self._halves, 1):
            hours.addWidget(Label(half.name, wrap=False), line, 0)
            for column, field in enumerate(half.fields, 1):
                hours.addWidget(field, line, column)
                field.textEdited.connect(self._work_it_out)
        cards = [
            Card("Visit types", self.visits),
            Card("Usual hours", hours),
            Card(
                "Holidays and start",
                self.holidays,
                lead(Label("This applies from", wrap=False), self.since),
                self._date_error,
            ),
        ]
        for card in cards:
            card.body.column.addStretch(1)
        lower = row(*cards, spacing=8)
        lower.setStretch(2, 1)
        content = Stack(
            Card("Clinicians, and their usual week", Label(_HOW, "muted"), self.clinicians), lower, spacing=8
        )
        content.column.addStretch(1)
        self._scroller = Scroller(content)
        layout = QVBoxLayout(self)
        layout.addWidget(self._scroller, 1)
        layout.addLayout(
            lead(self.sentence, self.save_button, button("Cancel", "Change nothing", self.reject))
        )
        self.sentence.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        room = self.screen().availableSize()
        self.resize(min(room.width() - 60, 1120), min(room.height() - 80, 640))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in a field goes on to the next row, and must not close a page that is half filled in."""
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.save_button.click()
        elif is_enter and (focus := QApplication.focusWidget()):
            self._scroller.ensureWidgetVisible(focus)
        else:
            super().keyPressEvent(event)

    def reject(self) -> None:
        if not self._is_touched or dialogs.confirm_for_good(
            self, "Close this page, and lose what you have entered?", "Close it"
        ):
            super().reject()

    def _choose_region(self, region: str) -> None:
        self._region = region
        self.holidays.display(region)
        self._work_it_out()

    def _set_since(self, date: datetime.date, gesture: object) -> None:
        if self._workspace and date < today():
            raise InputError("The past cannot be changed here. Choose today or a later date.")
        self._since = date
        self.since.display(date)
        self._work_it_out()

    def _change(self) -> Callable[[], ClinicChange]:
        """Return what works out the result of the page as it is now filled in."""
        morning, afternoon = (half.read() for half in self._halves)
        outline = ClinicOutline(self.clinicians.read(), self.visits.read(), morning, afternoon, self._region)
        if self._workspace:
            return partial(with_outline, self._workspace, outline, self._since)
        return partial(clinic_from, outline, self._since)

    def _work_it_out(self) -> None:
        self._is_touched = True
        try:
            self.worker.start(self._change(), _PAUSE_SECONDS)
        except InputError as error:
            self.worker.cancel()
            self._show_refusal(error)

    def _show_refusal(self, error: InputError) -> None:
        self.sentence.setText(words.localised(str(error)))

    def _show_result(self, change: ClinicChange) -> None:
        pattern = usual_week(change.workspace, self._since)
        sessions = sum(series.repeat.times_a_week for series in pattern)
        places = round(sum(len(series.session.lines) * series.repeat.times_a_week for series in pattern))
        parts = [f"A usual week has {words.count(sessions, 'session')} and {words.count(places, 'place')}."]
        if self._workspace and (change.added or change.ended or change.changed):
            parts.append(
                f"Weekly sessions from {words.short_date(self._since)}: {change.added} "
                f"added, {change.ended} ended, {change.changed} changed."
            )
        parts += _shared_rooms(pattern)[:1]
        if change.uncovered:
            parts.append(f"Dates that will need cover: {change.uncovered}.")
        if change.deleted:
            parts.append(f"One-off sessions without patients that will go: {change.deleted}.")
        if change.booked_dates:
            parts.append(f"Dates with patients that stay as they are: {change.booked_dates}.")
        if change.own_templates:
            parts.append(f"Refined templates that stay as they are: {change.own_templates}.")
        if change.still_listed:
            parts.append(f"Sessions that have {words.listed(change.still_listed)} will still show that name.")
        self.sentence.setText(" ".join(parts))

    def _save(self) -> None:
        self.since.flush()
        if self.since.property("bad"):
            raise InputError("Correct the date from which this applies first.")
        change = dialogs.wait_for(self, "Making the roster…", self._change())
        if self.holidays.lacks_its_region:
            self.holidays.region.setFocus()
            raise InputError("Choose your region under Holidays first, or choose “None” as the country.")
        self.outcome = change.workspace
        self.accept()


def _changes_to_come(workspace: Workspace) -> str:
    """Say from when the page holds, if the usual week is due to change."""
    ends = [
        each.repeat.last
        for each in workspace.diary.pattern
        if each.repeat.last and each.repeat.last >= today()
    ]
    if not ends or all(series.repeat.last for series in workspace.diary.pattern):
        return ""
    return (
        "Some changes have yet to begin. This is the usual week as "
        f"it will be after {words.short_date(max(ends))}."
    )


def _shared_rooms(pattern: list[PatternSession]) -> list[str]:
    weekly = [each.session for each in pattern if each.session.room and each.repeat.times_a_week == 1]
    return [
        f"{one.clinician} and {other.clinician} are both in {one.room} on "
        f"{DAY_NAMES[one.day]}s at {words.clock(max(one.start, other.start))}."
        for one, other in combinations(weekly, 2)
        if (one.day, one.location) == (other.day, other.location) and one.hours.overlaps(other.hours)
    ]
