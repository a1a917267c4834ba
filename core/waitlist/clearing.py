"""Today's list, the requests and the dated places go in, and each week's list and wait come out.

The list's whole distribution is carried forward from session to session, so it need not be in balance. A
request that finds q people ahead is seen in the first session by which q + 1 more places have opened.
"""

import bisect
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from core.arrays import Floats, Ints
from core.clock import DAY, WEEK
from core.errors import check_count, check_number
from core.progress import checkpoint
from core.waitlist.inputs import ListTarget

_TAIL = 1e-12
_LONGEST_STRETCH, _MOST_STARTS = DAY / 2, 14
_BAND = (0.05, 0.95)


@dataclass(frozen=True, eq=False)
class Places:
    """When sessions start, in minutes from the first Monday at 00:00, and how many each takes."""

    times: Floats
    counts: Ints

    @classmethod
    def of(cls, pairs: Iterable[tuple[float, int]]) -> "Places":
        totals: Counter[float] = Counter()
        for time, count in pairs:
            totals[time] += count
        times = sorted(time for time, count in totals.items() if count)
        return cls(np.array(times, float), np.array([totals[time] for time in times], int))

    def pairs(self) -> Iterator[tuple[float, int]]:
        return zip(self.times.tolist(), self.counts.tolist(), strict=True)


class Band(NamedTuple):
    """The mean, and the range of 90%."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class WeekAhead:
    """The list on Monday at 00:00, and the days that the week's requests wait; infinite if no places come."""

    listed: Band
    wait: Band
    within: float  # the share of them seen within the limit


class _List(NamedTuple):
    """The chance of `least`, `least` + 1, … people."""

    least: int
    mass: Floats

    @property
    def sizes(self) -> Ints:
        return self.least + np.arange(len(self.mass))

    def joined(self, expected: float) -> "_List":
        if not expected:
            return self
        first, arrivals = _poisson(round(expected, 9))
        mass = np.convolve(self.mass, arrivals)
        kept = np.flatnonzero(mass > _TAIL)
        return _List(self.least + first + int(kept[0]), mass[kept[0] : kept[-1] + 1])

    def served(self, places: int) -> "_List":
        if (emptied := places - self.least) <= 0:
            return _List(-emptied, self.mass)
        return _List(0, np.append(self.mass[: emptied + 1].sum(), self.mass[emptied + 1 :]))


@lru_cache(maxsize=512)
def _poisson(mean: float) -> tuple[int, Floats]:
    reach = 8 * math.sqrt(mean) + 12
    counts = np.arange(max(int(mean - reach), 0), int(mean + reach))
    return int(counts[0]), np.exp(counts * math.log(mean) - mean - scipy.special.gammaln(counts + 1))


def project(
    backlog: int, per_week: float, places: Places, weeks: int, limit_days: float = 0.0, first: int = 0
) -> list[WeekAhead]:
    """Weeks `first` to `weeks`. `places` should run on well past them, for the sake of their waits."""
    check_count("The number waiting", backlog, 0, 1_000_000)
    check_number("The number of requests a week", per_week, 0, 100_000)
    opened, starts = np.append(0, places.counts.cumsum()), np.append(places.times, np.inf)
    waiting, now, session, found = _List(backlog, np.ones(1)), 0.0, 0, []

    def at(moment: float) -> _List:
        nonlocal waiting, now, session
        while starts[session] < moment:
            waiting = waiting.joined(per_week * (starts[session] - now) / WEEK).served(
                int(places.counts[session])
            )
            now, session = float(starts[session]), session + 1
        return waiting.joined(per_week * (moment - now) / WEEK)

    for week in range(first, weeks + 1):
        checkpoint()
        listed, days, chances = at(week * WEEK), [], []
        for moment, share in _moments(week, places.times):
            ahead = at(moment)
            days.append((starts[opened.searchsorted(opened[session] + ahead.sizes + 1) - 1] - moment) / DAY)
            chances.append(ahead.mass * share)
        waits, shares = np.concatenate(days), np.concatenate(chances)
        found.append(
            WeekAhead(
                _band(listed.sizes, listed.mass),
                _band(waits, shares),
                float(shares[waits <= limit_days].sum()),
            )
        )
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


def meets(target: ListTarget, week: WeekAhead) -> bool:
    if target.by == "list":
        return week.listed.mean <= target.size + 1e-6
    return week.within >= target.share if target.by == "share" else week.wait.mean <= target.days


def reached_in(target: ListTarget, weeks: Sequence[WeekAhead]) -> int | None:
    """The week from which the target holds to the end. A holiday may break it for a week or two."""
    met = [meets(target, each) for each in weeks]
    lasting = (
        k
        for k in range(len(met))
        if met[k] and not any(not any(met[j : j + 4]) for j in range(k, len(met) - 3))
    )
    return next(lasting, None) if any(met[-4:]) else None


def extra_places(backlog: int, per_week: float, places: Places, target: ListTarget, week: int) -> int | None:
    """The fewest more places a week, up to and in that week, with which it meets the target, if any do."""

    def is_enough(extra: int) -> bool:
        more = (
            (k * WEEK + day * DAY + 540.0, (extra + 4 - day) // 5)
            for k in range(week + 1)
            for day in range(5)
        )
        (outcome,) = project(
            backlog, per_week, Places.of([*places.pairs(), *more]), week, target.days, first=week
        )
        return meets(target, outcome)

    most = math.ceil(2 * (per_week + backlog / max(week, 1))) + 20
    extra = bisect.bisect_left(range(most + 1), True, key=is_enough)
    return extra if extra <= most else None
