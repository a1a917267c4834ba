"""A goal goes in, and the interval that meets it comes out: on the clinic's slots, in a real session."""

import bisect
import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from core.clinic import Conditions, Costs, Patient, Session
from core.interval.inputs import IntervalGoal, IntervalInputs
from core.people import VisitType
from core.progress import checkpoint
from core.session.plan import evaluate_times
from core.session.schedule import Schedule


@dataclass(frozen=True)
class Bookable:
    """The session ends an interval after its last time. `on_target` is the share within the target wait."""

    every: float
    session: Session
    schedule: Schedule

    @property
    def on_target(self) -> float:
        return 1 - float(np.mean(self.schedule.chances_over_limit))

    def hourly_profit(self, inputs: IntervalInputs) -> float:
        patients = self.session.patients
        in_clinic = self.schedule.mean_wait + patients[0].length.mean
        earned = sum(each.show_rate for each in patients) * (
            inputs.revenue - inputs.hourly_cost / 60 * in_clinic
        )
        return 60 * earned / (self.session.length + self.schedule.overtime)


def booked_every(every: float, inputs: IntervalInputs, kind: VisitType, costs: Costs, count: int) -> Bookable:
    checkpoint()
    times = every * (np.arange(count) // inputs.batch)
    patients, conditions = (
        (Patient(kind.length, kind.no_show),) * count,
        Conditions(clinicians=inputs.doctors),
    )
    session = Session(patients, float(times[-1] + every), 0, costs, conditions, wait_limit=inputs.target_wait)
    return Bookable(every, session, evaluate_times(session, times.tolist()))


def best_bookable(
    near: float, slot: float, inputs: IntervalInputs, kind: VisitType, costs: Costs, count: int
) -> Bookable:
    """`near` is the long run's answer. A session starts empty, so its own is seldom longer."""

    @cache
    def at(slots: int) -> Bookable:
        return booked_every(slots * slot, inputs, kind, costs, count)

    def is_good(slots: int) -> bool:
        if inputs.goal == IntervalGoal.TARGET:
            return at(slots).on_target >= inputs.target_share
        return at(slots).hourly_profit(inputs) >= at(slots + 1).hourly_profit(inputs)

    if inputs.goal == IntervalGoal.GIVEN:
        return booked_every(near, inputs, kind, costs, count)
    most = math.ceil(near / slot - 1e-9)
    return at(bisect.bisect_left(range(2 * most), True, lo=1, key=is_good))
