"""The traces that an undo leaves in the file, for calendars and other copies that had what was undone."""

from dataclasses import replace

from core.clock import FIRST_DATE, today
from core.workspace.diary import Diary
from core.workspace.edits.merging.spots import Spot, differing_sessions, promise, spots_in
from core.workspace.revisions import with_the_time_it_leaves
from core.workspace.unplaced import Removal, Removed


def taken_out(before: Diary, after: Diary) -> list[Spot]:
    """Return the coming bookings of `before` that are in no session of `after`, nor in its `removed`."""
    ids, since = differing_sessions(before, after), max(today(), after.archived_before or FIRST_DATE)
    known = {key for key, spot in spots_in(after, ids).items() if spot.session}
    known |= {lost.booking.id for lost in after.removed}
    spots = (spot for key, spot in spots_in(before, ids).items() if key not in known)
    return [spot for spot in spots if spot.session and spot.session.date >= since]


def with_traces(before: Diary, after: Diary) -> Diary:
    """Return `after`, with those whom an undo or a merge has taken out since `before` in its `removed`.

    To undo an import cancels nobody, and must not leave the wrong file's patients behind. So they get none.
    """
    traces = [
        Removed(booking, within.date, within.clinician, Removal.UNDONE)
        for booking, within in taken_out(before, after)
        if not booking.system.exported
    ]
    return replace(after, removed=(*after.removed, *traces)) if traces else after


def with_later_revisions(before: Diary, after: Diary) -> Diary:
    """Return `after`, in which each booking that an undo has put back since `before` counts as moved there.

    Otherwise a copy of the file from before the undo would seem to have the later news. And the time that
    was undone may have been entered in the booking system, and would then be taken for a second visit.
    """
    ids = differing_sessions(before, after)
    spots = spots_in(before, ids)
    were = {lost.booking.id: lost for lost in before.removed}
    were |= {key: Removed(booking, within.date, within.clinician) for key, (booking, within) in spots.items()}
    put_back = {}
    for key, spot in spots_in(after, ids).items():
        was = were.get(key)
        has_moved = spot.session and promise(spot) != promise(spots.get(key))
        if was and has_moved and spot.booking.revision <= was.booking.revision:
            revised = replace(spot.booking, revision=was.booking.revision).revised()
            put_back[key] = with_the_time_it_leaves(revised, was if key in spots else None)
    return after.with_each_booking(lambda booking: put_back.get(booking.id, booking)) if put_back else after
