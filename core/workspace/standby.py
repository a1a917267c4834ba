"""Someone who is waiting for a time: sooner than the one they have, or by the date that they are due back."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from core.clock import LATEST_CLOCK, ONE_DAY, check_date, today
from core.errors import InputError, check_count, check_number
from core.workspace.diary import Diary
from core.workspace.identity import is_same_person, name_key
from core.workspace.lines import Booking
from core.workspace.sessions import Placed


@dataclass(frozen=True)
class Standby:
    """Without a `due` date, `patient` has the id of the booking to bring forward.

    They `asked` on that date, and can come from `first` on. The rest is as in a caller's `Wish`.
    """

    patient: Booking
    asked: datetime.date
    due: datetime.date | None = None
    first: datetime.date | None = None
    weekdays: tuple[int, ...] = tuple(range(7))
    not_before: float = 0.0
    not_after: float | None = None
    clinician: str = ""
    declined: tuple[datetime.date, ...] = ()

    def __post_init__(self) -> None:
        if not self.patient.is_named:
            raise InputError("Type the patient's name or ID first.")
        for date in (self.asked, self.due, self.first, *self.declined):
            check_date(date)
        for day in self.weekdays:
            check_count("A day of the week", day, 0, 6)
        for time in (self.not_before, self.not_after or 0):
            check_number("A time, in minutes after midnight,", time, 0, LATEST_CLOCK)

    @property
    def id(self) -> str:
        return self.patient.id

    @property
    def counts_from(self) -> datetime.date:
        """From this date on, a visit is the one that they were due back for: halfway there, or `first`."""
        halfway = self.asked + ONE_DAY + ((self.due or self.asked) - self.asked) // 2
        return min(self.first or halfway, halfway)

    def is_for(self, patient: Booking, due: datetime.date | None) -> bool:
        """Whether listing this patient would repeat this entry."""
        if due and self.due:
            return patient.type == self.patient.type and is_same_person(patient, self.patient)
        return patient.id == self.id


def bookings_of(diary: Diary, standby: Sequence[Standby]) -> dict[str, Placed]:
    """By each entry's id: the booking to bring forward, or the visit for which they were due back.

    One that has lost its time cannot be brought forward. Its patient is listed as needing a new one.
    """
    sooner, found = {each.id for each in standby if not each.due}, dict[str, Placed]()
    due: dict[str, list[Standby]] = {}
    for each in standby:
        for key in _keys(each.patient) if each.due else ():
            due.setdefault(key, []).append(each)
    lost = {each.booking.id for each in diary.needing_a_time} if standby else set()
    for session in diary.sessions if standby else ():
        for line in session.bookings:
            if line.id in sooner and line.id not in lost:
                found[line.id] = Placed(line, session)
            for each in (each for key in _keys(line) for each in due.get(key, ())) if due else ():
                is_that_visit = line.type == each.patient.type and session.date >= each.counts_from
                if is_that_visit and is_same_person(line, each.patient):
                    found[each.id] = Placed(line, session)
    return found


def _keys(line: Booking) -> list[str]:
    return [key for key in (line.patient_id.casefold(), line.name and name_key(line.name)) if key]


def unsettled(diary: Diary, standby: Sequence[Standby]) -> tuple[Standby, ...]:
    """Without those whose visit is over, or who wanted a booking sooner that has since been cancelled."""
    booked, lost = bookings_of(diary, standby), {each.booking.id for each in diary.needing_a_time}

    def is_open(entry: Standby) -> bool:
        if entry.id in booked:
            return booked[entry.id].date >= today()
        return entry.due is not None or entry.id in lost

    return tuple(filter(is_open, standby))
