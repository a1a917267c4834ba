"""A figure together with the values that it may really have, and when a change in it can be trusted."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats

# Nobody would notice a smaller rise in the average wait, in overtime or in the days to an appointment: this
# much, plus this share of the figure. They add up, so that what passes in each session passes for the week.
# A change may bring such a rise in an unlucky version of the clinic, and half of it by the learned figures.
UNNOTICED, _SHARE_UNNOTICED = 0.5, 0.025
# A smaller gain is not worth retyping a template for: in minutes of waiting a patient, and of overtime.
WORTH_RETYPING, OVERTIME_WORTH_RETYPING = 1.0, 2.0
# Advice has to hold in all the versions of the clinic but this share of them.
_UNLUCKY = 0.1
# Even then, it must bring this share of what it promises, or this many
# times the least that is worth a change.
_SHARE_KEPT, _PLENTY = 2 / 3, 1.5


@dataclass(frozen=True)
class Likely:
    """The `value` that the learned figures give, and how far from it each version of the clinic lies.

    There are no `departures` if nothing was learned from records. `engines/versions.py` makes the versions.
    """

    value: float
    departures: tuple[float, ...] = ()

    def __sub__(self, other: "Likely") -> "Likely":
        return weighted_sum([(1, self), (-1, other)])

    def at(self, share: float) -> float:
        """Return the value that this share of the versions lie below."""
        return self.value + float(np.quantile(self.departures, share)) if self.departures else self.value

    @property
    def range(self) -> tuple[float, float] | None:
        """The values that one version in ten lies below, and one in ten above; None if there is no doubt."""
        return (self.at(_UNLUCKY), self.at(1 - _UNLUCKY)) if any(self.departures) else None

    def room_below(self, before: "Likely") -> float:
        """Return by how much more this could rise before it would be noticed."""
        rise, unnoticed = self - before, UNNOTICED + _SHARE_UNNOTICED * before.value
        return min(unnoticed - rise.at(1 - _UNLUCKY), unnoticed / 2 - rise.value)

    def may_be_above(self, before: "Likely") -> bool:
        """Return whether this is noticeably more than it was, in one version in ten or more."""
        return self.room_below(before) < 0

    def is_surely_below(self, before: "Likely", least: float = WORTH_RETYPING) -> bool:
        """Return whether this has fallen by `least`, and the fall holds in nine versions of ten.

        A large fall may be less sure of its size, so long as the middle version has most of it.
        """
        gain = before - self
        most = _SHARE_KEPT * gain.value
        return (
            gain.value >= least and gain.at(0.5) >= most and gain.at(_UNLUCKY) >= min(most, _PLENTY * least)
        )


def weighted_sum(parts: Iterable[tuple[float, Likely]]) -> Likely:
    """Return the sum of these figures, each times its weight, version by version."""
    value = 0.0
    departures: Floats | None = None
    for weight, figure in parts:
        value += weight * figure.value
        if figure.departures:
            departures = weight * np.array(figure.departures) + (0 if departures is None else departures)
    return Likely(value, () if departures is None else tuple(departures.tolist()))
