"""A lineup and its times go in, and their `Schedule` comes out, for one clinician and punctual patients.

Means come from the exponential engine where it applies, and all else from a fine lattice.
"""

from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.distribution import Distribution
from core.session.engines.exponential import Exponential
from core.session.engines.lattice import Lattice, overrun
from core.session.engines.lineup import Lineup, booking_order
from core.session.schedule import Schedule


def exact_schedule(lineup: Lineup, times: Floats) -> Schedule:
    session, positions = lineup.session, lineup.patient_positions
    lattice = Lattice.precise(lineup, times)
    sweep = lattice.forward(times, beyond=max(overrun(lineup), session.wait_limit))
    idles = Exponential(lineup).idles(times) if Exponential.applies_to(lineup) else sweep.idles
    waits = _tidy(lineup.waits(times, idles))
    overtime = float(_tidy(lineup.overtime(times, idles, sweep.late_turnaround)))
    idle = float(_tidy(lineup.idle(times, idles)))
    spreads = [Distribution(0, lattice.step, sweep.waits[i]) for i in positions]
    work_ends = Distribution(float(times[-1]), lattice.step, sweep.ends[-1])
    finish, last_turnaround = _without_last_turnaround(lineup, times, work_ends)
    runs_over, owed = finish.chance_over(lineup.end), session.length - lineup.end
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
        overtime_probability=runs_over,
        mean_finish=float(times[-1] + waits[-1] + lineup.work[-1]) - last_turnaround + owed * runs_over,
        cost=session.costs.of(float(lineup.attendance @ waits), idle, overtime),
        finish=finish.delayed_beyond(lineup.end, owed),
    )


def _without_last_turnaround(
    lineup: Lineup, times: Floats, work_ends: Distribution
) -> tuple[Distribution, float]:
    """Return when the day finishes, and by how many minutes that precedes the end of all work on average."""
    if not lineup.turnaround:
        return work_ends, 0.0
    earliest = float(lineup.earliest_finish(times))
    finish = replace(work_ends, origin=work_ends.origin - lineup.turnaround).at_least(earliest)
    return finish, float(work_ends.mass @ np.minimum(work_ends.values - earliest, lineup.turnaround))


def _tidy(minutes: Floats | float) -> Floats:
    """Rounding noise would otherwise show as −0.0 or 1e-13."""
    return np.maximum(np.round(minutes, 9), 0) + 0.0
