"""Drafting around the sessions that a week is to keep: they stay whole, and only the rest is searched for."""

import math
from dataclasses import replace

import numpy as np

from core.roster.draft.problem import Drafted, Limit, Rising, Week
from core.roster.draft.search import Drafter


def around_the_present(week: Week, drafter: Drafter, may_open: bool) -> Drafted | None:
    """None unless that meets the demand and keeps the rules. Without `may_open`, they must do so alone."""
    kept = {k: each.present for k, each in enumerate(week.candidates) if each.present is not None}
    if not kept:
        return None
    kinds, places = np.array([week.candidates[k].kind for k in kept]), np.array(list(kept.values()))
    left, limits = np.array(week.demand) - places.sum(axis=0), []
    for limit in week.limits:
        has = len(kept.keys() & set(limit.members))
        most = None if limit.most is None else limit.most - has
        limits.append(
            Limit(tuple(k for k in limit.members if k not in kept), max(limit.least - has, 0), most)
        )
    is_whole = not (left.any() or any(limit.least for limit in limits))
    if left.min() < 0 or any((limit.most or 0) < 0 for limit in limits) or not (is_whole or may_open):
        return None
    drafter.prices.learn(kinds, places)
    if not math.isfinite(cost := float(drafter.prices.hoped_for(kinds, places, 0).sum())):
        return None
    barred = {*kept, *(k for limit in limits if limit.most == 0 for k in limit.members)}
    free = {
        k: number
        for number, k in enumerate(k for k in range(len(week.candidates)) if k not in barred and not is_whole)
    }

    def among_the_free(members: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(free[k] for k in members if k in free)

    def after_the_kept(prices: tuple[Rising, ...]) -> tuple[Rising, ...]:
        return tuple(
            Rising(members, each.first + each.step * len(kept.keys() & set(each.members)), each.step)
            for each in prices
            if (members := among_the_free(each.members))
        )

    # What any change costs is the same for all of these, and would only make the search slow.
    common = max((week.candidates[k].penalty for k in free), default=0.0)
    rest = drafter.draft(
        Week(
            tuple(replace(week.candidates[k], penalty=week.candidates[k].penalty - common) for k in free),
            tuple(left.tolist()),
            tuple(
                replace(each, members=members) for each in limits if (members := among_the_free(each.members))
            ),
            after_the_kept(week.rising),
            after_the_kept(week.evenness),
            settled=cost,
        )
    )
    if any(rest.unmet):
        return None
    mixes = (rest.mixes[free[k]] if k in free else kept.get(k) for k in range(len(week.candidates)))
    return Drafted(tuple(mixes), rest.unmet, cost + rest.cost, 0.0)
