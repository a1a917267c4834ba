"""Booking times that leave every place a slot which a booking system can take.

The solver chooses only the moment at which each visit starts. It may start a long visit five minutes before a
break, knowing that the break will then be taken late. A booking system needs a whole slot for that visit.
This module checks times for that, and finds good times that pass. Times are minutes after the start.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from core.progress import checkpoint
from core.session.engines.lineup import EPSILON
from core.session.tiling import Stretch

Times = tuple[float, ...]

# The search tries this many changes, divided by the number of places. That is about a second's work.
_SEARCH_WORK = 20_000
# A slot is moved by up to this many positions at once, or to either end. Further moves are made in stages.
_FURTHEST_MOVE = 3


@dataclass(frozen=True)
class SlotNeed:
    """What one place needs: the least length of its slot, and the limits on its time.

    Before a break or the session's end, it needs `shortest_before_a_stop`. A place with a `fixed_time` is
    never moved. `kind` names its visit type. One that `stands_alone`, such as a class or a held slot, is
    never double-booked.
    """

    kind: str
    usual: float
    shortest: float
    shortest_before_a_stop: float
    fixed_time: float | None = None
    earliest: float = 0.0
    latest: float = math.inf
    stands_alone: bool = False


@dataclass(frozen=True)
class SlotRules:
    """What the times of a session's places must keep to. `needs` has an entry for each place, in order.

    `held` are the held slots, which have fixed times. Slots must be over by `end`. A place that is moved gets
    one of the sorted times in `grid`. With `may_share`, places may be double-booked at the very same time, up
    to `most_sharing` of them. With `may_overlap`, a place may start at any point in another's slot.
    """

    needs: tuple[SlotNeed, ...]
    held: tuple[SlotNeed, ...]
    breaks: tuple[Stretch, ...]
    end: float
    grid: tuple[float, ...]
    clinicians: int = 1
    most_sharing: int | None = None
    may_share: bool = False
    may_overlap: bool = False
    may_reorder: bool = False

    def break_in_the_way(self, need: SlotNeed, time: float) -> Stretch | None:
        """Return the break that leaves too little room for this slot at this time, if there is one."""
        for start, end in self.breaks:
            if time < end - EPSILON and time + need.shortest_before_a_stop > start + EPSILON:
                return start, end
        return None

    def accept(self, times: Sequence[float]) -> bool:
        """Return whether each place that can be moved has a whole slot at these times."""
        day = _FillingDay(self)
        for need, time in zip(self.needs, times, strict=True):
            if need.fixed_time is None:
                if not day.fits(need, time):
                    return False
                day.add(need, time)
        return True


class _PlacedSlot(NamedTuple):
    start: float
    end: float
    stands_alone: bool


class _FillingDay:
    """A session into which slots are put one by one, each at its shortest. The fixed ones are there first."""

    def __init__(self, rules: SlotRules) -> None:
        self._rules = rules
        self._slots: list[_PlacedSlot] = []
        classes_added = set()
        for need in (*rules.needs, *rules.held):
            if need.fixed_time is None or (need.kind, need.fixed_time) in classes_added:
                continue
            self.add(need, need.fixed_time)
            if need.stands_alone:  # All the seats of a class take one slot.
                classes_added.add((need.kind, need.fixed_time))

    def add(self, need: SlotNeed, time: float) -> None:
        self._slots.append(_PlacedSlot(time, time + need.shortest, need.stands_alone))

    def fits(self, need: SlotNeed, time: float) -> bool:
        """Return whether this place can start at this time."""
        rules = self._rules
        is_a_whole_minute = abs(time - round(time)) < EPSILON
        if not is_a_whole_minute or not need.earliest - EPSILON <= time <= need.latest + EPSILON:
            return False
        if time + need.shortest_before_a_stop > rules.end + EPSILON or rules.break_in_the_way(need, time):
            return False
        new = _PlacedSlot(time, time + need.shortest, need.stands_alone)
        met = [slot for slot in self._slots if slot.start < new.end - EPSILON and time < slot.end - EPSILON]
        if rules.most_sharing and sum(slot.start == time for slot in met) >= rules.most_sharing:
            return False
        if rules.may_overlap:
            met = [slot for slot in met if slot.stands_alone]
        moments = {time, *(slot.start for slot in met if slot.start > time)}
        return all(self._has_clinicians_at(moment, [*met, new]) for moment in moments)

    def _has_clinicians_at(self, moment: float, slots: list[_PlacedSlot]) -> bool:
        """Return whether each slot that starts at this moment has a clinician, or may be double-booked."""
        rules = self._rules
        running = [slot for slot in slots if slot.start <= moment < slot.end - EPSILON]
        if len(running) <= rules.clinicians:
            return True
        busy = sum(slot.start < moment or slot.stands_alone for slot in running)
        return rules.may_share and busy < rules.clinicians

    def nearest_fitting_time(self, need: SlotNeed, target: float, forwards: bool) -> float | None:
        """Return the target if there is room then, or else the nearest time with room in one direction."""
        grid = self._rules.grid
        if self.fits(need, target):
            return target
        others = grid[bisect_left(grid, target) :] if forwards else grid[: bisect_right(grid, target)][::-1]
        return next((time for time in others if self.fits(need, time)), None)


def best_enterable_times(
    rules: SlotRules, wanted: Sequence[float], score: Callable[[Times], float]
) -> Times | None:
    """Return times that keep the rules and have a low score, or None if the places do not fit.

    The search starts from the `wanted` times, which must be in order, and makes small changes for as long as
    they help. The result has a time for each place in the order given, even where places change their order.
    """
    score = cache(score)
    best = min(_starting_points(rules, wanted), key=score, default=None)
    if best is None:
        return None
    tries_left = _SEARCH_WORK // len(wanted)
    while tries_left > 0:
        before = best
        for change in _changes(rules, len(wanted)):
            checkpoint()
            changed = change.applied_to(best, rules)
            if changed and score(changed) < score(best) - EPSILON:
                best = changed
            tries_left -= 1
            if tries_left <= 0:
                break
        if best == before:
            break
    return best


def _laid(
    rules: SlotRules, order: Sequence[int], targets: Sequence[float], forwards: bool, in_order: bool = True
) -> Times | None:
    """Give each place in turn the time with room that is nearest to its target, in one direction.

    With `in_order`, no place passes the one that was laid before it. Returns None if one has no room.
    """
    day, times = _FillingDay(rules), list(targets)
    further = max if forwards else min
    reached = -math.inf if forwards else math.inf
    for index in order if forwards else reversed(order):
        need = rules.needs[index]
        if need.fixed_time is not None:
            times[index] = need.fixed_time
            if not rules.may_reorder:
                if further(reached, need.fixed_time) != need.fixed_time:
                    return None
                reached = need.fixed_time
            continue
        time = day.nearest_fitting_time(need, further(targets[index], reached), forwards)
        if time is None:
            return None
        day.add(need, time)
        times[index] = time
        if in_order:
            reached = time
    return tuple(times)


def _starting_points(rules: SlotRules, wanted: Sequence[float]) -> Iterator[Times]:
    """Yield times that keep the rules: the wanted ones pushed later or pulled earlier, and plain layouts."""
    order = range(len(wanted))
    at_the_start, at_the_end = [0.0] * len(wanted), [rules.grid[-1]] * len(wanted)
    earliest = _laid(rules, order, at_the_start, forwards=True)
    latest = _laid(rules, order, at_the_end, forwards=False)
    found = [earliest, latest]
    for targets in ([float(round(time)) for time in wanted], _in_usual_slots(rules)):
        found.append(_laid(rules, order, list(map(min, targets, latest or targets)), forwards=True))
        found.append(_laid(rules, order, list(map(max, targets, earliest or targets)), forwards=False))
    if rules.may_reorder:
        # Long slots are the hardest to fit between breaks, so they choose first.
        longest_first = sorted(order, key=lambda index: -rules.needs[index].shortest)
        found.append(_laid(rules, longest_first, at_the_start, forwards=True, in_order=False))
        found.append(_laid(rules, longest_first[::-1], at_the_end, forwards=False, in_order=False))
    return filter(None, found)


def _in_usual_slots(rules: SlotRules) -> list[float]:
    """Return the times that the places have if each gets its usual slot, and none runs into a break."""
    free_from, times = [0.0] * rules.clinicians, []
    for need in rules.needs:
        time = min(free_from)
        clinician = free_from.index(time)
        for start, end in rules.breaks:
            if time < end and time + need.usual > start:
                time = end
        free_from[clinician] = time + need.usual
        times.append(_on_the_grid(rules, time))
    return times


def _on_the_grid(rules: SlotRules, time: float) -> float:
    """Return the first time of the grid from this one on, or else its last."""
    return rules.grid[min(bisect_left(rules.grid, time - EPSILON), len(rules.grid) - 1)]


def _in_time_order(times: Times) -> list[int]:
    return sorted(range(len(times)), key=times.__getitem__)


class _TimeShift(NamedTuple):
    """Moves the places at these positions of the day to the next time of the grid, later or earlier."""

    positions: range
    later: bool

    def applied_to(self, times: Times, rules: SlotRules) -> Times | None:
        order, targets, grid = _in_time_order(times), list(times), rules.grid
        for position in self.positions:
            time = times[order[position]]
            step = bisect_right(grid, time) if self.later else bisect_left(grid, time) - 1
            if not 0 <= step < len(grid):
                return None
            targets[order[position]] = grid[step]
        return _laid(rules, order, targets, forwards=self.later)


class _OrderChange(NamedTuple):
    """Takes the place at one position of the day to another. Those in between move up to make room."""

    source: int
    destination: int

    def applied_to(self, times: Times, rules: SlotRules) -> Times | None:
        order, targets = _in_time_order(times), list(times)
        moved = order[self.source]
        need = rules.needs[moved]
        first, last = sorted((self.source, self.destination))
        passed = [index for index in order[first : last + 1] if index != moved]
        if need.fixed_time is not None or all(rules.needs[index] == need for index in passed):
            return None
        minutes = need.usual / rules.clinicians
        if self.destination < self.source:
            targets[moved] = times[passed[0]]
            for index in passed:
                targets[index] = _on_the_grid(rules, times[index] + minutes)
        else:
            for index in passed:
                targets[index] = _on_the_grid(rules, times[index] - minutes)
            last_slot = rules.needs[passed[-1]].usual / rules.clinicians
            targets[moved] = _on_the_grid(rules, targets[passed[-1]] + last_slot)
        order.insert(self.destination, order.pop(self.source))
        return _laid(rules, order, targets, forwards=True) or _laid(rules, order, targets, forwards=False)


def _changes(rules: SlotRules, count: int) -> Iterable[_TimeShift | _OrderChange]:
    """Yield the small changes to try. Those that move many places come first, as they gain the most."""
    for position in range(count):
        for later in (False, True):
            yield _TimeShift(range(position, count), later)
            yield _TimeShift(range(position + 1), later)
    for position in range(count):
        for later in (False, True):
            yield _TimeShift(range(position, position + 1), later)
    if rules.may_reorder:
        for source in range(count):
            near = range(max(source - _FURTHEST_MOVE, 0), min(source + _FURTHEST_MOVE + 1, count))
            for destination in sorted({0, *near, count - 1} - {source}):
                yield _OrderChange(source, destination)
