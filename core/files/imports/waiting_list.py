"""A table of who is waiting: a row a patient, with a visit type and a referral or due date."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from core.arrays import Flags, Floats
from core.clock import monday_of, today
from core.errors import Ambiguous, InputError, check_limit
from core.files.imports.groups import with_groups_as_columns
from core.files.imports.guess import Guess
from core.files.imports.guess_waits import (
    ADDED,
    DUE,
    REFERRAL,
    is_a_priority,
    is_headed,
    may_be_one_type,
    unused,
    urgency_of,
)
from core.files.imports.guess_words import guess_people
from core.files.imports.labels import labels_of
from core.files.imports.layout import Layout
from core.files.imports.profile import Profile, share
from core.files.imports.row_notes import Problems
from core.files.imports.settings import BOOKED, CANCELLED, ROUTINE, URGENT, ImportSettings
from core.files.imports.statuses import is_marked, says_nothing
from core.files.imports.vocabulary import known_heading, status_key
from core.files.imports.waits import date_it_stands_on, days_under, urgent_rows, waits_from_due_date
from core.files.tables.dates import date_question
from core.files.tables.table import RowNote, Table, headings_of, read_table, unused_columns, without_nulls
from core.files.tables.text import first_few, key_of, words_of
from core.workspace.requests import MOST_REQUESTS
from core.workspace.system_record import Kept
from core.workspace.waiting import Since, Wait
from core.workspace.waiting_rows import RemovedRow, WaitingRow, WaitingTable

ROLES = {
    "name": "Patient's name",
    "first_name": "First name",
    "last_name": "Last name",
    "patient": "Patient ID",
    "type": "Visit type",
    "priority": "Priority",
    "referral": "Referral date",
    "due": "Due date",
    "removed": "Removal date",
    "date": "Date of appointment",
    "status": "Status",
}
_REMOVED = (
    r"remov|discharg|clock ?stop|clos(ed|ure)|off (the )?list|taken off|left (the )?list|withdr|cancel"
    r"|deleted|entfernt|gestrichen|verwijderd|retrait|\bbaja\b"
)
_APPOINTMENT = (
    r"\b(appt|appointment|tci|booked for|scheduled for|termin|rdv|afspraak|cita)\b(?!.*(made|booked|created))"
)
_WAS_SEEN = r"(?<!not )(?<!be )\b(seen|attended|treated|complete|admitted|done)"
_HAS_A_TIME = r"(?<!not )(?<!be )(?<!un)\b(booked|scheduled|appointed|dated|tci)\b"
_IS_GONE = rf"{_REMOVED}|declin|reject|deceas|died|transferred|inactive|expired|duplicate|no longer"
_IS_WAITING = (
    r"wait|active|\bopen|pending|listed|on (the )?list|\bnew\b|accepted|triaged|referred|received|offered|due"
    r"|unbooked|undated|unscheduled|to (be )?(book|see|schedul)|not (yet )?(booked|seen|scheduled)|suspend"
    r"|on hold|paused|deferred|current|\blive|ready|contacted|invited|outstanding|incomplete"
    r"|wartet|attente|espera"
)
_STALE_AFTER = 14  # days without a referral or a removal, after which the file may be an old one


@dataclass(frozen=True)
class ReadList:
    """`latest` is the last referral or removal, if that is so long ago that the file may be an old one."""

    table: WaitingTable
    left_out: tuple[RowNote, ...]
    notes: tuple[str, ...]
    latest: datetime.date | None


def waiting_table(path: Path, settings: ImportSettings) -> Table:
    named = {key_of(heading) for heading in settings.columns.values() if heading}

    def recognise(cell: str) -> object:
        is_of_a_wait = len(cell) < 40 and re.search(f"{REFERRAL}|{DUE}|{ADDED}", words_of(cell))
        if key_of(cell) in named or (is_of_a_wait and not re.search(r"\d\d", cell)):
            return cell
        return known_heading(cell)

    return with_groups_as_columns(without_nulls(read_table(path, recognise, settings.encoding)))


def is_a_waiting_list(table: Table) -> bool:
    """Return whether the table says since when its patients wait, and gives most of them no appointment."""
    profiles = Guess(table, ImportSettings(), for_list=True).profiles
    of_waits = [each for each in profiles if is_headed(each, f"{REFERRAL}|{DUE}|{ADDED}") and each.is_dated]

    def is_of_an_appointment(profile: Profile) -> bool:
        if profile in of_waits or profile.says("other") or share(profile.filled) < 0.8:
            return False
        return profile.is_clock or (
            profile.is_dated and not re.search(r"last|prev", words_of(profile.heading))
        )

    return bool(of_waits) and not any(map(is_of_an_appointment, profiles))


def waiting_layout(table: Table, settings: ImportSettings) -> Layout:
    """Return the table with a role for each column. What the user has named always wins."""
    if not len(table):
        raise InputError(f"{table.name} has a header but no patients.")
    guess = Guess(table, settings, for_list=True)

    def dates() -> list[Profile]:
        return [each for each in unused(guess) if each.is_dated or not each.values]

    def first_headed(pattern: str) -> Profile | None:
        headed = [each for each in dates() if is_headed(each, pattern)]
        return max(headed, key=lambda each: bool(each.values), default=None)

    of_removal = [each for each in unused(guess) if re.search(_REMOVED, words_of(each.heading))]
    guess.give("removed", next((each for each in of_removal if each.is_dated), None))
    is_a_tick = (each for each in of_removal if not each.says("reason", "type") and len(each.words) <= 2)
    guess.give("removed", next(is_a_tick, None))
    guess.give("due", first_headed(DUE))
    guess.give("referral", first_headed(REFERRAL) or first_headed(ADDED))
    guess.give("date", first_headed(_APPOINTMENT))
    if "due" not in guess.roles:
        plain = (each for each in dates() if each.says_only("date", "created") and each.values)
        guess.give("referral", next(plain, None))
    guess.give("priority", next(filter(is_a_priority, unused(guess)), None))
    statuses = (each for each in unused(guess) if each.says("status") and not each.says("other"))
    guess.give("status", next(statuses, None))
    guess.set_aside += of_removal
    guess_people(guess)
    columns = {role: guess.roles[role].column for role in ROLES if role in guess.roles}
    return Layout(table, settings, columns, table.notes)


def waiting_list_in(layout: Layout, visit_types: Sequence[str]) -> ReadList:
    """Read every row that can be read, and name each that cannot. `visit_types` are the clinic's."""
    table = layout.table
    if not layout.columns.keys() & {"referral", "due"}:
        raise InputError(
            f"{table.name} needs a column “referral date” or “due date”. It has: {headings_of(table)}."
        )
    reader = _Reader(layout)
    reader.ask_what_is_in_doubt(visit_types)
    return reader.read()


class _Reader:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._table, self._columns = layout, layout.table, layout.columns
        self._problems, self._notes = Problems(layout.table), list(layout.notes)
        self._types = labels_of(self._columns.get("type"), len(layout.table))

    def ask_what_is_in_doubt(self, visit_types: Sequence[str]) -> None:
        layout, settings = self._layout, self._layout.settings
        for role in ("referral", "due", "removed"):
            if example := layout.moments(role).example:
                raise date_question(example)
        if (self._types.codes < 0).any() and len(visit_types) > 1 and not settings.visit_type:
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
        is_due = waits_from_due_date(referred, due, self._types)
        since, now = np.where(is_due, due, referred), today().toordinal()
        removed_on = days_under(self._layout, "removed")
        was_seen, is_gone = self._who_is_off_the_list(removed_on)
        problems.add(np.isnan(since), "it has no referral date or due date.")
        problems.add(~is_due & (since > now), "its referral date is after today.")
        if problems.found.all():
            (first,) = problems.as_notes().listed(1)
            raise InputError(f"No row of {table.name} can be used. {first.as_left_out}")

        events = np.concatenate([referred, removed_on])
        latest = events[events <= now].max(initial=0)
        said = self._layout.settings.date
        stands_on = datetime.date.fromisoformat(said) if said else None
        if stands_on and stands_on > today():
            raise InputError("A waiting list cannot be from a date after today.")
        stands_on = stands_on or datetime.date.fromordinal(date_it_stands_on(latest))
        self._note_what_was_assumed(referred, due, is_due, was_seen, is_gone)
        waits = self._waits(since, is_due)
        waiting = self._waiting(waits, ~(is_gone | was_seen))
        check_limit("A waiting list", len(waiting), MOST_REQUESTS, "people", "Use a file for each team.")
        types = self._type_names()
        removed = tuple(
            RemovedRow(types[row], waits[row], datetime.date.fromordinal(int(removed_on[row])))
            for row in np.flatnonzero(is_gone & ~was_seen & (removed_on <= now) & ~problems.found).tolist()
        )
        is_stale = 0 < latest < now - _STALE_AFTER
        return ReadList(
            WaitingTable(waiting, removed, stands_on),
            tuple(sorted([*table.left_out, *problems.as_notes().listed()])),
            tuple(self._notes),
            datetime.date.fromordinal(int(latest)) if is_stale else None,
        )

    def _dates(self, role: str) -> Floats:
        days = days_under(self._layout, role)
        if column := self._columns.get(role):
            template = f"“{{}}” under “{column.heading.replace('{', '(').replace('}', ')')}” is not a date."
            self._problems.add_each(np.isnan(days) & column.where(is_marked), column, template)
        return days

    def _who_is_off_the_list(self, removed_on: Floats) -> tuple[Flags, Flags]:
        """Return those who came off the list for an appointment, and those who did for any reason."""
        was_seen, is_gone = np.zeros((2, len(self._table)), bool)
        if removed := self._columns.get("removed"):
            is_gone = removed.where(is_marked) & ~(removed_on > today().toordinal())
        reasons = (each for each in self._table.columns if re.search("reason|outcome", key_of(each.heading)))
        for column in reasons:
            was_seen |= is_gone & column.where(
                lambda text: re.search(f"{_WAS_SEEN}|{_HAS_A_TIME}", key_of(text))
            )
        if status := self._columns.get("status"):
            is_gone |= status.where(self._says_gone)
            was_seen |= is_gone & status.where(
                lambda text: re.search(f"{_WAS_SEEN}|{_HAS_A_TIME}", key_of(text))
            )
        return was_seen, is_gone

    def _says_gone(self, text: str) -> bool:
        if said := self._layout.settings.statuses.get(status_key(text)):
            return said != BOOKED
        if re.search(rf"\b(not|never) (yet )?(been )?({_IS_GONE})", key_of(text)):
            return False
        is_gone = bool(re.search(f"{_IS_GONE}|{_WAS_SEEN}", key_of(text)))
        is_waiting = bool(re.search(f"{_IS_WAITING}|{_HAS_A_TIME}", key_of(text).replace("inactive", "")))
        # A cancelled appointment may leave its patient waiting, or may have ended the wait.
        if says_nothing(text) or (is_gone != is_waiting and "cancel" not in key_of(text)):
            return is_gone
        question = f"Is someone who is “{text}” under “{self._columns['status'].heading}” still waiting?"
        choices = f"{text}={BOOKED}", f"{text}={CANCELLED}"
        raise Ambiguous(question, "status", choices, ("Still waiting", "Off the list"))

    def _note_what_was_assumed(
        self, referred: Floats, due: Floats, is_due: Flags, was_seen: Flags, is_gone: Flags
    ) -> None:
        has_both = np.isfinite(referred + due)
        for rows, which in ((has_both & is_due, "due"), (has_both & ~is_due, "referral")):
            if rows.any():
                self._notes.append(f"Rows with both dates, which wait from the {which} date: {rows.sum():,}.")
        if is_gone.any():
            seen = f", of whom {was_seen.sum():,} were seen or booked" if was_seen.any() else ""
            self._notes.append(
                f"No longer waiting, and counted without their names: {is_gone.sum():,}{seen}."
            )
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
        return list(map(wait, days.tolist(), is_due.tolist(), urgent_rows(self._layout).tolist()))

    def _texts(self, role: str) -> list[str]:
        if not (column := self._columns.get(role)):
            return [""] * len(self._table)
        return [column.texts[code] for code in column.codes.tolist()]

    def _type_names(self) -> list[str]:
        names = self._type_names_by_code()
        return [names[code] for code in self._types.codes.tolist()]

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

    def _appointments(self) -> tuple[dict[int, datetime.date], list[bool]]:
        """Return the dates of appointments to come, by row, and whether each row is booked.

        Someone whose appointment is over, and who is still on the list, needs another.
        """
        days, now = days_under(self._layout, "date"), monday_of(today()).toordinal()
        is_booked = days >= now
        if status := self._columns.get("status"):
            is_booked |= status.where(lambda text: re.search(_HAS_A_TIME, key_of(text))) & np.isnan(days)
        dates = {
            row: datetime.date.fromordinal(int(days[row])) for row in np.flatnonzero(days >= now).tolist()
        }
        return dates, is_booked.tolist()

    def _waiting(self, waits: list[Wait], is_waiting: Flags) -> tuple[WaitingRow, ...]:
        names, ids, types = self._names(), self._texts("patient"), self._type_names()
        kept = [each for each in self._table.columns if each.heading in self._layout.settings.keep]
        appointments, is_booked = self._appointments()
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
