"""A layout goes in, and its patients come out, a row each. Slotwise's own exports read back this way."""

import datetime
import math
import re
from dataclasses import dataclass, field, replace
from itertools import starmap
from pathlib import Path
from typing import Any

import numpy as np

from core.arrays import Flags, Floats
from core.clock import DAY, check_date, today
from core.durations import LONGEST_VISIT
from core.errors import Ambiguous, InputError, TooLarge
from core.files.imports.grid_dates import WEEKDAY
from core.files.imports.guess import column_named
from core.files.imports.joint_visits import with_joint_visits
from core.files.imports.layout import Layout, layout_of, parse_export, read_export
from core.files.imports.no_patients import (
    ALL_DAY,
    CONTINUED,
    ids_are_the_patients,
    kinds_of_rows,
    note_of,
    wording_of,
)
from core.files.imports.settings import ATTENDED, CANCELLED, FREE, IGNORED, MISSED, SPAN, ImportSettings
from core.files.imports.statuses import NOT_KNOWN, row_meanings, status_question, status_words
from core.files.imports.vocabulary import (
    BLOCKED,
    LEAVE,
    concepts_of,
    is_cancelled_by_the_clinic,
    is_cancelled_by_the_patient,
    is_everyone,
    is_nobody,
    is_remote,
)
from core.files.imports.waits import wait_log_of
from core.files.tables.dates import date_question
from core.files.tables.numbers import is_blank, is_error, read_minutes, read_number, read_rates, unit_in
from core.files.tables.table import RowNote, Table, headings_of, unused_columns
from core.files.tables.text import first_few
from core.history.waits import Basis
from core.progress import checkpoint
from core.workspace.lines import NO_OVERRIDES, Booking, Line, Overrides, Place
from core.workspace.list_rows import Canceller, Listing, ListRow
from core.workspace.system_record import Kept, SystemRecord
from core.workspace.waiting import Since, Wait

_CLOCKS = {
    "booked": "time",
    "not_before": "not_before",
    "not_after": "not_after",
}  # with the name of a line's time, or of one of its overrides
_FIGURES = {"duration": "minutes", "sd": "sd", "no_show": "no_show"}
_HIDDEN = "hidden"
_WHY = {
    FREE: "an empty slot",
    BLOCKED: "blocked time",
    LEAVE: "leave",
    CANCELLED: "cancelled",
    CONTINUED: "more of the row above",
    ALL_DAY: "an all-day event",
    _HIDDEN: "hidden in the workbook",
}
_MOST_LISTED = 150_000
_SINCE = {Basis.REFERRAL: Since.REFERRAL, Basis.DUE: Since.DUE, Basis.BOOKING: Since.BOOKING}


@dataclass(frozen=True, kw_only=True)
class DayList(Listing):
    """`date_question` is set if the dates read both ways; they were then read day first."""

    layout: Layout = field(compare=False)
    left_out: tuple[RowNote, ...]
    notes: tuple[str, ...]
    date_question: Ambiguous | None


def read_day_list(
    path: Path, default: str | float | None = None, settings: ImportSettings | None = None
) -> DayList:
    settings = settings or ImportSettings()
    return list_of(layout_of(read_export(path, settings), settings, for_list=True), default)


def pasted_table(text: str) -> Table:
    """Cells copied from a spreadsheet. Without a header: name, then type or minutes, sd and no-show."""
    rows = [line.split("\t") for line in text.splitlines() if line.strip()]
    headed = {"name", "patient", "first", "last", "unit", "length"}
    if rows and not any(
        not re.search(r"\d", cell) and concepts_of(cell) and concepts_of(cell) <= headed
        for row in rows[:5]
        for cell in row
    ):
        typed = any(row[1].strip() and not row[1].strip()[0].isdigit() for row in rows if len(row) > 1)
        header = (
            ["name", "type", "minutes", "sd", "no_show"] if typed else ["name", "minutes", "sd", "no_show"]
        )
        text = "sep=\t\n" + "\t".join(header[: max(map(len, rows))]) + "\n" + text
    return parse_export(text.encode(errors="replace"), "the pasted text", ImportSettings())


def list_of(layout: Layout, default: str | float | None = None, rows: Flags | None = None) -> DayList:
    """A row with neither a type nor a length gets the `default` type or minutes. `rows` picks some."""
    table, columns = layout.table, layout.columns
    has_rows = rows is None or rows.any()
    if has_rows and not columns.keys() & {"name", "last_name", "first_name", "patient", "type", "duration"}:
        raise InputError(
            f"{table.name} needs a header with “name”, and “type” or “minutes”. It starts: "
            f"{headings_of(table)[:80]}"
        )
    if layout.doubt and layout.doubt.option != SPAN:
        raise layout.doubt
    if layout.question:
        raise layout.question
    chosen = np.arange(len(table)) if rows is None else np.flatnonzero(rows)
    if len(chosen) > _MOST_LISTED:
        raise TooLarge(
            f"{table.name} lists {len(chosen):,} patients; the limit is {_MOST_LISTED:,}. Take fewer dates."
        )
    reader = _ListReader(layout, default)
    groups: dict[str, list[ListRow]] = {group: [] for group in ("", *_WHY)}
    left_out, above = list(table.left_out), groups[""]
    wordings: dict[str, list[str]] = {}  # of the rows that are no patient's, by group
    for row in chosen.tolist():
        if not row % 1000:
            checkpoint()
        group, number = reader.group_of(row), int(table.row_numbers[row])
        try:
            if group == CONTINUED:
                above[-1:] = [reader.lengthened(last, row) for last in above[-1:]]
            else:
                (above := groups[group]).append(reader.listed(row, group))
        except InputError as error:
            if not group and reader.is_over(row):
                left_out.append(RowNote(number, f"a past visit that cannot be read: {error}"))
            elif group in ("", BLOCKED, LEAVE):
                raise InputError(f"{table.name}, row {number}: {error}") from error
        if group:
            note = wording_of(layout, row, above[-1].note) if group in (BLOCKED, LEAVE) else ""
            wordings.setdefault(group, []).append(note)
            left_out.append(RowNote(number, _WHY[group] + (f": {note}" if note else "")))
    notes = [*layout.notes, *layout.clock_notes, *reader.notes]
    notes += starmap(_what_became_of, wordings.items())
    patients, joining = with_joint_visits(groups[""], groups[FREE])
    if joining:
        notes.append("A visit with two clinicians is booked with the first, and blocks the other's time.")
    return DayList(
        patients=tuple(patients),
        empty_slots=tuple(groups[FREE]),
        cancelled=tuple(groups[CANCELLED]),
        hidden=tuple(groups[_HIDDEN]),
        blocked=(*groups[BLOCKED], *groups[LEAVE], *joining),
        has_types="type" in columns,
        has_bare_ids="patient" in columns and not ids_are_the_patients(layout),
        is_from_slotwise=_is_from_slotwise(layout),
        layout=layout,
        left_out=tuple(sorted(left_out)),
        notes=(*notes, *unused_in(layout)),
        date_question=date_question(layout.dates.example) if layout.dates.example else None,
    )


def _what_became_of(group: str, wordings: list[str]) -> str:
    verb = "Taken" if group in (FREE, BLOCKED, LEAVE, CONTINUED) else "Left out"
    count, said = len(wordings), first_few(list(dict.fromkeys(filter(None, wordings))), 6)
    return f"{verb} as {_WHY[group]}: {count:,} row{'s' * (count > 1)}" + (f" ({said})." if said else ".")


def _is_from_slotwise(layout: Layout) -> bool:
    ids = layout.columns.get("booking_id")
    has_waits = any({"expected", "wait"} <= concepts_of(each.heading) for each in layout.table.columns)
    return has_waits or bool(ids and ids[0].endswith("@slotwise"))


def unused_in(layout: Layout, *others: Layout) -> list[str]:
    """A note on the columns that none of these readings of one table uses."""
    used = {heading for each in (layout, *others) for heading in each.headings.values()}
    used |= {*layout.settings.keep, WEEKDAY}
    return unused_columns(
        layout.table,
        (
            each
            for each in layout.table.columns
            if each.heading in used or "wait" in concepts_of(each.heading)
        ),
    )


class _ListReader:
    def __init__(self, layout: Layout, default: str | float | None) -> None:
        self._layout, self._default, self._columns = layout, default, dict(layout.columns)
        self.notes: list[str] = []
        self._meanings = self._statuses()
        if "booked" not in self._columns and "start" in self._columns and not layout.by_offsets:
            self._columns["booked"] = self._columns["start"]
        if (self._meanings == ATTENDED).any() and "sd" not in self._columns:
            self._columns.pop("duration", None)  # what a visit took is not what to expect of it
        self._numbers = {role: self._read(role) for role in (*_CLOCKS, *_FIGURES) if role in self._columns}
        self._slots, self._has_dates = layout.slots(), bool(np.isfinite(layout.dates.days).any())
        self._kept = [column_named(layout.table, heading) for heading in layout.settings.keep]
        self._kinds = kinds_of_rows(layout, self._meanings)
        self._waits = wait_log_of(layout, self._meanings) if layout.has_waits else None
        # A “Booking ID” may be a whole course's, as a calendar's is.
        ids = layout.columns.get("booking_id")
        self._has_references = ids is not None and "appointment" in concepts_of(ids.heading)

    def _statuses(self) -> np.ndarray:
        layout = self._layout
        meanings = row_meanings(layout.columns, layout.settings, len(layout.table))
        if (meanings == NOT_KNOWN).any():
            status = layout.columns["status"]
            if len(status_words(status, layout.settings)) > 1:
                raise status_question(status, layout.settings)
            self.notes.append(f"Every row has the status “{status[0]}”, which was taken to mean booked.")
        return meanings

    def _read(self, role: str) -> Floats:
        column, layout = self._columns[role], self._layout
        if role in _CLOCKS:
            return layout.moments(role if role in layout.columns else "start").clocks
        if role == "no_show":
            return read_rates(column)
        unit = layout.settings.unit or unit_in(column.heading) or "min"
        return read_minutes(column, unit, layout.settings.decimal, layout.table.decimal).minutes

    def _text(self, role: str, row: int) -> str:
        text = self._columns[role][row] if role in self._columns else ""
        if is_error(text):
            raise InputError(f"“{self._columns[role].heading}” holds the spreadsheet error {text}.")
        return text

    def group_of(self, row: int) -> str:
        """Blank for a patient."""
        if self._layout.table.hidden[row] and not self._layout.settings.hidden_rows:
            return _HIDDEN
        if self._meanings[row] in (CANCELLED, IGNORED):
            return CANCELLED
        return str(self._kinds[row])

    def is_over(self, row: int) -> bool:
        """Whether leaving it out can lose nobody their appointment."""
        day = self._layout.dates.days[row]
        return self._meanings[row] in (ATTENDED, MISSED) and not day >= today().toordinal()

    def listed(self, row: int, group: str) -> ListRow:
        if group in (BLOCKED, LEAVE):
            return self._blocked(row, is_leave=group == LEAVE)
        is_patient = not group
        if self._layout.table.overlong[row]:
            raise InputError(
                "it has more cells than the header. Put quotes around text that holds the separator."
            )
        given: dict[str, Any] = {}
        for role, values in self._numbers.items():
            if not is_blank(text := self._text(role, row)):
                if math.isnan(values[row]):
                    kind = "a clock time" if role in _CLOCKS else "a number"
                    raise InputError(f"“{text}” under “{self._columns[role].heading}” is not {kind}.")
                given[(_CLOCKS | _FIGURES)[role]] = float(values[row])
        slot, visit_type = float(self._slots[row]) if self._slots[row] > 0 else None, self._text("type", row)
        if not slot and not is_blank(text := self._text("slot", row)) and read_number(text) != 0:
            raise InputError(f"“{text}” under “{self._columns['slot'].heading}” is not a length of time.")
        if is_patient and slot and slot > LONGEST_VISIT:
            raise InputError("its slot is over a day long. Check its end, or its length.")
        if group == FREE and is_nobody(visit_type):
            visit_type = ""
        if not visit_type and "minutes" not in given:
            if slot or not is_patient or not isinstance(self._default, str):
                given["minutes"] = slot or (self._default if is_patient else 5.0)
            else:
                visit_type = self._default
        time = given.pop("time", None)
        place = Place(type=visit_type, time=time, overrides=Overrides(**given) if given else NO_OVERRIDES)
        listed = self._placed(place if group == FREE else self._patient_in(place, row, is_patient), row, slot)
        return replace(listed, cancelled_by=self._canceller(row)) if group == CANCELLED else listed

    def _patient_in(self, place: Place, row: int, is_coming: bool) -> Line:
        """Return the row's booking, or just the place if nothing in the row stands for a person."""
        name, patient_id = self._name(row), self._text("patient", row)
        reference = self._text("booking_id", row) if is_coming and self._has_references else ""
        kept = tuple(Kept(column.heading, column[row]) for column in self._kept)
        if not (name or patient_id or reference or any(cell.text for cell in kept)):
            return place
        attended = self._meanings[row] == ATTENDED and self.is_due(row)
        return Booking(
            name=name,
            patient_id=patient_id,
            id=self._own_id(row),
            type=place.type,
            time=place.time,
            overrides=place.overrides,
            system=SystemRecord(attended=bool(attended), reference=reference, kept=kept),
            wait=self._wait(row),
        )

    def _wait(self, row: int) -> Wait | None:
        if not (self._waits and (since := _SINCE.get(self._waits.basis[row]))):
            return None
        date = datetime.date.fromordinal(int(self._waits.since[row]))
        made = self._waits.made[row]
        booked_on = today() if math.isnan(made) else datetime.date.fromordinal(int(made))
        return Wait(date, since, bool(self._waits.is_urgent[row]), booked_on if since is Since.DUE else None)

    def is_due(self, row: int) -> bool:
        """Return whether the row's date has come."""
        return bool(self._layout.dates.days[row] <= today().toordinal())

    def _canceller(self, row: int) -> Canceller:
        columns = (self._columns.get(role) for role in ("status", "reason", "cancelled"))
        texts = [column[row] for column in columns if column]
        if any(map(is_cancelled_by_the_clinic, texts)):
            return Canceller.CLINIC
        return Canceller.PATIENT if any(map(is_cancelled_by_the_patient, texts)) else Canceller.UNSAID

    def lengthened(self, above: ListRow, row: int) -> ListRow:
        """To the end of this row's slot, which without a length is as long as the one before."""
        times = self._numbers["booked"]
        slot = self._slots[row] if self._slots[row] > 0 else times[row] - times[row - 1]
        if above.line.time is None:
            return above
        minutes = float(times[row] + slot - above.line.time)
        return replace(above, slot=minutes) if 0 < minutes <= LONGEST_VISIT else above

    def _placed(self, line: Line, row: int, slot: float | None) -> ListRow:
        who, room, site = (self._text(role, row) for role in ("clinician", "room", "site"))
        number = int(self._layout.table.row_numbers[row])
        return ListRow(line, self._date(row), who, room, slot, number, "" if is_remote(site) else site)

    def _blocked(self, row: int, is_leave: bool) -> ListRow:
        """Its length runs to its last date. Whatever stands in for a time, such as “All day”, is none."""
        layout, time = (
            self._layout,
            float(self._numbers["booked"][row]) if "booked" in self._numbers else math.nan,
        )
        minutes = float(self._slots[row])
        if not minutes > 0 and "duration" in self._numbers:
            minutes = float(self._numbers["duration"][row])
        more_days = layout.moments("last_date").days[row] - layout.dates.days[row]
        if more_days > 0 and not minutes >= DAY:
            end = layout.moments("booked_end").clocks[row]
            minutes = DAY * more_days + (DAY if math.isnan(end) else end) - np.nan_to_num(time)
        line = Place(time=None if math.isnan(time) else time, overrides=Overrides(minutes=5.0))
        listed = self._placed(line, row, float(minutes) if minutes > 0 else None)
        clinician = "" if is_everyone(listed.clinician) else listed.clinician
        return replace(listed, clinician=clinician, note=note_of(layout, row), is_leave=is_leave)

    def _name(self, row: int) -> str:
        """“Nom” beside “Prénom” is a last name, and “Nombre” beside “Apellidos” a first."""
        whole, first, last = (self._text(role, row) for role in ("name", "first_name", "last_name"))
        if whole and (
            (first in whole and last in whole) or {"first_name", "last_name"} <= self._columns.keys()
        ):
            return whole
        return " ".join(filter(None, (first, whole, last)))

    def _own_id(self, row: int) -> str:
        """The UID of an event that Slotwise wrote."""
        identity, _, source = self._text("booking_id", row).partition("@")
        return identity if source == "slotwise" else ""

    def _date(self, row: int) -> datetime.date | None:
        if not math.isnan(day := self._layout.dates.days[row]):
            check_date(date := datetime.date.fromordinal(int(day)))
            return date
        if self._has_dates and not is_blank(text := self._text("date", row)):
            raise InputError(f"“{text}” under “{self._columns['date'].heading}” is not a date.")
        if self._has_dates and self.is_over(row):
            raise InputError("it has no date.")
        return None
