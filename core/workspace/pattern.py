"""A session that repeats."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from core.clock import FIRST_DATE, LAST_DATE, ONE_DAY, Dates, today
from core.errors import InputError
from core.roster.repeat import Repeat
from core.workspace.sessions import DatedSession

_LONGEST_GAP = 400 * ONE_DAY  # within which two series meet, if they ever do
_LONGEST_HANDOVER = 63 * ONE_DAY  # from a series' last date to its successor's first


@dataclass(frozen=True)
class PatternSession:
    """One session of the pattern: a template, and the dates on which it repeats.

    `session` is the template, on any one date of the series. `skipped` are dates that were deleted.

    Changing a session from one date on ends its series and starts another. The new one has the id of the very
    first as its `origin`, so that they are known to be one session's history.
    """

    session: DatedSession
    repeat: Repeat = field(default_factory=Repeat)
    skipped: tuple[datetime.date, ...] = ()
    origin: str = ""

    def __post_init__(self) -> None:
        if self.session.bookings:
            raise InputError("The pattern holds places, not people.")
        if not self.session.id:
            raise InputError("A session of the pattern needs an id.")

    @property
    def id(self) -> str:
        return self.session.id

    @property
    def history_id(self) -> str:
        """The id that this series shares with those that it has taken over from, or has handed over to."""
        return self.origin or self.id

    def falls_on(self, date: datetime.date) -> bool:
        return self.repeat.falls_on(date, self.session.date) and date not in self.skipped

    def next_date(self, since: datetime.date) -> datetime.date | None:
        """Its first date on or after this one."""
        since = max(since, self.repeat.first or since)
        return next(filter(self.falls_on, Dates(since, min(since + _LONGEST_GAP, LAST_DATE))), None)

    def ever_meets(self, other: "PatternSession") -> bool:
        """Whether its clinician would have both at once, on some date to come."""
        if self.session.day != other.session.day or not self.session.clashes_with(other.session):
            return False
        since = max(self.repeat.first or FIRST_DATE, other.repeat.first or FIRST_DATE, today())
        return any(
            self.falls_on(date) and other.falls_on(date) for date in Dates(since, since + _LONGEST_GAP)
        )

    def on(self, date: datetime.date) -> DatedSession:
        """The session that the template gives on this date. Its id is the same every time."""
        if date not in self._by_date:
            self._by_date[date] = replace(
                self.session, id=f"{self.id}@{date}", date=date, pattern_id=self.id, pattern_date=date
            )
        return self._by_date[date]

    @cached_property
    def _by_date(self) -> dict[datetime.date, DatedSession]:
        """The dates given so far. A series outlives most edits, which then need not make them again."""
        return {}


def standing(pattern: Iterable[PatternSession], since: datetime.date) -> list[PatternSession]:
    """The series that run on or after this date, less those that another is due to take over from."""
    running = [series for series in pattern if (series.repeat.last or since) >= since]

    def takes_over(later: PatternSession, series: PatternSession) -> bool:
        first, last = later.repeat.first, series.repeat.last
        follows = bool(first and last and last < first <= last + _LONGEST_HANDOVER)
        return (
            follows and later.session.day == series.session.day and later.session.clashes_with(series.session)
        )

    return [
        series
        for series in running
        if not (series.repeat.last and any(takes_over(other, series) for other in running))
    ]


def hours_a_week(pattern: Iterable[PatternSession]) -> float:
    return sum((each.session.end - each.session.start) * each.repeat.times_a_week for each in pattern) / 60


def places_a_week(pattern: Iterable[PatternSession], kind: str) -> float:
    return sum(each.session.mix[kind] * each.repeat.times_a_week for each in pattern)
