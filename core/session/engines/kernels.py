"""A visit length goes in, and its chances on a lattice of equal steps come out, with the mean kept.

Kernels are added to waits by convolution: directly when they are short, and by FFT when they are long.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
import scipy

from core.arrays import Floats
from core.durations import Duration

_DIRECT_PRODUCTS = 120_000  # below this many multiplications, direct convolution beats the FFT
_MATRIX_POINTS = 128  # up to this width, so does a matrix product for several rows


@dataclass(frozen=True, eq=False)
class Kernel:
    """The chance that a job takes 0, 1, 2, … lattice steps."""

    mass: Floats

    @cached_property
    def _reversed(self) -> Floats:
        return self.mass[::-1].copy()

    @cached_property
    def _shifted(self) -> Floats:
        """Row k is the mass moved k points on."""
        rows = np.zeros((_MATRIX_POINTS, _MATRIX_POINTS + 1))
        rows[:, : self.mass.size] = self.mass
        # Cut one point shorter, each row starts one point later. What wraps round is never used.
        return rows.ravel()[: _MATRIX_POINTS**2].reshape(_MATRIX_POINTS, -1)

    def add_to(self, mass: Floats) -> Floats:
        """The distribution of (a variable with this `mass`, or one for each row) + the job."""
        if mass.ndim == 1 and mass.size * self.mass.size < _DIRECT_PRODUCTS:
            return np.correlate(mass, self._reversed, "full")  # np.convolve without its overhead
        width = mass.shape[-1] + self.mass.size - 1
        if mass.ndim == 2 and width <= _MATRIX_POINTS:
            return mass @ self._shifted[: mass.shape[1], :width]
        size = fft_size(width)
        return scipy.fft.irfft(scipy.fft.rfft(mass, size) * spectrum(self, size), size)[..., :width]

    def expect(self, values: Floats) -> Floats:
        """E values[k + the job] for each k: the adjoint of `add_to`."""
        width = values.size - self.mass.size + 1
        if width * self.mass.size < _DIRECT_PRODUCTS:
            return np.correlate(values, self.mass)
        size = fft_size(values.size)
        return scipy.fft.irfft(scipy.fft.rfft(values, size) * spectrum(self, size).conj(), size)[:width]


def fft_size(width: int) -> int:
    """2^k or 3·2^k: few sizes, so that spectra are reused."""
    size = 1 << (width - 1).bit_length()
    return size * 3 // 4 if size >= 4 and size * 3 // 4 >= width else size


@lru_cache(maxsize=256)
def spectrum(kernel: Kernel, size: int) -> np.ndarray:
    return scipy.fft.rfft(kernel.mass, size)


@lru_cache(maxsize=512)
def discretise(
    length: Duration, show_rate: float, turnaround: float, step: float, most_points: int, tail: float
) -> Kernel:
    """Second differences of E max(X − x, 0), which keep the mean. The far tail goes to the last point."""
    longest = float(length.exceeded_with(np.array([tail]))[0]) + turnaround
    points = min(math.ceil(longest / step) + 2, most_points)
    excess = length.excess(step * np.arange(points) - turnaround)
    beyond = show_rate * (excess[:-1] - excess[1:]) / step
    beyond = np.concatenate(([1.0], beyond, [0.0]))
    return Kernel(beyond[:-1] - beyond[1:])


@lru_cache(maxsize=512)
def narrowed(length: Duration, step: float) -> Duration:
    """Less the variance that a smooth lattice adds: step²/6 by discretising and step²/4 by its spline."""
    if length.points or length.sd < step:
        return length
    shape = "gamma" if length.shape == "exponential" else length.shape
    return Duration(length.mean, math.sqrt(length.sd**2 - 5 / 12 * step**2), shape)


def dividing_step(target: float, slot: float, others: Iterable[float] = ()) -> float:
    """A step of at most `target` that divides the slot, and as many of `others` as it cheaply can."""
    unit = Fraction(slot).limit_denominator(3600)
    for value in others:
        other = Fraction(value).limit_denominator(3600)
        shared = Fraction(
            math.gcd(unit.numerator * other.denominator, other.numerator * unit.denominator),
            unit.denominator * other.denominator,
        )
        if shared >= target / 10:
            unit = shared
    return float(unit / math.ceil(unit / target - 1e-9)) if unit else target
