"""A session and each place's allowed slot lengths go in, and the best times made of such slots come out.

Slots follow one another with no overlap, and start again after a break or a held slot. The search starts from
the free best times, and changes one length, or two that are near each other, for as long as that helps.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from core.clinic import Session
from core.errors import InputError
from core.progress import checkpoint
from core.session.engines.lineup import EPSILON, lineup_at
from core.session.search.layouts import TOO_LONG, closed_stretches, in_turn
from core.session.search.placement import quick_cost

_NEAR = 4  # places


class SlotTimes(NamedTuple):
    times: tuple[float, ...]
    lengths: tuple[float, ...]


def best_slots(
    session: Session, allowed: Sequence[Sequence[float]], free_times: Sequence[float]
) -> SlotTimes:
    costs: dict[tuple[float, ...], float] = {}

    def cost(lengths: tuple[float, ...]) -> float:
        times = times_of(session, lengths)
        if times not in costs:
            checkpoint()
            last = session.conditions.latest_time
            costs[times] = quick_cost(*lineup_at(session, times)) + 1e6 * sum(
                max(each - last, 0) for each in times
            )
        return costs[times]

    lengths = _nearest(session, allowed, free_times)
    while cost(better := min(_neighbours(lengths, allowed), key=cost)) < cost(lengths) - EPSILON:
        lengths = better
    if cost(lengths) >= 1e6:
        raise InputError(TOO_LONG)
    return SlotTimes(times_of(session, lengths), lengths)


def times_of(session: Session, lengths: Sequence[float]) -> tuple[float, ...]:
    return in_turn(lengths, closed_stretches(session), session.conditions.clinicians)


def _nearest(
    session: Session, allowed: Sequence[Sequence[float]], wanted: Sequence[float]
) -> tuple[float, ...]:
    lengths: list[float] = []
    for options, following in zip(allowed, wanted[1:], strict=False):
        misses = {each: abs(times_of(session, [*lengths, each, 1])[-1] - following) for each in options}
        lengths.append(min(misses, key=misses.__getitem__))
    last = session.patients[-1].length.mean
    return (*lengths, min(allowed[-1], key=lambda each: abs(each - last)))


def _neighbours(
    lengths: tuple[float, ...], allowed: Sequence[Sequence[float]]
) -> Iterator[tuple[float, ...]]:
    yield lengths
    for k, options in enumerate(allowed):
        yield from ((*lengths[:k], each, *lengths[k + 1 :]) for each in options)
    for i, j in combinations(range(len(lengths)), 2):
        for one, other in product(allowed[i], allowed[j]) if j - i <= _NEAR else ():
            if (one - lengths[i]) * (other - lengths[j]) < 0:
                yield (*lengths[:i], one, *lengths[i + 1 : j], other, *lengths[j + 1 :])
