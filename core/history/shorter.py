"""Whether some of a weekday's dates have shorter hours than the others: since a date, or in certain weeks.

A stretch that is usually booked on the others is unbooked on these, though the rest of their time is well
filled. Fisher's exact test says how seldom chance does that. It needs no template, so it suits an open book.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Flags
from core.clock import DAY
from core.history.bookings import LoggedBooking
from core.history.templates import stretches

_STEP = 5  # minutes
_SHORT, _LONG, _NEAR = 15 // _STEP, 40 // _STEP, 30 // _STEP
_USUALLY, _HARDLY, _WELL_FILLED = 0.5, 0.1, 0.7
_LEAST_DATES, _LEAST_SHORT = 3, 2  # held: with the longer hours, and without
# Minus the logarithm of a chance. A quiet spell looks like a cut, and a short stretch may be one place that
# is seldom asked for, so those need more.
_WORTH_A_WORD, _IN_SOME_WEEKS, _SURE = 3.5, 4.2, 9.0
_DATES_TO_BE_SURE, _DATES_FOR_AN_HOUR = 6, 4


class Unbooked(NamedTuple):
    """A stretch of the clock that has not been booked `since` a day."""

    since: int
    start: float
    end: float
    surprise: float
    dates: int  # that were held, and well filled otherwise

    @property
    def is_sure(self) -> bool:
        return self.surprise >= _SURE and self.dates >= (
            _DATES_FOR_AN_HOUR if self.end - self.start >= 60 else _DATES_TO_BE_SURE
        )


class BookedTime:
    """Which minutes were booked on each of the `days`. Those after `last_recorded` are still filling."""

    def __init__(self, bookings: Sequence[LoggedBooking], last_recorded: int) -> None:
        live = [booking for booking in bookings if booking.took_its_time]
        self.days = np.array(sorted({booking.day for booking in live}), int)
        self._is_past, rows = self.days <= last_recorded, {day: k for k, day in enumerate(self.days.tolist())}
        self._types = np.full((len(rows), 2 * DAY // _STEP), -1)
        for booking in live:
            first, end = int(booking.time // _STEP), math.ceil((booking.time + booking.slot) / _STEP)
            self._types[rows[booking.day], first:end] = booking.type
        self._busy = self._types >= 0

    def unbooked_lately(self) -> Unbooked | None:
        days = self.days[self._is_past][_LEAST_DATES:].tolist()
        found = (each for day in days for each in self._unbooked(self.days >= day))
        likely = [each for each in found if each.surprise >= self._enough(_WORTH_A_WORD)]
        return max(likely, key=lambda each: (each.is_sure, each.surprise), default=None)

    def differs_on(self, chosen: Flags) -> bool:
        enough = self._enough(_IN_SOME_WEEKS)
        return any(each.surprise >= enough for side in (chosen, ~chosen) for each in self._unbooked(side))

    def _enough(self, least: float) -> float:
        """A short log cannot give more than a little evidence."""
        return min(max(least, 0.3 * int(self._is_past.sum())), _SURE)

    def _unbooked(self, short: Flags) -> Iterator[Unbooked]:
        """The stretches that the `short` dates lack."""
        busy, past = self._busy, self._is_past
        if (short & past).sum() < _LEAST_SHORT or (~short & past).sum() < _LEAST_DATES:
            return
        is_unused = (busy[short].sum(axis=0) <= _HARDLY * (short & past).sum()) & ~busy[short][0]
        lost = is_unused & (busy[~short & past].mean(axis=0) >= _USUALLY)
        kept = ~is_unused & (busy[past].mean(axis=0) >= _USUALLY / 2)
        for start, end in stretches(lost):
            stretch = slice(int(start), int(end))
            if end - start >= _SHORT and kept[max(stretch.start - _NEAR, 0) : stretch.stop + _NEAR].any():
                telling = self._telling(stretch, kept)
                surprise = _surprise(busy[telling, stretch].sum(axis=1) > 0, short[telling])
                dates = int((telling & short & past).sum())
                if dates >= _LEAST_SHORT and (end - start >= _LONG or surprise >= _SURE):
                    yield Unbooked(int(self.days[short][0]), _STEP * start, _STEP * end, surprise, dates)

    def _telling(self, stretch: slice, kept: Flags) -> Flags:
        """Well-filled dates. One to come must have the stretch's types: some are booked on the day."""
        types = set(self._types[:, stretch].ravel().tolist()) - {-1}
        has_them = np.array([types <= set(row.tolist()) for row in self._types])
        return (self._busy[:, kept].mean(axis=1) >= _WELL_FILLED) & (self._is_past | has_them)


def _surprise(is_booked: Flags, short: Flags) -> float:
    dates, booked, drawn = len(short), int(is_booked.sum()), int(short.sum())
    ways = sum(
        math.comb(booked, k) * math.comb(dates - booked, drawn - k)
        for k in range(int(is_booked[short].sum()) + 1)
    )
    return math.log(math.comb(dates, drawn) / ways)
