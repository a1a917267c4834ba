"""Booking a caller at an offered time, and cancelling a booking."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from core.booking.option import CALLER, OfferKind
from core.clock import today
from core.steps.fill.suitable_times import without_held_slot
from core.steps.fill.wish import Offer
from core.steps.shape import Entry
from core.workspace.edits.dated import without_people
from core.workspace.lines import Booking
from core.workspace.requests import Request, Wants, the_one_met, without_a_time
from core.workspace.sessions import DatedSession
from core.workspace.showing import showing
from core.workspace.waiting import Since, Wait
from core.workspace.workspace import Workspace


def book(
    workspace: Workspace, booking: Booking, offer: Offer, moved_too: Sequence[Booking] = ()
) -> Workspace:
    """Books the caller at each of the offer's times, as told. A booking with the same id is moved.

    So are those `moved_too`, which become the later visits of a series.
    """
    booking = replace(booking, wait=booking.wait or _wait_of(workspace, booking, offer))
    lines = [booking, *moved_too, *(booking.as_another_visit() for _ in offer.later)]
    filled = [_filled(line, visit) for line, visit in zip(lines, offer.visits, strict=False)]
    diary = without_bookings(workspace, [booking, *moved_too]).diary.with_sessions(filled)
    return showing(replace(workspace, diary=diary), offer.session)


def _wait_of(workspace: Workspace, booking: Booking, offer: Offer) -> Wait:
    """Return since when this caller has waited: as the list has them, or else since today."""
    theirs = [each for each in workspace.requests if each.is_met_by(booking, offer.session.date)]
    first = the_one_met(booking, without_a_time(workspace.diary, theirs))
    return first.patient.wait if first and first.patient.wait else Wait(today(), Since.BOOKING)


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
    """Cancels bookings. The times that they were planned at are remembered, for the calendar.

    Someone who was referred or is due back goes on waiting, from the same date as before.
    """
    times = {entry.booking.id: entry.time for entry in entries}
    diary = without_people(workspace.diary, times)
    removed = (
        replace(lost, booking=replace(lost.booking, time=times[lost.booking.id]))
        if lost.booking.id in times
        else lost
        for lost in diary.removed
    )
    staying = [each for each in workspace.requests if each.id not in times]
    requests = tuple(
        _not_on_those_days(each, entries) for each in (*staying, *_back_on_the_list(staying, entries))
    )
    return replace(workspace, diary=replace(diary, removed=tuple(removed)), requests=requests)


def _not_on_those_days(request: Request, cancelled: Sequence[Entry]) -> Request:
    """Return the request of someone who is not to be offered the very day that they have cancelled."""
    dates = {
        entry.date
        for entry in cancelled
        if entry.date and request.wants is Wants.A_TIME and request.is_met_by(entry.booking, entry.date)
    }
    return replace(request, declined=tuple(sorted({*request.declined, *dates}))) if dates else request


def _back_on_the_list(listed: Sequence[Request], entries: Sequence[Entry]) -> Iterator[Request]:
    for booking in (entry.booking for entry in entries):
        if booking.is_named and booking.wait and booking.wait.since is not Since.BOOKING:
            patient = replace(
                booking.as_another_visit(), wait=replace(booking.wait, booked_on=None), slot=None
            )
            request = Request(patient, today())
            if not any(each.is_repeated_by(request) for each in listed):
                yield request
