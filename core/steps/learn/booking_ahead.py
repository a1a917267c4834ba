"""What the sessions held show of how places are used: chosen days ahead, empty places and cancellations."""

import bisect
from collections import Counter
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.history.bookings import BookingState, LoggedBooking
from core.history.waits import PARAMETERS, Basis, WaitLog
from core.steps.learn.series import Weeks

TOO_LATE_TO_FILL = 0.1  # the share of patients' cancellations whose places stay empty
_REPLAYS, _DAYS_TO_CLEAR, _LONGEST_CHOICE = 20, 120, 1000


class Cancellations(NamedTuple):
    """The shares of all bookings that each side cancels, and of places that the clinic withdraws.

    A session that is cancelled whole counts among the weeks away, and so its places are not `withdrawn`.
    """

    by_patients: float
    by_the_clinic: float = 0.0
    withdrawn: float = 0.0


def share_filled(by_patients: float, withdrawn: float) -> float:
    """Return the share of free places that cancellations leave to be used."""
    return (1 - TOO_LATE_TO_FILL * by_patients) * (1 - withdrawn)


def cancellations(bookings: list[LoggedBooking], weeks: Weeks, waits: WaitLog | None) -> Cancellations | None:
    """Return each side's cancellations, or None if the export leaves them out.

    One that is put down to nobody counts as the patient's.
    """
    past = [each for each in bookings if each.day <= weeks.last_recorded]
    cancelled = [each for each in past if each.state == BookingState.CANCELLED]
    kept = [each for each in past if each.state == BookingState.KEPT]
    if not cancelled:
        return None
    the_clinics = [each for each in cancelled if waits and waits.cancelled_by_clinic[each.row]]
    held = {
        (id(series), day)
        for series in weeks.series
        for day, rows in series.by_date.items()
        if any(each.took_its_time for each in rows)
    }
    in_held = {
        each.row for series in weeks.series for each in series.bookings if (id(series), each.day) in held
    }
    times = {(each.clinician, each.day, each.time) for each in the_clinics if each.row in in_held}
    withdrawn = len(times - {(each.clinician, each.day, each.time) for each in kept})
    total = len(cancelled) + len(kept)
    shares = (len(cancelled) - len(the_clinics)) / total, len(the_clinics) / total
    return Cancellations(*(round(each, 3) for each in (*shares, withdrawn / max(withdrawn + len(kept), 1))))


class PlacesHeld:
    """The places of the sessions that were held or are booked, set against the bookings that took them."""

    def __init__(self, weeks: Weeks, waits: WaitLog) -> None:
        self._waits, self._first = waits, waits.first_day
        self._places: Counter[tuple[int, int]] = Counter()  # by type and day
        for series in weeks.series:
            template = Counter(place.type for place in series.shape.places)
            for day, rows in series.by_date.items():
                for kind, count in template.items() if any(each.took_its_time for each in rows) else ():
                    self._places[kind, day] += count
        self._last = max([weeks.last_recorded, *(day for _, day in self._places)])
        self._last_recorded = weeks.last_recorded

    def _by_day(self, kind: int) -> tuple[Floats, Floats]:
        """Return the places and the bookings of this type, on each day from the first."""
        waits, days = self._waits, range(self._first, self._last + 1)
        rows = (
            waits.is_kept & (waits.types == kind) & (waits.days >= self._first) & (waits.days <= self._last)
        )
        booked = np.bincount(waits.days[rows].astype(int) - self._first, minlength=len(days)).astype(float)
        return np.array([self._places[kind, day] for day in days], float), booked

    def filled(self, kind: int) -> float | None:
        """Return the bookings for each place, if this type's list was long enough to have filled them all."""
        if not self._waits.waits_long(kind):
            return None
        places, booked = (each[: self._last_recorded + 1 - self._first] for each in self._by_day(kind))
        if places.sum() < PARAMETERS.least_cases:
            return None
        return round(min(float(booked[places > 0].sum() / places.sum()), 2.0), 3)

    def chosen_days(self, kind: int, filled: float) -> float:
        """Return how long this type's patients choose to wait before they want a place, on average.

        The export's own requests are given its own places again. Each waits a random time, and then takes the
        first that is free. The answer is the average of that time with which they wait as long as they did.
        """
        waits = self._waits
        rows = (
            waits.is_a_request
            & (waits.types == kind)
            & (waits.since >= self._first)
            & (waits.days <= self._last)
        )
        if rows.sum() < PARAMETERS.least_cases or waits.waits_long(kind):
            return 0.0
        if (waits.basis[rows] == Basis.DUE).mean() > 0.5:
            return 0.0
        places, booked = self._by_day(kind)
        asked, came = (each[rows].astype(int) - self._first for each in (waits.since, waits.days))
        # The places that other rows have, such as those booked before the export begins, are not to be had.
        free = np.maximum(places * filled, booked) - (booked - np.bincount(came, minlength=len(places)))
        shares = np.random.default_rng(0).random((_REPLAYS, len(asked)))

        def is_as_long(tenths: int) -> bool:
            delays = (shares * (2 * tenths / 10) + shares[::-1]).astype(int)
            return bool(delays.mean() + _days_in_line(asked + delays, free) >= (came - asked).mean())

        longest = int(10 * min((came - asked).mean(), _LONGEST_CHOICE))
        return bisect.bisect_left(range(longest), True, key=is_as_long) / 10


def _days_in_line(joined: Ints, places: Floats) -> float:
    """Return the average wait of those who join on these days, and take the first free place after that.

    `joined` has a row for each replay. After the last day, places go on at their average.
    """
    days = max(len(places), int(joined.max()) + 1) + _DAYS_TO_CLEAR
    places = np.append(places, np.full(days - len(places), places.mean()))
    joining = np.array([np.bincount(each, minlength=days) for each in joined])
    balance = (np.roll(joining, 1, axis=1) - places).cumsum(axis=1)
    passed_over = balance - np.minimum(np.minimum.accumulate(balance, axis=1), 0)
    # Each day that someone is passed over adds a day to their wait, and everyone waits until the next day.
    return 1 + float(passed_over.sum() / joined.size)
