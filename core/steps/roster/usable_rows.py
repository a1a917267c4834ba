"""Which rows of an edited roster can be used: each must name one clinician, and come only once."""

import re
from collections import Counter
from dataclasses import replace
from difflib import get_close_matches

from core.workspace.identity import may_be_one_clinician, name_key
from core.workspace.roster_rows import BadRow, RosterRow, RosterTable
from core.workspace.workspace import Workspace

# What people write in place of a name when nobody takes a session yet.
_NOBODY = (
    r"\W*(tb[acd]|n/?a|none|nobody|no ?one|vacant|vacancy|unfilled|unassigned|off|x+"
    r"|(needs? )?cover( needed)?)?\W*"
)

_LIKE_A_TYPING_SLIP = 0.8  # how alike two names must be, from 0 to 1


def usable_rows(workspace: Workspace, table: RosterTable) -> tuple[list[RosterRow], list[BadRow]]:
    """Return the rows with their clinicians' proper names, and apart those that are doubled or misspelt."""
    usable, refused = [], []
    known = {name_key(old): each.name for each in workspace.clinicians for old in each.earlier_names}
    known |= {name_key(each.name): each.name for each in workspace.clinicians}
    exact = {each.name for each in workspace.clinicians}
    seen: dict[RosterRow, int] = {}
    present = Counter(
        (each.date, each.clinician, each.hours)
        for date in {row.date for row in table.rows}
        for each in workspace.diary.listed_on(date)
    )
    for row in table.rows:
        key = name_key(row.clinician)
        if key not in known and re.fullmatch(_NOBODY, row.clinician, re.IGNORECASE):
            reason = (
                f"“{row.clinician}” is nobody's name. Keep the name, and write “needs cover” as its status."
            )
            refused.append(BadRow(row.number, reason, row.date))
            continue
        if key not in known and (meant := _perhaps_meant(row.clinician, exact)):
            reason = (
                f"“{row.clinician}” is not a clinician. Write “{meant}”, or add them under Set up my clinic."
            )
            refused.append(BadRow(row.number, reason, row.date))
            continue
        named = (
            row if row.clinician in exact else replace(row, clinician=known.setdefault(key, row.clinician))
        )
        first = seen.setdefault(replace(named, number=0), row.number)
        if first != row.number and present[named.date, named.clinician, named.hours] < 2:
            refused.append(BadRow(row.number, f"It repeats row {first}.", row.date))
        else:
            usable.append(named)
    return usable, refused


def _perhaps_meant(name: str, known: set[str]) -> str:
    """Return a clinician's name that this may be a slip for. “Locum 2” is none for “Locum 1”."""
    for other in sorted(known):
        has_its_numbers = re.findall(r"\d+", name) == re.findall(r"\d+", other)
        is_close = get_close_matches(name.casefold(), [other.casefold()], cutoff=_LIKE_A_TYPING_SLIP)
        if has_its_numbers and (is_close or may_be_one_clinician(name, other)):
            return other
    return ""
