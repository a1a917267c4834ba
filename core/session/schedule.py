"""What a set of booking times leads to."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from core.distribution import Distribution


@dataclass(frozen=True)
class Margins:
    """Half-widths of the 95% confidence intervals of simulated figures."""

    mean_wait: float
    idle: float
    overtime: float
    overtime_probability: float
    cost: float
    waits: tuple[float, ...]
    waits_90: tuple[float, ...] = ()
    chances_over_limit: tuple[float, ...] = ()
    mean_finish: float = 0.0
    walk_in_wait: float = 0.0


def combined_margins(weighted: Iterable[tuple[float, Margins | None]]) -> Margins | None:
    """Of a weighted sum of schedules' figures. They share their random days, so margins add up in full."""
    simulated = [(weight, each) for weight, each in weighted if each]
    names = "mean_wait", "idle", "overtime", "overtime_probability", "cost"
    sums: dict = {name: sum(weight * getattr(each, name) for weight, each in simulated) for name in names}
    return Margins(**sums, waits=()) if simulated else None


@dataclass(frozen=True)
class Schedule:
    """Booking times and their expected results, in minutes.

    Each per-patient tuple is in booking order, and `order` gives those patients' places in the session's
    list. A patient's figures assume that they come. `margins` is set only if the figures are simulated.
    The day finishes with its last visit, without the turnaround after it. It lasts at least until the
    booked time of a no-show, and includes a break after the last visit if that runs over.
    `proven_optimal` means that no times on the slot grid cost less in this order; if a proof was cut short,
    `optimality_gap` is the largest share of the cost that other times could save.
    """

    order: tuple[int, ...]
    times: tuple[float, ...]
    waits: tuple[float, ...]
    waits_90: tuple[float, ...]
    chances_over_limit: tuple[float, ...]
    mean_wait: float
    idle: float
    overtime: float
    overtime_probability: float
    mean_finish: float
    cost: float
    finish: Distribution = field(compare=False, repr=False)
    walk_in_wait: float | None = None
    margins: Margins | None = None
    proven_optimal: bool = False
    optimality_gap: float | None = None
    solve_seconds: float = field(default=0.0, compare=False)

    @property
    def in_list_order(self) -> tuple[float, ...]:
        """The times in the order of the session's list, and not of booking."""
        return tuple(time for _, time in sorted(zip(self.order, self.times, strict=True)))

    def booked_from(self, time: float) -> int:
        """How many patients are booked at this time or later."""
        return sum(each >= time - 1e-9 for each in self.times)
