"""What some booking times are likely to give, over the doubt in the figures that were learned."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.clinic import Session
from core.likely import Likely
from core.session.as_run import SessionAsRun
from core.session.engines.simulator import CHOICE_SEED, queue_size
from core.session.engines.versions import versions_of
from core.session.schedule import Schedule
from core.session.search.trial import Trial

# Every version is played on the same days, so these need only show how the versions differ.
_MOST_DAYS, _FEWEST_DAYS, _WORK = 150, 20, 6e4  # the last is the days times the square of the jobs


class Prospects(NamedTuple):
    """The average wait and the overtime of a session, in minutes."""

    wait: Likely
    overtime: Likely

    def improves_on(self, before: "Prospects") -> bool:
        """Return whether this surely saves enough waiting to be worth retyping, with no more overtime."""
        return self.wait.is_surely_below(before.wait) and not self.overtime.may_be_above(before.overtime)


def room_in_overtime(session: SessionAsRun, before: Likely, after: Likely) -> float:
    """Return the minutes by which new times could add to this overtime, and still be advised.

    No stamp shows a work-up, so even the form of its model is a guess. New times then keep some in hand.
    """
    in_hand = session.doubt.work_up * before.value if session.conditions.habits.work_up else 0.0
    return after.room_below(before) - in_hand


def prospects_of(session: Session, times: Sequence[float], schedule: Schedule) -> Prospects:
    """Return the prospects of these `times`, which are in list order and have this `schedule`."""
    return around(session, times, schedule.mean_wait, schedule.overtime)


def around(session: Session, times: Sequence[float], wait: float, overtime: float) -> Prospects:
    """Return the prospects of these times, given their wait and overtime under the learned figures."""
    if not (isinstance(session, SessionAsRun) and session.is_in_doubt):
        return Prospects(Likely(wait), Likely(overtime))
    patients = tuple(replace(each, name="", time=None) for each in session.patients)
    places = tuple(place._replace(time=0.0) for place in session.places)
    waits, overtimes = _departures(replace(session, patients=patients, places=places), tuple(times))
    return Prospects(Likely(wait, waits), Likely(overtime, overtimes))


@lru_cache(maxsize=1200)
def _departures(
    session: SessionAsRun, times: tuple[float, ...]
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    waits, overtimes = _trial_of(session).play([times])
    return tuple((waits[1:] - waits[0]).tolist()), tuple((overtimes[1:] - overtimes[0]).tolist())


@lru_cache(maxsize=1)
def _trial_of(session: SessionAsRun) -> Trial:
    versions = versions_of([(place.type, place.doubt) for place in session.places], session.doubt)
    days = int(np.clip(_WORK / queue_size(session) ** 2, _FEWEST_DAYS, _MOST_DAYS))
    return Trial(session, days, CHOICE_SEED, versions)
