"""A repeating session's history: its series, one after another, which give it at most one date a week.

Each desk ends and starts series on dates of its own, so the ids of a series and of its dates differ between
versions. The history and the week are what they have in common.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from core.clock import FIRST_DATE, LAST_DATE, monday_of
from core.workspace.diary import Diary
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession

_FIRST_MONDAY = monday_of(FIRST_DATE)


def week_of(date: datetime.date) -> int:
    """Return the number of this date's week. Weeks start on Monday."""
    return (date - _FIRST_MONDAY).days // 7


def date_in(week: int, weekday: int) -> datetime.date:
    return _FIRST_MONDAY + datetime.timedelta(7 * week + weekday)


ALL_WEEKS = range(week_of(LAST_DATE) + 1)


def weeks_of(series: PatternSession) -> range:
    """Return the weeks in which the series' weekday lies between its first and its last date."""
    first, last, weekday = series.repeat.first, series.repeat.last, datetime.timedelta(series.session.day)
    return range(
        week_of(first - weekday + datetime.timedelta(6)) if first else ALL_WEEKS.start,
        week_of(last - weekday) + 1 if last else ALL_WEEKS.stop,
    )


class Turn(NamedTuple):
    """One week of one history."""

    history: str
    week: int


class Histories:
    """Says which history a series belongs to, in the same way for all of these versions of a pattern."""

    def __init__(self, patterns: Iterable[Sequence[PatternSession]]) -> None:
        # A user can extend a series over the one that followed it. Each is then a history by itself.
        self._overlapping: set[str] = set()
        for pattern in patterns:
            spans: dict[str, list[range]] = defaultdict(list)
            for series in pattern:
                if weeks := weeks_of(series):
                    spans[series.history_id].append(weeks)
            for history, weeks_run in spans.items():
                in_order = sorted(weeks_run, key=lambda weeks: weeks.start)
                if any(later.start < earlier.stop for earlier, later in pairwise(in_order)):
                    self._overlapping.add(history)

    def of(self, series: PatternSession) -> str:
        return series.id if series.history_id in self._overlapping else series.history_id

    def grouped(self, pattern: Sequence[PatternSession]) -> dict[str, list[PatternSession]]:
        """Return the series of each history."""
        found: dict[str, list[PatternSession]] = {}
        for series in pattern:
            found.setdefault(self.of(series), []).append(series)
        return found

    def turn_of(self, diary: Diary, session: DatedSession) -> Turn | None:
        """Return the week of a history that this session stands for, or None for a one-off."""
        series = diary.pattern_of(session)
        if series is None or session.pattern_date is None:
            return None
        return Turn(self.of(series), week_of(session.pattern_date))


def series_in(history: Iterable[PatternSession], week: int) -> PatternSession | None:
    """Return the series of a history that is in force in this week."""
    return next((series for series in history if week in weeks_of(series)), None)


def usual_session(history: Iterable[PatternSession], week: int) -> DatedSession | None:
    """Return the session that a history's own template gives in this week, if it runs then."""
    series = series_in(history, week)
    if series and series.falls_on(date := date_in(week, series.session.day)):
        return series.on(date)
    return None
