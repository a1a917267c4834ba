"""A table of when each clinician could work: a row a possible weekly session."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from core.clock import parse_clock
from core.errors import InputError
from core.files.imports.clocks import DAWN, NOON
from core.files.imports.layout import CLINICIAN_HEADING, Layout, layout_by_headings
from core.files.imports.settings import ImportSettings
from core.files.imports.vocabulary import yes_or_no
from core.files.imports.weekdays import weekdays_in
from core.files.tables.dates import read_moments
from core.files.tables.numbers import read_number
from core.files.tables.table import Table, headings_of, parse_table, read_table, unused_columns, without_nulls
from core.files.tables.text import key_of, role_by_pattern
from core.people import Clinician
from core.roster.availability import Availability, Preference

_HEADINGS = {
    "clinician": CLINICIAN_HEADING,
    "day": r"(week ?)?days?( of (the )?week)?|jour|(wochen)?tag|(week)?dag|dia",
    "start": r"starts?( time)?|from|begin|von|van|debut|inicio",
    "end": r"(ends?|finish(es)?)( time)?|to|until|bis|tot|fin|ende",
    "sees": r"sees|(visit )?types?|does",
    "most": r"(at )?(most|max|maximum)( sessions)?( (a|per) week)?",
    "least": r"(at )?(least|min|minimum)( sessions)?( (a|per) week)?",
    "wish": r"wish(es)?|preferences?|prefers?|preferred|unwanted",
    "site": r"sites?|locations?|branch|surgery|where",
    "available": r"(is )?available|availability|status|works|working|active",
}
ROLES = {
    "clinician": "Clinician",
    "day": "Day",
    "start": "From",
    "end": "To",
    "sees": "Visit types",
    "wish": "Wish",
    "site": "Site",
    "available": "Available",
    "least": "Least a week",
    "most": "Most a week",
}
_WISHES = {
    Preference.ANY: r"|any|no|neutral|ok",
    Preference.PREFERRED: r"prefer(s|red)?|wanted|likes?",
    Preference.UNWANTED: r"unwanted|avoid|dislikes?|rather not",
}


_AVAILABLE = {
    "yes": r"|available|active|working|open",
    "no": r"unavailable|not available|inactive|off|not working",
}


class AvailabilityTable(NamedTuple):
    """`clinicians` carry their least and most sessions a week."""

    offered: tuple[Availability, ...]
    clinicians: tuple[Clinician, ...]
    notes: tuple[str, ...]


def read_availability(path: Path, types: Sequence[str]) -> AvailabilityTable:
    settings = ImportSettings()
    return availability_in(availability_layout(availability_table(path, settings), settings), types)


def availability_table(path: Path, settings: ImportSettings) -> Table:
    return without_nulls(read_table(path, _role_of, settings.encoding))


def pasted_availability(text: str) -> Table:
    return parse_table(text.encode(errors="replace"), "the pasted text", _role_of)


def availability_layout(table: Table, settings: ImportSettings) -> Layout:
    return layout_by_headings(table, settings, _HEADINGS)


def _role_of(heading: str) -> str | None:
    return role_by_pattern(heading, _HEADINGS)


def availability_in(layout: Layout, types: Sequence[str]) -> AvailabilityTable:
    table, columns = layout.table, layout.columns
    if not columns.keys() >= {"clinician", "day", "start", "end"}:
        raise InputError(
            f"{table.name} needs the columns “clinician”, “day”, “start” and “end”. It has: "
            f"{headings_of(table)}."
        )
    clocks = [read_moments(columns[role]).clocks for role in ("start", "end")]
    offered, names, limits = [], dict[str, str](), dict[tuple[str, str], int]()
    left_out = 0
    for row, number in enumerate(table.row_numbers.tolist()):
        cells = {role: column[row] for role, column in columns.items()}
        try:
            if table.overlong[row]:
                raise InputError("it has more cells than the header.")
            if not _is_available(cells.get("available", "")):
                left_out += 1
                continue
            name = names.setdefault(cells["clinician"].casefold(), Clinician(cells["clinician"]).name)
            start, end = (
                parse_clock(cells[role]) if math.isnan(each[row]) else float(each[row])
                for role, each in zip(("start", "end"), clocks, strict=True)
            )
            wish = _wish(cells["wish"], columns["wish"].heading) if "wish" in cells else Preference.ANY
            hours, sees = _by_day(start, end, cells), read_types(cells.get("sees", ""), types)
            site = cells.get("site", "")
            offered += [
                Availability(name, day, *hours, wish, sees, site) for day in weekdays_in(cells["day"])
            ]
            for role in ("least", "most"):
                if text := cells.get(role):
                    if (count := read_number(text)) not in range(51):
                        raise InputError(
                            f"“{columns[role].heading}” must be a whole number from 0 to 50, not “{text}”."
                        )
                    if limits.setdefault((name, role), int(count)) != count:
                        raise InputError(
                            f"{name} has both {limits[name, role]} and {text} under "
                            f"“{columns[role].heading}”."
                        )
        except InputError as error:
            raise InputError(f"{table.name}, row {number}: {error}") from error
    if not offered:
        raise InputError(f"{table.name} has a header but no rows.")
    clinicians = (
        Clinician(name, least=limits.get((name, "least"), 0), most=limits.get((name, "most")))
        for name in names.values()
    )
    notes = [f"Left out as not available: {left_out} of the rows."] if left_out else []
    notes += unused_columns(table, columns.values())
    return AvailabilityTable(tuple(offered), tuple(clinicians), (*table.notes, *notes))


def _is_available(text: str) -> bool:
    if (answer := yes_or_no(text)) is not None:
        return answer
    if (word := role_by_pattern(text, _AVAILABLE)) is None:
        raise InputError(f"“{text}” does not say whether they are available. Write yes or no.")
    return word == "yes"


def _by_day(start: float, end: float, cells: Mapping[str, str]) -> tuple[float, float]:
    """1:30 to 5:00 is an afternoon, and 9:00 to 5:00 a day, unless they are written as 01:30 or with “am”."""
    is_open = {role: not re.search(r"(?i)^0\d|a\.?m", cells[role]) for role in ("start", "end")}
    if 60 <= start < DAWN and end < NOON and is_open["start"]:
        start += NOON
    return start, end + NOON * (is_open["end"] and end < start < end + NOON)


def _wish(text: str, heading: str) -> Preference:
    if key_of(heading) in tuple(Preference) and (answer := yes_or_no(text)) is not None:
        return Preference(key_of(heading)) if answer else Preference.ANY
    if (wish := role_by_pattern(text, _WISHES)) is None:
        raise InputError(f"“{text}” is not a wish. Write preferred, unwanted or nothing.")
    return wish


def read_types(text: str, types: Sequence[str]) -> tuple[str, ...]:
    known = {key_of(each): each for each in types}
    if key_of(text) in known:
        return (known[key_of(text)],)
    parts = (
        []
        if key_of(text) in ("", "all", "any")
        else [each.strip() for each in re.split(r"[;,|]", text) if each.strip()]
    )
    if unknown := [each for each in parts if key_of(each) not in known]:
        raise InputError(f"“{unknown[0]}” is not one of the visit types: {', '.join(types)}.")
    return tuple(known[key_of(each)] for each in parts)
