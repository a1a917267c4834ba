"""A clinic and an interval go in, and the long-run figures come out, from the queue that fits its visits."""

import math
from dataclasses import dataclass, field

import numpy as np

from core.arrays import Floats
from core.clinic import MOST_CLINICIANS
from core.durations import Duration
from core.errors import InputError, check_count, check_number, check_rate
from core.interval.queues import ExponentialQueue, GeneralQueue
from core.long_run import HIGHEST_LOAD, Overloaded

MOST_BATCH = 20


@dataclass(frozen=True)
class IntervalClinic:
    """`batch` patients are booked each slot. Several doctors need exponential visits."""

    length: Duration
    doctors: int = 1
    batch: int = 1
    no_show: float = 0.0

    def __post_init__(self) -> None:
        check_count("The number of doctors", self.doctors, 1, MOST_CLINICIANS)
        check_count("The number of patients a slot", self.batch, 1, MOST_BATCH)
        check_rate("The no-show rate", self.no_show)
        if self.no_show > 0.999:
            raise InputError(
                "With a no-show rate of 100% nobody comes, so no interval is better than another."
            )
        if self.doctors > 1 and self.length.shape != "exponential":
            raise InputError("Several doctors can be worked out for exponential visits only.")

    @property
    def coming(self) -> float:
        """Patients a slot who come."""
        return self.batch * (1 - self.no_show)

    @property
    def shortest_interval(self) -> float:
        """The interval at which the doctors are always busy."""
        return self.coming * self.length.mean / self.doctors

    def queue(self, every: float) -> ExponentialQueue | GeneralQueue:
        check_number("The interval", every, 1e-6, 1e7, "minutes")
        if self.shortest_interval / every > HIGHEST_LOAD:
            raise Overloaded(
                f"At an interval of {every:g} min the clinic is overloaded: the doctors would be "
                f"{self.shortest_interval / every:.0%} busy, so the queue never settles. It needs more than "
                f"{self.shortest_interval:.4g} min."
            )
        if self.length.shape == "exponential":
            return ExponentialQueue(self.length.mean, every, self.doctors, self.batch, 1 - self.no_show)
        return GeneralQueue(self.length, every, self.batch, 1 - self.no_show)


@dataclass(frozen=True)
class IntervalFigures:
    """Long-run figures, in minutes. Busy and idle spells are given for one doctor only.

    `found[k]` is the chance that a slot's patients find k in the clinic. `sigma` is the ratio of that
    distribution's tail, for exponential visits. `without_appointments` is the mean wait if the same
    patients came at random.
    """

    every: float
    utilisation: float
    mean_wait: float
    time_in_clinic: float
    mean_present: float
    chance_of_waiting: float
    without_appointments: float
    busy_spell: float | None
    idle_spell: float | None
    sigma: float | None
    patients_a_minute: float
    found: Floats = field(compare=False, repr=False)

    def profit_rate(self, revenue: float, time_cost: float) -> float:
        """A minute's profit, if a visit earns `revenue` and a minute in the clinic costs `time_cost`."""
        return self.patients_a_minute * (revenue - time_cost * self.time_in_clinic)


def interval_figures(clinic: IntervalClinic, every: float) -> IntervalFigures:
    """The figures for a slot every `every` minutes. An overloaded clinic is refused."""
    queue, utilisation = clinic.queue(every), clinic.shortest_interval / every
    in_clinic, found = queue.mean_wait + clinic.length.mean, queue.found(60)
    cycle = every / float(found[0] * (1 - clinic.no_show**clinic.batch)) if clinic.doctors == 1 else None
    return IntervalFigures(
        every=every,
        utilisation=utilisation,
        mean_wait=queue.mean_wait,
        time_in_clinic=in_clinic,
        mean_present=clinic.coming / every * in_clinic,
        chance_of_waiting=float(queue.chances_over(np.zeros(1))[0]),
        without_appointments=wait_without_appointments(clinic, every),
        busy_spell=cycle and utilisation * cycle,
        idle_spell=cycle and (1 - utilisation) * cycle,
        sigma=queue.sigma if isinstance(queue, ExponentialQueue) else None,
        patients_a_minute=clinic.coming / every,
        found=found,
    )


def wait_without_appointments(clinic: IntervalClinic, every: float) -> float:
    """Erlang's delay formula for exponential visits, and Pollaczek and Khinchine's for one doctor."""
    doctors, length, load = clinic.doctors, clinic.length, clinic.shortest_interval / every
    terms = [(doctors * load) ** k / math.factorial(k) for k in range(doctors + 1)]
    all_busy = terms[-1] / (terms[-1] + (1 - load) * sum(terms[:-1]))
    return all_busy * length.mean / doctors / (1 - load) * (1 + (length.sd / length.mean) ** 2) / 2
