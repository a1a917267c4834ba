"""Exports in the format that a file's ending names. Only PDF loads Qt, to draw names in any script."""

from collections.abc import Collection, Sequence
from pathlib import Path

from core.errors import InputError
from core.files.exports.csv_file import appointment_rows, appointments_csv, calendar_csv, plain_csv_bytes
from core.files.exports.plain_tables import PlainTable, all_rows, tables_csv, tables_xlsx
from core.files.exports.workbook import appointments_xlsx
from core.workspace.appointments import DaySheet

CALENDAR_CSV, PLAIN_CSV = ".calendar.csv", ".plain.csv"
CALENDARS = ".ics", CALENDAR_CSV  # they hold patients' names only if the user asks
TABLE_FORMATS = {
    ".csv": "CSV for Excel",
    ".xlsx": "Excel workbook",
    ".pdf": "PDF",
    PLAIN_CSV: "CSV for other systems",
}
FORMATS = TABLE_FORMATS | {".ics": "Calendar", CALENDAR_CSV: "CSV for Outlook or Google Calendar"}


def ending_of(path: Path, formats: Collection[str] = FORMATS) -> str:
    endings = [each for each in formats if path.name.lower().endswith(each)]
    if not endings:
        raise InputError(f"{path.name} must end in one of {', '.join(formats)}.")
    return max(endings, key=len)


def encode(sheets: Sequence[DaySheet], ending: str, decimal: str) -> bytes:
    """For any ending but .ics, which `calendars` writes."""
    if ending == ".xlsx":
        return appointments_xlsx(sheets)
    if ending == ".pdf":
        from desktop.printing.day_sheet import pdf_bytes

        return pdf_bytes(sheets)
    if ending == PLAIN_CSV:
        return plain_csv_bytes(appointment_rows(sheets, is_plain=True))
    return calendar_csv(sheets) if ending == CALENDAR_CSV else appointments_csv(sheets, decimal)


def encode_tables(tables: Sequence[PlainTable], ending: str, decimal: str, landscape: bool = False) -> bytes:
    if ending == ".pdf":
        from desktop.printing.table_pages import tables_pdf

        return tables_pdf(tables, landscape)
    if ending == PLAIN_CSV:
        return plain_csv_bytes(all_rows(tables))
    return tables_xlsx(tables) if ending == ".xlsx" else tables_csv(tables, decimal)
