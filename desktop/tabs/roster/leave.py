"""Leave, closed days and public holidays."""

import datetime
from dataclasses import replace
from functools import partial
from operator import attrgetter
from pathlib import Path

from core.clock import ONE_DAY
from core.roster.absence import DayPart, Leave
from core.workspace.showing import shown_session
from desktop.widgets import dialogs
from desktop.widgets.basics import Card, Message, button, row
from desktop.widgets.document import Document
from desktop.widgets.formats import TEXT, Date, OneOf
from desktop.widgets.grid_model import Column
from desktop.widgets.holiday_region import HolidayRegion, ask_for_the_region, missing_region_in_words
from desktop.widgets.record_grid import RecordGrid
from desktop.widgets.shared_inputs import clinician_choice

_PARTS = OneOf(
    [(DayPart.WHOLE_DAY, "All day"), (DayPart.MORNING, "Morning"), (DayPart.AFTERNOON, "Afternoon")]
)
_DATE = Date(weekday=False)


class LeaveCard(Card):
    def __init__(self, document: Document) -> None:
        self._document = document
        self.grid = grid = RecordGrid(
            document, "Leave", "diary.absences.leave", self._new_leave, self._store, most_rows=6
        )
        grid.set_columns(
            grid.field(
                "Who",
                "clinician",
                clinician_choice(document, "Whole clinic"),
                "“Whole clinic” is a closed day",
            ),
            Column("From", attrgetter("first"), _DATE, "The first day away", self._set_first),
            grid.field("To", "last", _DATE, "The last day away"),
            grid.field("Part", "part", _PARTS, "Half days divide at 13:00"),
            grid.field("Note", "note", TEXT, "Shown in the calendar"),
        )
        grid.buttons.insertWidget(
            2, button("Open a table…", "Add leave from a table with clinician, from and to", self._choose)
        )
        self.holidays = HolidayRegion(partial(_set_region, document))
        super().__init__("Leave and holidays", grid, self.holidays)
        document.changed.connect(self._show_holidays)
        self._show_holidays()

    def open_table(self, path: Path) -> None:
        from desktop.importing.staff import import_leave

        import_leave(self, self._document, path)

    def _choose(self) -> None:
        if path := dialogs.pick_file(self, "Open a table of leave", dialogs.TABLES):
            self.open_table(path)

    def _store(self, leave: tuple[Leave, ...]) -> None:
        absences = self._document.workspace.diary.absences
        self._document.set_value("Edit leave", "diary.absences", absences.with_leave(leave))

    def _new_leave(self) -> Leave:
        """On the first date without their patients, since it counts before the real one is typed."""
        workspace = self._document.workspace
        clinician, date = shown_session(workspace).clinician, workspace.view.date
        while any(each.bookings and each.clinician == clinician for each in workspace.diary.on(date)):
            date += ONE_DAY
        return Leave(clinician, date, date)

    def _set_first(self, line: int, first: datetime.date) -> None:
        """A single day stays a single day."""
        old = self.grid.records[line]
        last = first if old.first == old.last else max(first, old.last)
        self.grid.put(line, replace(old, first=first, last=last))

    def _show_holidays(self) -> None:
        self.holidays.display(self._document.workspace.diary.absences.holidays)


class MissingRegion(Card):
    """Shows above all other inputs while the file has a country without the region that it needs."""

    def __init__(self, document: Document, holidays: HolidayRegion) -> None:
        self._document, self._holidays, self._notice = document, holidays, Message("notice")
        choose = button("Choose the region…", "Say whose public holidays close the clinic", self._choose)
        super().__init__("The region is missing", self._notice, row(choose, None))
        self.hide()

    def refresh(self) -> None:
        """Show or hide the card, which must have its parent by now."""
        missing = missing_region_in_words(self._document.workspace.diary.absences.holidays)
        self._notice.say(missing)
        # The inputs must not jump between the choice of a country and that of its region.
        is_being_chosen = self._holidays.country.hasFocus() and self.isHidden()
        self.setVisible(bool(missing) and not is_being_chosen)

    def _choose(self) -> None:
        country = self._document.workspace.diary.absences.holidays
        _set_region(self._document, ask_for_the_region(self, country))


def _set_region(document: Document, region: str) -> None:
    absences = document.workspace.diary.absences
    document.set_value("Change the holidays", "diary.absences", absences.with_holidays(region))
