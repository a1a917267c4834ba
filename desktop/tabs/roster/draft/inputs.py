"""What a draft may choose from, and the rules that it keeps."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QCheckBox

from core.clock import DAY_NAMES
from core.errors import InputError
from core.files.imports.availability import read_types
from core.roster.availability import Availability, DraftAim, Preference
from core.steps.draft import another_row, availability_of, drafted_by
from core.workspace.workspace import Workspace
from desktop.widgets import dialogs
from desktop.widgets.basics import Card, Label, button
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import AMOUNT, CLOCK, FLAG, RATE, TEXT, WEEKDAY, WHOLE, Date, Number, OneOf
from desktop.widgets.grid_model import Column
from desktop.widgets.record_grid import RecordGrid
from desktop.widgets.shared_inputs import clinician_choice

_WISHES = OneOf(
    [(Preference.ANY, "–"), (Preference.PREFERRED, "Preferred"), (Preference.UNWANTED, "Unwanted")]
)
_OPTIONAL = Number(0, optional=True)


class AvailabilityCard(Card):
    def __init__(self, document: Document) -> None:
        self._document = document
        self.grid = grid = _AvailabilityGrid(document, "Availability", "draft.availability", self._next_row)
        self._everyday = (
            grid.field("Who", "clinician", clinician_choice(document), "Who could work then"),
            grid.field("Day", "day", WEEKDAY, "The day of the week"),
            grid.field("From", "start", CLOCK, "When the session would start"),
            grid.field("To", "end", CLOCK, "When it would end"),
        )
        self._rare = (
            grid.field("Wish", "wish", _WISHES, "Unwanted sessions are avoided, and shared out evenly"),
            Column(
                "Only",
                lambda each: "; ".join(each.only),
                TEXT,
                "Visit types, if not all that they see",
                self._set_only,
            ),
            grid.field("Site", "site", TEXT, "If you have several: time is left to travel between them"),
        )
        columns = "Columns: clinician, day, start and end, and if you like sees, wish, site, least and most."
        grid.buttons.insertWidget(2, button("Open a table…", columns, self._choose))
        grid.buttons.insertWidget(3, button("Paste a table", columns, self._paste))
        self._note = Label("Hours that could be added. Present sessions stay, and need no row.", "muted")
        self._more = QCheckBox("Show wishes, limits to visit types, and sites")
        self._more.setToolTip("Those that a row has are always shown")
        self._more.toggled.connect(self._refresh)
        super().__init__("Availability", self._note, grid, self._more)
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self._note.setHidden(self._document.workspace.draft.by == DraftAim.PLACES)
        rows = self.grid.records
        rare = (
            column
            for column in self._rare
            if self._more.isChecked() or any(column.get(each) not in ("", Preference.ANY) for each in rows)
        )
        if (columns := [*self._everyday, *rare]) != list(self.grid.model.columns):
            self.grid.set_columns(*columns)

    @property
    def _types(self) -> list[str]:
        return [each.name for each in self._document.workspace.visit_types]

    def _next_row(self) -> Availability:
        return another_row(self._document.workspace)

    def _set_only(self, line: int, text: str) -> None:
        self.grid.put(line, replace(self.grid.records[line], only=read_types(text, self._types)))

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


class _AvailabilityGrid(RecordGrid):
    """For a draft of places, it starts from the hours of the present pattern."""

    @property
    def records(self) -> tuple[Availability, ...]:
        return availability_of(self.document.workspace)


def rules_card(document: Document) -> Card:
    def by(*aims: str) -> Callable[[Workspace], bool]:
        return lambda workspace: workspace.draft.by in aims

    form = Form(document)
    aims = [
        (DraftAim.ACCESS, "Days to an appointment"),
        (DraftAim.THE_LIST, "The waiting list's target"),
        (DraftAim.PLACES, "Exact places, afresh"),
    ]
    tip = "The first two keep the present sessions. The last chooses sessions from the availability."
    aim = Derived(
        lambda: document.workspace.draft.by,
        lambda chosen, _: document.edit("Change “Draft for”", drafted_by(document.workspace, chosen)),
    )
    form.add("Draft for", aim, OneOf(aims), tip)
    form.add("Draft from", "draft.first", Date(optional=True), "The first date", blank="the coming Monday")
    tip = "Dated weeks depart from the pattern for leave, holidays and turns. Blank: one week that repeats."
    form.add(
        "For",
        "draft.weeks",
        _OPTIONAL,
        tip,
        "weeks",
        blank="a pattern",
        when=by(DraftAim.ACCESS, DraftAim.PLACES),
    )
    tip = "Ask for fewer or more than now, and see what that does to the days, waits and overtime"
    form.add(
        "Hours a week",
        "draft.hours",
        Number(1, optional=True),
        tip,
        blank="as needed",
        when=by(DraftAim.ACCESS),
    )
    tip = "In minutes of one patient's waiting. A higher cost gives fewer, fuller sessions."
    form.add(
        "An open hour costs as much as", "draft.hour_cost", AMOUNT, tip, "min wait", when=by(DraftAim.PLACES)
    )
    tip = "For drafting again after a change, such as new leave"
    form.add(
        "Alter the current roster as little as possible",
        "draft.keep_close",
        FLAG,
        tip,
        when=by(DraftAim.PLACES),
    )
    return Card("The draft", form)


class LimitsCard(Card):
    def __init__(self, document: Document) -> None:
        self._document = document
        columns = [Column("", attrgetter("name"))]
        tip = "The fewest sessions that must be running then"
        columns += [
            Column(name[:3], partial(_HalfDays.least, day=day), WHOLE, tip, partial(self._set, day))
            for day, name in enumerate(DAY_NAMES)
        ]
        self.grid = DocumentGrid(document, "Least cover", _cover_rows, columns)
        form, inputs = Form(document), document.workspace.draft
        form.add("Rooms", "draft.rooms", _OPTIONAL, "The most sessions at one time", blank="no limit")
        form.add("Rest between days", "draft.rest", AMOUNT, "The least, for each clinician", "hours")
        form.add("Travel between sites", "draft.travel", AMOUNT, "Between one clinician's sessions", "min")
        tip = "The share of sessions that leave and holidays take in a year, entered or not"
        form.add("Usually away", "history.weeks_away", RATE, tip, "%")
        parts = form, Label("The fewest sessions at once", "muted"), self.grid
        super().__init__(
            "Rooms, rest, leave and cover", *parts, folded=not (inputs.rooms or any(inputs.cover))
        )

    def _set(self, day: int, line: int, least: int) -> None:
        cover = list(self._document.workspace.draft.cover)
        cover[2 * day + line] = least
        self._document.set_value("Change the cover", "draft.cover", tuple(cover))


class _HalfDays(NamedTuple):
    name: str
    by_day: tuple[int, ...]

    def least(self, day: int) -> int:
        return self.by_day[day]


def _cover_rows(workspace: Workspace) -> list[_HalfDays]:
    cover = workspace.draft.cover
    return [_HalfDays("Morning", cover[::2]), _HalfDays("Afternoon", cover[1::2])]
