"""An interval and its visits go in, and the long-run waits and the number found on arrival come out.

Exponential visits are solved as a Markov chain, and any others by Wiener–Hopf factorisation.
"""

import math
from functools import cached_property

import numpy as np
import scipy

from core.arrays import Floats
from core.distribution import Distribution
from core.durations import Duration
from core.long_run import binomial_mass, convolve, poisson_mass, starting_rows, stationary, tail_ratio
from core.progress import checkpoint
from core.session.engines.kernels import discretise, dividing_step


class ExponentialQueue:
    """Exact, for any number of doctors: the chain of the number found at each slot."""

    def __init__(self, mean: float, every: float, doctors: int, batch: int, show_rate: float) -> None:
        self.service_rate = doctors / mean
        capacity = self.service_rate * every
        self.sigma = tail_ratio(
            lambda t: batch * math.log1p(show_rate * math.expm1(t)) + capacity * math.expm1(-t)
        )
        size = doctors + 7 * batch + 24
        # Counts further into the tail than this cannot fall below `size` in one slot, or are never met.
        reach = int(min(capacity + 8 * math.sqrt(capacity) + 10, 36 / -math.log(self.sigma or 1e-30)))
        arrivals = binomial_mass(batch, show_rate, batch + 1)
        rows = np.array([np.convolve(row, arrivals) for row in starting_rows(size, self.sigma, reach)])
        rates = np.minimum(np.arange(rows.shape[1]), doctors) * min(every / mean, 1e4)
        self._found = stationary(
            rows @ scipy.linalg.expm(np.diag(-rates) + np.diag(rates[1:], -1)), self.sigma
        )
        ahead_in_slot = arrivals[::-1].cumsum()[::-1][1:] / (batch * show_rate)
        self._turns = self._found.plus(ahead_in_slot).less(doctors - 1)  # departures to wait for
        self.mean_wait = self._turns.mean / self.service_rate

    def found(self, size: int) -> Floats:
        return self._found.mass(size)

    def chances_over(self, minutes: Floats) -> Floats:
        """P(wait > x): fewer departures in x than the patient has to wait for."""
        head, sigma = self._turns.head, self.sigma
        expected, size = self.service_rate * minutes, len(head)
        chances = poisson_mass(expected, size) @ self._turns.at_least(np.arange(1, size + 1))
        if head[-1] > 1e-14:  # the tail, summed in closed form
            log_start = math.log(head[-1] / (1 - sigma)) + (2 - size) * math.log(sigma or 1e-300)
            reached = np.log(np.maximum(scipy.special.gammainc(size, sigma * expected), 1e-300))
            chances += np.exp(np.minimum(log_start + reached - (1 - sigma) * expected, 0)) * (reached > -690)
        return chances


class GeneralQueue:
    """One doctor and any visit length: the fixed point of the session lattice, by Wiener–Hopf factorisation.

    With φ the transform of (a slot's work − the interval), the work found at a slot has the transform
    exp Σ_{k>0} c_k (z^k − 1), where −ln(1 − φ) = Σ c_k z^k. One FFT gives all c_k, however heavy the load.
    """

    _MOST_POINTS = 1 << 18

    def __init__(self, length: Duration, every: float, batch: int, show_rate: float) -> None:
        checkpoint()
        self._every, self._batch, self._show_rate = every, batch, show_rate
        longest = float(length.exceeded_with(np.array([1e-11]))[0])
        slack = every - batch * show_rate * length.mean
        variance = batch * show_rate * (length.sd**2 + (1 - show_rate) * length.mean**2)
        # Several long visits in one slot are rarer than one that is longer still.
        self._most_work = min(batch * longest, 1.5 * longest + batch * (length.mean + 2 * length.sd))
        span = max(30 * variance / slack, 4 * self._most_work)
        target = max(min(max(length.sd, length.mean / 5), length.mean) / 25, span / self._MOST_POINTS)
        step = dividing_step(target, 0, [length.mean, every] if length.is_fixed else [])
        if not length.is_fixed and every > step:
            step = every / math.ceil(every / step)
        self._step = step
        self._visit = discretise(length, 1.0, 0.0, step, 1 << 30, 1e-11).mass
        booked = show_rate * self._visit
        booked[0] += 1 - show_rate
        self._booked = booked
        # Near full load a long lattice needs a coarse step, whose added variance would show in the mean.
        points = step * np.arange(len(booked))
        lattice_variance = batch * float(booked @ points**2 - (booked @ points) ** 2)
        work, mean, added_variance = self._work_found(every / step)
        self._work = work
        drift_bias = (
            (lattice_variance + added_variance * step**2 - variance) / (2 * slack) * (1 - work[0]) ** 2
        )
        self.mean_wait = max(step * mean - drift_bias, 0) + (batch - 1) / 2 * show_rate * length.mean

    def _work_found(self, shift: float) -> tuple[Floats, float, float]:
        """Its distribution and mean in steps, and the variance that a fractional shift adds."""
        whole, rest = math.floor(shift + 1e-9), max(shift - math.floor(shift + 1e-9), 0)
        booked, batch = np.maximum(self._booked, 0), self._batch
        booked = booked[: np.flatnonzero(booked > 1e-14)[-1] + 1]  # beyond is rounding noise
        k = np.arange(len(booked))
        most = min(batch * k[-1], self._most_work / self._step + batch)
        if most <= whole:
            return np.ones(1), 0.0, 0.0

        def log_growth(theta: float) -> float:
            if theta * len(k) < 500:  # exact near 0, where the root is at full load
                own = math.log1p(booked @ np.expm1(theta * k))
            else:
                own = scipy.special.logsumexp(theta * k, b=booked)
            return float(batch * own - theta * whole + math.log1p(rest * math.expm1(-theta)))

        # Halfway to the root, |φ| < 1 on the whole circle and the coefficients decay on both sides.
        tilt = min(-math.log(tail_ratio(log_growth) or 1e-9) / 2, 0.5, 200 / len(booked))
        size = scipy.fft.next_fast_len(int(min(max(26 / tilt, 2 * (most + whole + len(k))), 1 << 21)), True)
        log_z = tilt - 2j * np.pi * np.arange(size // 2 + 1) / size
        tilted = scipy.fft.rfft(booked * np.exp(tilt * k - tilt * whole / batch), size)
        phi = tilted**batch * np.exp(-whole * (log_z - tilt)) * (1 - rest + rest * np.exp(-log_z))
        half = np.arange(size // 2)
        with np.errstate(under="ignore"):
            c = scipy.fft.irfft(-np.log(1 - phi), size)[: size // 2] * np.exp(-tilt * half)
        c[0] = -c[1:].sum()
        work = scipy.fft.irfft(np.exp(scipy.fft.rfft(c, size)), size)[: size // 2]
        return work[: int(work.cumsum().searchsorted(1 - 1e-8)) + 1], float(c @ half), rest * (1 - rest)

    @cached_property
    def _waits_by_place(self) -> list[Floats]:
        waits = [self._work]
        for _ in range(self._batch - 1):
            waits.append(_trimmed_sum(waits[-1], self._booked))
        return waits

    def chances_over(self, minutes: Floats) -> Floats:
        return np.mean(
            [Distribution(0, self._step, wait).chances_over(minutes) for wait in self._waits_by_place], axis=0
        )

    def found(self, size: int) -> Floats:
        """At least n are found if the nth last patient to come has not left."""
        batch, show_rate = self._batch, self._show_rate
        at_least = np.zeros(size)
        for place, wait in enumerate(self._waits_by_place):
            checkpoint()
            stay = Distribution(0, self._step, _trimmed_sum(wait, self._visit))
            slots_ago = np.arange(
                1, int(min(len(stay.mass) * self._step / self._every, 3 * size / show_rate)) + 2
            )
            behind = binomial_mass(slots_ago * batch - place - 1, show_rate, size)
            at_least += show_rate * stay.chances_over(self._every * slots_ago) @ behind
        return np.maximum(-np.diff(at_least, prepend=1.0), 1e-12)


def _trimmed_sum(first: Floats, second: Floats) -> Floats:
    mass = convolve(first, second)
    return mass[: int(mass.cumsum().searchsorted(mass.sum() - 1e-8)) + 1]
