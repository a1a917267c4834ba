"""The one table reader: it finds the sheet, the header and the rows of data, however the file was saved."""

import datetime
import gc
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, count, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from core.arrays import Flags, Ints
from core.errors import InputError
from core.files.disk import read_bytes
from core.files.tables.sheets import HEAD_ROWS, MOST_MEGABYTES, Sheet, cell_text, check_row_count, sheets_of
from core.progress import checkpoint

Recogniser = Callable[[str], object]  # a heading's meaning, or None

_CHUNK = 2000
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x00\x1a"))
_TOTAL = re.compile(
    r"(?i)((grand |sub ?-?)?totals?|totaal|totale|gesamt|summe)( (rows|visits|patients))?\b[\W\d]*"
)
_SUMMARY = re.compile(r"(?i)(sum|average|mean|count|total \D{1,25})\b[\W\d]*")
_UNIT = re.compile(r"(?i)|[(\[][^\d]{1,12}[)\]]|mins?|minutes|s|secs?|seconds|%|-")
# What Excel would take for a formula, or turn into a number or a date that reads differently.
RISKY_IN_EXCEL = re.compile(r"'*(?:[=+\-@\t\r]|(?![1-9]\d{0,10}\Z)\d[\d.,/:eE+\- ]*\Z)")


@dataclass(frozen=True, eq=False)
class Column:
    """Row r holds `texts[codes[r]]`. Logs repeat themselves, so each text is kept and parsed only once."""

    heading: str
    texts: list[str]
    codes: Ints

    def __getitem__(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def spread(self, values: Sequence[object] | np.ndarray) -> np.ndarray:
        """One value for each text becomes one for each row."""
        return np.asarray(values)[self.codes]

    def where(self, test: Callable[[str], object]) -> Flags:
        return self.spread(np.fromiter((bool(test(text)) for text in self.texts), bool, len(self.texts)))

    def only(self, rows: Flags) -> "Column":
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return Column(self.heading, [self.texts[code] for code in used.tolist()], codes.astype(np.int32))


@dataclass(frozen=True, eq=False)
class Table:
    """`row_numbers` are as a spreadsheet shows them. `overlong` rows have more cells than the header."""

    name: str
    columns: list[Column]
    row_numbers: Ints
    overlong: Flags
    decimal: str
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.row_numbers)


class _Header(NamedTuple):
    sheet: Sheet
    row: int
    score: tuple[int, ...]  # the highest wins


class _Candidate(NamedTuple):
    plausible: bool
    known: int  # headings
    row: int


def read_table(path: Path, recognise: Recogniser, encoding: str = "") -> Table:
    return parse_table(read_bytes(path, MOST_MEGABYTES, "a table"), path.name, recognise, encoding)


def parse_table(data: bytes, name: str, recognise: Recogniser, encoding: str = "") -> Table:
    """The header is the early row with the most headings that `recognise` knows."""
    try:
        best: _Header | None = None
        names = []
        for sheet in sheets_of(data, encoding):
            checkpoint()
            names.append(sheet.name)
            header = _find_header(sheet, recognise)
            if header and (best is None or header.score > best.score):
                best = header
        if best is None:
            raise InputError("it is empty.")
        sheet, header_row = best.sheet, best.row
        notes = [sheet.note, f"The sheet “{sheet.name}” was read." if sheet.name and len(names) > 1 else ""]
        with _without_garbage_collection():
            return _collect(name, sheet, header_row, notes)
    except InputError as error:
        raise InputError(f"Cannot read {name}: {error}") from error


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """A million short-lived rows would set it off thousands of times, and double the time taken."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def clean(text: str) -> str:
    if not text.isascii() or not text.isprintable():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = " ".join(text.split())
    if text.startswith('="') and text.endswith('"'):  # how some exports keep leading zeros
        return text[2:-1]
    return text[1:] if text.startswith("'") and RISKY_IN_EXCEL.match(text, 1) else text


def _all_clean(cells: list[Any]) -> list[str]:
    """Most stretches of a long column need no cleaning, which a look at them joined together shows."""
    texts: list[str] = []
    for start in range(0, len(cells), _CHUNK):
        checkpoint()
        stretch = cells[start : start + _CHUNK]
        plain = set(map(type, stretch)) <= {str, datetime.datetime}
        stretch = list(map(str if plain else cell_text, stretch))
        joined = "|".join(["", *stretch, ""])
        untidy = any(sign in joined for sign in ("  ", " |", "| ", "|'", "|="))
        texts += map(clean, stretch) if untidy or not (joined.isascii() and joined.isprintable()) else stretch
    return texts


def words_of(text: str) -> str:
    """Lower-case words without accents or punctuation: `No-show_Rate` and `noShowRate` read alike."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", plain))


def key_of(text: str) -> str:
    """What all spellings of one heading or status word share, whatever their letter case."""
    return words_of(text.lower())


def _head(sheet: Sheet) -> Iterator[list[str]]:
    try:
        yield from map(_all_clean, islice(sheet.rows(), HEAD_ROWS))
    except InputError:  # reported if this reading is the one chosen
        yield ["?"]


def _find_header(sheet: Sheet, recognise: Recogniser) -> _Header | None:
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
    plausible, known, chosen = best if best.known > 1 else first
    return _Header(sheet, chosen, (plausible, min(known, 2), sheet.size, known, widths[chosen]))


def _collect(name: str, sheet: Sheet, header_row: int, notes: list[str]) -> Table:
    rows: Iterator[list[str]] = islice(sheet.rows(), header_row, None)
    header = _all_clean(next(rows))
    second = next(rows, [])
    units = _all_clean(second)
    if any(units) and all(_UNIT.fullmatch(cell) for cell in units):  # a second header row, of units
        header = [
            f"{name} {unit}".strip()
            for name, unit in zip(header, [*units, *[""] * len(header)], strict=False)
        ]
        second = []
    rows = chain([second], rows)
    while not header[-1]:
        header.pop()
    width = len(header)
    indexes: list[dict[str, int]] = [defaultdict(count().__next__) for _ in header]
    codes: list[list[Ints]] = [[np.empty(0, np.int32)] for _ in header]
    overlong, total = [], 0
    while chunk := list(islice(rows, _CHUNK)):
        checkpoint(min(total / max(sheet.size, 1), 1))
        for offset, row in enumerate(chunk):
            if len(row) != width:
                if not sheet.name and any(map(clean, row[width:])):
                    overlong.append(total + offset)
                chunk[offset] = (row + [""] * width)[:width]
        for index, parts, cells in zip(indexes, codes, zip(*chunk, strict=True), strict=True):
            parts.append(np.fromiter(map(index.__getitem__, cells), np.int32, len(cells)))
        total += len(chunk)
    columns = []
    for heading in header:
        checkpoint()
        columns.append(Column(heading, _all_clean(list(indexes.pop(0))), np.concatenate(codes.pop(0))))
    is_data, passed_over = _data_rows(columns, total)
    check_row_count(int(is_data.sum()))
    numbers = np.arange(total) + header_row + 2
    if passed_over.any():
        listed = ", ".join(map(str, numbers[passed_over][:8])) + (", …" if passed_over.sum() > 8 else "")
        notes.append(f"Left out as a total, a note or a repeated header: row {listed}.")
    if not is_data.all():
        columns = [column.only(is_data) for column in columns]
    too_wide = np.isin(np.arange(total), overlong)[is_data]
    return Table(name, columns, numbers[is_data], too_wide, sheet.decimal, tuple(filter(None, notes)))


def _data_rows(columns: list[Column], total: int) -> tuple[Flags, Flags]:
    """Which rows are data, and which are neither data nor blank."""
    filled, headings = np.zeros(total, int), np.zeros(total, int)
    labelled, summary, comment = np.zeros((3, total), bool)
    for column in columns:
        checkpoint()
        if (first := filled == 0).any():
            # A label starts with a letter, which spares the patterns most cells.
            labelled |= first & column.where(lambda text: text[:1].isalpha() and _TOTAL.fullmatch(text))
            summary |= first & column.where(lambda text: text[:1].isalpha() and _SUMMARY.fullmatch(text))
            comment |= first & column.where(lambda text: text.startswith(("# ", "---", "```")))
        filled += column.where(bool)
        headings += column.where(column.heading.__eq__) & bool(column.heading)
    named = sum(bool(column.heading) for column in columns)
    other = labelled | (summary & (filled < named)) | comment | (headings == named)
    if named > 1 and (full := np.flatnonzero((filled > 1) & ~other)).size:
        # Lone cells below the table, set off by a blank row or a total, are a footer.
        below = np.arange(total) > full[-1]
        other |= below & np.logical_or.accumulate(below & ((filled == 0) | other))
    return (filled > 0) & ~other, (filled > 0) & other


def headings_of(table: Table) -> str:
    return ", ".join(column.heading[:30] for column in table.columns[:30] if column.heading)


def unused_columns(table: Table, used: Iterable[Column]) -> list[str]:
    """A note that names them, if there are any."""
    taken = list(used)
    unused = [f"“{each.heading}”" for each in table.columns if each.heading and each not in taken]
    return [f"Columns not used: {', '.join(unused)}."] if unused else []
