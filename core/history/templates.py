"""One repeating session's bookings go in, and its hours, breaks and places come out.

An export shows bookings, not places. The places are the times and types that recur, cancelled ones included.
If bookings keep taking the time of places that are not their own, the book is open.
"""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple, TypeVar

import numpy as np
import scipy

from core.arrays import Ints
from core.clinic import LONGEST_BREAK, MOST_PATIENTS, Break
from core.clock import DAY
from core.history.bookings import BookingState, LoggedBooking, in_time_order

LEAST_BREAK = 10.0  # minutes: a shorter gap is room between patients
_FEW_DATES = 12  # with no more than these, a place may have been booked only once
_RARE, _RARE_DOUBLE = 0.1, 0.3  # of the dates: less makes an extra patient, not a place
_USUAL_DOUBLE, _IN_BLOCKS, _BY_CHANCE = 0.55, 0.35, 0.001  # of the dates, doubles a place, and a chance
_OPEN, _OPEN_FOR_A_TYPE, _A_REAL_TYPE = 0.25, 0.6, 0.04  # shares of the bookings
_DEEP_BLOCK, _WELL_FILLED = 3, 0.7  # places of one type at one time, and a share of the dates
_SCATTERED = 0.25  # bookings a date that are on top of others and in no place
# An open book that is filled 1.6 times over has two clinicians. One that is less so is overbooked.
_ROUNDED_UP_FROM = 0.4


Kind = TypeVar("Kind", int, str)  # A visit type's code in a log, or its name.


class PlaceKey(NamedTuple):
    """The `nth` booking of a type at one time, from 0."""

    time: float
    type: int
    nth: int


class LearnedPlace(NamedTuple):
    """In an open book it has no `time`, and only stands for its type's share."""

    time: float | None
    type: int
    slot: float


@dataclass(frozen=True)
class Shape:
    """Times are on the clock."""

    start: float
    end: float
    breaks: tuple[Break, ...]
    places: tuple[LearnedPlace, ...]

    @property
    def is_open(self) -> bool:
        return any(place.time is None for place in self.places)

    @property
    def times_and_types(self) -> list[tuple[float, int]]:
        """The time and type of each of a template's places. An open book has none."""
        return [(place.time, place.type) for place in self.places if place.time is not None]

    @property
    def working_minutes(self) -> float:
        return self.end - self.start - sum(pause.minutes for pause in self.breaks)

    @property
    def closed(self) -> list[tuple[float, float]]:
        """Each break's start and end, in minutes after the session's start."""
        return [(pause.start - self.start, pause.start - self.start + pause.minutes) for pause in self.breaks]


def keys_by_date(bookings: Iterable[LoggedBooking], with_cancelled: bool = True) -> dict[int, set[PlaceKey]]:
    """A cancelled booking shows that its place is there. Whoever took it afterwards is not a second one."""
    dates: dict[int, set[PlaceKey]] = defaultdict(set)
    for booking in sorted(bookings, key=lambda booking: not booking.took_its_time):
        keys, key = dates[booking.day], PlaceKey(booking.time, booking.type, 0)
        while booking.took_its_time and key in keys:
            key = key._replace(nth=key.nth + 1)
        if booking.took_its_time or with_cancelled:
            keys.add(key)
    return dict(sorted(dates.items()))


def keys_of(shape: Shape) -> set[PlaceKey]:
    """Return a key for each place. An open book's have no times, so their keys differ only by type."""
    untimed = [(0.0, place.type) for place in shape.places]
    counts = Counter(untimed if shape.is_open else shape.times_and_types)
    return {PlaceKey(time, kind, nth) for (time, kind), count in counts.items() for nth in range(count)}


def dates_booked_by_minute(bookings: Iterable[LoggedBooking]) -> Ints:
    """For each minute of two days, the number of dates on which it lay in someone's slot."""
    counts = np.zeros(2 * DAY, int)
    for _, day in groupby(sorted(bookings, key=attrgetter("day")), attrgetter("day")):
        busy = np.zeros(2 * DAY, bool)
        for booking in day:
            busy[int(booking.time) : math.ceil(booking.time + booking.slot)] = True
        counts += busy
    return counts


def stretches(busy: np.ndarray) -> list[tuple[float, float]]:
    """The start and end of each run of busy minutes."""
    edges = np.flatnonzero(np.diff(busy.astype(int), prepend=0, append=0)).astype(float).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def types_never_had(own: Counter[Kind], everyones: Counter[Kind], least_expected: float) -> list[Kind]:
    """Return the visit types that `own` lacks, though at the others' rate it would have `least_expected`.

    Both count bookings by type, and `everyones` includes `own`.
    """
    others = everyones - own
    return [
        kind
        for kind, count in others.items()
        if not own[kind] and own.total() * count >= least_expected * others.total()
    ]


def shape_of(
    bookings: Sequence[LoggedBooking],
    last_recorded: int,
    has_booked_times: bool = True,
    once_is_enough: bool = False,
) -> Shape:
    """Return the hours, breaks and places that one repeating session's bookings show.

    Dates after `last_recorded` are still filling up, so they can show a place but never its absence. With
    `once_is_enough`, a time and type that was booked only once is a place, if it overlaps no other place.
    """
    if not has_booked_times:
        return _from_starts(bookings)
    book = _PlaceCounts(bookings, last_recorded, once_is_enough)
    places = book.recurring()
    if not places or book.is_open(places):
        return _open(bookings, book.dates)
    places.sort(key=lambda key: (key.time, book.usual_start(key), key.type))
    return _of_places([LearnedPlace(key.time, key.type, book.slots[key.time, key.type]) for key in places])


class _PlaceCounts:
    def __init__(self, bookings: Sequence[LoggedBooking], last_recorded: int, once_is_enough: bool) -> None:
        self._once_is_enough = once_is_enough
        every, self._taken = keys_by_date(bookings), keys_by_date(bookings, with_cancelled=False)
        self.dates = sum(day <= last_recorded for day in every) or len(every)
        self._counts = Counter(key for keys in every.values() for key in keys)
        self._past_counts = Counter(
            key for day, keys in every.items() if day <= last_recorded for key in keys
        )
        self._taken_on: dict[PlaceKey, set[int]] = defaultdict(set)
        for day, keys in self._taken.items():
            for key in keys:
                self._taken_on[key].add(day)
        slots, self._starts = defaultdict(list), defaultdict(list)
        for booking in bookings:
            slots[booking.time, booking.type].append(booking.slot)
            if math.isfinite(booking.started):
                self._starts[booking.time, booking.type].append(booking.started)
        self.slots = {place: min(statistics.multimode(lengths)) for place, lengths in slots.items()}

    def usual_start(self, key: PlaceKey) -> float:
        """Those who share a time are listed in the order in which they are seen."""
        return statistics.fmean(self._starts.get((key.time, key.type), [key.time]))

    def recurring(self) -> list[PlaceKey]:
        """The commonest first. One that overlaps another must often be booked together with it."""
        places: list[PlaceKey] = []
        for key, count in sorted(self._counts.items(), key=lambda pair: (-pair[1], pair[0])):
            if len(places) < MOST_PATIENTS and self._is_a_place(key, count, places):
                places.append(key)
        return self._without_extras(self._without_overbooked_ends(places))

    def _without_overbooked_ends(self, places: list[PlaceKey]) -> list[PlaceKey]:
        """Return the places without those that are only the overbooking of a type's blocks.

        A block's own size is a cap that is nearly always reached. Overbooking tails off beyond it.
        """

        def share(key: PlaceKey) -> float:
            return self._past_counts[key] / self.dates

        def has_a_tail(first: PlaceKey) -> bool:
            size = 0
            while share(first._replace(nth=size)) >= _USUAL_DOUBLE:
                size += 1
            is_filled = size >= _DEEP_BLOCK and share(first._replace(nth=size - 1)) >= _WELL_FILLED
            return is_filled and share(first._replace(nth=size + 1)) > 0

        blocks = [key._replace(nth=0) for key in places if key.nth == _DEEP_BLOCK - 1]
        of_the_type, with_tails = (
            Counter(key.type for key in keys) for keys in (blocks, filter(has_a_tail, blocks))
        )
        overbooked = {kind for kind, number in of_the_type.items() if with_tails[kind] >= max(number / 2, 1)}
        return [
            key for key in places if not (key.type in overbooked and key.nth) or share(key) >= _USUAL_DOUBLE
        ]

    def _without_extras(self, places: list[PlaceKey]) -> list[PlaceKey]:
        """Where extra patients are fitted in at random, some time gets several by chance."""
        singles: list[PlaceKey] = []
        for key in places:
            if not any(self._overlap(key, single) for single in singles):
                singles.append(key)
        on_top = {
            key: len(days) / self.dates
            for key, days in self._taken_on.items()
            if key not in singles and any(self._overlap(key, single) for single in singles)
        }
        usual = [share for share in on_top.values() if share >= _USUAL_DOUBLE]
        rate = (sum(on_top.values()) - sum(usual)) / max(len(singles), 1)
        # Where many places share times, the rarer ones are places too, unless bookings go beyond even those.
        beyond = sum(share for key, share in on_top.items() if key not in places)
        if (len(usual) > 1 and beyond < _SCATTERED) or rate >= _IN_BLOCKS:
            return places
        return [
            key
            for key in places
            if key not in on_top
            or on_top[key] >= _USUAL_DOUBLE
            or scipy.special.bdtrc(min(len(self._taken_on[key]), self.dates) - 1, self.dates, rate)
            < _BY_CHANCE
        ]

    def _is_a_place(self, key: PlaceKey, count: int, places: list[PlaceKey]) -> bool:
        own = self._taken_on[key]
        if rivals := [place for place in places if self._overlap(key, place)]:
            is_together = all(len(own & self._taken_on[rival]) >= 0.6 * len(own) for rival in rivals)
            fills_in_turn = self._counts[key._replace(nth=key.nth - 1)] < 0.8 * self.dates and key.nth > 0
            least = _RARE if fills_in_turn else _RARE_DOUBLE
            return is_together and len(own) >= max(least * self.dates, min(2, self.dates))
        if self._once_is_enough or count >= max(_RARE * self.dates, min(2, self.dates)):
            return True
        # Where its type is seldom asked for, or the dates are few, once is as much as a place may show.
        emptiest = min((self._past_counts[place] for place in places if place.type == key.type), default=0)
        is_adjoining = any(self._end(place) == key.time or self._end(key) == place.time for place in places)
        return is_adjoining and emptiest <= self.dates * (0.75 if self.dates <= _FEW_DATES else 0.4)

    def _end(self, key: PlaceKey) -> float:
        return key.time + self.slots[key.time, key.type]

    def _overlap(self, first: PlaceKey, second: PlaceKey) -> bool:
        return first.time < self._end(second) - 1e-6 and second.time < self._end(first) - 1e-6

    def is_open(self, places: list[PlaceKey]) -> bool:
        """Whether many bookings, or most of some type's, are in the time of a place that is not theirs."""
        known, booked, intruding = set(places), Counter[int](), Counter[int]()
        rivals = {
            key: [place for place in places if self._overlap(key, place)]
            for key in self._taken_on.keys() - known
        }
        for keys in self._taken.values():
            for key in keys:
                booked[key.type] += 1
                intruding[key.type] += key in rivals and not keys.issuperset(rivals[key])
        real = (kind for kind, count in booked.items() if count >= max(_A_REAL_TYPE * booked.total(), 4))
        has_a_homeless_type = any(intruding[kind] > _OPEN_FOR_A_TYPE * booked[kind] for kind in real)
        return has_a_homeless_type or intruding.total() > _OPEN * booked.total()


def _of_places(places: list[LearnedPlace]) -> Shape:
    """Those who share a time take their slots in turn, unless each slot is as long as the whole block."""
    by_time = groupby(places, attrgetter("time"))
    blocks: list[tuple[float, list[float]]] = [
        (time, [each.slot for each in block]) for time, block in by_time
    ]
    shared = [
        sum(slots) <= 1.25 * (later - time) for (time, slots), (later, _) in pairwise(blocks) if slots[1:]
    ]
    is_in_turn = 2 * sum(shared) >= len(shared)
    busy = np.zeros(2 * DAY, bool)
    for time, slots in blocks:
        busy[int(time) : math.ceil(time + (sum(slots) if is_in_turn else max(slots)))] = True
    return _within(stretches(busy), places)


def _within(busy: list[tuple[float, float]], places: Iterable[LearnedPlace]) -> Shape:
    gaps = ((end, start - end) for (_, end), (start, _) in pairwise(busy))
    breaks = tuple(
        Break(start, min(minutes, LONGEST_BREAK)) for start, minutes in gaps if minutes >= LEAST_BREAK
    )
    return Shape(busy[0][0], busy[-1][1], breaks, tuple(places))


def _open(bookings: Sequence[LoggedBooking], dates: int) -> Shape:
    """Time that is hardly ever booked is no part of the session."""
    counts = dates_booked_by_minute(bookings)
    busy = stretches(counts >= min(1 if dates <= _FEW_DATES else max(2, _RARE * dates), counts.max()))
    lanes = slots_at_once(bookings)
    on_top = {each.row for each in booked_on_top(bookings, lanes)}
    placed = [each for each in bookings if each.row not in on_top]
    return _within(busy, _filling(placed, lanes * _within(busy, ()).working_minutes))


def slots_at_once(bookings: Sequence[LoggedBooking]) -> int:
    """Return how many slots an open book usually has under way at once, which is more than 1 for a team."""
    live = [each for each in bookings if each.took_its_time]
    in_use = dates_booked_by_minute(live).sum()
    return max(math.floor(sum(each.slot for each in live) / max(in_use, 1) + _ROUNDED_UP_FROM), 1)


def booked_on_top(bookings: Sequence[LoggedBooking], lanes: int) -> list[LoggedBooking]:
    """Return the bookings of an open book that came when all its lanes were taken for most of their slot.

    Of those who share a time, the shorter visit is taken to be the extra one.
    """
    found = []
    live = sorted((each for each in bookings if each.took_its_time), key=lambda b: (b.day, b.time, -b.slot))
    for _, day in groupby(live, attrgetter("day")):
        free = [-math.inf] * lanes
        for booking in day:
            if min(free) > booking.time + booking.slot / 2:
                found.append(booking)
            else:
                free[free.index(min(free))] = booking.time + booking.slot
    return found


def _from_starts(bookings: Sequence[LoggedBooking]) -> Shape:
    """With only the times at which visits began: the usual hours, and the usual number seen."""
    days = [list(day) for _, day in groupby(in_time_order(bookings), attrgetter("day"))]
    start = 5.0 * math.floor(statistics.median_low(day[0].time for day in days) / 5)
    end = 15.0 * math.ceil(statistics.median_high(day[-1].time + day[-1].slot for day in days) / 15)
    minutes = statistics.median_high(sum(booking.slot for booking in day) for day in days)
    return Shape(start, min(max(end, start + 15), 2 * DAY), (), tuple(_filling(bookings, minutes)))


def _filling(bookings: Sequence[LoggedBooking], minutes: float) -> list[LearnedPlace]:
    """Places that fill these minutes, each for the type that is furthest below its share and still fits."""
    named = [booking for booking in bookings if booking.state != BookingState.EMPTY] or bookings
    shares, places = Counter(booking.type for booking in named), list[LearnedPlace]()
    slots = {
        kind: min(statistics.multimode(each.slot for each in named if each.type == kind)) for kind in shares
    }
    given = Counter[int]()
    while len(places) < MOST_PATIENTS and (
        fitting := [kind for kind in shares if slots[kind] <= minutes or not places]
    ):
        kind = max(fitting, key=lambda kind: shares[kind] / (given[kind] + 0.5))
        places.append(LearnedPlace(None, kind, slots[kind]))
        given[kind] += 1
        minutes -= slots[kind]
    return places
