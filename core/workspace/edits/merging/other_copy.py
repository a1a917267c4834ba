"""Merging with another copy of the file, when the version that both came from is not known."""

from collections.abc import Iterator
from dataclasses import replace

from core.clock import today
from core.workspace.diary import Diary
from core.workspace.edits.merging.conflicts import Conflict
from core.workspace.edits.merging.spots import Spot, differing_sessions, spots_in
from core.workspace.edits.merging.traces import taken_out
from core.workspace.edits.merging.whole import Merged, merge
from core.workspace.workspace import Workspace


def is_the_same_clinic(first: Diary, second: Diary) -> bool:
    """Return whether the two have any session in common. One that has none at all may be any clinic."""
    ids = [{*diary.stored, *(series.history_id for series in diary.pattern)} for diary in (first, second)]
    return not all(ids) or bool(ids[0] & ids[1])


def has_lost_someone(before: Diary, after: Diary) -> bool:
    """Return whether a coming booking has gone without a trace, as it has from an older copy."""
    waiting = {lost.booking.id for lost in after.unplaced}
    return any(spot.booking.id not in waiting for spot in taken_out(before, after))


def with_news_from(mine: Workspace, copy: Workspace) -> Merged:
    """Return my workspace, with the coming bookings that were made or moved later in the copy.

    Any other difference may as well be old as new, so mine stands.
    """
    ids = differing_sessions(mine.diary, copy.diary)
    my_spots, their_spots = spots_in(mine.diary, ids), spots_in(copy.diary, ids)
    # A booking's revision is the moment at which it was made or last moved.
    revisions = {lost.booking.id: lost.booking.revision for lost in mine.diary.removed}
    revisions |= {key: spot.booking.revision for key, spot in my_spots.items()}
    newer = [spot for key, spot in their_spots.items() if spot.booking.revision > revisions.get(key, -1)]
    # The copy as it was before those bookings stands in for the version that both came from.
    base = replace(copy, diary=_before_booking(newer, copy.diary, mine.diary))
    workspace, conflicts = merge(base, mine, copy)
    return Merged(workspace, (*conflicts, *_perhaps_cancelled(my_spots, copy.diary)))


def _before_booking(spots: list[Spot], copy: Diary, mine: Diary) -> Diary:
    """Return the copy without those of these bookings that are to come, or the one-offs added for them."""
    sessions = dict(copy.stored)
    for spot in spots:
        if spot.session and spot.session.date >= today():
            sessions[spot.session.id] = copy.without_bookings(sessions[spot.session.id], {spot.booking.id})
    added = {
        key
        for key, session in sessions.items()
        if session is not copy.stored[key]
        and not (session.pattern_id or session.bookings or mine.with_id(key))
    }
    return replace(copy, sessions=tuple(session for key, session in sessions.items() if key not in added))


def _perhaps_cancelled(my_spots: dict[str, Spot], copy: Diary) -> Iterator[Conflict]:
    """Yield a doubt for each patient who is cancelled in the copy: that may be news, or undone since."""
    for lost in copy.removed:
        spot = my_spots.get(lost.booking.id)
        if spot and spot.session:
            cause = f"That copy has {spot.who} as cancelled."
            yield Conflict(cause, f"They are still booked for {spot.when}, so check which is right.")
