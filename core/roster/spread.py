"""Patients and sessions go in, and a session for each patient comes out, chosen to lower the total cost.

A quick estimate drives a greedy filling and then moves and swaps; the real solver has the last word on the
closest calls.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.clinic import MOST_PATIENTS, Costs
from core.progress import checkpoint
from core.roster.estimate import estimated_cost

_PASSES = 6
_SWAP_PARTNERS = 150
_REAL_WORK = 3000  # patients in the sessions that the real solver gets to price

Change = tuple[tuple[int, int], ...]  # patients, each with a new session


@dataclass(frozen=True, eq=False)
class Sharing:
    """A load is four figures: the expected number seen, the work, its variance and the number booked.

    Each session has `minutes` to work in, `room` for that much work, and a load in `booked` already. Patient
    p is of kind `kinds[p]`, and `adds[kind, session]` is their load there, or NaN if they cannot go there.
    `real_cost` prices a session with these newcomers; NaN leaves the estimate's choice standing.
    """

    minutes: Floats
    room: Floats
    booked: Floats
    kinds: Ints
    adds: Floats
    costs: Costs
    real_cost: Callable[[int, list[int]], float]


def share_out(sharing: Sharing) -> list[list[int]]:
    """Each session's newcomers, smallest variance first. Whoever does not fit is in none of the lists."""
    return _Spreader(sharing).run()


class _Spreader:
    def __init__(self, sharing: Sharing) -> None:
        self.sharing = sharing
        self.minutes, self.room = sharing.minutes, sharing.room + 1e-9
        self.kind, self.adds = sharing.kinds, sharing.adds
        self.totals = sharing.booked.copy()
        self.home = np.full(len(sharing.kinds), -1)
        self._real_costs: dict[tuple[int, bytes], float] = {}
        self._real_work = 0

    def _estimate(self, totals: Floats, sessions: Ints | slice | int) -> Floats:
        return estimated_cost(totals, self.minutes[sessions], self.sharing.costs)

    def _rise(self, change: Floats, sessions: Ints | slice) -> Floats:
        """The rise in estimated cost if `change` is added to those sessions; infinite where it cannot be."""
        totals = self.totals[sessions]
        after = totals + np.nan_to_num(change)
        fits = ((after[:, 1] <= self.room[sessions]) | (change[:, 1] <= 0)) & (after[:, 3] <= MOST_PATIENTS)
        rise = self._estimate(after, sessions) - self._estimate(totals, sessions)
        return np.where(fits & np.isfinite(change[:, 1]), rise, math.inf)

    def _move(self, patient: int, target: int) -> None:
        for session, sign in ((self.home[patient], -1), (target, 1)):
            if session >= 0:
                self.totals[session] += sign * self.adds[self.kind[patient], session]
        self.home[patient] = target

    def run(self) -> list[list[int]]:
        if self.kind.size:
            self._fill()
            for done in range(_PASSES):
                checkpoint(0.3 + 0.4 * done / _PASSES)
                if not self._improve():
                    break
                self._fill()
            self._polish()
        return [self._newcomers(session) for session in range(len(self.minutes))]

    def _fill(self) -> None:
        """Patients with the fewest sessions open to them go first, and of those the longest."""
        choices, work = (
            np.isfinite(self.adds[..., 1]).sum(axis=1),
            np.nan_to_num(self.adds[..., 1]).max(axis=1),
        )
        hopeless = set()
        for patient in np.lexsort((-work[self.kind], choices[self.kind])).tolist():
            checkpoint()
            if self.home[patient] < 0 and (kind := self.kind[patient]) not in hopeless:
                rises = self._rise(self.adds[kind], slice(None))
                if np.isfinite(rises.min()):
                    self._move(patient, int(rises.argmin()))
                elif not self._make_room(patient):
                    hopeless.add(kind)

    def _make_room(self, patient: int) -> bool:
        """Move others out of one session, each to wherever they fit, until this patient fits in."""
        needs = self.adds[self.kind[patient], :, 1]
        lacking = np.nan_to_num(self.totals[:, 1] + needs - self.room, nan=math.inf)
        for session in np.argsort(lacking)[: min(np.isfinite(needs).sum(), 5)].tolist():
            moved = []
            for other in np.flatnonzero(self.home == session).tolist():
                fits = (
                    np.nan_to_num(self.adds[self.kind[other], :, 1], nan=math.inf) + self.totals[:, 1]
                    <= self.room
                )
                fits &= (np.arange(len(fits)) != session) & (self.totals[:, 3] < MOST_PATIENTS)
                if fits.any():
                    self._move(other, int(fits.argmax()))
                    moved.append(other)
                    if self.totals[session, 1] + needs[session] <= self.room[session]:
                        self._move(patient, session)
                        return True
            for other in moved:
                self._move(other, session)
        return False

    def _representatives(self) -> Ints:
        """One patient of each kind in each session."""
        placed = np.flatnonzero(self.home >= 0)
        return placed[
            np.unique(self.kind[placed] * len(self.minutes) + self.home[placed], return_index=True)[1]
        ]

    def _options(self, patient: int, partners: Ints) -> list[tuple[float, Change]]:
        """The patient's best few moves and swaps, each with its rise in estimated cost."""
        kind, here = self.kind[patient], int(self.home[patient])
        leaving = self.adds[kind, here]
        moves = self._rise(self.adds[kind], slice(None)) + self._rise(-leaving[None], np.array([here]))
        moves[here] = math.inf
        partners = partners[(self.home[partners] != here) & (self.kind[partners] != kind)]
        there, theirs = self.home[partners], self.kind[partners]
        swaps = self._rise(self.adds[theirs, here] - leaving, np.full(len(partners), here))
        swaps += self._rise(self.adds[kind, there] - self.adds[theirs, there], there)
        options: list[tuple[float, Change]] = [
            (moves[k], ((patient, k),)) for k in moves.argsort()[:3].tolist()
        ]
        options += [
            (swaps[k], ((patient, there[k]), (partners[k], here))) for k in swaps.argsort()[:3].tolist()
        ]
        return sorted(each for each in options if math.isfinite(each[0]))

    def _improve(self) -> bool:
        random, everyone, improved = np.random.default_rng(0), self._representatives(), False
        for patient in random.permutation(everyone)[:1500].tolist():
            checkpoint()
            options = self._options(patient, random.permutation(everyone)[:_SWAP_PARTNERS])
            if options and options[0][0] < -1e-6:
                improved = True
                for who, target in options[0][1]:
                    self._move(who, target)
        return improved

    def _polish(self) -> None:
        while self._real_work < _REAL_WORK:
            some = np.random.default_rng(0).permutation(self._representatives())[:_SWAP_PARTNERS]
            options = sorted(option for patient in some.tolist() for option in self._options(patient, some))
            if not any(self._really_helps(change) for _, change in options if self._real_work < _REAL_WORK):
                return

    def _really_helps(self, change: Change) -> bool:
        """Make the change if the real solver says that it lowers the cost."""
        checkpoint(0.7 + 0.3 * self._real_work / _REAL_WORK)
        back = [(who, int(self.home[who])) for who, _ in change]
        touched = back[0][1], change[0][1]
        before = sum(map(self._real_cost, touched))
        for who, target in change:
            self._move(who, target)
        if sum(map(self._real_cost, touched)) < before - 1e-6:
            return True
        for who, target in back:
            self._move(who, target)
        return False

    def _real_cost(self, session: int) -> float:
        key = session, np.sort(self.kind[self.home == session]).tobytes()
        if key not in self._real_costs:
            self._real_work += round(self.totals[session, 3]) + 5
            self._real_costs[key] = self.sharing.real_cost(session, self._newcomers(session))
        return self._real_costs[key]

    def _newcomers(self, session: int) -> list[int]:
        placed = np.flatnonzero(self.home == session).tolist()
        return sorted(placed, key=lambda patient: self.adds[self.kind[patient], session, 2])
