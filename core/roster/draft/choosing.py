"""Choosing sessions when every mix that each could hold is listed beforehand."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.roster.draft.limit import Limit
from core.roster.draft.problem import Problem
from core.roster.draft.programme import OUT_OF_TIME, ColumnCosts, Columns, Programme, Selection

_FEW_CANDIDATES = 40  # up to here the very best choice is sought
# With more, the bound counts on a fraction of a session, which no whole roster can match.
_GAP_IN_SESSIONS, _GAP_IN_THE_REST = 1e-2, 1e-3


def chosen_columns(problem: Problem, columns: Columns, costs: Floats) -> list[int | None]:
    """Return the number of the column that each candidate gets, or None for one that stays closed."""
    if not problem.candidates:
        return []
    dearest = max(abs(each.penalty) for each in problem.candidates) + float(costs.max())
    dearest += sum(sorted(each.first + each.step * len(each.members) for each in problem.rising)[-3:])
    # One place that is short must cost more than any session that could be opened for it.
    priced = ColumnCosts(costs, np.zeros(0), short=3 * dearest + 1)
    if len(problem.candidates) <= _FEW_CANDIDATES or not problem.needs:
        best = Programme(problem).solve(columns, priced, "mixes", gap=1e-9)
    else:
        best = _in_stages(problem, columns, priced)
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


def _in_stages(problem: Problem, columns: Columns, costs: ColumnCosts) -> Selection | None:
    """Return a good choice quickly: first how many sessions open, then which, and then what each holds."""
    programme = Programme(problem)
    if (relaxed := programme.solve(columns, costs)) is None:
        return None
    programme.unavoidable = relaxed.missed
    if (rough := programme.solve(columns, costs, "sessions", gap=_GAP_IN_SESSIONS)) is None:
        return None
    count = round(rough.opened.sum())
    just_so_many = Limit(tuple(range(len(problem.candidates))), count, count)
    counted = Programme(replace(problem, limits=(*problem.limits, just_so_many)))
    counted.unavoidable = programme.unavoidable = rough.missed
    finer = counted.solve(columns, costs, "sessions", gap=_GAP_IN_THE_REST)
    sessions = finer if finer and finer.objective < rough.objective else rough
    filled = programme.solve(columns, costs, "mixes", np.rint(sessions.opened), gap=_GAP_IN_THE_REST)
    if filled and filled.missed <= sessions.missed + 1e-6:
        return filled
    # Whole mixes do not hold what fractions of them did, so other sessions may be needed.
    others = programme.solve(columns, costs, "mixes", gap=2 * _GAP_IN_SESSIONS)
    return min(filter(None, (filled, others)), key=lambda each: each.objective, default=None)
