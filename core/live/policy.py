"""A number of patients and the costs go in, and a table of when to call each next one comes out.

Visits are exponential, so the state is the number present and still to call. The recursion runs backwards.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.clinic import Costs, Patient, Session, check_patient_count
from core.durations import Duration
from core.errors import InputError
from core.long_run import poisson_mass
from core.progress import checkpoint
from core.session.plan import plan_session
from core.session.schedule import Schedule

Table = tuple[tuple[float | None, ...], ...]


@dataclass(frozen=True)
class CallPolicy:
    """`call_after[to_call][present]` is the minutes from one arrival to the next.

    `present` counts the patient who has just come and the one with the doctor. `cost_to_go` prices the rest
    of the day from each state, the doctor's whole time included. Both are None where the state cannot occur.
    `cost` covers waiting and idle time only, like that of a fixed schedule.
    """

    call_after: Table
    cost_to_go: Table
    cost: float


def call_policy(patients: int, mean: float, costs: Costs) -> CallPolicy:
    """The cheapest policy for `patients` visits of `mean` minutes. The overtime cost plays no part."""
    check_patient_count(patients)
    Duration(mean)
    if not costs.idle and (patients > 1 or not costs.wait):
        raise InputError(
            "With no cost on doctor idle time, calling later is always better, so no best policy exists. "
            "Give idle time a cost above 0."
        )
    present = np.arange(patients + 1)
    queueing = costs.wait * present * (present - 1) / 2  # in mean visits, as is everything below
    values, delays = [queueing + costs.idle * present], [np.empty(0)]
    for to_call in range(1, patients + 1):
        checkpoint(to_call / patients)
        size = patients - to_call + 1
        delay, value = _best_delays(values[-1][1:] - queueing[:size], costs.idle)
        delays.append(delay)
        values.append(value + queueing[:size])

    def padded(rows: list[Floats]) -> Table:
        return tuple((*(mean * row).tolist(), *[None] * (patients + 1 - len(row))) for row in rows)

    return CallPolicy(
        padded(delays), padded(values), max(mean * float(values[-1][0] - costs.idle * patients), 0.0)
    )


def _best_delays(on_arrival: Floats, idle_cost: float) -> tuple[Floats, Floats]:
    """For each number present k, minimise idle_cost · a + E on_arrival[max(k − Poisson(a), 0)] over a."""
    size = len(on_arrival)
    left = np.maximum(np.arange(size)[:, None] - np.arange(size), 0)  # by number present and departures
    gains = (on_arrival - on_arrival[0])[left]
    drops = np.diff(on_arrival, prepend=on_arrival[0])[left]

    # The cost need not be convex in a, so a scan picks the valley. Newton's method then finds its floor.
    grid = np.linspace(0, np.sqrt(size + 8 * np.sqrt(size) + 30), 160) ** 2
    best = (idle_cost * grid + gains @ poisson_mass(grid, size).T).argmin(axis=1)
    low, delay, high = (grid[np.clip(best + k, 0, len(grid) - 1)] for k in (-1, 0, 1))
    for _ in range(5):
        departures = poisson_mass(delay, size)
        slope = idle_cost - (departures * drops).sum(axis=1)
        curvature = (np.diff(departures, prepend=0) * drops).sum(axis=1)
        delay = np.clip(delay - slope / np.maximum(curvature, 1e-9 * idle_cost + 1e-300), low, high)
    return delay, idle_cost * delay + on_arrival[0] + (poisson_mass(delay, size) * gains).sum(axis=1)


def best_fixed_schedule(patients: int, length: Duration, costs: Costs) -> Schedule:
    """What calling live is measured against: any times, no no-shows and no overtime cost."""
    return plan_session(Session((Patient(length),) * patients, 0, 0, Costs(costs.wait, costs.idle, 0)))
