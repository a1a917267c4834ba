"""The sessions that took place, each with its rows of the log and what the clock showed."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.history.bookings import BookingState
from core.history.learn import Punctuality, punctuality
from core.history.log import VisitLog
from core.history.templates import booked_on_top
from core.steps.learn.series import Series, Weeks

_LONGEST_WAIT = 480  # minutes: more is a wrong stamp
_LATEST_START = 240  # minutes: more is a wrong stamp
_REACH = 60  # minutes from a session's hours within which someone who came on the day belongs to it


class PlaceUse(NamedTuple):
    """Each `empty` place's type and how much of it was empty, and the rows booked `on_top` of others."""

    empty: list[tuple[int, float]]
    on_top: list[int]


@dataclass(frozen=True, eq=False)
class RecordedSession:
    """`rows` are the visits and no-shows, by time. A figure is NaN if it is unknown.

    The `unplaced` among them came on the day, and have their arrival for a booked time. So many `clinicians`
    worked from the list, and `members` are the log's codes of those whom it names.
    """

    log: VisitLog
    series: Series
    day: int
    rows: Ints
    unplaced: tuple[int, ...] = ()
    clinicians: int = 1
    members: tuple[int, ...] = ()
    has_work_ups: bool = False
    is_batched: bool = False

    @cached_property
    def seen(self) -> Ints:
        """The rows of those who came, in the order in which they were seen. Any without a start are last."""
        came = self.rows[self.log.attended[self.rows]]
        return came[np.argsort(self.log.started[came], kind="stable")]

    @cached_property
    def stamped(self) -> Ints:
        """Those of `seen` whose start is known."""
        return self.seen[np.isfinite(self.log.started[self.seen])]

    @property
    def unstamped(self) -> Ints:
        return self.seen[len(self.stamped) :]

    def came_at(self, rows: Ints) -> Floats:
        """Return when these patients arrived, or else their booked times."""
        arrival = self.log.arrival[rows]
        return np.where(np.isnan(arrival), self.log.booked[rows], arrival)

    @cached_property
    def overtime(self) -> float:
        """Only if the last visit's end is known."""
        ends, booked = self.log.started[self.seen] + self.log.minutes[self.seen], self.log.booked[self.seen]
        if not ends.size:
            return 0.0
        if self.is_batched or np.isnan(ends[booked >= np.fmax.reduce(booked)]).any() or np.isnan(ends).all():
            return math.nan
        return max(float(np.nanmax(ends)) - self.series.shape.end, 0.0)

    @cached_property
    def late_starts(self) -> Floats:
        """How late each clinician began, for as many of them as had a patient there in time.

        Otherwise the clinician may have been waiting for the patient, as they do for one in a work-up.
        """
        log, start = self.log, self.series.shape.start
        in_time = (self.came_at(self.stamped) <= start) & (log.booked[self.stamped] <= start)
        if self.has_work_ups or (log.booked[self.unstamped] <= start).any():
            return np.empty(0)
        late = log.started[self.stamped[: min(int(in_time.sum()), self.clinicians)]] - start
        return np.maximum(late[late <= _LATEST_START], 0)

    @cached_property
    def late_start(self) -> float:
        """The average of the `late_starts`, if the records show everyone's."""
        return float(self.late_starts.mean()) if len(self.late_starts) else math.nan

    @cached_property
    def use(self) -> PlaceUse:
        shape = self.series.shape
        kept = [
            booking
            for booking in self.series.by_date[self.day]
            if booking.state in (BookingState.KEPT, BookingState.OPEN)
        ]
        if shape.is_open:
            offered = sum(place.slot for place in shape.places)
            extras = booked_on_top(kept, max(round(offered / max(shape.working_minutes, 1)), 1))
            free = max(1 - sum(booking.slot for booking in kept if booking not in extras) / offered, 0)
            return PlaceUse([(place.type, free) for place in shape.places], [each.row for each in extras])
        free_places, others = shape.times_and_types, []
        for booking in kept:
            if (booking.time, booking.type) in free_places:
                free_places.remove((booking.time, booking.type))
            else:
                others.append(booking)
        on_top = []
        for booking in others:  # in another type's place, or else on top
            taken = {time: kind for time, kind in free_places if 0 <= time - booking.time < booking.slot}
            if not taken:
                on_top.append(booking.row)
            for place in taken.items():
                free_places.remove(place)
        return PlaceUse([(kind, 1.0) for _, kind in free_places], on_top)


def recorded_sessions(log: VisitLog, weeks: Weeks, unplaced: Flags) -> list[RecordedSession]:
    """Return the sessions by date. Each `unplaced` row joins its clinician's nearest one on its date."""
    held: dict[tuple[int, int], list[tuple[Series, list[int], list[int]]]] = defaultdict(list)
    for series in weeks.series:
        for day, bookings in series.by_date.items():
            if rows := [booking.row for booking in bookings if booking.state == BookingState.KEPT]:
                held[series.clinician, day].append((series, rows, []))
    for row in np.flatnonzero(unplaced).tolist():
        time, sessions = log.booked[row], held.get((int(log.clinicians.codes[row]), int(log.days[row])), [])
        away = [max(series.shape.start - time, time - series.shape.end, 0) for series, _, _ in sessions]
        if away and min(away) <= _REACH:
            sessions[away.index(min(away))][2].append(row)
    batched, recorded = log.lacks_check_outs, []
    for (_, day), sessions in held.items():
        for series, rows, others in sessions:
            listed = np.array(sorted([*rows, *others], key=log.booked.__getitem__) if others else rows)
            recorded.append(
                RecordedSession(
                    log, series, day, listed, tuple(others), is_batched=bool(batched[listed].any())
                )
            )
    return sorted(recorded, key=lambda session: session.day)


def punctuality_in(recorded: Sequence[RecordedSession]) -> Punctuality | None:
    """Return how late those with a place came to these sessions, or None if too few arrivals are known."""
    rows = [row for session in recorded for row in session.seen.tolist() if row not in session.unplaced]
    return punctuality(recorded[0].log, np.array(rows)) if rows else None


def waits_of(log: VisitLog) -> Floats:
    """Return each row's wait, from the later of its arrival and its booked time to its start, or NaN.

    So one who had no booked time waits from the door.
    """
    return _until_the_start(log, np.fmax(log.arrival, log.booked))


def waits_from_the_door(log: VisitLog) -> Floats:
    """Return each row's minutes from its arrival to its start, however early it came, or NaN."""
    return _until_the_start(log, log.arrival)


def _until_the_start(log: VisitLog, since: Floats) -> Floats:
    waits = log.started - since
    return np.where(log.attended & (np.abs(waits) <= _LONGEST_WAIT), np.maximum(waits, 0), math.nan)
