"""Simulated days go in, and their `Schedule` comes out, with the margin that their noise leaves."""

import math
from collections.abc import Sequence

import numpy as np

from core.arrays import Floats
from core.clinic import Session
from core.distribution import Distribution
from core.session.engines.lineup import Job, Lineup, booking_order
from core.session.engines.simulator import REPORT_SEED, Days, queue_size
from core.session.schedule import Margins, Schedule


def margin(samples: Floats) -> float:
    """Return half the width of the 95% confidence interval of the mean, if the samples were independent.

    Simulated days have their luck spread evenly, so their true margin is smaller still.
    """
    return float(1.96 * samples.std() / np.sqrt(max(samples.size - 1, 1)))


def _ninetieth(samples: Floats) -> tuple[float, float]:
    """The percentile, and its margin from the order statistics around it."""
    doubt = min(1.96 * math.sqrt(0.9 * 0.1 / samples.size), 0.1)
    low, value, high = np.quantile(samples, [0.9 - doubt, 0.9, 0.9 + doubt]).tolist()
    return value, (high - low) / 2


def reporting_days(session: Session, jobs: Sequence[Job] = (), most: int = 10_000) -> Days:
    """Days that no search has seen."""
    return Days(session, int(np.clip(8e6 / queue_size(session) ** 2, 400, most)), REPORT_SEED, jobs)


def simulated_schedule(lineup: Lineup, times: Floats, days: Days | None = None) -> Schedule:
    session, positions = lineup.session, lineup.patient_positions
    days = days or reporting_days(session)
    outcome = days.play(lineup, times)
    waits, came = outcome.waits[positions], outcome.came[positions]
    own = [wait[there] if there.any() else wait for wait, there in zip(waits, came, strict=True)]
    waiting, seen = outcome.waiting, outcome.seen
    mean_seen = max(float(seen.mean()), 1e-9)
    mean_wait = float(waiting.mean()) / mean_seen
    late = (outcome.overtime > 1e-3).astype(float)
    walk_ins = float(outcome.extras_seen.sum())
    walk_in_wait = float(outcome.extras_waiting.sum()) / (walk_ins or 1)
    ninetieths = [_ninetieth(wait) for wait in own]
    too_long = [(wait > session.wait_limit + 1e-3).astype(float) for wait in own]
    return Schedule(
        order=booking_order(lineup),
        times=tuple(times[positions].round(9).tolist()),
        waits=tuple(float(wait.mean()) for wait in own),
        waits_90=tuple(value for value, _ in ninetieths),
        chances_over_limit=tuple(float(each.mean()) for each in too_long),
        mean_wait=mean_wait,
        idle=float(outcome.idle.mean()),
        overtime=float(outcome.overtime.mean()),
        overtime_probability=float(late.mean()),
        mean_finish=float(outcome.finish.mean()),
        cost=float(outcome.cost.mean()),
        finish=Distribution.from_samples(outcome.finish),
        walk_in_wait=walk_in_wait if walk_ins else None,
        margins=Margins(
            mean_wait=margin(waiting - mean_wait * seen) / mean_seen,
            idle=margin(outcome.idle),
            overtime=margin(outcome.overtime),
            overtime_probability=margin(late),
            cost=margin(outcome.cost),
            waits=tuple(map(margin, own)),
            waits_90=tuple(each for _, each in ninetieths),
            chances_over_limit=tuple(map(margin, too_long)),
            mean_finish=margin(outcome.finish),
            walk_in_wait=margin(outcome.extras_waiting - walk_in_wait * outcome.extras_seen)
            * len(late)
            / (walk_ins or 1),
        ),
    )
