"""How long a routine request waits, if it takes its turn behind those who are on the list."""

import math

import numpy as np

from core.arrays import Floats, Ints
from core.waitlist.forecast.futures import Futures
from core.waitlist.forecast.parameters import SIX_MONTHS

_WEEKDAYS = np.arange(5)
_SLOWEST = 1e-9  # places a day: with fewer, a request is never seen


def waits_in(futures: Futures, weeks: Ints) -> Floats:
    """Return the days until the appointment, for a request on each weekday of these weeks in each future.

    There is a row for each week. A wait is infinite if the places would never reach it.
    """
    queue, early = futures.queue, 7 * futures.queue.weeks_early
    asked = np.maximum((7 * weeks[:, None] + _WEEKDAYS).ravel(), queue.first_day)
    # Someone who chooses a later date meets the line as it is then, on the same day of the week.
    wanted = np.minimum(asked + 7 * round(queue.chosen_days / 7), len(futures.line_by_day) - 7 + asked % 7)
    joined = np.maximum(wanted - early, queue.first_day)
    # It is behind half of that day's other requests. Half of a place is taken to be enough for it.
    needed = futures.line_by_day[joined] - futures.intake_by_day[joined] / 2 + 0.5
    seen = _day_of_enough_places(_routine_places(futures), joined, needed, -math.log1p(-queue.leaving) / 7)
    days = np.maximum(seen - wanted[:, None], 0) + queue.chosen_days
    return days.reshape(len(weeks), -1)


def _routine_places(futures: Futures) -> Floats:
    """Return each day's places, less the urgent requests that will overtake one who is waiting."""
    queue = futures.queue
    return futures.places - queue.urgent * np.repeat(queue.requests / 7, 7)[:, None]


def _day_of_enough_places(places: Floats, joined: Ints, needed: Floats, leaving: float) -> Floats:
    """Return the first day by which the places after each day that is `joined` come to the number `needed`.

    `places` has a row for each day, `needed` a row for each of `joined`, and both a column for each future.
    A share `leaving` of those ahead goes each day, so later places count for more. After the last day, the
    places go on as they were in the last six months.
    """
    days = len(places)
    worth = np.exp(leaving * np.arange(days))[:, None]
    opened = (places * worth).cumsum(axis=0)
    reached = np.maximum.accumulate(opened, axis=0)
    wanted = opened[joined] + needed * worth[joined]
    found = np.array([own.searchsorted(want) for own, want in zip(reached.T, wanted.T, strict=True)]).T
    daily = places[-7 * SIX_MONTHS :].mean()
    if daily < _SLOWEST:
        beyond = np.full(wanted.shape, np.inf)
    else:
        beyond = np.maximum(wanted - opened[-1], 0) / (daily * worth[-1])
        beyond = np.log1p(leaving * beyond) / leaving if leaving else beyond
    return np.where(found < days, np.maximum(found, joined[:, None] + 1), days + beyond)
