"""The offer of a time that the user names, or chose a while ago."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from core.booking.option import OfferKind
from core.booking.pricing import FITS
from core.clock import clock_text, date_text
from core.errors import InputError
from core.steps.fill.booking import without_bookings
from core.steps.fill.floating import Floating
from core.steps.fill.slots import OpenSlots
from core.steps.fill.suitable_times import clashing_starts, open_held_slots
from core.steps.fill.wish import Offer, Wish
from core.workspace.duties import duties_of
from core.workspace.lines import Booking
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.solver_inputs import solver_patient
from core.workspace.workspace import Workspace


def offer_at(
    workspace: Workspace, booking: Booking, date: datetime.date, clinician: str, time: float
) -> Offer:
    """The offer of a time that the user names. It may be a squeeze-in, but not a break, leave or a clash."""
    workspace = without_bookings(workspace, [booking])
    session = _session_at(workspace, date, clinician, time)
    if session.status is Status.NEEDS_COVER:
        raise InputError("That session needs cover, so it takes no more patients. Choose another.")
    if booking.type in workspace.clinician(session.clinician).does_not_see:
        raise InputError(f"{session.clinician} does not see “{booking.type}”.")
    if not workspace.takes(session, booking.type):
        raise InputError(f"That session is not for “{booking.type}”. Choose another.")
    is_given_out = any(0 <= time - held < (session.slot or 1) for held in open_held_slots(session))
    if any(block.is_leave and block.hours.holds(time) for block in session.blocked):
        raise InputError(f"{session.clinician} is away at {clock_text(time)}. Choose another time.")
    for duty in duties_of(workspace, session.clinician, date):
        if duty.hours.holds(time):
            raise InputError(
                f"{session.clinician} has {duty.duty} at {clock_text(time)}. Choose another time."
            )
    if (closure := session.closure_at(time)) and not is_given_out:
        raise InputError(f"{clock_text(time)} is {closure.in_words}. Choose another time.")
    if any(start < time < end for start, end in clashing_starts(workspace, date, booking)):
        raise InputError("The patient has another visit at that time.")
    if session.mode is not Mode.FLOATING:
        return OpenSlots(workspace, session, booking).offer(time)
    if not (offer := Floating(workspace, session, booking).at(time)):
        raise InputError(f"With a patient at {clock_text(time)}, the rest of that session has no times.")
    return offer


def still_open(workspace: Workspace, wish: Wish, chosen: Offer, offers: Sequence[Offer]) -> Offer | None:
    """A fresh offer of the date, clinician and time that were chosen earlier, or None if they have gone.

    `offers` are those that the caller would get now. A time that merely dropped off them is still open.
    """
    if chosen.later:
        return _series_still_open(workspace, wish, chosen)
    date, clinician, time = chosen.session.date, chosen.session.clinician, chosen.time
    offer = next((offer for offer in offers if offer.whereabouts == chosen.whereabouts), None)
    is_on_offer = offer is not None
    try:
        offer = offer or offer_at(workspace, wish.booking, date, clinician, time)
    except InputError:
        return None
    if not wish.suits(offer.session, time) or (offer.is_a_squeeze_in and not chosen.is_a_squeeze_in):
        return None
    known = {(booking.id, booking.time) for booking in chosen.session.bookings}
    newcomers = [booking for booking in offer.session.bookings if (booking.id, booking.time) not in known]
    if offer.option.kind == OfferKind.SEAT:
        return offer
    if any(booking in offer.shared_with for booking in newcomers):
        return None
    is_in_the_way = (
        _overlap(workspace, booking, replace(wish.booking.untimed(), time=time)) for booking in newcomers
    )
    return offer if is_on_offer or not any(is_in_the_way) else None


def _series_still_open(workspace: Workspace, wish: Wish, chosen: Offer) -> Offer | None:
    workspace, any_date = without_bookings(workspace, wish.moved_too), replace(wish, last=None)
    visits = [still_open(workspace, any_date, replace(visit, later=()), ()) for visit in chosen.visits]
    open_now = list(filter(None, visits))
    return replace(open_now[0], later=tuple(open_now[1:])) if len(open_now) == len(visits) else None


def _overlap(workspace: Workspace, first: Booking, second: Booking) -> bool:
    if first.time is None or second.time is None:
        return False
    earlier = first if first.time <= second.time else second
    return abs(first.time - second.time) < FITS * solver_patient(workspace, earlier).length.mean


def _session_at(workspace: Workspace, date: datetime.date, clinician: str, time: float) -> DatedSession:
    """The one session that runs then. A blank `clinician` means anyone."""
    running = [
        session
        for session in workspace.diary.on(date)
        if clinician in ("", session.clinician) and session.start <= time < session.end
    ]
    if len(running) == 1:
        return running[0]
    away = workspace.diary.absences.of(clinician, date)
    why = "Several clinicians work" if running else f"{clinician or 'The clinic'} has no session"
    leave = f" ({away[0].reason})" if away else ""
    listed = (each for each in workspace.diary.listed_on(date) if clinician in ("", each.clinician))
    if not (away or running) and any(each.hours.holds(time) for each in listed):
        leave = " (it is cancelled)"
    raise InputError(f"{why} at {clock_text(time)} on {date_text(date)}{leave}.")
