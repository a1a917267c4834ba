"""Leave of some hours, which closes that time in each session and lets the rest of it run.

A `Workspace` keeps such time among its sessions' `blocked` time, so that offers, plans and exports all go
round it. Patients who are booked then keep their slots, until someone moves them.
"""

from dataclasses import replace
from operator import is_

from core.roster.absence import Absences, Leave
from core.workspace.blocked import Blocked, outside
from core.workspace.catalogue import Catalogue
from core.workspace.diary import Diary
from core.workspace.free_time import slot_at
from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession


def hours_away_from(absences: Absences, session: DatedSession) -> list[Leave]:
    """Return the leave that takes some of this session's hours, but not all of them."""
    return [
        spell
        for spell in absences.hourly.get(session.date, ())
        if spell.clinician in ("", session.clinician)
        and spell.hours.overlaps(session.hours)
        and not spell.takes_all_of(session.hours)
    ]


def booked_while_away(
    catalogue: Catalogue, absences: Absences, session: DatedSession
) -> list[Booking[float]]:
    """Return the patients whose slots run into leave of some hours."""
    leave = hours_away_from(absences, session)
    return [
        booking
        for booking in (session.timed_bookings if leave else ())
        if any(spell.hours.overlaps(slot_at(catalogue, booking, booking.time)) for spell in leave)
    ]


def with_hourly_leave_blocked(catalogue: Catalogue, diary: Diary) -> Diary:
    """Return the diary with just its present hourly leave blocked, or the very diary for no change."""
    hourly = diary.absences.hourly
    stored = [
        _blocked(catalogue, diary.absences, session) if session.blocked or session.date in hourly else session
        for session in diary.sessions
    ]
    from_the_pattern = [
        _blocked(catalogue, diary.absences, session)
        for date in hourly
        for session in diary.drawn_on(date)
        if session.id not in diary.stored and hours_away_from(diary.absences, session)
    ]
    if not from_the_pattern and all(map(is_, stored, diary.sessions)):
        return diary
    pairs = zip(diary.sessions, stored, strict=True)
    kept = (new for old, new in pairs if new is old or not diary.can_leave_to_the_pattern(new))
    return replace(diary, sessions=(*kept, *from_the_pattern))


def _blocked(catalogue: Catalogue, absences: Absences, session: DatedSession) -> DatedSession:
    slots = [slot_at(catalogue, each, each.time) for each in booked_while_away(catalogue, absences, session)]
    away = [
        Blocked(*hours, note="Away" if spell.clinician else "Closed", is_leave=True)
        for spell in hours_away_from(absences, session)
        for hours in outside(spell.hours, slots)
    ]
    blocked = (*session.blocked_in_system, *away)
    return session if blocked == session.blocked else replace(session, blocked=blocked)
