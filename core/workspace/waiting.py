"""The date from which a patient has been waiting for a visit."""

import datetime
from dataclasses import dataclass, field
from enum import StrEnum, auto

from core.clock import check_date


class Since(StrEnum):
    """What a wait is counted from. The date of booking stands in where neither of the others is known."""

    REFERRAL = auto()
    DUE = auto()
    BOOKING = auto()


@dataclass(frozen=True, slots=True)
class Wait:
    """A patient waits from this `date` until they are seen, whether or not they have an appointment.

    `booked_on` is when a follow-up's appointment was made, or first seen here. It does not change the wait.
    """

    date: datetime.date
    since: Since = Since.REFERRAL
    is_urgent: bool = False
    booked_on: datetime.date | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        check_date(self.date)
        check_date(self.booked_on)
