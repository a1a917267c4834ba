"""A roster as a table has it: a row a session."""

import datetime
from dataclasses import dataclass

from core.clinic import MOST_PATIENTS
from core.clock import check_date, check_hours
from core.errors import check_count
from core.roster.absence import Hours
from core.workspace.sessions import Status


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


@dataclass(frozen=True)
class BadRow:
    """A row that cannot be used, and why. Its `date` is known if that much could be read."""

    number: int
    reason: str
    date: datetime.date | None = None


@dataclass(frozen=True)
class RosterTable:
    rows: tuple[RosterRow, ...]
    bad_rows: tuple[BadRow, ...] = ()
    notes: tuple[str, ...] = ()
