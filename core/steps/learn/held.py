"""The sessions that took place, each with its rows of the log and what the clock showed."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Floats, Ints
from core.history.bookings import KEPT
from core.history.log import VisitLog
from core.steps.learn.series import Series, Weeks

_LONGEST_WAIT = 480  # minutes: more is a wrong stamp
_LONGEST_TURNAROUND = 20  # minutes: more is other work


@dataclass(frozen=True, eq=False)
class Held:
    """`rows` are the bookings that were attended or missed, by time. A figure is NaN if it is unknown."""

    log: VisitLog
    series: Series
    day: int
    rows: Ints

    @cached_property
    def seen(self) -> Ints:
        """The rows of those who came, in the order in which they were seen."""
        came = self.rows[self.log.attended[self.rows]]
        return came[np.argsort(self.log.started[came], kind="stable")]

    @cached_property
    def is_stamped(self) -> bool:
        return bool(np.isfinite(self.log.started[self.seen]).sum() >= 0.8 * len(self.seen))

    @cached_property
    def overtime(self) -> float:
        ends = self.log.started[self.seen] + self.log.minutes[self.seen]
        if not ends.size:
            return 0.0
        known = ends[np.isfinite(ends)]
        return (
            max(float(known.max()) - self.series.shape.end, 0.0)
            if known.size >= 0.8 * ends.size
            else math.nan
        )

    @cached_property
    def late_start(self) -> float:
        """Only if someone was there in time: otherwise the clinician may have been waiting for them."""
        log, start = self.log, self.series.shape.start
        there = np.where(np.isnan(log.arrival[self.seen]), log.booked[self.seen], log.arrival[self.seen])
        if not ((there <= start) & (log.booked[self.seen] <= start)).any() or not self.is_stamped:
            return math.nan
        late = float(log.started[self.seen[0]]) - start
        return max(late, 0.0) if late <= 240 else math.nan

    @cached_property
    def gaps(self) -> Floats:
        """From a visit's end to the next start, if that patient was there and due, and no break was."""
        log, earlier, later = self.log, self.seen[:-1], self.seen[1:]
        ended = log.started[earlier] + log.minutes[earlier]
        gaps = log.started[later] - ended
        is_waiting = np.fmax(log.arrival[later], log.booked[later]) <= ended
        for pause in self.series.shape.breaks:
            is_waiting &= ~((log.started[later] >= pause.start) & (gaps >= 0.6 * pause.minutes))
        return gaps[is_waiting & np.isfinite(gaps)]

    @property
    def turnarounds(self) -> Floats:
        return self.gaps[np.abs(self.gaps) <= _LONGEST_TURNAROUND]


def sessions_held(log: VisitLog, weeks: Weeks) -> list[Held]:
    held = (
        Held(log, series, day, np.array(rows))
        for series in weeks.series
        for day, bookings in series.by_date.items()
        if (rows := [booking.row for booking in bookings if booking.state == KEPT])
    )
    return sorted(held, key=lambda session: session.day)


def waits_of(log: VisitLog) -> Floats:
    """For each row: from the later of arrival and booked time to the start, or NaN."""
    waits = log.started - np.fmax(log.arrival, log.booked)
    is_known = log.attended & np.isfinite(log.booked) & (np.abs(waits) <= _LONGEST_WAIT)
    return np.where(is_known, np.maximum(waits, 0), math.nan)
