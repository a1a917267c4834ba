"""Stretches of time that need someone or something go in, and the pairs that need it at once come out."""

from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple


class Occupancy(NamedTuple):
    """`what` is needed by `session` from `start` to `end`, in minutes on one scale for all dates."""

    what: Hashable
    start: float
    end: float
    session: str


def clashing(uses: Iterable[Occupancy]) -> Iterator[tuple[Occupancy, Occupancy]]:
    running: dict[Hashable, list[Occupancy]] = {}
    for use in sorted(uses, key=lambda each: each.start):
        others = [each for each in running.get(use.what, ()) if each.end > use.start + 1e-6]
        yield from ((other, use) for other in others)
        running[use.what] = [*others, use]
