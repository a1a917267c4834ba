"""A booked session goes in, and the one or two moves that help it most come out.

Each move is the best of a fixed set of shifts of one patient, by the exact engine. The second follows the
first.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from core.clinic import Session
from core.progress import checkpoint
from core.session.engines.lineup import lineup_at, reserved_jobs
from core.session.plan import evaluate_in_any_order
from core.session.schedule import Schedule
from core.session.search.placement import quick_cost

_SHIFTS = (5, 10, 15, 20, 30, 45, 60, 90, 120)  # minutes, either way
_WORTH_A_CALL = 0.02  # of the session's cost


class Move(NamedTuple):
    patient: int
    time: float


@dataclass(frozen=True)
class Remedy:
    """`after` is None if no move is worth a call."""

    before: Schedule
    moves: tuple[Move, ...] = ()
    after: Schedule | None = None


def remedy_for(session: Session, times: Sequence[float], fixed: Collection[int] = ()) -> Remedy:
    """`times` are in list order. The patients in `fixed` may not be moved."""
    before, moved, moves = evaluate_in_any_order(session, times), list(times), list[Move]()
    cost = _cost(session, moved)
    for _ in range(2):
        movable = [
            k for k in range(len(times)) if k not in fixed and all(k != each.patient for each in moves)
        ]
        costs = {}
        for move in (Move(k, time) for k in movable for time in _times_to_try(session, moved, k)):
            checkpoint()
            costs[move] = _cost(session, [*moved[: move.patient], move.time, *moved[move.patient + 1 :]])
        best = min(costs, key=costs.__getitem__, default=None)
        if best is None or costs[best] > (1 - _WORTH_A_CALL) * cost:
            break
        moves.append(best)
        moved[best.patient], cost = best.time, costs[best]
    after = evaluate_in_any_order(session, moved) if moves else None
    return Remedy(before, tuple(moves), after) if after and after.cost < before.cost else Remedy(before)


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


def _cost(session: Session, times: list[float]) -> float:
    order = sorted(range(len(times)), key=times.__getitem__)
    return quick_cost(*lineup_at(session.in_order(order), sorted(times)))
