"""The integer programme that chooses the sessions of every draft.

A binary opens each candidate. Alike sessions are counted together: an integer says how many get each mix.
`search.py` finds the mixes for an exact demand, and `choosing.py` takes them ready made.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.progress import checkpoint
from core.roster.draft.constraints import RULE_IN_PLACES, add_limits, add_rising_prices
from core.roster.draft.linear import Linear
from core.roster.draft.problem import Problem

OUT_OF_TIME = (
    "No roster was found in the time allowed, so nothing was changed. Try again when the computer is less "
    "busy, or with fewer clinicians or visit types."
)
_TRIMMING = 1 / 40  # the price of a place beyond an exact demand, as a share of that of one short


class Columns(NamedTuple):
    """Mixes, each with the kind of session that could hold it."""

    kinds: Ints
    mixes: Ints

    def only(self, rows: Flags | Ints) -> "Columns":
        return Columns(self.kinds[rows], self.mixes[rows])

    def joined(self, *others: "Columns") -> "Columns":
        rows = np.unique(np.vstack([np.column_stack(each) for each in (self, *others)]), axis=0)
        return Columns(rows[:, 0], rows[:, 1:])


class ColumnCosts(NamedTuple):
    """The cost of each of the `columns`, of each of the `present` mixes, and of a place that is `short`."""

    columns: Floats
    present: Floats
    short: float


@dataclass(frozen=True)
class Selection:
    """`counts` go by column, and `kept` by candidate. The values are the dual prices of a relaxation."""

    opened: Floats
    counts: Floats
    kept: Flags
    unmet: Floats
    objective: float
    bound: float
    missed: float  # the places that are short, and the rules that are missed, counted as places
    penalties: float  # the part of the objective that is for those
    place_values: Floats
    session_values: Floats


class Programme:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._kinds = np.array([each.kind for each in problem.candidates])
        keepers = [k for k, each in enumerate(problem.candidates) if each.present is not None]
        self._keepers = np.array(keepers, int)
        mixes = np.array([problem.candidates[k].present for k in keepers], int)
        self.present = Columns(self._kinds[self._keepers], mixes.reshape(len(keepers), len(problem.demand)))
        self.unavoidable = 0.0  # missed: it is taken off the objective, so that it does not blur the gap
        self.was_cut_short = False

    def solve(
        self,
        columns: Columns,
        costs: ColumnCosts,
        whole: str = "",
        opened: Floats | None = None,
        gap: float = 1e-3,
    ) -> Selection | None:
        """Return the cheapest choice, or None if there is none.

        `whole` is "" for the relaxation, "sessions", or "mixes" too. `opened` fixes the sessions.
        """
        checkpoint()
        problem, model = self._problem, Linear()
        candidates, keepers, types = problem.candidates, self._keepers, len(problem.demand)
        demand_rows = model.rows(problem.demand, problem.demand)
        kind_rows = model.rows(*np.zeros((2, max(self._kinds.max(), columns.kinds.max(initial=0)) + 1)))
        low = np.array([each.must_open for each in candidates], float) if opened is None else opened
        sessions = model.variables(
            [each.penalty for each in candidates], low, 1 if opened is None else opened, bool(whole)
        )
        model.add(kind_rows[self._kinds], sessions, -1)

        def add_mixes(some: Columns, their_costs: Floats, most: float) -> Ints:
            added = model.variables(their_costs, 0, most, whole == "mixes")
            model.add(kind_rows[some.kinds], added, 1)
            column, kind = np.nonzero(some.mixes[:, :types])
            model.add(demand_rows[kind], added[column], some.mixes[column, kind])
            return added

        counts = add_mixes(columns, costs.columns, len(candidates))
        kept = add_mixes(self.present, costs.present - [candidates[k].bonus for k in keepers], 1)
        only_if_open = model.rows([-np.inf] * len(keepers), [0] * len(keepers))
        model.add(only_if_open, kept, 1)
        model.add(only_if_open, sessions[keepers], -1)
        unmet = model.variables([costs.short] * types, 0, np.inf)
        model.add(demand_rows, unmet, 1)
        model.add(demand_rows, model.variables([costs.short * _TRIMMING] * types, 0, np.inf), -1)
        weights = np.array([need.weight for need in problem.needs])
        lacking = self._add_needs(model, columns, counts, costs.short * weights)
        rule = RULE_IN_PLACES * max(weights.max(initial=1), 1)
        misses = add_limits(model, problem.limits, sessions, rule * costs.short)
        add_rising_prices(model, problem.rising, sessions)
        offset = costs.short * self.unavoidable - problem.settled
        model.variables([-offset], 1, 1)
        if (solved := model.solve(gap) if whole else model.relax()) is None:
            self.was_cut_short = True
            return None
        values, objective, bound, duals, is_cut_short = solved
        self.was_cut_short |= is_cut_short
        is_kept = np.zeros(len(candidates), bool)
        is_kept[keepers] = values[kept] > 0.5
        missed = values[unmet].sum() + values[lacking] @ weights
        missed = float(missed + rule * values[misses.variables] @ misses.importance)
        totals = objective + offset, bound + offset, missed, costs.short * missed
        return Selection(
            values[sessions],
            values[counts],
            is_kept,
            values[unmet],
            *totals,
            duals[demand_rows],
            duals[kind_rows],
        )

    def _add_needs(self, model: Linear, columns: Columns, counts: Ints, prices: Floats) -> Ints:
        """Add a row for each need, and return the variables that count what each lacks."""
        needs, period_of = self._problem.needs, np.zeros(self._kinds.max() + 1, int)
        period_of[self._kinds] = [each.period for each in self._problem.candidates]
        lacking = model.variables(prices, 0, np.inf)
        rows = model.rows([-np.inf] * len(needs), [-need.places for need in needs])
        model.add(rows, lacking, -1)
        for row, need in zip(rows, needs, strict=True):
            places = columns.mixes[:, need.type] * (period_of[columns.kinds] <= need.period)
            model.add(np.array([row]), counts[places != 0], -places[places != 0])
        return lacking
