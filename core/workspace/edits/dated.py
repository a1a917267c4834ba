"""Adding, changing and deleting sessions on their dates.

A patient whose session goes is listed, never dropped. A visit that is over needs no new time.
"""

import datetime
from collections.abc import Collection, Sequence
from dataclasses import replace

from core.clock import date_text, today
from core.errors import InputError
from core.roster.absence import Absences, hours_left
from core.session.rules import RuleKind
from core.workspace.diary import Diary, unplaced_from
from core.workspace.extras import CurrentBooking
from core.workspace.freed_places import with_places_freed
from core.workspace.lines import Booking, by_time, is_told, new_id
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.showing import shown_session
from core.workspace.unplaced import Reason
from core.workspace.workspace import Workspace


def empty_session(
    workspace: Workspace, clinician: str, date: datetime.date, start: float, end: float
) -> DatedSession:
    """A new session without places. It takes its grid and way of booking from the open session."""
    like = shown_session(workspace)
    current = CurrentBooking() if like.current.kind == RuleKind.AS_BOOKED else like.current
    session = DatedSession(new_id(), clinician, date, start, end, like.slot, current=current)
    mode, is_chosen = workspace.diary.mode_for_new_sessions
    return replace(session, wait_limit=like.wait_limit, mode=mode, mode_is_chosen=is_chosen)


def change_this_date(diary: Diary, changed: DatedSession) -> Diary:
    """Add a session, or change one. A told patient keeps their time if it can, and else needs a new one."""
    was = diary.with_id(changed.id)
    is_given_to_another = was is not None and changed.clinician != was.clinician
    if was and changed.status is Status.NEEDS_COVER:
        # What leave has done to it is undone first, which takes the name of the one who has that leave.
        changed = replace(diary.whole(replace(changed, clinician=was.clinician)), clinician=changed.clinician)
    if was and is_given_to_another:
        changed = _taken_over(diary, was, changed)
    changed = _able_to_run(diary, changed, was)
    before = diary.stored.get(changed.id)
    if before is None or max(before.date, changed.date) < today():
        return diary.with_sessions([changed])
    if before.date < today() and changed.bookings:
        raise InputError("That session is over, and its visits cannot move ahead. Copy it instead.")

    def is_stranded(booking: Booking[float]) -> bool:
        has_lost_the_time = before.is_open_at(booking.time) and not changed.is_open_at(booking.time)
        return booking.told and (changed.date != before.date or has_lost_the_time)

    stranded = unplaced_from(
        before, [each for each in changed.timed_bookings if is_stranded(each)], Reason.SESSION_MOVED
    )
    ids = {lost.booking.id for lost in stranded}
    if changed.mode is Mode.FLOATING:
        lines = [
            line.as_place().untimed() if is_told(line) and line.id in ids else line for line in changed.lines
        ]
        if changed.start != before.start and any(map(is_told, lines)):
            # Times that moved along could now stand on the wrong side of those that did not.
            lines = [line if is_told(line) else line.untimed() for line in lines]
        changed = replace(changed, lines=tuple(lines))
    else:
        changed = with_places_freed(diary, changed, ids)
        changed = replace(changed, lines=by_time(changed.timed_lines))
    diary = diary.with_sessions([changed])
    return replace(diary, unplaced=(*diary.unplaced, *stranded))


def _taken_over(diary: Diary, was: DatedSession, changed: DatedSession) -> DatedSession:
    """Return a session that has another clinician. If it needed cover, it now has that."""
    needed_cover = was.status is Status.NEEDS_COVER or diary.has_lost_its_clinician(was)
    absent = was.covering_for or (was.clinician if needed_cover else "")
    return replace(
        changed,
        status=Status.OPEN if changed.status is Status.NEEDS_COVER else changed.status,
        covering_for="" if absent == changed.clinician else absent,
    )


def with_status(diary: Diary, session: DatedSession, status: Status) -> Diary:
    """Cancel a session on its date, mark it as needing cover, or open it again. Its patients stay in it."""
    whole = diary.whole(session)
    if status is Status.CANCELLED and whole.date < today() and whole.bookings:
        raise InputError("That session is over, and has visits. Only one that is to come can be cancelled.")
    if status is not Status.CANCELLED and diary.has_lost_its_clinician(replace(whole, status=Status.OPEN)):
        if status is Status.OPEN and session.status is Status.NEEDS_COVER:
            raise InputError(
                f"{whole.clinician} is away then. Give the session to someone else, or change the leave."
            )
        status = Status.OPEN  # the leave says that it needs cover, for just as long as it stands
    return diary.with_whole_sessions([replace(whole, status=status)])


def _able_to_run(diary: Diary, session: DatedSession, was: DatedSession | None) -> DatedSession:
    """Return the session, marked if it runs on a closed day. Refuse to put one in its clinician's leave."""
    if session.status is not Status.OPEN:
        return session
    hours, absences = session.hours, diary.absences
    hourly = (
        spell for spell in absences.hourly.get(session.date, ()) if spell.clinician == session.clinician
    )
    own_leave = [*absences.of(session.clinician, session.date, despite_closure=True), *hourly]
    if hours_left(hours, own_leave) != hours:
        has_stayed = was and (was.date, was.clinician) == (session.date, session.clinician)
        if was and has_stayed and diary.has_lost_its_clinician(was):
            return session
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
            unseen = (booking for booking in whole.bookings if not booking.system.attended)
            unplaced += unplaced_from(whole, unseen, Reason.SESSION_DELETED)
        else:  # those whom leave displaced are still owed a time
            unplaced += [
                replace(lost, reason=Reason.SESSION_DELETED, note="") for lost in diary.displaced_from(whole)
            ]
        pattern, date = diary.pattern_of(session), session.pattern_date
        if pattern and date and pattern.falls_on(date):
            diary = diary.with_pattern([replace(pattern, skipped=(*pattern.skipped, date))])
    return replace(
        diary.with_sessions([], gone=[session.id for session in sessions]), unplaced=tuple(unplaced)
    )


def without_people(diary: Diary, ids: Collection[str]) -> Diary:
    """Takes out the bookings with these ids, wherever they are. Their places are free again."""

    freed = [
        with_places_freed(diary, session, ids)
        for session in diary.sessions
        if any(booking.id in ids for booking in session.bookings)
    ]
    if not freed and all(lost.booking.id not in ids for lost in diary.unplaced):
        return diary
    # Leave is set aside for the moment, so that it does not cut these sessions for good.
    diary = replace(replace(diary, absences=Absences()).with_sessions(freed), absences=diary.absences)
    return replace(diary, unplaced=tuple(lost for lost in diary.unplaced if lost.booking.id not in ids))
