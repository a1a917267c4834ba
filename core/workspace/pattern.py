"""A session that repeats."""

import datetime
from dataclasses import dataclass, field, replace

from core.errors import InputError
from core.roster.repeat import Repeat
from core.workspace.sessions import DatedSession


@dataclass(frozen=True)
class PatternSession:
    """One session of the pattern: a template, and the dates on which it repeats.

    `session` is the template, on any one date of the series. `skipped` are dates that were deleted.
    """

    session: DatedSession
    repeat: Repeat = field(default_factory=Repeat)
    skipped: tuple[datetime.date, ...] = ()

    def __post_init__(self) -> None:
        if self.session.bookings:
            raise InputError("The pattern holds places, not people.")

    @property
    def id(self) -> str:
        return self.session.id

    def falls_on(self, date: datetime.date) -> bool:
        return self.repeat.falls_on(date, self.session.date) and date not in self.skipped

    def on(self, date: datetime.date) -> DatedSession:
        """The session that the template gives on this date. Its id is the same every time."""
        return replace(self.session, id=f"{self.id}@{date}", date=date, pattern_id=self.id, pattern_date=date)
