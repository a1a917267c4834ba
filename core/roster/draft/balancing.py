"""A drafted week goes in, and comes out with its sessions shared evenly and its types spread over the days.

Both steps keep the number of sessions and of each type's places, and leave present mixes alone.
"""

from collections import Counter

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.progress import checkpoint
from core.roster.draft.constraints import add_limits, add_rising_prices
from core.roster.draft.linear import Linear
from core.roster.draft.prices import Prices
from core.roster.draft.problem import Mix, Problem

Mixes = list[Mix | None]

_MOST_OVER_ITS_SHARE, _MOST_OF_THE_REST = 0.35, 0.7  # of a session's work, and of the other types' part
_MOST_SWAPS, _MOST_GIVEN_BACK = 400, 6
_RULE_PRICE = 1e6


def balanced_week(week: Problem, prices: Prices, mixes: Mixes) -> Mixes:
    if all(mix is None or mix == each.present for each, mix in zip(week.candidates, mixes, strict=True)):
        return mixes
    return _Mixer(week, prices, _shared_out(week, prices, mixes)).mixed()


def _shared_out(week: Problem, prices: Prices, mixes: Mixes) -> Mixes:
    """Each mix goes to whichever session holds it at the least cost, evenness included."""
    kinds, model = np.array([each.kind for each in week.candidates]), Linear()
    stays = np.array(
        [mix is not None and mix == each.present for each, mix in zip(week.candidates, mixes, strict=True)]
    )
    groups = Counter((int(kinds[k]), mix) for k, mix in enumerate(mixes) if mix is not None and not stays[k])
    homes, contents = np.array([kind for kind, _ in groups]), np.array([mix for _, mix in groups])
    group, kind = (each.ravel() for each in np.meshgrid(range(len(groups)), np.unique(kinds[~stays])))
    fits = prices.fit(kind, contents[group]) | (kind == homes[group])
    group, kind = group[fits], kind[fits]
    dearer = prices.estimated(kind, contents[group]) - prices.estimated(homes[group], contents[group])
    # An estimate that another session is cheaper is only its error: the search had the real prices.
    moves = model.variables(np.maximum(dearer, 0) + (kind != homes[group]), 0, len(kinds), True)
    sessions = model.variables([each.penalty for each in week.candidates], stays, 1, True)
    model.add(model.rows(*[list(groups.values())] * 2)[group], moves, 1)
    kind_rows = model.rows(*np.zeros((2, len(prices.kinds))))
    model.add(kind_rows[kind], moves, 1)
    model.add(kind_rows[kinds[~stays]], sessions[~stays], -1)
    add_rising_prices(model, (*week.rising, *week.evenness), sessions)
    misses = add_limits(model, week.limits, sessions, _RULE_PRICE)
    solved = model.solve(1e-4 if len(kinds) <= 30 else 2e-3)
    if not solved or solved.values[misses.variables] @ misses.importance > _missed(week, mixes) + 0.5:
        return mixes
    waiting: dict[int, list[Mix]] = {}
    for k, count in enumerate(np.rint(solved.values[moves]).astype(int).tolist()):
        waiting.setdefault(int(kind[k]), []).extend([tuple(contents[group[k]].tolist())] * count)
    return [
        mix if stays[k] else waiting[kinds[k]].pop() if solved.values[sessions[k]] > 0.5 else None
        for k, mix in enumerate(mixes)
    ]


def _missed(week: Problem, mixes: Mixes) -> float:
    opened = {k for k, mix in enumerate(mixes) if mix is not None}
    return sum(each.importance * each.shortfall(opened) for each in week.limits if each.members)


class _Mixer:
    """Swaps places between sessions, the cheapest swap first, until no type is lopsided or none helps.

    A lopsided type is on half of its possible days or fewer, or takes far over its share of a session.
    """

    def __init__(self, week: Problem, prices: Prices, mixes: Mixes) -> None:
        self._prices, self._all = prices, mixes
        self._opened = [k for k, mix in enumerate(mixes) if mix is not None]
        candidates = [week.candidates[k] for k in self._opened]
        self._kinds, self._days = np.array([(each.kind, each.day) for each in candidates]).T
        self._mixes = np.array([mixes[k] for k in self._opened], int)
        self._is_free = np.array([week.candidates[k].present != mixes[k] for k in self._opened])
        self._work = prices.adds[self._kinds, :, 1]
        sees = prices.sees[self._kinds]
        possible_days = (self._by_day(sees) > 0).sum(axis=0)
        self._wanted_days = np.minimum(self._mixes.sum(axis=0), possible_days // 2 + 1)
        fair = self._fair_shares(sees)
        self._most_share = fair + np.minimum(_MOST_OVER_ITS_SHARE, _MOST_OF_THE_REST * (1 - fair)) + 1e-6

    def _by_day(self, places: Ints | Flags) -> Ints:
        return (self._days == np.arange(7)[:, None]).astype(int) @ places

    def _fair_shares(self, sees: Flags) -> Floats:
        """Of each session's work, if every type were spread as evenly as who sees it allows."""
        work, fitted = self._mixes * self._work, sees.astype(float)
        for _ in range(20):
            for axis in (0, 1):
                fitted *= work.sum(axis, keepdims=True) / np.maximum(fitted.sum(axis, keepdims=True), 1e-9)
        return fitted / np.maximum(fitted.sum(axis=1, keepdims=True), 1e-9)

    def _excess(self, rows: Ints, mixes: Ints) -> Floats:
        """In places, by session and type."""
        work = self._work[rows]
        most = self._most_share[rows] * (mixes * work).sum(axis=1, keepdims=True) / np.maximum(work, 1e-9)
        return np.maximum(mixes - np.maximum(most, 2), 0)

    def _days_short(self, by_day: Ints) -> Ints:
        return np.maximum(self._wanted_days - (by_day > 0).sum(axis=-2), 0)

    def mixed(self) -> Mixes:
        rows, stuck = np.arange(len(self._kinds)), set[tuple[int, int]]()
        for _ in range(_MOST_SWAPS):
            checkpoint()
            by_day = self._by_day(self._mixes)
            lopsided = self._excess(rows, self._mixes) + (self._days_short(by_day) > 0) * (
                by_day[self._days] > 1
            )
            lopsided *= self._is_free[:, None] * self._mixes
            worst_first = zip(
                *np.unravel_index(np.argsort(-lopsided, axis=None, kind="stable"), lopsided.shape),
                strict=True,
            )
            if not (
                cell := next((each for each in worst_first if lopsided[each] and each not in stuck), None)
            ):
                break
            if not self._swap(*map(int, cell)):
                stuck.add(cell)
        new = dict(zip(self._opened, map(tuple, self._mixes.tolist()), strict=True))
        return [new.get(k) for k in range(len(self._all))]

    def _swap(self, giver: int, kind: int) -> bool:
        """Gives some places of this type to another session, for some of another type or none."""
        units, counts = np.eye(self._mixes.shape[1], dtype=int), range(_MOST_GIVEN_BACK + 1)
        trades = np.unique(
            [
                given * units[kind] - back * unit
                for given in counts[1:]
                for back in counts
                for unit in units
                if not unit[kind] and 1 in (given, back)
            ]
            + [units[kind]],
            axis=0,
        )
        others = np.flatnonzero(self._is_free & (np.arange(len(self._kinds)) != giver))
        takers, moved = others.repeat(len(trades)), np.tile(trades, (len(others), 1))
        givers = np.full(len(takers), giver)
        sides = (givers, self._mixes[givers] - moved), (takers, self._mixes[takers] + moved)
        fits = np.logical_and(
            *(self._prices.fit(self._kinds[rows], mixes) & mixes.any(axis=1) for rows, mixes in sides)
        )
        by_day = np.tile(self._by_day(self._mixes), (len(takers), 1, 1))
        gain = (self._days_short(by_day).sum(axis=1)).astype(float)
        for rows, mixes in sides:
            by_day[np.arange(len(rows)), self._days[rows]] += mixes - self._mixes[rows]
            gain += (self._excess(rows, self._mixes[rows]) - self._excess(rows, mixes)).sum(axis=1)
        gain -= self._days_short(by_day).sum(axis=1)
        if not (helps := np.flatnonzero(fits & (gain > 0.05))).size:
            return False
        dearer = sum(
            self._prices.estimated(self._kinds[rows[helps]], mixes[helps])
            - self._prices.estimated(self._kinds[rows[helps]], self._mixes[rows[helps]])
            for rows, mixes in sides
        )
        best = helps[np.argmin((dearer + 1) / gain[helps])]
        for rows, mixes in sides:
            self._mixes[rows[best]] = mixes[best]
        return True
