"""A goal goes in, and its interval comes out with the long-run figures, a real session and a curve."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats
from core.clinic import Costs
from core.durations import Duration
from core.errors import InputError
from core.interval.bookable import Bookable, best_bookable
from core.interval.choose import most_profitable_interval, shortest_interval_for
from core.interval.clinic import IntervalClinic, IntervalFigures, interval_figures
from core.interval.inputs import IntervalGoal, IntervalInputs
from core.people import VisitType
from core.progress import checkpoint
from core.session.plan import best_equal_gap


@dataclass(frozen=True)
class IntervalStudy:
    """`waits` are minutes and `shares_within` the share of patients who wait no longer than each.

    `bookable` is the answer for a real session, which starts empty; `session_best` is its own best equal
    gap under the workspace's costs. `if_exponential` is the mean wait that exponential visits would give.
    """

    clinic: IntervalClinic
    figures: IntervalFigures
    on_target: float
    waits: Floats
    shares_within: Floats
    bookable: Bookable
    if_exponential: float
    session_best: float | None = None
    curve: tuple[IntervalFigures, ...] = ()


def study_interval(
    inputs: IntervalInputs, kind: VisitType, costs: Costs, slot: float, count: int
) -> Iterator[IntervalStudy]:
    """The real session has `count` patients, and times that are multiples of `slot`."""
    exponential = IntervalClinic(
        Duration(kind.mean, shape="exponential"), inputs.doctors, inputs.batch, kind.no_show
    )
    clinic = (
        replace(exponential, length=kind.length)
        if inputs.real_lengths and inputs.doctors == 1
        else exponential
    )
    every = inputs.every
    if inputs.goal == IntervalGoal.PROFIT:
        every = most_profitable_interval(clinic, inputs.revenue, inputs.hourly_cost / 60)
    elif inputs.goal == IntervalGoal.TARGET:
        every = shortest_interval_for(clinic, inputs.target_share, inputs.target_wait)
    figures, queue = interval_figures(clinic, every), clinic.queue(every)
    reach = max(4 * figures.mean_wait / max(figures.chance_of_waiting, 0.05), 1.5 * inputs.target_wait, 5)
    waits = np.linspace(0, reach, 81)

    bookable = best_bookable(every, slot, inputs, kind, costs, count)
    study = IntervalStudy(
        clinic=clinic,
        figures=figures,
        on_target=1 - float(queue.chances_over(np.array([inputs.target_wait]))[0]),
        waits=waits,
        shares_within=1 - queue.chances_over(waits),
        bookable=bookable,
        if_exponential=exponential.queue(every).mean_wait,
    )
    yield study
    with suppress(InputError):  # these costs give no best gap
        study = replace(
            study, session_best=best_equal_gap(bookable.session) if inputs.batch == 1 < count else None
        )
    slack = every - clinic.shortest_interval
    slacks = np.geomspace(max(slack / 3, every * 2e-4), max(3 * slack, clinic.shortest_interval / 2), 22)
    curve: list[IntervalFigures] = []
    for each in sorted({*(clinic.shortest_interval + slacks).tolist(), every}):
        checkpoint(len(curve) / len(slacks))
        curve.append(interval_figures(clinic, each))
    yield replace(study, curve=tuple(curve))
