"""Putting one clinician's rows of one date in sessions, which are added or grow as needed."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from core.clock import DAY
from core.errors import TooLarge
from core.pauses import session_starts
from core.roster.absence import Hours
from core.session.rules import RuleKind
from core.steps.sync.days import ExportedDay
from core.workspace.diary import Diary
from core.workspace.edits.adding import with_patients
from core.workspace.edits.dated import empty_session
from core.workspace.lines import has_time, is_told
from core.workspace.list_rows import ListRow
from core.workspace.modes import in_slots
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

_REACH = 60  # minutes from a session's hours within which a booking belongs to it


def sessions_of(diary: Diary, day: ExportedDay) -> list[DatedSession]:
    """The clinician's whole sessions, those under their leave too: a new one would double them if it went.

    On a closed day, a session runs if the export has rows in it.
    """
    own = [session for session in diary.drawn_on(day.date) if session.clinician == day.clinician]
    if not diary.absences.of("", day.date):
        return own
    return [
        session
        if diary.running_part(session) or session.status is Status.CANCELLED
        else replace(session, despite_closure=True)
        for session in own
        if diary.running_part(session) or (not session.bookings and any(map(session.hours.holds, day.times)))
    ]


def housed(workspace: Workspace, day: ExportedDay, arriving: Sequence[ListRow]) -> list[DatedSession]:
    """The day's sessions, with the `arriving` rows in them, and hours that hold the empty slots too."""
    sessions = sessions_of(workspace.diary, day)
    covered = [session.hours for session in covered_here(workspace.diary, day)]
    slots = [
        row
        for row in day.empty_slots
        if row.line.time is None or not any(hours.holds(row.line.time) for hours in covered)
    ]
    homes: dict[int | None, list[ListRow]] = {}
    for row in sorted(
        (*arriving, *slots), key=lambda row: math.inf if row.line.time is None else row.line.time
    ):
        homes.setdefault(_nearest(sessions, row), []).append(row)
    empty = set(map(id, day.empty_slots))

    def with_rows(session: DatedSession, rows: list[ListRow]) -> DatedSession:
        patients = [row for row in rows if id(row) not in empty]
        return _filled(workspace, _grown(workspace, session, rows), patients)

    found = [with_rows(session, homes.get(k, [])) for k, session in enumerate(sessions)]
    for session, rows in _new_sessions(workspace, day, homes[None]) if None in homes else ():
        filled = with_rows(session.floating(()), rows)
        found.append(filled if session.mode_is_chosen else in_slots(filled))
    return found


def covered_here(diary: Diary, day: ExportedDay) -> Iterator[DatedSession]:
    """Yield the clinician's sessions that were given to someone else here, of which no export knows yet."""
    for session in (each for each in diary.on(day.date) if each.clinician != day.clinician):
        pattern = diary.pattern_of(session)
        exported_with = {each.system.exported.clinician for each in session.bookings if each.system.exported}
        was_theirs = pattern.session.clinician == day.clinician if pattern else day.clinician in exported_with
        if was_theirs and session.clinician not in exported_with:
            yield session


def _nearest(sessions: list[DatedSession], row: ListRow) -> int | None:
    """The position of the session nearest to this row, if any is within reach. Another site's is not."""

    def distance(session: DatedSession) -> float:
        time = row.line.time
        away = 0 if time is None else max(session.start - time, time - session.end + 1, 0)
        is_elsewhere = row.site and session.site and row.site.casefold() != session.site.casefold()
        return math.inf if away and is_elsewhere else away

    away = list(map(distance, sessions))
    return away.index(min(away)) if away and min(away) <= _REACH else None


def _new_sessions(
    workspace: Workspace, day: ExportedDay, rows: list[ListRow]
) -> Iterator[tuple[DatedSession, list[ListRow]]]:
    """Yields a session for each run of rows, with those rows. Rows without a time go in the first."""
    untimed = [row for row in rows if row.line.time is None]
    timed = [row for row in rows if row.line.time is not None]
    if not timed:
        end = 480 + 30 * math.ceil(sum(workspace.slot_of(row.line) or 5.0 for row in untimed) / 30)
        yield empty_session(workspace, day.clinician, day.date, 480.0, min(end, 2 * DAY)), untimed
        return
    starts, ends = zip(*_slots_of(workspace, timed), strict=True)
    is_closed = any(not leave.clinician for leave in workspace.diary.absences.on(day.date))
    for first, last in pairwise([*session_starts(starts, ends), len(timed)]):
        hours = min(starts[first], DAY - 1), max(ends[first:last])
        session = empty_session(workspace, day.clinician, day.date, *hours)
        yield replace(session, despite_closure=is_closed), timed[first:last] + untimed
        untimed = []


def _slots_of(workspace: Workspace, rows: Iterable[ListRow]) -> list[Hours]:
    """Return the hours of those rows that have a time."""
    timed = filter(has_time, (row.line for row in rows))
    return [Hours(line.time, min(line.time + (workspace.slot_of(line) or 5.0), 2 * DAY)) for line in timed]


def _grown(workspace: Workspace, session: DatedSession, rows: list[ListRow]) -> DatedSession:
    """The session with hours that hold these rows, and those of its patients whose slots are known."""
    slots = _slots_of(workspace, rows)
    ends = [line.time + line.slot for line in session.lines if line.slot and line.time is not None]
    start = min([session.start, *(slot.start for slot in slots)])
    end = min(max([session.end, *ends, *(slot.end for slot in slots)]), 2 * DAY)
    return session if (start, end) == session.hours else replace(session, start=start, end=end)


def _filled(workspace: Workspace, session: DatedSession, rows: list[ListRow]) -> DatedSession:
    """The session with these rows in it.

    The booking system is the record, so a break or a held slot gives way to a patient booked in it.
    """
    if not rows:
        return session
    times = [row.line.time for row in rows if row.line.time is not None]
    rooms = {row.room for row in rows}
    slots = _slots_of(workspace, (row for row in rows if is_told(row.line)))
    times += [held for held in session.held if any(slot.holds(held) for slot in slots)]
    session = replace(
        session.opened_at(times),
        room=session.room or (rooms.pop() if len(rooms) == 1 else ""),
        current=replace(session.current, kind=RuleKind.AS_BOOKED) if slots else session.current,
    )
    try:
        return with_patients(workspace, session, [row.line for row in rows])
    except TooLarge as error:
        raise TooLarge(f"{session.label}: {error} Is the clinician's column the right one?") from error
