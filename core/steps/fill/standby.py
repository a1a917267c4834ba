"""Those who want a sooner time, or are due back and have none, and what each of them could have now."""

import datetime
import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from core.clock import ONE_DAY, today
from core.errors import InputError
from core.steps.fill.booking import book
from core.steps.fill.named_time import still_open
from core.steps.fill.offers import first_free
from core.steps.fill.wish import Offer, Wish, minutes_into
from core.workspace.lines import Booking, Overrides
from core.workspace.sessions import Placed
from core.workspace.standby import Standby, bookings_of, unsettled
from core.workspace.system_record import SystemRecord
from core.workspace.workspace import Workspace

_NOTICE = 60  # minutes, for a time today


class Waiting(NamedTuple):
    """`has` is their present appointment, and `offer` a free time that would suit them."""

    standby: Standby
    has: Placed | None
    offer: Offer | None


def who_is_waiting(workspace: Workspace) -> list[Waiting]:
    """Those who would fit come first: the longest wait for a sooner time, and then the soonest due."""
    found, booked = [], bookings_of(workspace.diary, workspace.standby)
    for standby in workspace.standby:
        has = booked.get(standby.id)
        if standby.due and not has:
            found.append(Waiting(standby, None, _offer(workspace, standby, standby.patient, None)))
        elif not standby.due and has and has.date > today():
            found.append(Waiting(standby, has, _offer(workspace, standby, has.booking, has.date - ONE_DAY)))
    return sorted(
        found,
        key=lambda each: (each.offer is None, each.standby.due or datetime.date.min, each.standby.asked),
    )


def _offer(
    workspace: Workspace, standby: Standby, booking: Booking, last: datetime.date | None
) -> Offer | None:
    if last and standby.first and last < standby.first:
        return None
    latest = math.inf if standby.not_after is None else standby.not_after
    wish = Wish(booking, standby.first, last, frozenset(standby.weekdays), standby.not_before, latest)
    wish = replace(wish, clinician=standby.clinician, declined=frozenset(standby.declined))
    soonest = max(wish.not_before, minutes_into(today()) + _NOTICE)
    is_today_open = wish.dates.first == today()
    if is_today_open and (offer := first_free(workspace, replace(wish, last=today(), not_before=soonest))):
        return offer
    return first_free(workspace, replace(wish, declined=wish.declined | {today()}))


def on_standby(
    workspace: Workspace, wish: Wish, due: datetime.date | None = None, declined: Iterable[datetime.date] = ()
) -> Workspace:
    """Lists the wish's booking as wanted sooner or, with a `due` date, its patient as due back by then."""
    patient, first = wish.booking, wish.first
    if due and due <= today():
        raise InputError("Give a date after today by which they are due back.")
    if due and first and due < first:
        raise InputError("They are due back before the first date that suits. Change either one.")
    if (
        not due
        and first
        and (booked := workspace.diary.find(patient.id))
        and booked.date
        and booked.date <= first
    ):
        first = None  # nothing from then on could be sooner
    if due:
        first = first or max(due - max((due - today()) / 4, 7 * ONE_DAY), today() + ONE_DAY)
        patient = patient.as_another_visit()
    others = [each for each in unsettled(workspace.diary, workspace.standby) if not each.is_for(patient, due)]
    asked = min((each.asked for each in workspace.standby if each.id == patient.id), default=today())
    standby = Standby(
        Booking(
            name=patient.name,
            type=patient.type,
            patient_id=patient.patient_id,
            id=patient.id,
            overrides=Overrides(minutes=patient.overrides.minutes),
            system=SystemRecord(kept=patient.system.kept if due else ()),
        ),
        asked,
        due,
        first,
        tuple(sorted(wish.weekdays)),
        wish.not_before,
        None if wish.not_after == math.inf else wish.not_after,
        wish.clinician,
        tuple(sorted(set(declined))),
    )
    return replace(workspace, standby=(*others, standby))


def off_standby(workspace: Workspace, standby_id: str) -> Workspace:
    return replace(workspace, standby=tuple(each for each in workspace.standby if each.id != standby_id))


def declining(workspace: Workspace, standby_id: str, date: datetime.date) -> Workspace:
    """They stay listed, and are not offered this date again."""
    standby = (
        replace(each, declined=(*each.declined, date)) if each.id == standby_id else each
        for each in workspace.standby
    )
    return replace(workspace, standby=tuple(standby))


def given_the_offer(workspace: Workspace, waiting: Waiting) -> Workspace:
    """Refuses if things have changed since. Someone who is due back stays listed, unseen while booked."""
    standby, name = waiting.standby, waiting.standby.patient.shown_name
    if not waiting.offer:
        raise InputError(f"Nothing that suits {name} is free yet.")
    has = bookings_of(workspace.diary, [standby]).get(standby.id)
    booking = has.booking if has else standby.patient.as_another_visit()
    is_waiting = standby in workspace.standby and _booked_as(has) == _booked_as(waiting.has)
    if not (is_waiting and (offer := still_open(workspace, Wish(booking), waiting.offer, ()))):
        raise InputError(f"That time, or the booking of {name}, has just changed. Look at the list again.")
    workspace = book(workspace, booking, offer)
    return off_standby(workspace, standby.id) if has else workspace


def _booked_as(placed: Placed | None) -> tuple[Booking, datetime.date, str] | None:
    """Return a booking with its date and clinician. What else its session holds is no change to it."""
    return None if placed is None else (placed.booking, placed.date, placed.clinician)


def who_would_fit(before: Workspace, after: Workspace) -> list[Waiting]:
    """Those for whom this change has made a time, or an earlier one."""
    had = {each.standby.id: each.offer.session.date for each in who_is_waiting(before) if each.offer}
    return [
        each
        for each in who_is_waiting(after)
        if each.offer and each.offer.session.date < had.get(each.standby.id, datetime.date.max)
    ]
