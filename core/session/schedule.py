"""What a set of booking times leads to."""

from dataclasses import dataclass, field

import numpy as np

from core.arrays import Floats
from core.distribution import Distribution
from core.session.exponential import Exponential
from core.session.lattice import Lattice, overrun
from core.session.lineup import Lineup


@dataclass(frozen=True)
class Margins:
    """Half-widths of the 95% confidence intervals of simulated figures."""

    mean_wait: float
    idle: float
    overtime: float
    overtime_probability: float
    cost: float
    waits: tuple[float, ...]


@dataclass(frozen=True)
class Schedule:
    """Booking times and their expected results, in minutes.

    Each per-patient tuple is in booking order, and `order` gives those patients' places in the session's
    list. A patient's figures assume that they come. `margins` is set only if the figures are simulated.
    `proven_optimal` means that no times on the slot grid cost less in this order; if a proof was cut short,
    `optimality_gap` is the largest share of the cost that other times could save.
    """

    order: tuple[int, ...]
    times: tuple[float, ...]
    waits: tuple[float, ...]
    waits_90: tuple[float, ...]
    chances_over_limit: tuple[float, ...]
    mean_wait: float
    idle: float
    overtime: float
    overtime_probability: float
    mean_finish: float
    cost: float
    finish: Distribution = field(compare=False, repr=False)
    walk_in_wait: float | None = None
    margins: Margins | None = None
    proven_optimal: bool = False
    optimality_gap: float | None = None
    solve_seconds: float = field(default=0.0, compare=False)


def exact_schedule(lineup: Lineup, times: Floats) -> Schedule:
    session, positions = lineup.session, lineup.patient_positions
    lattice = Lattice.precise(lineup, times)
    sweep = lattice.forward(times, beyond=max(overrun(lineup), session.wait_limit))
    idles = Exponential(lineup).idles(times) if Exponential.applies_to(lineup) else sweep.idles
    backlog = _tidy(lineup.waits(times, idles))
    waits, overtime = backlog[:-1], float(backlog[-1])
    idle = float(_tidy(times[0] + idles[:-1].sum()))
    spreads = [Distribution(0, lattice.step, sweep.waits[i]) for i in positions]
    finish = Distribution(float(times[-1]), lattice.step, sweep.ends[-1])
    coming = lineup.attendance[positions]
    return Schedule(
        order=booking_order(lineup),
        times=tuple(_tidy(times[positions]).tolist()),
        waits=tuple(waits[positions].tolist()),
        waits_90=tuple(spread.quantile(0.9) for spread in spreads),
        chances_over_limit=tuple(spread.chance_over(session.wait_limit) for spread in spreads),
        mean_wait=float(coming @ waits[positions] / coming.sum()) if coming.any() else 0.0,
        idle=idle,
        overtime=overtime,
        overtime_probability=finish.chance_over(session.length),
        mean_finish=idle + float(lineup.work.sum()),
        cost=session.costs.of(float(lineup.attendance @ waits), idle, overtime),
        finish=finish,
    )


def booking_order(lineup: Lineup) -> tuple[int, ...]:
    return tuple(job.patient for job in lineup.jobs if job.patient is not None)


def _tidy(minutes: Floats) -> Floats:
    """Rounding noise would otherwise show as −0.0 or 1e-13."""
    return np.maximum(np.round(minutes, 9), 0) + 0.0
