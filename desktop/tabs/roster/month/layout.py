"""Where things are on the month grid, and which sessions it has in view."""

import datetime
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QFontMetricsF

from core.clock import LAST_DATE, ONE_DAY, Dates, today
from core.steps.roster import RosterCell, Workload, is_all_day, roster_on, workloads
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace
from desktop.tabs.roster.month.selection import GridSpot
from desktop.widgets import words

IDLE_WEEKEND = 9.0  # pixels for a Saturday or a Sunday on which nobody works
_WIDE_SECOND_LINE = "Room 10  10/20"  # a wide day has room for this
_SMALLEST_HOURS = 0.88
_PADDING = 7.0  # pixels round a session's text, with its bar


class Tag(NamedTuple):
    """What a draft would do to a session, in a word and a colour."""

    text: str
    colour: str


class RosterInView:
    """One version of the roster, read a date at a time as the grid comes to need it."""

    is_a_draft = False

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.as_of = workspace, today()
        self.names = [clinician.name for clinician in workspace.clinicians]
        self._by_date: dict[datetime.date, list[DatedSession]] = {}
        self._by_clinician: dict[datetime.date, dict[str, list[DatedSession]]] = {}
        self._workloads: dict[Dates, dict[str, Workload]] = {}

    def on(self, date: datetime.date) -> list[DatedSession]:
        if date not in self._by_date:
            self._by_date[date] = self._read(date)
        return self._by_date[date]

    def _read(self, date: datetime.date) -> list[DatedSession]:
        return roster_on(self.workspace.diary, date)

    def tag_of(self, session: DatedSession) -> Tag | None:
        return None

    def in_cell(self, cell: RosterCell) -> list[DatedSession]:
        return [session for session in self.of(cell.clinician, cell.date) if cell.holds(session)]

    def of(self, clinician: str, date: datetime.date) -> list[DatedSession]:
        if date not in self._by_clinician:
            found = self._by_clinician[date] = defaultdict(list)
            for session in self.on(date):
                found[session.clinician].append(session)
        return self._by_clinician[date][clinician]

    def during(self, dates: Dates) -> list[DatedSession]:
        return [session for date in dates for session in self.on(date)]

    def workloads(self, dates: Dates) -> dict[str, Workload]:
        if dates not in self._workloads:
            self._workloads[dates] = workloads(self.workspace, dates)
        return self._workloads[dates]

    def is_idle_weekend(self, date: datetime.date) -> bool:
        return date.weekday() >= 5 and not self.on(date)


class Sizes(NamedTuple):
    """The grid's measures, in pixels. They stay the same while it scrolls."""

    names: float
    totals: float
    header: float
    footer: float
    day: float
    lane: float
    hours_print: (
        float | None
    )  # the share of small print at which hours fit one line, if they can be read then
    is_wide: bool


def sizes_for(
    roster: RosterInView,
    month: Dates,
    room: QSizeF,
    normal: QFontMetricsF,
    small: QFontMetricsF,
    is_wide: bool,
) -> Sizes:
    """Return measures with which the month fills the room, or with wide days if the user wants those."""
    digit, line = normal.horizontalAdvance("0"), normal.height()
    names = min(
        max(9 * digit, *(1.12 * normal.horizontalAdvance(name) + 12 for name in roster.names)), 15 * digit
    )
    totals, header, footer = (
        small.horizontalAdvance("188.5 of 188.5 h") + 12,
        line + 2 * small.height() + 4,
        2 * small.height() + 6,
    )
    idle = sum(map(roster.is_idle_weekend, month))
    day = (room.width() - names - totals - idle * IDLE_WEEKEND) / (len(month) - idle)
    day = (
        max(map(small.horizontalAdvance, (words.hours(600, 600), _WIDE_SECOND_LINE))) + 10
        if is_wide
        else max(day, small.horizontalAdvance("00:00") + 9)
    )
    sessions = roster.during(month)
    texts = {words.brief_hours(*hours) for hours in {session.hours for session in sessions}}
    widest = max(map(small.horizontalAdvance, texts), default=1)
    hours_print = min((day - 2) / widest, 1)
    fit_a_line = hours_print >= _SMALLEST_HOURS
    shows_rooms = any(session.location for session in sessions)
    lane = ((1 if fit_a_line else 2) + (shows_rooms and not is_wide) + 1) * (small.height() - 1) + _PADDING
    spare = (room.height() - header - footer) / (2 * len(roster.names))
    return Sizes(
        names,
        totals,
        header,
        footer,
        day,
        round(max(lane, min(spare - 1, 1.5 * lane))),
        hours_print if fit_a_line else None,
        is_wide,
    )


@dataclass(frozen=True)
class GridLayout:
    """The grid with `first` as its leftmost date, scrolled `down` by so many pixels."""

    roster: RosterInView
    sizes: Sizes
    size: QSizeF
    first: datetime.date
    down: float

    @property
    def rows_height(self) -> float:
        return 2 * self.sizes.lane * len(self.roster.names)

    @cached_property
    def body(self) -> QRectF:
        """The part that scrolls, between the names, the dates and the totals."""
        sizes = self.sizes
        height = min(self.size.height() - sizes.header - sizes.footer, self.rows_height)
        return QRectF(sizes.names, sizes.header, self.size.width() - sizes.names - sizes.totals, height)

    @cached_property
    def columns(self) -> dict[datetime.date, tuple[float, float]]:
        """The left edge and the width of each date that can be seen. There is always one."""
        found: dict[datetime.date, tuple[float, float]] = {}
        left, date = self.body.left(), self.first
        while not found or (left < self.body.right() - 1 and date <= LAST_DATE):
            width = IDLE_WEEKEND if self.roster.is_idle_weekend(date) else self.sizes.day
            found[date] = left, width
            left, date = left + width, date + ONE_DAY
        return found

    @property
    def dates(self) -> Dates:
        return Dates(self.first, next(reversed(self.columns)))

    @property
    def rows(self) -> range:
        """The clinicians who can be seen, by their position in the list."""
        height = 2 * self.sizes.lane
        return range(
            int(self.down // height),
            min(int((self.down + self.body.height()) // height) + 1, len(self.roster.names)),
        )

    def top_of(self, lane: int) -> float:
        return self.body.top() + lane * self.sizes.lane - self.down

    def box(self, spot: GridSpot, lanes: int = 1) -> QRectF:
        left, width = self.columns[spot.date]
        return QRectF(left, self.top_of(spot.lane), width, lanes * self.sizes.lane)

    def blocks(self, row: int, date: datetime.date) -> list[tuple[DatedSession, QRectF]]:
        """Return one clinician's sessions of a date with their boxes.

        Those of one half day share its lane.
        """
        sessions = self.roster.of(self.roster.names[row], date)
        if len(sessions) == 1 and is_all_day(sessions[0]):
            return [(sessions[0], self.box(GridSpot(2 * row, date), lanes=2))]
        found = []
        for lane, morning in ((2 * row, True), (2 * row + 1, False)):
            sharing = [each for each in sessions if (each.is_in_the_morning or is_all_day(each)) == morning]
            whole = self.box(GridSpot(lane, date))
            height = whole.height() / max(len(sharing), 1)
            for position, session in enumerate(sharing):
                found.append(
                    (session, QRectF(whole.left(), whole.top() + position * height, whole.width(), height))
                )
        return found

    def spot_at(self, point: QPointF) -> GridSpot:
        """Return the cell under this point, or the nearest one."""
        date = next(
            (date for date, (left, width) in self.columns.items() if point.x() < left + width),
            self.dates.last,
        )
        lane = int((point.y() - self.body.top() + self.down) // self.sizes.lane)
        return GridSpot(min(max(lane, 0), 2 * len(self.roster.names) - 1), date)

    def session_at(self, point: QPointF) -> DatedSession | None:
        spot = self.spot_at(point)
        blocks = self.blocks(spot.lane // 2, spot.date) if self.body.contains(point) else []
        return next((session for session, box in blocks if box.contains(point)), None)
