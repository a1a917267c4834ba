"""The waiting list's people: those who were referred or are due back, and those who want a sooner time."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto

from core.clock import LATEST_CLOCK, ONE_DAY, check_date, today
from core.errors import InputError, check_count, check_number
from core.workspace.diary import Diary
from core.workspace.identity import is_same_person, name_key
from core.workspace.lines import Booking
from core.workspace.sessions import Placed
from core.workspace.waiting import Since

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

    def __post_init__(self) -> None:
        if not self.patient.is_named:
            raise InputError("Type the patient's name or ID first.")
        if self.wants is Wants.A_TIME and self.patient.wait is None:
            raise InputError("Someone on the waiting list needs a referral date or a due date.")
        for date in (self.asked, self.first, *self.declined):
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
        if (
            booking.type != self.patient.type
            or not is_same_person(booking, self.patient)
            or date < self.asked
        ):
            return False
        mine, its = self.patient.wait, booking.wait
        if mine and its and its.since is not Since.BOOKING:
            if (its.since, its.date) == (mine.since, mine.date):
                return True
            if self.is_imported and its.since is mine.since is Since.REFERRAL:  # it is for another referral
                return False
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
    taken: set[str] = set()
    for request in sorted(requests, key=lambda each: each.since):
        theirs = [each for key in person_keys(request.patient) for each in by_person.get(key, ())]
        for placed in theirs if request.wants is Wants.A_TIME else ():
            if placed.booking.id not in taken and request.is_met_by(placed.booking, placed.session.date):
                found[request.id] = placed
                taken.add(placed.booking.id)
                break
    return found


def person_keys(line: Booking) -> list[str]:
    """Return the keys under which bookings of the same person may be found."""
    return [key for key in (line.patient_id.casefold(), line.name and name_key(line.name)) if key]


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
