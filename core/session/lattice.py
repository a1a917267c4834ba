"""The engine for any visit length: the distribution of the wait, carried from job to job on a lattice.

Only idle times are read off the lattice; expected waits follow from them (see `Lineup`). Idle times depend
on the low end of each distribution alone, so a long tail can be cut short without losing its mean.
"""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.session.kernels import Kernel, discretise, dividing_step
from core.session.lineup import EPSILON, Lineup

_MOST_POINTS = 30_000


@dataclass(frozen=True)
class Sweep:
    """One forward pass. `waits` has one more entry than there are jobs: the overtime."""

    waits: list[Floats]
    ends: list[Floats]  # wait + visit
    idles: Floats


class Lattice:
    """A lineup on a lattice of `step` minutes. Mass beyond a chance of `tail` is moved to the last point.

    A gap between lattice points is a mix of two shifts. That leaves a ripple in the cost, so a `smooth`
    lattice mixes three by a quadratic spline instead: slightly biased, but fit for Newton's method.
    """

    def __init__(self, lineup: Lineup, step: float, *, smooth: bool = False, tail: float = 1e-7) -> None:
        self.lineup = lineup
        self.step = step
        self.smooth = smooth
        self.tail = tail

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
        return [
            discretise(job.length, job.show_rate, job.turnaround, self.step, most, self.tail)
            for job in self.lineup.jobs
        ]

    def points_ahead(self, times: Floats, beyond: float = 0.0) -> list[int]:
        """For each job, the backlog in steps that leaves no idle time ever again, plus `beyond` minutes."""
        minutes = horizon(self.lineup, times) + beyond - times
        return (minutes / self.step + self.lineup.size + 4).astype(int).tolist()

    def forward(self, times: Floats, beyond: float = 0.0, spare: int = 0) -> Sweep:
        """`spare` empty points are added to each wait, for which `backward` then gives values too."""
        ahead = self.points_ahead(times, beyond)
        shifts, weights, _ = self.mixes(times)
        wait = np.zeros(1 + spare)
        wait[0] = 1.0
        waits, ends, idles = [wait], [], []
        for kernel, shift, weight, most in zip(self.kernels(ahead[0]), shifts, weights, ahead, strict=True):
            end = kernel.add_to(wait)
            wait, idle = self._fold(np.correlate(end, weight, "full"), shift, most, spare)
            waits.append(wait)
            ends.append(end)
            idles.append(idle)
        return Sweep(waits, ends, self.step * np.array(idles))

    def backward(self, times: Floats, sweep: Sweep, beyond: float = 0.0) -> tuple[Floats, list[Floats]]:
        """The adjoint pass: d cost / d gap, and for each job the idle-weighted cost to go given its wait."""
        shifts, weights, slopes = self.mixes(times)
        kernels = self.kernels(self.points_ahead(times, beyond)[0])
        idle_weights = (self.step * self.lineup.idle_weights).tolist()
        gradient = -self.lineup.backlog_weights
        values = [np.zeros(len(sweep.waits[-1]))]
        for i in reversed(range(self.lineup.size)):
            offsets = np.arange(-shifts[i], len(sweep.ends[i]) + 2 - shifts[i])
            unfolded = values[-1].take(offsets, mode="clip")
            if shifts[i] > 0:
                unfolded[: shifts[i]] -= idle_weights[i] * offsets[: shifts[i]]
            gradient[i] += sweep.ends[i] @ np.convolve(unfolded, slopes[i], "valid")
            values.append(kernels[i].expect(np.convolve(unfolded, weights[i], "valid")))
        return gradient, values[::-1]

    def cost(self, times: Floats) -> float:
        return float(self.lineup.cost(times, self.forward(times).idles))

    def cost_and_gradient(self, times: Floats) -> tuple[float, Floats]:
        sweep = self.forward(times)
        gradient, _ = self.backward(times, sweep)
        return float(self.lineup.cost(times, sweep.idles)), self.lineup.time_gradient(gradient)

    def mixes(self, times: Floats) -> tuple[list[int], Floats, Floats]:
        """Each gap as the shifts (s − 2, s − 1, s): s, their weights, and the weights' slopes a minute."""
        steps = self.lineup.gaps(times) / self.step
        below = np.floor(steps + EPSILON)
        rest = np.maximum(steps - below, 0)
        weights = np.stack([0 * rest, 1 - rest, rest], axis=1)
        slopes = np.tile([0.0, -1.0, 1.0], (len(steps), 1))
        if self.smooth:
            # Below half a step the plain mix stays, so that patients can share a time exactly.
            curved = steps > 0.5
            below[curved] = np.round(steps[curved])
            off = (steps - below)[curved]
            weights[curved] = np.stack([(0.5 - off) ** 2 / 2, 0.75 - off**2, (0.5 + off) ** 2 / 2], axis=1)
            slopes[curved] = np.stack([off - 0.5, -2 * off, off + 0.5], axis=1)
        return (below.astype(int) + 1).tolist(), weights, slopes / self.step

    def _fold(self, mass: Floats, zero: int, most: int, spare: int) -> tuple[Floats, float]:
        """max(·, 0) of a variable whose value 0 is at index `zero`, and its mean shortfall in steps."""
        if zero < 0:
            mass, zero = np.concatenate([np.zeros(-zero), mass]), 0
        below = mass.cumsum()
        if zero >= len(mass):
            return np.append(1.0, np.zeros(spare)), float(below.sum()) + zero - len(mass)
        last = max(min(int(below.searchsorted(below[-1] - self.tail)), zero + most), zero)
        wait = np.zeros(last - zero + 1 + spare)
        wait[: last - zero + 1] = mass[zero : last + 1]
        wait[0] = below[zero]
        wait[last - zero] += 1 - below[last]
        return wait, float(below[:zero].sum())


def horizon(lineup: Lineup, times: Floats) -> float:
    return max(float(times.max()), lineup.session.length)


def overrun(lineup: Lineup) -> float:
    """Minutes that the whole work exceeds with a chance of under 1% (Cantelli's inequality)."""
    return float(lineup.work.sum()) + 10 * math.sqrt(sum(job.variance for job in lineup.jobs)) + 1


def spread(lineup: Lineup) -> float:
    """The scale, in minutes, of the detail that a lattice has to resolve."""
    lengths = [job.length for job in lineup.jobs if job.waits]
    scales = [min(length.mean, max(length.sd, length.mean / 5)) for length in lengths]
    return max(min(scales), sum(scales) / len(scales) / 3)


def fixed_lengths(lineup: Lineup) -> list[float]:
    """Minutes that should fall on lattice points, because the cost has a corner there."""
    return sorted({job.length.mean + job.turnaround for job in lineup.jobs if job.length.is_fixed})
