"""Where each booking is in one version of the diary."""

from collections.abc import Iterable
from typing import NamedTuple

from core.clock import clock_text, date_text
from core.workspace.diary import Diary
from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession
from core.workspace.unplaced import Unplaced


class Spot(NamedTuple):
    """A booking, and the session that has it or else its entry among those who need a new time."""

    booking: Booking
    within: DatedSession | Unplaced

    @property
    def session(self) -> DatedSession | None:
        return self.within if isinstance(self.within, DatedSession) else None

    @property
    def fixed_time(self) -> float | None:
        return self.booking.time if self.session and self.booking.is_fixed else None

    @property
    def who(self) -> str:
        return self.booking.shown_name

    @property
    def when(self) -> str:
        date, time = self.within.date, self.booking.time
        at = "" if time is None else f" at {clock_text(time)}"
        return f"{date_text(date) if date else 'no date'}{at} with {self.within.clinician}"


def promise(spot: Spot | None) -> tuple | None:
    """What the patient can count on, to compare: None if cancelled, and empty if they need a new time."""
    if spot is None:
        return None
    return (spot.session.date, spot.session.clinician, spot.fixed_time) if spot.session else ()


def spots_in(diary: Diary, session_ids: Iterable[str]) -> dict[str, Spot]:
    """The bookings of these sessions, and all that need a new time, by id."""
    spots = {lost.booking.id: Spot(lost.booking, lost) for lost in diary.unplaced}
    for session in filter(None, map(diary.stored.get, session_ids)):
        spots |= {booking.id: Spot(booking, session) for booking in session.bookings}
    return spots


def differing_sessions(before: Diary, after: Diary) -> list[str]:
    """The ids of the stored sessions that were added, changed or removed."""
    if before.sessions is after.sessions:
        return []
    old, new = before.stored, after.stored
    replaced = [key for key in new | old if old.get(key) is not new.get(key)]
    return [key for key in replaced if not is_same_session(old.get(key), new.get(key))]


def is_same_session(first: DatedSession | None, second: DatedSession | None) -> bool:
    """Equality that also looks at the bookings' ids and revisions."""
    if first is second:
        return True
    if not (first and second) or first != second:
        return False
    pairs = zip(first.bookings, second.bookings, strict=True)
    return all((one.id, one.revision) == (other.id, other.revision) for one, other in pairs)
