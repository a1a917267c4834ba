"""Booking a caller at an offered time, and cancelling a booking."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from core.booking.option import CALLER, OfferKind
from core.steps.fill.suitable_times import without_held_slot
from core.steps.fill.wish import Offer
from core.steps.shape import Entry
from core.workspace.edits.dated import without_people
from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession
from core.workspace.showing import showing
from core.workspace.workspace import Workspace


def book(
    workspace: Workspace, booking: Booking, offer: Offer, moved_too: Sequence[Booking] = ()
) -> Workspace:
    """Books the caller at each of the offer's times, as told. A booking with the same id is moved.

    So are those `moved_too`, which become the later visits of a series.
    """
    lines = [booking, *moved_too, *(booking.as_another_visit() for _ in offer.later)]
    filled = [_filled(line, visit) for line, visit in zip(lines, offer.visits, strict=False)]
    diary = without_bookings(workspace, [booking, *moved_too]).diary.with_sessions(filled)
    return showing(replace(workspace, diary=diary), offer.session)


def _filled(booking: Booking, offer: Offer) -> DatedSession:
    session = (
        without_held_slot(offer.session, offer.time) if offer.option.kind == OfferKind.HELD else offer.session
    )
    told = replace(booking, time=offer.time, pinned=False, told=True, slot=offer.slot)
    lines = tuple(told if k == CALLER else session.lines[k] for k in offer.option.order)
    return replace(session, lines=lines)


def without_bookings(workspace: Workspace, bookings: Iterable[Booking]) -> Workspace:
    diary = without_people(workspace.diary, {booking.id for booking in bookings})
    return workspace if diary is workspace.diary else replace(workspace, diary=diary)


def cancel(workspace: Workspace, *entries: Entry) -> Workspace:
    """Cancels bookings. The times that they were planned at are remembered, for the calendar."""
    times = {entry.booking.id: entry.time for entry in entries}
    diary = without_people(workspace.diary, times)
    removed = (
        replace(lost, booking=replace(lost.booking, time=times[lost.booking.id]))
        if lost.booking.id in times
        else lost
        for lost in diary.removed
    )
    standby = tuple(each for each in workspace.standby if each.id not in times)
    return replace(workspace, diary=replace(diary, removed=tuple(removed)), standby=standby)
