"""One visit type's past, week by week, from those who have left its list and those who are still on it."""

import datetime
from collections.abc import Iterable

import numpy as np

from core.arrays import Flags, Floats
from core.clock import ONE_WEEK
from core.waitlist import learning
from core.waitlist.records import Departure, Exit, PastWeek
from core.workspace.waiting import Since, Wait

_WEEKS_UNSEEN = 2  # for which even the urgent are mostly still on the list
_STILL_WAITING = 1_000_000  # the week in which those who have not left are taken to leave
_FEWEST_WEEKS_TO_LAPSE = 20  # which caps the share, where the list has few follow-ups before they are due
_EARLIEST = -520  # weeks: those who began to wait before this are counted together


class ListHistory:
    """Weeks count from `first_monday`, and so many `weeks` from then on are complete."""

    def __init__(
        self,
        departures: Iterable[Departure],
        still_waiting: Iterable[Wait],
        first_monday: datetime.date,
        weeks: int,
    ) -> None:
        self.first_monday, self.weeks = first_monday, weeks

        def week(date: datetime.date) -> int:
            return max((date - first_monday).days // 7, _EARLIEST)

        rows = [
            (
                week(each.since),
                week(each.left),
                each.count,
                each.were_due,
                each.were_urgent,
                each.exit is Exit.SEEN,
                each.exit is Exit.REMOVED,
            )
            for each in departures
        ]
        rows += [
            (week(wait.date), _STILL_WAITING, 1, wait.since is Since.DUE, wait.is_urgent, False, False)
            for wait in still_waiting
        ]
        columns = np.array(rows, int).reshape(-1, 7).T
        self._since, self._left, self._counts = columns[:3]
        self._is_due, self._is_urgent, self._was_seen, self._was_removed = columns[3:].astype(bool)
        # A follow-up that was removed before it fell due never joined the list.
        self._joined = ~(self._was_removed & (self._left < self._since))

    def _by_week(self, weeks_of_rows: np.ndarray, rows: Flags, weeks: int) -> Floats:
        rows = rows & (weeks_of_rows >= 0) & (weeks_of_rows < weeks)
        return np.bincount(weeks_of_rows[rows], self._counts[rows], weeks).astype(float)

    @property
    def referred(self) -> Floats:
        return self._by_week(self._since, ~self._is_due, self.weeks)

    def fell_due(self, weeks_ahead: int = 0) -> Floats:
        """Return the follow-ups that fell due in each week, and in so many of the weeks to come."""
        due = self._by_week(self._since, self._is_due & self._joined, self.weeks + weeks_ahead)
        return due * (1 - self.share_lapsing) ** np.maximum(np.arange(len(due)) - self.weeks, 0)

    @property
    def visits(self) -> Floats:
        return self._by_week(self._left, self._was_seen, self.weeks)

    @property
    def waiting(self) -> Floats:
        """The number waiting on each Monday morning."""
        return np.array(
            [self._counts[(self._since < week) & (self._left >= week)].sum() for week in range(self.weeks)],
            float,
        )

    @property
    def share_urgent(self) -> float:
        rows = (self._since >= 0) & (self._since < self.weeks)
        if not (self._is_urgent & self._was_seen).any():
            # The appointments have no priorities, so only the latest to join, who are unseen yet, show it.
            rows &= (self._since >= self.weeks - _WEEKS_UNSEEN) & (self._left == _STILL_WAITING)
        return float(self._counts[rows & self._is_urgent].sum() / max(self._counts[rows].sum(), 1))

    @property
    def share_leaving(self) -> float:
        """The share of the list that is removed in a usual week."""
        removed = self._by_week(self._left, self._was_removed & self._joined, self.weeks)
        return learning.removals_a_week(removed) / max(float(self.waiting.mean()), 1)

    @property
    def share_lapsing(self) -> float:
        """The share of the follow-ups that are not due yet that is removed in a week."""
        lapsed = learning.removals_a_week(self._by_week(self._left, ~self._joined, self.weeks))
        not_due_yet = self._counts[(self._since >= self.weeks) & (self._left == _STILL_WAITING)].sum()
        return float(lapsed / max(not_due_yet, lapsed * _FEWEST_WEEKS_TO_LAPSE, 1))

    @property
    def turns(self) -> tuple[float, ...]:
        cohorts = self._since - self._since.min(initial=0)
        size = int(cohorts.max(initial=0)) + 1
        listed, seen = np.zeros((2, self.weeks, size))
        for week in range(self.weeks):
            is_listed = (self._since <= week) & (self._left >= week)
            is_seen = is_listed & (self._left == week) & ~self._was_removed
            listed[week] = np.bincount(cohorts[is_listed], self._counts[is_listed], size)
            seen[week] = np.bincount(cohorts[is_seen], self._counts[is_seen], size)
        return learning.turns(listed, seen)

    def past_weeks(self, kind: str) -> list[PastWeek]:
        requests, seen = (
            self.referred + self.fell_due(),
            self._by_week(self._left, ~self._was_removed, self.weeks),
        )
        return [
            PastWeek(
                kind, self.first_monday + week * ONE_WEEK, int(waiting), int(requests[week]), int(seen[week])
            )
            for week, waiting in enumerate(self.waiting.tolist())
        ]
