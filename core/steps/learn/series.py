"""A log's bookings, parted into series of sessions: who, on which day, when, and how often."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from operator import attrgetter

import numpy as np

from core.history.bookings import KEPT, Booking
from core.history.changes import differ, first_after_a_change
from core.history.templates import Shape, dates_booked_by_minute, keys_by_date, shape_of, stretches
from core.progress import checkpoint
from core.roster.repeat import Repeat, places_in_month

_LONGEST_LUNCH, _LEAST_PARTING, _REACH = 60, 30, 60  # minutes
_TOGETHER = 0.7  # of the dates: two stretches that are held together so often are one session
_AWAY = 0.15  # how little a missed date tells against a rhythm, if the clinician was away all that week
_MISSED_TO_END, _WEEKS_TO_LEAVE = 3, 7


@dataclass(frozen=True, eq=False)
class Series:
    """Sessions of one shape. `repeat` is None if they keep no rhythm.

    It `goes_on` unless it has stopped, or another shape has taken over. It `took_over` if it is such a one.
    """

    bookings: Sequence[Booking]
    shape: Shape
    repeat: Repeat | None
    goes_on: bool
    took_over: bool

    @property
    def clinician(self) -> int:
        return self.bookings[0].clinician

    @cached_property
    def by_date(self) -> dict[int, list[Booking]]:
        return {day: list(own) for day, own in groupby(self.bookings, attrgetter("day"))}

    @cached_property
    def anchor(self) -> datetime.date:
        return datetime.date.fromordinal(max(self.by_date, key=lambda day: (self._fit(day), day)))

    def _fit(self, day: int) -> int:
        weeks = self.repeat.weeks if self.repeat else 1
        return 0 if weeks == 1 else sum((other - day) % (7 * weeks) == 0 for other in self.by_date)

    def due(self, first: int, last: int) -> list[int]:
        """Its dates from `first` to `last`, as ordinals."""
        return _due(self.repeat, self.anchor.toordinal(), first, last) if self.repeat else []


class Weeks:
    """All the series of a log. `last_held` is the last date on which anyone came or failed to."""

    def __init__(self, bookings: Sequence[Booking], has_booked_times: bool) -> None:
        self._has_booked_times = has_booked_times
        held = [booking.day for booking in bookings if booking.state == KEPT]
        self.first_held, self.last_held = min(held, default=0), max(held, default=0)
        self._at_work = {(booking.clinician, _week(booking.day)) for booking in bookings}
        days: dict[tuple[int, int, int], list[Booking]] = defaultdict(list)
        for booking in bookings:
            days[booking.clinician, booking.day % 7, booking.site].append(booking)
        self.series = [series for own in days.values() for series in self._of_a_weekday(own)]

    def _of_a_weekday(self, bookings: list[Booking]) -> Iterator[Series]:
        checkpoint()
        eras = list(self._eras(bookings))
        for era in eras:
            for part in _parts_of_the_day(era):
                for alike in self._by_week(part):
                    days = sorted({booking.day for booking in alike})
                    repeat, shape = (
                        self._rhythm(days, alike[0].clinician),
                        shape_of(alike, self.last_held, self._has_booked_times),
                    )
                    goes_on = (
                        era is eras[-1]
                        and repeat is not None
                        and not self._has_stopped(repeat, days, alike[0].clinician)
                    )
                    yield Series(alike, shape, repeat, goes_on, took_over=era is not eras[0])

    def _past(self, bookings: list[Booking]) -> dict:
        return keys_by_date(booking for booking in bookings if booking.day <= self.last_held)

    def _eras(self, bookings: list[Booking]) -> Iterator[list[Booking]]:
        past = self._past(bookings)
        if not self._has_booked_times or (change := first_after_a_change(list(past.values()))) is None:
            yield bookings
            return
        since = list(past)[change]
        yield from self._eras([booking for booking in bookings if booking.day < since])
        yield from self._eras([booking for booking in bookings if booking.day >= since])

    def _by_week(self, bookings: list[Booking]) -> list[list[Booking]]:
        """Two series, if odd and even weeks have different places."""
        past = self._past(bookings)
        if not differ(list(past.values()), np.array([_week(day) % 2 == 0 for day in past], bool)):
            return [bookings]
        return [[booking for booking in bookings if _week(booking.day) % 2 == odd] for odd in (0, 1)]

    def _rhythm(self, days: list[int], clinician: int) -> Repeat | None:
        """The repeat that best explains the dates, if at least half of its own were held."""
        span = _week(self.last_held) - _week(self.first_held) + 1
        if len(days) < (3 if span >= 8 else 2 if span > 2 else 1):
            return None
        last, held = min(days[-1], max(self.last_held, days[0])), set(days)
        options = [(Repeat(weeks), anchor) for weeks in range(1, 5) for anchor in days[-min(weeks, 2) :]]
        options += [
            (Repeat(nth=nth), days[-1]) for nth in places_in_month(datetime.date.fromordinal(days[-1]))
        ]

        def misfit(option: tuple[Repeat, int]) -> float:
            due = set(_due(*option, days[0], days[-1]))
            missed = [day for day in due - held if day <= last]
            if 2 * len(missed) > sum(day <= last for day in due):
                return math.inf
            return len(held - due) + sum(1 if self._was_at_work(clinician, day) else _AWAY for day in missed)

        best = min(options, key=misfit)
        return best[0] if misfit(best) < 0.6 * len(days) else None

    def _has_stopped(self, repeat: Repeat, days: list[int], clinician: int) -> bool:
        missed = _due(repeat, days[-1], days[-1] + 1, self.last_held)
        has_left = len(missed) > 1 and self.last_held - days[-1] >= 7 * _WEEKS_TO_LEAVE
        return has_left or sum(self._was_at_work(clinician, day) for day in missed) >= _MISSED_TO_END

    def _was_at_work(self, clinician: int, day: int) -> bool:
        return (clinician, _week(day)) in self._at_work


def _week(day: int) -> int:
    return (day - 1) // 7


def _due(repeat: Repeat, anchor: int, first: int, last: int) -> list[int]:
    date = datetime.date.fromordinal
    return [
        day
        for day in range(first + (anchor - first) % 7, last + 1, 7)
        if repeat.falls_on(date(day), date(anchor))
    ]


def _parts_of_the_day(bookings: list[Booking]) -> list[list[Booking]]:
    """A pause of up to an hour is a break, if the work on both sides of it is on the same dates."""
    counts, dates = dates_booked_by_minute(bookings), len({booking.day for booking in bookings})
    busy = stretches(counts >= min(max(2, 0.08 * dates) if dates > 4 else 1, counts.max()))
    parts = [busy[0]]
    for (_, paused), (start, end) in pairwise(busy):
        if start - paused < _LEAST_PARTING or (
            start - paused <= _LONGEST_LUNCH and _go_together(bookings, parts[-1][0], start)
        ):
            parts[-1] = parts[-1][0], end
        else:
            parts.append((start, end))
    found: dict[int, list[Booking]] = defaultdict(list)
    for booking in bookings:
        away = [max(start - booking.time - booking.slot, booking.time - end + 1, 0) for start, end in parts]
        stray = -1 - int(booking.time // (6 * 60))
        found[away.index(min(away)) if min(away) <= _REACH else stray].append(booking)
    return list(found.values())


def _go_together(bookings: list[Booking], start: float, resumed: float) -> bool:
    kept = [booking for booking in bookings if booking.state == KEPT]
    before = {booking.day for booking in kept if start <= booking.time < resumed}
    after = {booking.day for booking in kept if booking.time >= resumed}
    return len(before & after) >= _TOGETHER * len(before | after)
