"""Starting a day at the front desk, and recording what happens in it."""

import datetime
from collections.abc import Iterable
from dataclasses import replace

from core.clock import DAY
from core.errors import InputError
from core.live.day import Call, with_calls
from core.live.visits import Rest, Visit, marked, with_a_clinician_free
from core.session.schedule import Schedule
from core.workspace.day import Day
from core.workspace.edits.session_list import keep_times
from core.workspace.sessions import DatedSession


def begin_day(session: DatedSession, schedule: Schedule) -> Day:
    """A day with nothing marked yet, in which every line has a name and the schedule's time."""
    named = tuple(replace(line, name=name) for line, name in zip(session.lines, session.names, strict=True))
    planned = keep_times(replace(session, lines=named), schedule)
    return Day(planned, tuple(Visit(line.time or 0.0) for line in planned.lines))


def mark(day: Day, index: int, status: str, now: float) -> Day:
    """Records that a visit has this status from `now`. With one clinician, starting one ends a break."""
    name, clinicians = day.session.names[index], day.session.extras.clinicians
    after = replace(day, visits=marked(day.visits, index, status, now, name, clinicians))
    for number, rest in enumerate(day.rests):
        if status == rest.status == "Started" and clinicians == 1 and after != day:
            after = mark_break(after, number, "Finished", now)
    return after


def mark_break(day: Day, number: int, status: str, now: float) -> Day:
    """Records that a break has this status from `now`.

    Starting a break ends the visit before it. Finishing one that was not started means that it is over.
    """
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
