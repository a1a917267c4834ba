"""A clinic and a goal go in, and an interval comes out: by a search for profit, or bisection on waits."""

import math

import numpy as np
import scipy

from core.errors import InputError, check_number
from core.interval.clinic import IntervalClinic
from core.progress import checkpoint

_LOADS = (1e-4, 0.9999)


def most_profitable_interval(clinic: IntervalClinic, revenue: float, time_cost: float) -> float:
    """The best interval if a visit earns `revenue` and a patient's minute in the clinic costs `time_cost`."""
    check_number("The revenue of a visit", revenue, 0, 1e12)
    check_number("The cost of time", time_cost, 0, 1e12)
    mean = clinic.length.mean
    least_stay = (
        mean + clinic.queue(clinic.shortest_interval / _LOADS[0]).mean_wait
        if clinic.batch > clinic.doctors
        else mean
    )
    if revenue <= time_cost * least_stay * (1 + 1e-9):
        raise InputError(
            f"No interval pays: a visit earns {revenue:g}, but even in an empty clinic the patient's "
            f"{least_stay:.3g} minutes cost {time_cost * least_stay:.4g}. Raise the revenue or "
            "lower the cost of time."
        )
    if not time_cost:
        raise InputError(
            "With no cost on patients' time, a shorter interval always earns more, up to overload. Give "
            "their time a cost above 0."
        )

    def loss(odds: float) -> float:
        checkpoint()
        load = scipy.special.expit(odds)
        return -load * (
            revenue - time_cost * (mean + clinic.queue(clinic.shortest_interval / load).mean_wait)
        )

    # Walk up from a light load, so that the slow lattices near full load are met only if they matter.
    odds = scipy.special.logit(_LOADS[0]), *np.arange(-2, scipy.special.logit(_LOADS[1]))
    losses = [loss(odds[0])]
    while len(losses) < len(odds) and losses[-1] <= min(losses):
        losses.append(loss(odds[len(losses)]))
    bounds = odds[max(len(losses) - 3, 0)], odds[len(losses) - 1]
    tolerance = 1e-8 if clinic.length.shape == "exponential" else 1e-3
    best = scipy.optimize.minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": tolerance})
    return clinic.shortest_interval / float(scipy.special.expit(best.x))


def shortest_interval_for(clinic: IntervalClinic, share: float, minutes: float) -> float:
    """The shortest interval, to 0.1 min, at which `share` of patients wait no longer than `minutes`."""

    def on_target(tenths: int) -> float:
        checkpoint()
        return 1 - float(clinic.queue(tenths / 10).chances_over(np.array([minutes]))[0])

    low = math.floor(10 * clinic.shortest_interval / _LOADS[1])
    high = max(math.ceil(1.5 * low), low + 1)
    while (reached := on_target(high)) < share:
        if high > 1000 * clinic.length.mean * clinic.batch:
            raise InputError(
                f"No interval meets this target. However far apart the slots, only {reached:.0%} wait "
                "so little, because the patients of one slot wait for each other. Book fewer a slot."
            )
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if on_target(middle) >= share else (middle, high)
    return high / 10
