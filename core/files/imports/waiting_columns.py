"""Telling a waiting list from other tables, and giving each of its columns a role."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.errors import InputError
from core.files.imports.guess import Guess
from core.files.imports.guess_waits import (
    ADDED,
    DUE,
    REFERRAL,
    is_a_priority,
    is_headed,
    unused,
)
from core.files.imports.guess_words import guess_people
from core.files.imports.layout import Layout
from core.files.imports.profile import Profile, share
from core.files.imports.settings import ROLES as ALL_ROLES
from core.files.imports.settings import ImportSettings
from core.files.imports.vocabulary import known_heading
from core.files.imports.waiting_groups import with_groups_named
from core.files.imports.waiting_statuses import REMOVED
from core.files.tables.dates import month_in
from core.files.tables.table import Table, TableColumn, read_table, without_nulls
from core.files.tables.text import key_of, words_of

_OF_A_LIST = (
    "name",
    "first_name",
    "last_name",
    "patient",
    "type",
    "priority",
    "referral",
    "due",
    "removed",
    "status",
)
ROLES = {role: ALL_ROLES[role] for role in _OF_A_LIST} | {
    "date": "Date of appointment",
    "start": "Date seen",
    "reason": "Reason for removal",
}
_SEEN = r"(?<!be )\b(seen|attended|attendance|treated)\b(?! by)"
_APPOINTMENT = (
    r"\b(appt|appointment|tci|booked for|scheduled for|termin|rdv|afspraak|cita)\b(?!.*(made|booked|created))"
)


def waiting_table(path: Path, settings: ImportSettings) -> Table:
    named = {key_of(heading) for heading in settings.columns.values() if heading}

    def recognise(cell: str) -> object:
        is_of_a_wait = len(cell) < 40 and re.search(f"{REFERRAL}|{DUE}|{ADDED}", words_of(cell))
        if key_of(cell) in named or (is_of_a_wait and not re.search(r"\d\d", cell)):
            return cell
        return known_heading(cell)

    return with_groups_named(_with_dates_apart(without_nulls(read_table(path, recognise, settings.encoding))))


def _kind_of_date(heading: str) -> str:
    patterns = REMOVED, DUE, f"{REFERRAL}|{ADDED}", _SEEN, _APPOINTMENT
    return next((pattern for pattern in patterns if re.search(pattern, words_of(heading))), "")


def _with_dates_apart(table: Table) -> Table:
    """Split each column that one sheet heads as one kind of date, such as due, and another as another."""
    if not (table.sheets and table.renamed):
        return table
    columns = []
    for k, column in enumerate(table.columns):
        own = {sheet: headings[k] or column.heading for sheet, headings in table.renamed.items()}
        headings = [own.get(sheet, column.heading) for sheet in table.sheets.texts]
        kinds = list(map(_kind_of_date, headings))
        if len(set(kinds) - {""}) < 2:
            columns.append(column)
            continue
        for kind, heading in dict(zip(kinds, headings, strict=True)).items():
            is_of_this_kind = table.sheets.spread([each == kind for each in kinds])
            codes = np.where(is_of_this_kind, column.codes, len(column.texts))
            columns.append(TableColumn(heading, [*column.texts, ""], codes).only(np.ones(len(table), bool)))
    return replace(table, columns=columns)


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

    of_removal = [each for each in unused(guess) if re.search(REMOVED, words_of(each.heading))]
    guess.give("removed", next((each for each in of_removal if each.is_dated), None))
    is_a_tick = (each for each in of_removal if not each.says("reason", "type") and len(each.words) <= 2)
    guess.give("removed", next(is_a_tick, None))
    guess.give("due", first_headed(DUE))
    guess.give("referral", first_headed(REFERRAL) or first_headed(ADDED))
    guess.give("start", first_headed(_SEEN))
    guess.give("date", first_headed(_APPOINTMENT))
    if "due" not in guess.roles:
        plain = (each for each in dates() if each.says_only("date", "created") and each.values)
        guess.give("referral", next(plain, None))
    in_months = (each for each in unused(guess) if is_headed(each, DUE) and any(map(month_in, each.values)))
    guess.give("due", next((each for each in in_months if re.search(r"\d", each.values[0])), None))
    if not guess.roles.keys() & {"referral", "due"}:  # so that the error can show what it cannot read
        for role, pattern in (("referral", REFERRAL), ("due", DUE)):
            headed = (each for each in unused(guess) if is_headed(each, pattern))
            guess.give(role, next((each for each in headed if re.search(r"\d", " ".join(each.values))), None))
    guess.give("priority", next(filter(is_a_priority, unused(guess)), None))
    statuses = (each for each in unused(guess) if each.says("status") and not each.says("other"))
    guess.give("status", next(statuses, None))
    if "removed" in guess.roles:
        reasons = [each for each in unused(guess) if re.search("reason|outcome", key_of(each.heading))]
        is_plain = (each for each in reasons if each in of_removal or each.says_only("reason", "status"))
        guess.give("reason", next(is_plain, None))
    guess.set_aside += of_removal
    guess_people(guess)
    columns = {role: guess.roles[role].column for role in ROLES if role in guess.roles}
    return Layout(table, settings, columns, table.notes)
