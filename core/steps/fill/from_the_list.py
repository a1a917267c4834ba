"""Taking patients from the waiting list: who is next, and what each of them could have now."""

import datetime
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from core.clock import ONE_DAY, ONE_WEEK, today
from core.errors import InputError
from core.progress import checkpoint
from core.steps.fill.booking import book
from core.steps.fill.named_time import still_open
from core.steps.fill.offers import first_free
from core.steps.fill.wish import Offer, Wish, minutes_into
from core.workspace.identity import name_key
from core.workspace.lines import Booking, Overrides
from core.workspace.requests import Request, Wants, bookings_of, unsettled, without_a_time
from core.workspace.sessions import Placed
from core.workspace.system_record import SystemRecord
from core.workspace.waiting import Since, Wait
from core.workspace.workspace import Workspace

_NOTICE = 60  # minutes, for a time today
_FEWEST_LETTERS = 3  # of a name that is looked for
_MOST_OF_A_TYPE = 12  # for whom a time is looked for, of those who are waiting for one


class Waiting(NamedTuple):
    """`has` is their present appointment, and `offer` a free time that would suit them."""

    request: Request
    has: Placed | None
    offer: Offer | None


class NextInLine(NamedTuple):
    """The `first` few of each visit type, out of the `total` who are on the list."""

    first: list[Waiting]
    total: int
    not_due: int = 0  # of the total, the follow-ups that have yet to fall due


def turn_of(request: Request) -> tuple[bool, bool, datetime.date]:
    """Return what sorts the list: the urgent first and then the longest wait, but those not yet due last."""
    return request.since > today() + ONE_WEEK, not request.is_urgent, request.since


def who_is_waiting(workspace: Workspace, named: str = "") -> NextInLine:
    """Return those who are next, with the ones who would fit first.

    Anyone whose name or ID has all the words of `named` is listed before them, however far down they are.
    """
    parts, requests = name_key(named).split(), workspace.requests

    def is_named(request: Request) -> bool:
        if len(named.strip()) < _FEWEST_LETTERS:
            return False
        text = name_key(f"{request.patient.name} {request.patient.patient_id}")
        return all(part in text for part in parts)

    sooner = [each for each in requests if each.wants is Wants.A_SOONER_TIME]
    booked = bookings_of(workspace.diary, sooner)
    found = [
        Waiting(request, has, _offer(workspace, request, has.booking, has.date - ONE_DAY))
        for request in sooner
        if (has := booked.get(request.id)) and has.date > today()
    ]
    in_line = sorted(
        (each for each in without_a_time(workspace.diary, requests) if not each.is_booked),
        key=lambda each: (not is_named(each), *turn_of(each)),
    )
    count, tried, full_types = len(found) + len(in_line), Counter[str](), set[str]()
    for request in in_line:
        kind = request.patient.type
        tried[kind] += 1
        if tried[kind] <= _MOST_OF_A_TYPE:
            checkpoint()
            offer = None if kind in full_types else _offer(workspace, request, request.patient, None)
            if offer is None and not request.has_wishes and not _first_date(request):
                full_types.add(kind)  # a year was searched in vain, and would be for each of the others
            found.append(Waiting(request, None, offer))
    not_due = sum(each.since > today() for each in in_line)
    return NextInLine(
        sorted(
            found, key=lambda each: (not is_named(each.request), each.offer is None, *turn_of(each.request))
        ),
        count,
        not_due,
    )


def _first_date(request: Request) -> datetime.date | None:
    """Return the first date that suits. Unless they say, a follow-up can come a week before it is due."""
    if request.first or not request.due:
        return request.first
    return request.due - ONE_WEEK if request.due - ONE_WEEK > today() else None


def wish_of(request: Request, booking: Booking, last: datetime.date | None = None) -> Wish:
    """Return what they would ask for, if they rang about this booking."""
    latest = math.inf if request.not_after is None else request.not_after
    wish = Wish(booking, _first_date(request), last, frozenset(request.weekdays), request.not_before, latest)
    return replace(wish, clinician=request.clinician, declined=frozenset(request.declined))


def _offer(
    workspace: Workspace, request: Request, booking: Booking, last: datetime.date | None
) -> Offer | None:
    if last and request.first and last < request.first:
        return None
    wish = wish_of(request, booking, last)
    soonest = max(wish.not_before, minutes_into(today()) + _NOTICE)
    is_today_open = wish.dates.first == today() and today() not in wish.declined
    if is_today_open and (offer := first_free(workspace, replace(wish, last=today(), not_before=soonest))):
        return offer
    return first_free(workspace, replace(wish, declined=wish.declined | {today()}))


def listed_for_a_sooner_time(
    workspace: Workspace, wish: Wish, declined: Iterable[datetime.date] = ()
) -> Workspace:
    """Return the workspace with the wish's booking listed as one to bring forward."""
    booked = workspace.diary.find(wish.booking.id)
    if wish.first and booked and booked.date and booked.date <= wish.first:
        wish = replace(wish, first=None)  # nothing from then on could be sooner
    asked = min((each.asked for each in workspace.requests if each.id == wish.booking.id), default=today())
    wait = booked.booking.wait if booked else None
    request = _request(wish, wait if wait and wait.since is not Since.BOOKING else None, Wants.A_SOONER_TIME)
    return _with_request(workspace, replace(request, asked=asked, declined=tuple(sorted(set(declined)))))


def listed_for_a_time(
    workspace: Workspace, wish: Wish, due: datetime.date | None = None, is_urgent: bool = False
) -> Workspace:
    """Put the wish's patient on the list: as referred today, or as `due` back by a date."""
    if due and due <= today():
        raise InputError("Give a date after today by which they are due back.")
    if due and wish.first and due < wish.first:
        raise InputError("They are due back before the first date that suits. Change either one.")
    if due and not wish.first:
        wish = replace(wish, first=max(due - max((due - today()) / 4, ONE_WEEK), today() + ONE_DAY))
    wait = Wait(due, Since.DUE, is_urgent) if due else Wait(today(), Since.REFERRAL, is_urgent)
    request = _request(replace(wish, booking=wish.booking.as_another_visit()), wait, Wants.A_TIME)
    # Someone who is listed again, with other wishes or as urgent, keeps their turn.
    for earlier in [] if due else without_a_time(workspace.diary, workspace.requests):
        if earlier.is_repeated_by(request):
            patient = replace(earlier.patient, wait=replace(wait, date=earlier.since))
            request = replace(request, patient=patient, asked=earlier.asked, is_imported=earlier.is_imported)
    return _with_request(workspace, request)


def _request(wish: Wish, wait: Wait | None, wants: Wants) -> Request:
    booking = wish.booking
    patient = Booking(
        name=booking.name,
        type=booking.type,
        patient_id=booking.patient_id,
        id=booking.id,
        overrides=Overrides(minutes=booking.overrides.minutes),
        system=SystemRecord(kept=booking.system.kept if wants is Wants.A_TIME else ()),
        wait=wait,
    )
    return Request(
        patient,
        today(),
        wants,
        first=wish.first,
        weekdays=tuple(sorted(wish.weekdays)),
        not_before=wish.not_before,
        not_after=None if wish.not_after == math.inf else wish.not_after,
        clinician=wish.clinician,
    )


def _with_request(workspace: Workspace, request: Request) -> Workspace:
    others = [
        each for each in unsettled(workspace.diary, workspace.requests) if not each.is_repeated_by(request)
    ]
    return replace(workspace, requests=(*others, request))


def off_the_list(workspace: Workspace, request_id: str) -> Workspace:
    return replace(workspace, requests=tuple(each for each in workspace.requests if each.id != request_id))


def declining(workspace: Workspace, request_id: str, date: datetime.date) -> Workspace:
    """Return the workspace in which they stay listed, and are not offered this date again."""
    requests = (
        replace(each, declined=(*each.declined, date)) if each.id == request_id else each
        for each in workspace.requests
    )
    return replace(workspace, requests=tuple(requests))


def given_the_offer(workspace: Workspace, waiting: Waiting) -> Workspace:
    """Book or move them, or refuse if things have changed since.

    Someone who had no time stays listed, unseen while they are booked, so that a cancellation puts them back.
    """
    request, name = waiting.request, waiting.request.patient.shown_name
    if not waiting.offer:
        raise InputError(f"Nothing that suits {name} is free yet.")
    has = bookings_of(workspace.diary, [request]).get(request.id)
    booking = has.booking if has else replace(request.patient.as_another_visit(), wait=request.patient.wait)
    is_waiting = request in workspace.requests and _booked_as(has) == _booked_as(waiting.has)
    if not (is_waiting and (offer := still_open(workspace, Wish(booking), waiting.offer, ()))):
        raise InputError(f"That time, or the booking of {name}, has just changed. Look at the list again.")
    workspace = book(workspace, booking, offer)
    return off_the_list(workspace, request.id) if has else workspace


def _booked_as(placed: Placed | None) -> tuple[Booking, datetime.date, str] | None:
    """Return a booking with its date and clinician. What else its session holds is no change to it."""
    return None if placed is None else (placed.booking, placed.date, placed.clinician)


def who_would_fit(before: Workspace, after: Workspace) -> list[Waiting]:
    """Return those for whom this change has made a time, or an earlier one."""
    had = {each.request.id: each.offer.session.date for each in who_is_waiting(before).first if each.offer}
    booked = bookings_of(before.diary, [each for each in after.requests if each.wants is Wants.A_TIME])
    listed = {each.id for each in before.requests} - booked.keys()  # and not someone who has just cancelled
    return [
        each
        for each in who_is_waiting(after).first
        if each.request.id in listed
        and each.offer
        and each.offer.session.date < had.get(each.request.id, datetime.date.max)
    ]
