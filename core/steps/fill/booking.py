"""Booking a caller at an offered time, and cancelling a booking."""

from dataclasses import replace

from core.booking.pricing import CALLER, HELD
from core.steps.fill.offers import Offer, without_booking
from core.steps.shape import Entry
from core.workspace.diary import Diary
from core.workspace.edits.dated import without_people
from core.workspace.lines import Line
from core.workspace.workspace import Workspace


def book(workspace: Workspace, booking: Line, offer: Offer) -> Workspace:
    """The caller has been told. The session's free places follow from its list, so they move around them."""
    session, told = offer.session, replace(booking, time=offer.time, pinned=False, told=True)
    bookings = tuple(told if k == CALLER else session.lines[k] for k in offer.option.order)
    extras = session.extras
    if offer.option.kind == HELD:
        extras = replace(
            extras, held=tuple(each for each in extras.held if abs(each - offer.time) >= (session.slot or 1))
        )
    diary = without_booking(workspace, booking).diary.with_sessions(
        [replace(session, lines=bookings, extras=extras)]
    )
    return replace(workspace, diary=diary).showing(session)


def cancel(diary: Diary, entry: Entry) -> Diary:
    """The time that it was planned at is remembered, for the calendar's cancellation."""
    diary = without_people(diary, {entry.line.id})
    removed = (
        replace(each, line=replace(each.line, time=entry.time)) if each.line.id == entry.line.id else each
        for each in diary.removed
    )
    return replace(diary, removed=tuple(removed))
