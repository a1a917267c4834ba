"""Rows of cells from a text file, a workbook, a web page or a calendar, before anything is known of them."""

import codecs
import contextlib
import csv
import datetime
import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import Any

from core.errors import InputError
from core.files.disk import MEGABYTE
from core.files.tables.calendar_rows import calendar_rows
from core.files.tables.encodings import STRAY_BYTES, detect_encoding
from core.files.tables.other_formats import refuse_if_no_table
from core.files.tables.web_page import tables_in
from core.files.tables.workbook_looks import Looks, column_number, looks_of

MOST_ROWS = 1_000_000
MOST_MEGABYTES = 200
HEAD_ROWS = 60  # titles and a header may take this many
_MOST_CELLS = 40_000_000
_END = "\x03end"
_MARKUP = re.compile(
    rb"(?is)\s*(BEGIN:VCALENDAR|<(!doctype html|html|head|body|meta|style|div|table|h\d)\b"
    rb"|<[?!].*<(html|table|Workbook)\b)"
)
_TOO_LONG = f"it has over {MOST_ROWS:,} rows, which is the limit. Export a shorter period."


_STRUCK = "Struck-through text was read like any other: write “cancelled” where that is meant."
Merged = tuple[range, range]  # the rows and the columns of one merged cell


@dataclass(frozen=True)
class Sheet:
    """One way to read a file: a worksheet, or the text split at one separator. `size` is about its rows."""

    rows: Callable[[], Iterator[list[Any]]]  # of text, or of a workbook's values: see `cell_text`
    size: int
    name: str = ""
    decimal: str = ""  # the decimal mark, where the format settles it
    note: str = ""
    hidden: Collection[int] = ()  # rows, from 0
    merged: Callable[[], Iterable[Merged]] = tuple
    numbers: Sequence[int] = ()  # of the file's rows that these were made from, if they were rearranged
    has_zones: bool = False


def sheets_of(data: bytes, encoding: str = "", zone_name: str = "") -> Iterator[Sheet]:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        refuse_if_no_table(data)
        return _worksheets(data)
    if not _MARKUP.match(data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")):
        refuse_if_no_table(data)
        return _splits(data, encoding)
    declared = re.search(rb"""(?:charset|encoding)=["']?([\w-]+)""", data[:4000])
    if declared and not encoding and not detect_encoding(data).certain:
        with contextlib.suppress(LookupError):
            encoding = codecs.lookup(declared[1].decode()).name
    text = _lines(data, encoding or detect_encoding(data).encoding).read()
    if text.lstrip("\ufeff \r\n").upper().startswith("BEGIN:VCALENDAR"):
        rows, note = calendar_rows(text, zone_name)
        return iter([Sheet(rows.__iter__, len(rows), note=note, has_zones=True)])
    if not (tables := tables_in(text)):
        raise InputError("it is a web page without a table. Export the table as CSV or xlsx instead.")
    return (Sheet(rows.__iter__, len(rows), f"Table {k}") for k, rows in enumerate(tables, 1))


def _lines(data: bytes, encoding: str) -> io.TextIOWrapper:
    try:
        return io.TextIOWrapper(io.BytesIO(data), encoding, errors=STRAY_BYTES, newline="")
    except LookupError:
        raise InputError(f"“{encoding}” is not a text encoding. Try utf-8 or cp1252.") from None


def check_row_count(count: int) -> None:
    if count > MOST_ROWS:
        raise InputError(_TOO_LONG)


def _splits(data: bytes, encoding: str) -> Iterator[Sheet]:
    encoding, certain = (encoding, True) if encoding else detect_encoding(data)

    def split_at(separator: str) -> Callable[[], Iterator[list[str]]]:
        return lambda: _delimited(_lines(data, encoding), separator)

    head = _lines(data, encoding).read(20_000)
    declared = re.match(r'\ufeff?"?sep=([^\r\n"])', head, re.IGNORECASE)  # Excel's own hint
    counts = Counter({separator: head.count(separator) for separator in ",;\t|"})
    separators = (
        [declared[1]] if declared else [each for each, count in counts.most_common() if count] or [","]
    )
    size = max(data.count(b"\n"), data.count(b"\r"))
    if size > MOST_ROWS + HEAD_ROWS:
        filled = filter(any, split_at(separators[0])())
        if next(islice(filled, MOST_ROWS + HEAD_ROWS, None), None):
            raise InputError(_TOO_LONG)
    note = "" if certain else f"The file does not say its text encoding; it was read as {encoding}."
    for separator in separators:
        yield Sheet(split_at(separator), size, decimal="." if separator == "," else "", note=note)


def _delimited(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    number = 0
    try:
        for number, row in enumerate(
            csv.reader(chain(lines, [_END]), delimiter=separator, skipinitialspace=True), 1
        ):
            if row and row[-1].endswith(_END):
                if row == [_END]:
                    return
                number -= 1
                break
            yield [] if number == 1 and row and row[0].lower().lstrip("\ufeff").startswith("sep=") else row
    except csv.Error:  # a cell far too long: the same cause
        pass
    raise InputError(f"a quotation mark in row {number + 1} is never closed.")


def _worksheets(data: bytes) -> Iterator[Sheet]:
    import python_calamine as calamine

    try:
        _check_unpacked_size(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        tabs = [tab for tab in book.sheets_metadata if tab.typ == calamine.SheetTypeEnum.WorkSheet]
        visible = [tab for tab in tabs if tab.visible == calamine.SheetVisibleEnum.Visible]
        for tab in visible or tabs:
            sheet = book.get_sheet_by_name(tab.name)
            if sheet.height:
                check_row_count(sheet.height - HEAD_ROWS)
                looks = looks_of(data, tab.name)
                rows = partial(_as_shown, sheet, looks) if looks.shown else sheet.iter_rows
                merged = partial(_merged_cells, sheet)
                note = _STRUCK if looks.has_strikes else ""
                yield Sheet(
                    rows, sheet.height, tab.name, decimal=".", note=note, hidden=looks.hidden, merged=merged
                )
    except (InputError, KeyboardInterrupt, GeneratorExit):
        raise
    except calamine.PasswordError as error:
        raise InputError("it is protected by a password. Save a copy without one.") from error
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError("it is damaged, or not an xlsx, xls or ods workbook.") from error


def _as_shown(sheet: Any, looks: Looks) -> Iterator[list[Any]]:
    return looks.applied_to(sheet.iter_rows(), first_column=sheet.start[1])


def _merged_cells(sheet: Any) -> Iterator[Merged]:
    """Rows count from the sheet's top, and columns from the first that is used, as `iter_rows` gives them."""
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        yield range(top, bottom + 1), range(left - sheet.start[1], right - sheet.start[1] + 1)


def _check_unpacked_size(data: bytes) -> None:
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_MEGABYTES * MEGABYTE:
            raise InputError(f"it unpacks to over {MOST_MEGABYTES} MB, which is the limit. Save it as CSV.")
        for part in archive.namelist():
            if part.startswith("xl/worksheets/") and part.endswith(".xml"):
                with archive.open(part) as sheet:
                    corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4096))
                columns = column_number(corner[1]) if corner else 0
                if corner and columns * int(corner[2]) > _MOST_CELLS:
                    raise InputError(
                        f"a sheet spans over {_MOST_CELLS:,} cells. Clear stray cells or save it as CSV."
                    )


def cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        sign = "-" if cell.days < 0 else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
