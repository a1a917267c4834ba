"""Today's list, the requests and the dated places go in, and each week's list and wait come out.

The list's whole distribution is carried forward from session to session, so it need not be in balance. A
request that finds q people ahead is seen in the first session by which q + 1 more places have opened.
Those ahead who leave, and urgent requests that overtake it, count at their expected numbers.
"""

import bisect
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.clock import DAY, WEEK
from core.errors import check_count, check_number
from core.progress import checkpoint
from core.waitlist.inputs import ListTarget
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
        times, counts = np.array(list(pairs), float).reshape(-1, 2).T
        return cls.summed(times, counts)

    @classmethod
    def summed(cls, times: Floats, counts: Floats | Ints) -> "Places":
        """From times in any order, which may repeat or have no places."""
        different, which = np.unique(times, return_inverse=True)
        totals = np.bincount(which, counts, len(different)).astype(int)
        return cls(different[totals != 0], totals[totals != 0])

    def pairs(self) -> Iterator[tuple[float, int]]:
        return zip(self.times.tolist(), self.counts.tolist(), strict=True)

    def with_extra(self, extra: int, weeks: int) -> "Places":
        """With this many more in each of the first weeks, spread over the weekdays."""
        week, day = np.divmod(np.arange(5 * weeks), 5)
        times, counts = week * WEEK + day * DAY + 540.0, (extra + 4 - day) // 5
        return Places.summed(np.append(self.times, times), np.append(self.counts, counts))


class Flow(NamedTuple):
    """What moves a list besides its usual requests. The first three are shares."""

    returning: float = 0.0  # of those given a place: they miss it, and join the end of the list
    leaving: float = 0.0  # of the list, unseen, in a week
    urgent: float = 0.0  # of the requests: they go first
    more: tuple[float, ...] = ()  # further requests in each week


_PLAIN = Flow()


class Band(NamedTuple):
    """The mean, and the range of 90%."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class WeekAhead:
    """The list on Monday at 00:00, and the days, perhaps infinite, that the week's routine requests wait."""

    listed: Band
    wait: Band
    within: float  # the share of them seen within the limit
    recent: float  # the share of the list that has waited less than the limit
    given: float  # the places that are taken in the week


class _Course:
    """The list after each session, up to a week's end."""

    def __init__(self, backlog: int, per_week: float, places: Places, flow: Flow, weeks: int) -> None:
        self._backlog, self._per_week, self._flow, self._times = backlog, per_week, flow, places.times
        self._decay = -math.log1p(-flow.leaving) / WEEK
        self._more = np.cumsum([0, *flow.more])
        # Later places count for more: by then, fewer of those ahead are left to take them.
        self._worth = np.exp(self._decay * places.times)
        self._opened = np.append(0, (places.counts * self._worth).cumsum())
        self._for_routine = self._opened[1:] - self._urgent(places.times)
        self._counts, self._before = places.counts, list[ListSize]()
        self._after = [(0.0, ListSize(backlog, np.ones(1)))]
        for time, count in places.pairs():
            if time >= weeks * WEEK:
                break
            checkpoint()
            self._before.append(before := self._later(*self._after[-1], time))
            self._after.append((time, before.served(count, flow.returning)))

    def given(self, week: int) -> float:
        """The places that are taken in this week."""
        total = 0.0
        for k in range(*self._times.searchsorted([week * WEEK, (week + 1) * WEEK])):
            total += float(np.minimum(self._before[k].sizes, self._counts[k]) @ self._before[k].mass)
        return total

    def _later(self, then: float, listed: ListSize, now: float) -> ListSize:
        asked, staying = self._per_week * (now - then) / WEEK, math.exp(-self._decay * (now - then))
        if self._flow.more:
            asked += np.diff(np.interp([then / WEEK, now / WEEK], range(len(self._more)), self._more))[0]
        return listed.thinned(1 - staying).joined(asked * math.sqrt(staying))

    def _urgent(self, moments: Floats) -> Floats:
        """The urgent requests up to each, weighed as the places are."""
        spans = np.expm1(self._decay * moments) / self._decay if self._decay else moments
        return self._flow.urgent * self._per_week * spans / WEEK

    def at(self, moment: float) -> ListSize:
        return self._later(*self._after[self._times.searchsorted(moment)], moment)

    def _reach(self, moment: float) -> tuple[int, Floats]:
        """The next session, and the routine places that will have opened by it and by each later one."""
        session = int(self._times.searchsorted(moment))
        so_far = self._opened[session] - self._urgent(np.array(moment))
        return session, self._for_routine[session:] - so_far

    def waits(self, moment: float) -> tuple[Floats, Floats]:
        """The days that a routine request at this moment may wait, and the chance that it is seen then."""
        ahead, (session, reach) = self.at(moment), self._reach(moment)
        beyond_its_own = np.maximum.accumulate(reach - self._worth[session:] / 2)
        turns = beyond_its_own.searchsorted(ahead.sizes * math.exp(self._decay * moment))
        minutes = np.append(self._times[session:], np.inf)[turns] - moment
        if not self._decay:
            return minutes / DAY, ahead.mass
        return minutes / DAY, ahead.mass * np.exp(-self._decay * np.where(np.isinf(minutes), 0, minutes))

    def waiting_since(self, then: float, now: float) -> float:
        """The mean number on the list who were on it then. Today's came at the usual rate."""
        if then < 0:
            joined_since = -then / WEEK * self._per_week * (1 - self._flow.urgent)
            listed, then = ListSize(max(round(self._backlog - joined_since), 0), np.ones(1)), 0.0
        else:
            listed = self.at(then)
        session, reach = self._reach(then)
        seen = reach[: self._times.searchsorted(now) - session].max(initial=0)
        left = np.maximum(listed.sizes * math.exp(self._decay * then) - seen, 0)
        return float(left @ listed.mass) * math.exp(-self._decay * now)


def project(
    backlog: int,
    per_week: float,
    places: Places,
    weeks: int,
    limit_days: float = 0.0,
    first: int = 0,
    flow: Flow = _PLAIN,
) -> list[WeekAhead]:
    """Weeks `first` to `weeks`. `places` should run on well past them, for the sake of their waits."""
    check_count("The number waiting", backlog, 0, 1_000_000)
    check_number("The number of requests a week", per_week, 0, 100_000)
    course, found = _Course(backlog, per_week, places, flow, weeks + 1), []
    for week in range(first, weeks + 1):
        checkpoint()
        asked = [(course.waits(moment), share) for moment, share in _moments(week, places.times)]
        waits = np.concatenate([days for (days, _), _ in asked])
        shares = np.concatenate([chances * share for (_, chances), share in asked])
        shares, listed = shares / shares.sum(), course.at(week * WEEK)
        size, older = (
            _band(listed.sizes, listed.mass),
            course.waiting_since(week * WEEK - limit_days * DAY, week * WEEK),
        )
        found.append(
            WeekAhead(
                size,
                _band(waits, shares),
                float(shares[waits <= limit_days].sum()),
                max(1 - older / size.mean, 0.0) if size.mean > 1e-6 else 1.0,
                course.given(week),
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
    if target.by == "recent":
        return week.recent >= target.share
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


def extra_places(
    backlog: int, per_week: float, places: Places, target: ListTarget, week: int, flow: Flow
) -> int | None:
    """The fewest more places a week, up to and in that week, with which it meets the target, if any do."""

    def is_enough(extra: int) -> bool:
        (outcome,) = project(
            backlog, per_week, places.with_extra(extra, week + 1), week, target.days, week, flow
        )
        return meets(target, outcome)

    needed = per_week + (backlog + sum(flow.more)) / max(week, 1)
    most = math.ceil(2 * needed / (1 - flow.returning)) + 20
    extra = bisect.bisect_left(range(most + 1), True, key=is_enough)
    return extra if extra <= most else None
