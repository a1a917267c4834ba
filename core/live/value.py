"""A session goes in, and what calling live saves over the best fixed times comes out.

That is exact for exponential visits. For the clinic's own, both ways play the same simulated days.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats
from core.clinic import Costs
from core.distribution import Distribution
from core.durations import Duration
from core.live.policy import CallPolicy, best_fixed_schedule, call_policy
from core.progress import aside, checkpoint
from core.session.engines.estimates import margin
from core.session.engines.queue import Pool
from core.session.engines.simulator import REPORT_SEED

_PRIORITIES = (0.2, 0.5, 1, 2, 3, 5, 10, 20)


@dataclass(frozen=True)
class PolicyResult:
    """One way of calling, over many days. `finish` counts from the start; `costs` has one entry a day."""

    mean_wait: float
    wait_margin: float
    idle: float
    waits: Distribution
    finish: Distribution
    costs: Floats


@dataclass(frozen=True)
class Contest:
    """Both ways on the same days. `saving` is the share of the fixed schedule's cost that calling saves."""

    live: PolicyResult
    fixed: PolicyResult
    saving: float
    saving_margin: float


@dataclass(frozen=True)
class LiveStudy:
    """`exponential` plays the policy's own assumption; `real` plays the clinic's visit lengths."""

    policy: CallPolicy
    static_cost: float
    exponential: Contest
    real: Contest
    by_patients: tuple[tuple[int, float], ...] = ()
    by_priority: tuple[tuple[float, float], ...] = ()

    @property
    def saving(self) -> float:
        return _share_saved(self.policy.cost, self.static_cost)


def study_calling(patients: int, length: Duration, costs: Costs) -> Iterator[LiveStudy]:
    assumed = Duration(length.mean, shape="exponential")

    def saving(count: int, priced: Costs) -> float:
        with aside():
            return _share_saved(
                call_policy(count, length.mean, priced).cost, best_fixed_schedule(count, assumed, priced).cost
            )

    policy = call_policy(patients, length.mean, costs)
    contests = play_both(policy, assumed, costs), play_both(policy, length, costs)
    yield (study := LiveStudy(policy, best_fixed_schedule(patients, assumed, costs).cost, *contests))
    counts = sorted(
        {
            patients,
            *np.geomspace(2, min(max(2 * patients, 30), max(patients, 60)), 9).round().astype(int).tolist(),
        }
    )
    yield (study := replace(study, by_patients=tuple((count, saving(count, costs)) for count in counts)))
    yield replace(
        study, by_priority=tuple((each, saving(patients, Costs(1, each, 0))) for each in _PRIORITIES)
    )


def play_both(policy: CallPolicy, length: Duration, costs: Costs, days: int = 0) -> Contest:
    """The fixed schedule is the best one for these visit lengths, so that the contest is fair."""
    patients = len(policy.call_after) - 1
    days = days or int(np.clip(4e6 / patients**2, 500, 20_000))
    visits = length.draw(np.random.default_rng(REPORT_SEED), (patients, days))
    booked = best_fixed_schedule(patients, length, costs).times
    delays = np.array(policy.call_after, float)
    played = []
    for live in (True, False):
        arrival, waits, ends = np.zeros(days), np.zeros(visits.shape), np.zeros(visits.shape)
        # When a patient is called depends on how the day has gone, so they are seen one at a time.
        clinician = Pool(np.zeros((1, days)))
        for i in range(patients):
            checkpoint()
            if i and live:
                arrival = arrival + delays[patients - i, (ends[:i] > arrival).sum(axis=0)]
            elif i:
                arrival = np.full(days, booked[i])
            start = np.maximum(clinician.first_free(), arrival)
            waits[i], ends[i] = start - arrival, start + visits[i]
            clinician.keep_until(ends[i])
        idle = np.maximum(ends[-1] - visits.sum(axis=0), 0)
        step = length.mean / 50
        spreads = Distribution.from_samples(waits.ravel(), step), Distribution.from_samples(ends[-1], step)
        daily = costs.wait * waits.sum(axis=0) + costs.idle * idle
        played.append(
            PolicyResult(float(waits.mean()), margin(waits.mean(axis=0)), float(idle.mean()), *spreads, daily)
        )
    called, fixed = played
    base = float(fixed.costs.mean())
    if base < 1e-6:
        return Contest(called, fixed, -1.0 if called.costs.mean() > 1e-6 else 0.0, 0.0)
    ratio = float(called.costs.mean()) / base
    return Contest(called, fixed, 1 - ratio, margin(called.costs - ratio * fixed.costs) / base)


def _share_saved(live: float, static: float) -> float:
    return max(1 - live / static, 0.0) if static > 1e-9 else 0.0
