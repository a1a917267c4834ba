"""Pricing a caller in one session: at the times that suit them, or at one that the user names."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import replace

from core.booking.pricing import FITS, SEAT, SQUEEZE, Filling, Pricer
from core.clock import clock_text, date_text
from core.errors import InputError
from core.roster.absence import Hours
from core.session import memo
from core.steps.fill.room import Room, classes_with_a_seat, openings_of
from core.steps.fill.wish import Offer, Wish, minutes_into
from core.steps.shape import entries_of
from core.workspace.edits.dated import without_people
from core.workspace.edits.places import balanced
from core.workspace.edits.session_list import keep_times
from core.workspace.identity import is_same_person
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


def offers_in(workspace: Workspace, session: DatedSession, wish: Wish, squeeze: bool = False) -> list[Offer]:
    """A few free times of this session that suit the caller, or with `squeeze` the least harmful other."""
    booking, earliest = wish.booking, wish.earliest_on(session.date)
    latest = min(wish.not_after, math.inf if booking.not_after is None else booking.not_after)
    clashing = _clashing_starts(workspace, session.date, booking) + _taken_elsewhere(
        workspace, session, booking
    )
    room = Room(workspace, session, booking)

    def suits(time: float) -> bool:
        return earliest <= time <= latest and not any(start < time < end for start, end in clashing)

    def accepts(offset: float) -> bool:
        time = session.start + offset
        return suits(time) and (
            room.can_squeeze_in(time) if squeeze else room.is_free(time) and room.wastes_nothing(time)
        )

    try:
        session, pricer = _pricer(workspace, session, booking)
    except InputError:  # a session that cannot be planned is marked in the calendar
        return []
    if not squeeze and (classes := list(filter(suits, classes_with_a_seat(workspace, session, booking)))):
        return [_seat(session, pricer, booking, time) for time in classes]
    if workspace.is_class(booking) and not any(
        line.type == booking.type and line.time is None for line in session.lines
    ):
        return []  # a class is not started for one caller
    options = pricer.squeezed(accepts) if squeeze else pricer.options(accepts)
    offers = (Offer(session, option) for option in options)
    return [offer if room.is_free(offer.time) else _as_a_squeeze_in(offer) for offer in offers]


def _as_a_squeeze_in(offer: Offer) -> Offer:
    return Offer(offer.session, replace(offer.option, kind=SQUEEZE))


def _seat(session: DatedSession, pricer: Pricer, booking: Line, time: float) -> Offer:
    seats = [k for k, line in enumerate(session.lines) if (line.type, line.time) == (booking.type, time)]
    free = next((k for k in seats if not session.lines[k].is_booking), None)
    return Offer(session, pricer.seated(seats[0], free))


def offer_at(workspace: Workspace, booking: Line, date: datetime.date, clinician: str, time: float) -> Offer:
    """The offer of a time that the user names. It may be a squeeze-in, but not a break, leave or a clash."""
    workspace = without_booking(workspace, booking)
    session = _session_at(workspace, date, clinician, time)
    if booking.type in workspace.clinician(session.clinician).does_not_see:
        raise InputError(f"{session.clinician} does not see “{booking.type}”.")
    if not workspace.takes(session, booking.type):
        raise InputError(f"That session is not for “{booking.type}”. Choose another.")
    is_given_out = any(0 <= time - held < (session.slot or 1) for held in open_held_slots(session))
    if (reason := session.why_closed(time)) and not is_given_out:
        raise InputError(f"{clock_text(time)} is {reason}. Choose another time.")
    if any(start < time < end for start, end in _clashing_starts(workspace, date, booking)):
        raise InputError("The patient has another visit at that time.")
    session, pricer = _pricer(workspace, session, booking)
    if time in classes_with_a_seat(workspace, session, booking):
        return _seat(session, pricer, booking, time)
    if not (option := pricer.at(time - session.start)):
        raise InputError(f"With a patient at {clock_text(time)}, the rest of that session has no times.")
    offer = Offer(session, option)
    is_planned_for = any(
        not line.is_booking and abs(session.start + planned - time) < 0.5
        for line, planned in zip(session.lines, pricer.times, strict=True)
    )
    if (offer.shared_with and not is_planned_for) or not Room(workspace, session, booking).is_free(time):
        return _as_a_squeeze_in(offer)
    return offer


def still_open(workspace: Workspace, wish: Wish, chosen: Offer, offers: Sequence[Offer]) -> Offer | None:
    """A fresh offer of the date, clinician and time that were chosen earlier, or None if they have gone.

    `offers` are those that the caller would get now. A time that merely dropped off them is still open.
    """
    date, clinician, time = chosen.session.date, chosen.session.clinician, chosen.time
    offer = next((offer for offer in offers if offer.whereabouts == chosen.whereabouts), None)
    is_on_offer = offer is not None
    try:
        offer = offer or offer_at(workspace, wish.booking, date, clinician, time)
    except InputError:
        return None
    if not wish.suits(offer.session, time) or (
        offer.option.kind == SQUEEZE and chosen.option.kind != SQUEEZE
    ):
        return None
    known = {(booking.id, booking.time) for booking in chosen.session.bookings}
    newcomers = [booking for booking in offer.session.bookings if (booking.id, booking.time) not in known]
    if offer.option.kind == SEAT:
        return offer
    if any(booking in offer.shared_with for booking in newcomers):
        return None
    is_in_the_way = (
        _overlap(workspace, booking, replace(wish.booking.untimed(), time=time)) for booking in newcomers
    )
    return offer if is_on_offer or not any(is_in_the_way) else None


def _overlap(workspace: Workspace, first: Line, second: Line) -> bool:
    if first.time is None or second.time is None:
        return False
    earlier = first if first.time <= second.time else second
    return abs(first.time - second.time) < FITS * workspace.patient(earlier).length.mean


def without_booking(workspace: Workspace, booking: Line) -> Workspace:
    return replace(workspace, diary=without_people(workspace.diary, {booking.id}))


def open_held_slots(session: DatedSession) -> list[float]:
    """The times of the session's held slots, once it is near enough for them to be given to callers."""
    if not session.extras.held:
        return []
    hours_to_go = (session.start - minutes_into(session.date)) / 60
    return session.held if hours_to_go <= session.extras.held_opens else []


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
    raise InputError(f"{why} at {clock_text(time)} on {date_text(date)}{leave}.")


def _clashing_starts(workspace: Workspace, date: datetime.date, booking: Line) -> list[Hours]:
    """The stretches in which this visit cannot start, because it would overlap another of the patient's."""
    minutes = workspace.patient(booking).length.mean
    theirs = (
        session
        for session in workspace.diary.on(date)
        if any(is_same_person(booking, other) for other in session.bookings)
    )
    return [
        Hours(entry.time - minutes, entry.time + workspace.patient(entry.line).length.mean)
        for session in theirs
        for entry in entries_of(workspace, session, with_places=False)
        if entry.time is not None and is_same_person(booking, entry.line)
    ]


def _taken_elsewhere(workspace: Workspace, session: DatedSession, booking: Line) -> list[Hours]:
    """The stretches in which the clinician has a patient in another session that overlaps this one."""
    minutes = workspace.patient(booking).length.mean
    return [
        Hours(patient.time - minutes, patient.time + workspace.patient(patient).length.mean)
        for other in workspace.diary.on(session.date)
        if other.id != session.id and other.clashes_with(session)
        for patient in other.bookings
        if patient.time is not None
    ]


def _pricer(workspace: Workspace, session: DatedSession, booking: Line) -> tuple[DatedSession, Pricer]:
    """The session with its list in the order in which it is priced, and the pricer for this caller."""
    if not workspace.own_priorities and session.is_open_book and not session.bookings:
        session = keep_times(session, memo.planned(workspace.problem(session), session.reorder))
    elif session.reorder and session.lines:
        order = memo.planned(workspace.problem(session), reorder=True).order
        session = replace(session, lines=tuple(session.lines[k] for k in order))
    session = balanced(workspace, session)
    frame = workspace.problem(replace(session, lines=session.lines or (booking.untimed(),)))
    patients = tuple(replace(patient, name="") for patient in frame.patients[: len(session.lines)])
    free = {k: line.type for k, line in enumerate(session.lines) if not line.is_booking}
    caller = workspace.patient(booking, session)
    typical = workspace.patient(Line(type=booking.type, minutes=None if booking.type else 1), session)
    filling = Filling(
        frame,
        patients,
        caller,
        own=tuple(k for k, kind in free.items() if kind in (booking.type, "")),
        others=tuple(k for k, kind in free.items() if kind not in (booking.type, "")),
        open_held=tuple(time - session.start for time in open_held_slots(session)),
        openings=tuple(time - session.start for time in openings_of(workspace, session)),
        is_typical=caller == typical and "" not in free.values(),
    )
    return session, Pricer(filling)
