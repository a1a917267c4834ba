"""A week and some mixes go in, and HiGHS's choice among those mixes comes out.

A binary opens each candidate. Alike sessions are counted together: an integer says how many get each mix.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.progress import checkpoint
from core.roster.draft.linear import Linear
from core.roster.draft.packing import add_rules
from core.roster.draft.prices import Prices
from core.roster.draft.problem import Week


class Columns(NamedTuple):
    kinds: Ints
    mixes: Ints

    def only(self, rows: Flags | Ints) -> "Columns":
        return Columns(self.kinds[rows], self.mixes[rows])

    def joined(self, *others: "Columns") -> "Columns":
        rows = np.unique(np.vstack([np.column_stack(each) for each in (self, *others)]), axis=0)
        return Columns(rows[:, 0], rows[:, 1:])


@dataclass(frozen=True)
class Selection:
    """`counts` go by column, and `kept` by candidate. The values are the dual prices of a relaxation."""

    opened: Floats
    counts: Floats
    kept: Flags
    unmet: Floats
    objective: float
    bound: float
    missed: float  # places short, plus ten for each session by which a rule is missed
    penalties: float  # the part of the objective that is for those
    place_values: Floats
    session_values: Floats


class Programme:
    def __init__(self, week: Week, prices: Prices, shortfall_price: float) -> None:
        self._week, self._prices, self._least_shortfall = week, prices, shortfall_price
        self._kinds = np.array([each.kind for each in week.candidates])
        self._keepers = [k for k, each in enumerate(week.candidates) if each.present is not None]
        self.unavoidable = 0.0  # missed: it is taken off the objective, so that it does not blur the gap
        self.was_cut_short = False

    @property
    def _shortfall(self) -> float:
        """Leaving a patient out must cost more than any way of fitting them in."""
        return max(self._least_shortfall, 4 * self._prices.dearest)

    def solve(
        self,
        columns: Columns,
        whole: str = "",
        opened: Floats | None = None,
        hope: float = 1.0,
        gap: float = 1e-3,
    ) -> Selection | None:
        """`whole` is "" for the relaxation, "sessions", or "mixes" too. `opened` fixes the sessions."""
        checkpoint()
        week, model = self._week, Linear()
        types, candidates = len(week.demand), week.candidates
        demand_rows = model.rows(week.demand, week.demand)
        kind_rows = model.rows(*np.zeros((2, len(self._prices.kinds))))
        low = np.array([each.must_open for each in candidates], float) if opened is None else opened
        sessions = model.variables(
            [each.penalty for each in candidates], low, 1 if opened is None else opened, bool(whole)
        )
        model.add(kind_rows[self._kinds], sessions, -1)

        def add_mixes(some: Columns, bonus: Floats | float, most: float) -> Ints:
            costs = np.minimum(self._prices.hoped_for(*some, hope), 50 * self._shortfall) - bonus
            added = model.variables(costs, 0, most, whole == "mixes")
            model.add(kind_rows[some.kinds], added, 1)
            column, kind = np.nonzero(some.mixes)
            model.add(demand_rows[kind], added[column], some.mixes[column, kind])
            return added

        counts, keepers = add_mixes(columns, 0.0, len(candidates)), np.array(self._keepers, int)
        present = np.array([candidates[k].present for k in keepers], int).reshape(-1, types)
        kept = add_mixes(
            Columns(self._kinds[keepers], present), np.array([candidates[k].bonus for k in keepers]), 1
        )
        only_if_open = model.rows([-np.inf] * len(keepers), [0] * len(keepers))
        model.add(only_if_open, kept, 1)
        model.add(only_if_open, sessions[keepers], -1)
        unmet = model.variables([self._shortfall] * types, 0, np.inf)
        model.add(demand_rows, unmet, 1)
        to_be_trimmed = model.variables([self._shortfall / 40] * types, 0, np.inf)
        model.add(demand_rows, to_be_trimmed, -1)
        broken = add_rules(model, week, sessions, 10 * self._shortfall)
        offset = self._shortfall * self.unavoidable - week.settled
        model.variables([-offset], 1, 1)
        if (solved := model.solve(gap) if whole else model.relax()) is None:
            self.was_cut_short = True
            return None
        values, objective, bound, duals, is_cut_short = solved
        self.was_cut_short |= is_cut_short
        is_kept = np.zeros(len(candidates), bool)
        is_kept[keepers] = values[kept] > 0.5
        missed = float(values[unmet].sum() + 10 * values[broken].sum())
        totals = objective + offset, bound + offset, missed, self._shortfall * missed
        return Selection(
            values[sessions],
            values[counts],
            is_kept,
            values[unmet],
            *totals,
            duals[demand_rows],
            duals[kind_rows],
        )
