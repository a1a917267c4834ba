"""The forecast itself, and the figures that are read from it."""

from collections.abc import Callable, Sequence
from enum import StrEnum, auto
from functools import cache, cached_property, partial

import numpy as np

from core.arrays import Floats, Ints
from core.waitlist.forecast.ages import shares_within
from core.waitlist.forecast.futures import Futures, play
from core.waitlist.forecast.parameters import PARAMETERS, SIX_MONTHS
from core.waitlist.forecast.queue import NO_APPOINTMENT, Queue
from core.waitlist.forecast.waits import waits_in

_BAND = 0.05, 0.95
_MOST_WEEKS_CHOSEN = 13  # that are played beyond the last, for those who book ahead
_LEAST_WEEKS = SIX_MONTHS + PARAMETERS.weeks_either_side


class Trend(StrEnum):
    """What a list does over the next six months."""

    GROWING = auto()
    SETTLING = auto()  # at a higher level than today's, though it has places enough
    STEADY = auto()
    SHRINKING = auto()


class Projection:
    """One visit type's forecast. Arrays have an entry for each week, with this week first.

    Each figure is worked out when it is first asked for, so that a search pays only for those that it reads.
    All but the band are averages over futures whose rates stay as they are.
    """

    def __init__(
        self,
        name: str,
        played: Callable[[bool], dict[str, Futures]],
        this_week: int,
        weeks: int,
        limit: float,
    ) -> None:
        self._name, self._played, self._limit, self._this_week = name, played, limit, this_week
        self._shown = slice(this_week, this_week + weeks + 1)
        self._weeks_shown = np.arange(self._shown.start, self._shown.stop)
        self._six_months = slice(this_week, this_week + SIX_MONTHS)

    @property
    def _futures(self) -> Futures:
        return self._played(False)[self._name]

    @cached_property
    def _mean_waiting(self) -> Floats:
        return self._futures.waiting.mean(axis=1)

    @property
    def waiting(self) -> Floats:
        """The number waiting on each Monday morning, booked or not."""
        return self._mean_waiting[self._shown]

    @cached_property
    def band(self) -> tuple[Floats, Floats]:
        """The numbers waiting that nine futures in ten lie between, when the rates may drift."""
        low, high = np.quantile(self._played(True)[self._name].waiting[self._shown], _BAND, axis=1)
        # People come whole, so the band takes in the whole numbers that its ends lie between.
        return np.floor(np.minimum(low, self.waiting).round(6)), np.ceil(
            np.maximum(high, self.waiting).round(6)
        )

    @cached_property
    def within_limit(self) -> Floats:
        """The share of those waiting who have waited for less than the limit."""
        return shares_within(self._futures, self._limit, self._this_week + SIX_MONTHS)[self._shown]

    @cached_property
    def _waits(self) -> Floats:
        return waits_in(self._futures, self._weeks_shown)

    @property
    def days(self) -> Floats:
        """The average days to an appointment for a routine request in each week. They may be infinite."""
        return self._with_those_booked(self._waits.mean(axis=1), self._weeks_shown, lambda days: days)

    @property
    def seen_in_time(self) -> Floats:
        """The share of each week's routine requests that are seen within the limit."""
        shares = (self._waits <= self._limit).mean(axis=1)
        return self._with_those_booked(shares, self._weeks_shown, lambda days: days <= self._limit)

    def _with_those_booked(
        self, by_week: Floats, weeks: Ints, measure: Callable[[Ints], np.ndarray]
    ) -> Floats:
        """Return these weeks' averages, taking in the follow-ups who fall due then and are booked already."""
        people, averages = self._futures.queue.people, by_week.copy()
        is_booked = (people.appointment != NO_APPOINTMENT) & (people.since >= self._futures.queue.first_day)
        due, days = people.since[is_booked] // 7, np.maximum(people.appointment - people.since, 0)[is_booked]
        for index in np.flatnonzero(np.isin(weeks, due)).tolist():
            theirs = measure(days[due == weeks[index]])
            others = max(self._futures.requests_by_week[weeks[index]] - len(theirs), 0)
            averages[index] = (theirs.sum() + (others and others * by_week[index])) / (len(theirs) + others)
        return averages

    @property
    def requests(self) -> Floats:
        return self._futures.requests_by_week[self._shown]

    @property
    def places(self) -> Floats:
        """The people whom each week's places can take off the list, after leave and rebooked no-shows."""
        return self._futures.places_by_week[self._shown]

    @cached_property
    def days_in_six_months(self) -> float:
        """The average of `days` over the three months around the date that is six months ahead."""
        either_side = np.arange(-PARAMETERS.weeks_either_side, PARAMETERS.weeks_either_side + 1)
        weeks = self._this_week + SIX_MONTHS + either_side
        by_week = waits_in(self._futures, weeks).mean(axis=1)
        return float(self._with_those_booked(by_week, weeks, lambda days: days).mean())

    @property
    def waiting_in_six_months(self) -> float:
        return float(self._mean_waiting[self._six_months.stop])

    @cached_property
    def requests_a_week(self) -> float:
        """The average over the next six months, as are `places_a_week` and `leaving_a_week`."""
        return self._weekly(self._futures.requests_by_week)

    @cached_property
    def places_a_week(self) -> float:
        return self._weekly(self._futures.places_by_week)

    @cached_property
    def leaving_a_week(self) -> float:
        return self._weekly(self._futures.removed.mean(axis=1))

    def _weekly(self, by_week: Floats) -> float:
        """Return the average of the next six months' weeks, leaving out this one if it has begun."""
        has_begun = self._futures.queue.first_day > 7 * self._this_week
        return float(by_week[self._six_months][has_begun:].mean())

    @property
    def load(self) -> float:
        """The requests for each person who can be seen or who leaves. It is infinite if nobody can."""
        taken_off = self.places_a_week + self.leaving_a_week
        if not taken_off:
            return np.inf if self.requests_a_week else 0.0
        return self.requests_a_week / taken_off

    @property
    def trend(self) -> Trend:
        change = self.waiting_in_six_months - self._mean_waiting[self._this_week]
        clear = max(PARAMETERS.clear_change_in_weeks * self.requests_a_week, 1)
        clear += 1e-6  # so that rounding cannot give two verdicts on one roster
        if change > clear:
            return Trend.GROWING if self.load > 1 else Trend.SETTLING
        return Trend.SHRINKING if change < -clear else Trend.STEADY


def forecast(queues: Sequence[Queue], this_week: int, weeks: int, limit: float) -> dict[str, Projection]:
    """Return each visit type's forecast, by name, from `this_week` until so many `weeks` after it.

    A list that was last known before this week is played forward to it. `limit` is in days. The supplies
    should run on for six months after the last week, for the sake of that week's waits.
    """
    projections = {}
    for group in linked_groups(queues):
        chosen_weeks = min(max(round(queue.chosen_days / 7) for queue in group), _MOST_WEEKS_CHOSEN)
        played = cache(partial(play, group, this_week + max(weeks, _LEAST_WEEKS) + chosen_weeks + 1))
        for queue in group:
            projections[queue.name] = Projection(queue.name, played, this_week, weeks, limit)
    return {queue.name: projections[queue.name] for queue in queues}


def linked_groups(queues: Sequence[Queue]) -> list[list[Queue]]:
    """Return the visit types in groups, so that no follow-up leads from one group into another."""
    group_of = {queue.name: {queue.name} for queue in queues}
    for queue in queues:
        for follow_up in queue.follow_ups:
            joined = group_of[queue.name] | group_of[follow_up.type]
            group_of |= dict.fromkeys(joined, joined)
    groups = dict.fromkeys(map(frozenset, group_of.values()))
    return [[queue for queue in queues if queue.name in group] for group in groups]
