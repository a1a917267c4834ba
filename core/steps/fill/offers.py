"""Times for the patient on the phone: which sessions to look at, and which few times to offer."""

import datetime
import math
from dataclasses import dataclass, replace
from itertools import islice

from core import clock
from core.booking.pricing import FITS, OTHER_PLACE, Filling, Option, Pricer
from core.clock import LAST_DATE, ONE_WEEK, Dates, clock_text, date_text, today
from core.errors import InputError
from core.progress import checkpoint
from core.roster.absence import MIDDAY
from core.session import memo
from core.steps.shape import entries_of
from core.workspace.edits.dated import without_people
from core.workspace.edits.places import balanced, rough_times
from core.workspace.identity import is_same_person
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_WEEKS_AHEAD = 12
_DAY_PRICE = 2.0  # minutes of waiting that one more day until the appointment weighs as much as
_OTHER_PLACE_PRICE = 30.0  # likewise, for taking a place that was meant for another type
_SESSIONS_PRICED, _OFFERED = 4, 5


@dataclass(frozen=True)
class Wish:
    """What a caller asks for. If they are booked already, `booking` keeps its id, and is moved."""

    booking: Line
    first: datetime.date | None = None
    last: datetime.date | None = None
    weekdays: frozenset[int] = frozenset(range(7))
    not_before: float = 0.0
    not_after: float = math.inf
    clinician: str = ""


@dataclass(frozen=True)
class Offer:
    session: DatedSession
    option: Option

    @property
    def time(self) -> float:
        return round(self.session.start + self.option.time, 6)

    @property
    def when(self) -> tuple[datetime.date, float]:
        return self.session.date, self.time


def find_offers(workspace: Workspace, wish: Wish) -> list[Offer]:
    """Best first, always with the earliest. Squeeze-ins come only if nothing is free."""
    workspace = without_booking(workspace, wish.booking)
    first = max(wish.first or today(), today())
    last = min(wish.last or first + _WEEKS_AHEAD * ONE_WEEK, first + 106 * ONE_WEEK, LAST_DATE)
    if last < first:
        raise InputError("Those dates are over. Choose dates from today on.")
    found: list[Offer] = []
    for date in Dates(first, last):
        checkpoint()
        found += _offers_on(workspace, date, wish, found)
        if len({each.session.id for each in found if each.option.kind != OTHER_PLACE}) >= _SESSIONS_PRICED:
            break
    if not found:
        sessions = (each for date in Dates(first, last) for each in _sessions_for(workspace, date, wish))
        squeezes = (_priced(workspace, each, wish, squeeze=True) for each in sessions)
        found = [each for some in islice(filter(None, squeezes), _SESSIONS_PRICED) for each in some]
    return _best_few(found, workspace.costs.wait or 1.0)


def without_booking(workspace: Workspace, booking: Line) -> Workspace:
    return replace(workspace, diary=without_people(workspace.diary, {booking.id}))


def _sessions_for(workspace: Workspace, date: datetime.date, wish: Wish) -> list[DatedSession]:
    return [
        each
        for each in (workspace.diary.on(date) if date.weekday() in wish.weekdays else ())
        if wish.clinician in ("", each.clinician)
        and wish.booking.type not in workspace.clinician(each.clinician).does_not_see
        and max(each.start, _earliest_on(date, wish)) <= min(each.end, wish.not_after)
    ]


def _earliest_on(date: datetime.date, wish: Wish) -> float:
    since_midnight = (clock.now() - datetime.datetime.combine(date, datetime.time())).total_seconds() / 60
    return max(wish.not_before, wish.booking.not_before or 0, since_midnight)


def _offers_on(workspace: Workspace, date: datetime.date, wish: Wish, so_far: list[Offer]) -> list[Offer]:
    """From the session with the earliest room in each half of the day, and any that may be the earliest."""
    chances = []
    for session in _sessions_for(workspace, date, wish):
        has_own = any(not each.is_booking and each.type == wish.booking.type for each in session.lines)
        takes_another = not has_own and len(session.bookings) < len(session.lines) and not _open_held(session)
        if takes_another and sum(each.option.kind == OTHER_PLACE for each in so_far) >= (
            1 if any(each.option.kind != OTHER_PLACE for each in so_far) else 3
        ):
            continue
        if (time := _first_room(workspace, session, wish, has_own)) < math.inf:
            chances.append((time, takes_another, session))
    found: list[Offer] = []
    for time, takes_another, session in sorted(chances, key=lambda each: each[:2]):
        alike = [
            each
            for each in found
            if (each.time < MIDDAY) == (time < MIDDAY) and (each.option.kind == OTHER_PLACE) <= takes_another
        ]
        may_be_earliest = not so_far and found and time < min(each.time for each in found)
        if may_be_earliest or not alike:
            found += _priced(workspace, session, wish)
    return found


def _first_room(workspace: Workspace, session: DatedSession, wish: Wish, has_own: bool) -> float:
    """Roughly when the session could first take the caller, or infinity. Nothing is solved."""
    earliest, needed = (
        max(_earliest_on(session.date, wish), session.start),
        FITS * workspace.visit_type(wish.booking.type).mean,
    )
    if _open_held(session) or len(session.bookings) < len(session.lines):
        lines = zip(rough_times(workspace, session), session.lines, strict=True)
        free = [
            time
            for time, each in lines
            if not each.is_booking and (each.type == wish.booking.type or not has_own)
        ]
        return min((max(time, earliest) for time in (*free, *_open_held(session))), default=math.inf)
    for time, booking in zip(rough_times(workspace, session), session.lines, strict=True):
        if time - earliest >= needed:
            break
        earliest = max(earliest, time + FITS * (booking.minutes or workspace.visit_type(booking.type).mean))
    return earliest if earliest + needed <= session.end or session.extras.clinicians > 1 else math.inf


def _open_held(session: DatedSession) -> list[float]:
    if not session.extras.held:
        return []
    starts = datetime.datetime.combine(session.date, datetime.time()) + datetime.timedelta(
        minutes=session.start
    )
    return session.held if starts - clock.now() <= datetime.timedelta(hours=session.extras.held_opens) else []


def _priced(workspace: Workspace, session: DatedSession, wish: Wish, squeeze: bool = False) -> list[Offer]:
    booking, earliest = wish.booking, _earliest_on(session.date, wish)
    latest = min(wish.not_after, math.inf if booking.not_after is None else booking.not_after)
    minutes, visits = workspace.patient(booking).length.mean, _other_visits(workspace, session.date, booking)

    def accepts(offset: float) -> bool:
        time = session.start + offset
        return earliest <= time <= latest and not any(
            start < time + minutes and time < end for start, end in visits
        )

    try:
        session, pricer = _pricer(workspace, session, booking)
    except InputError:  # a session that cannot be planned is marked in the calendar
        return []
    return [Offer(session, each) for each in (pricer.squeezed if squeeze else pricer.options)(accepts)]


def _other_visits(workspace: Workspace, date: datetime.date, booking: Line) -> list[tuple[float, float]]:
    theirs = (
        each
        for each in workspace.diary.on(date)
        if any(is_same_person(booking, one) for one in each.bookings)
    )
    return [
        (entry.time, entry.time + workspace.patient(entry.line).length.mean)
        for session in theirs
        for entry in entries_of(workspace, session, with_places=False)
        if entry.time is not None and is_same_person(booking, entry.line)
    ]


def _pricer(workspace: Workspace, session: DatedSession, booking: Line) -> tuple[DatedSession, Pricer]:
    """The session comes back with its list in the order in which it was priced."""
    if session.reorder and session.lines:
        order = memo.planned(workspace.problem(session), reorder=True).order
        session = replace(session, lines=tuple(session.lines[k] for k in order))
    session = balanced(workspace, session)
    frame = workspace.problem(replace(session, lines=session.lines or (booking.untimed(),)))
    patients = tuple(replace(each, name="") for each in frame.patients[: len(session.lines)])
    free = [(k, each.type == booking.type) for k, each in enumerate(session.lines) if not each.is_booking]
    caller = workspace.patient(booking, session)
    filling = Filling(
        frame,
        patients,
        caller,
        own=tuple(k for k, is_own in free if is_own),
        others=tuple(k for k, is_own in free if not is_own),
        open_held=tuple(each - session.start for each in _open_held(session)),
        is_typical=caller
        == workspace.patient(Line(type=booking.type, minutes=None if booking.type else 1), session),
    )
    return session, Pricer(filling)


def _best_few(offers: list[Offer], wait_cost: float) -> list[Offer]:
    """After the best and the earliest, each half day's best comes before any second one."""
    if not offers:
        return []
    earliest = min(offers, key=lambda each: each.when)

    def score(offer: Offer) -> tuple[float, float]:
        days = (offer.session.date - earliest.session.date).days
        extra = _DAY_PRICE * days + _OTHER_PLACE_PRICE * (offer.option.kind == OTHER_PLACE)
        return round(offer.option.price / wait_cost + extra, 1), offer.time

    ranked = sorted(offers, key=score)
    halves = {(each.session.date, each.time < MIDDAY): each for each in reversed(ranked)}
    chosen = dict.fromkeys([ranked[0], earliest, *sorted(halves.values(), key=score), *ranked])
    return sorted(list(chosen)[:_OFFERED], key=score)


def offer_at(workspace: Workspace, booking: Line, date: datetime.date, clinician: str, time: float) -> Offer:
    """For a time that the user names. It may be a squeeze-in, but not a break, leave or a clash."""
    workspace = without_booking(workspace, booking)
    there = [
        each
        for each in workspace.diary.on(date)
        if clinician in ("", each.clinician) and each.start <= time < each.end
    ]
    if len(there) != 1:
        away = workspace.diary.absences.of(clinician, date)
        why = "Several clinicians work" if there else f"{clinician or 'The clinic'} has no session"
        raise InputError(
            f"{why} at {clock_text(time)} on {date_text(date)}{f' ({away[0].reason})' if away else ''}."
        )
    (session,) = there
    if booking.type in workspace.clinician(session.clinician).does_not_see:
        raise InputError(f"{session.clinician} does not see “{booking.type}”.")
    if (reason := session.why_closed(time)) and not any(
        0 <= time - each < (session.slot or 1) for each in _open_held(session)
    ):
        raise InputError(f"{clock_text(time)} is {reason}. Choose another time.")
    minutes = workspace.patient(booking).length.mean
    if any(start < time + minutes and time < end for start, end in _other_visits(workspace, date, booking)):
        raise InputError("The patient has another visit at that time.")
    session, pricer = _pricer(workspace, session, booking)
    if not (option := pricer.at(time - session.start)):
        raise InputError(f"With a patient at {clock_text(time)}, the rest of that session has no times.")
    return Offer(session, option)
