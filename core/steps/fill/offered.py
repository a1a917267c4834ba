"""A session with only the free places that a caller could really be given."""

from dataclasses import replace

from core.steps.fill.room import Room
from core.workspace.lines import Line
from core.workspace.open_book import has_template, in_its_template, keeps_its_time, laid_out
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


def as_offered(workspace: Workspace, session: DatedSession) -> DatedSession:
    """In a book of slots, bookings that are off the template or between slots leave less room than places."""
    bookings = session.bookings
    if not (workspace.keeps_slots and bookings) or any(booking.time is None for booking in bookings):
        return session
    if has_template(workspace, session):
        session = in_its_template(workspace, session)
        lines = [line for line in session.lines if not _is_in_the_way(workspace, session, line)]
        return replace(session, lines=tuple(lines))
    kept = [line for line in session.lines if keeps_its_time(workspace, line)]
    if not (loose := [line for line in session.lines if not keeps_its_time(workspace, line)]):
        return session
    lines = sorted([*kept, *laid_out(workspace, session, loose, kept)], key=lambda line: line.time or 0)
    return replace(session, lines=tuple(lines))


def _is_in_the_way(workspace: Workspace, session: DatedSession, line: Line) -> bool:
    if line.is_booking or line.time is None or workspace.is_class(line):
        return False
    return not Room(workspace, session, line).is_free(line.time)
