"""Booking a caller at an offered time, and cancelling a booking."""

from dataclasses import replace

from core.booking.pricing import CALLER, HELD
from core.steps.fill.pricing import without_booking
from core.steps.fill.wish import Offer
from core.steps.shape import Entry
from core.workspace.diary import Diary
from core.workspace.edits.dated import without_people
from core.workspace.lines import Line
from core.workspace.taken import without_taken_places
from core.workspace.workspace import Workspace


def book(workspace: Workspace, booking: Line, offer: Offer) -> Workspace:
    """Books the caller at the offered time, as told. A booking with the same id is moved.

    The times of the session's free places follow from its list, so they move around the caller.
    """
    session, told = offer.session, replace(booking, time=offer.time, pinned=False, told=True)
    lines = tuple(told if k == CALLER else session.lines[k] for k in offer.option.order)
    extras = session.extras
    if offer.option.kind == HELD:
        extras = replace(
            extras, held=tuple(time for time in extras.held if abs(time - offer.time) >= (session.slot or 1))
        )
    filled = without_taken_places(workspace, replace(session, lines=lines, extras=extras))
    diary = without_booking(workspace, booking).diary.with_sessions([filled])
    return replace(workspace, diary=diary).showing(session)


def cancel(diary: Diary, entry: Entry) -> Diary:
    """Cancels a booking. The time that it was planned at is remembered, for the calendar's cancellation."""
    diary = without_people(diary, {entry.line.id})
    removed = (
        replace(lost, line=replace(lost.line, time=entry.time)) if lost.line.id == entry.line.id else lost
        for lost in diary.removed
    )
    return replace(diary, removed=tuple(removed))
