"""Merging with another copy of the file, when the version that both came from is not known."""

import datetime
from collections.abc import Iterator
from dataclasses import replace

from core.clock import date_text, today
from core.workspace.diary import Diary
from core.workspace.edits.merging.conflicts import BOTH_IMPORTED, Conflict
from core.workspace.edits.merging.spots import Spot, differing_sessions, spots_in
from core.workspace.edits.merging.traces import taken_out
from core.workspace.edits.merging.whole import Merged, differ_in_settings, merge
from core.workspace.freed_places import with_places_freed
from core.workspace.workspace import Workspace

_MOST_DATES = 4  # that a message names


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

    Any other difference may as well be old as new, so mine stands, and the user is told where to look.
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
    known = {key: spot.booking.system.exported for key, spot in my_spots.items()}
    if all(spot.booking.system.exported in (None, known.get(spot.booking.id)) for spot in newer):
        conflicts = tuple(each for each in conflicts if each != BOTH_IMPORTED)  # the stand-in only seemed to
    return Merged(
        workspace, (*_not_taken(workspace, copy), *conflicts, *_perhaps_cancelled(my_spots, copy.diary))
    )


def _not_taken(merged: Workspace, copy: Workspace) -> Iterator[Conflict]:
    """Yield a note of all but bookings in which the copy still differs, since any of it may be news."""
    ours, theirs = merged.diary, copy.diary
    found = []
    if leave := set(ours.absences.leave) ^ set(theirs.absences.leave):
        away = {spell.clinician or "the whole clinic" for spell in leave}
        found.append(f"the leave of {', '.join(sorted(away))}")
    if set(ours.pattern) != set(theirs.pattern):
        found.append("the repeating sessions")
    if dates := _differing_dates(ours, theirs):
        found.append(f"the sessions of {', '.join(map(date_text, dates[:_MOST_DATES]))}")
    if len(dates) > _MOST_DATES:
        found.append(f"those of {len(dates) - _MOST_DATES} more dates")
    if ours.absences.holidays != theirs.absences.holidays:
        found.append("the public holidays")
    if differ_in_settings(merged, copy):
        found.append("some settings")
    if found:
        cause = (
            f"Only new and moved bookings were taken from that copy. It also differs in {'; '.join(found)}."
        )
        yield Conflict(cause, "Slotwise cannot tell which is newer, so open the backup and check those.")


def _differing_dates(first: Diary, second: Diary) -> list[datetime.date]:
    """Return the coming dates on which a session of its own has other hours, staff, breaks or status."""

    def outline(diary: Diary, date: datetime.date) -> set[tuple]:
        return {
            (each.clinician, each.hours, each.status, each.room, each.extras.breaks)
            for each in diary.drawn_on(date)
        }

    ids = differing_sessions(first, second)
    dates = {diary.stored[key].date for diary in (first, second) for key in ids if key in diary.stored}
    return sorted(date for date in dates if date >= today() and outline(first, date) != outline(second, date))


def _before_booking(spots: list[Spot], copy: Diary, mine: Diary) -> Diary:
    """Return the copy without those of these bookings that are to come, or the one-offs added for them."""
    sessions = dict(copy.stored)
    for spot in spots:
        if spot.session and spot.session.date >= today():
            sessions[spot.session.id] = with_places_freed(copy, sessions[spot.session.id], {spot.booking.id})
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
        if spot:
            here = f"booked for {spot.when}" if spot.session else "listed under Need a new time"
            yield Conflict(
                f"That copy has {spot.who} as cancelled.", f"They are still {here}, so check which is right."
            )
