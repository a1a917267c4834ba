"""A cycle goes in, and its figures, days to an appointment and response to more demand come out, in turn."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats
from core.clinic import Costs
from core.clock import DAY
from core.people import VisitType
from core.progress import checkpoint
from core.waitlist import days
from core.waitlist.cycle import solve_cycle
from core.waitlist.figures import ListFigures, list_figures
from core.waitlist.in_session import Intake
from core.waitlist.inputs import WaitingListInputs

_LOADS = (0.4, 0.5, 0.6, 0.7, 0.78, 0.84, 0.88, 0.91, 0.93, 0.95, 0.965, 0.975, 0.983, 0.99, 0.994, 0.997)


@dataclass(frozen=True)
class ListStudy:
    """`waits` is as `days.waits_by_session` gives it. `by_demand` pairs requests a week with mean days."""

    figures: ListFigures
    waits: Floats
    by_demand: tuple[tuple[float, float], ...] = ()

    def mean_days(self, index: int) -> float | None:
        """The mean wait of those who are seen in this session."""
        shares = self.waits[index]
        middles = (np.arange(len(shares)) + 0.5) * days.STEP / DAY
        whole = self.waits.sum() > 0.9999
        return float(shares @ middles / shares.sum()) if whole and shares.sum() > 1e-9 else None

    def share_within(self, limit_days: float, index: int | None = None) -> float | None:
        if index is None:
            return days.share_within(self.waits.sum(axis=0), limit_days)
        cycle = self.figures.cycle
        seen = self.figures.sessions[index].places_used / (cycle.rate * cycle.gaps.sum())
        return min(days.share_within(self.waits[index], limit_days) / seen, 1.0) if seen > 1e-9 else None


def intake_of(inputs: WaitingListInputs, kind: VisitType, costs: Costs) -> Intake:
    return Intake(kind.length, kind.no_show, inputs.booking, costs)


def study_list(inputs: WaitingListInputs, intake: Intake) -> Iterator[ListStudy]:
    figures = list_figures(inputs.sessions, inputs.requests_per_week, intake, inputs.weeks)
    yield (study := ListStudy(figures, days.waits_by_session(figures.cycle)))
    capacity = inputs.requests_per_week / figures.load
    curve: list[tuple[float, float]] = []
    for load in sorted({*_LOADS, figures.load}):
        checkpoint(len(curve) / len(_LOADS))
        curve.append(
            (
                load * capacity,
                solve_cycle(inputs.sessions, inputs.weeks, max(load * capacity, 1e-3)).mean_wait / DAY,
            )
        )
    yield replace(study, by_demand=tuple(curve))
