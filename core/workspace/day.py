"""A session being run at the front desk, and the edits that record it."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, replace

from core.clinic import Session
from core.clock import DAY
from core.errors import InputError
from core.live.day import Call, DayUnderWay, with_calls
from core.live.visits import Rest, Visit, marked, with_a_clinician_free
from core.session.schedule import Schedule
from core.workspace.booking_edits import keep_times
from core.workspace.sessions import ClinicSession


@dataclass(frozen=True)
class Day:
    """A session being run: a copy of it as planned, a visit for each booking and a rest for each break."""

    session: ClinicSession
    visits: tuple[Visit, ...]
    rests: tuple[Rest, ...] = ()

    def __post_init__(self) -> None:
        bookings = self.session.bookings
        if not bookings or len(self.visits) != len(bookings) or any(each.time is None for each in bookings):
            raise InputError("A day needs a booked time and a record for each of its patients.")
        unmarked = len(self.session.breaks) - len(self.rests)
        if unmarked < 0:
            raise InputError("A day has records of more breaks than its session has.")
        object.__setattr__(self, "rests", self.rests + (Rest(),) * unmarked)

    @property
    def over(self) -> bool:
        return all(visit.missed or visit.finished is not None for visit in self.visits)

    def under_way(self, planned: Session) -> DayUnderWay:
        """The Live model's question, given this day's session as the solver takes it."""
        patients = tuple(
            patient if booking.pinned else replace(patient, time=None)
            for patient, booking in zip(planned.patients, self.session.bookings, strict=True)
        )
        return DayUnderWay(replace(planned, patients=patients), self.session.start, self.visits, self.rests)


def begin_day(session: ClinicSession, schedule: Schedule) -> Day:
    bookings = tuple(
        replace(each, name=name) for each, name in zip(session.bookings, session.names, strict=True)
    )
    planned = keep_times(replace(session, bookings=bookings), schedule)
    return Day(planned, tuple(Visit(each.time or 0.0) for each in planned.bookings))


def mark(day: Day, index: int, status: str, now: float) -> Day:
    """With one clinician, starting a visit ends a break too."""
    name, clinicians = day.session.names[index], day.session.extras.clinicians
    after = replace(day, visits=marked(day.visits, index, status, now, name, clinicians))
    for number, rest in enumerate(day.rests):
        if status == rest.status == "Started" and clinicians == 1 and after != day:
            after = mark_break(after, number, "Finished", now)
    return after


def mark_break(day: Day, number: int, status: str, now: float) -> Day:
    """Starting a break ends the visit before it. Finishing one that was not started means that it is over."""
    rest = day.rests[number]
    if status not in ("Started", "Finished", ""):
        raise InputError("A break can be marked Started or Finished.")
    if status == rest.status:
        return day
    if status == "Started" and day.session.extras.clinicians == 1:
        day = replace(day, visits=tuple(with_a_clinician_free(day.visits, now, 1)))
    started = now if rest.started is None else rest.started
    marks = {"": Rest(), "Started": Rest(now)}
    return with_rest(day, number, marks[status] if status in marks else Rest(started, now))


def with_rest(day: Day, number: int, rest: Rest) -> Day:
    return replace(day, rests=(*day.rests[:number], rest, *day.rests[number + 1 :]))


def with_visit(day: Day, index: int, visit: Visit) -> Day:
    return replace(day, visits=(*day.visits[:index], visit, *day.visits[index + 1 :]))


def clock_on(day: Day, moment: datetime.datetime) -> float:
    """A real moment on the day's clock, to the second. A session may run past midnight."""
    minutes = 60 * moment.hour + moment.minute + moment.second / 60
    overnight = (moment.date() - day.session.date).days == 1 and minutes + DAY < day.session.end + 360
    return minutes + DAY * overnight


def with_moves(day: Day, moves: Iterable[Call]) -> Day:
    return replace(day, visits=with_calls(day.visits, moves))
