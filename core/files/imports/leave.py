"""A table of who is away: a row a spell, with a clinician and its first and last dates."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.clock import date_text
from core.errors import InputError
from core.files.imports.layout import CLINICIAN_HEADING, Layout, layout_by_headings
from core.files.imports.settings import ImportSettings
from core.files.imports.spells import Spell, Spells
from core.files.imports.statuses import is_marked
from core.files.imports.vocabulary import yes_or_no
from core.files.tables.dates import read_moments
from core.files.tables.numbers import read_number
from core.files.tables.table import (
    RowNote,
    Table,
    TableColumn,
    headings_of,
    read_table,
    unused_columns,
    without_nulls,
)
from core.files.tables.text import key_of, role_by_pattern
from core.roster.absence import DayPart, Leave
from core.workspace.identity import may_be_one_clinician

_LEAVE = r"((annual )?leave |absence |absent |holiday |vacation |away |off )?"
_HEADINGS = {
    "clinician": CLINICIAN_HEADING,
    "first": _LEAVE + r"(from( date)?|starts?( date)?|first( day| date)?( off| away| of leave)?|date from)"
    r"|beginn?|von|van|du|(date de )?debut|desde",
    "last": _LEAVE
    + r"((to|until|till|through)( date)?|ends?( date)?|last( day| date)?( off| away| of leave)?"
    r"|date to)( incl| inclusive)?|bis|tot|t m|au|(date de )?fin|hasta|ende",
    "back": r"(back|returns?|returning)( on| date| to work| at work)?|first day back|retour|zuruck|terug",
    "date": _LEAVE + r"dates?|datum|fecha",
    "days": r"(number of |no of |total |working )?days|duration( in)? days|tage|jours|dagen|dias",
    "start": r"(start|from) time|time from",
    "end": r"(end|to) time|time to",
    "first_part": r"(start|from|first day) (half( day)?|am ?pm|part|period|session)",
    "last_part": r"(end|to|last day) (half( day)?|am ?pm|part|period|session)",
    "first_name": r"first name|forename|given name|prenom|vorname|voornaam",
    "last_name": r"last name|surname|family name|nachname|achternaam",
    "part": r"part( of (the )?day)?|half( day)?|am ?pm|session|period|when",
    "note": r"notes?|reason|(leave |absence )?type|comments?|description",
    "status": r"(approval |request )?status|approved|approval|decision|state|statut|estado|genehmigt",
    "cancelled": r"(is )?(cancell?ed|deleted|withdrawn)( at| on| date)?",
}
ROLES = {
    "clinician": "Clinician",
    "first": "From",
    "last": "To",
    "back": "Back on",
    "days": "Working days",
    "start": "From (time)",
    "end": "To (time)",
    "part": "Part of the day",
    "first_part": "Part of the first day",
    "last_part": "Part of the last day",
    "first_name": "First name",
    "last_name": "Last name",
    "note": "Note",
    "status": "Status",
    "cancelled": "Cancelled mark",
}
_PARTS = {
    DayPart.WHOLE_DAY: r"|(whole|all|full)( day)?|day|both|no",
    DayPart.MORNING: r"a ?m|mornings?|matin|vormittags?|ochtend|manana",
    DayPart.AFTERNOON: r"p ?m|afternoons?|apres midi|nachmittags?|middag|tarde",
}
_NOT_TAKEN = (
    r"not approved|declined|rejected|refused|denied|cancell?ed|withdrawn|deleted|abgelehnt|storniert|refusee?"
    r"|annulee?|afgewezen|geannuleerd|rechazad[oa]|denegad[oa]"
)
_NOT_YET_GRANTED = (
    r"\b(request|pend|await|wait|submit|appli|propos|tentativ|provision|unapprov|beantrag|aangevraag|demand"
    r"|solicit|attente|not yet)"
    r"|^(open|new|draft|offen|tbc|to (be )?(approve|confirm)e?d?|(in|under) review|on hold)$"
)
_GRANTED = (
    r"(auto )?(approv|grant|accept|confirm|authori|taken|book|agree|sign|ok|genehmigt|goedgekeurd|valid"
    r"|aprobad)"
)
_OF_ALL_STAFF = r"department|dept|job( title)?|role|position|(employee|staff|payroll) (id|no|number)"
_EVERYONE = r"(the )?(whole )?clinic|all( staff)?|everyone|closed"


class LeaveTable(NamedTuple):
    leave: tuple[Leave, ...]
    notes: tuple[str, ...]
    bad_rows: tuple[RowNote, ...] = ()  # rows that were left out, such as one whose name is no clinician's

    @property
    def warnings(self) -> list[str]:
        return [row.as_left_out for row in self.bad_rows]


def read_leave(path: Path, clinicians: Sequence[str], date_order: str = "") -> LeaveTable:
    settings = ImportSettings(date_order=date_order)
    return leave_of(leave_layout(leave_table(path, settings), settings), clinicians)


def leave_table(path: Path, settings: ImportSettings) -> Table:
    return without_nulls(read_table(path, _role_of, settings.encoding))


def leave_layout(table: Table, settings: ImportSettings) -> Layout:
    """A plain “Date” is the first day only if no other column is: it may be that of the request."""
    layout = layout_by_headings(table, settings, _HEADINGS)
    columns = dict(layout.columns)
    if "clinician" not in columns and "last_name" in columns:
        columns["clinician"] = columns.pop("last_name")
    if (date := columns.pop("date", None)) and "first" not in settings.columns:
        if "first" in columns and _holds_only_times(columns["first"]):
            columns["start"] = columns.pop("first")
        columns.setdefault("first", date)
    if "last" in columns and "start" in columns and _holds_only_times(columns["last"]):
        columns["end"] = columns.pop("last")
    return replace(layout, columns=columns)


def _holds_only_times(column: TableColumn) -> bool:
    return np.isnan(read_moments(column).days).all().item()


def leave_of(layout: Layout, clinicians: Sequence[str]) -> LeaveTable:
    """Names are matched to `clinicians` whatever their case, and by a part that only one of them has."""
    table, columns = layout.table, layout.columns
    if lacking := [f"“{ROLES[role].lower()}”" for role in ("clinician", "first") if role not in columns]:
        raise InputError(
            f"{table.name} needs a column {' and one '.join(lacking)}. It has: {headings_of(table)}."
        )
    reader, leave, bad_rows = _LeaveReader(layout, clinicians), list[Leave](), list[RowNote]()
    for row, number in enumerate(table.row_numbers.tolist()):
        try:
            leave += reader.leave_in(row)
        except InputError as error:
            bad_rows.append(RowNote(number, str(error)))
    if not leave and bad_rows:
        raise InputError(f"{table.name}, row {bad_rows[0].row}: {bad_rows[0].reason}")
    if not leave and reader.strangers:
        raise InputError(f"Nobody in {table.name} is one of the clinicians. Add them first.")
    if not leave:
        raise InputError(f"{table.name} has a header but no leave.")
    notes = (
        *table.notes,
        *reader.notes(),
        *unused_columns(table, columns.values()),
    )
    return LeaveTable(tuple(leave), notes, tuple(bad_rows))


class _LeaveReader:
    def __init__(self, layout: Layout, clinicians: Sequence[str]) -> None:
        self._layout, self._spells = layout, Spells(layout)
        self._known = {key_of(name): name for name in clinicians}
        headings = (key_of(column.heading) for column in layout.table.columns)
        self._is_of_all_staff = any(re.fullmatch(_OF_ALL_STAFF, heading) for heading in headings)
        self._declined, self._remarks, self.strangers = 0, list[str](), list[str]()

    def leave_in(self, row: int) -> list[Leave]:
        cells = defaultdict(str, {role: column[row] for role, column in self._layout.columns.items()})
        if _is_not_taken(cells):
            self._declined += 1
            return []
        if self._layout.table.overlong[row]:
            raise InputError("it has more cells than the header.")
        name = cells["clinician"]
        name = name if cells["first_name"] in name else f"{cells['first_name']} {name}"
        if self._is_of_all_staff and _is_a_stranger(name, self._known):
            self.strangers.append(f"“{name}”")
            return []
        spell = self._spells.of_row(row).within(_part(cells["first_part"]), _part(cells["last_part"]))
        who = _clinician(name, self._known)
        if who and key_of(who) != key_of(name):
            self._remarks.append(f"“{name}” was taken for {who}.")
        note, is_requested = cells["note"], self._is_only_requested(cells["status"])
        if spell.is_some_hours and _part(cells["part"]) is DayPart.WHOLE_DAY:
            hours = Leave(who, spell.first, spell.last, note=note, is_requested=is_requested)
            return [replace(hours, part=DayPart.SOME_HOURS, start=spell.start, end=spell.end)]
        return [Leave(who, *part, note, is_requested=is_requested) for part in self._parts(spell, cells)]

    def _is_only_requested(self, status: str) -> bool:
        """Return whether this status says that nobody has approved the leave yet."""
        if "?" in status:  # whoever wrote “Approved?” was not sure
            return True
        if yes_or_no(status) or re.fullmatch(
            r"(request )?(approved|granted|accepted)( request)?", key_of(status)
        ):
            return False
        if re.search(_NOT_YET_GRANTED, key_of(status)):
            return True
        column = self._layout.columns.get("status")
        if not status:
            return column is not None and any(column.texts)
        if not re.match(_GRANTED, key_of(status)):
            self._remarks.append(f"“{status}” was taken for approved leave.")
        return False

    def _parts(
        self, spell: Spell, cells: Mapping[str, str]
    ) -> list[tuple[datetime.date, datetime.date, DayPart]]:
        parts, half = list(spell.parts()), _part(cells["part"])
        if read_number(cells["days"]) == 0.5 and parts[0][2] == half == DayPart.WHOLE_DAY:
            half = _part_named_in(cells["note"])
            if half == DayPart.WHOLE_DAY:
                self._remarks.append(
                    f"Half a day on {date_text(spell.first)} does not say which, so it is all."
                )
        if half != DayPart.WHOLE_DAY:
            return [(spell.first, spell.last, half)]
        return parts

    def notes(self) -> Iterator[str]:
        yield from dict.fromkeys(self._remarks)
        columns = self._layout.columns
        if "days" in columns and not columns.keys() & {"last", "back"}:
            yield f"“{columns['days'].heading}” was taken to count Mondays to Fridays."
        if self.strangers:
            yield f"Left out, because they are not clinicians: {', '.join(dict.fromkeys(self.strangers))}."
        if self._declined:
            yield f"Left out as declined or cancelled: {self._declined} of the rows."


def _role_of(heading: str) -> str | None:
    return role_by_pattern(heading, _HEADINGS)


def _is_not_taken(cells: Mapping[str, str]) -> bool:
    status = cells["status"]
    is_refused = yes_or_no(status) is False or re.fullmatch(_NOT_TAKEN, key_of(status))
    return bool(is_refused) or is_marked(cells["cancelled"])


def _is_a_stranger(name: str, known: dict[str, str]) -> bool:
    """A name that may be a clinician's, misspelt, is not."""
    is_known = any(may_be_one_clinician(name, each) for each in known.values())
    words = {word for key in known for word in key.split() if word[3:]}
    is_close = any(get_close_matches(word, words, cutoff=0.8) for word in key_of(name).split()[-1:])
    return bool(name) and not (
        is_known or is_close or key_of(name) in known or re.fullmatch(_EVERYONE, key_of(name))
    )


def _part_named_in(note: str) -> DayPart:
    named = [
        part
        for part in (DayPart.MORNING, DayPart.AFTERNOON)
        if re.search(rf"\b({_PARTS[part]})\b", key_of(note))
    ]
    return named[0] if len(named) == 1 else DayPart.WHOLE_DAY


def _clinician(name: str, known: dict[str, str]) -> str:
    if key_of(name) in known:
        return known[key_of(name)]
    if re.fullmatch(_EVERYONE, key_of(name)):
        return ""
    alike = [each for each in known.values() if may_be_one_clinician(name, each)]
    if alike[1:]:
        raise InputError(f"“{name}” could be {' or '.join(alike)}. Write the whole name.")
    if alike:
        return alike[0]
    raise InputError(
        f"“{name}” is not one of the clinicians. Add them first, or write “Whole clinic” for a closed day."
    )


def _part(text: str) -> DayPart:
    for part, pattern in _PARTS.items():
        if re.fullmatch(pattern, key_of(text)):
            return part
    raise InputError(f"“{text}” is not a part of the day. Write morning, afternoon or nothing.")
