"""Bookings that are in no running session: those that need a new time, and those that were removed."""

import datetime
from dataclasses import dataclass
from enum import StrEnum, auto

from core.workspace.lines import Booking


class Reason(StrEnum):
    """Why a patient needs a new time."""

    DID_NOT_FIT = auto()
    SESSION_MOVED = auto()
    SESSION_DELETED = auto()
    SESSION_CANCELLED = auto()
    LEAVE = auto()
    TIME_TAKEN = auto()
    NOT_IN_THE_EXPORT = auto()


class Removal(StrEnum):
    """Why a booking is no longer in the book."""

    CANCELLED_HERE = auto()
    NOT_IN_THE_EXPORT = auto()
    UNDONE = auto()


@dataclass(frozen=True)
class Unplaced:
    """A patient who needs a new time. `date`, `clinician` and the booking's time are those that they had.

    If leave has taken their time, `note` is what that leave is called.
    """

    booking: Booking
    date: datetime.date | None = None
    clinician: str = ""
    reason: Reason = Reason.DID_NOT_FIT
    note: str = ""


@dataclass(frozen=True)
class Removed:
    """A booking that was taken out of its session. Calendars and the list of changes still need it."""

    booking: Booking
    date: datetime.date | None = None
    clinician: str = ""
    reason: Removal = Removal.CANCELLED_HERE
