"""Adding, changing and deleting sessions on their dates.

A patient whose session goes is listed, never dropped. A visit that is over needs no new time.
"""

import datetime
from collections.abc import Collection, Sequence
from dataclasses import replace

from core.clock import date_text, today
from core.errors import InputError
from core.roster.absence import Absences, Hours, hours_left
from core.session.rules import AS_BOOKED
from core.workspace.diary import Diary, unplaced_from
from core.workspace.lines import SESSION_DELETED, SESSION_MOVED, Line, new_id
from core.workspace.sessions import CurrentBooking, DatedSession
from core.workspace.workspace import Workspace


def empty_session(
    workspace: Workspace, clinician: str, date: datetime.date, start: float, end: float
) -> DatedSession:
    """A new session without places. It takes its grid and way of booking from the open session."""
    like = workspace.session
    current = CurrentBooking() if like.current.kind == AS_BOOKED else like.current
    return DatedSession(
        new_id(), clinician, date, start, end, like.slot, current=current, wait_limit=like.wait_limit
    )


def change_this_date(diary: Diary, changed: DatedSession) -> Diary:
    """Add a session, or change one. A told patient keeps their time if it can, and else needs a new one."""
    changed = _able_to_run(diary, changed)
    before = diary.stored.get(changed.id)
    if before is None or max(before.date, changed.date) < today():
        return diary.with_sessions([changed])
    if before.date < today() and changed.bookings:
        raise InputError("That session is over, and its visits cannot move ahead. Copy it instead.")

    def is_stranded(line: Line) -> bool:
        if not line.told or line.time is None:
            return False
        return changed.date != before.date or (
            before.is_open_at(line.time) and not changed.is_open_at(line.time)
        )

    stranded = unplaced_from(before, filter(is_stranded, changed.bookings), SESSION_MOVED)
    lines = tuple(line.as_place() if is_stranded(line) else line for line in changed.lines)
    if changed.start != before.start and any(line.told for line in lines):
        # Times that moved along could now stand on the wrong side of those that did not.
        lines = tuple(line if line.told else line.untimed() for line in lines)
    diary = diary.with_sessions([replace(changed, lines=lines)])
    return replace(diary, unplaced=(*diary.unplaced, *stranded))


def _able_to_run(diary: Diary, session: DatedSession) -> DatedSession:
    """The session, marked if it runs on a closed day. Refuses one in its clinician's leave."""
    hours = Hours(session.start, session.end)
    if hours_left(hours, diary.absences.of(session.clinician, session.date, despite_closure=True)) != hours:
        raise InputError(
            f"{session.clinician} is away then, on {date_text(session.date)}. Change the leave first."
        )
    closed = hours_left(hours, diary.absences.of(session.clinician, session.date)) != hours
    return replace(session, despite_closure=closed)


def delete_dates(diary: Diary, sessions: Sequence[DatedSession]) -> Diary:
    """Deletes these sessions, and no other date of their series. Their patients need a new time."""
    unplaced = list(diary.unplaced)
    for session in sessions:
        whole = diary.stored.get(session.id, session)
        if whole.date >= today():
            unplaced += unplaced_from(whole, whole.bookings, SESSION_DELETED)
        else:  # those whom leave displaced are still owed a time
            unplaced += [replace(lost, reason=SESSION_DELETED) for lost in diary.displaced_from(whole)]
        pattern, date = diary.pattern_of(session), session.pattern_date
        if pattern and date and pattern.falls_on(date):
            diary = diary.with_pattern([replace(pattern, skipped=(*pattern.skipped, date))])
    return replace(
        diary.with_sessions([], gone=[session.id for session in sessions]), unplaced=tuple(unplaced)
    )


def without_people(diary: Diary, ids: Collection[str]) -> Diary:
    """Takes out the bookings with these ids, wherever they are. Their places are free again."""

    def left_by(line: Line, session: DatedSession) -> list[Line]:
        return diary.places_under(line, session) or [diary.place_left_by(line, session)]

    freed = [
        replace(
            session,
            lines=tuple(
                each
                for line in session.lines
                for each in (left_by(line, session) if line.id in ids else [line])
            ),
        )
        for session in diary.sessions
        if any(booking.id in ids for booking in session.bookings)
    ]
    if not freed and all(lost.line.id not in ids for lost in diary.unplaced):
        return diary
    # Leave is set aside for the moment, so that it does not cut these sessions for good.
    diary = replace(replace(diary, absences=Absences()).with_sessions(freed), absences=diary.absences)
    return replace(diary, unplaced=tuple(lost for lost in diary.unplaced if lost.line.id not in ids))
