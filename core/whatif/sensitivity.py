"""How the best gaps, the waits and the cost change with the priority or the show rate."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core.clinic import Session
from core.progress import aside, checkpoint
from core.session.plan import plan_session
from core.session.schedule import Schedule
from core.whatif.priorities import at_priority, best_under

_PRIORITIES = (0.1, 0.3, 1, 2, 3, 5, 10, 20, 50, 100)
_SHOW_RATES = (1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3)
_SAME_TIME = 0.05  # minutes


@dataclass(frozen=True)
class Setting:
    """The best free and equal gaps, off the slot grid and without pins, at one `value` of what is varied."""

    value: float
    free: Schedule
    equal: Schedule

    @property
    def gaps(self) -> list[float]:
        return np.diff(self.free.times).tolist()

    @property
    def equal_gap(self) -> float:
        return float(np.median(np.diff(self.equal.times))) if self.gaps else 0.0

    @property
    def sharing(self) -> int:
        """How many patients are booked at the same time as the one before."""
        return sum(gap < _SAME_TIME for gap in self.gaps)


def over_priorities(session: Session) -> Iterator[Setting]:
    return _solve_each({p: replace(session, costs=at_priority(session.costs, p)) for p in _PRIORITIES})


def over_show_rates(session: Session) -> Iterator[Setting]:
    def at_rate(rate: float) -> Session:
        return replace(session, patients=tuple(replace(each, no_show=1 - rate) for each in session.patients))

    return _solve_each({rate: at_rate(rate) for rate in _SHOW_RATES})


def _solve_each(sessions: dict[float, Session]) -> Iterator[Setting]:
    for done, (value, session) in enumerate(sessions.items()):
        checkpoint(done / len(sessions))
        free = replace(session.unconstrained(), slot=0)
        with aside():
            equal = plan_session(free, equal_gaps=True)
        yield Setting(value, best_under(free, free.costs), equal)
