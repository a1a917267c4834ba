"""A session goes in, and its best `Schedule` comes out, or the figures for given times, or a proof.

Each entry point picks the exact engine where it applies, and else the simulator.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import scipy

from core.arrays import Floats, load_scipy
from core.clinic import LATEST_TIME, Session
from core.errors import InputError, check_number
from core.progress import checkpoint, stage
from core.session.as_run import SessionAsRun
from core.session.engines.estimates import simulated_schedule
from core.session.engines.exact import exact_schedule
from core.session.engines.lattice import Lattice
from core.session.engines.lineup import (
    EPSILON,
    Job,
    Lineup,
    Timed,
    booking_order,
    lineup_at,
    patient_jobs,
    reserved_jobs,
)
from core.session.engines.simulator import SEARCH_SEED, Days, queue_size
from core.session.rules import Rule, RuleKind
from core.session.schedule import Schedule
from core.session.search import proof
from core.session.search.newton import first_guess, free_optimum
from core.session.search.order import best_order
from core.session.search.placement import can_place, place_and_time, quick_cost
from core.session.search.simulated import simulated_best
from core.session.search.times import best_times, has_corners

_FREE_OPTIMUM_ERROR = 1e-3  # a generous bound on the relative error of the cost off the grid


def plan_session(session: Session, *, reorder: bool = False, equal_gaps: bool = False) -> Schedule:
    """The times that cost least: in list order, or in the best order found if `reorder` is set.

    With `equal_gaps`, all gaps are the same, a whole number of slots; pins and limits are not kept.
    """
    load_scipy()
    started = time.perf_counter()
    if not equal_gaps:
        lineup, times = solve(session, reorder=reorder)
        seconds = time.perf_counter() - started
        return replace(figures(lineup, times), solve_seconds=seconds)
    order = (
        booking_order(solve(session, reorder=True).lineup) if reorder else tuple(range(len(session.patients)))
    )
    ordered = session.in_order(order)
    rule = Rule(RuleKind.INTERVAL, best_equal_gap(ordered))
    seconds = time.perf_counter() - started
    return replace(evaluate_times(ordered, rule.times(ordered)), order=order, solve_seconds=seconds)


def evaluate_times(session: Session, times: Sequence[float]) -> Schedule:
    """The figures for booking the patients, in list order, at `times`."""
    if len(times) != len(session.patients):
        raise InputError(f"There are {len(times)} times for {len(session.patients)} patients. Give one each.")
    for each in times:
        check_number("A booking time", each, 0, LATEST_TIME, "minutes after the start")
    if any(later < earlier - EPSILON for earlier, later in pairwise(times)):
        raise InputError("Booking times must not go backwards: patients are seen in list order.")
    return figures(*lineup_at(session, np.maximum.accumulate(np.array(times, float)).tolist()))


def evaluate_in_any_order(session: Session, times: Sequence[float]) -> Schedule:
    """Patients are seen in the order of their `times`. The per-patient figures come back in list order."""
    order = sorted(range(len(times)), key=times.__getitem__)
    schedule = evaluate_times(session.in_order(order), sorted(times))
    places = np.argsort(order).tolist()
    names = "times", "waits", "waits_90", "chances_over_limit"
    changes: dict = {name: tuple(getattr(schedule, name)[k] for k in places) for name in names}
    if margins := schedule.margins:
        by_patient: dict = {name: tuple(getattr(margins, name)[k] for k in places) for name in names[1:]}
        changes["margins"] = replace(margins, **by_patient)
    return replace(schedule, **changes)


def prove_schedule(session: Session, schedule: Schedule, seconds: float | None = None) -> Schedule:
    """`schedule` with its proof, or with its `optimality_gap` if `seconds` run out. Times may improve.

    It comes back unchanged where no proof applies: see `provable`.
    """
    if not (posed := _posed_for_proof(session, schedule)):
        return schedule
    lineup, times = posed
    proven_times, shortfall = proof.prove(lineup, times, _time_for_proof(session, seconds))
    if not np.array_equal(proven_times, times):
        schedule = replace(exact_schedule(lineup, proven_times), solve_seconds=schedule.solve_seconds)
    if not shortfall:
        return replace(schedule, proven_optimal=True, optimality_gap=0.0)
    floor = max(schedule.cost - shortfall, _cost_off_grid(lineup) * (1 - _FREE_OPTIMUM_ERROR))
    return replace(schedule, optimality_gap=max(1 - floor / schedule.cost, 0.0) if floor > 0 else None)


def is_proven_best(session: Session, schedule: Schedule, seconds: float | None = None) -> bool:
    if not (posed := _posed_for_proof(session, schedule)):
        return False
    return not proof.examine(*posed, deadline=time.monotonic() + _time_for_proof(session, seconds)).shortfall


def provable(session: Session) -> bool:
    """A proof needs a slot grid and the exact engine. It cannot cover who precedes a break or held slot."""
    if isinstance(session, SessionAsRun):  # the proof is of the least weighted cost
        return False
    return bool(session.slot) and not (session.conditions.need_simulation or reserved_jobs(session))


def solve(
    session: Session, *, reorder: bool = False, effort: float = 1.0, jobs: Sequence[Job] | None = None
) -> Timed:
    """`effort` scales the searches that are not exact. `jobs` stand in for the session's patients."""
    session.costs.check_not_all_zero()
    jobs = jobs or patient_jobs(session)
    if reorder and (blind := session.without_records()) != session:
        order = booking_order(solve(blind, reorder=True, effort=effort).lineup)
        return solve(session, effort=effort, jobs=[jobs[index] for index in order])
    if not session.conditions.need_simulation:
        return best_order(session, effort) if reorder else place_and_time(session, jobs)
    if not reorder:
        return simulated_best(session, [jobs], effort)
    with stage(0, 0.2):
        chosen = [job for job in best_order(session, effort / 4).lineup.order if job.patient is not None]
    with stage(0.2, 1):
        given = [jobs] if can_place(session, jobs) else []
        return simulated_best(session, [chosen, *given], effort * 0.7)


def figures(lineup: Lineup, times: Floats) -> Schedule:
    simulate = lineup.session.conditions.need_simulation
    return simulated_schedule(lineup, times) if simulate else exact_schedule(lineup, times)


def best_equal_gap(session: Session) -> float:
    plain = Lineup(session, [replace(job, earliest=0.0, latest=math.inf) for job in patient_jobs(session)])
    costs, slot = session.costs, session.slot
    costs.check_not_all_zero()
    if len(session.patients) == 1 or not costs.wait:
        return 0.0
    if not costs.idle and not costs.overtime and session.conditions.last_booking is None:
        return float(np.diff(best_times(plain)).max())
    cost_of = _cost_of_equal_gaps(session)
    widest = max(float(np.diff(first_guess(plain)).max()), 1.0)
    while widest < 10_000 and cost_of(2 * widest) < cost_of(widest):
        widest *= 2
    options = {"xatol": slot / 4 or widest * 1e-5}
    gap = scipy.optimize.minimize_scalar(cost_of, bounds=(0, 2 * widest), method="bounded", options=options).x
    nearby = [max(round(gap / slot) + k, 0) * slot for k in (-1, 0, 1)] if slot else [0.0, round(gap, 2), gap]
    return float(min(nearby, key=cost_of))


def _cost_of_equal_gaps(session: Session) -> Callable[[float], float]:
    off_grid = replace(session, slot=0) if not reserved_jobs(session) else session
    days = None
    if session.conditions.need_simulation:
        days = Days(session, int(np.clip(1e6 / queue_size(session) ** 2, 100, 3000)), SEARCH_SEED)

    def cost_of(gap: float) -> float:
        checkpoint()
        lineup, times = lineup_at(session, Rule(RuleKind.INTERVAL, gap).times(off_grid))
        return float(days.play(lineup, times).cost.mean()) if days else quick_cost(lineup, times)

    return cost_of


def _time_for_proof(session: Session, seconds: float | None) -> float:
    """Past 100 patients a proof rarely finishes at all, so by default it is not waited for as long."""
    return seconds if seconds is not None else 20.0 if len(session.patients) <= 100 else 3.0


def _posed_for_proof(session: Session, schedule: Schedule) -> Timed | None:
    if not provable(session):
        return None
    jobs = patient_jobs(session)
    lineup = Lineup(session, [jobs[i] for i in schedule.order])
    times = np.zeros(lineup.size)
    times[lineup.patient_positions] = schedule.times
    on_grid = lineup.allowed(np.round(times / session.slot) * session.slot)
    return Timed(lineup, on_grid) if lineup.feasible and np.allclose(times, on_grid, 0, 1e-6) else None


def _cost_off_grid(lineup: Lineup) -> float:
    """No times on the grid can beat the best times off it."""
    if has_corners(lineup):
        return 0.0
    times = free_optimum(lineup)
    return Lattice.precise(lineup, times).cost(times)
