"""A past session's callers go in, and the times that they would have been told come out, one by one.

The session has as many places as it had bookings. Each caller takes a free place, which is timed with those
told before them fixed and typical callers in the rest. So no time depends on who calls later.
"""

import math
import random
from dataclasses import replace

import numpy as np

from core.arrays import Ints
from core.clinic import Session
from core.history.expectation import Expectation
from core.history.log import VisitLog
from core.progress import checkpoint
from core.session.engines.lineup import Lineup, patient_jobs
from core.session.search.newton import free_optimum
from core.session.search.placement import first_placement
from core.session.search.times import best_times

_CHOOSY = 0.5  # the share of callers who accept only the first or the second half of the session


def in_calling_order(log: VisitLog, rows: Ints) -> Ints:
    """By booking date, or else as the log lists them."""
    return rows[np.lexsort((rows, np.nan_to_num(log.requested[rows], nan=np.inf)))]


def first_come(callers: Ints) -> list[int]:
    return list(range(len(callers)))


def by_half_of_the_day(callers: Ints) -> list[int]:
    """The place of each caller: the first free one in the half that they accept, or else the first."""
    free, places = list(range(len(callers))), []
    for row in callers.tolist():
        wants_second_half = random.Random(row).random() < _CHOOSY / 2
        place = next(
            (each for each in free if not wants_second_half or 2 * each >= len(callers) - 1), free[0]
        )
        free.remove(place)
        places.append(place)
    return places


def told_times(blank: Session, expected: Expectation, callers: Ints, places: list[int]) -> list[float]:
    """By place. `blank` is the session with a typical caller in each."""
    patients, session = list(blank.patients), blank
    in_order = places == sorted(places)
    for row, place in zip(callers.tolist(), places, strict=True):
        checkpoint()
        patients[place] = expected.of(row, place if in_order else None)
        session = replace(blank, patients=tuple(patients))
        patients[place] = replace(patients[place], time=_time_of(session, place))
    return [each.time or 0.0 for each in patients]


def _time_of(session: Session, place: int) -> float:
    """Its best time off the grid, rounded: the places after it make up for the rounding."""
    jobs = patient_jobs(session)
    if session.conditions.breaks or not (
        session.costs.wait and (session.costs.idle or session.costs.overtime)
    ):
        lineup = first_placement(session, jobs)
        times = best_times(lineup, rough=True)
    else:
        lineup = Lineup(session, jobs)
        times = free_optimum(lineup, rough=True)
    time, slot = float(times[lineup.patient_positions[place]]), session.slot
    low, high = (float(each[lineup.patient_positions[place]]) for each in lineup.bounds)
    return min(max(math.floor(time / slot + 0.5) * slot if slot else time, low), high)
