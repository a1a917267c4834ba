"""A table of who is waiting: a row a patient, with a visit type and a referral or due date."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from core.arrays import Flags, Floats
from core.clock import ONE_DAY, date_text, today
from core.errors import Ambiguous, InputError, check_limit
from core.files.imports.guess_waits import (
    may_be_one_type,
    urgency_of,
)
from core.files.imports.labels import labels_of
from core.files.imports.layout import Layout
from core.files.imports.row_notes import Problems
from core.files.imports.settings import ROUTINE, URGENT
from core.files.imports.statuses import is_marked
from core.files.imports.waiting_groups import rows_under, types_of_groups, urgent_groups
from core.files.imports.waiting_statuses import WhoIsOff, appointments_in, unread_appointments
from core.files.imports.waits import date_it_stands_on, days_under, urgent_rows, waits_from_due_date
from core.files.tables.dates import date_question
from core.files.tables.table import RowNote, headings_of, unused_columns
from core.files.tables.text import first_few
from core.workspace.requests import MOST_REQUESTS
from core.workspace.system_record import Kept
from core.workspace.waiting import Since, Wait
from core.workspace.waiting_rows import GoneRow, RemovedRow, WaitingRow, WaitingTable

_STALE_AFTER = 14  # days without a referral or a removal, after which the file may be an old one


@dataclass(frozen=True)
class ReadList:
    """`latest` is the last referral or removal, if that is so long ago that the file may be an old one."""

    table: WaitingTable
    left_out: tuple[RowNote, ...]
    notes: tuple[str, ...]
    latest: datetime.date | None


def waiting_list_in(
    layout: Layout, visit_types: Sequence[str], latest_known: datetime.date | None = None
) -> ReadList:
    """Read every row that can be read, and name each that cannot.

    `visit_types` are the clinic's, and `latest_known` is the last referral on the list that it has already.
    """
    table = layout.table
    if not layout.columns.keys() & {"referral", "due"}:
        raise InputError(
            f"{table.name} needs a column “referral date” or “due date”. It has: {headings_of(table)}."
        )
    reader = _Reader(layout, visit_types)
    reader.ask_what_is_in_doubt()
    read = reader.read()
    if (
        read.latest
        and latest_known
        and (latest_known - read.latest).days > _STALE_AFTER
        and not layout.settings.date
    ):
        question = (
            f"The last referral in {table.name} is of {date_text(read.latest)}, but the clinic's "
            f"list has one of {date_text(latest_known)}. Is this an older list?"
        )
        dates = str(read.latest + ONE_DAY), str(read.table.stands_on)
        raise Ambiguous(question, "date", dates, ("Yes, go back to it", "No, it is this week's"))
    return read


class _Reader:
    def __init__(self, layout: Layout, visit_types: Sequence[str]) -> None:
        self._layout, self._table, self._columns = layout, layout.table, layout.columns
        self._problems, self._notes = Problems(layout.table), list(layout.notes)
        for role in ("referral", "due", "removed", "start"):
            if example := layout.moments(role).example:
                raise date_question(example)
        self._removed_on = days_under(layout, "removed")
        self._off = WhoIsOff(layout, self._removed_on)
        types = self._columns.get("type") or types_of_groups(
            layout.table, visit_types, layout.settings, self._off.is_gone
        )
        self._types, self._visit_types = labels_of(types, len(layout.table)), visit_types

    @property
    def _has_no_type(self) -> Flags:
        is_in_doubt = len(self._visit_types) > 1 and not self._layout.settings.visit_type
        return (self._types.codes < 0) & is_in_doubt

    def ask_what_is_in_doubt(self) -> None:
        settings, visit_types = self._layout.settings, self._visit_types
        if (self._has_no_type & ~self._off.is_gone).any():
            which = "some rows" if self._types.names else "its rows"
            question = f"{self._table.name} gives {which} no visit type. Which are they waiting for?"
            raise Ambiguous(question, "visit_type", tuple(visit_types))
        self._ask_about_other_names(visit_types)
        if priority := self._columns.get("priority"):
            for text in priority.texts:
                if not urgency_of(text, priority.heading, settings):
                    question = f"Is “{text}” under “{priority.heading}” urgent or routine?"
                    choices = f"{text}={URGENT}", f"{text}={ROUTINE}"
                    raise Ambiguous(question, "urgency", choices, ("Urgent", "Routine"))

    def _ask_about_other_names(self, visit_types: Sequence[str]) -> None:
        """Ask whether a new visit type is one that the clinic has under a like name, and the list lacks."""
        listed = {name.casefold() for name in self._type_names_by_code()}
        known = {name.casefold() for name in visit_types}
        for name in self._types.names:
            alike = [
                each for each in visit_types if each.casefold() not in listed and may_be_one_type(name, each)
            ]
            if alike and name.casefold() not in known and name not in self._layout.settings.same_type:
                question = f"The clinic has no visit type “{name}”. Is it one that it has under another name?"
                choices = (*(f"{name}={each}" for each in alike), f"{name}=")
                raise Ambiguous(
                    question,
                    "same_type",
                    choices,
                    (*(f"It is “{each}”" for each in alike), "It is a new one"),
                )

    def _type_names_by_code(self) -> list[str]:
        settings = self._layout.settings
        return [*(settings.same_type.get(name) or name for name in self._types.names), settings.visit_type]

    def read(self) -> ReadList:
        table, problems = self._table, self._problems
        problems.add(table.overlong, "it has more cells than the header.")
        referred, due = self._dates("referral"), self._dates("due")
        is_due = waits_from_due_date(self._layout, referred, due, self._types)
        since, now = np.where(is_due, due, referred), today().toordinal()
        removed_on, is_gone = self._removed_on, self._off.is_gone
        problems.add(np.isnan(since), "it has no referral date or due date.")
        problems.add(~is_due & (since > now), "its referral date is after today.")
        if problems.found.all():
            (first,) = problems.as_notes().listed(1)
            raise InputError(f"No row of {table.name} can be used. {first.as_left_out}")

        is_unread = problems.found & ~is_gone
        events = np.concatenate([referred, removed_on])
        latest = events[events <= now].max(initial=0)
        said = self._layout.settings.date
        stands_on = datetime.date.fromisoformat(said) if said else None
        if stands_on and stands_on > today():
            raise InputError("A waiting list cannot be from a date after today.")
        stands_on = stands_on or datetime.date.fromordinal(date_it_stands_on(latest))
        self._note_what_was_assumed(referred, due, is_due)
        waits = self._waits(since, is_due)
        waiting = self._waiting(waits, ~is_gone)
        check_limit("A waiting list", len(waiting), MOST_REQUESTS, "people", "Use a file for each team.")
        gone, rows = self._gone(waits)
        removed = tuple(
            RemovedRow(each.type, waits[row], each.removed_on)
            for each, row in zip(gone, rows, strict=True)
            if each.removed_on
        )
        names, ids = self._names, self._texts("patient")
        unread = frozenset(ids[row] or names[row] for row in np.flatnonzero(is_unread).tolist())
        is_stale = 0 < latest < now - _STALE_AFTER
        return ReadList(
            WaitingTable(waiting, removed, stands_on, gone, unread),
            tuple(sorted([*table.left_out, *problems.as_notes().listed()])),
            tuple(self._notes),
            datetime.date.fromordinal(int(latest)) if is_stale else None,
        )

    def _gone(self, waits: list[Wait]) -> tuple[tuple[GoneRow, ...], list[int]]:
        """Return those who were removed unseen, and their rows."""
        is_removed = self._off.is_gone & ~self._off.was_seen & ~self._problems.found & ~self._has_no_type
        names, ids, types = self._names, self._texts("patient"), self._type_names
        rows, gone = np.flatnonzero(is_removed).tolist(), []
        for row in rows:
            day = self._removed_on[row]
            removed_on = datetime.date.fromordinal(int(day)) if day <= today().toordinal() else None
            gone.append(GoneRow(names[row], ids[row], types[row], waits[row].date, removed_on))
        return tuple(gone), rows

    def _dates(self, role: str) -> Floats:
        days = days_under(self._layout, role)
        if column := self._columns.get(role):
            template = f"“{{}}” under “{column.heading.replace('{', '(').replace('}', ')')}” is not a date."
            self._problems.add_each(np.isnan(days) & column.where(is_marked), column, template)
        return days

    def _note_what_was_assumed(self, referred: Floats, due: Floats, is_due: Flags) -> None:
        has_both = np.isfinite(referred + due)
        for rows, which in ((has_both & is_due, "due"), (has_both & ~is_due, "referral")):
            if rows.any():
                self._notes.append(f"Rows with both dates, which wait from the {which} date: {rows.sum():,}.")
        self._notes += self._off.notes
        if (unread := unread_appointments(self._layout) & ~self._off.is_gone).any():
            self._notes.append(
                f"Taken as booked, though their appointment's date cannot be read: {unread.sum():,}."
            )
        if groups := urgent_groups(self._table):
            self._notes.append(f"Taken as urgent: everyone under {first_few(groups, 8)}.")
        if priority := self._columns.get("priority"):
            for urgency in (URGENT, ROUTINE):
                words = [
                    each
                    for each in priority.texts
                    if each and urgency_of(each, priority.heading, self._layout.settings) == urgency
                ]
                self._notes += [f"Taken as {urgency}: {first_few(words, 8)}."] if words else []
        if self._table.hidden.any():
            self._notes.append(
                f"Rows that are hidden in the workbook were read too: {self._table.hidden.sum():,}."
            )
        kept = (each for each in self._table.columns if each.heading in self._layout.settings.keep)
        self._notes += unused_columns(self._table, [*self._columns.values(), *kept])

    def _waits(self, since: Floats, is_due: Flags) -> list[Wait]:
        """Return each row's wait. Rows that are left out have any."""

        @cache
        def wait(day: int, is_a_due_date: bool, is_urgent: bool) -> Wait:
            return Wait(
                datetime.date.fromordinal(day), Since.DUE if is_a_due_date else Since.REFERRAL, is_urgent
            )

        days = np.nan_to_num(since, nan=today().toordinal()).astype(int)
        is_urgent = urgent_rows(self._layout)
        for name in urgent_groups(self._table):
            is_urgent |= rows_under(self._table, name)
        return list(map(wait, days.tolist(), is_due.tolist(), is_urgent.tolist()))

    def _texts(self, role: str) -> list[str]:
        if not (column := self._columns.get(role)):
            return [""] * len(self._table)
        return [column.texts[code] for code in column.codes.tolist()]

    @cached_property
    def _type_names(self) -> list[str]:
        names = self._type_names_by_code()
        return [names[code] for code in self._types.codes.tolist()]

    @cached_property
    def _names(self) -> list[str]:
        wholes, firsts, lasts = map(self._texts, ("name", "first_name", "last_name"))
        if not self._columns.keys() & {"first_name", "last_name"}:
            return wholes
        return [
            whole
            if whole and first in whole and last in whole
            else " ".join(filter(None, (first, whole, last)))
            for whole, first, last in zip(wholes, firsts, lasts, strict=True)
        ]

    def _waiting(self, waits: list[Wait], is_waiting: Flags) -> tuple[WaitingRow, ...]:
        names, ids, types = self._names, self._texts("patient"), self._type_names
        kept = [each for each in self._table.columns if each.heading in self._layout.settings.keep]
        appointments, is_booked = appointments_in(self._layout)
        found, is_repeated = list[WaitingRow](), np.zeros(len(self._table), bool)
        listed: set[tuple[str, str, datetime.date]] = set()
        for row in np.flatnonzero(is_waiting & ~self._problems.found).tolist():
            # Two people may share a name, so only an ID shows that a row is repeated.
            key = ids[row].casefold(), types[row], waits[row].date
            if ids[row] and key in listed:
                is_repeated[row] = True
                continue
            listed.add(key)
            name = names[row] or ("" if ids[row] else f"No name (row {self._table.row_numbers[row]})")
            cells = tuple(Kept(column.heading, column[row]) for column in kept) if kept else ()
            found.append(
                WaitingRow(
                    name, ids[row], types[row], waits[row], cells, is_booked[row], appointments.get(row)
                )
            )
        self._problems.add(is_repeated, "an earlier row has the same patient, visit type and date.")
        return tuple(found)
