"""A table of who is away: a row a spell, with a clinician and its first and last dates."""

import datetime
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.files.imports.layout import Layout, layout_by_headings
from core.files.imports.settings import ImportSettings
from core.files.tables.dates import date_question, read_moments
from core.files.tables.table import Column, Table, headings_of, read_table, unused_columns, without_nulls
from core.files.tables.text import key_of, role_by_pattern
from core.roster.absence import AFTERNOON, MORNING, WHOLE_DAY, Leave
from core.workspace.identity import may_be_one_clinician

_HEADINGS = {
    "clinician": r"(clinician|doctor|provider|practitioner|staff|team|employee|who|person)( name| member)?"
    r"|name|arzt|arts|medecin|medico|nom|naam",
    "first": r"from( date)?|start( date)?|first( day| date)?|date( from)?|begin|von|van|du|debut|desde|datum"
    r"|fecha",
    "last": r"(to|until|till|through)( date)?|end( date)?|last( day| date)?|date to|bis|tot|t m|au|fin|hasta"
    r"|ende?",
    "part": r"part( of (the )?day)?|half( day)?|am ?pm|session|period|when",
    "note": r"notes?|reason|type|comments?|description",
    "status": r"(approval |request )?status|approved|approval|decision|state|statut|estado|genehmigt",
}
ROLES = {
    "clinician": "Clinician",
    "first": "From",
    "last": "To",
    "part": "Part of the day",
    "note": "Note",
    "status": "Status",
}
_PARTS = {
    WHOLE_DAY: r"|(whole|all|full)( day)?|day|both|no",
    MORNING: r"a ?m|mornings?|matin|vormittags?|ochtend|manana",
    AFTERNOON: r"p ?m|afternoons?|apres midi|nachmittags?|middag|tarde",
}
_NOT_TAKEN = r"no?|false|not approved|declined|rejected|refused|denied|cancell?ed|withdrawn|abgelehnt"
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
    return layout_by_headings(table, settings, _HEADINGS)


def leave_of(layout: Layout, clinicians: Sequence[str]) -> LeaveTable:
    """Names are matched to `clinicians` whatever their case, and by a part that only one of them has."""
    table, columns = layout.table, layout.columns
    if lacking := [f"“{ROLES[role].lower()}”" for role in ("clinician", "first") if role not in columns]:
        raise InputError(
            f"{table.name} needs a column {' and one '.join(lacking)}. It has: {headings_of(table)}."
        )
    ends = columns.get("last", columns["first"])
    firsts, lasts = _days(columns["first"], ends, layout.settings.date_order)
    known, leave = {key_of(name): name for name in clinicians}, []
    declined, notes = 0, []
    for row, number in enumerate(table.row_numbers.tolist()):
        cells = {role: column[row] for role, column in columns.items()}
        if re.fullmatch(_NOT_TAKEN, key_of(cells.get("status", ""))):
            declined += 1
            continue
        try:
            if table.overlong[row]:
                raise InputError("it has more cells than the header.")
            first = _date(firsts[row], cells["first"])
            last = _date(lasts[row], ends[row]) if ends[row] else first
            who, part = _clinician(cells["clinician"], known), _part(cells.get("part", ""))
            if who and key_of(who) != key_of(cells["clinician"]):
                notes.append(f"“{cells['clinician']}” was taken for {who}.")
            leave.append(Leave(who, first, last, part, cells.get("note", "")))
        except InputError as error:
            raise InputError(f"{table.name}, row {number}: {error}") from error
    if not leave:
        raise InputError(f"{table.name} has a header but no leave.")
    notes += [f"Left out as declined or cancelled: {declined} of the rows."] if declined else []
    return LeaveTable(
        tuple(leave), (*table.notes, *dict.fromkeys(notes), *unused_columns(table, columns.values()))
    )


def _role_of(heading: str) -> str | None:
    return role_by_pattern(heading, _HEADINGS)


def _days(firsts: Column, lasts: Column, date_order: str) -> Floats:
    """Both columns are read as one, so that a date in either settles day or month first."""
    both = Column("", firsts.texts + lasts.texts, np.append(firsts.codes, lasts.codes + len(firsts.texts)))
    moments = read_moments(both, date_order)
    if moments.example:
        raise date_question(moments.example)
    return moments.days.reshape(2, -1)


def _date(day: float, text: str) -> datetime.date:
    if math.isnan(day):
        raise InputError(f"“{text}” is not a date.")
    return datetime.date.fromordinal(int(day))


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
