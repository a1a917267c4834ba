"""Bringing a day that is being run up to date with what has been booked and cancelled since it started."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from core.live.visits import Visit
from core.steps.shape import booked_in
from core.workspace.day import LiveDay
from core.workspace.lines import Booking, Line, Place, id_of
from core.workspace.sessions import Mode
from core.workspace.workspace import Workspace


class DayNews(NamedTuple):
    """Patients to add to the day, each with a time, and to take out of it. One who was moved is in both."""

    booked: tuple[Booking[float], ...] = ()
    gone: tuple[Booking[float], ...] = ()
    free: tuple[Place[float], ...] | None = None  # the places that are free now, if those are others


def news_for(day: LiveDay, workspace: Workspace) -> DayNews:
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

    def has_gone(listed: Booking) -> bool:
        if not (booking := now.get(listed.id)):
            return listed.id not in day.stand_ins
        return booking.name not in ("", listed.name) or (booking.is_fixed and booking.time != listed.time)

    unmarked = [line for line, visit in zip(started.timed_lines, day.visits, strict=True) if not visit.status]
    gone = tuple(line for line in unmarked if isinstance(line, Booking) and has_gone(line))
    new = now.keys() - ({booking.id for booking in started.bookings} - {booking.id for booking in gone})
    booked = tuple(
        replace(entry.booking, name=entry.booking.shown_name).at(
            session.start if entry.time is None else entry.time
        )
        for entry in (booked_in(workspace, session) if new else ())
        if entry.booking.id in new
    )
    has_set_times = session.mode is not Mode.FLOATING and not day.stand_ins
    free = tuple(line for line in session.timed_lines if isinstance(line, Place))
    is_same = _kinds_and_times(free) == _kinds_and_times(started.places)
    return DayNews(booked, gone, free if has_set_times and not is_same else None)


def _kinds_and_times(places: Iterable[Line]) -> Counter[tuple[str, float | None]]:
    return Counter((place.type, place.time) for place in places)


def with_news(day: LiveDay, news: DayNews) -> LiveDay:
    """Return the day with those patients added and taken out, and with the places that are free now."""
    gone = {booking.id for booking in news.gone}
    rows = [row for row in zip(day.session.timed_lines, day.visits, strict=True) if id_of(row[0]) not in gone]

    def is_unused(line: Line, visit: Visit) -> bool:
        return not visit.status and (isinstance(line, Place) or line.id in day.stand_ins)

    if news.free is not None:
        rows = [row for row in rows if not is_unused(*row)]
        used = _kinds_and_times(line for line, _ in rows if isinstance(line, Place))
        for place in news.free:
            used[place.type, place.time] -= 1
            if used[place.type, place.time] < 0:  # a place that was marked on the day is listed already
                rows.append((place, Visit(place.time)))
    elif day.session.mode is Mode.FLOATING:
        rows += [(each.as_place(), Visit(each.time)) for each in news.gone]
    for booking in news.booked:
        free = [row for row in rows if is_unused(*row) and row[0].type == booking.type]
        if free and news.free is None and (day.stand_ins or day.session.mode is Mode.FLOATING):
            rows.remove(min(free, key=lambda row: abs(row[1].asked - booking.time)))
        rows.append((booking, Visit(booking.time)))
    if not rows:  # a day cannot be empty
        return replace(day, visits=tuple(replace(visit, missed=True) for visit in day.visits))
    lines, visits = zip(*sorted(rows, key=lambda row: row[0].time), strict=True)
    return replace(day, session=replace(day.session, lines=lines), visits=visits)
