"""Playing many futures of some visit types' lists at once, a day at a time.

Arrays have a row for each day or week, and a column for each future. Each day, the sessions take people off
the list and then the day's requests join it. People are counted in fractions, so that only the requests and
the leave need to be drawn. The draws are the same for every roster, so that two rosters can be compared.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from statistics import NormalDist

import numpy as np

from core.arrays import Floats
from core.progress import checkpoint
from core.waitlist.forecast.parameters import PARAMETERS
from core.waitlist.forecast.queue import NO_APPOINTMENT, ON_WEEKDAYS, Queue

_FUTURES = PARAMETERS.futures
_REQUESTS, _LEAVE, _DRIFT = range(3)  # the separate streams of random numbers
_WEEKEND = 2.5  # days from the middle of Friday to the start of Monday
_FEWEST_REQUESTS = 0.5  # a week: with fewer, too many weeks would have none in any future


class Futures:
    """One visit type's list in each future. `play` fills it in."""

    def __init__(self, queue: Queue, linked: Sequence[Queue], weeks: int, is_drifting: bool) -> None:
        """`linked` are all the types that are played together, some of whose visits may bring this one's."""
        self.queue, self.weeks = queue, weeks
        people, days = queue.people, 7 * queue.supply.weeks
        request_rates, place_rates = _rates(queue) if is_drifting else (1.0, 1.0)
        # A no-show who books again keeps their turn, so their place takes nobody off the list.
        self.places = _places(queue) * (queue.filled * (1 - queue.returning) * place_rates)
        self._spread = _spread_of_requests(queue) * request_rates
        self._spread[: queue.first_day] = self.places[: queue.first_day] = 0

        has_appointment = people.appointment != NO_APPOINTMENT
        self.booked = np.bincount(people.appointment[has_appointment], minlength=days)[:days]
        mondays = np.maximum(7 * np.arange(weeks + 1), queue.first_day)
        self._booked_and_waiting = _count_before(people.since[has_appointment], mondays) - _count_before(
            np.maximum(people.appointment, people.since)[has_appointment], mondays
        )
        to_fall_due = ~has_appointment & (people.since >= queue.first_day)
        still_listed = (1 - queue.lapsing) ** ((people.since[to_fall_due] - queue.first_day) / 7)
        falling_due = np.bincount(people.since[to_fall_due], still_listed, days)[:days]
        self._booked_to_fall_due = np.bincount(
            people.since[has_appointment & (people.since >= queue.first_day)] // 7, minlength=days
        )[: queue.supply.weeks]
        known = falling_due.reshape(-1, 7).sum(axis=1) + self._booked_to_fall_due
        unknown = np.repeat(_requests_not_known_yet(queue, linked, known), 7)
        self.joining = unknown[:, None] * self._spread + falling_due[:, None]

        # Patients who choose a later date compete for places only then, so at first few of them do.
        # Their delays count from a Monday morning, by which the latest requests have had the weekend.
        since_the_start = np.arange(days) - queue.first_day + _WEEKEND
        self._share_ready = np.clip(since_the_start / max(2 * queue.chosen_days, _WEEKEND), 0, 1)
        self._early = 7 * queue.weeks_early
        self._in_line = self._not_due_on(queue.first_day) + (~has_appointment & ~to_fall_due).sum()
        self._not_ready = np.zeros(_FUTURES)

        self.line_by_day = np.zeros((7 * weeks, _FUTURES))  # those without an appointment, each evening
        self.intake_by_day = np.zeros((7 * weeks, _FUTURES))  # those of them who came that day
        self.waiting, self.not_ready = np.zeros((2, weeks + 1, _FUTURES))  # on each Monday morning
        self.served, self.removed = np.zeros((2, weeks, _FUTURES))  # of those without an appointment
        self._count_on_monday(0)

    @cached_property
    def requests_by_week(self) -> Floats:
        """The average number who are referred or fall due in each week."""
        joining = self.joining[: 7 * self.weeks].mean(axis=1).reshape(-1, 7).sum(axis=1)
        return joining + self._booked_to_fall_due[: self.weeks]

    @property
    def places_by_week(self) -> Floats:
        """The average number whom each week's places, booked or free, can take off the list."""
        daily = self.places.mean(axis=1) + self.booked * (1 - self.queue.returning)
        return daily.reshape(-1, 7).sum(axis=1)[: self.weeks]

    def play_week(self, week: int) -> Floats:
        """Play this week, and return the number of visits in it."""
        queue, days = self.queue, slice(max(7 * week, self.queue.first_day), 7 * week + 7)
        if days.start >= days.stop:
            self._count_on_monday(week + 1)
            return np.full(_FUTURES, queue.usual_visits)
        asking = self.joining[days.start + self._early : days.stop + self._early]
        ready = asking * self._share_ready[days, None]
        self._not_ready = self._not_ready + (asking - ready).sum(axis=0)
        self.intake_by_day[days] = ready + queue.returning * self.booked[days, None]
        line = self._in_line
        for day in range(days.start, days.stop):
            line = self.line_by_day[day] = np.maximum(line - self.places[day], 0) + self.intake_by_day[day]
        self.served[week] = self._in_line + self.intake_by_day[days].sum(axis=0) - line
        leaving = queue.leaving * (days.stop - days.start) / 7
        self.removed[week] = np.minimum(leaving * (line + self._booked_and_waiting[week + 1]), line)
        self._in_line = line - self.removed[week]
        self._count_on_monday(week + 1)
        appointments = self.served[week] / (1 - queue.returning) + self.booked[days].sum()
        return appointments * (1 - queue.no_show)

    def add_follow_ups(self, visits: Floats, week: int, weeks_later: int) -> None:
        """Have so many more fall due, some weeks after the `week` that is being played."""
        due = week + max(weeks_later, self.queue.weeks_early + 1)
        days = slice(7 * due, 7 * due + 7)
        self.joining[days] += visits * self._spread[days]

    def _not_due_on(self, day: int) -> Floats:
        """Return the follow-ups who may be seen by this day, but who are not yet counted as waiting."""
        return self.joining[day : day + self._early].sum(axis=0)

    def _count_on_monday(self, week: int) -> None:
        without_a_time = np.maximum(self._in_line - self._not_due_on(max(7 * week, self.queue.first_day)), 0)
        self.not_ready[week] = self._not_ready
        self.waiting[week] = without_a_time + self._not_ready + self._booked_and_waiting[week]


def play(queues: Sequence[Queue], weeks: int, is_drifting: bool) -> dict[str, Futures]:
    """Play these visit types together, by name. With `is_drifting`, each future has rates of its own."""
    played = {queue.name: Futures(queue, queues, weeks, is_drifting) for queue in queues}
    for week in range(weeks):
        checkpoint()
        for futures in played.values():
            visits = futures.play_week(week)
            for follow_up in futures.queue.follow_ups:
                played[follow_up.type].add_follow_ups(visits * follow_up.visits, week, follow_up.weeks)
    return played


def _requests_not_known_yet(queue: Queue, linked: Sequence[Queue], known: Floats) -> Floats:
    """Return each week's requests, less those that are `known` by name and those that play will bring."""
    weeks = np.arange(queue.supply.weeks)
    from_outside, from_past_visits = queue.requests.astype(float), np.zeros(len(weeks))
    for source in linked:
        for follow_up in source.follow_ups:
            if follow_up.type == queue.name:
                usual = source.usual_visits * follow_up.visits
                from_outside = from_outside - usual
                from_past_visits += usual * (weeks < max(follow_up.weeks, queue.weeks_early + 1))
    are_all_known = (
        known[from_past_visits > 0].sum() >= PARAMETERS.share_of_follow_ups_listed * from_past_visits.sum()
    )
    counted_already = np.maximum(known, from_past_visits) if are_all_known else known
    return np.maximum(from_outside + from_past_visits - counted_already, 0)


def _count_before(days: np.ndarray, limits: np.ndarray) -> np.ndarray:
    return np.sort(days).searchsorted(limits)


def _places(queue: Queue) -> Floats:
    """Return each day's places in each future, in which clinicians are away for whole weeks."""
    places, chance_away = queue.supply
    weeks = queue.supply.weeks
    total = np.zeros((weeks, 7, _FUTURES))
    for clinician in np.flatnonzero(places.any(axis=1)).tolist():
        is_at_work = _leave_draws(clinician, weeks) >= chance_away[clinician, :, None]
        by_week = places[clinician].reshape(weeks, 7)
        for weekday in np.flatnonzero(by_week.any(axis=0)).tolist():
            total[:, weekday] += by_week[:, weekday, None] * is_at_work
    return total.reshape(-1, _FUTURES)


@lru_cache(maxsize=128)
def _leave_draws(clinician: int, weeks: int) -> Floats:
    """Return draws that are evenly spaced in each week, so that just the right share of futures lose it."""
    evenly_spaced = np.tile((np.arange(_FUTURES) + 0.5) / _FUTURES, (weeks, 1))
    return np.random.default_rng([_LEAVE, clinician]).permuted(evenly_spaced, axis=1)


def _spread_of_requests(queue: Queue) -> Floats:
    """Return what share of a week's expected requests comes on each day, by chance, in each future."""
    # The rate is rounded so that nearly equal rates have the very same draws.
    typical = float(f"{max(queue.requests[0], _FEWEST_REQUESTS):.2g}")
    return _poisson_shares(queue.number, typical, queue.supply.weeks)


@lru_cache(maxsize=16)
def _poisson_shares(number: int, weekly: float, weeks: int) -> Floats:
    counts = np.zeros((weeks, 7, _FUTURES))
    is_weekday = ON_WEEKDAYS > 0
    counts[:, is_weekday] = np.random.default_rng([_REQUESTS, number]).poisson(
        weekly * ON_WEEKDAYS[0], (weeks, is_weekday.sum(), _FUTURES)
    )
    # Over all the futures, each week then has exactly the requests that are expected of it.
    return (counts / counts.sum(axis=1).mean(axis=1)[:, None, None]).reshape(-1, _FUTURES)


def _rates(queue: Queue) -> tuple[Floats, Floats]:
    """Return each future's factors on the requests and on the places."""
    normal = np.array([NormalDist().inv_cdf((future + 0.5) / _FUTURES) for future in range(_FUTURES)])
    random = np.random.default_rng([_DRIFT, queue.number])
    requests = 1 + max(queue.drift, PARAMETERS.drift) * random.permutation(normal)
    return np.maximum(requests, 0), 1 + PARAMETERS.drift * random.permutation(normal)
