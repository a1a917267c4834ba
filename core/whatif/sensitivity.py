"""A session goes in, and its best gaps, waits and cost come out for a range of priorities or show rates.

Each setting is solved afresh for the list's average patient.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core.clinic import Patient, Session
from core.durations import Duration
from core.progress import aside, checkpoint
from core.session.plan import plan_session
from core.session.schedule import Schedule
from core.whatif.priorities import at_priority, best_under

_PRIORITIES = (0.1, 0.3, 1, 2, 3, 5, 10, 20, 50, 100)
_SHOW_RATES = (1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3)
_SAME_TIME = 0.05  # minutes


@dataclass(frozen=True)
class Setting:
    """The best free and equal gaps, for average patients off the slot grid, at one `value` of what varies."""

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
        free = replace(session, patients=(_average(session.patients),) * len(session.patients), slot=0)
        with aside():
            equal = plan_session(free, equal_gaps=True)
        yield Setting(value, best_under(free, free.costs), equal)


def _average(patients: tuple[Patient, ...]) -> Patient:
    """One patient drawn at random from the list. With unlike patients, their lengths would hide the dome."""
    no_show = min(float(np.mean([each.no_show for each in patients])), 1.0)
    if len({each.length for each in patients}) == 1:
        return Patient(patients[0].length, no_show)
    means, sds = np.array([(each.length.mean, each.length.sd) for each in patients]).T
    sd = float(np.sqrt(means.var() + (sds**2).mean()))
    return Patient(Duration(float(means.mean()), min(sd, 10 * float(means.mean()))), no_show)
