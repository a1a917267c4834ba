"""What a booking remembers when it is moved: a higher revision, and the time that it has left."""

from dataclasses import replace

from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession
from core.workspace.system_record import Whereabouts
from core.workspace.unplaced import Removed


def with_moved_bookings_revised(session: DatedSession, were: dict[str, Removed]) -> DatedSession:
    """The session with a higher revision for each booking that is new, or not where it was."""

    def has_moved(booking: Booking) -> bool:
        was, here = were.get(booking.id), (session.date, session.clinician, booking.time)
        return was is None or (was.date, was.clinician, was.booking.time) != here

    if not any(map(has_moved, session.bookings)):
        return session
    lines = (
        with_the_time_it_leaves(line.revised(), were.get(line.id))
        if isinstance(line, Booking) and has_moved(line)
        else line
        for line in session.lines
    )
    return replace(session, lines=tuple(lines))


def with_the_time_it_leaves(booking: Booking, was: Removed | None) -> Booking:
    """The booking with the time that it leaves, if that was given here: it may yet turn up in an export."""
    if not (was and was.date and was.booking.is_fixed and was.booking.time is not None):
        return booking
    left = Whereabouts(was.date, was.clinician, was.booking.time)
    if left == was.booking.system.exported or left in booking.system.earlier:
        return booking
    return booking.with_system(earlier=(*booking.system.earlier[-4:], left))
