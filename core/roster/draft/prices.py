"""Mixes go in, and their prices come out: the real one where it is known, and else a corrected estimate.

The correction is a regression of the real prices so far on the load, the size and the variability of the mix.
"""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.clinic import Costs
from core.progress import checkpoint
from core.roster.draft.estimate import estimated_cost
from core.roster.draft.problem import Mix, SessionKind

_FLOOR = 10.0  # minutes of waiting, added before prices are compared as ratios
_LEAST_DOUBT, _FIRST_DOUBT = 0.005, 0.1  # an estimate's relative error


class Prices:
    """In each call, `kinds` gives the kind of each row of `mixes`."""

    def __init__(self, kinds: Sequence[SessionKind], costs: Costs) -> None:
        self.kinds, self._costs = kinds, costs
        self._minutes, self._most_work, self._opening = np.array(
            [(each.minutes, each.most_work, each.opening_cost) for each in kinds]
        ).T
        self._booked, adds = (
            np.array([each.booked for each in kinds]),
            np.array([each.adds for each in kinds]),
        )
        self.sees, self.adds = np.isfinite(adds[..., 0]), np.nan_to_num(adds)
        self.spare = np.maximum(self._most_work - self._booked[:, 1], 0) + 1e-9
        self.most_places = np.array([each.most_places for each in kinds]) - self._booked[:, 3]
        self._floor = _FLOOR * max(costs.wait, costs.idle / 3, costs.overtime / 4.5)
        self._real: dict[tuple[Hashable, Mix], float] = {}
        self.dearest = 0.0
        self._samples: list[tuple[Floats, float]] = []
        self._correction, self.doubt = np.zeros(8), _FIRST_DOUBT

    def fit(self, kinds: Ints, mixes: Ints) -> Flags:
        within = ((mixes * self.adds[kinds, :, 1]).sum(axis=1) <= self.spare[kinds]) & (
            mixes.sum(axis=1) <= self.most_places[kinds]
        )
        return within & (mixes >= 0).all(axis=1) & ~((mixes > 0) & ~self.sees[kinds]).any(axis=1)

    def estimated(self, kinds: Ints, mixes: Ints) -> Floats:
        plain, features = self._plain(kinds, mixes)
        corrected = (plain + self._floor) * np.exp(
            np.clip(features @ self._correction, -0.7, 0.7)
        ) - self._floor
        return self._opening[kinds] + np.maximum(corrected, 0) * (plain > 0)

    def hoped_for(self, kinds: Ints, mixes: Ints, hope: float = 1.0) -> Floats:
        """Real prices, and estimates less `hope` times their usual error."""
        opening = self._opening[kinds]
        guesses = (self.estimated(kinds, mixes) - opening) * (1 - hope * self.doubt)
        real = np.array([self._real.get(key, math.nan) for key in self._keys(kinds, mixes)])
        return opening + np.where(np.isnan(real), guesses, real)

    def learn(self, kinds: Ints, mixes: Ints, most: int | None = None) -> int:
        """Work out the real prices of the first `most` that lack one. Returns how many that was."""
        new = {key: k for k, key in enumerate(self._keys(kinds, mixes)) if key not in self._real}
        rows = list(new.values())[:most]
        plain, features = self._plain(kinds[rows], mixes[rows])
        for (key, row), estimate, described in zip(new.items(), plain, features, strict=False):
            checkpoint()
            self._real[key] = real = self.kinds[kinds[row]].real_cost(key[1])
            if math.isfinite(real):
                self.dearest = max(self.dearest, real + float(self._opening[kinds[row]]))
                self._samples.append((described, math.log((real + self._floor) / (estimate + self._floor))))
        if rows and self._samples:
            self._correct()
        return len(rows)

    def _keys(self, kinds: Ints, mixes: Ints) -> list[tuple[Hashable, Mix]]:
        return [
            (self.kinds[kind].family, tuple(mix))
            for kind, mix in zip(kinds.tolist(), mixes.tolist(), strict=True)
        ]

    def _plain(self, kinds: Ints, mixes: Ints) -> tuple[Floats, Floats]:
        """The estimate, and the features that correct it."""
        adds, minutes = self.adds[kinds], np.maximum(self._minutes[kinds], 1)
        totals = self._booked[kinds] + np.einsum("nt,ntf->nf", mixes, adds)
        seen, work, variance = np.maximum(totals[:, :3], 1e-9).T
        load, count = work / minutes, np.maximum(totals[:, 3], 1)
        likeness = (mixes * np.sqrt(adds[..., 2])).sum(axis=1) ** 2 / (
            count * variance
        )  # 1 if all vary alike
        variability = np.minimum(np.sqrt(variance * count) / work, 2)
        columns = (
            np.ones(len(load)),
            load,
            load**4,
            1 / count,
            np.log(count) / 3,
            likeness,
            variability,
            seen / count,
        )
        return estimated_cost(totals, minutes, self._costs) * (totals[:, 3] > 0), np.column_stack(columns)

    def _correct(self) -> None:
        features, errors = (np.array(each) for each in zip(*self._samples, strict=True))
        ridge = np.diag([1e-6, *[3e-3] * 7])
        self._correction = np.linalg.solve(features.T @ features + ridge, features.T @ errors)
        squares = float(((errors - features @ self._correction) ** 2).sum())
        self.doubt = max(math.sqrt((squares + 0.03**2) / max(len(errors) - 5, 1)), _LEAST_DOUBT)
