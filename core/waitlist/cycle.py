"""A cycle of sessions and its demand go in, and the long-run size of the list at each session comes out.

The list is a Markov chain from session to session. It is solved directly, with a geometric tail.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from core.arrays import Floats
from core.clock import DAY, WEEK
from core.errors import InputError, check_count, check_number
from core.long_run import (
    HIGHEST_LOAD,
    Count,
    Overloaded,
    convolve,
    poisson_mass,
    starting_rows,
    stationary,
    tail_ratio,
)
from core.progress import checkpoint
from core.waitlist.inputs import CycleSession

_MOST_STATES = 4000
_MATRIX_STATES = 300  # up to this width, a matrix product beats the FFT


@dataclass(frozen=True)
class Cycle:
    """Sessions in time order. `gaps[j]` is the minutes from the start of session j to that of the next.

    `listed[j]` is the size of the list just before session j, and `left[j]` just after.
    """

    sessions: tuple[CycleSession, ...]
    rate: float  # requests a minute
    gaps: Floats
    listed: list[Count]
    left: list[Count]
    phases: int | None

    @property
    def mean_list(self) -> float:
        building_up = self.rate * self.gaps / 2 * (1 + 1 / self.phases if self.phases else 1)
        return float(
            self.gaps @ (np.array([each.mean for each in self.left]) + building_up) / self.gaps.sum()
        )

    @property
    def mean_wait(self) -> float:
        """Minutes from a request to the start of its session, by Little's law."""
        return self.mean_list / self.rate

    def served(self, index: int) -> Floats:
        """The chance that the session takes 0, 1, … people, up to its places."""
        places = self.sessions[index].places
        mass = self.listed[index].mass(places + 1)
        mass[-1] = max(1 - mass[:-1].sum(), 0)
        return mass


def start_of(session: CycleSession) -> float:
    return session.week * WEEK + session.day * DAY + session.start


def places_short(requests: float, places: int) -> int:
    """How many more places a cycle needs for its list to settle."""
    return max(math.floor(requests / HIGHEST_LOAD) + 1 - places, 0)


def solve_cycle(
    sessions: Sequence[CycleSession],
    weeks: int,
    per_week: float,
    phases: int | None = None,
) -> Cycle:
    """With `phases`, the gaps are Erlang with that many phases, as in the published model."""
    check_number("The number of requests a week", per_week, 0, 100_000)
    if phases is not None:
        check_count("The number of phases", phases, 1, 10**9)
    if per_week < 1e-3:
        raise InputError("With no requests there is no waiting list. Enter the requests a week.")
    ordered = tuple(sorted(sessions, key=start_of))
    places = np.array([each.places for each in ordered], int)
    if more := places_short(per_week * weeks, int(places.sum())):
        period = "a week" if weeks == 1 else f"every {weeks} weeks"
        raise Overloaded(
            f"The list would grow without end: {round(per_week * weeks, 1):g} requests {period} for "
            f"{places.sum()} places. "
            f"At least {more} more place{' is' if more == 1 else 's are'} needed {period}."
        )
    starts = np.array([start_of(each) for each in ordered])
    gaps = np.diff(starts, append=starts[0] + weeks * WEEK)
    means = per_week / WEEK * gaps
    arrivals = [_arrivals(mean, phases) for mean in means]
    ratio = tail_ratio(lambda theta: _log_growth(means, phases, theta) - theta * float(places.sum()))

    # Step j is the gap after session j and then session j + 1. The chain is watched just after the session
    # that best clears the list, where few states are needed before the tail turns geometric.
    taken = np.roll(places, -1)
    first = (int(np.cumsum(means - taken).argmin()) + 1) % len(ordered)
    steps = np.roll(np.arange(len(ordered)), -first).tolist()
    spread = math.sqrt(means.sum() + (means @ means / phases if phases else 0))
    size = int(12 * spread) + 30
    if size > _MOST_STATES:
        raise InputError("This cycle is too large to work out. Use fewer weeks, or more phases.")
    reach = (
        int(min(places.sum(), places.sum() - means.sum() + 9 * spread, 40 / -math.log(ratio or 1e-30))) + 1
    )
    rows = starting_rows(size, ratio, reach)
    for j in steps:
        checkpoint()
        rows = _step(rows, means[j], phases, int(taken[j]))
        rows = rows[:, : size + int(places.sum())]  # a longer list cannot fall below `size` in this cycle
    count = stationary(
        rows if rows.shape[1] >= size else np.pad(rows, ((0, 0), (0, size - rows.shape[1]))), ratio
    )

    listed, left = [count] * len(ordered), [count] * len(ordered)
    for j in steps:
        left[j] = count
        listed[(j + 1) % len(ordered)] = count = count.plus(arrivals[j])
        count = count.less(int(taken[j]))
    return Cycle(ordered, per_week / WEEK, gaps, listed, left, phases)


def _step(rows: Floats, mean: float, phases: int | None, places: int) -> Floats:
    width = rows.shape[1]
    if width <= _MATRIX_STATES:
        arrivals = len(_arrivals(mean, phases))
        listed = rows @ _shifted_arrivals(mean, phases)[:width, : width + arrivals - 1]
    else:
        listed = convolve(rows, _arrivals(mean, phases))
    left = listed[:, min(places, listed.shape[1] - 1) :]
    left[:, 0] = listed[:, : places + 1].sum(axis=1)
    return left


@lru_cache(maxsize=32)
def _shifted_arrivals(mean: float, phases: int | None) -> Floats:
    """Row k is the arrivals' chances moved k on, so that a product with it is a convolution."""
    padded = np.pad(_arrivals(mean, phases), _MATRIX_STATES - 1)
    return np.lib.stride_tricks.sliding_window_view(padded, len(padded) - _MATRIX_STATES + 1)[::-1].copy()


@lru_cache(maxsize=256)
def _arrivals(mean: float, phases: int | None) -> Floats:
    """Poisson, or negative binomial with `phases`, as far as any chance is left."""
    excess = mean / phases if phases else 0.0
    size = int(mean + 9 * math.sqrt(mean * (1 + excess)) + 35 * excess + 14)
    if not excess:
        mass = poisson_mass(mean, size)
    else:
        k = np.arange(1, size)
        log_steps = np.log((mean + (k - 1) * excess) / (1 + excess) / k)
        mass = np.exp(np.append(0, log_steps.cumsum()) - mean / excess * math.log1p(excess))
    return mass / mass.sum()


def _log_growth(means: Floats, phases: int | None, theta: float) -> float:
    """ln E exp(θ · the cycle's requests)."""
    if not phases:
        return float(means.sum()) * math.expm1(theta)
    shares = means / phases * math.expm1(theta)
    return -phases * float(np.log1p(-shares).sum()) if shares.max() < 1 else 1e12
