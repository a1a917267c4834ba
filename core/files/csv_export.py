"""CSV that Excel opens correctly with a double click."""

import csv
import io
from collections.abc import Iterable, Sequence

from core.clock import clock_text
from core.files.appointments import DaySheet
from core.files.table import RISKY_IN_EXCEL


class Verbatim(str):
    """A date or time of ours, which Excel is meant to convert. Any other string is kept as text."""


Cell = str | float | None


def csv_bytes(rows: Iterable[Sequence[Cell]], decimal: str = ".") -> bytes:
    """Excel expects semicolons where the decimal mark is a comma, and needs the BOM to see UTF-8."""
    return delimited(rows, ";" if decimal == "," else ",", decimal).encode("utf-8-sig", errors="replace")


def delimited(rows: Iterable[Sequence[Cell]], separator: str, decimal: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([_cell(cell, decimal) for cell in row] for row in rows)
    return text.getvalue()


def _cell(cell: Cell, decimal: str) -> str:
    if cell is None or isinstance(cell, Verbatim):
        return cell or ""
    if isinstance(cell, str):
        return f"'{cell}" if RISKY_IN_EXCEL.match(cell.lstrip(" ")) else cell
    return f"{round(cell, 6) + 0:.12g}".replace(".", decimal)


def appointments_csv(sheets: Sequence[DaySheet], decimal: str = ".") -> bytes:
    header: list[Cell] = [
        "date",
        "clinician",
        "time",
        "name",
        "type",
        "expected_wait",
        "minutes",
        "sd",
        "no_show",
        "patient_id",
    ]
    rows: list[list[Cell]] = [
        [
            *(
                Verbatim(sheet.date or ""),
                sheet.clinician,
                Verbatim(clock_text(each.time)),
                each.name,
                each.type,
            ),
            *(round(each.wait, 1), each.minutes, each.sd, each.no_show, each.patient_id),
        ]
        for sheet in sheets
        for each in sheet.appointments
    ]
    used = [k for k, name in enumerate(header) if name == "name" or any(row[k] != "" for row in rows)]
    return csv_bytes(([row[k] for k in used] for row in [header, *rows]), decimal)
