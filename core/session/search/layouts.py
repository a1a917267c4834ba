"""A template as a booking system holds it: an order of places, and a slot length for each.

Slots follow one another, and start again after a break, a held slot or a pinned patient.
"""

import math
import random
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import accumulate, groupby, islice, pairwise, permutations, product
from typing import NamedTuple

from core.clinic import Session
from core.people import likely_slot
from core.session.as_run import Overlaps, SessionAsRun, VisitAsRun
from core.session.engines.lineup import EPSILON, reserved_jobs
from core.session.tiling import Stretch, tiling

SHORTEST_SHARE = 0.7  # of a visit's average length: a shorter slot is an overlap in all but name
TOO_LONG = (
    "Even the shortest allowed slots do not fit before the end. Allow shorter ones, or take out a place."
)
# Before a break or the end, even a slot that may overlap needs this share of its visit's length.
SHORTEST_SHARE_BEFORE_A_STOP = 2 / 3
# Evenly paced places are tried over these shares of the session's time.
_SHARES_OF_THE_TIME = 0.7, 0.8, 0.88, 0.94, 1.0
_MOST_PERMUTED, _MOST_COMBINED = 4, 81  # kinds, and sets of lengths


def closed_stretches(session: Session) -> list[Stretch]:
    """The breaks and held slots, by time."""
    return [
        (job.earliest, job.earliest + max(job.reserves, 0 if job.is_break else likely_slot(job.length.mean)))
        for job in reserved_jobs(session)
    ]


def in_turn(lengths: Iterable[float], closed: Sequence[Stretch], clinicians: int = 1) -> tuple[float, ...]:
    """The start of each slot. With several clinicians, it goes to whichever is free first."""
    if clinicians == 1 and not closed:
        return tuple(accumulate(lengths, initial=0.0))[:-1]
    free, times = [0.0] * clinicians, [0.0]
    for length in lengths:
        time = max(first := min(free), times[-1])
        for start, end in closed:
            if time < end - EPSILON and time + max(length, 1e-3) > start + EPSILON:
                time = end
        free[free.index(first)] = time + length
        times.append(time)
    return tuple(times[1:])


class SlotLayout(NamedTuple):
    """The kind of each place, the slot length of each kind, and the minutes that each place has beyond it."""

    order: tuple[int, ...]
    lengths: tuple[float, ...]
    extras: tuple[float, ...]

    @property
    def runs(self) -> int:
        return sum(1 for _ in groupby(self.order))


class Layouts:
    """The layouts of one session's places. Those of one type and slot are an interchangeable kind."""

    def __init__(self, session: SessionAsRun, reorder: bool) -> None:
        self._session, self._reorder, patients = session, reorder, session.patients
        places = session.places
        movable = [k for k, patient in enumerate(patients) if patient.time is None]
        members: dict[VisitAsRun, list[int]] = {}
        for k in sorted(movable, key=lambda k: places[k].time) if reorder else movable:
            members.setdefault(places[k]._replace(time=0.0), []).append(k)
        self._kinds, self._members = list(members), list(members.values())
        self._typical = [patients[each[0]].length for each in self._members]
        pinned = ((place.time, place.time + place.slot) for k, place in enumerate(places) if k not in movable)
        self._closed = sorted([*closed_stretches(session), *pinned])
        self._end = max(session.length, *(place.time + place.slot for place in places))
        self.present = self._present_layout(movable)
        self._overlaps_now = any(
            extra < -self._kinds[kind].slot / 2 for kind, extra in self._placed(self.present)
        )
        self._may_overlap = session.overlap == Overlaps.ALLOWED or (
            session.overlap == Overlaps.AS_NOW and self._overlaps_now
        )
        self._options = list(map(self._lengths_for, range(len(self._kinds))))
        # The search asks these thousands of times.
        self._is_allowed, self._next_length = cache(self._may_be), cache(self._length_after)
        self._least_before_a_stop = [
            SHORTEST_SHARE_BEFORE_A_STOP * min(kind.slot, length.mean)
            for kind, length in zip(self._kinds, self._typical, strict=True)
        ]

    def _present_layout(self, movable: list[int]) -> SlotLayout:
        session = self._session
        kind_of = {k: kind for kind, members in enumerate(self._members) for k in members}
        listed = sorted(movable, key=lambda k: session.places[k].time) if self._reorder else movable
        times, extras = [session.places[k].time for k in listed], []
        for position, k in enumerate(listed):
            place, following = session.places[k], times[position + session.conditions.clinicians :][:1]
            stops = [*following, *(start for start, _ in self._closed if start > place.time)]
            gap = min(stops) - place.time if following else place.slot
            extras.append(round(max(gap, 0) - place.slot, 6))
        return SlotLayout(
            tuple(kind_of[k] for k in listed), tuple(kind.slot for kind in self._kinds), tuple(extras)
        )

    @staticmethod
    def _placed(layout: SlotLayout) -> Iterator[tuple[int, float]]:
        return zip(layout.order, layout.extras, strict=True)

    def _lengths_for(self, kind: int) -> list[float]:
        place, step, mean = self._kinds[kind], self._session.step, self._typical[kind].mean
        if place.allowed:
            return sorted(place.allowed)
        shortest = max(math.ceil(min(SHORTEST_SHARE * mean, place.slot) / step - EPSILON), 1)
        longest = math.ceil(2 * max(mean, place.slot) / step)
        # The clinic's system evidently takes its present slots, unless the user has set another step.
        now = (place.slot + extra for other, extra in self._placed(self.present) if other == kind)
        own = [length for length in (place.slot, *now) if step == 5 and length >= max(place.slot / 2, 1)]
        return sorted({*own, *(step * count for count in range(shortest, longest + 1))})

    @property
    def present_breaks_a_rule(self) -> bool:
        """Whether the user has stated a rule that the current times do not keep."""
        session = self._session
        if session.overlap == Overlaps.NEVER and self._overlaps_now:
            return True
        for kind, extra in self._placed(self.present):
            place = self._kinds[kind]
            if place.allowed and place.slot + extra not in place.allowed:
                return True
        openings = [0.0, *(end for _, end in self._closed)]
        offsets = (time - max(each for each in openings if each <= time) for time in session.current_times)
        return session.step != 5 and not all(_is_multiple(offset, session.step) for offset in offsets)

    def times(self, layout: SlotLayout) -> tuple[float, ...] | None:
        """In list order. None if the layout breaks a rule, or does not fit in the hours."""
        session, lengths = (
            self._session,
            [layout.lengths[kind] + extra for kind, extra in self._placed(layout)],
        )
        if not all(map(self._is_allowed, layout.order, lengths)):
            return None
        starts = in_turn(lengths, self._closed, session.conditions.clinicians)
        last = session.conditions.last_booking
        if starts[-1] + max(lengths[-1], 1) > self._end + EPSILON or (last is not None and starts[-1] > last):
            return None
        if self._may_overlap and self._has_a_stub(layout.order, starts):
            return None
        times = list(session.current_times)
        members = list(map(iter, self._members))
        for kind, start in zip(layout.order, starts, strict=True):
            times[next(members[kind])] = start
        if not self._reorder and any(later < earlier for earlier, later in pairwise(times)):
            return None
        return tuple(times) if session.allows(tuple(times)) else None

    def _has_a_stub(self, order: Sequence[int], starts: Sequence[float]) -> bool:
        """Return whether some place starts so near a break or the end that it could not be entered."""
        longest = max(self._least_before_a_stop)
        return any(
            stop - starts[k] < self._least_before_a_stop[order[k]] - EPSILON
            for stop in (*(start for start, _ in self._closed), self._end)
            for k in range(bisect_left(starts, stop - longest), bisect_left(starts, stop - EPSILON))
        )

    def _may_be(self, kind: int, length: float) -> bool:
        options = self._options[kind]
        if length in options:
            return True
        is_on_the_grid = length >= 0 and _is_multiple(length, self._session.step)
        return is_on_the_grid and self._may_overlap and length < options[0] and not self._kinds[kind].allowed

    def plainness(self, layout: SlotLayout) -> int:
        """0 for the present slots, 1 for another length for each type, and 2 for a length for each place."""
        if any(layout.extras) and layout.extras != self.present.extras:
            return 2
        return int(layout.lengths != self.present.lengths)

    def starting_points(self) -> Iterator[SlotLayout]:
        """Each obvious order, in the present slots and in the nearest allowed ones."""
        present, level = self.present, (0.0,) * len(self.present.order)
        nearest, below = (
            tuple(
                min(options, key=lambda option: abs(option - slot) + bias * (option > slot))
                for options, slot in zip(self._options, present.lengths, strict=True)
            )
            for bias in (0.1, 1000)
        )
        shortest = tuple(options[0] for options in self._options)
        for order in self.obvious_orders():
            yield present._replace(order=order)
            fitting = (SlotLayout(order, lengths, level) for lengths in (nearest, below, shortest))
            yield from islice(filter(self.times, map(self.made_to_fit, fitting)), 1)

    def with_lengths_by_type(self, order: tuple[int, ...]) -> Iterator[SlotLayout]:
        """This order, with each kind's slot as it is or near the length of its visits."""
        choices = [
            dict.fromkeys(
                [
                    min(options, key=lambda option: abs(option - slot)),
                    *sorted(options, key=lambda option: abs(option - length.mean))[:2],
                ]
            )
            for options, slot, length in zip(self._options, self.present.lengths, self._typical, strict=True)
        ]
        for lengths in islice(product(*choices), _MOST_COMBINED):
            yield SlotLayout(order, lengths, (0.0,) * len(order))

    def made_to_fit(self, layout: SlotLayout) -> SlotLayout:
        """If time lost before the breaks makes it too long: with places moved to fill that time."""
        if not (self._closed and self._reorder) or self.times(layout):
            return layout
        lengths = [layout.lengths[kind] + extra for kind, extra in self._placed(layout)]
        order = tiling(lengths, self._closed)
        return layout._replace(
            order=tuple(layout.order[k] for k in order), extras=tuple(layout.extras[k] for k in order)
        )

    def squeezed(self, layout: SlotLayout) -> SlotLayout:
        """With the roomiest slots shortened, one at a time, until it fits or none can be."""
        for _ in layout.order:
            if self.times(fitting := self.made_to_fit(layout)):
                return fitting
            shorter = [
                (option / self._typical[kind].mean, position, option - layout.lengths[kind])
                for position, (kind, extra) in enumerate(self._placed(layout))
                for option in [each for each in self._options[kind] if each < layout.lengths[kind] + extra][
                    -1:
                ]
            ]
            if not shorter:
                break
            _, position, extra = max(shorter)
            layout = layout._replace(
                extras=(*layout.extras[:position], extra, *layout.extras[position + 1 :])
            )
        return layout

    def obvious_orders(self) -> list[tuple[int, ...]]:
        if not self._reorder:
            return [self.present.order]
        counts = Counter(self.present.order)
        shares = sorted(((k + 0.5) / count, kind) for kind, count in counts.items() for k in range(count))
        orders = [self.present.order, tuple(kind for _, kind in shares)]
        if self._session.spread:
            return orders
        by_spread = sorted(counts, key=lambda kind: self._typical[kind].sd)
        ways = permutations(by_spread) if len(counts) <= _MOST_PERMUTED else [by_spread, by_spread[::-1]]
        return orders + [tuple(kind for kind in way for _ in range(counts[kind])) for way in ways]

    def gathered_orders(self) -> Iterator[tuple[int, ...]]:
        """Yield the present order with all of one kind together, for each kind and at each position.

        Erratic visits do least harm just before a break, and moving them there one at a time may gain
        nothing.
        """
        order = self.present.order
        for kind in range(len(self._kinds)) if self.may_reorder else ():
            yield from (_gathered(order, kind, at) for at in range(len(order) - order.count(kind) + 1))

    def evenly_paced(self, order: tuple[int, ...]) -> Iterator[SlotLayout]:
        """Yield this order with slots in proportion to the visits, as far as the allowed lengths are."""
        session, lengths = self._session, self.present.lengths
        work = [self._typical[kind].mean + session.conditions.turnaround for kind in order]
        open_minutes = self._end - sum(end - start for start, end in self._closed)
        for share in _SHARES_OF_THE_TIME:
            scale, owed, extras = share * open_minutes * session.conditions.clinicians / sum(work), 0.0, []
            for kind, minutes in zip(order, work, strict=True):
                owed += scale * minutes
                slot = min(self._lengths_allowed(kind), key=lambda option: abs(option - owed))
                extras.append(slot - lengths[kind])
                owed -= slot
            yield SlotLayout(order, lengths, tuple(extras))

    def _lengths_allowed(self, kind: int) -> list[float]:
        """Return every length that a slot of this kind may have, overlapping ones included."""
        options, step = self._options[kind], self._session.step
        if not self._may_overlap or self._kinds[kind].allowed:
            return options
        return [*(step * count for count in range(math.ceil(options[0] / step - EPSILON))), *options]

    @property
    def may_reorder(self) -> bool:
        return self._reorder and not self._session.spread and len(self._kinds) > 1

    def stretched(self, layout: SlotLayout) -> Iterator[SlotLayout]:
        """With ever more of the session's spare time shared evenly among the places, or the first few."""
        step, count = self._session.step, len(layout.order)
        used = sum(layout.lengths[kind] for kind in layout.order) / self._session.conditions.clinicians
        spare = self._end - used - sum(end - start for start, end in self._closed)
        most = int(spare * self._session.conditions.clinicians // step) if count > 1 else 0
        for steps in sorted({math.ceil(most * part / 8) for part in range(1, 9)}):
            given = [math.floor(steps * k / (count - 1) + 0.5) for k in range(count)] if steps > 0 else []
            if given:
                yield layout._replace(extras=(*(step * (b - a) for a, b in pairwise(given)), 0.0))
        for each in (1, 2) if most > 0 else ():
            first = min(most // each, count - 1)
            yield layout._replace(extras=(step * each,) * first + (0.0,) * (count - first))

    def changed(self, layout: SlotLayout, plainness: int, chance: random.Random) -> SlotLayout:
        """Return the layout after one random change that leaves it no less plain than this."""
        changes = [self._with_places_moved] * 2 * self.may_reorder
        if plainness == 1:
            changes += [self._with_a_kind_resized] * 2
        if plainness == 2:
            changes += [self._with_a_slot_resized, *[self._with_minutes_moved] * 3]
        return chance.choice(changes)(layout, chance) if changes else layout

    def brought_forward(self, layout: SlotLayout, chance: random.Random) -> Iterator[SlotLayout]:
        """Yield the layout with one or two of its slots shorter, chosen at random."""
        count = len(layout.order)
        for position in chance.sample(range(count), count):
            yield (shorter := self._resized(layout, position, is_longer=False))
            yield self._resized(shorter, chance.randrange(count), is_longer=False)

    def _with_places_moved(self, layout: SlotLayout, chance: random.Random) -> SlotLayout:
        """Return the layout with two places swapped, or with one to three in a row moved elsewhere."""
        positions, count = list(range(len(layout.order))), len(layout.order)
        first = chance.randrange(count)
        if chance.random() < 0.3:
            other = chance.choice([k for k in positions if layout.order[k] != layout.order[first]])
            positions[first], positions[other] = other, first
        else:
            run = positions[first : first + chance.choice((1, 1, 2, 3))]
            rest = positions[:first] + positions[first + len(run) :]
            at = chance.randint(0, len(rest))
            positions = rest[:at] + run + rest[at:]
        moved = layout._replace(order=tuple(layout.order[k] for k in positions))
        # A place's own minutes may belong with its visit, or with that time of the session.
        if layout.extras == self.present.extras or chance.random() < 0.5:
            return moved
        return moved._replace(extras=tuple(layout.extras[k] for k in positions))

    def _length_after(self, kind: int, length: float, is_longer: bool) -> float:
        """Return the next allowed length in this direction, or the same if there is none."""
        options = self._lengths_allowed(kind)
        if is_longer:
            return next((option for option in options if option > length), length)
        return next((option for option in reversed(options) if option < length), length)

    def _with_a_kind_resized(self, layout: SlotLayout, chance: random.Random) -> SlotLayout:
        lengths, kind = list(layout.lengths), chance.randrange(len(layout.lengths))
        lengths[kind] = self._next_length(kind, lengths[kind], chance.random() < 0.5)
        return layout._replace(lengths=tuple(lengths))

    def _with_a_slot_resized(self, layout: SlotLayout, chance: random.Random) -> SlotLayout:
        return self._resized(layout, chance.randrange(len(layout.order)), chance.random() < 0.5)

    def _with_minutes_moved(self, layout: SlotLayout, chance: random.Random) -> SlotLayout:
        """Return the layout with one slot shorter and another longer, which shifts the places between."""
        last = len(layout.order) - 1
        giver = chance.randint(0, last)
        taker = chance.randint(0, last) if chance.random() < 0.5 else giver + chance.choice((-2, -1, 1, 2))
        return self._resized(self._resized(layout, giver, False), min(max(taker, 0), last), True)

    def _resized(self, layout: SlotLayout, position: int, is_longer: bool) -> SlotLayout:
        extras, kind = list(layout.extras), layout.order[position]
        length = self._next_length(kind, layout.lengths[kind] + extras[position], is_longer)
        extras[position] = length - layout.lengths[kind]
        return layout._replace(extras=tuple(extras))


def _is_multiple(minutes: float, step: float) -> bool:
    return abs(math.remainder(minutes, step)) < 1e-6


def _gathered(order: tuple[int, ...], kind: int, position: int) -> tuple[int, ...]:
    others = tuple(each for each in order if each != kind)
    return (*others[:position], *[kind] * order.count(kind), *others[position:])
