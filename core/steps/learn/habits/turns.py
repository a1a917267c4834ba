"""Whose turn it is: whether patients are seen by their times or as they arrive, and when walk-ins are."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.steps.learn.recorded_sessions import RecordedSession

FIRST, LAST = -240.0, 240.0  # the `defer` of walk-ins who go before everyone, and of those who go after
_DEFERS = 0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0, 60.0, 90.0, LAST, -10.0, -20.0, FIRST
_LEAST_CONFLICTS = 20
_CLEAR_SHARE = 0.65  # of the conflicts between the two orders, which arrival must win
# In blocks the two orders seldom conflict, and the order within a block is what counts. That is so where
# there are this many ties for each conflict. Half of them would go to the first to come in any case.
_TIES_IN_BLOCKS, _CLEAR_SHARE_OF_TIES = 10, 0.85


@dataclass(frozen=True, eq=False)
class Turns:
    """`arrival_wins` is the share of conflicts between the two orders, or None if there were too few.

    A walk-in queues as if booked `defer` minutes after they came.
    """

    arrival_wins: float | None
    in_arrival_order: bool
    defer: float

    @property
    def shows_arrival_order(self) -> bool:
        return (self.arrival_wins or 0) >= _CLEAR_SHARE

    def of(self, session: RecordedSession, rows: Ints) -> Floats:
        """Return these patients' turns: of those who are there, the lowest goes first."""
        turns = session.came_at(rows) if self.in_arrival_order else session.log.booked[rows]
        return turns + self.defer * np.isin(rows, session.unplaced) if session.unplaced else turns


def turns_in(recorded: Sequence[RecordedSession], said: int | None) -> Turns:
    """Return the order that best explains whom the clinicians chose. `said` is the user's word on it."""
    if not recorded:
        return Turns(None, bool(said), 0.0)
    log, unplaced = recorded[0].log, [row for session in recorded for row in session.unplaced]
    chosen, passed = np.hstack([np.empty((2, 0), int), *map(_choices, recorded)])
    came_sooner, booked_sooner = (times[passed] - times[chosen] for times in (log.arrival, log.booked))
    unplaced_first = np.isin(chosen, unplaced).astype(int) - np.isin(passed, unplaced)
    are_placed = ~np.isin(chosen, unplaced) & ~np.isin(passed, unplaced)
    conflicts = (came_sooner * booked_sooner < 0) & are_placed
    ties = (booked_sooner == 0) & (np.abs(came_sooner) > 0) & are_placed
    if ties.sum() > _TIES_IN_BLOCKS * conflicts.sum() and _is_by_arrival(came_sooner[ties]):
        conflicts |= ties
    wins = float(np.mean(came_sooner[conflicts] > 0)) if conflicts.sum() >= _LEAST_CONFLICTS else None
    in_arrival_order = (wins or 0) >= _CLEAR_SHARE if said is None else bool(said)
    lead = (came_sooner if in_arrival_order else booked_sooner)[unplaced_first != 0]
    unplaced_first = unplaced_first[unplaced_first != 0]

    def misfits(defer: float) -> float:
        margin = lead - unplaced_first * defer
        return float((margin < 0).sum() + (margin == 0).sum() / 2)

    return Turns(wins, in_arrival_order, min(_DEFERS, key=misfits))


def _is_by_arrival(came_sooner: Floats) -> bool:
    """Return whether, of those who shared a time, the first to come was nearly always seen first."""
    return len(came_sooner) >= _LEAST_CONFLICTS and float(np.mean(came_sooner > 0)) >= _CLEAR_SHARE_OF_TIES


def _choices(session: RecordedSession) -> Ints:
    """Return a column for each patient who was passed over: the row of the one chosen, and their own."""
    rows = session.stamped
    started, came = session.log.started[rows], session.came_at(rows)
    return rows[np.argwhere((came < started[:, None]) & (started > started[:, None])).T]


def turn_bounds(session: RecordedSession, turns: Turns) -> Ints:
    """Return, for each visit without a start, the position in `stamped` of the first sure to follow it.

    That is the first to start, once they had come, of those whose turn was later.
    """
    stamped, unstamped = session.stamped, session.unstamped
    follows = session.log.started[stamped] >= session.came_at(unstamped)[:, None]
    follows &= turns.of(session, stamped) > turns.of(session, unstamped)[:, None]
    return np.column_stack([follows, np.ones(len(unstamped), bool)]).argmax(axis=1)
