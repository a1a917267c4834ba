"""A roster as a table has it: a row a session."""

import datetime
import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

from core.clinic import MOST_PATIENTS
from core.clock import check_date, check_hours
from core.errors import check_count
from core.roster.absence import Hours
from core.workspace.sessions import DatedSession, Status

HalfDayKey = tuple[str, datetime.date, bool]  # a clinician, a date, and whether it is the morning


@dataclass(frozen=True)
class RosterRow:
    """One session. `number` is its row in the file, and None stands for what the file does not say."""

    number: int
    date: datetime.date
    clinician: str
    start: float
    end: float
    room: str | None = None
    site: str | None = None
    places: int | None = None
    booked: int | None = None
    status: Status | None = None

    def __post_init__(self) -> None:
        check_date(self.date)
        check_hours(self.start, self.end)
        check_count("The number of places", self.places or 0, 0, MOST_PATIENTS)

    @property
    def hours(self) -> Hours:
        return Hours(self.start, self.end)

    @property
    def half_day(self) -> HalfDayKey:
        return self.clinician, self.date, self.hours.is_in_the_morning

    @classmethod
    def of(cls, session: DatedSession) -> "RosterRow":
        """Return the row that an export has for this session."""
        counts = len(session.lines), len(session.bookings)
        return cls(
            0,
            session.date,
            session.clinician,
            *session.hours,
            session.room,
            session.site,
            *counts,
            session.status,
        )


def digest_of(rows: Iterable[RosterRow]) -> str:
    """Return a short code for all that can be edited in one half day's rows. Without rows, it is blank."""
    said = sorted(
        ascii((float(row.start), float(row.end), row.room, row.site, row.places, str(row.status)))
        for row in rows
    )
    return hashlib.sha256("".join(said).encode()).hexdigest()[:6] if said else ""


@dataclass(frozen=True)
class BadRow:
    """A row that cannot be used, and why. Its `date` and `clinician` are known if they could be read."""

    number: int
    reason: str
    date: datetime.date | None = None
    clinician: str = ""


@dataclass(frozen=True)
class RosterTable:
    rows: tuple[RosterRow, ...]
    bad_rows: tuple[BadRow, ...] = ()
    notes: tuple[str, ...] = ()
