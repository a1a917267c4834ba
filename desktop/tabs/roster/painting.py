"""How the week calendar looks."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QPainter, QPen

from core.clock import DAY_NAMES
from core.roster.week import Solved
from core.workspace.sessions import ClinicSession
from desktop.tabs.roster.geometry import Geometry
from desktop.widgets import words
from desktop.widgets.basics import resized
from desktop.widgets.theme import theme

RISKY = 0.5  # chance of overtime from which a block is marked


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
        painter.drawText(QPointF(day * geometry.day_width + 5, 0.9 * line), DAY_NAMES[day])
    for name, band in geometry.bands.items():
        painter.drawText(QPointF(5, band.top() + line), name)


def paint_block(
    painter: QPainter,
    box: QRectF,
    font: QFont,
    session: ClinicSession,
    solved: Solved | None,
    *,
    selected: bool,
    overlaps: bool,
) -> None:
    """`solved` is None while the session's figures are being worked out."""
    plan = solved.plan if solved else None
    trouble = overlaps or bool(solved and solved.problem)
    colour = (
        "error"
        if trouble
        else "wait"
        if plan and plan.overtime_probability >= RISKY
        else "accent"
        if session.bookings
        else "grey"
    )
    painter.setPen(QPen(theme.colour("text"), 2) if selected else QPen(theme.colour(colour), 1))
    painter.setBrush(theme.colour(colour, 0.2))
    painter.drawRoundedRect(box, 4, 4)
    count = len(session.bookings)
    # Each line has a long form and a short one, for narrow blocks.
    lines = [(words.count(count, "patient"), f"{count} pt")]
    if trouble:
        lines.append(("⚠ Overlaps" if overlaps else "⚠ No plan", "⚠"))
    if plan:
        wait, late = f"{plan.mean_wait:.0f} min", f"{plan.overtime_probability:.0%}"
        lines += [(f"{wait} wait", wait), (f"{late} run over", f"{late} over")]
    elif solved is None and count:
        lines.append(("working…", "…"))
    painter.setPen(theme.colour("text"))
    for index, forms in enumerate(lines[:3]):
        if index < 2:
            painter.setFont(resized(font, 0.9, bold=not index))
        metrics, room = painter.fontMetrics(), int(box.width()) - 6
        text = next((each for each in forms if metrics.horizontalAdvance(each) <= room), forms[1].split()[0])
        line = QRectF(
            box.left() + 4, box.top() + 3 + index * (box.height() - 5) / 3, room + 1, (box.height() - 5) / 3
        )
        painter.drawText(
            line, Qt.AlignmentFlag.AlignVCenter, text if metrics.horizontalAdvance(text) <= room else ""
        )


def describe(session: ClinicSession, solved: Solved | None, overlaps: bool) -> str:
    lines = [
        f"{session.clinician}, {DAY_NAMES[session.day]} {words.hours(session.start, session.end)}",
        words.count(len(session.bookings), "patient"),
    ]
    if solved and solved.plan:
        lines.append(
            f"Average wait {words.minutes(solved.plan.mean_wait)}; runs over on "
            f"{words.percent(solved.plan.overtime_probability)} of days"
        )
    if solved and solved.problem:
        lines.append(solved.problem)
    if overlaps:
        lines.append("Overlaps another session of this clinician")
    return "\n".join(lines)
