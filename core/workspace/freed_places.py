"""Taking bookings out of a session, and the places that are then free again."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from core.workspace.diary import Diary
from core.workspace.lines import Booking, Place
from core.workspace.sessions import DatedSession, Mode


def with_places_freed(diary: Diary, session: DatedSession, ids: Collection[str]) -> DatedSession:
    """Return the session without the bookings that have these ids. Their places are free again."""
    for booking in (each for each in session.bookings if each.id in ids):
        left = _place_left_by(diary, booking, session)
        lines = (left if line is booking else line for line in session.lines)
        session = replace(session, lines=tuple(filter(None, lines)))
    return session


def _place_left_by(diary: Diary, booking: Booking, session: DatedSession) -> Place | None:
    """Return the place to put in the list when this booking leaves it, if it had used one up."""
    place, pattern = booking.as_place(), diary.pattern_of(session)
    if session.mode is Mode.TEMPLATE:  # its place is only set aside, and comes back by itself
        return None
    others = (each for each in session.bookings if each.slot and each.id != booking.id)
    is_a_seat = any((each.type, each.time) == (booking.type, booking.time) for each in others)
    if session.mode is Mode.OPEN_BOOK:
        usual = pattern.session.full_mix if pattern else Counter()
        is_an_extra = bool(usual) and session.full_mix[booking.type] > usual[booking.type]
        is_on_a_pin = any(each.pinned and each.time == booking.time for each in session.set_aside)
        return None if (is_an_extra and not is_a_seat) or is_on_a_pin else place
    is_in_the_pattern = pattern is not None and place in pattern.session.lines
    is_a_kept_time = bool(session.places) and session.has_every_time
    return place if is_a_seat or is_in_the_pattern or is_a_kept_time else place.untimed()
