"""The published model's recursion, run forward from a known list. It answers `capacity --backlog` alone.

The list's whole distribution is carried from session to session, so it need not be in balance. A request
that finds q people ahead is seen in the first session by which q + 1 more places have opened.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.clock import DAY, WEEK
from core.errors import check_count, check_number
from core.progress import checkpoint
from core.waitlist.list_size import ListSize

_LONGEST_STRETCH, _MOST_STARTS = DAY / 2, 14
_BAND = (0.05, 0.95)


@dataclass(frozen=True, eq=False)
class Places:
    """When sessions start, in minutes from the first Monday at 00:00, and how many each takes."""

    times: Floats
    counts: Ints

    @classmethod
    def of(cls, pairs: Iterable[tuple[float, int]]) -> "Places":
        """Return the places of these times and counts, which may repeat or be in any order."""
        times, counts = np.array(list(pairs), float).reshape(-1, 2).T
        different, which = np.unique(times, return_inverse=True)
        totals = np.bincount(which, counts, len(different)).astype(int)
        return cls(different[totals != 0], totals[totals != 0])


class Band(NamedTuple):
    """The mean, and the range of 90%."""

    mean: float
    low: float
    high: float


class WeekAhead(NamedTuple):
    """The list on Monday at 00:00, and the days, perhaps infinite, that the week's requests wait."""

    listed: Band
    wait: Band


class _Course:
    """The list after each session, up to a week's end."""

    def __init__(self, backlog: int, per_week: float, places: Places, weeks: int) -> None:
        self._per_week, self._times = per_week, places.times
        self._opened = np.append(0, places.counts.cumsum())
        self._after = [(0.0, ListSize(backlog, np.ones(1)))]
        for time, count in zip(places.times.tolist(), places.counts.tolist(), strict=True):
            if time >= weeks * WEEK:
                break
            checkpoint()
            self._after.append((time, self.at(time).served(count)))

    def at(self, moment: float) -> ListSize:
        then, listed = self._after[self._times.searchsorted(moment)]
        return listed.joined(self._per_week * (moment - then) / WEEK)

    def waits(self, moment: float) -> tuple[Floats, Floats]:
        """Return the days that a request at this moment may wait, and the chance of each."""
        ahead, session = self.at(moment), int(self._times.searchsorted(moment))
        opened = self._opened[session + 1 :] - self._opened[session]
        minutes = np.append(self._times[session:], np.inf)[opened.searchsorted(ahead.sizes + 1)] - moment
        return minutes / DAY, ahead.mass


def project(backlog: int, per_week: float, places: Places, weeks: int) -> list[WeekAhead]:
    """Return weeks 0 to `weeks`. `places` should run on well past them, for the sake of their waits."""
    check_count("The number waiting", backlog, 0, 1_000_000)
    check_number("The number of requests a week", per_week, 0, 100_000)
    course, found = _Course(backlog, per_week, places, weeks + 1), []
    for week in range(weeks + 1):
        checkpoint()
        asked = [(course.waits(moment), share) for moment, share in _moments(week, places.times)]
        waits = np.concatenate([days for (days, _), _ in asked])
        shares = np.concatenate([chances * share for (_, chances), share in asked])
        listed = course.at(week * WEEK)
        found.append(WeekAhead(_band(listed.sizes, listed.mass), _band(waits, shares / shares.sum())))
    return found


def _moments(week: int, starts: Floats) -> Iterator[tuple[float, float]]:
    """When a request may come, and the share of the week that each stands for. None straddles a session."""
    inside = starts[(starts > week * WEEK) & (starts < (week + 1) * WEEK)]
    for begin, end in pairwise([week * WEEK, *inside[:: len(inside) // _MOST_STARTS + 1], (week + 1) * WEEK]):
        pieces = math.ceil((end - begin) / _LONGEST_STRETCH)
        for piece in range(pieces):
            yield begin + (piece + 0.5) * (end - begin) / pieces, (end - begin) / pieces / WEEK


def _band(values: Floats | Ints, chances: Floats) -> Band:
    order, known = np.argsort(values, kind="stable"), np.isfinite(values)
    low, high = values[order[chances[order].cumsum().searchsorted(_BAND)]].tolist()
    return Band(
        float(values[known] @ chances[known]) if chances[~known].sum() < 1e-4 else math.inf, low, high
    )


def places_needed(backlog: int, target: float, per_week: float, weeks: int) -> float:
    """A week, for as long as the list is long enough to fill them all."""
    return max(per_week + (backlog - target) / weeks, 0.0)
