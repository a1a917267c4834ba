"""The tabs and group headings of a waiting list, which may name a visit type, a priority or who has gone."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Flags
from core.errors import Ambiguous
from core.files.imports.groups import captions_of
from core.files.imports.guess_waits import may_be_one_type
from core.files.imports.settings import ImportSettings
from core.files.tables.table import Table, TableColumn
from core.files.tables.text import key_of

_BETWEEN = "\n"  # a row's sheet and its group heading
_NAMES_A_GROUP = (
    r"(urgent|2 ?ww|routine|soon|waiting|booked|seen|treated|done|complete|discharg|deceased|died|removed"
    r"|closed|archive|off (the )?list|on hold)"
)


def with_groups_named(table: Table) -> Table:
    """Return the table without its group headings. Its `sheets` then name each row's sheet and group."""
    captions = _group_headings(table)
    sheets = table.sheets if table.sheets and len(table.sheets.texts) > 1 else None
    firsts = np.flatnonzero(np.diff(sheets.codes, prepend=-1)).tolist() if sheets else []
    starts = sorted({0, *firsts, *captions})
    names = [_BETWEEN.join([sheets[row] if sheets else "", captions.get(row, "")]) for row in starts]
    codes = (np.searchsorted(starts, np.arange(len(table)), "right") - 1).astype(np.int32)
    table = replace(table, sheets=TableColumn("", names, codes))
    return table.without(np.isin(np.arange(len(table)), list(captions)), "a group heading")


def _group_headings(table: Table) -> dict[int, str]:
    """Return each group heading's text, by row. One word may head the rows that were moved to the foot."""
    rows = set(captions_of(table))
    filled = np.sum([column.where(bool) for column in table.columns], axis=0)
    for column in table.columns[:2]:
        is_a_heading = column.among(filled == 1, lambda text: re.match(_NAMES_A_GROUP, key_of(text)))
        rows.update(np.flatnonzero(is_a_heading).tolist())
    return {row: " ".join(filter(None, (column[row] for column in table.columns))) for row in rows}


def group_names(table: Table) -> list[str]:
    texts = table.sheets.texts if table.sheets else []
    return list(dict.fromkeys(name for text in texts for name in text.split(_BETWEEN) if name))


def rows_under(table: Table, name: str) -> Flags:
    assert table.sheets
    return table.sheets.where(lambda text: name in text.split(_BETWEEN))


def urgent_groups(table: Table) -> list[str]:
    return [name for name in group_names(table) if re.match(r"urgent|2 ?ww\b", key_of(name))]


def types_of_groups(
    table: Table, visit_types: Sequence[str], settings: ImportSettings, is_gone: Flags
) -> TableColumn | None:
    """Return a column of visit types, if any group is named like one of the clinic's.

    It is `Ambiguous` about each group of people waiting whose name is not exactly a visit type's.
    """
    names, known = group_names(table), {key_of(kind): kind for kind in visit_types}
    if not (table.sheets and any(may_be_one_type(name, kind) for name in names for kind in visit_types)):
        return None
    texts = []
    for code, text in enumerate(table.sheets.texts):
        parts = [name for name in text.split(_BETWEEN) if name]
        said = (known.get(key_of(name)) or settings.same_type.get(name) for name in parts)
        texts.append(next(filter(None, said), ""))
        is_in_doubt = parts and not (texts[-1] or settings.visit_type) and len(visit_types) > 1
        if is_in_doubt and not is_gone[table.sheets.codes == code].all():
            alike = (name for name in parts if any(may_be_one_type(name, kind) for kind in visit_types))
            name = next(alike, parts[0])
            choices = tuple(f"{name}={kind}" for kind in visit_types)
            question = f"Which visit type are those under “{name}” waiting for?"
            raise Ambiguous(question, "same_type", choices, tuple(visit_types))
    return replace(table.sheets, texts=texts)
