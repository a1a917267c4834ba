"""A log goes in, and its rows come out as bookings: each with a clinician, a date, a time and a slot."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum, auto
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from core.clock import DAY
from core.history.learn import days_covered
from core.history.log import VisitLog
from core.history.slots import slot_minutes

WEEKS_LOOKED_AT = 104
_STRAY_SHARE, _MOST_STRAYS = 0.1, 3  # in three weeks: of a usual week's bookings, and in number
_MOST_JOURNEYS = 2  # a day, on average; with more, the sites are rooms or patients' homes


class BookingState(IntEnum):
    """What became of a row of the log. A kept booking was attended or missed."""

    KEPT = auto()
    CANCELLED = auto()
    OPEN = auto()
    EMPTY = auto()


class LoggedBooking(NamedTuple):
    """`day` is an ordinal. `clinician`, `type` and `site` are the log's codes, and −1 where it has none."""

    clinician: int
    day: int
    time: float
    type: int
    slot: float
    state: int  # a `BookingState`
    site: int
    row: int
    asked: float  # the date on which it was booked, or NaN
    started: float  # or NaN
    minutes: float = math.nan  # that the visit took, if that is known

    @property
    def ended(self) -> float:
        """When the visit ended, or NaN. One of unknown length is taken to have filled its slot."""
        return self.started + (self.slot if math.isnan(self.minutes) else self.minutes)

    @property
    def took_its_time(self) -> bool:
        return self.state != BookingState.CANCELLED


def in_time_order(bookings: Iterable[LoggedBooking]) -> list[LoggedBooking]:
    return sorted(bookings, key=attrgetter("day", "time"))


def without_strays(bookings: list[LoggedBooking]) -> list[LoggedBooking]:
    """Less the few that lie far beyond where the book has been filled, such as recalls.

    The empty dates before them are neither leave nor a rhythm.
    """
    recorded, coming = (
        Counter(each.day // 7 for each in bookings if each.state == state)
        for state in (BookingState.KEPT, BookingState.OPEN)
    )
    if not (recorded and coming):
        return bookings
    least = max(_STRAY_SHARE * recorded.total() / len(recorded), _MOST_STRAYS + 1)
    filled = (week for week in coming if coming[week - 1] + coming[week] + coming[week + 1] >= least)
    last = max([*filled, *recorded]) + 2
    return [each for each in bookings if each.day // 7 <= last]


def has_booked_times(log: VisitLog) -> bool:
    return bool(np.isfinite(log.booked[log.attended | log.missed]).mean() > 0.5)


def bookings_of(
    log: VisitLog, slots: Sequence[float | None], means: Sequence[float | None]
) -> list[LoggedBooking]:
    """The last two years' bookings and those to come, by clinician, date and time.

    `slots` and `means` are by type, for rows without a slot. Without booked times, a visit's start stands in.
    """
    times, kept = log.booked if has_booked_times(log) else log.started, log.attended | log.missed
    others = (
        np.zeros_like(kept) if flags is None else flags for flags in (log.cancelled, log.open, log.empty)
    )
    states = np.select(
        [kept, *others],
        [BookingState.KEPT, BookingState.CANCELLED, BookingState.OPEN, BookingState.EMPTY],
        -1,
    )
    usable = (states >= 0) & np.isfinite(log.days + times) & (times < DAY)
    if not (usable & kept).any():
        return []
    latest = np.quantile(log.days[usable & kept], 0.999, method="higher")  # one later is a mistyped date
    usable &= (log.days > latest - 7 * WEEKS_LOOKED_AT) & ((log.days <= latest + 35) | ~kept)
    if (covered := days_covered(np.unique(log.days[usable & kept]).astype(int))).size > 1:
        usable &= np.isin(log.days, covered) | (log.days > covered[-1])  # not a lone date far from the rest
    rows = np.flatnonzero(usable)
    rows = rows[np.lexsort((times[rows], log.days[rows], log.clinicians.codes[rows]))]
    lengths = slot_minutes(log, slots, means)
    sites = log.sites.codes if log.sites else np.full(len(kept), -1)
    columns = (
        log.clinicians.codes,
        np.nan_to_num(log.days).astype(int),
        times.round(2),
        log.types.codes,
        lengths,
        states,
        sites,
    )
    bookings = list(
        map(
            LoggedBooking._make,
            zip(
                *(column[rows].tolist() for column in columns),
                rows.tolist(),
                log.requested[rows].tolist(),
                log.started[rows].tolist(),
                log.minutes[rows].tolist(),
                strict=True,
            ),
        )
    )
    return _with_sites(bookings) if log.sites and log.sites.names else bookings


def _with_sites(bookings: list[LoggedBooking]) -> list[LoggedBooking]:
    days = [
        list(_at_the_last_site(list(day))) for _, day in groupby(bookings, attrgetter("clinician", "day"))
    ]
    journeys = sum(first.site != second.site for day in days for first, second in pairwise(day))
    if journeys > _MOST_JOURNEYS * len(days):
        return [booking._replace(site=-1) for booking in bookings]
    return [booking for day in days for booking in day]


def _at_the_last_site(day: list[LoggedBooking]) -> Iterator[LoggedBooking]:
    """A row without a site, such as a telephone call's, is where the clinician was."""
    site = next((booking.site for booking in day if booking.site >= 0), -1)
    for booking in day:
        site = site if booking.site < 0 else booking.site
        yield booking._replace(site=site)
