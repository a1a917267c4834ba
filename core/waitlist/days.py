"""A solved cycle goes in, and the distribution of the wait for an appointment comes out.

Requests are first come, first served, and are summed over the half hours in which they can be made.
"""

import math

import numpy as np

from core.arrays import Floats
from core.clock import DAY
from core.long_run import poisson_mass
from core.progress import checkpoint
from core.waitlist.cycle import Cycle

STEP = 60.0  # minutes
LONGEST = 1500 * DAY


def waits_by_session(cycle: Cycle) -> Floats:
    """Entry [j, k]: the share of all requests that wait k to k + 1 steps and are then seen in session j.

    A request finds those left by the last session and those who came since, and is seen in the first
    session whose places, counted from then on, outnumber them. Waits beyond `LONGEST` are left out.
    """
    count, period = len(cycle.sessions), float(cycle.gaps.sum())
    places = np.array([each.places for each in cycle.sessions])
    longest_list = max(len(each.head) for each in cycle.listed) + 18 / (1 - cycle.left[0].ratio)
    cycles = min(math.ceil(longest_list / places.sum()) + 1, math.ceil(LONGEST / period))
    shares = np.zeros((count, int((cycles + 1) * period / STEP) + 2))
    for j, gap in enumerate(cycle.gaps.tolist()):
        checkpoint()
        if not gap:
            continue
        pieces = math.ceil(gap / (STEP / 2) - 1e-9)
        since = (np.arange(pieces) + 0.5) * gap / pieces
        later = (j + 1 + np.arange(cycles * count)) % count
        spare = np.append(0, places[later].cumsum())
        most_new = int(cycle.rate * gap + 8 * math.sqrt(cycle.rate * gap)) + 12
        passed_over = cycle.left[j].at_least(spare[None, :] - np.arange(most_new)[:, None])
        seen = poisson_mass(cycle.rate * since, most_new) @ -np.diff(passed_over, axis=1)
        waits = gap - since[:, None] + np.append(0, cycle.gaps[later[:-1]].cumsum())
        cells = later * shares.shape[1] + (waits / STEP).astype(int)
        shares += np.bincount(cells.ravel(), seen.ravel() * gap / pieces / period, shares.size).reshape(
            shares.shape
        )
    return shares


def share_within(shares: Floats, days: float) -> float:
    edges = STEP * np.arange(len(shares) + 1)
    return float(np.interp(days * DAY, edges, np.append(0, shares.cumsum())))
