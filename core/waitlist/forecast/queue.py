"""What the forecast is told of one visit type. Days and weeks count from its first Monday."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.waitlist.inputs import FollowUp

NO_APPOINTMENT = -1
ON_WEEKDAYS = np.array([0.2] * 5 + [0.0] * 2)  # the share of a week's requests that each day has


class KnownPeople(NamedTuple):
    """Those who are known to the list: the day from which each waits, and the day of their appointment.

    A follow-up that is not due yet waits from a day to come.
    """

    since: Ints
    appointment: Ints
    is_urgent: Flags

    @classmethod
    def nobody(cls) -> "KnownPeople":
        return cls(np.zeros(0, int), np.zeros(0, int), np.zeros(0, bool))

    def waiting_on(self, day: int) -> Flags:
        """Return who is waiting at the start of this day, if only those with appointments are seen."""
        return (self.since < day) & ((self.appointment == NO_APPOINTMENT) | (self.appointment >= day))


class Supply(NamedTuple):
    """The free places, with a row for each clinician and a column for each day.

    `chance_away` has a column for each week: the chance that leave which is not entered yet takes it.
    """

    places: Floats
    chance_away: Floats

    @property
    def weeks(self) -> int:
        return int(self.chance_away.shape[1])

    def with_extra(self, weekly: Floats) -> "Supply":
        """Return the supply with so many more places in each week, spread over its weekdays."""
        places = np.vstack([self.places, np.outer(weekly, ON_WEEKDAYS).ravel()])
        return Supply(places, np.vstack([self.chance_away, np.zeros(self.weeks)]))


@dataclass(frozen=True, eq=False)
class Queue:
    """One visit type's list as it stood on its `first_day`, and all that moves it."""

    name: str
    number: int  # its place among the clinic's visit types, which picks its random draws
    supply: Supply
    requests: Floats  # in each of the supply's weeks, with the follow-ups that a usual week's visits bring
    people: KnownPeople = KnownPeople.nobody()  # noqa: RUF009 (it is never changed)
    first_day: int = 0
    follow_ups: tuple[FollowUp, ...] = ()  # that its own visits bring
    usual_visits: float = 0.0  # a week, before the first day
    no_show: float = 0.0
    returning: float = 0.0  # the share of appointments that are missed, and then made again
    leaving: float = 0.0  # the share of the list that is taken off unseen in a week
    lapsing: float = 0.0  # the same, of the follow-ups that are not due yet
    urgent: float = 0.0  # the share of requests that go first
    filled: float = 1.0  # the share of free places that are used when people are waiting for them
    chosen_days: float = 0.0  # how much later than the first free place its patients choose to come
    weeks_early: int = 0  # how long before it is due a follow-up may be seen
    turns: tuple[float, ...] = ()  # the share of those seen from each tenth of the list, longest wait first
    drift: float = 0.0  # of the rate of requests, if the records show more than is usual

    def with_extra(self, weekly: Floats) -> "Queue":
        return replace(self, supply=self.supply.with_extra(weekly))
