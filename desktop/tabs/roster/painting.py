"""How the week calendar looks."""

from itertools import product

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QFont, QPainter, QPen

from core.clock import today
from core.roster.absence import Absences, DayPart
from desktop.tabs.roster.block import Block
from desktop.tabs.roster.geometry import Geometry
from desktop.widgets import words
from desktop.widgets.basics import resized
from desktop.widgets.theme import theme


def paint_frame(painter: QPainter, geometry: Geometry, font: QFont) -> None:
    width, line = geometry.days * geometry.day_width, geometry.top / 2.3
    for index, band in enumerate(geometry.bands.values()):
        painter.fillRect(band, theme.colour("card" if index % 2 else "stripe"))
    painter.setFont(resized(font, 0.85))
    label_minutes = geometry.minutes(painter.fontMetrics().horizontalAdvance(words.clock(600)) + 14)
    hours = 60 * next((each for each in (2, 3, 4, 6, 8) if 60 * each >= label_minutes), 12)
    for day in range(geometry.days):
        painter.setPen(theme.colour("border"))
        painter.drawLine(QLineF(day * geometry.day_width, 0, day * geometry.day_width, geometry.height))
        for clock in range(geometry.first, int(geometry.last - 0.8 * label_minutes), hours):
            x = geometry.x(day, clock)
            painter.setPen(theme.colour("muted"))
            painter.drawText(QPointF(x + 2, geometry.top - 5), words.clock(clock))
            painter.drawLine(QLineF(x, geometry.top - 4, x, geometry.top))
    painter.setPen(theme.colour("border"))
    painter.drawLine(QLineF(0, geometry.top, width, geometry.top))
    painter.setFont(resized(font, 1, bold=True))
    painter.setPen(theme.colour("text"))
    for day in range(geometry.days):
        is_today = geometry.date(day) == today()
        painter.setPen(theme.colour("accent" if is_today else "text"))
        title = words.short_date(geometry.date(day)) + (", today" if is_today else "")
        painter.drawText(QPointF(day * geometry.day_width + 5, 0.9 * line), title)
    painter.setPen(theme.colour("text"))
    for name, band in geometry.bands.items():
        painter.drawText(QPointF(5, band.top() + line), name)


def paint_absences(
    painter: QPainter, geometry: Geometry, font: QFont, absences: Absences, exposed: QRectF
) -> None:
    for clinician, day in product(geometry.clinicians, range(geometry.days)):
        parts = {each.part: each.reason for each in reversed(absences.of(clinician, geometry.date(day)))}
        for part in [DayPart.WHOLE_DAY] if DayPart.WHOLE_DAY in parts else parts:
            if (box := geometry.stretch(clinician, day, part)).intersects(exposed):
                _paint_leave(painter, box, font, parts[part])


def _paint_leave(painter: QPainter, box: QRectF, font: QFont, reason: str) -> None:
    painter.fillRect(box, theme.colour("grey", 0.1))
    painter.fillRect(box, QBrush(theme.colour("grey", 0.3), Qt.BrushStyle.BDiagPattern))
    painter.setFont(resized(font, 0.9))
    painter.setPen(theme.colour("muted"))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, _elided(painter, reason, box.width() - 6))


def paint_block(painter: QPainter, box: QRectF, font: QFont, block: Block, selected: bool) -> None:
    session, colour = block.session, block.colour
    painter.setPen(QPen(theme.colour("text"), 2) if selected else QPen(theme.colour(colour), 1))
    for brush in (theme.colour("card"), theme.colour(colour, 0.16)):  # opaque, over a holiday's name
        painter.setBrush(brush)
        painter.drawRoundedRect(box, 4, 4)
    inside = box.adjusted(4, 2, -4, -4)
    bar = QRectF(inside.left(), inside.bottom() - 4, max(inside.width(), 0), 4)
    painter.fillRect(bar, theme.colour(colour, 0.25))
    bar.setWidth(bar.width() * len(session.bookings) / max(len(session.lines), 1))
    painter.fillRect(bar, theme.colour(colour))

    painter.setPen(theme.colour("text"))
    height = (inside.height() - 5) / 2
    for index, text in enumerate(block.lines):
        painter.setFont(resized(font, 0.9, bold=not index))
        if painter.fontMetrics().horizontalAdvance(text) <= inside.width() + 3:
            line = QRectF(inside.left(), inside.top() + index * height, inside.width() + 4, height)
            painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, text)


def _elided(painter: QPainter, text: str, width: float) -> str:
    return painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(width))
