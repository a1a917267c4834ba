"""Drafting around the sessions that a week is to keep: they stay whole, and only the rest is searched for."""

import math
import statistics
from collections.abc import Collection, Iterator

import numpy as np

from core.roster.draft.problem import Candidate, Drafted, Mix, Problem, Rising
from core.roster.draft.search import Drafter

_ONE_IN = 3  # of the kept sessions may get other places, if new sessions alone cannot hold the rest


def around_the_present(week: Problem, drafter: Drafter, may_open: bool) -> Drafted | None:
    """Return a draft that keeps the present sessions, if one meets the demand and keeps the rules.

    Without `may_open`, they must do so alone.
    """
    kept = {k: each.present for k, each in enumerate(week.candidates) if each.present is not None}
    while broken := next((limit for limit in week.limits if limit.to_blame(kept)), None):
        if not may_open:
            return None
        del kept[broken.to_blame(kept)[-1]]  # such as a trainee whose supervisor is away
    if not kept:
        return None
    if (drafted := _around(week, drafter, kept, (), may_open)) or not may_open:
        return drafted
    released = list(kept)[::_ONE_IN]
    return _around(
        week, drafter, {k: mix for k, mix in kept.items() if k not in released}, released, may_open
    )


def _around(
    week: Problem, drafter: Drafter, kept: dict[int, Mix], released: Collection[int], may_open: bool
) -> Drafted | None:
    """Return the draft in which the `kept` sessions have their mixes, and the `released` are open."""
    kinds, places = np.array([week.candidates[k].kind for k in kept]), np.array(list(kept.values()))
    left = np.array(week.demand) - places.sum(axis=0)
    is_whole = not (left.any() or any(limit.shortfall(kept) for limit in week.limits))
    if (
        not kept
        or left.min() < 0
        or not (is_whole or may_open)
        or not drafter.prices.fit(kinds, places).all()
    ):
        return None
    drafter.prices.learn(kinds, places)
    if not math.isfinite(cost := float(drafter.prices.hoped_for(kinds, places, 0).sum())):
        return None
    others = {k: k for k in range(len(week.candidates)) if k not in kept}
    limits = [limit.given(kept, others) for limit in week.limits]
    barred = {k for limit in limits if limit.most == 0 and not limit.weights for k in limit.members}
    free = {k: number for number, k in enumerate(k for k in others if k not in barred and not is_whole)}

    def after_the_kept(prices: tuple[Rising, ...]) -> Iterator[Rising]:
        for each in prices:
            if members := tuple(free[k] for k in each.members if k in free):
                yield Rising(
                    members, each.first + each.step * len(kept.keys() & set(each.members)), each.step
                )

    # What any change costs is the same for all of these, and would only make the search slow.
    common = statistics.median([week.candidates[k].penalty for k in free if k not in released] or [0.0])
    candidates = (
        Candidate(each.kind, k in released, 0.0 if k in released else each.penalty - common, day=each.day)
        for k, each in ((k, week.candidates[k]) for k in free)
    )
    rest = drafter.draft(
        Problem(
            tuple(candidates),
            tuple(left.tolist()),
            tuple(limit for each in limits if (limit := each.given((), free)).members and limit.can_bind),
            tuple(after_the_kept(week.rising)),
            tuple(after_the_kept(week.evenness)),
            settled=cost,
        )
    )
    mixes = tuple(rest.mixes[free[k]] if k in free else kept.get(k) for k in range(len(week.candidates)))
    opened = {k for k, mix in enumerate(mixes) if mix is not None}
    # A least that the kept sessions stand in the way of may be met by a search of the whole week.
    is_in_the_way = any(
        limit.shortfall(opened) > limit.shortfall(limit.members) for limit in week.limits if limit.least
    )
    return None if any(rest.unmet) or is_in_the_way else Drafted(mixes, rest.unmet, cost + rest.cost, 0.0)
