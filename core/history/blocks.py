"""The hours and breaks of a session that is booked in blocks, with many patients at each of a few times.

Its booked times leave gaps that look like breaks, and do not show when it ends. So a gap is a break only if
the visits keep clear of it, and the hours run to the usual finish.
"""

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from operator import attrgetter, itemgetter

import numpy as np

from core.clinic import LONGEST_BREAK, Break
from core.clock import DAY
from core.history.bookings import LoggedBooking, in_time_order
from core.history.templates import LEAST_BREAK, Shape, stretches


@dataclass(frozen=True)
class BlockParameters:
    # Patients who share a time are a block if their slots are under this share of the time to the next.
    # Otherwise they are a team's, or each slot is as long as the whole block.
    share_of_the_gap: float = 0.75
    # Where a session has only one time, so many must share it.
    least_in_a_lone_block: int = 4
    # Visits of a block start one after another. If half start within these minutes, they are a class.
    minutes_of_a_class: float = 3.0
    # Time is free of visits if they are under way on less than this share of the dates.
    share_of_dates: float = 0.15
    least_dates: int = 4
    # A break may be skipped or cut short on this share of the dates on which the session runs late.
    share_cut_short: float = 0.2
    least_gaps: int = 7  # between a session's times, from which one of them is usual
    # A session ends on the first quarter hour that its usual finish passes by no more than the grace.
    end_step: int = 15
    grace: float = 3.0
    # Breaks lie on five minutes.
    break_step: int = 5


PARAMETERS = BlockParameters()
_Block = tuple[float, list[float]]  # a time, and the slots that share it


def is_in_blocks(shape: Shape) -> bool:
    """Return whether most of this session's places are in blocks."""
    blocks = _blocks(shape)
    if len(blocks) < 2:
        return len(blocks) == 1 and len(shape.places) >= PARAMETERS.least_in_a_lone_block
    in_blocks = sum(
        len(slots)
        for (time, slots), (later, _) in pairwise(blocks)
        if len(slots) > 1 and max(slots) < PARAMETERS.share_of_the_gap * (later - time)
    )
    return 2 * in_blocks > len(shape.places) - len(blocks[-1][1])


def as_the_visits_show(shape: Shape, bookings: Sequence[LoggedBooking]) -> Shape:
    """Return the shape with the breaks and the end that its visits show, if it is booked in blocks."""
    if not is_in_blocks(shape):
        return shape
    blocks = _blocks(shape)
    stamped = in_time_order(each for each in bookings if math.isfinite(each.started))
    days = [list(day) for _, day in groupby(stamped, attrgetter("day"))]
    if len(days) < PARAMETERS.least_dates:
        return _in_turn(shape, blocks) if len(blocks) > 1 else shape
    if _are_classes(days):
        return shape
    last_time, last_slots = blocks[-1]
    earliest, latest = last_time + max(last_slots), _in_turn(shape, blocks).end
    if gaps := [later - time for (time, _), (later, _) in pairwise(blocks)]:
        earliest = max(earliest, last_time + min(sum(last_slots), min(gaps)))
        latest = max(latest, last_time + min(gaps))
    usual_size = statistics.median(map(len, days))  # The hours are meant for a session that is well filled.
    finish = statistics.median(max(each.ended for each in day) for day in days if len(day) >= usual_size)
    quarter_hour = PARAMETERS.end_step * math.ceil((finish - PARAMETERS.grace) / PARAMETERS.end_step)
    end = min(max(quarter_hour, earliest), max(latest, earliest))
    return replace(shape, end=float(end), breaks=tuple(_breaks(blocks, days)))


def _blocks(shape: Shape) -> list[_Block]:
    timed = [(place.time, place.slot) for place in shape.places if place.time is not None]
    return [(time, [slot for _, slot in block]) for time, block in groupby(timed, itemgetter(0))]


def _in_turn(shape: Shape, blocks: list[_Block]) -> Shape:
    """Return the shape that the slots give if they are taken one after another."""
    breaks, reached = [], blocks[0][0]
    for time, slots in blocks:
        if time - reached >= LEAST_BREAK:
            breaks.append(Break(reached, min(time - reached, LONGEST_BREAK)))
        reached = max(reached, time) + sum(slots)
    return replace(shape, end=min(reached, 2 * DAY), breaks=tuple(breaks))


def _are_classes(days: list[list[LoggedBooking]]) -> bool:
    spans = []
    for day in days:
        for _, block in groupby(day, attrgetter("time")):
            if len(starts := [each.started for each in block]) > 1:
                spans.append(max(starts) - min(starts))
    return not spans or statistics.median(spans) <= PARAMETERS.minutes_of_a_class


def _breaks(blocks: list[_Block], days: list[list[LoggedBooking]]) -> Iterator[Break]:
    busy = np.zeros((len(days), 3 * DAY), bool)
    for row, day in zip(busy, days, strict=True):
        for visit in day:
            row[int(visit.started) : math.ceil(visit.ended)] = True
    free, step = stretches(busy.mean(axis=0) < PARAMETERS.share_of_dates), PARAMETERS.break_step
    gaps = [later - time for (time, _), (later, _) in pairwise(blocks)]
    for (time, slots), (later, _) in pairwise(blocks):
        earliest = time + max(slots)
        free_for = max(min(end, later) - max(start, earliest) for start, end in free)
        minutes = max(free_for, min(_pause_when_late(days, later), later - earliest))
        if len(gaps) >= PARAMETERS.least_gaps and len(slots) <= statistics.median(
            len(own) for _, own in blocks
        ):
            # Among many times, a gap much longer than usual is a break, even if it is taken late.
            minutes = max(minutes, later - max(time + statistics.median(gaps), earliest))
        if (minutes := min(step * round(minutes / step), later - earliest, LONGEST_BREAK)) >= LEAST_BREAK:
            yield Break(later - minutes, minutes)


def _pause_when_late(days: list[list[LoggedBooking]], time: float) -> float:
    """Return the pause before the block at this time, on dates when the one before ran up to it.

    A break is still taken on nearly all such dates. A wait for a latecomer or a nurse is only on some, and
    the time between any two patients is no pause.
    """
    pauses, between = [], []
    for day in days:
        ends = [each.ended for each in day if each.time < time]
        starts = [each.started for each in day if each.time >= time]
        if ends and starts and max(ends) >= time:
            pauses.append(min(starts) - max(ends))
            in_turn = sorted(day, key=attrgetter("started"))
            between += [max(later.started - earlier.ended, 0) for earlier, later in pairwise(in_turn)]
    if len(pauses) < PARAMETERS.least_dates:
        return 0.0
    pause, usual = (float(np.quantile(each, PARAMETERS.share_cut_short)) for each in (pauses, between))
    return pause - usual
