"""Telling a cancelled booking from a lost one.

Every booking that leaves a file leaves a trace in `removed`. One that has gone without was lost, as when a
syncing folder or a user puts an older copy in the file's place.
"""

from dataclasses import replace

from core.clock import FIRST_DATE, today
from core.workspace.diary import Diary
from core.workspace.edits.merging.spots import Spot, differing_sessions, spots_in
from core.workspace.unplaced import Removal, Removed


def vanished(before: Diary, after: Diary) -> list[Spot]:
    """The coming bookings of `before` of which `after` has no trace."""
    listed = {lost.booking.id for lost in after.unplaced}
    return [spot for spot in _taken_out(before, after) if spot.booking.id not in listed]


def _taken_out(before: Diary, after: Diary) -> list[Spot]:
    """The coming bookings of `before` that are in no session of `after`, nor in its `removed`."""
    ids, since = differing_sessions(before, after), max(today(), after.archived_before or FIRST_DATE)
    known = {key for key, spot in spots_in(after, ids).items() if spot.session}
    known |= {lost.booking.id for lost in after.removed}
    spots = (spot for key, spot in spots_in(before, ids).items() if key not in known)
    return [spot for spot in spots if spot.session and spot.session.date >= since]


def with_traces(before: Diary, after: Diary) -> Diary:
    """`after`, with those whom an undo or a merge has taken out since `before` in its `removed`.

    To undo an import cancels nobody in the booking system, so they are no longer on record.
    """
    traces = [
        Removed(booking.with_system(exported=None), within.date, within.clinician, Removal.UNDONE)
        for booking, within in _taken_out(before, after)
    ]
    return replace(after, removed=(*after.removed, *traces)) if traces else after


def without_vanished(before: Diary, after: Diary) -> Diary:
    """`before` as if what has vanished had never been in it, so that a merge puts it back."""
    lost = vanished(before, after)
    ids, sessions = {spot.booking.id for spot in lost}, dict(before.stored)
    for key in {spot.session.id for spot in lost if spot.session}:
        sessions[key] = before.without_bookings(sessions[key], ids)
        if not after.with_id(key):
            del sessions[key]
    return replace(before, sessions=tuple(sessions.values()))
