"""The waiting list's people: those who were referred or are due back, and those who want a sooner time."""

import datetime
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto

from core.clock import LATEST_CLOCK, ONE_DAY, check_date, today
from core.errors import InputError, check_count, check_number
from core.workspace.diary import Diary
from core.workspace.identity import is_same_person, name_key
from core.workspace.lines import Booking
from core.workspace.sessions import Placed
from core.workspace.waiting import Since, Wait

MOST_REQUESTS = 60_000
EVERY_DAY = tuple(range(7))


class Wants(StrEnum):
    """What someone on the list is waiting for."""

    A_TIME = auto()
    A_SOONER_TIME = auto()


@dataclass(frozen=True, slots=True)
class Request:
    """A person on the waiting list. The `wait` of `patient` has their date and their priority.

    For someone who wants a sooner time, `patient` has the id of the booking to bring forward. They were put
    on the list, or last seen on an imported one, on the date that they `asked`, and can come from `first` on.
    A list may say that someone `is_booked` in the booking system, and give the date of that `appointment`.
    The rest is as in a caller's `Wish`.
    """

    patient: Booking
    asked: datetime.date
    wants: Wants = Wants.A_TIME
    is_imported: bool = False
    first: datetime.date | None = None
    weekdays: tuple[int, ...] = EVERY_DAY
    not_before: float = 0.0
    not_after: float | None = None
    clinician: str = ""
    declined: tuple[datetime.date, ...] = ()
    is_booked: bool = False
    appointment: datetime.date | None = None

    def __post_init__(self) -> None:
        if not self.patient.is_named:
            raise InputError("Type the patient's name or ID first.")
        if self.wants is Wants.A_TIME and self.patient.wait is None:
            raise InputError("Someone on the waiting list needs a referral date or a due date.")
        for date in (self.asked, self.first, self.appointment, *self.declined):
            check_date(date)
        # An imported list has tens of thousands of requests with no wishes, which need no checking.
        for day in () if self.weekdays is EVERY_DAY else self.weekdays:
            check_count("A day of the week", day, 0, 6)
        for time in filter(None, (self.not_before, self.not_after)):
            check_number("A time, in minutes after midnight,", time, 0, LATEST_CLOCK)

    @property
    def id(self) -> str:
        return self.patient.id

    @property
    def since(self) -> datetime.date:
        """The date from which they wait."""
        return self.patient.wait.date if self.patient.wait else self.asked

    @property
    def due(self) -> datetime.date | None:
        """The date on which a follow-up falls due."""
        wait = self.patient.wait
        return wait.date if wait and wait.since is Since.DUE and self.wants is Wants.A_TIME else None

    @property
    def is_urgent(self) -> bool:
        return self.patient.wait is not None and self.patient.wait.is_urgent

    @property
    def has_wishes(self) -> bool:
        """Whether only some dates, times or clinicians suit them."""
        limits = self.first, self.not_before, self.not_after is not None, self.clinician, self.declined
        return any(limits) or self.weekdays != EVERY_DAY

    def is_met_by(self, booking: Booking, date: datetime.date) -> bool:
        """Return whether this booking, on this date, is the visit that they are waiting for."""
        if booking.type != self.patient.type or date < self.asked:
            return False
        mine, its = self.patient.wait, booking.wait
        its = its if its and its.since is not Since.BOOKING else None
        if mine and its and (its.since, its.date) == (mine.since, mine.date):
            # Two files may number a patient differently, but one name with one referral date is one person.
            has_my_name = bool(booking.name) and name_key(booking.name) == name_key(self.patient.name)
            return has_my_name or is_same_person(booking, self.patient)
        if not is_same_person(booking, self.patient):
            return False
        if self.is_imported and mine and its and its.since is mine.since is Since.REFERRAL:
            return False  # it is for another referral
        if not self.due or self.due <= self.asked:
            return True
        # An appointment long before a follow-up is due is some other visit.
        halfway = self.asked + ONE_DAY + (self.due - self.asked) // 2
        return date >= min(self.first or halfway, halfway)

    def is_repeated_by(self, other: "Request") -> bool:
        """Return whether listing the other would put the same wish on the list twice."""
        if Wants.A_SOONER_TIME in (self.wants, other.wants):
            return other.id == self.id
        is_same_visit = other.patient.type == self.patient.type and bool(other.due) == bool(self.due)
        return is_same_visit and is_same_person(other.patient, self.patient)


def bookings_of(diary: Diary, requests: Sequence[Request]) -> dict[str, Placed]:
    """Return, by each request's id, the booking to bring forward or the visit that they were waiting for.

    A booking that has lost its time cannot be brought forward. Its patient is listed as needing a new one.
    """
    if not (requests and diary.sessions):
        return {}
    sooner = {each.id for each in requests if each.wants is Wants.A_SOONER_TIME}
    sooner -= {each.booking.id for each in diary.needing_a_time}
    found, by_person = dict[str, Placed](), dict[str, list[Placed]]()
    for session in diary.sessions:
        for line in session.bookings:
            if line.id in sooner:
                found[line.id] = Placed(line, session)
            for key in person_keys(line):
                by_person.setdefault(key, []).append(Placed(line, session))
    candidates: dict[str, list[Request]] = {}  # by the booking's id
    placed_by_id: dict[str, Placed] = {}
    for request in requests:
        keys = person_keys(request.patient) if request.wants is Wants.A_TIME else []
        theirs = {each.booking.id: each for key in keys for each in by_person.get(key, ())}
        for placed in theirs.values():
            if request.is_met_by(placed.booking, placed.session.date):
                candidates.setdefault(placed.booking.id, []).append(request)
                placed_by_id[placed.booking.id] = placed
    for placed in sorted(placed_by_id.values(), key=lambda each: each.session.date):
        still_waiting = [each for each in candidates[placed.booking.id] if each.id not in found]
        if request_met := the_one_met(placed.booking, still_waiting):
            found[request_met.id] = placed
    return found | _met_by_date_alone(diary, requests, found)


def _met_by_date_alone(
    diary: Diary, requests: Sequence[Request], found: dict[str, Placed]
) -> dict[str, Placed]:
    """Return the bookings of those whom a list has as booked on a date, though their names match nobody's."""
    dated = [each for each in requests if each.appointment and each.id not in found]
    if not dated:
        return {}
    taken, free = {each.booking.id for each in found.values()}, dict[object, list[Placed]]()
    for session in diary.sessions:
        for booking in (each for each in session.bookings if each.id not in taken):
            since = booking.wait.date if booking.wait and booking.wait.since is not Since.BOOKING else None
            free.setdefault((booking.type, session.date, since), []).append(Placed(booking, session))
    met = {}
    for request in dated:
        key = request.patient.type, request.appointment
        if alike := free.get((*key, request.since)) or free.get((*key, None)):
            met[request.id] = alike.pop()
    return met


def the_one_met(booking: Booking, candidates: Sequence[Request]) -> Request | None:
    """Return which of the requests that a booking might meet it does meet, or None if that cannot be told."""
    with_its_id = [each for each in candidates if booking.patient_id and each.patient.who == booking.who]
    with_its_date = [each for each in with_its_id or candidates if each.patient.wait == booking.wait]
    likeliest = with_its_date or with_its_id or candidates
    # A name alone does not say which of several namesakes is booked.
    if not with_its_date and len({each.patient.who for each in likeliest}) > 1:
        return None
    return min(likeliest, key=lambda each: each.since, default=None)


def person_keys(line: Booking) -> list[str]:
    """Return the keys under which bookings of the same person may be found."""
    return [key for key in (line.patient_id.casefold(), line.name and name_key(line.name)) if key]


def waits_of_bookings(diary: Diary, requests: Sequence[Request]) -> Callable[[Booking], Wait | None]:
    """Return what gives a booking's wait: its own referral or due date, or else its request's."""
    booked = bookings_of(diary, requests)
    listed = {booked[each.id].booking.id: each.patient.wait for each in requests if each.id in booked}

    def wait_of(booking: Booking) -> Wait | None:
        is_known = booking.wait and booking.wait.since is not Since.BOOKING
        on_the_list = listed.get(booking.id)
        if not (on_the_list and booking.wait and is_known):
            return on_the_list or booking.wait
        # An export of appointments often has no priorities, so the list's urgency stands.
        as_urgent = replace(booking.wait, is_urgent=booking.wait.is_urgent or on_the_list.is_urgent)
        return on_the_list if as_urgent == on_the_list else as_urgent

    return wait_of


def without_a_time(diary: Diary, requests: Sequence[Request]) -> list[Request]:
    """Return those who are waiting for a time, and whom the diary does not have for that visit."""
    booked = bookings_of(diary, requests)
    owed = {(each.booking.who, each.booking.type, each.booking.wait) for each in diary.unplaced}
    waiting = [each for each in requests if each.wants is Wants.A_TIME and each.id not in booked]
    if not owed:
        return waiting
    return [each for each in waiting if (each.patient.who, each.patient.type, each.patient.wait) not in owed]


def unsettled(diary: Diary, requests: Sequence[Request]) -> tuple[Request, ...]:
    """Return the requests, less those whose visit is over or whose booking to bring forward is cancelled."""
    booked, lost = bookings_of(diary, requests), {each.booking.id for each in diary.needing_a_time}

    def is_open(request: Request) -> bool:
        if request.id in booked:
            return booked[request.id].date >= today()
        return request.wants is Wants.A_TIME or request.id in lost

    return tuple(filter(is_open, requests))


def booked_only_on_the_list(diary: Diary, requests: Sequence[Request]) -> Counter[datetime.date]:
    """Return how many appointments an imported list has on each date, which the diary lacks."""
    dated = [each for each in requests if each.appointment]
    return Counter(each.appointment for each in without_a_time(diary, dated) if each.appointment)
