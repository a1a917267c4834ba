"""Drafting around the sessions that a week is to keep: they stay whole, and only the rest is searched for."""

import math
from dataclasses import replace

import numpy as np

from core.roster.draft.problem import Drafted, Problem, Rising
from core.roster.draft.search import Drafter


def around_the_present(week: Problem, drafter: Drafter, may_open: bool) -> Drafted | None:
    """None unless that meets the demand and keeps the rules. Without `may_open`, they must do so alone."""
    kept = {k: each.present for k, each in enumerate(week.candidates) if each.present is not None}
    if not kept:
        return None
    kinds, places = np.array([week.candidates[k].kind for k in kept]), np.array(list(kept.values()))
    left = np.array(week.demand) - places.sum(axis=0)
    is_whole = not (left.any() or any(limit.shortfall(kept) for limit in week.limits if limit.members))
    if left.min() < 0 or any(limit.excess(kept) for limit in week.limits) or not (is_whole or may_open):
        return None
    if not drafter.prices.fit(kinds, places).all():
        return None
    drafter.prices.learn(kinds, places)
    if not math.isfinite(cost := float(drafter.prices.hoped_for(kinds, places, 0).sum())):
        return None
    others = {k: k for k in range(len(week.candidates)) if k not in kept}
    limits = [limit.given(kept, others) for limit in week.limits]
    barred = {*kept, *(k for limit in limits if limit.most == 0 and not limit.weights for k in limit.members)}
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
        Problem(
            tuple(replace(week.candidates[k], penalty=week.candidates[k].penalty - common) for k in free),
            tuple(left.tolist()),
            tuple(limit for each in limits if (limit := each.given((), free)).members and limit.can_bind),
            after_the_kept(week.rising),
            after_the_kept(week.evenness),
            settled=cost,
        )
    )
    if any(rest.unmet):
        return None
    mixes = (rest.mixes[free[k]] if k in free else kept.get(k) for k in range(len(week.candidates)))
    return Drafted(tuple(mixes), rest.unmet, cost + rest.cost, 0.0)
