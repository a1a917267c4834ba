"""What a week can hold, whatever it costs: as many places as can be, or a fair share of each type."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Ints
from core.roster.draft.constraints import RULE_IN_PLACES, add_limits
from core.roster.draft.linear import Linear
from core.roster.draft.prices import Prices
from core.roster.draft.problem import Mix, Problem

_LEVELS = 24
_FIRST_OVER_LAST, _PER_PRIORITY = 100.0, 200.0  # ratios of a minute's worth


def most_places(week: Problem, prices: Prices) -> Ints:
    """A mix for each candidate."""
    model, places = _packing(week, prices, worth=1.0, rule_price=RULE_IN_PLACES)
    solved = model.solve(1e-3 if len(places) > 30 else 0.0)
    return np.rint(solved.values[places]).astype(int) if solved else np.zeros(places.shape, int)


def fair_places(week: Problem, prices: Prices, priorities: Sequence[int], is_rough: bool = False) -> Mix:
    """How many of each type to place in a shortage. A `rough` answer may split a session or a place.

    A minute is worth less the more of its type's demand is met, so types that compete get equal shares.
    """
    minutes = np.array(
        [prices.adds[sees, k, 1].mean() if sees.any() else 0 for k, sees in enumerate(prices.sees.T)]
    )
    ranks = np.unique(priorities, return_inverse=True)[1]
    worth = minutes * _PER_PRIORITY ** (ranks * min(3 / max(ranks.max(), 1), 1))
    model, places = _packing(
        week, prices, 0.0, rule_price=RULE_IN_PLACES * _FIRST_OVER_LAST * float(worth.max())
    )
    for kind, demand in enumerate(week.demand):
        if levels := min(demand, _LEVELS):
            values = worth[kind] * _FIRST_OVER_LAST ** (1 - (np.arange(levels) + 0.5) / levels)
            row = model.rows([0], [0])
            model.add(row, places[:, kind], 1)
            model.add(row, model.variables(-values, 0, demand / levels), -1)
    solved = model.relax() if is_rough else model.solve(1e-3 if len(places) > 30 else 1e-6)
    return tuple((solved.values[places].sum(axis=0) + 1e-3).astype(int).tolist()) if solved else week.demand


def _packing(week: Problem, prices: Prices, worth: float, rule_price: float) -> tuple[Linear, Ints]:
    """The model, and its variables for each candidate's places of each type."""
    model, kinds = Linear(), np.array([each.kind for each in week.candidates])
    count, types = len(week.candidates), len(week.demand)
    sessions = model.variables(np.zeros(count), [each.must_open for each in week.candidates], 1, True)
    most = prices.sees[kinds] * np.array(week.demand)
    places = model.variables(-worth * np.ones(most.size), 0, most.ravel(), True).reshape(count, types)
    model.add(np.tile(model.rows([-np.inf] * types, week.demand), count), places.ravel(), 1)
    for each, limit in ((prices.adds[kinds, :, 1], prices.spare), (np.ones(most.shape), prices.most_places)):
        rows = model.rows([-np.inf] * count, [0] * count)
        model.add(rows.repeat(types), places.ravel(), each.ravel())
        model.add(rows, sessions, -limit[kinds])
    add_limits(model, week.limits, sessions, rule_price)
    return model, places
