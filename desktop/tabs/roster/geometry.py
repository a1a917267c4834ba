"""Where things are in the week calendar: a column a day, a band a clinician, and time across each day."""

import datetime
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF

from core.clock import DAY, ONE_DAY
from core.roster.absence import MIDDAY, DayPart
from core.workspace.sessions import DatedSession
from core.workspace.showing import shown_week
from core.workspace.workspace import Workspace

SNAP = 15  # minutes


@dataclass(frozen=True)
class CalendarPosition:
    clinician: str
    date: datetime.date
    clock: float


class Geometry:
    """Overlapping sessions get lanes of their own, so that none is hidden."""

    def __init__(
        self,
        workspace: Workspace,
        sessions: Sequence[DatedSession],
        width: float,
        line: float,
        weekend: bool = False,
    ) -> None:
        self.monday = shown_week(workspace).first
        self.clinicians = [each.name for each in workspace.clinicians]
        self.days = 7 if weekend else max([4, *(each.day for each in sessions)]) + 1
        self.first = 60 * math.floor(min([480, *(each.start for each in sessions)]) / 60)
        self.last = 60 * math.ceil(max([1020, *(each.end for each in sessions)]) / 60)
        self.top, self.name_height, self.lane_height = 2.3 * line, 1.3 * line, 2 * line + 15
        self.day_width = width / self.days
        self.lanes: dict[str, int] = {}
        ends: dict[tuple[str, int], list[float]] = defaultdict(list)
        depth = dict.fromkeys(self.clinicians, 1)
        for each in sorted(sessions, key=lambda each: each.start):
            taken = ends[each.clinician, each.day]
            lane = next((k for k, end in enumerate(taken) if end <= each.start), len(taken))
            taken[lane : lane + 1] = [each.end]
            self.lanes[each.id], depth[each.clinician] = lane, max(depth[each.clinician], lane + 1)
        self.bands: dict[str, QRectF] = {}
        self.height = self.top
        for name in self.clinicians:
            self.bands[name] = QRectF(
                0, self.height, width, self.name_height + depth[name] * self.lane_height + 4
            )
            self.height = self.bands[name].bottom()

    def date(self, day: int) -> datetime.date:
        return self.monday + day * ONE_DAY

    def x(self, day: int, clock: float) -> float:
        return (
            day * self.day_width + 3 + (clock - self.first) / (self.last - self.first) * (self.day_width - 6)
        )

    def minutes(self, pixels: float) -> float:
        return pixels / (self.day_width - 6) * (self.last - self.first)

    def block(self, clinician: str, day: int, start: float, end: float, lane: int = 0) -> QRectF:
        top = self.bands[clinician].top() + self.name_height + lane * self.lane_height
        left = self.x(day, start)
        return QRectF(left, top, max(self.x(day, end) - left, 6), self.lane_height - 3)

    def stretch(self, clinician: str, day: int, part: DayPart) -> QRectF:
        """A clinician's whole day, morning or afternoon."""
        band, left, midday = self.bands[clinician], day * self.day_width, self.x(day, MIDDAY)
        left, right = {
            DayPart.MORNING: (left, midday),
            DayPart.AFTERNOON: (midday, left + self.day_width),
        }.get(part, (left, left + self.day_width))
        return QRectF(left, band.top() + self.name_height, right - left, band.height() - self.name_height - 4)

    def place(self, point: QPointF) -> CalendarPosition:
        clinician = next(
            (name for name, band in self.bands.items() if point.y() < band.bottom()), self.clinicians[-1]
        )
        day = min(max(int(point.x() // self.day_width), 0), self.days - 1)
        return CalendarPosition(
            clinician, self.date(day), self.first + self.minutes(point.x() - self.x(day, self.first))
        )


def snapped(clock: float) -> float:
    return float(min(max(round(clock / SNAP) * SNAP, 0), DAY - SNAP))
