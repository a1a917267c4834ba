"""Finding the mixes that hold a week's exact demand at the least cost, by column generation.

The relaxation's dual prices lead to the mixes worth having. HiGHS then picks whole sessions, and whole mixes
from among those and their neighbours. What it picks is priced by the session model, until it picks nothing
new.
"""

from collections.abc import Sequence

import numpy as np

from core.arrays import Floats, Ints
from core.clinic import Costs
from core.errors import InputError
from core.roster.draft.balancing import balanced_week
from core.roster.draft.packing import most_places
from core.roster.draft.prices import Prices
from core.roster.draft.problem import Drafted, Mix, Problem, SessionKind
from core.roster.draft.programme import OUT_OF_TIME, ColumnCosts, Columns, Programme, Selection

_SMALL = 30  # candidates: up to here every round may change which are open
_FEW_SESSIONS, _EXTRA_PRICES = 6, 90
_MOST_SWAPPED = 10  # types: with more, a mix's neighbours only add or drop a place
_GENERATIONS, _CLIMB = 12, 25
_MOST_COLUMNS = 220
_LEAST_PLACED = 0.75  # of what the relaxation places, for a search that was cut short


class Drafter:
    """What it learns of prices in one week serves the next."""

    def __init__(self, kinds: Sequence[SessionKind], costs: Costs) -> None:
        costs.check_not_all_zero()
        self.prices = Prices(kinds, costs)
        self._useful: Columns | None = None
        self._drafted: dict[Problem, Drafted] = {}

    def draft(self, week: Problem) -> Drafted:
        if not week.candidates:
            return Drafted((), week.demand, 0.0, 0.0)
        if week not in self._drafted:
            search = _WeekSearch(week, self.prices, self._useful)
            self._drafted[week], self._useful = search.run(), search.useful
        return self._drafted[week]


class _WeekSearch:
    def __init__(self, week: Problem, prices: Prices, useful: Columns | None) -> None:
        self._week, self._prices, self._demand = week, prices, np.array(week.demand)
        self._kinds, self._is_first = np.array([each.kind for each in week.candidates]), useful is None
        self._is_small, units = len(week.candidates) <= _SMALL, np.eye(len(week.demand), dtype=int)
        swaps = (
            [one - other for one in units for other in units if (one != other).any()]
            if len(units) <= _MOST_SWAPPED
            else []
        )
        self._moves = np.array([*units, *-units, *swaps])
        self._pool = self._allowed(self._seeds().joined(*filter(None, [useful])))
        self.useful, self._prices_left = self._pool, _EXTRA_PRICES
        extras = max(abs(each.penalty) + each.bonus for each in week.candidates)
        extras += max((each.first + each.step * len(each.members) for each in week.rising), default=0)
        self._least_shortfall = 4 * (float(prices.estimated(*self._pool).max()) + extras) + 1
        self._programme = Programme(week)

    def _solve(
        self,
        columns: Columns,
        whole: str = "",
        opened: Floats | None = None,
        hope: float = 1.0,
        gap: float = 1e-3,
    ) -> Selection | None:
        """Solve the programme for these columns, with estimates lowered by `hope` times their usual error."""
        # Leaving a patient out must cost more than any way of fitting them in.
        short = max(self._least_shortfall, 4 * self._prices.dearest)
        new, present = (
            np.minimum(self._prices.hoped_for(*each, hope), 50 * short)
            for each in (columns, self._programme.present)
        )
        return self._programme.solve(columns, ColumnCosts(new, present, short), whole, opened, gap)

    def run(self) -> Drafted:
        relaxed = self._generate()
        if self._is_first:
            self._prices.learn(
                *self._pool.only(np.argsort(self._reduced(self._pool, relaxed), kind="stable")), most=12
            )
            relaxed = self._generate()
        self._programme.unavoidable = relaxed.missed
        sessions = self._solve(self._pool, "sessions", hope=0, gap=1e-3 if self._is_small else 4e-3)
        if sessions is None and not all(each.must_open for each in self._week.candidates):
            raise InputError(OUT_OF_TIME)
        opened = np.rint(sessions.opened) if sessions else np.ones(len(self._kinds))
        placeable = self._demand.sum() - relaxed.unmet.sum()
        relaxed = self._generate(opened)
        self.useful = self._pool.only(relaxed.counts > 1e-6)
        mixes, objective = self._whole_mixes(relaxed, opened)
        if self._week.evenness:
            mixes, objective = self._balanced(mixes, objective)
        chosen = self._as_columns(mixes)
        # When HiGHS is stopped early, what it has may be no more than "open nothing".
        if self._programme.was_cut_short and chosen.mixes.sum() < _LEAST_PLACED * placeable - 1e-6:
            raise InputError(OUT_OF_TIME)
        self._pool = self._pool.joined(chosen)
        loosest = self._generate()
        floor = self._solve(self._pool, "sessions", hope=2) if self._is_small else None
        floor = floor or self._solve(self._pool, hope=2) or loosest
        cost, unmet = float(self._prices.hoped_for(*chosen, 0).sum()), self._demand - chosen.mixes.sum(axis=0)
        return Drafted(
            tuple(mixes),
            tuple(unmet.tolist()),
            cost,
            min(max(objective - floor.bound + floor.penalties, 0), cost),
        )

    def _balanced(self, mixes: list[Mix | None], objective: float) -> tuple[list[Mix | None], float]:
        even = balanced_week(self._week, self._prices, mixes)
        self._prices.learn(*self._as_columns(even))
        return (even, self._objective(even)) if np.isfinite(self._objective(even)) else (mixes, objective)

    def _whole_mixes(self, relaxed: Selection, opened: Floats) -> tuple[list[Mix | None], float]:
        """The best that was found, with its objective less the penalties."""
        columns = self._around(self.useful, relaxed).joined(self._seeds(only_whole_weeks=True))
        best: tuple[float, float, list[Mix | None]] | None = None
        has_packed, fixed = False, None if self._is_small else opened
        for _ in range(1 if not self._is_small else 7 if opened.sum() > _FEW_SESSIONS else 20):
            choice = self._solve(columns, "mixes", fixed, gap=1e-3 if self._is_small else 3e-3)
            unavoidable = 0 if self._is_small else np.ceil(relaxed.unmet.sum() - 1e-6)
            if not has_packed and (choice is None or choice.unmet.sum() > unavoidable + 0.5):
                columns, choice = self._with_packing(columns)
                has_packed = True
            if choice is None:
                break
            mixes = self._handed_out(columns, choice)
            chosen = self._as_columns(mixes)
            learned = self._prices.learn(*chosen) or self._learn_around(chosen, relaxed)
            objective = self._objective(mixes)
            missed = round(choice.missed) if np.isfinite(objective) else np.inf
            if best is None or (missed, objective + 1e-9) < best[:2]:
                best = missed, objective, mixes
            elif not learned:
                break
            columns = self._around(chosen.joined(self._as_columns(best[2])), relaxed)
        if best is None:
            raise InputError(OUT_OF_TIME)
        return best[2], best[1]

    def _learn_around(self, chosen: Columns, relaxed: Selection) -> int:
        """With few sessions, one misjudged mix matters, and there is time to price those near by."""
        if len(chosen.kinds) > _FEW_SESSIONS or not self._is_small:
            return 0
        empty = self._empty()
        unused = ~np.isin(empty.kinds, chosen.kinds)
        elsewhere = Columns(
            empty.kinds[unused].repeat(len(chosen.kinds)), np.tile(chosen.mixes, (unused.sum(), 1))
        )
        near = self._allowed(self._neighbours(chosen).joined(elsewhere))
        order = np.argsort(self._reduced(near, relaxed), kind="stable")
        learned = self._prices.learn(*near.only(order), most=self._prices_left)
        self._prices_left -= learned
        self._pool = self._pool.joined(near)
        return learned

    def _with_packing(self, columns: Columns) -> tuple[Columns, Selection | None]:
        """So that nobody is left out for want of the right mix. Failing all else, the packing itself."""
        packed = Columns(self._kinds, most_places(self._week, self._prices))
        packed = packed.only(self._prices.fit(*packed)).joined(self._empty())
        together, gap = columns.joined(packed), 3e-3 if self._is_small else 1e-2
        tries = [(together, self._solve(together, "mixes", gap=gap))]
        # The packing alone is among those choices, so it can be better only if that search did not finish.
        if tries[0][1] is None or self._programme.was_cut_short:
            tries.append((packed, self._solve(packed, "mixes", gap=gap)))
        return min(tries, key=lambda each: each[1].objective if each[1] else np.inf)

    def _objective(self, mixes: list[Mix | None]) -> float:
        total = float(self._prices.hoped_for(*self._as_columns(mixes), 0).sum())
        for candidate, mix in zip(self._week.candidates, mixes, strict=True):
            total += 0 if mix is None else candidate.penalty - candidate.bonus * (mix == candidate.present)
        for each in self._week.rising:
            count = sum(mixes[k] is not None for k in each.members)
            total += count * each.first + each.step * count * (count - 1) / 2
        return total

    def _seeds(self, only_whole_weeks: bool = False) -> Columns:
        """The demand's own mix and each single type, at several loads; or one way to hold it all."""
        if only_whole_weeks:
            return self._evenly_filled().joined(self._empty())
        prices, kinds, mixes = self._prices, [], []
        for kind in np.unique(self._kinds):
            for shares in (self._demand, *np.diag(self._demand)):
                work = float((shares * prices.sees[kind]) @ prices.adds[kind, :, 1])
                for load in np.linspace(0.1, 1, 10) if shares is self._demand else (0.5, 0.85, 1):
                    kinds.append(kind)
                    mixes.append(
                        np.minimum(
                            shares * prices.sees[kind] * load * prices.spare[kind] / max(work, 1e-9), shares
                        )
                    )
        return Columns(np.array(kinds), np.array(mixes).astype(int)).joined(
            self._seeds(only_whole_weeks=True)
        )

    def _empty(self) -> Columns:
        kinds = np.unique(self._kinds)
        return Columns(kinds, np.zeros((len(kinds), len(self._demand)), int))

    def _evenly_filled(self) -> Columns:
        """For sessions that must open: the longest visits first, each to the emptiest that holds it."""
        kinds = self._kinds[[each.must_open for each in self._week.candidates]]
        mixes, work = np.zeros((len(kinds), len(self._demand)), int), self._prices.adds[kinds, :, 1]
        left = self._prices.spare[kinds].copy()
        for kind in np.argsort(-work.max(axis=0), kind="stable").tolist() if len(kinds) else ():
            for _ in range(self._demand[kind]):
                shares = np.where(
                    self._prices.sees[kinds, kind], (left - work[:, kind]) / self._prices.spare[kinds], -1
                )
                if shares[emptiest := shares.argmax()] < 0:
                    break
                mixes[emptiest, kind] += 1
                left[emptiest] -= work[emptiest, kind]
        return self._allowed(Columns(kinds, mixes))

    def _allowed(self, columns: Columns) -> Columns:
        wanted = (columns.mixes <= self._demand).all(axis=1) & np.isin(columns.kinds, self._kinds)
        return columns.only(wanted & self._prices.fit(*columns))

    def _neighbours(self, columns: Columns) -> Columns:
        mixes = columns.mixes[:, None] + self._moves
        return Columns(columns.kinds.repeat(len(self._moves)), mixes.reshape(-1, len(self._demand)))

    def _reduced(self, columns: Columns, relaxed: Selection, prices: Floats | None = None) -> Floats:
        prices = self._prices.hoped_for(*columns, 0) if prices is None else prices
        return prices - columns.mixes @ relaxed.place_values - relaxed.session_values[columns.kinds]

    def _generate(self, opened: Floats | None = None) -> Selection:
        """Solve the relaxation, adding better mixes to the pool for as long as there are any."""
        for _ in range(_GENERATIONS):
            relaxed = self._relaxed(opened)
            pool = self._pool.joined(self._climbed(relaxed))
            if len(pool.kinds) == len(self._pool.kinds):
                return relaxed
            self._pool = pool
        return self._relaxed(opened)

    def _relaxed(self, opened: Floats | None) -> Selection:
        if (relaxed := self._solve(self._pool, opened=opened, hope=0)) is None:
            raise InputError("The rules for this week contradict one another.")
        return relaxed

    def _climbed(self, relaxed: Selection) -> Columns:
        """From each kind's two most promising mixes, step to better neighbours."""
        reduced = self._reduced(self._pool, relaxed)
        order = np.lexsort((reduced, self._pool.kinds))
        ranks = np.arange(len(order)) - np.searchsorted(self._pool.kinds[order], self._pool.kinds[order])
        (kinds, mixes), values = self._pool.only(order[ranks < 2]), reduced[order[ranks < 2]]
        moving: Ints = np.arange(len(kinds))
        for _ in range(_CLIMB):
            near = self._neighbours(Columns(kinds[moving], mixes[moving]))
            fits, theirs = (
                self._prices.fit(*near) & (near.mixes <= self._demand).all(axis=1),
                np.full(len(near.kinds), np.inf),
            )
            theirs[fits] = self._reduced(near.only(fits), relaxed, self._prices.estimated(*near.only(fits)))
            by_move = theirs.reshape(len(moving), -1)
            gains = by_move.min(axis=1) < values[moving] - 1e-9
            moving, best = moving[gains], by_move.argmin(axis=1)[gains]
            if not moving.size:
                break
            mixes[moving] += self._moves[best]
            values[moving] = by_move.min(axis=1)[gains]
        worthwhile = 3e-4 * abs(relaxed.objective - relaxed.penalties) / max(relaxed.opened.sum(), 1)
        return Columns(kinds, mixes).only(values < -worthwhile - 1e-9)

    def _around(self, centres: Columns, relaxed: Selection) -> Columns:
        """The centres, each with one place more or fewer, and the most promising of the mixes near them."""
        near = self._allowed(self._neighbours(centres).joined())
        if self._is_small and len(near.kinds) * len(self._moves) < 20_000:
            near = self._allowed(self._neighbours(near).joined(near))
        others = near.joined(self._pool) if self._is_small else near
        promising = others.only(np.argsort(self._reduced(others, relaxed), kind="stable")[:_MOST_COLUMNS])
        steps = self._neighbours(centres).only(
            np.tile(np.abs(self._moves).sum(axis=1) == 1, len(centres.kinds))
        )
        return centres.joined(self._allowed(steps), promising, self._empty())

    def _handed_out(self, columns: Columns, choice: Selection) -> list[Mix | None]:
        """Each open candidate gets one of its kind's mixes. Places beyond the demand are then taken off."""
        waiting: dict[int, list[Ints]] = {}
        for kind, mix, count in zip(*columns, np.rint(choice.counts).astype(int), strict=True):
            waiting.setdefault(kind, []).extend([mix] * count)
        opened = np.flatnonzero(choice.opened > 0.5)
        rows = [
            self._week.candidates[k].present if choice.kept[k] else waiting[self._kinds[k]].pop()
            for k in opened
        ]
        kinds, mixes = self._kinds[opened], np.array(rows, int).reshape(len(opened), len(self._demand))
        for kind, unit in enumerate(np.eye(len(self._demand), dtype=int)):
            while mixes[:, kind].sum() > self._demand[kind]:
                savings = self._prices.estimated(kinds, mixes) - self._prices.estimated(
                    kinds, np.maximum(mixes - unit, 0)
                )
                savings -= [self._week.candidates[k].bonus * choice.kept[k] for k in opened]
                mixes[np.where(mixes[:, kind] > 0, savings, -np.inf).argmax(), kind] -= 1
        by_candidate = dict(zip(opened.tolist(), map(tuple, mixes.tolist()), strict=True))
        return [by_candidate.get(k) for k in range(len(self._kinds))]

    def _as_columns(self, mixes: list[Mix | None]) -> Columns:
        opened = [k for k, mix in enumerate(mixes) if mix is not None]
        return Columns(
            self._kinds[opened],
            np.array([mixes[k] for k in opened], int).reshape(len(opened), len(self._demand)),
        )
