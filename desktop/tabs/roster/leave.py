"""Leave, closed days and public holidays."""

import datetime
from dataclasses import replace
from operator import attrgetter, itemgetter
from pathlib import Path

from core.clock import ONE_DAY
from core.roster import public_holidays
from core.roster.absence import DayPart, Leave
from core.workspace.showing import shown_session
from desktop.widgets import dialogs
from desktop.widgets.basics import Card, button
from desktop.widgets.document import Document
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import TEXT, Date, OneOf
from desktop.widgets.grid_model import Column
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
        form = Form(document)
        countries = [("", "None"), *sorted(public_holidays.countries().items(), key=itemgetter(1))]
        form.add(
            "Public holidays",
            Derived(lambda: self._country, lambda country, _: self._set_region(country)),
            OneOf(countries),
            "The clinic is closed on this country's holidays. A session that you add on one still runs.",
        )
        form.add(
            "Region",
            Derived(
                lambda: document.workspace.diary.absences.holidays, lambda region, _: self._set_region(region)
            ),
            OneOf(self._regions),
            "Some holidays are kept in only part of a country",
            when=lambda _: len(self._regions()) > 1,
        )
        super().__init__("Leave and holidays", grid, form)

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

    @property
    def _country(self) -> str:
        return self._document.workspace.diary.absences.holidays.partition("-")[0]

    def _regions(self) -> list[tuple[str, str]]:
        country = self._country
        parts = public_holidays.parts_of(country) if country else {}
        return [
            (country, "The whole country"),
            *((f"{country}-{code}", name) for code, name in parts.items()),
        ]

    def _set_region(self, region: str) -> None:
        absences = self._document.workspace.diary.absences
        self._document.set_value("Change the holidays", "diary.absences", absences.with_holidays(region))
