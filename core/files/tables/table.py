"""The one table reader: it finds the sheet, the header and the rows of data, however the file was saved."""

import gc
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Ints
from core.errors import InputError
from core.files.disk import read_bytes
from core.files.tables.header import Header, Recogniser, find_header
from core.files.tables.sheets import MOST_MEGABYTES, Sheet, check_row_count, sheets_of
from core.files.tables.text import all_clean, clean
from core.progress import checkpoint

_CHUNK = 500
_NULLS = frozenset(("NULL", "null", "(null)", "<null>", "[NULL]", "\\N", "#N/A", "N/A", "n/a"))
_PLAIN_TOTALS = frozenset(("Total", "TOTAL", "Total:", "Totals", "Subtotal", "Totaal", "Summe", "Gesamt"))
_TOTAL = re.compile(
    r"(?i)((grand |sub ?-?|sous-)?totals?|(sub)?totaal|totale|gesamt|(zwischen|gesamt)?summe)"
    r"( (rows|visits|patients|general|général))?\b[\W\d]*|total\b.*: ?\d+.*|.* (sub)?total"
)
_SUMMARY = re.compile(
    r"(?i)(sum|average|mean|count|(sub)?(total|totaal|summe|gesamt)s?\b.{1,40}"
    r"|\d+ (appointment|patient|visit|record|row)s?)\b[\W\d]*"
)


@dataclass(frozen=True, eq=False)
class TableColumn:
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
        return self.spread(np.fromiter(map(bool, map(test, self.texts)), bool, len(self.texts)))

    def among(self, rows: Flags, test: Callable[[str], object]) -> Flags:
        """As `where`, but false outside these rows, whose texts are not tested."""
        found = np.zeros(len(rows), bool)
        found[rows] = self.only(rows).where(test)
        return found

    def only(self, rows: Flags) -> "TableColumn":
        codes, is_used = self.codes[rows], np.zeros(len(self.texts), bool)
        is_used[codes] = True
        texts = [self.texts[code] for code in np.flatnonzero(is_used).tolist()]
        return TableColumn(self.heading, texts, (is_used.cumsum(dtype=np.int32) - 1)[codes])


@dataclass(frozen=True, eq=False)
class Table:
    """`row_numbers` are as a spreadsheet shows them. `overlong` rows have more cells than the header.

    `titles` are the lines above the header, and `sheets` names each row's sheet in a workbook.
    `renamed` has the own headings of each sheet that differs from the others.
    """

    name: str
    columns: list[TableColumn]
    row_numbers: Ints
    overlong: Flags
    hidden: Flags
    decimal: str
    notes: tuple[str, ...]
    titles: tuple[str, ...] = ()
    sheets: TableColumn | None = None
    sheet_titles: dict[str, tuple[str, ...]] = field(default_factory=dict)
    left_out: tuple["RowNote", ...] = ()
    has_zones: bool = False  # it is a calendar whose times were put on the clinic's clock
    renamed: dict[str, list[str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def without(self, rows: Flags, why: str = "") -> "Table":
        """If there is a `why`, the rows are listed with it."""
        if not rows.any():
            return self
        numbers, kept, notes, left_out = self.row_numbers[rows].tolist(), ~rows, self.notes, self.left_out
        if why:
            listed = ", ".join(map(str, numbers[:8])) + (", …" if numbers[8:] else "")
            notes += (f"Left out as {why}: row {listed}.",)
            left_out += tuple(RowNote(number, why) for number in numbers)
        return replace(
            self,
            columns=[column.only(kept) for column in self.columns],
            row_numbers=self.row_numbers[kept],
            overlong=self.overlong[kept],
            hidden=self.hidden[kept],
            sheets=self.sheets and self.sheets.only(kept),
            notes=notes,
            left_out=left_out,
        )


def read_table(path: Path, recognise: Recogniser, encoding: str = "") -> Table:
    return parse_table(read_bytes(path, MOST_MEGABYTES, "a table"), path.name, recognise, encoding)


def parse_table(data: bytes, name: str, recognise: Recogniser, encoding: str = "") -> Table:
    return table_among(lambda: sheets_of(data, encoding), name, recognise)


def table_among(sheets: Callable[[], Iterable[Sheet]], name: str, recognise: Recogniser) -> Table:
    """The header is the early row with the most headings that `recognise` knows.

    All sheets of a workbook that have that header, or nearly, are read, one after another.
    """
    try:
        headers = list(filter(None, (find_header(sheet, recognise) for sheet in sheets())))
        if not headers:
            raise InputError("it is empty.")
        best = max(headers, key=lambda each: each.score)
        alike = [each for each in headers if each is best or (each.sheet.name and best.is_like(each))]
        with _without_garbage_collection():
            widest = max((best, *alike), key=lambda each: len(each.headings))
            table = _joined([_arranged(_collect(name, each), each, widest) for each in alike])
        check_row_count(len(table))
    except InputError as error:
        raise InputError(f"Cannot read {name}: {error}") from error
    if table.sheets and len(headers) > 1:
        read = ", ".join(f"“{each}”" for each in table.sheets.texts[:12])
        note = f"The sheets {read} were read." if table.sheets.texts[1:] else f"The sheet {read} was read."
        others = [f"“{each.sheet.name}”" for each in headers if each.sheet.name not in table.sheets.texts]
        note += f" Not read: {', '.join(others[:12])}." if others else ""
        return replace(table, notes=(*table.notes, note))
    return table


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


class _Cells:
    """A column as it is read. Each cell is noted as the first row that held its value."""

    def __init__(self) -> None:
        # With one key that is not text, a dict keeps its keys' hashes, which makes a large one much quicker.
        self._first_rows: dict[object, int] = {object(): -1}
        self._parts: list[Ints] = [np.empty(0, np.int32)]

    def add(self, cells: Sequence[object], rows: list[int]) -> None:
        self._parts.append(np.fromiter(map(self._first_rows.setdefault, cells, rows), np.int32, len(cells)))

    def coded(self) -> tuple[list[object], Ints]:
        """The different values in the order in which they came, and each row's place among them."""
        firsts = np.concatenate(self._parts)
        places = np.cumsum(firsts == np.arange(len(firsts)), dtype=np.int32) - 1
        return list(islice(self._first_rows, 1, None)), places[firsts]


def _collect(name: str, header: Header) -> Table:
    sheet, headings = header.sheet, header.headings
    rows, width = islice(sheet.rows(), header.first_row, None), len(headings)
    found = [_Cells() for _ in headings]
    overlong, total = [], 0
    while chunk := list(islice(rows, _CHUNK)):
        checkpoint(min(total / max(sheet.size, 1), 1))
        for offset, row in enumerate(chunk):
            if len(row) != width:
                if not sheet.name and any(map(clean, row[width:])):
                    overlong.append(total + offset)
                chunk[offset] = (row + [""] * width)[:width]
        numbers = list(range(total, total + len(chunk)))  # shared by the columns, to save memory
        for own, cells in zip(found, zip(*chunk, strict=True), strict=True):
            own.add(cells, numbers)
        total += len(chunk)
    columns = []
    for heading in headings:
        checkpoint()
        values, codes = found.pop(0).coded()
        texts = all_clean(values)
        columns.append(TableColumn(heading, _as_typed(texts) if sheet.name else texts, codes))
    positions = np.arange(total)
    table = Table(
        name,
        columns,
        row_numbers=np.array(sheet.numbers[header.first_row :] or positions + header.first_row + 1),
        overlong=np.isin(positions, overlong),
        hidden=np.isin(positions + header.first_row, list(sheet.hidden)),
        decimal=sheet.decimal,
        notes=(sheet.note,) if sheet.note else (),
        titles=header.titles,
        sheets=TableColumn("Sheet", [sheet.name], np.zeros(total, np.int32)) if sheet.name else None,
        has_zones=sheet.has_zones,
    )
    is_data, passed_over = _data_rows(columns, total, header.rows)
    return table.without(passed_over, "a total, a note or a repeated header").without(~is_data[~passed_over])


def _arranged(table: Table, header: Header, model: Header) -> Table:
    """The table with the model's columns, in their order."""
    if header.keys == model.keys:
        return table
    blank = TableColumn("", [""], np.zeros(len(table), np.int32))
    columns = [blank if k is None else table.columns[k] for k in model.places_in(header)]
    headed = (replace(column, heading=text) for column, text in zip(columns, model.headings, strict=True))
    return replace(
        table, columns=list(headed), renamed={header.sheet.name: [each.heading for each in columns]}
    )


def _as_typed(texts: list[str]) -> list[str]:
    """A workbook stores a typed 10:00 as 10:00:00, which would read as hours even in a column of lengths."""
    times = [text for text in texts[:3000] if ":" in text]
    if times and len(texts) <= 3000 and all(re.fullmatch(r"\d+:\d\d:00", text) for text in times):
        return [text.removesuffix(":00") for text in texts]
    return texts


def _joined(tables: list[Table]) -> Table:
    """A sheet that mostly repeats the rows of others, as a copy or a summary does, is passed over."""
    if len(tables) == 1:
        return tables[0]
    seen: set[int] = set()
    kept = []
    for table in sorted(tables, key=len):
        rows = set(
            map(
                hash, zip(*(each.spread(np.array(each.texts, object)) for each in table.columns), strict=True)
            )
        )
        if len(rows & seen) <= 0.9 * len(rows):
            kept.append(table)
            seen |= rows
    tables = [each for each in tables if each in kept] or tables[:1]

    def stacked(parts: Sequence[TableColumn]) -> TableColumn:
        index: dict[str, int] = defaultdict(count().__next__)
        codes = [each.spread(np.array([index[text] for text in each.texts], np.int32)) for each in parts]
        return TableColumn(parts[0].heading, list(index), np.concatenate(codes))

    return replace(
        tables[0],
        columns=[stacked(parts) for parts in zip(*(each.columns for each in tables), strict=True)],
        row_numbers=np.concatenate([each.row_numbers for each in tables]),
        overlong=np.concatenate([each.overlong for each in tables]),
        hidden=np.concatenate([each.hidden for each in tables]),
        notes=tuple(dict.fromkeys(note for each in tables for note in each.notes)),
        titles=tables[0].titles if len({each.titles for each in tables}) == 1 else (),
        sheet_titles={
            each.sheets.texts[0]: each.titles for each in tables if each.sheets and each.sheets.texts
        },
        sheets=stacked([each.sheets for each in tables if each.sheets]),
        left_out=tuple(note for each in tables for note in each.left_out),
        renamed={sheet: headings for each in tables for sheet, headings in each.renamed.items()},
    )


def _data_rows(columns: list[TableColumn], total: int, header_rows: list[list[str]]) -> tuple[Flags, Flags]:
    """Which rows are data, and which are neither data nor blank."""
    filled = np.zeros(total, int)
    labelled, summary, comment = np.zeros((3, total), bool)
    for column in columns:
        checkpoint()
        if (first := filled == 0).any():
            # A label starts with a letter, which spares the patterns most cells.
            labelled |= column.among(first, lambda text: text[:1].isalpha() and _TOTAL.fullmatch(text))
            summary |= column.among(
                first, lambda text: (text[:1].isalpha() or text[-1:] == "s") and _SUMMARY.fullmatch(text)
            )
            comment |= column.among(first, lambda text: text.startswith(("# ", "---", "```")))
        if not _PLAIN_TOTALS.isdisjoint(column.texts):
            summary |= column.where(_PLAIN_TOTALS.__contains__)
        filled += column.where(bool)

    named = sum(bool(column.heading) for column in columns)
    other = labelled | (summary & (filled < named)) | comment
    for header in header_rows:
        repeats = np.ones(total, bool)
        for column, cell in zip(columns, header, strict=False):
            if cell and repeats.any():
                repeats &= column.where(cell.__eq__)
        other |= repeats
    if named > 1 and (full := np.flatnonzero((filled > 1) & ~other)).size:
        # Lone cells below the table, set off by a blank row or a total, are a footer.
        below = np.arange(total) > full[-1]
        other |= below & np.logical_or.accumulate(below & ((filled == 0) | other))
    return (filled > 0) & ~other, (filled > 0) & other


def headings_of(table: Table) -> str:
    return ", ".join(column.heading[:30] for column in table.columns[:30] if column.heading)


def without_nulls(table: Table) -> Table:
    """The table with a blank wherever a database wrote its word for nothing."""

    def cleared(column: TableColumn) -> TableColumn:
        if _NULLS.isdisjoint(column.texts):
            return column
        return replace(column, texts=["" if text in _NULLS else text for text in column.texts])

    return replace(table, columns=list(map(cleared, table.columns)))


def unused_columns(table: Table, used: Iterable[TableColumn]) -> list[str]:
    """A note that names those with anything in them, if there are any."""
    taken = list(used)
    unused = [
        f"“{each.heading}”"
        for each in table.columns
        if each.heading and each not in taken and any(each.texts)
    ]
    return [f"Columns not used: {', '.join(unused)}."] if unused else []


class RowNote(NamedTuple):
    row: int
    reason: str

    @property
    def as_left_out(self) -> str:
        """The sentence that names this row as one that was not used."""
        return f"Row {self.row} is left out: {self.reason}"
