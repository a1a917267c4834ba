"""Patients in a given order go in, and come out with the breaks and held slots among them, and timed.

Each break or held slot starts where the clinic is likely to have got to. Then one patient at a time is moved
across it, for as long as that helps.
"""

from collections.abc import Sequence

from core.arrays import Floats
from core.clinic import Session
from core.errors import InputError
from core.session.engines.lineup import EPSILON, Job, Lineup, Timed, reserved_jobs
from core.session.search.grid import search_lattice
from core.session.search.newton import first_guess
from core.session.search.times import best_times


def place_and_time(session: Session, patients: Sequence[Job]) -> Timed:
    """The best lineup that keeps these patients' order, and its best times."""
    lineup = first_placement(session, patients)
    if len(lineup.order) == len(patients):
        return Timed(lineup, best_times(lineup))
    best = Timed(lineup, best_times(lineup, rough=True))
    least, seen = quick_cost(*best), {lineup.order}
    while untried := [order for order in one_place_away(best.lineup.order) if order not in seen]:
        for order in untried:
            seen.add(order)
            if (lineup := Lineup(session, order)).feasible:
                trial = Timed(lineup, best_times(lineup, rough=True))
                if (cost := quick_cost(*trial)) < least - EPSILON:
                    best, least = trial, cost
                    break
    return best if session.slot else Timed(best.lineup, best_times(best.lineup))


def first_placement(session: Session, patients: Sequence[Job]) -> Lineup:
    """A lineup that keeps every limit. It is refused only if there is none in this order."""
    alone = Lineup(session, patients)
    alone.check_feasible()
    lineup = _where_likely(alone) or _as_late_as_possible(alone)
    if not lineup.feasible:
        raise InputError(
            "A break or held slot leaves no room for a pinned or limited appointment, or for everyone "
            "before the last bookable time. Nobody is booked in a break: move one of them."
        )
    return lineup


def _where_likely(lineup: Lineup) -> Lineup | None:
    """Each break or held slot goes nearest to where the clinic will have got to.

    That can trap a later one.
    """
    session, start = lineup.session, 0
    for job in reserved_jobs(session):
        order = lineup.order
        likely = _number_before(job.earliest - job.reserves / 1e6, lineup, first_guess(lineup))
        for place in sorted(range(start, len(order) + 1), key=lambda place: abs(place - likely)):
            if (lineup := Lineup(session, (*order[:place], job, *order[place:]))).feasible:
                break
        else:
            return None
        start = place + 1
    return lineup


def _as_late_as_possible(lineup: Lineup) -> Lineup:
    """Whoever can be booked before a break is. That leaves later patients the most room."""
    session, start = lineup.session, 0
    for job in reserved_jobs(session):
        place = max(_number_before(job.earliest - 1e-6, lineup, lineup.bounds.low), start)
        lineup, start = Lineup(session, (*lineup.order[:place], job, *lineup.order[place:])), place + 1
    return lineup


def _number_before(time: float, lineup: Lineup, times: Floats) -> int:
    """Of the lineup's order, which holds no late start."""
    return sum(at < time for job, at in zip(lineup.jobs, times, strict=True) if job.waits or job.reserves)


def can_place(session: Session, patients: Sequence[Job]) -> bool:
    try:
        first_placement(session, patients)
    except InputError:
        return False
    return True


def quick_cost(lineup: Lineup, times: Floats) -> float:
    return search_lattice(lineup, lineup.session.slot, points_per_spread=12).cost(times)


def one_place_away(order: tuple[Job, ...]) -> list[tuple[Job, ...]]:
    """Orders in which one patient has crossed a run of breaks and held slots, or a part of it."""
    orders = []
    for i, job in enumerate(order):
        for direction in (1, -1) if job.patient is not None else ():
            place = i + direction
            while 0 <= place < len(order) and order[place].patient is None:
                rest = order[:i] + order[i + 1 :]
                orders.append((*rest[:place], job, *rest[place:]))
                place += direction
    return orders
