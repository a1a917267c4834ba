"""Turning a session of one mode into another. Nothing is solved, and no patient's time changes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from core.workspace.lines import Booking, Place
from core.workspace.sessions import Closure, DatedSession, Mode


def as_template(session: DatedSession) -> DatedSession:
    """Return the session with its present times as a template. Each of its lines must have a time."""
    if session.mode is Mode.TEMPLATE:
        return session
    timed = tuple(place for place in session.set_aside if place.time is not None)
    if session.mode is Mode.OPEN_BOOK:  # its stand-ins that do not fit have no time of their own
        timed = tuple(place for place in timed if place.pinned)
    return replace(session, mode=Mode.TEMPLATE, set_aside=with_places_under(session.bookings, timed))


def with_places_under(bookings: Iterable[Booking], places: Sequence[Place]) -> tuple[Place, ...]:
    """Return these places, and one more for each booking that has none at its time."""
    spare, added = Counter(place.time for place in places), []
    for booking in bookings:
        if spare[booking.time]:
            spare[booking.time] -= 1
        else:
            added.append(replace(booking.as_place(), slot=booking.slot))
    return (*places, *added)


def as_open_book(session: DatedSession) -> DatedSession:
    """Return the session as an open book. Each of its patients must have a time.

    Places without a time are set aside, for `free_time` to lay out.
    """
    waiting = tuple(place for place in session.places if place.time is None)
    lines = tuple(line for line in session.lines if line.time is not None or isinstance(line, Booking))
    return replace(session, mode=Mode.OPEN_BOOK, lines=lines, set_aside=(*waiting, *_unbooked(session)))


def as_floating(session: DatedSession) -> DatedSession:
    """Return the session as a floating one. Its lines keep their times, until those are released."""
    if session.mode is Mode.FLOATING:
        return session
    # Blocked time takes places in a floating session too, and these are the ones for it to take.
    blocked = (
        place.untimed()
        for place in session.set_aside
        if place.time is not None and session.closure_at(place.time) is Closure.BLOCKED
    )
    return replace(session, mode=Mode.FLOATING, set_aside=tuple(blocked))


def in_slots(session: DatedSession) -> DatedSession:
    """Return a floating session as one that keeps to slots, if each of its patients has a time.

    It is a template if its free places have stored times, and otherwise an open book.
    """
    if session.mode is not Mode.FLOATING or len(session.timed_bookings) < len(session.bookings):
        return session
    return as_template(session) if session.places and session.has_every_time else as_open_book(session)


def _unbooked(session: DatedSession) -> tuple[Place, ...]:
    """Return the places that are set aside, less those of a template that patients have."""
    if session.mode is not Mode.TEMPLATE:
        return session.set_aside
    booked, left = Counter(booking.time for booking in session.bookings), []
    for place in session.set_aside:
        if booked[place.time]:
            booked[place.time] -= 1
        else:
            left.append(place)
    return tuple(left)
