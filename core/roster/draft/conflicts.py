"""Finding the fewest rules that cannot hold together, and what relaxing each of them would give."""

from collections.abc import Collection, Hashable, Sequence
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from core.progress import checkpoint
from core.roster.draft.constraints import add_limits, counted_by
from core.roster.draft.limit import Limit
from core.roster.draft.linear import Linear

_NOTHING = 1e-4
_MOST_SETS_TRIED = 100


class Relief(NamedTuple):
    """What relaxing a `rule` gives: passing its limits by `amount` leaves the goal `still_short` by this."""

    rule: Hashable
    amount: float
    still_short: float


class Conflicts:
    """Explains why a `goal` cannot be met among the other `limits`. Those in `given` can never be relaxed."""

    def __init__(self, goal: Limit, limits: Sequence[Limit], given: Collection[Hashable]) -> None:
        self._goal, self._given = goal, given
        self._limits = _linked_to(goal, [each for each in limits if each != goal])
        self._size = 1 + max((member for each in (goal, *self._limits) for member in each.members), default=0)
        self._rules = list(dict.fromkeys(each.rule for each in self._limits if each.rule not in given))

    def fewest_rules(self) -> list[Hashable] | None:
        """Return rules that together keep the goal from being met, of which none could be left out.

        No fewer would do, unless there are too many sets to try. It is empty if too little is on offer
        whatever the rules, and None if the goal can be met after all.
        """
        if self._short_with([]):
            return []
        if not self._short_with(self._rules):
            return None
        touching = {each.rule for each in self._limits if set(each.members) & set(self._goal.members)}
        # The rules that are furthest from the goal are left out first, many at a time while that works.
        needed = sorted(self._rules, key=lambda rule: rule in touching)
        size = len(needed)
        while size > 1:
            size = (size + 1) // 2
            for batch in [needed[start : start + size] for start in range(0, len(needed), size)]:
                if self._short_with(rest := [rule for rule in needed if rule not in batch]):
                    needed = rest
        nearest_first = sorted(self._rules, key=lambda rule: rule not in touching)
        smaller = (rules for size in range(1, len(needed)) for rules in combinations(nearest_first, size))
        return list(next(filter(self._short_with, islice(smaller, _MOST_SETS_TRIED)), needed))

    def relief_from(self, rule: Hashable) -> Relief:
        """Return the best that the goal comes to with all the other rules kept, and what that takes."""
        return Relief(rule, *self._solve(self._rules, relaxed=rule))

    def _short_with(self, rules: Collection[Hashable]) -> bool:
        return self._solve(rules)[1] > _NOTHING

    def _solve(self, rules: Collection[Hashable], relaxed: Hashable = None) -> tuple[float, float]:
        """Return by how much the relaxed rule is passed, and by how much the goal is then short."""
        checkpoint()
        model, heavy = Linear(), 1000.0
        sessions = model.variables(np.zeros(self._size), 0, 1, whole=True)
        passed = model.variables([1.0], 0, np.inf)
        kept = [each for each in self._limits if each.rule in rules or each.rule in self._given]
        for limit in (each for each in kept if relaxed is not None and each.rule == relaxed):
            counted, weights = counted_by(model, limit, sessions)
            sign, bound = (-1, -limit.least) if limit.most is None else (1, limit.most)
            model.add(row := model.rows([-np.inf], [bound]), counted, sign * weights)
            model.add(row, passed, -1)
        strict = [each for each in kept if relaxed is None or each.rule != relaxed]
        add_limits(model, strict, sessions, heavy**2)
        add_limits(model, [self._goal], sessions, heavy)
        solved = model.solve(1e-9)
        if solved is None:
            return 0.0, self._goal.shortfall(())
        opened = set(np.flatnonzero(solved.values[sessions] > 0.5).tolist())
        return round(float(solved.values[passed][0]), 3), self._goal.shortfall(opened)


def _linked_to(goal: Limit, limits: Sequence[Limit]) -> list[Limit]:
    """Return the limits that share a session with the goal, or with another that does."""
    reached, size = set(goal.members), 0
    while len(reached) > size:
        size = len(reached)
        for limit in limits:
            if not reached.isdisjoint(limit.members):
                reached.update(limit.members)
    return [limit for limit in limits if not reached.isdisjoint(limit.members)]
