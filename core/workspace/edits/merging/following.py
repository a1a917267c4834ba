"""Merging a date that has patients, when its repeating session has changed from an earlier date on."""

from collections.abc import Sequence
from dataclasses import replace

from core.errors import InputError
from core.workspace.edits.repeating import FOLLOWED_SETTINGS, disturbs
from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession

_WHEN_AND_WHO = "date", "start", "end", "clinician"

Versions = Sequence[DatedSession | None]  # the base, mine and theirs


def as_the_pattern_decided(sessions: Versions, usuals: Versions, merged: DatedSession | None) -> Versions:
    """Return a date's versions, made to agree with the merged pattern wherever each only follows its own.

    `usuals` are what each version's pattern gives for the date, and `merged` what the merged pattern gives.
    """
    base, mine, theirs = sessions
    if not (base and mine and theirs and merged):
        return sessions
    decided = {}
    for name in ("start", "end", *FOLLOWED_SETTINGS):
        was, my, their = (getattr(each, name) for each in sessions)
        is_followed = all(_follows(each, usual, name) for each, usual in zip(sessions, usuals, strict=True))
        both_changed_it = was not in (my, their)
        if is_followed and (both_changed_it or getattr(merged, name) != (their if my == was else my)):
            decided[name] = getattr(merged, name)
    try:
        return base, replace(mine, **decided), replace(theirs, **decided)
    except InputError:  # such as the pattern's new end with this date's own start
        return sessions


def newly_booked_and_disturbed(sessions: Versions, usuals: Versions, merged: DatedSession) -> list[Booking]:
    """Return the patients whom they have booked, and whose time my change to the pattern would take.

    Made a moment later, that change would have left the date as it was.
    """
    base, mine, theirs = sessions
    if not (base and mine and theirs):
        return []
    changed = [name for name in _WHEN_AND_WHO if getattr(mine, name) != getattr(base, name)]
    if not (changed and all(_follows(mine, usuals[1], name) for name in changed)):
        return []
    known = {(booking.id, booking.time) for booking in base.bookings}
    newcomers = (booking for booking in theirs.bookings if (booking.id, booking.time) not in known)
    return [booking for booking in newcomers if disturbs(replace(theirs, lines=(booking,)), merged)]


def _follows(session: DatedSession | None, usual: DatedSession | None, name: str) -> bool:
    return session is not None and usual is not None and getattr(session, name) == getattr(usual, name)
