"""Adding, changing and deleting sessions on their dates.

A patient whose session goes is listed, never dropped.
"""

import datetime
from collections.abc import Collection, Sequence
from dataclasses import replace

from core.clock import date_text
from core.errors import InputError
from core.roster.absence import Absences, Hours, hours_left
from core.session.rules import AS_BOOKED
from core.workspace.bookings import Booking, new_id
from core.workspace.diary import Diary, unplaced_from
from core.workspace.sessions import ClinicSession, CurrentBooking
from core.workspace.workspace import Workspace


def empty_session(
    workspace: Workspace, clinician: str, date: datetime.date, start: float, end: float
) -> ClinicSession:
    """It books as the open session does."""
    like = workspace.session
    current = CurrentBooking() if like.current.kind == AS_BOOKED else like.current
    return ClinicSession(
        new_id(), clinician, date, start, end, like.slot, current=current, wait_limit=like.wait_limit
    )


def change_this_date(diary: Diary, changed: ClinicSession) -> Diary:
    """Add a session, or change one. A told patient keeps their time if it can, and else needs a new one."""
    changed = _able_to_run(diary, changed)
    before = diary.stored.get(changed.id)
    if before is None:
        return diary.with_sessions([changed])

    def is_stranded(booking: Booking) -> bool:
        if not booking.told or booking.time is None:
            return False
        return changed.date != before.date or (
            before.is_open_at(booking.time) and not changed.is_open_at(booking.time)
        )

    stranded = unplaced_from(before, filter(is_stranded, changed.people), "Session moved")
    bookings = tuple(each.as_place() if is_stranded(each) else each for each in changed.bookings)
    if changed.start != before.start and any(each.told for each in bookings):
        # Times that moved along could now stand on the wrong side of those that did not.
        bookings = tuple(each if each.told else each.untimed() for each in bookings)
    diary = diary.with_sessions([replace(changed, bookings=bookings)])
    return replace(diary, unplaced=(*diary.unplaced, *stranded))


def _able_to_run(diary: Diary, session: ClinicSession) -> ClinicSession:
    hours = Hours(session.start, session.end)
    if hours_left(hours, diary.absences.of(session.clinician, session.date, despite_closure=True)) != hours:
        raise InputError(
            f"{session.clinician} is away then, on {date_text(session.date)}. Change the leave first."
        )
    closed = hours_left(hours, diary.absences.of(session.clinician, session.date)) != hours
    return replace(session, despite_closure=closed)


def delete_dates(diary: Diary, sessions: Sequence[ClinicSession]) -> Diary:
    unplaced = list(diary.unplaced)
    for session in sessions:
        whole = diary.stored.get(session.id, session)
        unplaced += unplaced_from(whole, whole.people, "Session deleted")
        pattern, date = diary.pattern_of(session), session.pattern_date
        if pattern and date and pattern.falls_on(date):
            diary = diary.with_pattern([replace(pattern, skipped=(*pattern.skipped, date))])
    return replace(diary.with_sessions([], gone=[each.id for each in sessions]), unplaced=tuple(unplaced))


def without_people(diary: Diary, ids: Collection[str]) -> Diary:
    """Wherever they are. The places that they leave are free again."""

    def left_by(booking: Booking, session: ClinicSession) -> Booking:
        pattern, place = diary.pattern_of(session), booking.as_place()
        is_in_the_template = pattern and replace(place, time=booking.time) in pattern.session.bookings
        return replace(place, time=booking.time) if is_in_the_template else place

    freed = [
        replace(
            session,
            bookings=tuple(left_by(each, session) if each.id in ids else each for each in session.bookings),
        )
        for session in diary.sessions
        if any(each.id in ids for each in session.people)
    ]
    if not freed and all(each.booking.id not in ids for each in diary.unplaced):
        return diary
    # Leave is set aside for the moment, so that it does not cut these sessions for good.
    diary = replace(replace(diary, absences=Absences()).with_sessions(freed), absences=diary.absences)
    return replace(diary, unplaced=tuple(each for each in diary.unplaced if each.booking.id not in ids))
