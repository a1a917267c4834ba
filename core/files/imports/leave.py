"""A table of who is away: a row a spell, with a clinician and its first and last dates."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.errors import InputError
from core.files.imports.layout import CLINICIAN_HEADING, Layout, layout_by_headings
from core.files.imports.settings import ImportSettings
from core.files.imports.spells import Spells
from core.files.imports.statuses import is_marked
from core.files.imports.vocabulary import yes_or_no
from core.files.tables.dates import read_moments
from core.files.tables.table import Column, Table, headings_of, read_table, unused_columns, without_nulls
from core.files.tables.text import key_of, role_by_pattern
from core.roster.absence import AFTERNOON, MORNING, WHOLE_DAY, Leave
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
    "days": r"(number of |no of |total |working )?days|tage|jours|dagen|dias",
    "start": r"(start|from) time|time from",
    "end": r"(end|to) time|time to",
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
    "note": "Note",
    "status": "Status",
    "cancelled": "Cancelled mark",
}
_PARTS = {
    WHOLE_DAY: r"|(whole|all|full)( day)?|day|both|no",
    MORNING: r"a ?m|mornings?|matin|vormittags?|ochtend|manana",
    AFTERNOON: r"p ?m|afternoons?|apres midi|nachmittags?|middag|tarde",
}
_NOT_TAKEN = (
    r"not approved|declined|rejected|refused|denied|cancell?ed|withdrawn|deleted|abgelehnt|storniert|refusee?"
    r"|annulee?|afgewezen|geannuleerd|rechazad[oa]|denegad[oa]"
)
_EVERYONE = r"(the )?(whole )?clinic|all( staff)?|everyone|closed"


class LeaveTable(NamedTuple):
    leave: tuple[Leave, ...]
    notes: tuple[str, ...]


def read_leave(path: Path, clinicians: Sequence[str], date_order: str = "") -> LeaveTable:
    settings = ImportSettings(date_order=date_order)
    return leave_of(leave_layout(leave_table(path, settings), settings), clinicians)


def leave_table(path: Path, settings: ImportSettings) -> Table:
    return without_nulls(read_table(path, _role_of, settings.encoding))


def leave_layout(table: Table, settings: ImportSettings) -> Layout:
    """A plain “Date” is the first day only if no other column is: it may be that of the request."""
    layout = layout_by_headings(table, settings, _HEADINGS)
    columns = dict(layout.columns)
    if (date := columns.pop("date", None)) and "first" not in settings.columns:
        if "first" in columns and _holds_only_times(columns["first"]):
            columns["start"] = columns.pop("first")
        columns.setdefault("first", date)
    if "last" in columns and "start" in columns and _holds_only_times(columns["last"]):
        columns["end"] = columns.pop("last")
    return replace(layout, columns=columns)


def _holds_only_times(column: Column) -> bool:
    return np.isnan(read_moments(column).days).all().item()


def leave_of(layout: Layout, clinicians: Sequence[str]) -> LeaveTable:
    """Names are matched to `clinicians` whatever their case, and by a part that only one of them has."""
    table, columns = layout.table, layout.columns
    if lacking := [f"“{ROLES[role].lower()}”" for role in ("clinician", "first") if role not in columns]:
        raise InputError(
            f"{table.name} needs a column {' and one '.join(lacking)}. It has: {headings_of(table)}."
        )
    spells = Spells(layout)
    known, leave = {key_of(name): name for name in clinicians}, []
    declined, notes = 0, []
    for row, number in enumerate(table.row_numbers.tolist()):
        cells = {role: column[row] for role, column in columns.items()}
        if _is_not_taken(cells):
            declined += 1
            continue
        try:
            if table.overlong[row]:
                raise InputError("it has more cells than the header.")
            spell = spells.of_row(row)
            who, part = _clinician(cells["clinician"], known), _part(cells.get("part", ""))
            if who and key_of(who) != key_of(cells["clinician"]):
                notes.append(f"“{cells['clinician']}” was taken for {who}.")
            parts = [(spell.first, spell.last, part)] if part != WHOLE_DAY else spell.parts()
            leave += [Leave(who, *each, cells.get("note", "")) for each in parts]
            if spell.hours:
                notes.append(f"Leave comes in half days, so {spell.hours} was taken as the {leave[-1].part}.")
        except InputError as error:
            raise InputError(f"{table.name}, row {number}: {error}") from error
    if not leave:
        raise InputError(f"{table.name} has a header but no leave.")
    if "days" in columns and not columns.keys() & {"last", "back"}:
        notes.append(f"“{columns['days'].heading}” was taken to count Mondays to Fridays.")
    notes += [f"Left out as declined or cancelled: {declined} of the rows."] if declined else []
    return LeaveTable(
        tuple(leave), (*table.notes, *dict.fromkeys(notes), *unused_columns(table, columns.values()))
    )


def _role_of(heading: str) -> str | None:
    return role_by_pattern(heading, _HEADINGS)


def _is_not_taken(cells: Mapping[str, str]) -> bool:
    status = cells.get("status", "")
    is_refused = yes_or_no(status) is False or re.fullmatch(_NOT_TAKEN, key_of(status))
    return bool(is_refused) or is_marked(cells.get("cancelled", ""))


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


def _part(text: str) -> str:
    for part, pattern in _PARTS.items():
        if re.fullmatch(pattern, key_of(text)):
            return part
    raise InputError(f"“{text}” is not a part of the day. Write morning, afternoon or nothing.")
