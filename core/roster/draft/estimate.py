"""A session's total work and variance go in, and a quick estimate of its least cost comes out, by formula."""

import numpy as np
import scipy

from core.arrays import Floats
from core.clinic import Costs

_IDLE_TIMES = np.geomspace(0.02, 12, 16)  # tried, in standard deviations of the session's whole work


def estimated_cost(totals: Floats, minutes: Floats, costs: Costs) -> Floats:
    """`totals[..., :]` holds a session's expected number seen, work and variance of work.

    Spreading a total idle time I over the gaps gives each patient Kingman's wait, variance / 2I, damped for
    a queue that starts empty and for light traffic. The finish is taken as normal. The best I is kept.
    """
    seen, work, variance = (totals[..., k, None] for k in range(3))
    spread, queued = np.sqrt(np.maximum(variance, 1e-6)), np.maximum(seen - 1, 0)
    slack = _IDLE_TIMES * np.minimum(queued, 1)
    wait = spread / (2 * _IDLE_TIMES + 0.5) * np.exp(-_IDLE_TIMES / np.sqrt(queued + 1))
    finish_spread = spread / np.sqrt(1 + _IDLE_TIMES)  # idle time absorbs the early variation
    z = (work + spread * slack - minutes[..., None]) / finish_spread
    overtime = finish_spread * (
        z * scipy.special.ndtr(z) + np.exp(-np.minimum(z**2, 200) / 2) / np.sqrt(2 * np.pi)
    )
    return (costs.wait * queued * wait + costs.idle * spread * slack + costs.overtime * overtime).min(axis=-1)
