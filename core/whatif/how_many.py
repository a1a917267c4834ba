"""A session goes in, and the most patients of the same mix that it can take comes out.

Each longer list is the shorter one and one more patient, so that the figures can be compared.
"""

import bisect
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from core.clinic import MOST_PATIENTS, Patient, Session, Targets
from core.errors import InputError
from core.progress import checkpoint
from core.session.engines.lineup import patient_jobs
from core.session.schedule import Schedule
from core.whatif.priorities import Sketcher
from core.whatif.targets import Attempt, balance_targets

WELL_EARLY = 30.0  # minutes before the end
ON_TIME = 0.8  # the share of days by which `how_many_more_fit` goes
_SETTLED = 3  # results past the answer, to show the trend


@dataclass(frozen=True)
class Load:
    booked: int
    seen: float
    attempt: Attempt


def of_the_same_mix(mix: Sequence[Patient], count: int) -> tuple[Patient, ...]:
    """The list, lengthened or shortened one patient at a time so as to keep its shares and its mean work."""
    kinds = [(each.length, each.no_show) for each in mix]
    numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
    listed = [numbers[kind] for kind in kinds]
    shares = np.bincount(listed) / len(listed)
    work = np.array([length.mean * (1 - no_show) for length, no_show in numbers])
    patients, step = list(mix), 1 if count > len(mix) else -1
    while len(patients) != count:
        counts = np.bincount(listed, minlength=len(shares))
        excess = counts - shares * (len(patients) + step)
        share_error = np.where(counts + step < 0, np.inf, step * excess).round(9)
        kind = int(np.lexsort((np.abs(excess @ work + step * work), share_error))[0])
        if step > 0:
            listed.append(kind)
            patients.append(
                replace(
                    next(each for each, own in zip(mix, kinds, strict=True) if numbers[own] == kind), name=""
                )
            )
        else:
            last = len(listed) - 1 - listed[::-1].index(kind)
            del listed[last], patients[last]
    return tuple(patients)


def loads(session: Session, targets: Targets) -> Iterator[Load]:
    """Results for fewer and more patients, until the targets are clearly out of reach."""
    session = session.unconstrained()

    def load(count: int) -> Load:
        patients = of_the_same_mix(session.patients, count)
        attempt = balance_targets(replace(session, patients=patients), targets)
        return Load(count, sum(each.show_rate for each in patients), attempt)

    now = len(session.patients)
    # Waiting targets alone can be met for any number, by running later and later.
    most = MOST_PATIENTS if targets.on_time is not None else min(now + 6, MOST_PATIENTS)
    met = missed = 0
    for count in range(now, most + 1):
        checkpoint()
        try:
            result = load(count)
        except InputError:  # the limits on booking leave no room for this many
            break
        yield result
        met, missed = met + result.attempt.met, missed + (not result.attempt.met)
        if missed == _SETTLED:
            break
    for count in range(now - 1, 0, -1):
        checkpoint()
        if met >= _SETTLED:
            break
        with suppress(InputError):
            result = load(count)
            met += result.attempt.met
            yield result


def how_many_more_fit(session: Session, schedule: Schedule) -> int:
    """If the session ends well early, how many more could be booked with it still on time on most days."""
    if schedule.mean_finish > session.length - WELL_EARLY or schedule.overtime_probability > 1 - ON_TIME:
        return 0
    session = session.unconstrained()

    def too_many(count: int) -> bool:
        try:
            fuller = Sketcher(replace(session, patients=of_the_same_mix(session.patients, count)))
            return fuller.under(session.costs).overtime_probability > 1 - ON_TIME
        except InputError:
            return True

    now = len(session.patients)
    work = max(sum(job.work for job in patient_jobs(session)) / now, 1e-6)
    most = min(math.ceil(session.length * session.conditions.clinicians / work), MOST_PATIENTS)
    return bisect.bisect_left(range(now + 1, most + 1), True, key=too_many)
