"""Which dates and clinicians an edited roster stands for. A stray row must not widen that."""

import datetime
from collections import Counter
from collections.abc import Sequence

from core.workspace.sessions import DatedSession

_ROWS_OF_AN_EXPORT = 5  # a table with fewer is too small to show where an export began and ended


class TableScope:
    """Works the scope out from the `sessions` of the clinicians whom the table names.

    It goes by those that are `with_a_row`. If they settle nothing, the table stands for all the sessions.
    """

    def __init__(self, sessions: Sequence[DatedSession], with_a_row: Sequence[DatedSession]) -> None:
        self._clinicians = _listed_clinicians(sessions, with_a_row) or {each.clinician for each in sessions}
        self._sessions_on = Counter(each.date for each in sessions if each.clinician in self._clinicians)
        self._dates = _listed_dates(self._sessions_on, Counter(each.date for each in with_a_row))
        self._is_an_export = len(with_a_row) >= _ROWS_OF_AN_EXPORT

    def holds(self, session: DatedSession) -> bool:
        """Return whether the table should have a row for this session."""
        return session.clinician in self._clinicians and session.date in self._dates

    def may_have_held(self, session: DatedSession) -> bool:
        """Return whether this could be the export's very first or last session, whose row has moved."""
        if not (self._is_an_export and session.clinician in self._clinicians):
            return False
        nearest = min(self._dates, key=lambda date: abs(date - session.date))
        first, last = sorted((nearest, session.date))
        is_next_to_it = not any(first < date < last for date in self._sessions_on)
        return is_next_to_it and self._sessions_on[session.date] == 1


def _listed_clinicians(sessions: Sequence[DatedSession], with_a_row: Sequence[DatedSession]) -> set[str]:
    """Return those whose own roster is in the table. Someone who is only given a session is not."""
    theirs, rows = (Counter(each.clinician for each in some) for some in (sessions, with_a_row))
    return {name for name, count in theirs.items() if rows[name] >= min(2, count / 2)}


def _listed_dates(sessions_on: Counter[datetime.date], rows_on: Counter[datetime.date]) -> set[datetime.date]:
    """Return the span of the dates that mostly have rows, and of their neighbours that have any."""
    dates = sorted(sessions_on)
    full = [index for index, date in enumerate(dates) if 2 * rows_on[date] >= sessions_on[date]]
    if not full:
        return set(dates)
    first, last = full[0], full[-1]
    while first > 0 and rows_on[dates[first - 1]]:
        first -= 1
    while last + 1 < len(dates) and rows_on[dates[last + 1]]:
        last += 1
    return set(dates[first : last + 1])
