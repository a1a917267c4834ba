"""A session being run at the front desk, and the edits that record it."""

import datetime
from dataclasses import dataclass, replace

from core.clinic import Session
from core.clock import DAY
from core.errors import InputError
from core.live.day import DayUnderWay
from core.live.visits import Visit, marked
from core.session.schedule import Schedule
from core.workspace.booking_edits import keep_times
from core.workspace.sessions import ClinicSession


@dataclass(frozen=True)
class Day:
    """A session being run: a copy of it as planned, and a visit for each of its bookings."""

    date: datetime.date
    session: ClinicSession
    visits: tuple[Visit, ...]

    def __post_init__(self) -> None:
        bookings = self.session.bookings
        if not bookings or len(self.visits) != len(bookings) or any(each.time is None for each in bookings):
            raise InputError("A day needs a booked time and a record for each of its patients.")

    @property
    def over(self) -> bool:
        return all(visit.missed or visit.finished is not None for visit in self.visits)

    def under_way(self, planned: Session) -> DayUnderWay:
        """The Live model's question, given this day's session as the solver takes it."""
        patients = tuple(
            patient if booking.pinned else replace(patient, time=None)
            for patient, booking in zip(planned.patients, self.session.bookings, strict=True)
        )
        return DayUnderWay(replace(planned, patients=patients), self.session.start, self.visits)


def begin_day(session: ClinicSession, schedule: Schedule, date: datetime.date) -> Day:
    bookings = tuple(
        replace(each, name=name) for each, name in zip(session.bookings, session.names, strict=True)
    )
    planned = keep_times(replace(session, bookings=bookings), schedule)
    return Day(date, planned, tuple(Visit(each.time or 0.0) for each in planned.bookings))


def mark(day: Day, index: int, status: str, now: float) -> Day:
    name, clinicians = day.session.names[index], day.session.extras.clinicians
    return replace(day, visits=marked(day.visits, index, status, now, name, clinicians))


def with_visit(day: Day, index: int, visit: Visit) -> Day:
    return replace(day, visits=(*day.visits[:index], visit, *day.visits[index + 1 :]))


def clock_on(day: Day, moment: datetime.datetime) -> float:
    """A real moment on the day's clock, to the second. A session may run past midnight."""
    minutes = 60 * moment.hour + moment.minute + moment.second / 60
    overnight = (moment.date() - day.date).days == 1 and minutes + DAY < day.session.end + 360
    return minutes + DAY * overnight


def with_moves(day: Day, moves: tuple[tuple[int, float], ...]) -> Day:
    asked = dict(moves)
    return replace(
        day,
        visits=tuple(replace(visit, asked=asked.get(k, visit.asked)) for k, visit in enumerate(day.visits)),
    )
