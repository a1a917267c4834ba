"""CSV that Excel opens correctly with a double click, and plain CSV for other systems."""

import contextlib
import csv
import datetime
import io
import re
import sys
from collections.abc import Iterable, Sequence

from core.clock import clock_text
from core.files.tables.text import RISKY_IN_EXCEL
from core.workspace.appointments import Appointment, DaySheet


class Verbatim(str):
    """A date or time of ours, which Excel is meant to convert. Any other string is kept as text."""


Cell = str | float | None
_ONLY_A_NUMBER = re.compile(r"[+-]?[0-9 ()./-]*(?: ?(?:x|ext\.?) ?[0-9]+)?")  # such as a phone number
# A spreadsheet may split a row at other signs than the comma, so a formula can also start after one.
_FORMULA_STARTS = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[\s\"]*[=+\-@＝＋－＠])")


def csv_bytes(rows: Iterable[Sequence[Cell]], decimal: str = ".") -> bytes:
    """Excel needs the BOM to see UTF-8."""
    return delimited(rows, list_separator(decimal), decimal).encode("utf-8-sig", errors="replace")


def plain_csv_bytes(rows: Iterable[Sequence[Cell]]) -> bytes:
    """RFC 4180 in any locale. Only text that a spreadsheet could run gets an apostrophe."""

    def plain(cell: Cell) -> Cell:
        if not isinstance(cell, str):
            return cell
        return Verbatim(cell if _ONLY_A_NUMBER.fullmatch(cell) else _FORMULA_STARTS.sub("'", cell))

    return delimited((list(map(plain, row)) for row in rows), ",", ".").encode(errors="replace")


def list_separator(decimal: str) -> str:
    """What Excel splits at. Windows has a setting for it; elsewhere it goes with the decimal mark."""
    if sys.platform == "win32":
        import winreg

        with (
            contextlib.suppress(OSError),
            winreg.OpenKey(winreg.HKEY_CURRENT_USER, r"Control Panel\International") as key,
        ):
            separator, mark = (winreg.QueryValueEx(key, name)[0] for name in ("sList", "sDecimal"))
            if mark == decimal != separator and len(separator) == 1:
                return separator
    return ";" if decimal == "," else ","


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
    return csv_bytes(appointment_rows(sheets), decimal)


def appointment_rows(sheets: Sequence[DaySheet], is_plain: bool = False) -> list[Sequence[Cell]]:
    """An empty column is left out, but for the name. For Excel, so is the status if no place is free."""
    row_of = _plain_row if is_plain else _row
    rows = [row_of(sheet, each) for sheet in sheets for each in sheet.appointments]
    names = dict.fromkeys(name for row in rows for name in row)
    if not is_plain and all(row["status"] == "booked" for row in rows):
        names.pop("status", None)
    header = [name for name in names if name == "name" or any(row.get(name, "") != "" for row in rows)]
    return [header, *([row.get(name) for name in header] for row in rows)]


def _row(sheet: DaySheet, appointment: Appointment) -> dict[str, Cell]:
    own: dict[str, Cell] = {
        "date": Verbatim(sheet.date or ""),
        "clinician": sheet.clinician,
        "time": Verbatim(clock_text(appointment.time)),
        "come_at": Verbatim(clock_text(appointment.come_at) if appointment.early else ""),
        "name": appointment.name,
        "type": appointment.type,
        "expected_wait": "" if appointment.wait is None else round(appointment.wait, 1),
        "minutes": appointment.minutes,
        "sd": appointment.sd,
        "no_show": appointment.no_show,
        "patient_id": appointment.patient_id,
        "end": Verbatim(clock_text(sheet.end_of(appointment))),
        "room": sheet.session.room if sheet.session else "",
        "site": sheet.session.site if sheet.session else "",
        "status": sheet.status_of(appointment),
    }
    return own | {
        f"{each.heading} (kept)" if each.heading.casefold() in own else each.heading: each.text
        for each in appointment.kept
    }


def _plain_row(sheet: DaySheet, appointment: Appointment) -> dict[str, Cell]:
    """Another system must not take a free place for a patient, and needs the length that is booked."""
    cells = _row(sheet, appointment).items()
    row = {f"{name} (kept)" if name.casefold() == "slot" else name: cell for name, cell in cells}
    first = {name: row[name] for name in ("date", "clinician", "time", "end", "status")}
    first["slot"] = sheet.end_of(appointment) - appointment.time
    return first | row | ({"name": ""} if appointment.is_free else {})


def calendar_csv(sheets: Sequence[DaySheet]) -> bytes:
    """The columns that Outlook and Google Calendar import, always with commas.

    Dates cannot be read both ways.
    """
    header = "Subject,Start Date,Start Time,End Date,End Time,All Day Event,Description,Location,Private"
    rows: list[Sequence[Cell]] = [header.split(",")]
    for sheet in sheets:
        assert sheet.date and sheet.session
        midnight = datetime.datetime.combine(sheet.date, datetime.time())
        for each in sheet.appointments:
            moments = (
                midnight + datetime.timedelta(minutes=time) for time in (each.time, sheet.end_of(each))
            )
            when = [
                Verbatim(text)
                for moment in moments
                for text in (moment.date().isoformat(), _twelve_hour(moment))
            ]
            about = ", ".join(filter(None, (each.type, sheet.clinician, each.early_in_words)))
            subject = sheet.title_of(each)
            rows.append([subject, *when, Verbatim("False"), about, sheet.session.location, Verbatim("True")])
    return delimited(rows, ",", ".").encode("utf-8-sig", errors="replace")


def _twelve_hour(moment: datetime.datetime) -> str:
    return f"{moment.hour % 12 or 12}:{moment.minute:02} {'AM' if moment.hour < 12 else 'PM'}"
