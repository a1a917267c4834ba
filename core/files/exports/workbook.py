"""A workbook with a sheet a clinician, and real date and time cells."""

import io
import re
from collections.abc import Sequence

from core.clock import DAY
from core.workspace.appointments import DaySheet

# Heading, width and number format. The headings read back as a day list.
_COLUMNS = (
    ("Date", 17, "ddd yyyy-mm-dd"),
    ("Time", 8, "hh:mm"),
    ("Name", 30, "@"),
    ("Type", 18, "@"),
    ("Expected wait (min)", 19, "0.0"),
    ("Minutes", 9, "0.0"),
    ("Patient ID", 14, "@"),
    ("Clinician", 18, "@"),
)
_COME_AT, _STATUS = ("Come at", 9, "hh:mm"), ("Status", 9, "@")


def appointments_xlsx(sheets: Sequence[DaySheet]) -> bytes:
    import xlsxwriter

    output = io.BytesIO()
    book = xlsxwriter.Workbook(output, {"in_memory": True})
    heading = book.add_format({"bold": True, "bottom": 1})
    kept = list(
        dict.fromkeys(cell.heading for sheet in sheets for each in sheet.appointments for cell in each.kept)
    )
    is_anyone_early = any(each.early for sheet in sheets for each in sheet.appointments)
    own: tuple[tuple[str, int, str], ...] = (*_COLUMNS, _COME_AT) if is_anyone_early else _COLUMNS
    if has_status := any(each.is_free for sheet in sheets for each in sheet.appointments):
        own = (*own, _STATUS)
    columns = [*own, *((title, 18, "@") for title in kept)]
    formats = [book.add_format({"num_format": pattern, "align": "left"}) for *_, pattern in columns]
    past_midnight = book.add_format({"num_format": "[h]:mm", "align": "left"})
    taken: set[str] = {"history"}  # a name that Excel reserves
    for clinician in dict.fromkeys(sheet.clinician for sheet in sheets):
        page = book.add_worksheet(sheet_name(clinician, taken))
        for column, (title, width, _) in enumerate(columns):
            page.set_column(column, column, width, formats[column])
            page.write_string(0, column, title, heading)
        rows = [
            (sheet, each) for sheet in sheets if sheet.clinician == clinician for each in sheet.appointments
        ]
        for row, (sheet, each) in enumerate(rows, 1):
            page.write_datetime(row, 0, sheet.date, formats[0])
            page.write_number(row, 1, each.time / DAY, formats[1] if each.time < DAY else past_midnight)
            if each.early:
                page.write_number(row, len(_COLUMNS), each.come_at / DAY, formats[1])
            if each.wait is not None:
                page.write_number(row, 4, round(each.wait, 1), formats[4])
            page.write_number(row, 5, each.minutes, formats[5])
            texts = {2: each.name, 3: each.type, 6: each.patient_id, 7: clinician}
            if has_status:
                texts[len(own) - 1] = sheet.status_of(each)
            texts |= {len(own) + kept.index(cell.heading): cell.text for cell in each.kept}
            for column, text in texts.items():
                if text:  # written as a string, it is never taken for a formula or a link
                    page.write_string(row, column, text, formats[column])
        page.freeze_panes(1, 0)
        page.autofilter(0, 0, len(rows), len(columns) - 1)
        page.repeat_rows(0)
        page.fit_to_pages(1, 0)
    book.close()
    return output.getvalue()


def sheet_name(clinician: str, taken: set[str]) -> str:
    """A name that Excel accepts: at most 31 UTF-16 units, and unlike the others in any letter case."""
    allowed = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", clinician)
    shortened = allowed.encode("utf-16-le", "ignore")[: 2 * 26].decode("utf-16-le", "ignore")
    stem = shortened.strip(" '") or "Clinician"
    name, number = stem, 1
    while name.upper() in taken or name.lower() in taken:
        name = f"{stem} {(number := number + 1)}"
    taken |= {name.upper(), name.lower()}
    return name
