"""A column of time ranges, such as “09:00 - 09:30”, becomes one of starts and one of ends."""

import re
from collections.abc import Iterator
from dataclasses import replace

from core.clock import clock_minutes
from core.files.tables.table import Table, TableColumn

_RANGE = re.compile(
    r"(?i)(\d\d?[:.h]\d\d(?: ?[ap]m)?) ?(?:[-–—]|to|bis|tot|à|a) ?(\d\d?[:.h]\d\d(?: ?[ap]m)?)"
)
_LOOKED_AT = 30  # different texts


def with_ranges_parted(table: Table) -> Table:
    return replace(table, columns=[part for column in table.columns for part in _parted(column)])


def _parted(column: TableColumn) -> Iterator[TableColumn]:
    sample = [text for text in column.texts[:_LOOKED_AT] if text]
    if 2 * sum(bool(_ends_of(text)[1]) for text in sample) <= len(sample):
        yield column
        return
    starts, ends = zip(*map(_ends_of, column.texts), strict=True)
    yield replace(column, texts=list(starts))
    yield TableColumn(f"{column.heading} (end)", list(ends), column.codes)


def _ends_of(text: str) -> tuple[str, str]:
    match = _RANGE.fullmatch(text)
    if not match or None in map(clock_minutes, match.groups()):
        return text, ""
    return match[1], match[2]
