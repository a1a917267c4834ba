"""Starting a day at the front desk, and recording what happens in it."""

import datetime
from collections.abc import Iterable
from dataclasses import replace

from core.clock import DAY
from core.errors import InputError
from core.live.day import Call, with_calls
from core.live.visits import Mark, Rest, Visit, marked, with_a_clinician_free
from core.session.schedule import Schedule
from core.workspace.day import LiveDay
from core.workspace.edits.session_list import keep_times
from core.workspace.lines import Booking, Line
from core.workspace.sessions import DatedSession


def begin_day(session: DatedSession, schedule: Schedule, is_full: bool = False) -> LiveDay:
    """Return a day with nothing marked yet, in which every line has the schedule's time.

    A clinic that keeps no names here runs it as if it `is_full`: each free place is then taken for a patient.
    """

    def on_the_day(line: Line, name: str) -> Line:
        if isinstance(line, Booking):
            return replace(line, name=line.name or line.patient_id or name)
        return line.booked_for(name) if is_full else line

    lines = tuple(map(on_the_day, session.lines, session.names))
    planned = keep_times(replace(session, lines=lines, set_aside=()), schedule)
    stand_ins = {each.id for each in planned.bookings} - {each.id for each in session.bookings}
    visits = tuple(Visit(line.time) for line in planned.timed_lines)
    return LiveDay(planned, visits, stand_ins=tuple(sorted(stand_ins)))


def mark(day: LiveDay, index: int, status: Mark, now: float) -> LiveDay:
    """Records that a visit has this status from `now`. With one clinician, starting one ends a break."""
    name, clinicians = day.session.names[index], day.session.extras.clinicians
    after = replace(day, visits=marked(day.visits, index, status, now, name, clinicians))
    for number, rest in enumerate(day.rests):
        if status == rest.status == Mark.STARTED and clinicians == 1 and after != day:
            after = mark_break(after, number, Mark.FINISHED, now)
    return after


def mark_break(day: LiveDay, number: int, status: Mark, now: float) -> LiveDay:
    """Records that a break has this status from `now`.

    Starting a break ends the visit before it. Finishing one that was not started means that it is over.
    """
    rest = day.rests[number]
    if status not in (Mark.STARTED, Mark.FINISHED, Mark.NONE):
        raise InputError("A break can be marked Started or Finished.")
    if status == rest.status:
        return day
    if status == Mark.STARTED and day.session.extras.clinicians == 1:
        day = replace(day, visits=tuple(with_a_clinician_free(day.visits, now, 1)))
    started = now if rest.started is None else rest.started
    marks = {Mark.NONE: Rest(), Mark.STARTED: Rest(now)}
    return with_rest(day, number, marks[status] if status in marks else Rest(started, now))


def with_rest(day: LiveDay, number: int, rest: Rest) -> LiveDay:
    return replace(day, rests=(*day.rests[:number], rest, *day.rests[number + 1 :]))


def with_visit(day: LiveDay, index: int, visit: Visit) -> LiveDay:
    return replace(day, visits=(*day.visits[:index], visit, *day.visits[index + 1 :]))


def clock_on(day: LiveDay, moment: datetime.datetime) -> float:
    """A real moment on the day's clock, to the second. A session may run past midnight."""
    minutes = 60 * moment.hour + moment.minute + moment.second / 60
    overnight = (moment.date() - day.session.date).days == 1 and minutes + DAY < day.session.end + 360
    return minutes + DAY * overnight


def with_moves(day: LiveDay, moves: Iterable[Call]) -> LiveDay:
    return replace(day, visits=with_calls(day.visits, moves))
