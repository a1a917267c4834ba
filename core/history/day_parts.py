"""Parting one clinician's bookings on one weekday into the day's sessions.

The rule is that of `core.pauses`. It is applied to the time that is usually booked, over all the dates, so
that neither an empty place nor a rare extra patient changes the sessions.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from core.history.bookings import LoggedBooking, in_time_order
from core.history.templates import Shape, dates_booked_by_minute, stretches
from core.pauses import block_minutes, session_starts

_USUALLY_BOOKED = 0.08  # of the dates: time that is booked less often holds only extra patients
_FEW_DATES = 4  # with no more dates than these, a single booking has to count as usual
_REACH = 60  # minutes from a session's usual hours within which an extra patient belongs to it

_Hours = tuple[float, float]


class Part(NamedTuple):
    bookings: Sequence[LoggedBooking]
    shape: Shape


def parts_of_the_day(
    bookings: Sequence[LoggedBooking], shape_of: Callable[[Sequence[LoggedBooking]], Shape]
) -> list[Part]:
    """Return the day's sessions in order.

    Seldom-booked places can leave a false pause, which shows once each side has its shape. So the rule is
    asked again about the hours of each two neighbours.
    """
    parts: list[Part] = []
    for own in _between_pauses(bookings):
        part = Part(own, shape_of(own))
        if parts and _are_one_session(parts[-1].shape, part.shape):
            both = in_time_order([*parts.pop().bookings, *own])
            part = Part(both, shape_of(both))
        parts.append(part)
    return parts


def _are_one_session(first: Shape, second: Shape) -> bool:
    return len(_sessions_among(sorted([(first.start, first.end), (second.start, second.end)]))) == 1


def _between_pauses(bookings: Sequence[LoggedBooking]) -> list[list[LoggedBooking]]:
    """Return the bookings of each session. Those far from the usual hours form sessions of their own."""
    counts = dates_booked_by_minute(_in_turn(bookings))
    dates = len({booking.day for booking in bookings})
    least = max(2, _USUALLY_BOOKED * dates) if dates > _FEW_DATES else 1
    usual = _sessions_among(stretches(counts >= min(least, counts.max())))
    found: dict[_Hours, list[LoggedBooking]] = defaultdict(list)
    strays = []
    for booking in bookings:
        away = [max(start - booking.time - booking.slot, booking.time - end + 1, 0) for start, end in usual]
        if min(away) <= _REACH:
            found[usual[away.index(min(away))]].append(booking)
        else:
            strays.append(booking)
    if strays:
        rare = _sessions_among(stretches(dates_booked_by_minute(_in_turn(strays)) > 0))
        starts = [start for start, _ in rare]
        for booking in strays:
            found[rare[bisect_right(starts, booking.time) - 1]].append(booking)
    return sorted(found.values(), key=lambda part: min(booking.time for booking in part))


def _sessions_among(busy: Sequence[_Hours]) -> list[_Hours]:
    """Return the hours of the sessions that these stretches of booked time make up. They are in order."""
    starts, ends = [start for start, _ in busy], [end for _, end in busy]
    firsts = session_starts(starts, ends)
    return [(starts[first], max(ends[first:last])) for first, last in pairwise([*firsts, len(busy)])]


def _in_turn(bookings: Sequence[LoggedBooking]) -> Iterator[LoggedBooking]:
    """Yield the bookings, and for each block that shares one time, one more that lasts as long as it does."""
    for _, same in groupby(bookings, attrgetter("day", "time")):
        block = list(same)
        yield from block
        if len(block) > 1:
            slots = [booking.slot for booking in block if booking.took_its_time]
            yield block[0]._replace(slot=block_minutes(slots))
