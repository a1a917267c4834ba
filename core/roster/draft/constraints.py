"""Putting limits and rising prices into a linear model."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.roster.draft.limit import ROUNDING, Limit
from core.roster.draft.linear import Linear
from core.roster.draft.problem import Rising

# A least that is missed by one session counts as this many places short, so no demand is put before a rule.
RULE_IN_PLACES = 100


class Misses(NamedTuple):
    """The `variables` that count by how much each least is missed, and the `importance` of each."""

    variables: Ints
    importance: Floats


def add_limits(model: Linear, limits: Iterable[Limit], sessions: Ints, price: float) -> Misses:
    """Make the model keep these limits on its `sessions`, where missing a least costs `price` a session."""
    variables, importance = [], []

    def may_miss(limit: Limit, row: Ints, at_most: float) -> None:
        variables.append(model.variables([price * limit.importance], 0, at_most)[0])
        importance.append(limit.importance)
        model.add(row, np.array(variables[-1:]), -1)

    for limit in limits:
        if not limit.members:
            continue
        counted, weights = counted_by(model, limit, sessions)
        if limit.most is not None:
            model.add(
                row := model.rows([-np.inf], [limit.most + ROUNDING * bool(limit.weights)]), counted, weights
            )
            if limit.most < 0:
                may_miss(limit, row, -limit.most)
        if limit.least:
            model.add(row := model.rows([-np.inf], [-limit.least]), counted, -weights)
            may_miss(limit, row, limit.least)
    return Misses(np.array(variables, int), np.array(importance, float))


def counted_by(model: Linear, limit: Limit, sessions: Ints) -> tuple[Ints, Floats]:
    """Return the variables that a limit adds up, and their weights. For days, it adds those variables."""
    members = sessions[list(limit.members)]
    if not limit.days:
        return members, np.array(list(limit.weight_of.values()))
    days, day_of = np.unique(limit.days, return_inverse=True)
    is_worked = model.variables(np.zeros(len(days)), 0, 1, whole=True)
    rows = model.rows([-np.inf] * len(members), [0] * len(members))
    model.add(rows, members, 1)
    model.add(rows, is_worked[day_of], -1)
    return is_worked, np.ones(len(days))


def add_rising_prices(model: Linear, prices: Iterable[Rising], sessions: Ints) -> None:
    for each in prices:
        row, steps = model.rows([0], [0]), each.first + each.step * np.arange(len(each.members))
        model.add(row, sessions[list(each.members)], 1)
        model.add(row, model.variables(steps, 0, 1), -1)
