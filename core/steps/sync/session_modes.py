"""Deciding the mode of sessions at an import. A mode that the user has chosen stays."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter

from core.session.rules import RuleKind
from core.workspace.diary import Diary
from core.workspace.lines import Booking, Line, Place, TimedLine, by_time
from core.workspace.modes import in_slots, with_places_under
from core.workspace.ordering import rough_times
from core.workspace.sessions import DatedSession, Mode
from core.workspace.system_record import Whereabouts
from core.workspace.workspace import Workspace


def with_empty_slots(workspace: Workspace, session: DatedSession, slots: Sequence[TimedLine]) -> DatedSession:
    """Return the session with the export's empty slots as its only free places. That makes it a template."""
    own = [place for place in slots if isinstance(place, Place) and session.hours.holds(place.time)]
    if own:
        session = replace(session, current=replace(session.current, kind=RuleKind.AS_BOOKED))
    keeps_its_mode = session.mode_is_chosen and session.mode is not Mode.TEMPLATE
    if keeps_its_mode or len(session.timed_bookings) < len(session.bookings):
        timed = zip(rough_times(workspace, session), session.lines, strict=True)
        rows: list[tuple[float, Line]] = [(time, line) for time, line in timed if isinstance(line, Booking)]
        booked = {booking.time for booking in session.bookings}
        rows += [
            (place.time, place) for place in own if place.time not in booked or workspace.is_class(place)
        ]
        return replace(
            session, lines=tuple(line for _, line in sorted(rows, key=itemgetter(0))), set_aside=()
        )
    places_at = Counter(place.time for place in session.template)

    def can_share(booking: Booking[float]) -> bool:
        """An empty slot at a booked time is that patient's, unless several can share a time."""
        return workspace.is_class(booking) or session.extras.clinicians > 1 or places_at[booking.time] > 1

    # Someone who was booked here is no evidence of a slot, and keeps their whole length over those listed.
    exported = [
        booking
        for booking in session.timed_bookings
        if booking.system.exported == Whereabouts(session.date, session.clinician, booking.time)
    ]
    sharing = [booking for booking in exported if can_share(booking)]
    others = [booking for booking in exported if not can_share(booking)]
    places = (*with_places_under(sharing, ()), *with_places_under(others, own))
    return replace(session, mode=Mode.TEMPLATE, lines=by_time(session.timed_bookings), set_aside=places)


def keeping_to_slots(diary: Diary) -> Diary:
    """Return the diary with its floating sessions in slots, which is all that a booking system takes."""

    def changed(session: DatedSession) -> DatedSession:
        return session if session.mode_is_chosen else in_slots(session)

    if all(changed(session) is session for session in diary.templates_and_sessions):
        return diary
    return diary.with_each_session(changed)
