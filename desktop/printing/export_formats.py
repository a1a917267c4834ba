"""Day sheets in the format that a file's ending names. Only PDF loads Qt, to draw names in any script."""

from collections.abc import Sequence
from pathlib import Path

from core.errors import InputError
from core.files.exports.calendar_file import appointments_calendar
from core.files.exports.csv_file import appointments_csv
from core.files.exports.workbook import appointments_xlsx
from core.workspace.appointments import DaySheet

FORMATS = {".csv": "CSV", ".xlsx": "Excel workbook", ".ics": "Calendar", ".pdf": "PDF day sheet"}


def ending_of(path: Path) -> str:
    if (ending := path.suffix.lower()) not in FORMATS:
        raise InputError(f"{path.name} must end in one of {', '.join(FORMATS)}.")
    return ending


def encode(sheets: Sequence[DaySheet], ending: str, decimal: str, zone: str = "") -> bytes:
    if ending == ".xlsx":
        return appointments_xlsx(sheets)
    if ending == ".ics":
        return appointments_calendar(sheets, zone)
    if ending == ".pdf":
        from desktop.printing.day_sheet import pdf_bytes

        return pdf_bytes(sheets)
    return appointments_csv(sheets, decimal)
