"""What a caller asks for, and a time that can be offered to them."""

import datetime
import math
from dataclasses import dataclass

from core import clock
from core.booking.option import OfferKind, Option
from core.clock import LAST_DATE, ONE_WEEK, Dates
from core.errors import InputError, check_count
from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession
from core.workspace.system_record import Whereabouts

MOST_VISITS = 52


@dataclass(frozen=True)
class Wish:
    """What a caller asks for. If they are booked already, `booking` keeps its id, and is moved.

    A series has so many `visits`, `every` so many days, and `last` is then the latest date for its first. Its
    later visits take the place of those `moved_too`. `not_at` is the time that they are moving from.
    """

    booking: Booking
    first: datetime.date | None = None
    last: datetime.date | None = None
    weekdays: frozenset[int] = frozenset(range(7))
    not_before: float = 0.0
    not_after: float = math.inf
    clinician: str = ""
    declined: frozenset[datetime.date] = frozenset()
    visits: int = 1
    every: int = 7
    moved_too: tuple[Booking, ...] = ()
    not_at: Whereabouts | None = None

    def __post_init__(self) -> None:
        check_count("The number of visits", self.visits, 1, MOST_VISITS)
        check_count("The days between visits", self.every, 1, 366)

    @property
    def dates(self) -> Dates:
        """Those to search: a year of them, unless there is a `last`."""
        first = max(self.first or clock.today(), clock.today())
        last = min(self.last or first + 52 * ONE_WEEK, first + 106 * ONE_WEEK, LAST_DATE)
        if last < first:
            raise InputError("Those dates are over. Choose dates from today on.")
        return Dates(first, last)

    def earliest_on(self, date: datetime.date) -> float:
        """The first time of this date that suits the caller and has not passed."""
        return max(self.not_before, self.booking.overrides.not_before or 0, minutes_into(date))

    def suits(self, session: DatedSession, time: float) -> bool:
        is_in_range = (self.first or session.date) <= session.date <= (self.last or session.date)
        is_their_choice = session.day in self.weekdays and self.clinician in ("", session.clinician)
        return is_in_range and is_their_choice and self.earliest_on(session.date) <= time <= self.not_after


@dataclass(frozen=True)
class Offer:
    """A time in a session. `session` has its list in the order that `option` refers to.

    The patient is to come `early` by so many minutes. `slot` is the length to book, if not their type's.
    A series has its `later` visits.
    """

    session: DatedSession
    option: Option
    early: float = 0.0
    slot: float | None = None
    later: tuple["Offer", ...] = ()

    @property
    def visits(self) -> tuple["Offer", ...]:
        return self, *self.later

    @property
    def time(self) -> float:
        return round(self.session.start + self.option.time, 6)

    @property
    def come_at(self) -> float:
        return max(self.time - self.early, 0)

    @property
    def is_a_squeeze_in(self) -> bool:
        return self.option.kind == OfferKind.SQUEEZE

    @property
    def when(self) -> tuple[datetime.date, float]:
        return self.session.date, self.time

    @property
    def whereabouts(self) -> Whereabouts:
        return Whereabouts(self.session.date, self.session.clinician, self.time)

    @property
    def shared_with(self) -> list[Booking]:
        """The patients who have this very time already, if they take up all of the session's clinicians."""
        others = [
            line
            for line in self.session.bookings
            if line.time is not None and abs(line.time - self.time) < 0.5
        ]
        return (
            others
            if len(others) >= self.session.extras.clinicians and self.option.kind != OfferKind.SEAT
            else []
        )

    @property
    def effect(self) -> str:
        """What booking it does to the session, in plain words."""
        shared = ", at the same time as another patient" if self.shared_with else ""
        return self.option.effect + shared + (f". Book {self.slot:g} min" if self.slot else "")

    @property
    def borrows(self) -> bool:
        """Whether it takes a place that was meant for another visit type."""
        return self.option.kind == OfferKind.OTHER_PLACE


def minutes_into(date: datetime.date) -> float:
    """The present moment on this date's clock. It is negative before the date."""
    return (clock.now() - datetime.datetime.combine(date, datetime.time())).total_seconds() / 60
