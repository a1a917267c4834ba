"""A lineup and its times go in, and the idle time in each gap, the cost and its gradient come out.

This is the engine for any visit length. It carries the distribution of the wait from job to job on a lattice.

Only idle times are read off the lattice; expected waits follow from them (see `Lineup`). Idle times depend
on the low end of each distribution alone, so a long tail can be cut short without losing its mean.
"""

import math
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.session.engines.kernels import Kernel, discretise, dividing_step, narrowed
from core.session.engines.lineup import EPSILON, Lineup

_MOST_POINTS = 30_000
_VISIT = attrgetter("length", "show_rate", "turnaround")
# The weights of three neighbouring shifts, as polynomials in the gap's distance from the middle one.
_LINE = np.array([[0, 1.0, 0], [0, -1.0, 1]])
_SPLINE = np.array([[0.125, 0.75, 0.125], [-0.5, 0, 0.5], [0.5, -1, 0.5]])


class Mixes(NamedTuple):
    """Each gap as the shifts (s − 2, s − 1, s): s, their weights, and the weights' slopes a minute."""

    shifts: list[int]
    weights: Floats
    slopes: Floats


class Adjoint(NamedTuple):
    """d cost / d gap, and for each job the idle-weighted cost to go given its wait."""

    gradient: Floats
    values: list[Floats]


class Passes(NamedTuple):
    sweep: "Sweep"
    gradient: Floats
    values: list[Floats]


@dataclass(frozen=True)
class Sweep:
    """One forward pass. `waits` has one more entry than there are jobs: the work left at the end."""

    waits: list[Floats]
    ends: list[Floats]  # wait + visit
    idles: Floats
    late_turnaround: float  # see `Lineup`
    kernels: list[Kernel]
    mixes: Mixes


class Lattice:
    """A lineup on a lattice of `step` minutes. Mass beyond a chance of `tail` is moved to the last point.

    A gap between lattice points is a mix of two shifts. That leaves a ripple in the cost, so a `smooth`
    lattice mixes three by a quadratic spline instead: less exact, but fit for Newton's method.
    """

    def __init__(self, lineup: Lineup, step: float, *, smooth: bool = False, tail: float = 1e-7) -> None:
        self.lineup = lineup
        self.step = step
        self.smooth = smooth
        self.tail = tail
        self._last: Passes | None = None
        self._last_times = b""
        self._kernels: dict[int, list[Kernel]] = {}

    @classmethod
    def precise(cls, lineup: Lineup, times: Floats) -> "Lattice":
        """The lattice on which figures are reported and optimality is proven."""
        points_per_spread = float(np.clip(1250 / lineup.size, 12, 50))
        reach = 2 ** math.ceil(math.log2(horizon(lineup, times) + overrun(lineup)))
        target = max(spread(lineup) / points_per_spread, reach / _MOST_POINTS / 2)
        step = dividing_step(target, lineup.session.slot, [*fixed_lengths(lineup), 1.0])
        return cls(lineup, max(step, target / 10), tail=1e-10)

    def kernels(self, points: int) -> list[Kernel]:
        most = 1 << points.bit_length()
        if most not in self._kernels:
            kernels = []
            for (length, show_rate, turnaround), alike in groupby(self.lineup.jobs, _VISIT):
                length = narrowed(length, self.step) if self.smooth else length
                kernel = discretise(length, show_rate, turnaround, self.step, most, self.tail)
                kernels += [kernel for _ in alike]
            self._kernels[most] = kernels
        return self._kernels[most]

    def points_ahead(self, times: Floats, beyond: float = 0.0) -> list[int]:
        """For each job, the backlog in steps that leaves no idle time ever again, plus `beyond` minutes."""
        minutes = horizon(self.lineup, times) + beyond - times
        return (minutes / self.step + self.lineup.size + 4).astype(int).tolist()

    def forward(self, times: Floats, beyond: float = 0.0, spare: int = 0) -> Sweep:
        """`spare` empty points are added to each wait, for which `backward` then gives values too."""
        ahead = self.points_ahead(times, beyond)
        kernels, mixes = self.kernels(ahead[0]), self.mixes(times)
        wait = np.zeros(1 + spare)
        wait[0] = 1.0
        waits, ends, idles = [wait], [], []
        for kernel, shift, weight, most in zip(kernels, mixes.shifts, mixes.weights, ahead, strict=True):
            end = kernel.add_to(wait)
            wait, idle = self._fold(np.correlate(end, weight, "full"), shift, most, spare)
            waits.append(wait)
            ends.append(end)
            idles.append(idle)
        late_turnaround = float(self.lineup.late_turnaround(times, wait, self.step))
        return Sweep(waits, ends, self.step * np.array(idles), late_turnaround, kernels, mixes)

    def backward(self, times: Floats, sweep: Sweep) -> Adjoint:
        shifts, weights, slopes = sweep.mixes
        weights = weights[:, ::-1].copy()
        idle_weights = (self.step * self.lineup.idle_weights).tolist()
        final_values, final_slope = self._late_turnaround_costs(times, sweep.waits[-1])
        by_shift, values = [], [final_values]
        for i in reversed(range(self.lineup.size)):
            end, shift = sweep.ends[i], shifts[i]
            offsets = np.arange(-shift, len(end) + 2 - shift)
            unfolded = values[-1].take(offsets, mode="clip")
            if shift > 0:
                unfolded[:shift] -= idle_weights[i] * offsets[:shift]
            by_shift.append(np.correlate(unfolded, end))
            values.append(sweep.kernels[i].expect(np.correlate(unfolded, weights[i])))
        gradient = (np.array(by_shift)[::-1, ::-1] * slopes).sum(axis=1)
        gradient[-1] += final_slope
        return Adjoint(gradient - self.lineup.backlog_weights, values[::-1])

    def _late_turnaround_costs(self, times: Floats, backlog: Floats) -> tuple[Floats, float]:
        """Return what the late turnaround adds to the cost at each final backlog, and to the last slope."""
        lineup, price = self.lineup, self.lineup.session.costs.overtime
        if not lineup.turnaround:
            return np.zeros(len(backlog)), 0.0
        minutes = lineup.late_turnaround_by_backlog(times, len(backlog), self.step)
        # Once the last booking is after the end, a longer last gap also means less certain overtime.
        sets_certain_overtime = times[-1] > lineup.end and times[-1] >= lineup.earliest_finish(times)
        slope = -price * float(backlog[minutes < lineup.turnaround].sum()) if sets_certain_overtime else 0.0
        return -price * minutes, slope

    def cost(self, times: Floats) -> float:
        sweep = self.forward(times)
        return float(self.lineup.cost(times, sweep.idles, sweep.late_turnaround))

    def cost_and_gradient(self, times: Floats) -> tuple[float, Floats]:
        sweep, gradient, _ = self.both_ways(times)
        cost = float(self.lineup.cost(times, sweep.idles, sweep.late_turnaround))
        return cost, self.lineup.time_gradient(gradient)

    def both_ways(self, times: Floats) -> Passes:
        """`forward` and `backward`. The last pair is kept: a Hessian is wanted where a gradient was."""
        if self._last is None or self._last_times != times.tobytes():
            sweep = self.forward(times)
            self._last, self._last_times = Passes(sweep, *self.backward(times, sweep)), times.tobytes()
        return self._last

    def mixes(self, times: Floats) -> Mixes:
        steps = self.lineup.gaps(times) / self.step
        below = np.floor(steps + EPSILON)
        # Below half a step the plain mix stays, so that patients can share a time exactly.
        curved = (steps > 0.5) & self.smooth
        middle = np.where(curved, np.rint(steps), below)
        off = (steps - middle)[:, None]
        weights = np.where(
            curved[:, None], _SPLINE[0] + off * (_SPLINE[1] + off * _SPLINE[2]), _LINE[0] + off * _LINE[1]
        )
        slopes = np.where(curved[:, None], _SPLINE[1] + 2 * off * _SPLINE[2], _LINE[1])
        return Mixes((middle.astype(int) + 1).tolist(), weights, slopes / self.step)

    def _fold(self, mass: Floats, zero: int, most: int, spare: int) -> tuple[Floats, float]:
        """max(·, 0) of a variable whose value 0 is at index `zero`, and its mean shortfall in steps."""
        if zero < 0:
            mass, zero = np.concatenate([np.zeros(-zero), mass]), 0
        below = mass.cumsum()
        if zero >= len(mass):
            return np.append(1.0, np.zeros(spare)), float(below.sum()) + zero - len(mass)
        last = max(min(int(below.searchsorted(1 - self.tail)), zero + most, len(mass) - 1), zero)
        wait = mass[zero : last + 1]
        wait[0] = below.item(zero)
        wait[-1] += 1 - below.item(last)
        return np.concatenate((wait, np.zeros(spare))) if spare else wait, sum(below[:zero].tolist())


def horizon(lineup: Lineup, times: Floats) -> float:
    """Return the minute up to which the lattice has to tell one amount of work from another."""
    last = max(float(times.max()), lineup.session.length)
    if not lineup.turnaround:
        return last
    # The late turnaround is read off the work left at the end, just beyond the certain overtime.
    return last + float(lineup.certain_overtime(times)) + lineup.turnaround


def overrun(lineup: Lineup) -> float:
    """Minutes that the whole work exceeds with a chance of under 1% (Cantelli's inequality)."""
    return float(lineup.work.sum()) + 10 * math.sqrt(sum(job.variance for job in lineup.jobs)) + 1


def least_step(lineup: Lineup, points: int) -> float:
    """The step below which the longest visit would need more than `points`, so that wild tails stay quick."""
    widest = max(
        (job.length for job in lineup.jobs), key=lambda length: length.mean + length.sd**2 / length.mean
    )
    longest = widest.mean + 4 * widest.sd + 25 * widest.sd**2 / widest.mean  # very rarely exceeded
    return min(longest, max(lineup.session.length, 2 * float(lineup.work.sum()))) / points


def spread(lineup: Lineup) -> float:
    """The scale, in minutes, of the detail that a lattice has to resolve."""
    lengths = [job.length for job in lineup.jobs if job.waits]
    scales = [min(length.mean, max(length.sd, length.mean / 5)) for length in lengths]
    return max(min(scales), sum(scales) / len(scales) / 3)


def fixed_lengths(lineup: Lineup) -> list[float]:
    """Minutes that should fall on lattice points, because the cost has a corner there."""
    return sorted({job.length.mean + job.turnaround for job in lineup.jobs if job.length.is_fixed})
