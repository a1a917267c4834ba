"""Choosing sessions when every mix that each could hold is listed beforehand."""

from collections import defaultdict

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.roster.draft.problem import Problem
from core.roster.draft.programme import OUT_OF_TIME, ColumnCosts, Columns, Programme

_FEW_CANDIDATES = 400  # up to here the very best choice is sought
_GAP_WITH_MANY = 2e-3


def chosen_columns(problem: Problem, columns: Columns, costs: Floats) -> list[int | None]:
    """Return the number of the column that each candidate gets, or None for one that stays closed."""
    if not problem.candidates:
        return []
    programme = Programme(problem)
    dearest = max(abs(each.penalty) for each in problem.candidates) + float(costs.max())
    dearest += sum(sorted(each.first + each.step * len(each.members) for each in problem.rising)[-3:])
    # One place that is short must cost more than any session that could be opened for it.
    priced = ColumnCosts(costs, np.zeros(0), short=3 * dearest + 1)
    gap = 1e-9 if len(problem.candidates) <= _FEW_CANDIDATES else _GAP_WITH_MANY
    best = programme.solve(columns, priced, "mixes", gap=gap)
    if best and best.missed > 1e-6 and gap == _GAP_WITH_MANY:
        # The price of what is missed dwarfs all else, so the gap has said little about who works when.
        programme.unavoidable = best.missed
        again = programme.solve(columns, priced, "mixes", gap=gap)
        best = again if again and again.objective < best.objective else best
    if best is None:
        raise InputError(OUT_OF_TIME)
    waiting: dict[int, list[int]] = defaultdict(list)
    shares = [
        ((turn + 0.5) / count, column)
        for column, count in enumerate(np.rint(best.counts).astype(int).tolist())
        for turn in range(count)
    ]
    for _, column in sorted(shares):  # so that the sessions with one mix are spread among the others
        waiting[int(columns.kinds[column])].append(column)
    return [
        waiting[candidate.kind].pop() if is_open > 0.5 else None
        for candidate, is_open in zip(problem.candidates, best.opened, strict=True)
    ]
