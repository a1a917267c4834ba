"""One clinician's bookings on one weekday go in, and come out parted into the day's sessions."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from core.history.bookings import KEPT, Booking, in_time_order
from core.history.templates import Shape, dates_booked_by_minute, stretches

_LONGEST_LUNCH, _LEAST_PARTING, _REACH = 60, 30, 60  # minutes
_FEW_BOOKINGS = 2  # a date
_TOGETHER = 0.7  # of the dates: two stretches that are held together so often are one session


class Part(NamedTuple):
    bookings: Sequence[Booking]
    shape: Shape


def parts_of_the_day(
    bookings: Sequence[Booking], shape_of: Callable[[Sequence[Booking]], Shape]
) -> list[Part]:
    """In order. Seldom-booked places can leave a false gap, which shows once each side has its shape."""
    parts: list[Part] = []
    for own in _between_pauses(bookings):
        part = Part(own, shape_of(own))
        if parts and _is_more_of(parts[-1], part):
            both = in_time_order([*parts.pop().bookings, *own])
            part = Part(both, shape_of(both))
        parts.append(part)
    return parts


def _is_more_of(first: Part, second: Part) -> bool:
    dates, later_dates = ({booking.day for booking in part.bookings} for part in (first, second))
    is_a_tail = later_dates <= dates and len(second.bookings) <= _FEW_BOOKINGS * len(later_dates)
    gap = second.shape.start - first.shape.end
    return gap < _LEAST_PARTING or (gap <= _LONGEST_LUNCH and is_a_tail)


def _between_pauses(bookings: Sequence[Booking]) -> list[list[Booking]]:
    """A pause of up to an hour is a break, if the work on both sides of it is on the same dates."""
    counts, dates = dates_booked_by_minute(_in_turn(bookings)), len({booking.day for booking in bookings})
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
    return sorted(found.values(), key=lambda part: min(booking.time for booking in part))


def _in_turn(bookings: Sequence[Booking]) -> Iterator[Booking]:
    """A block that shares one time lasts for its slots together, up to an hour."""
    for _, same in groupby(bookings, attrgetter("day", "time")):
        block = list(same)
        minutes = min(sum(booking.slot for booking in block if booking.took_its_time), _LONGEST_LUNCH)
        yield from block
        if len(block) > 1:
            yield block[0]._replace(slot=minutes)


def _go_together(bookings: Sequence[Booking], start: float, resumed: float) -> bool:
    kept = [booking for booking in bookings if booking.state == KEPT] or bookings
    before = {booking.day for booking in kept if start <= booking.time < resumed}
    after = {booking.day for booking in kept if booking.time >= resumed}
    return len(before & after) >= _TOGETHER * len(before | after)
