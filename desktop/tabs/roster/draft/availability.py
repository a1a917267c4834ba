"""The table of when each clinician could work, with all that there is to say of the selected row below it."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtGui import QGuiApplication

from core.errors import InputError
from core.files.imports.availability_cells import read_company, read_types, read_weeks
from core.people import Clinician
from core.roster.availability import Availability, Preference, SomeWeeks
from core.roster.draft_inputs import DraftAim
from core.steps.draft import aim_of, another_row, with_its_cycle_fixed, with_the_planners_inputs
from desktop.widgets import availability_text, dialogs, words
from desktop.widgets.basics import Card, Label, Stack, button, row
from desktop.widgets.document import Document
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import DAYTIME, TEXT, WEEKDAY, Date, Format, Number, OneOf
from desktop.widgets.grid_model import Column
from desktop.widgets.record_grid import RecordGrid
from desktop.widgets.shared_inputs import clinician_choice

_WISHES = OneOf(
    [
        (Preference.ANY, "Could work then"),
        (Preference.PREFERRED, "Would like to"),
        (Preference.UNWANTED, "Would rather not"),
        (Preference.NEVER, "Cannot work then"),
    ]
)
_NOTES = {
    DraftAim.GAPS: "Hours in which someone could cover, and their duties. With no hours here,"
    " anyone who is free may be asked.",
    DraftAim.TARGET: "Hours that could be added, and duties. Present sessions stay, and need no row.",
    DraftAim.SCRATCH: "A row for each session that someone could work, and for each duty.",
}
_COLUMNS = "Columns: clinician, day or date, start and end. The guide (F1) lists the others."
_NO_ROW = Availability("", 0, 0, 1)


class AvailabilityCard(Card):
    def __init__(self, document: Document) -> None:
        self._document = document
        self.grid = grid = RecordGrid(
            document,
            "Availability",
            "draft.availability",
            lambda: another_row(document.workspace),
            self._store,
        )
        grid.set_columns(
            grid.field("Who", "clinician", clinician_choice(document), "Whose hours they are"),
            Column("Day", lambda hours: hours.day, WEEKDAY, "The day of the week", self._set_day),
            grid.field("From", "start", DAYTIME, "When the session would start"),
            grid.field("To", "end", DAYTIME, "When it would end"),
            Column("Also", _also, tip="Select a row, and change these below the table", may_be_cut=True),
        )
        grid.buttons.insertWidget(2, button("Open a table…", _COLUMNS, self._choose))
        grid.buttons.insertWidget(3, button("Paste a table", _COLUMNS, self._paste))
        locum = button(
            "Add a locum…", "Someone who is not listed yet, with a first row of hours", self._add_a_locum
        )
        self._note, self._heading = Label("", "muted"), Label()
        self._form, cycle = self._row_form(), Form(document)
        cycle.add(
            "Week 1 of the cycle",
            "draft.cycle_start",
            Date(),
            "Any date in it",
            when=lambda workspace: any(hours.weeks.cycle for hours in workspace.draft.availability),
        )
        use = button(
            "Use them…", "Give the hours to a clinician, and make the goal a target", self._use_the_plan
        )
        drop = button("Forget them", "Remove them from the file", lambda: self._take_the_plan(None))
        self._old_plan = Stack(
            Label("This file has hours and a goal from the capacity planner."), row(use, drop, None)
        )
        super().__init__(
            "Availability",
            self._old_plan,
            self._note,
            grid,
            row(locum, None),
            self._heading,
            self._form,
            cycle,
        )
        grid.view.selectionModel().selectionChanged.connect(self._refresh)
        document.changed.connect(self._refresh)
        self._refresh()

    @property
    def _selected(self) -> int | None:
        rows = self.grid.selected_rows()
        return rows[0] if len(rows) == 1 and rows[0] < len(self.grid.records) else None

    @property
    def _hours(self) -> Availability:
        return _NO_ROW if self._selected is None else self.grid.records[self._selected]

    def _row_form(self) -> Form:
        form, date = Form(self._document, when_finished=True), Date(optional=True)

        def add(
            label: str,
            get: Callable[[Availability], Any],
            changes: Callable[[Any], dict[str, Any]],
            written: Format,
            tip: str,
            blank: str = "",
            when: Callable[[Availability], bool] = lambda _: True,
        ) -> None:
            source = Derived(lambda: get(self._hours), lambda value, _: self._change(**changes(value)))
            form.add(label, source, written, tip, blank=blank, when=lambda _: when(self._hours))

        def repeats(hours: Availability) -> bool:
            return not hours.date

        def is_an_offer(hours: Availability) -> bool:
            return hours.is_an_offer

        tip = "Such as theatre or admin. It takes their time, and gets no patients."
        add(
            "Duty",
            lambda hours: hours.duty,
            lambda text: {"duty": text, "wish": Preference.ANY},
            TEXT,
            tip,
            "none: it is a clinic",
        )
        tip = "Sessions that someone would rather not work are avoided, and shared out"
        add(
            "Wish",
            lambda hours: hours.wish,
            lambda wish: {"wish": wish},
            _WISHES,
            tip,
            when=lambda hours: not hours.duty,
        )
        add("Only on", lambda hours: hours.date, _only_on, date, "For just one date", "every week")
        add(
            "Not before",
            lambda hours: hours.first,
            lambda day: {"first": day},
            date,
            "The first date",
            "any date",
            repeats,
        )
        add(
            "Not after",
            lambda hours: hours.last,
            lambda day: {"last": day},
            date,
            "The last date",
            "any date",
            repeats,
        )
        tip = "“1st, 3rd” or “last” for weeks of the month, “1 of 2” for a week of a cycle, or “fortnightly”"
        add(
            "In weeks",
            lambda hours: hours.weeks.in_words,
            lambda text: {"weeks": read_weeks(text, self._hours.day)},
            TEXT,
            tip,
            "all, or 1st, 3rd, or 1 of 2",
            repeats,
        )
        tip = "If you have several: time is left to travel between them"
        add("Site", lambda hours: hours.site, lambda text: {"site": text}, TEXT, tip, "their usual one")
        tip = "Visit types, with commas between, if not all that they see"
        add(
            "Only sees",
            lambda hours: "; ".join(hours.only),
            self._only,
            TEXT,
            tip,
            "all their visit types",
            is_an_offer,
        )
        tip = "Who must be at work then too: “A or B” for either, and “A and B” for both"
        add("Needs", lambda hours: hours.needs.in_words, self._needs, TEXT, tip, "nobody", is_an_offer)
        tip = "In this session. With 0 they only assist a colleague."
        most = Number(0, optional=True)
        add(
            "Most patients",
            lambda hours: hours.most_places,
            lambda count: {"most_places": count},
            most,
            tip,
            "no limit",
            is_an_offer,
        )
        return form

    def _only(self, text: str) -> dict[str, Any]:
        return {"only": read_types(text, [kind.name for kind in self._document.workspace.visit_types])}

    def _needs(self, text: str) -> dict[str, Any]:
        return {"needs": read_company(text, [each.name for each in self._document.workspace.clinicians])}

    def _change(self, **changes: Any) -> None:
        if (line := self._selected) is not None:
            column = self.grid.view.currentIndex().column()
            self.grid.put(line, replace(self._hours, **changes))
            self.grid.select(line, max(column, 0))

    def _set_day(self, line: int, day: int) -> None:
        hours = self.grid.records[line]
        if hours.date:  # it stays in its week
            self.grid.put(line, replace(hours, **_only_on(hours.date + datetime.timedelta(day - hours.day))))
        else:
            self.grid.put(line, replace(hours, day=day))

    def _store(self, rows: tuple[Availability, ...]) -> None:
        workspace = self._document.workspace
        edited = replace(workspace, draft=replace(workspace.draft, availability=rows))
        self._document.edit("Edit availability", with_its_cycle_fixed(edited))

    def _refresh(self) -> None:
        workspace, hours = self._document.workspace, self._hours
        self._note.setText(_NOTES[aim_of(workspace)])
        self._old_plan.show_if(workspace.waiting_list.goal is not None)
        self._form.refresh()
        self._form.setHidden(self._selected is None)
        self._heading.setHidden(not self.grid.records)
        self._heading.setText(
            "Select a row to give it dates, a site, a duty or a colleague."
            if self._selected is None
            else f"{hours.clinician}, {availability_text.when(hours)}, {words.hours(*hours.hours)}:"
        )

    def _add_a_locum(self) -> None:
        if name := dialogs.ask_for_text(self, "The locum's name", "").strip():
            workspace = self._document.workspace
            hours = replace(another_row(workspace), clinician=name)
            inputs = replace(workspace.draft, availability=(*workspace.draft.availability, hours))
            self._document.edit(
                "Add a locum",
                replace(workspace, clinicians=(*workspace.clinicians, Clinician(name)), draft=inputs),
            )
            self.grid.select(len(self.grid.records) - 1)

    def _use_the_plan(self) -> None:
        first = self._document.workspace.clinicians[0].name
        if name := dialogs.ask_for_text(self, "Which clinician could work those hours?", first):
            names = read_company(name, [each.name for each in self._document.workspace.clinicians]).names
            self._take_the_plan(names[0] if names else first)

    def _take_the_plan(self, clinician: str | None) -> None:
        edited = with_the_planners_inputs(self._document.workspace, clinician)
        self._document.edit("Take over the capacity plan", edited)

    def _choose(self) -> None:
        if path := dialogs.pick_file(self, "Open a table of availability", dialogs.TABLES):
            self._adopt(path)

    def _paste(self) -> None:
        if not (text := QGuiApplication.clipboard().text()).strip():
            raise InputError("There is nothing to paste. Copy the table in Excel first, with its headings.")
        self._adopt(text)

    def _adopt(self, table: Path | str) -> None:
        from desktop.importing.staff import import_availability

        import_availability(self, self._document, table)


def _also(hours: Availability) -> str:
    return ", ".join(filter(None, [availability_text.dates(hours), availability_text.terms(hours)]))


def _only_on(date: datetime.date | None) -> dict[str, Any]:
    if date is None:
        return {"first": None, "last": None}
    return {"first": date, "last": date, "day": date.weekday(), "weeks": SomeWeeks()}
