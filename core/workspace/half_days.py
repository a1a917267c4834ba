"""Cutting a session at midday for half a day's leave, and putting it together again.

Only the half that runs is shown and edited, but the whole is stored, so that it is back if the leave goes.
Lines without a time are divided in proportion to the hours, or as `morning_lines` says once edits have made
that proportion wrong.
"""

from dataclasses import replace

from core.errors import InputError
from core.roster.absence import MIDDAY, Hours
from core.workspace.lines import Booking, Place
from core.workspace.sessions import DatedSession, Mode

AWAY_HALF = "/away"  # follows a session's id, in the id of the half that was parted from it for cover


def cut_to(session: DatedSession, hours: Hours) -> DatedSession:
    """The half of the session that lies in these hours."""
    lines = tuple(line for line, runs in zip(session.lines, _running(session, hours), strict=True) if runs)
    extras = session.extras
    if extras.last_booking is not None and extras.last_booking < hours.start:
        extras = replace(extras, last_booking=hours.start)
    set_aside = tuple(place for place in session.set_aside if _belongs_to(hours, place))
    return replace(
        session,
        start=hours.start,
        end=hours.end,
        lines=lines,
        set_aside=set_aside,
        extras=extras,
        morning_lines=None,
    )


def rejoined(whole: DatedSession, hours: Hours, half: DatedSession) -> DatedSession:
    """The whole session, with `half` in place of its part in these hours.

    A patient who has moved into that half leaves a free place in the other.
    """
    moved = {booking.id for booking in half.bookings}
    others = (line for line, runs in zip(whole.lines, _running(whole, hours), strict=True) if not runs)
    left = (
        _place_left(line, half) if isinstance(line, Booking) and line.id in moved else line for line in others
    )
    rest = tuple(filter(None, left))
    set_aside = (*half.set_aside, *(place for place in whole.set_aside if not _belongs_to(hours, place)))
    if half.mode is not whole.mode:
        raise InputError("Half of this session is under leave. To change its Times, change the leave first.")
    half = replace(half, set_aside=set_aside)
    if hours.end == MIDDAY:
        session, morning = replace(half, end=whole.end, lines=half.lines + rest), len(half.lines)
    else:
        session, morning = replace(half, start=whole.start, lines=rest + half.lines), len(rest)
    if half.extras.last_booking == cut_to(whole, hours).extras.last_booking:
        session = replace(session, extras=replace(half.extras, last_booking=whole.extras.last_booking))
    return session if _morning_lines(session) == morning else replace(session, morning_lines=morning)


def _place_left(booking: Booking, session: DatedSession) -> Place | None:
    if session.mode is Mode.TEMPLATE:  # its place is only set aside
        return None
    return booking.as_place() if session.mode is Mode.OPEN_BOOK else booking.as_place().untimed()


def _belongs_to(hours: Hours, place: Place) -> bool:
    """Return whether a place that is set aside goes with this half. One without a time goes with either."""
    return place.time is None or (place.time < MIDDAY) == (hours.end == MIDDAY)


def _running(session: DatedSession, hours: Hours) -> list[bool]:
    """For each line, whether it lies in these hours."""
    is_morning, divide = hours.end == MIDDAY, _morning_lines(session)
    return [
        (position < divide if line.time is None else line.time < MIDDAY) == is_morning
        for position, line in enumerate(session.lines)
    ]


def _morning_lines(session: DatedSession) -> int:
    if session.morning_lines is not None:
        return session.morning_lines
    return round(len(session.lines) * (MIDDAY - session.start) / (session.end - session.start))
