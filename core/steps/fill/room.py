"""Where the booking system would take a caller: in time that is not taken, or in a class with a seat."""

import math
from collections import Counter

from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.taken import Taken, hours_of, in_the_way, not_shared_with, taken_in
from core.workspace.workspace import Workspace


class Room:
    """The room for one caller in one session. The clinician's other sessions of that date count too."""

    def __init__(self, workspace: Workspace, session: DatedSession, booking: Line) -> None:
        self._workspace, self._session, self._booking = workspace, session, booking
        own = (other for other in workspace.diary.on(session.date) if other.clinician == session.clinician)
        self._openings = openings_of(workspace, session)
        self._taken = [stretch for other in own for stretch in taken_in(workspace, other)]

    def is_free(self, time: float) -> bool:
        return not self._in_the_way(time)

    def wastes_nothing(self, time: float) -> bool:
        """Whether whole slots can fill the time before this one, or it is a place's own."""
        session, workspace = self._session, self._workspace
        if not self._openings or time in (*session.held, *(line.time for line in session.lines)):
            return True
        since = max(start for start in self._openings if start <= time + 1e-6)
        step = math.gcd(*(round(workspace.slot_of(line)) for line in (self._booking, *session.lines)))
        return step < 1 or round(time - since, 3) % step == 0

    def can_squeeze_in(self, time: float) -> bool:
        """A squeeze-in may share an ordinary visit's time. It stays out of long visits and blocked time."""
        met, own = self._in_the_way(time), self._workspace.slot_of(self._booking)
        is_shared = any(abs(stretch.hours.start - time) < 1e-6 for stretch in met)
        return not met or (is_shared and all(self._is_ordinary(stretch, own) for stretch in met))

    def _is_ordinary(self, stretch: Taken, own: float) -> bool:
        booking, (start, end) = stretch.booking, stretch.hours
        return booking is not None and not self._workspace.is_class(booking) and end - start < 2 * own

    def _in_the_way(self, time: float) -> list[Taken]:
        if not self._taken:
            return []
        hours = hours_of(self._workspace, self._booking, time, self._session)
        others = not_shared_with(self._workspace, self._session, self._booking, time, self._taken)
        return in_the_way(hours, others, self._session.extras.clinicians)


def classes_with_a_seat(workspace: Workspace, session: DatedSession, booking: Line) -> list[float]:
    """The times of the session's classes of the caller's type that are not full."""
    if not workspace.is_class(booking):
        return []
    seats = [line for line in session.lines if line.type == booking.type and line.time is not None]
    booked, most = (
        Counter(line.time for line in seats if line.is_booking),
        workspace.visit_type(booking.type).seats,
    )
    return sorted({line.time or 0.0 for line in seats if booked[line.time] < most or not line.is_booking})


def openings_of(workspace: Workspace, session: DatedSession) -> list[float]:
    """The times at which a stretch of free slots may begin. None, without a booking system."""
    if not workspace.diary.follows_a_booking_system:
        return []
    ends = [stretch.hours.end for stretch in taken_in(workspace, session)]
    return [session.start, *ends, *(pause.start + pause.minutes for pause in session.breaks)]
