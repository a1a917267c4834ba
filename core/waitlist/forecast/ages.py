"""Who is seen next, and so how long those on the list will have waited.

A list is carried as cohorts: a row for each future, and a column for each week in which people began to wait,
the earliest first.
"""

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.progress import checkpoint
from core.waitlist.forecast.futures import Futures
from core.waitlist.forecast.parameters import PARAMETERS
from core.waitlist.forecast.queue import NO_APPOINTMENT, ON_WEEKDAYS

_OLDEST = 160  # weeks: earlier cohorts are merged, as they are past any limit that can be set
_NOBODY = 1e-6


def shares_within(futures: Futures, limit: float, weeks_to_rank_by: int) -> Floats:
    """Return the share of the list that has waited fewer than `limit` days, on each Monday."""
    queue, people = futures.queue, futures.queue.people
    ranks = (np.arange(PARAMETERS.futures_with_ages) + 0.5) / PARAMETERS.futures_with_ages
    chosen = np.argsort(futures.waiting[: weeks_to_rank_by + 1].sum(axis=0))[
        (ranks * PARAMETERS.futures).astype(int)
    ]
    cohorts, shares = _Cohorts(futures, chosen), np.ones(futures.weeks + 1)
    is_booked = people.appointment != NO_APPOINTMENT
    # Those who chose a later date are spread evenly over twice the average that is chosen.
    late_by_choice = max(1 - limit / (2 * queue.chosen_days), 0) ** 2 if queue.chosen_days else 0.0
    for week in range(futures.weeks + 1):
        checkpoint()
        day = max(7 * week, queue.first_day)
        waiting, has_waited_long = people.waiting_on(day), people.since <= day - limit
        if day == queue.first_day:
            shares[week] = 1 - (waiting & has_waited_long).sum() / max(waiting.sum(), 1)
        else:
            late = cohorts.since_or_before(day - limit) + (waiting & has_waited_long & is_booked).sum()
            late = late + late_by_choice * futures.not_ready[week, chosen]
            shares[week] = np.clip(1 - late / np.maximum(futures.waiting[week, chosen], _NOBODY), 0, 1).mean()
        if week < futures.weeks and 7 * week + 7 > queue.first_day:
            cohorts.play_week(week)
    return shares


class _Cohorts:
    """Those without an appointment, in the chosen futures."""

    def __init__(self, futures: Futures, chosen: Ints) -> None:
        self._futures, self._chosen, queue = futures, chosen, futures.queue
        people = queue.people
        self._first_week = max(min(int(people.since.min(initial=0)), 0) // 7, -_OLDEST)
        self._first_week -= round(queue.chosen_days / 7)
        self._size = futures.weeks + queue.weeks_early + queue.first_day // 7 + 2 - self._first_week
        # Learned turns have the urgent in them already.
        self._goes_first = people.is_urgent & (not queue.turns)
        self._urgent_share = 0.0 if queue.turns else queue.urgent
        is_in_line = (people.appointment == NO_APPOINTMENT) & (people.since < queue.first_day)
        self._urgent = np.tile(self._counts(is_in_line & self._goes_first), (len(chosen), 1))
        self._routine = np.tile(self._counts(is_in_line & ~self._goes_first), (len(chosen), 1))
        early = futures.joining[queue.first_day : queue.first_day + 7 * queue.weeks_early, chosen]
        self._routine[:, queue.first_day // 7 - self._first_week] += early.sum(axis=0)

    def _counts(self, who: Flags) -> Floats:
        weeks = self._futures.queue.people.since[who] // 7 - self._first_week
        return np.bincount(np.clip(weeks, 0, self._size - 1), minlength=self._size).astype(float)

    def since_or_before(self, day: float) -> Floats:
        """Return how many began to wait on this day or earlier. A week's came evenly on its weekdays."""
        week, weekday = divmod(int(np.floor(day)), 7)
        column, everyone = week - self._first_week, self._urgent + self._routine
        if column < 0:
            return np.zeros(len(everyone))
        return everyone[:, :column].sum(axis=1) + everyone[:, column] * min((weekday + 1) / 5, 1)

    def play_week(self, week: int) -> None:
        futures, chosen, queue = self._futures, self._chosen, self._futures.queue
        missed = queue.returning * self._counts(queue.people.appointment // 7 == week)
        joined = futures.intake_by_day[7 * week : 7 * week + 7, chosen].sum(axis=0) - missed.sum()
        column = week + queue.weeks_early - round(queue.chosen_days / 7) - self._first_week
        # People are removed all through the week, so half go before its requests and visits, and half after.
        self._remove(futures.removed[week, chosen] / 2)
        self._routine += missed
        self._urgent[:, column] += joined * self._urgent_share
        self._routine[:, column] += joined * (1 - self._urgent_share)

        served = futures.served[week, chosen]
        # Those who ask after the week's last session are still waiting on Monday, however urgent.
        too_late = self._urgent_share * joined * self._share_after_the_last_session(week)
        urgent = _in_turn(self._urgent, np.minimum(served, self._urgent.sum(axis=1) - too_late))
        self._urgent -= urgent
        self._routine -= _by_turns(self._routine, served - urgent.sum(axis=1), queue.turns)
        self._remove(futures.removed[week, chosen] / 2)

    def _share_after_the_last_session(self, week: int) -> float:
        places = self._futures.queue.supply.places[:, 7 * week : 7 * week + 7]
        return float(ON_WEEKDAYS[np.flatnonzero(places.any(axis=0)).max(initial=0) :].sum())

    def _remove(self, counts: Floats) -> None:
        everyone = self._urgent.sum(axis=1) + self._routine.sum(axis=1)
        staying = 1 - counts / np.maximum(everyone, _NOBODY)
        self._urgent *= np.maximum(staying, 0)[:, None]
        self._routine *= np.maximum(staying, 0)[:, None]


def _in_turn(cohorts: Floats, served: Floats) -> Floats:
    """Return how many of each cohort are among those `served`, if the longest wait goes first."""
    ahead = cohorts.cumsum(axis=1) - cohorts
    return np.clip(served[:, None] - ahead, 0, cohorts)


def _by_turns(cohorts: Floats, served: Floats, turns: tuple[float, ...]) -> Floats:
    """Return how many of each cohort are served, if each tenth of the list has its share of the `turns`."""
    if not turns:
        return _in_turn(cohorts, served)
    ranks = cohorts.cumsum(axis=1) / np.maximum(cohorts.sum(axis=1, keepdims=True), _NOBODY)
    served_by_rank = np.interp(ranks, np.linspace(0, 1, len(turns) + 1), np.append(0, np.cumsum(turns)))
    taken = np.minimum(np.diff(served_by_rank, axis=1, prepend=0) * served[:, None], cohorts)
    # A short list has too few in some tenths, and the places that they leave go to the longest waits.
    return taken + _in_turn(cohorts - taken, served - taken.sum(axis=1))
