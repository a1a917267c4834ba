"""A schedule goes in, and the mean waits of those who often miss and of everyone else come out."""

from dataclasses import dataclass

import numpy as np

from core.clinic import RecordedPatient, Session
from core.session.schedule import Schedule

_CLEARLY_MORE = 1.2  # times the usual no-show rate


@dataclass(frozen=True)
class GroupWaits:
    """`often_missing` is how many patients are in that group."""

    often_missing: int
    their_wait: float
    others_wait: float


def group_waits(session: Session, schedule: Schedule) -> GroupWaits | None:
    """None unless records put some patients in each group."""
    patients = [session.patients[index] for index in schedule.order]
    often = np.array(
        [
            isinstance(each, RecordedPatient) and each.no_show > _CLEARLY_MORE * each.usual_no_show
            for each in patients
        ]
    )
    if often.all() or not often.any():
        return None
    waits, coming = np.array(schedule.waits), np.array([max(each.show_rate, 1e-9) for each in patients])
    theirs, others = (float(np.average(waits[group], weights=coming[group])) for group in (often, ~often))
    return GroupWaits(int(often.sum()), theirs, others)
