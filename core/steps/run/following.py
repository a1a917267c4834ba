"""Bringing a day that is being run up to date with what has been booked and cancelled since it started."""

from dataclasses import replace
from typing import NamedTuple

from core.live.visits import Visit
from core.steps.shape import entries_of
from core.workspace.day import Day
from core.workspace.lines import Line
from core.workspace.workspace import Workspace


class DayNews(NamedTuple):
    """Patients to add to the day, each with a time, and to take out of it. One who was moved is in both."""

    booked: tuple[Line, ...] = ()
    gone: tuple[Line, ...] = ()


def news_for(day: Day, workspace: Workspace) -> DayNews:
    """How the roster's session now differs from the day's list. Nobody who has been marked is taken out."""
    started = day.session
    alike = (
        session
        for session in workspace.diary.on(started.date)
        if session.id == started.id
        or (session.clinician, session.start) == (started.clinician, started.start)
    )
    if not (session := next(alike, None)):
        return DayNews()
    now = {booking.id: booking for booking in session.bookings}

    def has_gone(line: Line) -> bool:
        if not (booking := now.get(line.id)):
            return not line.has_made_up_name
        return booking.name not in ("", line.name) or (booking.is_fixed and booking.time != line.time)

    unmarked = (line for line, visit in zip(started.lines, day.visits, strict=True) if not visit.status)
    gone = tuple(filter(has_gone, unmarked))
    new = now.keys() - ({line.id for line in started.lines} - {line.id for line in gone})
    booked = (
        replace(entry.line, name=entry.line.shown_name, time=entry.time or session.start)
        for entry in (entries_of(workspace, session, with_places=False) if new else ())
        if entry.line.id in new
    )
    return DayNews(tuple(booked), gone)


def with_news(day: Day, news: DayNews) -> Day:
    """The day with those patients added and taken out. A newcomer takes a free place of their type."""
    gone = {line.id for line in news.gone}
    rows = [
        (line, visit)
        for line, visit in zip(day.session.lines, day.visits, strict=True)
        if line.id not in gone
    ]
    for booking in news.booked:
        time = booking.time or 0.0
        free = [
            (line, visit)
            for line, visit in rows
            if line.has_made_up_name and line.type == booking.type and not visit.status
        ]
        if free:
            rows.remove(min(free, key=lambda row: abs(row[1].asked - time)))
        rows.append((booking, Visit(time)))
    if not rows:  # a day cannot be empty
        return replace(day, visits=tuple(replace(visit, missed=True) for visit in day.visits))
    lines, visits = zip(*sorted(rows, key=lambda row: row[0].time or 0), strict=True)
    return replace(day, session=replace(day.session, lines=lines), visits=visits)
