"""Putting an export's rows for one clinician and date in sessions, with new ones as needed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from core.clock import DAY
from core.errors import TooLarge
from core.roster.stretches import session_starts
from core.session.rules import AS_BOOKED
from core.workspace.edits.dated import empty_session
from core.workspace.edits.places import places_in_the_gaps, with_patients
from core.workspace.listed import Listed
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_REACH = 60  # minutes from a session's hours within which a booking belongs to it


def housed(
    workspace: Workspace, rows: list[Listed], sessions: list[DatedSession], empty_slots: Sequence[Listed]
) -> list[DatedSession]:
    """The sessions that take these rows, with the rows in them. `empty_slots` help to give new ones hours."""
    homes: dict[int | None, list[Listed]] = {}
    for row in sorted(rows, key=lambda row: math.inf if row.line.time is None else row.line.time):
        homes.setdefault(_nearest(sessions, row.line.time), []).append(row)
    homeless = homes.get(None, [])
    pairs = [(sessions[k], guests) for k, guests in homes.items() if k is not None]
    pairs += _new_sessions(workspace, homeless, empty_slots) if homeless else ()
    return [_filled(workspace, session, guests) for session, guests in pairs]


def _nearest(sessions: list[DatedSession], time: float | None) -> int | None:
    """The position of the session nearest to this time, if any is within reach."""
    away = [
        0 if time is None else max(session.start - time, time - session.end + 1, 0) for session in sessions
    ]
    return away.index(min(away)) if away and min(away) <= _REACH else None


def _new_sessions(
    workspace: Workspace, rows: list[Listed], empty_slots: Sequence[Listed]
) -> Iterator[tuple[DatedSession, list[Listed]]]:
    """Yields a session for each run of rows, with those rows. Rows without a time go in the first."""
    date, clinician = rows[0].date, rows[0].clinician
    assert date
    untimed = [row for row in rows if row.line.time is None]
    empty = [row for row in empty_slots if (row.date, row.clinician) == (date, clinician)]
    timed = [row for row in (*rows, *empty) if row.line.time is not None]
    if not timed:
        end = 480 + 30 * math.ceil(sum(_slot(workspace, row) for row in untimed) / 30)
        yield empty_session(workspace, clinician, date, 480.0, min(end, 2 * DAY)), untimed
        return
    timed.sort(key=lambda row: row.line.time or 0)
    starts = [row.line.time or 0.0 for row in timed]
    ends = [start + _slot(workspace, row) for start, row in zip(starts, timed, strict=True)]
    is_closed = any(not leave.clinician for leave in workspace.diary.absences.on(date))
    for first, last in pairwise([*session_starts(starts, ends), len(timed)]):
        if patients := [row for row in timed[first:last] if row not in empty] + untimed:
            hours = min(starts[first], DAY - 1), min(max(ends[first:last]), 2 * DAY)
            session = empty_session(workspace, clinician, date, *hours)
            yield replace(session, despite_closure=is_closed), patients
            untimed = []


def _slot(workspace: Workspace, row: Listed) -> float:
    return row.slot or row.line.minutes or workspace.visit_type(row.line.type).booked_for or 5.0


def _filled(workspace: Workspace, session: DatedSession, rows: list[Listed]) -> DatedSession:
    """The session with these rows in it.

    The booking system is the record, so a break or a held slot gives way to a patient booked in it.
    """
    times = [row.line.time for row in rows if row.line.time is not None]
    rooms = {row.room for row in rows}
    has_told_times = any(row.line.told for row in rows)
    session = replace(
        session.opened_at(times),
        start=min([session.start, *times]),
        room=session.room or (rooms.pop() if len(rooms) == 1 else ""),
        current=replace(session.current, kind=AS_BOOKED) if has_told_times else session.current,
    )
    try:
        return places_in_the_gaps(workspace, with_patients(workspace, session, [row.line for row in rows]))
    except TooLarge as error:
        raise TooLarge(f"{session.label}: {error} Is the clinician's column the right one?") from error
