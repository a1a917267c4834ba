"""What an export's coming bookings show: who is likely to be away, and how soon a place is free."""

import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from core.clock import today
from core.history.bookings import BookingState
from core.roster.absence import MIDDAY, Absences, DayPart, Hours, Leave, hours_left
from core.steps.learn.rhythm import week_of
from core.steps.learn.series import Series, Weeks
from core.workspace.blocked import outside

_WOULD_HAVE = 4.0  # bookings that an empty stretch would have had, from which it is unlikely to be chance
_LOOKED_AHEAD = 366  # days


class _Due(NamedTuple):
    """A session to come. `rows` are not cancelled. `expected` is about how many it would have, if it runs."""

    day: int
    series: Series
    rows: int
    expected: float


def likely_leave(weeks: Weeks, names: Sequence[str]) -> list[Leave]:
    """Dates ahead that are empty while their neighbours are booked. `names` are the clinicians', by code."""
    due = list(_coming(weeks))
    closed = _closed_days(due)
    leave = [Leave.likely("", first, last) for first, last in _spells(closed, {each.day for each in due})]
    by_clinician: dict[int, list[_Due]] = defaultdict(list)
    for session in sorted(due, key=lambda session: (session.day, session.series.shape.start)):
        if session.day not in closed:
            by_clinician[session.series.clinician].append(session)
    for clinician, sessions in by_clinician.items():
        leave += _away(names[clinician], sessions)
    return sorted(leave, key=lambda spell: (spell.first, spell.clinician))


def _coming(weeks: Weeks) -> Iterator[_Due]:
    going_on = [series for series in weeks.series if series.goes_on]
    open_now = [
        booking
        for series in weeks.series
        for booking in series.bookings
        if booking.state == BookingState.OPEN
    ]
    if not open_now:
        return
    now, days = today().toordinal(), [booking.day for booking in open_now]
    exported = min(max((booking.asked for booking in open_now if booking.asked > 0), default=math.inf), now)
    # An export that runs from the recent past into the future has every date between, but perhaps today.
    first = max(now, min(*days, now + 1) if weeks.last_recorded >= now - 7 else min(days))
    for series in going_on:
        others = [other for other in going_on if other.clinician != series.clinician]
        for day in series.due(first, min(max(days), now + _LOOKED_AHEAD)):
            least, most = _usual_by_now(series, day - exported, weeks.last_recorded)
            rows = series.by_date.get(day, [])
            live = sum(booking.took_its_time for booking in rows)
            expected = max(
                least, min(_by_its_neighbours(series, others, day), most), 0 if live else len(rows)
            )
            yield _Due(day, series, live, expected)


def _usual_by_now(series: Series, days_to_go: float, last_recorded: int) -> tuple[float, float]:
    """The bookings that this session has had so many days ahead: in all but its quietest weeks, and at most.

    The most is known only for one that is booked at short notice, such as a duty doctor's.
    """
    past = [(day, rows) for day, rows in series.by_date.items() if day <= last_recorded][-26:]
    if len(past) <= 3 or not any(booking.asked > 0 for _, rows in past for booking in rows):
        return 0.0, math.inf
    counts = [sum(booking.asked <= day - days_to_go for booking in rows) for day, rows in past]
    is_booked_ahead = max(series.by_date) > last_recorded + 7
    return float(np.quantile(counts, 0.1, method="lower")), math.inf if is_booked_ahead else max(counts)


def _by_its_neighbours(series: Series, others: list[Series], day: int) -> float:
    """A book fills from the front, so the same session's next date shows the least that this one would have.

    It does not if colleagues are away then. Past its last booked date, colleagues still as full show it.
    """

    def colleagues_on(first: int) -> int:
        return sum(len(other.by_date.get(first + k, ())) for other in others for k in range(-1, 2))

    earlier = max((date for date in series.by_date if date < day), default=None)
    later = min((date for date in series.by_date if date > day), default=None)
    if earlier is None:
        return 0.0
    if later is None:
        is_as_full = colleagues_on(day) >= 0.95 * colleagues_on(earlier) > 0 and _is_full(series, earlier)
        return len(series.by_date[earlier]) / 2 if is_as_full else 0.0
    is_alone_then = any(other.due(later, later) and later not in other.by_date for other in others)
    fewest = min(len(series.by_date[earlier]), len(series.by_date[later]))
    return fewest if not is_alone_then or _is_full(series, earlier) else 0.0


def _is_full(series: Series, day: int) -> bool:
    return len(series.by_date[day]) >= 0.85 * len(series.shape.places)


def _closed_days(due: list[_Due]) -> set[int]:
    """Those on which several clinicians are all empty, though they are not on the days around."""
    by_day: dict[int, list[_Due]] = defaultdict(list)
    for session in due:
        by_day[session.day].append(session)
    at_work = {(session.series.clinician, week_of(session.day)) for session in due if session.rows}
    everyone = {session.series.clinician for session in due if session.rows or session.expected >= 1}

    def is_closed(sessions: list[_Due]) -> bool:
        who, week = {session.series.clinician for session in sessions} & everyone, week_of(sessions[0].day)
        is_common = len(who) > 1 and (who == everyone or all((each, week) in at_work for each in who))
        return (
            is_common
            and not any(each.rows for each in sessions)
            and sum(each.expected for each in sessions) >= _WOULD_HAVE
        )

    return {day for day, sessions in by_day.items() if is_closed(sessions)}


def _away(name: str, sessions: list[_Due]) -> Iterator[Leave]:
    working = {session.day for session in sessions if session.rows}
    for is_empty, group in groupby(sessions, lambda session: not session.rows):
        run = list(group)
        while (
            run
            and not run[-1].expected
            and week_of(run[-1].day) not in {week_of(each.day) for each in run if each.expected >= 1}
        ):
            run.pop()  # the book has not reached these yet
        if not is_empty or sum(session.expected for session in run) < _WOULD_HAVE:
            continue
        if days := [session.day for session in run if session.day not in working]:
            yield Leave.likely(name, _date(days[0]), _date(days[-1]))
        for session in run:
            start, end = session.series.shape.start, session.series.shape.end
            if session.day in working and session.expected >= _WOULD_HAVE:
                part = DayPart.MORNING if MIDDAY - start > end - MIDDAY else DayPart.AFTERNOON
                half = Leave.likely(name, _date(session.day), _date(session.day), part)
                booked = (other.series.shape for other in sessions if other.day == session.day and other.rows)
                if all(
                    hours_left(Hours(shape.start, shape.end), [half]) == (shape.start, shape.end)
                    for shape in booked
                ):
                    yield half


def _spells(days: set[int], among: set[int]) -> Iterator[tuple[datetime.date, datetime.date]]:
    for is_one, run in groupby(sorted(among), days.__contains__):
        if is_one:
            first, *rest = run
            yield _date(first), _date(rest[-1] if rest else first)


def _date(day: int) -> datetime.date:
    return datetime.date.fromordinal(day)


def third_next_free(
    series: Sequence[Series], kind: int, absences: Absences, names: Sequence[str]
) -> int | None:
    """The days from today to the third free place for this type in these series, from tomorrow on."""
    first, free = today().toordinal() + 1, Counter[int]()
    for one in series:
        shape = one.shape
        if not (slots := [place.slot for place in shape.places if place.type == kind]):
            continue
        for day in one.due(first, first + _LOOKED_AHEAD):
            if hours_left(Hours(shape.start, shape.end), absences.of(names[one.clinician], _date(day))):
                booked = [
                    booking for booking in one.by_date.get(day, ()) if booking.state == BookingState.OPEN
                ]
                if shape.is_open:
                    taken = [Hours(each.time, each.time + each.slot) for each in booked]
                    taken += [Hours(pause.start, pause.start + pause.minutes) for pause in shape.breaks]
                    gaps = outside(Hours(shape.start, shape.end), taken)
                    free[day] += sum(int((gap.end - gap.start) // slots[0]) for gap in gaps)
                else:
                    places = Counter(place.time for place in shape.places if place.type == kind)
                    free[day] += (places - Counter(booking.time for booking in booked)).total()
    days = sorted(free.elements())
    return days[2] - first + 1 if days[2:] else None
