"""Times for the patient on the phone: which sessions to look at, and which few times to offer."""

import datetime
import math
from itertools import islice
from typing import NamedTuple

from core.booking.pricing import FITS
from core.clock import LAST_DATE, ONE_WEEK, Dates, today
from core.errors import InputError
from core.progress import checkpoint
from core.roster.absence import MIDDAY
from core.steps.fill.pricing import offers_in, open_held_slots, without_booking
from core.steps.fill.room import classes_with_a_seat
from core.steps.fill.wish import Offer, Wish
from core.workspace.edits.places import rough_times
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_WEEKS_AHEAD = 12
_DAY_PRICE = 2.0  # minutes of waiting that one more day until the appointment weighs as much as
_OTHER_PLACE_PRICE = 30.0  # likewise, for taking a place that was meant for another type
_SESSIONS_PRICED, _OFFERED = 4, 5


class _Opening(NamedTuple):
    """About when a session could first take the caller, and whether in another type's place."""

    time: float
    borrows: bool
    session: DatedSession


def find_offers(workspace: Workspace, wish: Wish) -> list[Offer]:
    """A few times for the caller, best first and always with the earliest.

    Squeeze-ins come only if nothing is free.
    """
    workspace = without_booking(workspace, wish.booking)
    first = max(wish.first or today(), today())
    last = min(wish.last or first + _WEEKS_AHEAD * ONE_WEEK, first + 106 * ONE_WEEK, LAST_DATE)
    if last < first:
        raise InputError("Those dates are over. Choose dates from today on.")
    dates = Dates(first, last)
    offers = _free_times(workspace, dates, wish) or _squeeze_ins(workspace, dates, wish)
    return _best_few(offers, workspace.costs.wait or 1.0)


def _free_times(workspace: Workspace, dates: Dates, wish: Wish) -> list[Offer]:
    """Offers from the first dates, until enough sessions have room without borrowing a place."""
    offers: list[Offer] = []
    for date in dates:
        checkpoint()
        offers += _offers_on(workspace, date, wish, offers)
        if len({offer.session.id for offer in offers if not offer.borrows}) >= _SESSIONS_PRICED:
            break
    return offers


def _squeeze_ins(workspace: Workspace, dates: Dates, wish: Wish) -> list[Offer]:
    """The least harmful time in each of the first few sessions that can take one."""
    sessions = (session for date in dates for session in _sessions_for(workspace, date, wish))
    offers = (offer for session in sessions for offer in offers_in(workspace, session, wish, squeeze=True))
    return list(islice(offers, _SESSIONS_PRICED))


def _sessions_for(workspace: Workspace, date: datetime.date, wish: Wish) -> list[DatedSession]:
    """The sessions of this date whose clinician and hours suit the caller."""
    if date.weekday() not in wish.weekdays:
        return []
    return [
        session
        for session in workspace.diary.on(date)
        if wish.clinician in ("", session.clinician)
        and workspace.takes(session, wish.booking.type)
        and max(session.start, wish.earliest_on(date)) <= min(session.end, wish.not_after)
    ]


def _offers_on(workspace: Workspace, date: datetime.date, wish: Wish, so_far: list[Offer]) -> list[Offer]:
    """This date's offers. Pricing is slow, so only some of its sessions are priced.

    They are the one with the earliest room in each half of the day, and any that may have the earliest time
    of all.
    """
    offers: list[Offer] = []
    for opening in _openings_on(workspace, date, wish, may_borrow=_wants_more_borrowed(so_far)):
        in_this_half = [offer for offer in offers if (offer.time < MIDDAY) == (opening.time < MIDDAY)]
        has_as_good = any(opening.borrows or not offer.borrows for offer in in_this_half)
        may_be_earliest = not so_far and all(opening.time < offer.time for offer in offers)
        if may_be_earliest or not has_as_good:
            offers += offers_in(workspace, opening.session, wish)
    return offers


def _wants_more_borrowed(offers: list[Offer]) -> bool:
    """Whether to look at more places of other types: one is enough beside a proper offer, and three alone."""
    borrowed = sum(offer.borrows for offer in offers)
    has_proper_offer = borrowed < len(offers)
    return borrowed < (1 if has_proper_offer else 3)


def _openings_on(workspace: Workspace, date: datetime.date, wish: Wish, may_borrow: bool) -> list[_Opening]:
    """The sessions of this date that seem to have room, earliest first. Nothing is solved."""
    openings = []
    for session in _sessions_for(workspace, date, wish):
        if classes := classes_with_a_seat(workspace, session, wish.booking):
            openings.append(_Opening(classes[0], False, session))
            continue
        free_types = {line.type or wish.booking.type for line in session.lines if not line.is_booking}
        has_own_place = wish.booking.type in free_types
        borrows = bool(free_types) and not has_own_place and not open_held_slots(session)
        if borrows and not may_borrow:
            continue
        earliest = max(wish.earliest_on(date), session.start)
        if free_types or open_held_slots(session):
            kinds = {wish.booking.type, ""} if has_own_place else free_types
            time = max(_first_place(workspace, session, kinds), earliest)
        else:
            time = _first_gap(workspace, session, wish.booking.type, earliest)
        if time < math.inf:
            openings.append(_Opening(time, borrows, session))
    return sorted(openings, key=lambda opening: (opening.time, opening.borrows))


def _first_place(workspace: Workspace, session: DatedSession, kinds: set[str]) -> float:
    """About when the first free place of these visit types is, or the first open held slot."""
    timed = zip(rough_times(workspace, session), session.lines, strict=True)
    places = [time for time, line in timed if not line.is_booking and line.type in kinds]
    return min([*places, *open_held_slots(session)])


def _first_gap(workspace: Workspace, session: DatedSession, kind: str, earliest: float) -> float:
    """About when a visit of this type first fits between the bookings, or infinity."""
    needed = FITS * workspace.visit_type(kind).mean
    for time, booking in zip(rough_times(workspace, session), session.lines, strict=True):
        if time - earliest >= needed:
            break
        earliest = max(earliest, time + FITS * (booking.minutes or workspace.visit_type(booking.type).mean))
    fits = earliest + needed <= session.end or session.extras.clinicians > 1
    return earliest if fits else math.inf


def _best_few(offers: list[Offer], wait_cost: float) -> list[Offer]:
    """The offers to show: the best and the earliest, and each half day's best before any second one."""
    if not offers:
        return []
    earliest = min(offers, key=lambda offer: offer.when)

    def score(offer: Offer) -> tuple[float, float]:
        days = (offer.session.date - earliest.session.date).days
        extra = _DAY_PRICE * days + _OTHER_PLACE_PRICE * offer.borrows
        return round(offer.option.price / wait_cost + extra, 1), offer.time

    ranked = sorted(offers, key=score)
    best_of_half = {(offer.session.date, offer.time < MIDDAY): offer for offer in reversed(ranked)}
    chosen = dict.fromkeys([ranked[0], earliest, *sorted(best_of_half.values(), key=score), *ranked])
    return sorted(list(chosen)[:_OFFERED], key=score)
