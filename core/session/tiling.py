"""Reordering slots as little as possible, so that they fill the time before each break."""

from collections.abc import Sequence
from functools import lru_cache

from core.session.engines.lineup import EPSILON

Stretch = tuple[float, float]


def tiling(lengths: Sequence[float], closed: Sequence[Stretch]) -> list[int]:
    """The slots' positions in their new order. `closed` are in order of time, in minutes from the start."""
    left, order, opens = list(range(len(lengths))), list[int](), 0.0
    for start, end in closed:
        chosen = fullest(tuple(lengths[k] for k in left), round(start - opens, 6))
        order += [left[k] for k in chosen]
        left, opens = [each for k, each in enumerate(left) if k not in chosen], max(opens, end)
    return order + left


@lru_cache(maxsize=4096)
def fullest(lengths: tuple[float, ...], free_minutes: float) -> tuple[int, ...]:
    """Of the sets that use most of the free minutes, the one that reaches least far down the list."""
    ways: dict[float, tuple[int, ...]] = {0.0: ()}
    for k, length in enumerate(lengths):
        for used, chosen in list(ways.items()):
            if not length:
                ways[used] = (*chosen, k)
            elif used + length <= free_minutes + EPSILON:
                ways.setdefault(round(used + length, 6), (*chosen, k))
        if free_minutes in ways:
            break
    return ways[max(ways)]
