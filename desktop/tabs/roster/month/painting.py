"""How the month grid looks."""

import datetime
from itertools import groupby

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QFont, QFontMetricsF, QPainter, QPen

from core.clock import DAY_NAMES, Dates, today
from core.roster.absence import DayPart, Leave
from core.steps.roster import needing_cover, total_of
from core.workspace.sessions import DatedSession, Status
from desktop.printing.wall_layout import period_in_words
from desktop.tabs.roster.month import wording
from desktop.tabs.roster.month.layout import IDLE_WEEKEND, GridLayout
from desktop.tabs.roster.month.marks import Marks
from desktop.tabs.roster.month.selection import GridSelection, GridSpot
from desktop.widgets import words
from desktop.widgets.basics import resized
from desktop.widgets.theme import theme

SMALL_PRINT = 0.82  # of the usual size
_HOURS_WORTH_NOTING = 0.5  # by which a clinician is over or under their contract
_CENTRED = Qt.AlignmentFlag.AlignCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class GridPainter:
    """Paints the grid once. `month` is the one whose totals stand on the right."""

    def __init__(
        self, painter: QPainter, layout: GridLayout, font: QFont, month: Dates, marks: Marks
    ) -> None:
        self._painter, self._layout, self._month, self._marks = painter, layout, month, marks
        self._roster, self._body, self._today = layout.roster, layout.body, today()
        self._small, self._small_bold = resized(font, SMALL_PRINT), resized(font, SMALL_PRINT, bold=True)
        self._bold = resized(font, 1, bold=True)
        self._for_hours = resized(font, SMALL_PRINT * (layout.sizes.hours_print or 1))

    def paint(self, selection: GridSelection, has_focus: bool, target: GridSpot | None) -> None:
        """Paint all of it, with the `target` of any drag."""
        painter, layout, body = self._painter, self._layout, self._body
        frame = QRectF(0, 0, layout.size.width(), body.bottom() + layout.sizes.footer)
        painter.fillRect(frame, theme.colour("card"))
        painter.setClipRect(QRectF(body.left(), 0, body.width(), frame.height()))
        self._paint_columns(selection)
        painter.setClipRect(body)
        for date in layout.columns:
            self._paint_date(date)
        self._paint_selection(selection, has_focus, target)
        painter.setClipRect(QRectF(0, body.top(), frame.width(), body.height()))
        for row in layout.rows:
            self._paint_edges_of(row, selection)
        painter.setClipping(False)
        self._paint_frame(frame)

    def _write(
        self, box: QRectF, text: str, font: QFont, colour: str = "text", align: Qt.AlignmentFlag = _CENTRED
    ) -> None:
        painter = self._painter
        painter.setFont(font)
        painter.setPen(theme.colour(colour))
        painter.drawText(
            box,
            align,
            painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()) + 1),
        )

    def _paint_columns(self, selection: GridSelection) -> None:
        """Paint each date's heading, ground and totals."""
        painter, body, sizes = self._painter, self._body, self._layout.sizes
        line = sizes.footer / 2 - 3
        for date, (left, width) in self._layout.columns.items():
            top = sizes.header - 2 * line - 3
            if date.weekday() >= 5:
                painter.fillRect(
                    QRectF(left, top, width, body.bottom() + sizes.footer), theme.colour("window")
                )
            if date in selection.dates or date == self._today:
                colour = "accent" if date == self._today else "selection"
                painter.fillRect(QRectF(left, top, width, body.top() - top), theme.colour(colour))
            painter.setPen(theme.colour("grey" if date.day == 1 else "border", 1 if date.day == 1 else 0.6))
            painter.drawLine(QLineF(left, 0 if date.day == 1 else top, left, body.bottom() + sizes.footer))
            if width == IDLE_WEEKEND:
                continue
            ink = "on_accent" if date == self._today else "text" if date in self._month else "grey"
            self._write(QRectF(left, top + 1, width, line), DAY_NAMES[date.weekday()][:3], self._small, ink)
            self._write(QRectF(left, top + line, width, line + 2), str(date.day), self._bold, ink)
            total = total_of(self._roster.on(date))
            is_short = date in self._marks.shortfalls
            colour = "error" if is_short or needing_cover(self._roster.on(date)) else "text"
            if is_short:
                self._write(QRectF(left + width - 10, top + line, 10, line + 2), "!", self._bold, "error")
            self._write(
                QRectF(left, body.bottom() + 3, width, line), str(total.sessions), self._small_bold, colour
            )
            self._write(
                QRectF(left, body.bottom() + 3 + line, width, line), str(total.places), self._small, "muted"
            )
        for _, dates in groupby(self._layout.columns, lambda date: date.month):
            first = next(dates)
            name, left = period_in_words(Dates.month_of(first)), self._layout.columns[first][0]
            following = self._layout.columns.get(Dates.month_of(first).last, (body.right(), 0))
            box = QRectF(
                left + 5, 0, min(sum(following), body.right()) - left - 5, sizes.header - 2 * line - 3
            )
            self._write(box, name, self._bold, "text" if first in self._month else "grey", _LEFT)

    def _paint_date(self, date: datetime.date) -> None:
        layout, workspace = self._layout, self._roster.workspace
        has_leave = bool(workspace.diary.absences.all_on(date))
        for row in layout.rows:
            blocks = layout.blocks(row, date)
            spots = [GridSpot(lane, date) for lane in (2 * row, 2 * row + 1) if has_leave]
            leave = {spot: wording.leave_in(workspace, spot.cell(self._roster.names)) for spot in spots}
            for spot, spells in leave.items():
                is_bare = not any(box.intersects(layout.box(spot)) for _, box in blocks)
                self._paint_leave(layout.box(spot), spells, is_bare)
            if (self._roster.names[row], date) in self._marks.duties:
                self._paint_duties(row, date, [box for _, box in blocks])
            for session, box in blocks:
                self._paint_session(session, box.adjusted(1.5, 1.5, -0.5, -0.5))
            for spot, spells in leave.items():
                self._paint_edge_of_leave(layout.box(spot), spells)
        closures = [spell for spell in workspace.diary.absences.on(date) if not spell.clinician]
        if closures and not self._roster.on(date) and date.weekday() < 5:
            self._paint_closure(date, closures[0].reason)

    def _paint_duties(self, row: int, date: datetime.date, taken: list[QRectF]) -> None:
        """Name the duty in each half day that has no session.

        One that has a session says so when pointed at.
        """
        for spot in (GridSpot(2 * row, date), GridSpot(2 * row + 1, date)):
            box, duties = self._layout.box(spot), self._marks.duties_in(spot.cell(self._roster.names))
            if duties and box.width() > IDLE_WEEKEND and not any(box.intersects(other) for other in taken):
                self._painter.fillRect(
                    box.adjusted(1.5, 1.5, -0.5, -0.5), theme.colour("grey", 0.22 if duties[0].duty else 0.08)
                )
                self._write(box, duties[0].duty or "Off", self._small, "muted")

    def _paint_leave(self, box: QRectF, spells: list[Leave], is_bare: bool) -> None:
        whole = [each for each in spells if not each.is_requested and each.part is not DayPart.SOME_HOURS]
        if whole:
            self._painter.fillRect(box, theme.colour("grey", 0.16))
            self._painter.fillRect(box, QBrush(theme.colour("grey", 0.3), Qt.BrushStyle.BDiagPattern))
        elif any(spell.is_requested for spell in spells):
            self._painter.fillRect(box, theme.colour("other", 0.14))
        if is_bare and spells and box.width() > IDLE_WEEKEND and (whole or spells)[0].clinician:
            text = (
                "Away"
                if whole
                else "Asked"
                if spells[0].is_requested
                else words.brief_hours(*spells[0].hours)
            )
            self._write(box, text, self._small, "muted")

    def _paint_edge_of_leave(self, box: QRectF, spells: list[Leave]) -> None:
        """Requests and leave of some hours lie under sessions that still run, so they get a stripe on top."""
        if any(spell.is_requested for spell in spells):
            self._painter.fillRect(QRectF(box.left(), box.top(), box.width(), 3), theme.colour("other"))
        if any(spell.part is DayPart.SOME_HOURS and not spell.is_requested for spell in spells):
            self._painter.fillRect(
                QRectF(box.left() + 1, box.top() + 1, 4, box.height() - 1), theme.colour("grey")
            )

    def _paint_closure(self, date: datetime.date, name: str) -> None:
        left, width = self._layout.columns[date]
        self._painter.save()
        self._painter.translate(left, self._body.bottom())
        self._painter.rotate(-90)
        self._write(QRectF(0, 0, self._body.height(), width), name, self._bold, "muted")
        self._painter.restore()

    def _paint_session(self, session: DatedSession, box: QRectF) -> None:
        painter, is_open = self._painter, session.status is Status.OPEN
        colour = {Status.NEEDS_COVER: "error", Status.CANCELLED: "grey"}.get(session.status)
        colour = colour or ("good" if session.covering_for else "accent")
        tag = self._roster.tag_of(session)
        is_unchanged = self._roster.is_a_draft and tag is None and is_open
        colour = tag.colour if tag else colour
        strength = 0.3 if tag and is_open else 0.07 if is_unchanged or session.date < self._today else 0.15
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour("card"))
        painter.drawRoundedRect(box, 3, 3)
        painter.setPen(
            QPen(
                theme.colour(colour, 0.3 if is_unchanged else 0.55 if is_open and not tag else 1),
                2 if tag and is_open else 1,
                Qt.PenStyle.SolidLine if is_open else Qt.PenStyle.DashLine,
            )
        )
        painter.setBrush(theme.colour(colour, strength))
        painter.drawRoundedRect(box, 3, 3)
        if is_open and session.bookings:
            full = (box.width() - 4) * len(session.bookings) / len(session.lines)
            painter.fillRect(QRectF(box.left() + 2, box.bottom() - 4, full, 2.5), theme.colour(colour))
        self._paint_text_of(session, box)
        if session.locked:
            self._paint_lock(box.bottomLeft())
        mark = (
            "error" if self._marks.faults_of(session) else "wait" if self._marks.trouble_of(session) else ""
        )
        if mark:
            painter.setPen(QPen(theme.colour(mark), 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(box, 3, 3)
            painter.setBrush(theme.colour(mark))
            corner = box.bottomRight()
            painter.drawPolygon([corner, corner - QPointF(8, 0), corner - QPointF(0, 8)])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def _paint_lock(self, corner: QPointF) -> None:
        painter = self._painter
        painter.setPen(QPen(theme.colour("text"), 1))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(QRectF(corner.x() + 2.5, corner.y() - 10, 4, 6))
        painter.fillRect(QRectF(corner.x() + 1.5, corner.y() - 7, 6, 5), theme.colour("text"))

    def _paint_text_of(self, session: DatedSession, box: QRectF) -> None:
        sizes, ink = self._layout.sizes, "muted" if session.status is Status.CANCELLED else "text"
        if sizes.hours_print:
            hours = words.hours if sizes.is_wide else words.brief_hours
            lines = [(hours(*session.hours), self._for_hours, ink)]
        else:
            lines = [(words.clock(time).partition(" ")[0], self._small, ink) for time in session.hours]
        if session.location and not sizes.is_wide:
            lines.append((self._brief_room(session, box.width()), self._small, "muted"))
        if tag := self._roster.tag_of(session):
            lines.append((tag.text, self._small_bold, ink))
        elif session.status is Status.OPEN:
            full = "Helps" if session.is_assisting else f"{len(session.bookings)}/{len(session.lines)}"
            if session.location and sizes.is_wide:
                full = f"{self._brief_room(session, 0.62 * box.width())}  {full}"
            lines.append((full, self._small, "muted"))
        elif session.status is Status.NEEDS_COVER:
            has_room = QFontMetricsF(self._small_bold).horizontalAdvance("Cover?") <= box.width()
            lines.append(
                ("Cover?", self._small_bold, "error") if has_room else ("Cover", self._small, "error")
            )
        else:
            lines.append(("Off", self._small_bold, ink))
        height = sizes.footer / 2 - 4
        fitting = max(int(box.height() // height), 1)
        lines = [*lines[: fitting - 1], lines[-1]] if tag and len(lines) > fitting else lines[:fitting]
        top = box.center().y() - 1 - len(lines) * height / 2
        for position, (text, font, colour) in enumerate(lines):
            self._write(
                QRectF(box.left() - 1, top + position * height - 1, box.width() + 2, height + 2),
                text,
                font,
                colour,
            )

    def _brief_room(self, session: DatedSession, width: float) -> str:
        """Return as much of its room as fits. A numbered one keeps its number, and loses its middle."""
        self._painter.setFont(self._small)
        metrics = self._painter.fontMetrics()
        fits = metrics.horizontalAdvance(session.location) <= width
        # Where there are several sites, it matters more to get to the right one than to know the room.
        usual = (series.session for series in self._roster.workspace.diary.pattern)
        site = session.site if any(each.site != session.site for each in usual) else ""
        name = session.location if fits else site or session.room or session.site
        is_numbered = len(name.split()[-1]) <= 2 if name.split() else False
        return metrics.elidedText(
            name, Qt.TextElideMode.ElideMiddle if is_numbered else Qt.TextElideMode.ElideRight, int(width)
        )

    def _paint_selection(self, selection: GridSelection, has_focus: bool, target: GridSpot | None) -> None:
        painter, layout = self._painter, self._layout
        shown = [date for date in layout.columns if date in selection.dates]
        if shown:
            first, last = (
                layout.box(GridSpot(selection.lanes[0], shown[end]), len(selection.lanes)) for end in (0, -1)
            )
            blocks = layout.blocks(selection.cursor.lane // 2, shown[0]) if selection.is_one_cell else []
            box = next((box for session, box in blocks if session.id == selection.session_id), first | last)
            painter.setPen(QPen(theme.colour("text" if has_focus else "muted"), 2))
            painter.setBrush(theme.colour("accent", 0 if selection.is_one_cell else 0.12))
            painter.drawRect(box.adjusted(1, 1, 0, 0))
        if target and target.date in layout.columns:
            painter.setPen(QPen(theme.colour("accent"), 2, Qt.PenStyle.DashLine))
            painter.setBrush(theme.colour("accent", 0.25))
            painter.drawRect(layout.box(target))

    def _paint_edges_of(self, row: int, selection: GridSelection) -> None:
        """Paint a clinician's name on the left, and their totals on the right."""
        painter, sizes, name = self._painter, self._layout.sizes, self._roster.names[row]
        top, height = self._layout.top_of(2 * row), 2 * sizes.lane
        if 2 * row in selection.lanes or 2 * row + 1 in selection.lanes:
            painter.fillRect(QRectF(0, top, sizes.names, height), theme.colour("selection"))
        painter.setFont(self._bold)
        painter.setPen(theme.colour("text"))
        box = QRectF(7, top, sizes.names - 9, height)
        longest = max(name.split(), key=len)
        if painter.fontMetrics().horizontalAdvance(longest) > box.width():
            self._write(box, name, self._bold, align=_LEFT)
        else:
            painter.drawText(box, int(_LEFT) | Qt.TextFlag.TextWordWrap.value, name)
        workload, line = self._roster.workloads(self._month)[name], sizes.footer / 2 - 2
        over = 0 if workload.due is None else workload.worked.hours - workload.due
        lines = [
            (words.count(workload.worked.sessions, "session"), self._small_bold, "text"),
            (wording.hours_in_words(workload), self._small, "muted"),
        ]
        if abs(over) >= _HOURS_WORTH_NOTING:
            lines.append(
                (
                    f"{words.number(abs(over), 1, trim=True)} h {'over' if over > 0 else 'under'}",
                    self._small_bold,
                    "late",
                )
            )
        for position, (text, font, colour) in enumerate(lines):
            box = QRectF(
                self._body.right() + 6,
                top + (height - len(lines) * line) / 2 + position * line,
                sizes.totals - 7,
                line,
            )
            self._write(box, text, font, colour, _LEFT)
        painter.setPen(theme.colour("grey", 0.6))
        painter.drawLine(QLineF(0, top + height, self._layout.size.width(), top + height))

    def _paint_frame(self, frame: QRectF) -> None:
        painter, body, sizes = self._painter, self._body, self._layout.sizes
        line, total = sizes.footer / 2 - 3, total_of(self._roster.during(self._month))
        for position, (label, count) in enumerate((("Sessions", total.sessions), ("Places", total.places))):
            top, font = body.bottom() + 3 + position * line, self._small if position else self._small_bold
            self._write(QRectF(7, top, sizes.names - 9, line), label, font, "muted", _LEFT)
            self._write(
                QRectF(body.right() + 6, top, sizes.totals - 7, line), f"{count:,}", font, align=_LEFT
            )
        heading = QRectF(body.right() + 6, body.top() - 2 * line, sizes.totals - 7, 2 * line)
        self._write(
            heading, f"In {period_in_words(self._month).split()[0]}", self._small_bold, "muted", _LEFT
        )
        painter.setPen(theme.colour("grey", 0.6))
        for y in (body.top(), body.bottom()):
            painter.drawLine(QLineF(0, y, frame.right(), y))
        for x in (body.left(), body.right()):
            painter.drawLine(QLineF(x, 0, x, frame.bottom()))
        painter.setPen(theme.colour("border"))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(frame.adjusted(0, 0, -1, -1))
