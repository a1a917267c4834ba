"""One date's openings for a caller. Those in slots are priced only if they come to be offered."""

import contextlib
import datetime
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from core.booking.pricing import FITS
from core.errors import InputError
from core.progress import checkpoint
from core.roster.absence import MIDDAY
from core.steps.fill.floating import Floating
from core.steps.fill.ranking import scores
from core.steps.fill.slots import OpenSlots
from core.steps.fill.suitable_times import classes_with_a_seat, open_held_slots, suiting
from core.steps.fill.wish import Offer, Wish
from core.workspace.lines import Place
from core.workspace.ordering import rough_times
from core.workspace.other_weeks import OtherWeeks
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.teams import has_room_for_the_team
from core.workspace.workspace import Workspace


class Opening(NamedTuple):
    """`score` is in minutes of waiting. It `borrows` if it takes another type's place."""

    session: DatedSession
    time: float
    score: float
    priced: Callable[[], Offer]
    borrows: bool = False

    @property
    def when(self) -> tuple[datetime.date, float]:
        return self.session.date, self.time

    @property
    def half_day(self) -> tuple[datetime.date, bool]:
        return self.session.date, self.time >= MIDDAY


def sessions_for(workspace: Workspace, date: datetime.date, wish: Wish) -> list[DatedSession]:
    """The sessions of this date whose clinician and hours suit the caller."""
    checkpoint()
    if date.weekday() not in wish.weekdays or date in wish.declined:
        return []
    return [
        session
        for session in workspace.diary.on(date)
        if session.status is Status.OPEN
        and wish.clinician in ("", session.clinician)
        and workspace.takes(session, wish.booking.type)
        and has_room_for_the_team(workspace, session)
        and max(session.start, wish.earliest_on(date)) <= min(session.end, wish.not_after)
    ]


def openings_on(
    workspace: Workspace, date: datetime.date, wish: Wish, may_borrow: bool = False
) -> list[Opening]:
    found, floating = [], []
    for session in sessions_for(workspace, date, wish):
        if session.mode is not Mode.FLOATING:
            slots, times = _free_slots(workspace, session, wish)
            found += _ranked(slots, times)
        else:
            floating.append(session)
    return found + _in_floating_sessions(workspace, floating, wish, may_borrow)


def every_opening(workspace: Workspace, session: DatedSession, wish: Wish) -> list[Opening]:
    """Unranked, and without planning anything: where times float, they are guesses until priced."""
    if session.mode is not Mode.FLOATING:
        slots, times = _free_slots(workspace, session, wish)
        return [Opening(session, time, 0.0, partial(slots.offer, time)) for time in times]
    suits, timed = (
        suiting(workspace, session, wish),
        zip(rough_times(workspace, session), session.lines, strict=True),
    )
    times = [time for time, line in timed if isinstance(line, Place) and line.type in (wish.booking.type, "")]
    first, borrows = _first_free_time(workspace, session, wish)
    times = times or ([] if borrows or first == math.inf else [first])
    return [
        Opening(session, time, 0.0, partial(_nearest, workspace, session, wish, time))
        for time in filter(suits, times)
    ]


def _nearest(workspace: Workspace, session: DatedSession, wish: Wish, guess: float) -> Offer:
    """A floating session names only its first few times, so it is asked for ever wider hours."""
    floating, suits = Floating(workspace, session, wish.booking), suiting(workspace, session, wish)

    def is_within(reach: float, time: float) -> bool:
        return abs(time - guess) <= reach and suits(time)

    for reach in (10, 30, math.inf):
        if offers := [
            each
            for each in floating.offers(partial(is_within, reach))
            if not each.borrows and not each.is_a_squeeze_in
        ]:
            return min(offers, key=lambda offer: abs(offer.time - guess))
    raise InputError(f"{session.label} has no time that suits.")


def _free_slots(workspace: Workspace, session: DatedSession, wish: Wish) -> tuple[OpenSlots, list[float]]:
    slots = OpenSlots(workspace, session, wish.booking)
    return slots, list(filter(suiting(workspace, session, wish), slots.free)) if slots.free else []


def _ranked(slots: OpenSlots, times: list[float]) -> list[Opening]:
    ranked = scores(slots, times) if times else {}
    return [Opening(slots.session, time, score, partial(slots.offer, time)) for time, score in ranked.items()]


def squeeze_in(workspace: Workspace, session: DatedSession, wish: Wish) -> Opening | None:
    """The least harmful time. In a book of slots, one that overlaps nobody comes before one that does."""
    if workspace.is_class(wish.booking) or OtherWeeks(workspace, session).never_has(wish.booking.type):
        return None
    suits = suiting(workspace, session, wish)
    if session.mode is not Mode.FLOATING:
        slots = OpenSlots(workspace, session, wish.booking)
        times = list(filter(suits, slots.squeeze_in_times()))
        clear = list(filter(slots.is_clear, times))
        best = min(_ranked(slots, clear or times), key=lambda opening: opening.score, default=None)
        return best and best._replace(borrows=bool(clear))
    with contextlib.suppress(InputError):
        for offer in Floating(workspace, session, wish.booking).squeeze_in(suits):
            return _of(workspace, offer)
    return None


def _floating_openings(workspace: Workspace, session: DatedSession, wish: Wish) -> list[Opening]:
    try:
        offers = Floating(workspace, session, wish.booking).offers(suiting(workspace, session, wish))
    except InputError:  # a session that cannot be planned is marked in the calendar
        return []
    return [_of(workspace, offer) for offer in offers]


def _of(workspace: Workspace, offer: Offer) -> Opening:
    score = offer.option.price / (workspace.costs.wait or 1.0)
    return Opening(offer.session, offer.time, score, lambda: offer, offer.borrows)


def _in_floating_sessions(
    workspace: Workspace, sessions: list[DatedSession], wish: Wish, may_borrow: bool
) -> list[Opening]:
    """Planning is slow, so only the session with the earliest room in each half of the day is planned."""
    found: list[Opening] = []
    guesses = ((*_first_free_time(workspace, session, wish), k) for k, session in enumerate(sessions))
    for time, borrows, k in sorted(guesses):
        in_this_half = [each for each in found if (each.time < MIDDAY) == (time < MIDDAY)]
        has_as_good = any(borrows or not each.borrows for each in in_this_half)
        may_be_earliest = may_borrow and all(time < each.time for each in found)
        if time < math.inf and (may_borrow or not borrows) and (may_be_earliest or not has_as_good):
            found += _floating_openings(workspace, sessions[k], wish)
    return found


def _first_free_time(workspace: Workspace, session: DatedSession, wish: Wish) -> tuple[float, bool]:
    """About when a floating session could first take the caller, and whether in another type's place."""
    if classes := classes_with_a_seat(workspace, session, wish.booking):
        return classes[0], False
    kind, earliest = wish.booking.type, max(wish.earliest_on(session.date), session.start)
    free_types, held = (
        {line.type or kind for line in session.lines if isinstance(line, Place)},
        open_held_slots(session),
    )
    if not (free_types or held):
        return _first_gap(workspace, session, kind, earliest), False
    kinds = {kind, ""} if kind in free_types else free_types
    timed = zip(rough_times(workspace, session), session.lines, strict=True)
    places = [time for time, line in timed if isinstance(line, Place) and line.type in kinds]
    return max(min([*places, *held]), earliest), kind not in free_types and not held


def _first_gap(workspace: Workspace, session: DatedSession, kind: str, earliest: float) -> float:
    """About when a visit of this type first fits between the bookings, or infinity."""
    needed = FITS * workspace.visit_type(kind).mean
    for time, booking in zip(rough_times(workspace, session), session.lines, strict=True):
        if time - earliest >= needed:
            break
        earliest = max(
            earliest, time + FITS * (booking.overrides.minutes or workspace.visit_type(booking.type).mean)
        )
    fits = earliest + needed <= session.end or session.extras.clinicians > 1
    return earliest if fits else math.inf
