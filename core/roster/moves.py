"""A booked session goes in, and the one or two moves that are worth a call come out.

A move must clearly lower the wait or the overtime, and raise neither. A fixed set of shifts of each patient
is tried on the same simulated days, and the best few are checked by the session's own engine. The second
move follows the first.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.clinic import Session
from core.likely import UNNOTICED
from core.session.engines.lineup import reserved_jobs
from core.session.engines.simulator import SEARCH_SEED, queue_size
from core.session.plan import evaluate_in_any_order
from core.session.schedule import Schedule
from core.session.search.trial import Trial

_SHIFTS = (5, 10, 15, 20, 30, 45, 60, 75, 90, 105, 120)  # minutes, either way
_WAIT_WORTH_A_CALL, _OVERTIME_WORTH_A_CALL = 0.5, 2.0  # minutes
_MOST_MOVES, _CHECKED = 2, 4


class Move(NamedTuple):
    patient: int
    time: float


@dataclass(frozen=True)
class BestMove:
    """`after` is None if no move is worth a call."""

    before: Schedule
    moves: tuple[Move, ...] = ()
    after: Schedule | None = None


def remedy_for(session: Session, times: Sequence[float], fixed: Collection[int] = ()) -> BestMove:
    """`times` are in list order. The patients in `fixed` may not be moved."""
    before, moved, moves = evaluate_in_any_order(session, times), list(times), list[Move]()
    trial, after = Trial(session, int(np.clip(1e5 / queue_size(session) ** 2, 40, 400)), SEARCH_SEED), before
    for _ in range(_MOST_MOVES):
        movable = [
            k for k in range(len(times)) if k not in fixed and all(k != each.patient for each in moves)
        ]
        for move in _most_promising(session, trial, moved, movable):
            tried = evaluate_in_any_order(session, _after(moved, move))
            if _worth(after.mean_wait - tried.mean_wait, after.overtime - tried.overtime) >= 1:
                moves, moved, after = [*moves, move], _after(moved, move), tried
                break
        else:
            break
    return BestMove(before, tuple(moves), after) if moves else BestMove(before)


def _after(times: list[float], move: Move) -> list[float]:
    return [*times[: move.patient], move.time, *times[move.patient + 1 :]]


def _worth(wait_saved: float, overtime_saved: float) -> float:
    """Return what a move is worth. From 1 up it is worth a call, and it makes nothing noticeably worse."""
    if min(wait_saved, overtime_saved) < -UNNOTICED / _MOST_MOVES:
        return 0.0
    return wait_saved / _WAIT_WORTH_A_CALL + overtime_saved / _OVERTIME_WORTH_A_CALL


def _most_promising(session: Session, trial: Trial, times: list[float], movable: list[int]) -> list[Move]:
    moves = [Move(k, time) for k in movable for time in sorted(_times_to_try(session, times, k))]
    waits, overtimes = trial.play([times, *(_after(times, move) for move in moves)])
    worth = {
        move: _worth(waits[0] - waits[k], overtimes[0] - overtimes[k]) for k, move in enumerate(moves, 1)
    }
    return sorted((move for move in moves if worth[move] >= 1), key=lambda move: -worth[move])[:_CHECKED]


def _times_to_try(session: Session, times: list[float], patient: int) -> set[float]:
    tick, who, conditions = session.slot or 5.0, session.patients[patient], session.conditions
    wanted = [times[patient] + sign * shift for shift in _SHIFTS for sign in (1, -1)]
    wanted += [0, max(times) + who.length.mean]
    latest = min(
        session.length - 1,
        *(each for each in (conditions.last_booking, who.not_after, math.inf) if each is not None),
    )
    closed = [(job.earliest, job.earliest + job.reserves) for job in reserved_jobs(session)]
    return {
        time
        for time in (round(each / tick) * tick for each in wanted)
        if max(who.not_before or 0, 0) <= time <= latest
        and time not in times
        and not any(start <= time < end for start, end in closed)
    }
