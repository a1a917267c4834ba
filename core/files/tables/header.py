"""Finding a sheet's header, which may lie under titles and take two rows."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, zip_longest
from typing import NamedTuple

from core.errors import InputError
from core.files.tables.sheets import HEAD_ROWS, Sheet
from core.files.tables.text import all_clean, key_of
from core.progress import checkpoint

Recogniser = Callable[[str], object]  # what a heading speaks of, or None

_UNIT = re.compile(r"(?i)|[(\[][^\d]{1,12}[)\]]|mins?|minutes|s|secs?|seconds|%|-")
_SET_APART = re.compile(
    r"(?i)cancel|wait|no.?show|\bdna|delet|archiv|annul|attente|stornier|warte|wacht|espera"
)
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True, eq=False)
class Header:
    """`rows` are the one or two that it takes, and `first_row`, from 0, follows them.

    The highest `score` wins.
    """

    sheet: Sheet
    rows: list[list[str]]
    first_row: int
    titles: tuple[str, ...]
    score: tuple[int, ...]

    @cached_property
    def headings(self) -> list[str]:
        """A blank in the upper of two rows continues the cell before it, as in a merged one."""
        headings, over = list(self.rows[0]), ""
        if len(self.rows) == 2:
            headings = []
            for upper, lower in zip_longest(*self.rows, fillvalue=""):
                over = upper if upper and lower else over if lower and not _UNIT.fullmatch(lower) else ""
                headings.append(lower if lower == upper else f"{upper or over} {lower}".strip())
        while not headings[-1]:
            headings.pop()
        return headings

    @cached_property
    def keys(self) -> list[str]:
        return list(map(key_of, self.headings))

    def places_in(self, other: "Header") -> list[int | None]:
        """Where the other has each of these columns: under the same heading, or renamed in the same place."""
        theirs = other.keys
        renamed = {k for k, key in enumerate(theirs) if key not in self.keys}
        moved = {key: k for k, key in enumerate(theirs)}
        return [
            k if theirs[k : k + 1] == [key] else moved.get(key, k if k in renamed else None)
            for k, key in enumerate(self.keys)
        ]

    def is_like(self, other: "Header") -> bool:
        """Whether it has the same columns, but for their order, a few names, and any more at the end.

        A sheet with a name such as “Cancellations” is only like one with the very same.
        """
        if self.keys == other.keys:
            return True
        if _SET_APART.search(f"{self.sheet.name} {other.sheet.name}"):
            return False
        narrow, wide = sorted((self, other), key=lambda each: len(each.keys))
        shared = len(set(narrow.keys) & set(wide.keys))
        return (
            shared >= max(3, 0.6 * len(wide.keys)) and None not in wide.places_in(narrow)[: len(narrow.keys)]
        )


class _Candidate(NamedTuple):
    plausible: bool
    known: int  # headings
    row: int


def find_header(sheet: Sheet, recognise: Recogniser) -> Header | None:
    checkpoint()
    rows = list(_head(sheet))
    widths = [sum(map(bool, row)) for row in rows]
    candidates = []
    for index, row in enumerate(rows):
        if widths[index]:
            known = len({recognise(cell) for cell in row[:200] if 0 < len(cell) <= 60} - {None})
            wide_enough = 2 * widths[index] > max(widths[index : index + 6])
            has_rows = any(widths[index + 1 :])
            candidates.append(_Candidate(has_rows and wide_enough, known, index))
    if not candidates:
        return None
    first = min(candidates, key=lambda each: (not each.plausible, each.row))
    best = max(candidates, key=lambda each: (each.plausible, each.known, -each.row))
    # Data can hold a word such as “New patient”; only a clear lead makes a later row the header.
    leads = best.known > 1 and (best.known > first.known + 1 or not _is_data(rows[best.row]))
    plausible, known, top = best if leads else first
    bottom = top
    if rows[top + 1 :] and _continues(rows[top + 1], rows[top + 2 : top + 8], recognise):
        bottom += 1
    elif top and _leads_in(rows[top - 1], rows[top], recognise):
        top -= 1
    titles = tuple(text for row in rows[:top] for text in _title_parts(row))
    score = plausible, min(known, 2), sheet.size, known, widths[bottom]
    return Header(sheet, rows[top : bottom + 1], bottom + 1, titles, score)


def _head(sheet: Sheet) -> Iterator[list[str]]:
    try:
        yield from map(all_clean, islice(sheet.rows(), HEAD_ROWS))
    except InputError:  # reported if this reading is the one chosen
        yield ["?"]


def _is_data(row: list[str]) -> bool:
    return any(cell[:1].isdigit() for cell in row)


def _continues(row: list[str], below: list[list[str]], recognise: Recogniser) -> bool:
    """Whether it is a row of units, or has headings where the rows below have figures."""
    if any(row) and all(map(_UNIT.fullmatch, row)):
        return True
    cells = [(k, cell) for k, cell in enumerate(row) if cell]
    if len(cells) < 2 or _is_data(row) or 2 * sum(bool(recognise(cell)) for _, cell in cells) < len(cells):
        return False
    return any(
        recognise(cell) and any(_DIGIT.search(each[k]) for each in below if k < len(each))
        for k, cell in cells
    )


def _leads_in(row: list[str], header: list[str], recognise: Recogniser) -> bool:
    """Whether the row above the header is its upper half, and not a title."""
    cells, named = list(filter(None, row)), list(filter(None, header))
    if not cells or any(_DIGIT.search(cell) or ":" in cell for cell in cells):
        return False
    if len(cells) == 1 and row[0]:
        return False
    return len(set(named)) < len(named) or 2 * sum(bool(recognise(cell)) for cell in cells) > len(cells)


def _title_parts(row: list[str]) -> list[str]:
    """A label and the cell after it, as in “Date:”, are one."""
    return re.split(r"(?<!:)\t", "\t".join(filter(None, row)).replace(":\t", ": ")) if any(row) else []
