"""Which session each row of an edited roster stands for. Rows have no ids, since people edit them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from core.clock import ONE_DAY, Dates
from core.steps.roster.table_scope import TableScope
from core.workspace.roster_rows import HalfDayKey, RosterRow
from core.workspace.sessions import DatedSession, Status

_FURTHEST_MOVE = 7 * ONE_DAY
# A table is the whole roster of its dates and clinicians only if it has this share of their sessions.
_SHARE_OF_A_WHOLE_ROSTER = 2 / 3


class RowMatching:
    """Pairs rows with sessions as it is built, the surest pairs first.

    `pairs` are those that belong together, `new` are the other rows, and `missing` are the sessions of the
    table's dates and clinicians that have no row. Unless the table `is_whole`, it is only a few additions and
    corrections, and a session without a row has not gone anywhere.
    """

    def __init__(
        self, sessions: Sequence[DatedSession], rows: Sequence[RosterRow], never_exported: set[HalfDayKey]
    ) -> None:
        self._never_exported = never_exported
        self._named = {row.clinician for row in rows}
        self._left: dict[object, list[DatedSession]] = defaultdict(list)
        for session in sessions:
            self._left[session.date].append(session)
        self._at_first = defaultdict(list, {date: list(own) for date, own in self._left.items()})
        self.pairs: list[tuple[RosterRow, DatedSession]] = []
        self.new = list(rows)
        self._pair(
            lambda row, session: (
                _is_theirs(row, session) and _is_the_same(row, session) and _has_its_counts(row, session)
            )
        )
        self._pair(self._is_anothers_list)
        self._pair(lambda row, session: _is_theirs(row, session) and _is_the_same(row, session))
        self._pair(lambda row, session: _is_theirs(row, session) and row.hours == session.hours)
        self._pair(lambda row, session: _is_theirs(row, session) and row.hours.overlaps(session.hours))
        self._pair(lambda row, session: session.status is Status.NEEDS_COVER and _is_alike(row, session))
        self._named |= self._replaced_throughout(sessions)
        theirs = [session for session in sessions if session.clinician in self._named]
        taken_over = [
            session
            for left in self._left.values()
            for session in left
            if session.clinician in self._named
            and any(row.date == session.date and _is_alike(row, session) for row in self.new)
        ]
        with_a_row = [*(session for _, session in self.pairs), *taken_over]
        scope = TableScope(theirs, with_a_row)
        self.is_whole = len(with_a_row) >= _SHARE_OF_A_WHOLE_ROSTER * sum(map(scope.holds, theirs))
        if self.is_whole:
            self._pair_the_edited(scope)
        self.missing = [
            session
            for left in self._left.values()
            for session in left
            if scope.holds(session) and session.status is not Status.CANCELLED
        ]

    def _pair_the_edited(self, scope: TableScope) -> None:
        """Pair the rows in which more has changed. In a whole roster, their sessions have no other row."""
        self._pair(lambda row, session: scope.holds(session) and _is_alike(row, session))
        self._pair_across_dates(lambda row, session: scope.holds(session) and _is_alike(row, session))
        self._pair(lambda row, session: scope.holds(session) and row.hours == session.hours)
        self._pair(lambda row, session: scope.holds(session) and _is_theirs(row, session))
        self._pair(
            lambda row, session: (
                scope.holds(session) and row.hours.overlaps(session.hours) and _has_its_counts(row, session)
            )
        )
        self._pair_across_dates(lambda row, session: scope.holds(session) and _has_its_counts(row, session))
        self._pair_across_dates(
            lambda row, session: (
                _is_alike(row, session)
                and scope.may_have_held(session)
                and RosterRow.of(session).half_day not in self._never_exported
            )
        )

    def _pair(self, belong_together: Callable[[RosterRow, DatedSession], bool]) -> None:
        """Pair each row that is left with a session of its own date."""
        unpaired = []
        for row in self.new:
            session = next((each for each in self._left[row.date] if belong_together(row, each)), None)
            if session is None:
                unpaired.append(row)
            else:
                self._take(row, session)
        self.new = unpaired

    def _is_anothers_list(self, row: RosterRow, session: DatedSession) -> bool:
        """Return whether two names were swapped: the row's counts are this session's, and not its own's."""
        own = [each for each in self._at_first[row.date] if _is_theirs(row, each) and each.hours == row.hours]
        is_swappable = bool(own) and session.clinician in self._named and _is_alike(row, session)
        return is_swappable and _has_its_counts(row, session) and not _has_its_counts(row, own[0])

    def _pair_across_dates(self, belong_together: Callable[[RosterRow, DatedSession], bool]) -> None:
        for row in list(self.new):
            near = [
                session
                for date in Dates(row.date - _FURTHEST_MOVE, row.date + _FURTHEST_MOVE)
                for session in self._left[date]
                if _is_theirs(row, session)
                and belong_together(row, session)
                and session.status is Status.OPEN
                # A row that was typed anew says nothing of patients, and must not take them from their date.
                and (row.booked or 0) == len(session.bookings)
            ]
            if near:
                self._take(row, min(near, key=lambda session: abs(session.date - row.date)))
                self.new.remove(row)

    def _take(self, row: RosterRow, session: DatedSession) -> None:
        self._left[session.date].remove(session)
        self.pairs.append((row, session))

    def _replaced_throughout(self, sessions: Sequence[DatedSession]) -> set[str]:
        """Return those whom the table no longer names, because every one of their rows has another name."""
        unnamed = Counter(each.clinician for each in sessions if each.clinician not in self._named)
        with_a_row = Counter(
            session.clinician
            for session in sessions
            if session.clinician in unnamed
            and any(
                row.date == session.date and _is_alike(row, session) and row.booked == len(session.bookings)
                for row in self.new
            )
        )
        return {name for name, count in unnamed.items() if self.pairs and with_a_row[name] == count}


def _is_theirs(row: RosterRow, session: DatedSession) -> bool:
    return row.clinician == session.clinician


def _is_alike(row: RosterRow, session: DatedSession) -> bool:
    return row.hours == session.hours and row.room in (None, session.room)


def _is_the_same(row: RosterRow, session: DatedSession) -> bool:
    return _is_alike(row, session) and row.status in (None, session.status)


def _has_its_counts(row: RosterRow, session: DatedSession) -> bool:
    return (row.places, row.booked) == (len(session.lines), len(session.bookings))
