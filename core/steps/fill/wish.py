"""What a caller asks for, and a time that can be offered to them."""

import datetime
import math
from dataclasses import dataclass

from core import clock
from core.booking.pricing import OTHER_PLACE, SEAT, Option
from core.workspace.lines import Line, Whereabouts
from core.workspace.sessions import DatedSession


@dataclass(frozen=True)
class Wish:
    """What a caller asks for. If they are booked already, `booking` keeps its id, and is moved."""

    booking: Line
    first: datetime.date | None = None
    last: datetime.date | None = None
    weekdays: frozenset[int] = frozenset(range(7))
    not_before: float = 0.0
    not_after: float = math.inf
    clinician: str = ""

    def earliest_on(self, date: datetime.date) -> float:
        """The first time of this date that suits the caller and has not passed."""
        return max(self.not_before, self.booking.not_before or 0, minutes_into(date))

    def suits(self, session: DatedSession, time: float) -> bool:
        is_in_range = (self.first or session.date) <= session.date <= (self.last or session.date)
        is_their_choice = session.day in self.weekdays and self.clinician in ("", session.clinician)
        return is_in_range and is_their_choice and self.earliest_on(session.date) <= time <= self.not_after


@dataclass(frozen=True)
class Offer:
    """A time in a session. `session` has its list in the order that `option` refers to."""

    session: DatedSession
    option: Option

    @property
    def time(self) -> float:
        return round(self.session.start + self.option.time, 6)

    @property
    def when(self) -> tuple[datetime.date, float]:
        return self.session.date, self.time

    @property
    def whereabouts(self) -> Whereabouts:
        return Whereabouts(self.session.date, self.session.clinician, self.time)

    @property
    def shared_with(self) -> list[Line]:
        """The patients who have this very time already, if they take up all of the session's clinicians."""
        others = [
            line
            for line in self.session.bookings
            if line.time is not None and abs(line.time - self.time) < 0.5
        ]
        return others if len(others) >= self.session.extras.clinicians and self.option.kind != SEAT else []

    @property
    def effect(self) -> str:
        """What booking it does to the session, in plain words."""
        return self.option.effect + (", at the same time as another patient" if self.shared_with else "")

    @property
    def borrows(self) -> bool:
        """Whether it takes a place that was meant for another visit type."""
        return self.option.kind == OTHER_PLACE


def minutes_into(date: datetime.date) -> float:
    """The present moment on this date's clock. It is negative before the date."""
    return (clock.now() - datetime.datetime.combine(date, datetime.time())).total_seconds() / 60
