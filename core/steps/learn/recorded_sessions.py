"""The sessions that took place, each with its rows of the log and what the clock showed."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.history.bookings import BookingState
from core.history.log import VisitLog
from core.steps.learn.series import Series, Weeks

_LONGEST_WAIT = 480  # minutes: more is a wrong stamp
_LONGEST_TURNAROUND = 20  # minutes: more is other work


class PlaceUse(NamedTuple):
    """Each `empty` place's type and how much of it was empty, and the patients who had no place."""

    empty: list[tuple[int, float]]
    extras: int


@dataclass(frozen=True, eq=False)
class RecordedSession:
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
    def _unstamped(self) -> Floats:
        """The booked times of those who came, but whose visit lacks its start."""
        return self.log.booked[self.seen[np.isnan(self.log.started[self.seen])]]

    @cached_property
    def overtime(self) -> float:
        """Only if the last visit's end is known."""
        ends, booked = self.log.started[self.seen] + self.log.minutes[self.seen], self.log.booked[self.seen]
        if not ends.size:
            return 0.0
        if np.isnan(ends[booked >= np.fmax.reduce(booked)]).any() or np.isnan(ends).all():
            return math.nan
        return max(float(np.nanmax(ends)) - self.series.shape.end, 0.0)

    @cached_property
    def late_start(self) -> float:
        """Only if someone was there in time: otherwise the clinician may have been waiting for them."""
        log, start = self.log, self.series.shape.start
        there = np.where(np.isnan(log.arrival[self.seen]), log.booked[self.seen], log.arrival[self.seen])
        if (
            not ((there <= start) & (log.booked[self.seen] <= start)).any()
            or (self._unstamped <= start).any()
        ):
            return math.nan
        late = float(log.started[self.seen[0]]) - start
        return max(late, 0.0) if late <= 240 else math.nan

    @cached_property
    def gaps(self) -> Floats:
        """From a visit's end to the next start, if that patient was there and due, with nothing between."""
        log, earlier, later = self.log, self.seen[:-1], self.seen[1:]
        ended = log.started[earlier] + log.minutes[earlier]
        gaps = log.started[later] - ended
        is_waiting = np.fmax(log.arrival[later], log.booked[later]) <= ended
        for time in self._unstamped:
            is_waiting &= (time < log.booked[earlier]) | (time > log.booked[later])
        for pause in self.series.shape.breaks:
            is_waiting &= ~((log.started[later] >= pause.start) & (gaps >= 0.6 * pause.minutes))
        return gaps[is_waiting & np.isfinite(gaps)]

    @property
    def turnarounds(self) -> Floats:
        return self.gaps[np.abs(self.gaps) <= _LONGEST_TURNAROUND]

    @cached_property
    def use(self) -> PlaceUse:
        shape = self.series.shape
        kept = [
            booking
            for booking in self.series.by_date[self.day]
            if booking.state in (BookingState.KEPT, BookingState.OPEN)
        ]
        if shape.is_open:
            free = max(
                1 - sum(booking.slot for booking in kept) / sum(place.slot for place in shape.places), 0
            )
            return PlaceUse([(place.type, free) for place in shape.places], 0)
        free_places, others = shape.times_and_types, []
        for booking in kept:
            if (booking.time, booking.type) in free_places:
                free_places.remove((booking.time, booking.type))
            else:
                others.append(booking)
        extras = 0
        for booking in others:  # in another type's place, or else on top
            taken = {time: kind for time, kind in free_places if 0 <= time - booking.time < booking.slot}
            extras += not taken
            for place in taken.items():
                free_places.remove(place)
        return PlaceUse([(kind, 1.0) for _, kind in free_places], extras)


def recorded_sessions(log: VisitLog, weeks: Weeks) -> list[RecordedSession]:
    recorded = (
        RecordedSession(log, series, day, np.array(rows))
        for series in weeks.series
        for day, bookings in series.by_date.items()
        if (rows := [booking.row for booking in bookings if booking.state == BookingState.KEPT])
    )
    return sorted(recorded, key=lambda session: session.day)


def waits_of(log: VisitLog) -> Floats:
    """For each row: from the later of arrival and booked time to the start, or NaN."""
    waits = log.started - np.fmax(log.arrival, log.booked)
    is_known = log.attended & np.isfinite(log.booked) & (np.abs(waits) <= _LONGEST_WAIT)
    return np.where(is_known, np.maximum(waits, 0), math.nan)
