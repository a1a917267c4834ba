"""The printable day sheet, for a printer or a PDF."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from PySide6.QtCore import QBuffer, QLineF, QLocale, QMarginsF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter, QPen

from core.clock import DAY_NAMES
from core.errors import InputError
from core.progress import checkpoint
from core.workspace.appointments import DaySheet
from desktop.widgets import words

# Lengths are in points, on a page scaled to this width.
_WIDTH, _ROW, _SMALL_PRINT, _TOP, _FOOT = 500.0, 21.0, 9.0, 78.0, 24.0
_COLUMNS = (
    ("Time", 58),
    ("Patient", 162),
    ("Visit", 104),
    ("Expected wait", 82),
    ("Arrived", 47),
    ("Seen", 47),
)
_WITH_COME_AT = (
    ("Time", 52),
    ("Come at", 52),
    ("Patient", 140),
    ("Visit", 92),
    ("Expected wait", 76),
    ("Arrived", 46),
    ("Seen", 42),
)
Columns = Sequence[tuple[str, int]]
_ABOUT_WAITS = "Waits are averages with every place taken, not promises."
_INK, _GREY, RULE, _SHADE = map(QColor, ("#111111", "#555555", "#bbbbbb", "#eeeeee"))


def pdf_bytes(sheets: Sequence[DaySheet]) -> bytes:
    return painted_pdf("Day sheets", partial(paint, sheets))


def uses_letter_paper() -> bool:
    return QLocale().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada)


def painted_pdf(title: str, draw: Callable[[QPagedPaintDevice], None], landscape: bool = False) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setCreator("Slotwise")
    writer.setPageSize(
        QPageSize(QPageSize.PageSizeId.Letter if uses_letter_paper() else QPageSize.PageSizeId.A4)
    )
    writer.setPageMargins(QMarginsF(16, 16, 16, 14), QPageLayout.Unit.Millimeter)
    if landscape:
        writer.setPageOrientation(QPageLayout.Orientation.Landscape)
        writer.setPageMargins(QMarginsF(11, 11, 11, 10), QPageLayout.Unit.Millimeter)
    draw(writer)
    return bytes(buffer.data().data())


@contextmanager
def painting_on(device: QPagedPaintDevice, width: float) -> Iterator[tuple[QPainter, float]]:
    """Give a painter for which the page has this width, and the height that the page then has."""
    painter = QPainter()
    if not painter.begin(device):
        raise InputError("The printer could not be started. Check that it is connected.")
    try:
        scale = device.width() / width
        painter.scale(scale, scale)
        yield painter, device.height() / scale
    finally:
        painter.end()


def paint(sheets: Sequence[DaySheet], device: QPagedPaintDevice) -> None:
    """Each session starts a page."""
    with painting_on(device, _WIDTH) as (painter, height):
        per_page = max(int((height - _TOP - _FOOT) / _ROW), 1)
        for index, sheet in enumerate(sheets):
            checkpoint(index / len(sheets))
            columns = _WITH_COME_AT if any(each.early for each in sheet.appointments) else _COLUMNS
            rows = _rows(sheet, columns)
            starts = range(0, len(rows), per_page)
            for number, start in enumerate(starts, 1):
                if index or start:
                    device.newPage()
                _paint_heading(painter, sheet, columns)
                for line, cells in enumerate(rows[start : start + per_page]):
                    _paint_row(painter, _TOP + line * _ROW, cells, columns)
                foot = f"{_ABOUT_WAITS}   Page {number} of {len(starts)}"
                write(painter, QRectF(0, height - 14, _WIDTH, 14), foot, 8, colour=_GREY)


def _rows(sheet: DaySheet, columns: Columns) -> list[list[str]]:
    rows = [(time, [words.clock(time), text]) for time, text in sheet.interruptions]
    for each in sheet.appointments:
        name = f"{each.name} ({each.patient_id})" if each.patient_id else each.name
        kept = "  ·  ".join(filter(None, (cell.text for cell in each.kept)))
        visit = each.type or words.minutes(each.minutes)
        is_free = each.is_free
        cells = [
            words.clock(each.time),
            "" if is_free else f"{name}\n{kept}",
            visit,
            "free" if is_free else "" if each.wait is None else f"{each.wait:.0f} min",
        ]
        if columns is _WITH_COME_AT:
            cells.insert(1, words.clock(each.come_at) if each.early else "")
        rows.append((each.time, cells))
    return [cells for _, cells in sorted(rows, key=lambda row: row[0])]


def _paint_heading(painter: QPainter, sheet: DaySheet, columns: Columns) -> None:
    assert sheet.date and sheet.session
    free = sum(each.is_free for each in sheet.appointments)
    facts = (
        f"{DAY_NAMES[sheet.date.weekday()]} {words.date(sheet.date)}",
        words.hours(sheet.session.start, sheet.session.end),
        words.count(len(sheet.appointments) - free, "patient"),
        words.count(free, "free place") if free else "",
        sheet.session.location,
    )
    write(painter, QRectF(0, 0, _WIDTH, 26), sheet.clinician, 19, bold=True)
    write(painter, QRectF(0, 26, _WIDTH, 18), "  ·  ".join(filter(None, facts)), 11, colour=_GREY)
    x = 0.0
    for title, width in columns:
        write(painter, QRectF(x, _TOP - _ROW, width, _ROW), title, 9, bold=True)
        x += width
    painter.setPen(QPen(_INK, 0.9))
    painter.drawLine(QLineF(0, _TOP, _WIDTH, _TOP))


def _paint_row(painter: QPainter, y: float, cells: list[str], columns: Columns) -> None:
    if interruption := len(cells) == 2:
        painter.fillRect(QRectF(0, y + 0.5, _WIDTH, _ROW - 0.5), _SHADE)
    x = 0.0
    for column, (_, width) in enumerate(columns):
        if column < len(cells):
            room = _WIDTH - x if interruption and column else width
            text, _, small_print = cells[column].partition("\n")
            height = _ROW - _SMALL_PRINT * bool(small_print)
            write(painter, QRectF(x, y, room, height), text, 10, bold=not column and not interruption)
            if small_print:
                write(painter, QRectF(x, y + height - 1, room, _SMALL_PRINT), small_print, 8, colour=_GREY)
        elif not interruption:
            painter.setPen(QPen(_GREY, 0.5))
            painter.drawRect(QRectF(x + 10, y + 5.5, 10, 10))
        x += width
    painter.setPen(QPen(RULE, 0.4))
    painter.drawLine(QLineF(0, y + _ROW, _WIDTH, y + _ROW))


def paper_font() -> QFont:
    font = QFont()
    font.setFeature(QFont.Tag("liga"), 0)  # a name with “fi” joined could not be searched for
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def write(
    painter: QPainter, box: QRectF, text: str, size: int, *, bold: bool = False, colour: QColor = _INK
) -> None:
    """Long text shrinks and then wraps, so that no name is cut."""
    box = box.adjusted(3, 0, -3, 0)
    font = paper_font()
    font.setBold(bold)
    flags = (
        Qt.AlignmentFlag.AlignVCenter
        | Qt.AlignmentFlag.AlignLeft
        | Qt.AlignmentFlag.AlignAbsolute
        | Qt.TextFlag.TextWordWrap
    )
    for pixels in range(size, 3, -1):
        font.setPixelSize(pixels)
        painter.setFont(font)
        needed = painter.boundingRect(box, flags, text)
        if needed.height() <= box.height() + 1 and needed.width() <= box.width() + 1:
            break
    painter.setPen(colour)
    painter.drawText(box, flags, text)
