"""The solvers' speed."""

import itertools
from dataclasses import replace
from functools import partial

import numpy as np

from core import (
    Conditions,
    Costs,
    Duration,
    Session,
    WalkIns,
    call_policy,
    evaluate_times,
    plan_session,
    prove_schedule,
)
from core.arrays import load_scipy
from core.files.session_file import load_workspace
from core.live.day import CallRules
from core.live.replan import forecast
from core.live.visits import Mark
from core.people import VisitType
from core.session.plan import solve
from core.session.search.placement import quick_cost
from core.steps.run import begin_day, mark
from core.steps.shape import solve_week
from core.waitlist.figures import list_figures
from core.waitlist.in_session import Intake
from core.waitlist.inputs import CycleSession
from core.whatif.how_many import loads
from core.workspace.lines import Place
from core.workspace.sessions import DatedSession
from core.workspace.showing import shown_session
from core.workspace.solver_inputs import solver_session
from resources import EXAMPLES
from tests.benchmarks import baseline
from tests.benchmarks.measure import in_a_fresh_process, report, seconds
from tests.support import alike, clinic, random_patients, random_session


def typical(count, **settings):
    return Session(alike(count, no_show=0.1), 13.5 * count, **settings)


def against_the_baseline():
    load_scipy()
    for count, factor in ((20, 100), (40, 300)):
        session = Session(alike(count, 15, 15 * 0.5**0.5, shape="gamma"), 15 * count, 0, Costs(1, 1, 0))
        _, their_cost = baseline.solve(count, 15, 0.5)
        # Turn and turn about, so that a busy spell on the machine falls on both alike.
        turns = [
            (seconds(lambda n=count: baseline.solve(n, 15, 0.5), 1), seconds(lambda s=session: solve(s), 21))
            for _ in range(11)
        ]
        theirs, ours = np.median(turns, axis=0)
        our_cost = baseline.cost(np.diff(plan_session(session).times), *baseline.prepare(count, 15, 0.5))
        report(f"{count} patients, any time: the baseline", theirs, "s")
        report(f"{count} patients, any time: Slotwise", 1000 * ours, "ms")
        report("  times faster", np.median([one / other for one, other in turns]), "×", factor, at_least=True)
        report(
            "  cost over the baseline's optimum, priced by the baseline",
            100 * (our_cost / their_cost - 1),
            "%",
            0.05,
        )


def plan_200():
    return seconds(lambda: plan_session(typical(200)), runs=3)


def sessions():
    load_scipy()
    mixed = Session(random_patients(np.random.default_rng(1), 20), 330)
    for name, session in (("alike", typical(20)), ("all different", mixed)):
        plan = plan_session(session)
        report(f"20 patients, {name}, 5-minute grid", seconds(lambda s=session: plan_session(s)), "s", 0.1)
        report("  the proof", seconds(lambda s=session, p=plan: prove_schedule(s, p), 3), "s", 2)
    report("60 patients, 5-minute grid", seconds(lambda: plan_session(typical(60))), "s", 1)
    report("  the proof", seconds(lambda: prove_schedule(typical(60), plan_session(typical(60))), 1), "s")
    taken, memory = in_a_fresh_process("solvers", "plan_200")
    report("200 patients, 5-minute grid", taken, "s", 10)
    report("  peak memory", memory, "MB", 300)
    times = plan_session(typical(20)).times
    report(
        "20 patients, figures for given times",
        1000 * seconds(lambda: evaluate_times(typical(20), times)),
        "ms",
        10,
    )
    report(
        "20 different patients, choosing the order",
        seconds(lambda: plan_session(mixed, reorder=True), 3),
        "s",
        2,
    )
    real = Conditions(walk_ins=(WalkIns(1, Duration(10, 5)),), arrival_sd=8, clinicians=2)
    simulated = replace(typical(20), length=160, conditions=real)
    report(
        "20 patients, walk-ins, latecomers, 2 clinicians", seconds(lambda: plan_session(simulated), 3), "s", 3
    )


def other_models():
    load_scipy()
    report("Call-next policy, 50 patients", seconds(lambda: call_policy(50, 15, Costs())), "s", 1)
    random = np.random.default_rng(2)
    types = (VisitType("A", 12, 5, 0.1), VisitType("B", 22, 8, 0.1), VisitType("C", 30, 10, 0.05))
    lists = (
        tuple(Place(type=kind) for kind in random.choice(list("AAABC"), 20).tolist()) for _ in range(100)
    )
    week = clinic(
        *(DatedSession(clinician="Doctor", end=840, lines=each) for each in lists), visit_types=types
    )
    day = begin_day(
        shown_session(week), plan_session(solver_session(week, shown_session(week))), is_full=True
    )
    late, planned = mark(day, 0, Mark.STARTED, 500), solver_session(week, day.session)
    report(
        "Re-plan of 20 patients",
        seconds(lambda: forecast(late.under_way(planned), 505, CallRules())),
        "s",
        0.2,
    )
    report(
        "Roster of 100 sessions of 20",
        seconds(lambda: list(solve_week(week, week.diary.sessions)), 1),
        "s",
        10,
    )
    intake = Intake(Duration(30, 600**0.5, "gamma"))
    published = [CycleSession(3, 1080, 1320, 8), CycleSession(4, 840, 960, 4)]
    report(
        "Waiting list, the published example",
        1000 * seconds(lambda: list_figures(published, 8, intake)),
        "ms",
        50,
    )
    busy = [CycleSession(day, start, start + 240, 40) for day in range(5) for start in (480, 780)]
    report(
        "Waiting list, 10 sessions of 40 at 98% load",
        seconds(lambda: list_figures(busy, 392, intake)),
        "s",
        1,
    )


def studies():
    load_scipy()
    for path in EXAMPLES.values():
        example = load_workspace(path)
        problem = solver_session(example, shown_session(example))
        unpunctual = replace(problem, conditions=replace(problem.conditions, arrival_offset=-4, arrival_sd=8))
        study = partial(loads, unpunctual, example.targets)
        report("  How many to book, with punctuality on", seconds(lambda run=study: list(run()), 3), "s", 3)


def orders():
    """Slow: it solves all 5,040 orders of each case."""
    worst = 0.0
    for seed, slot in enumerate((5, 5, 10, 10, 15, 0)):
        session = random_session(100 + seed, 7, slot)
        best = min(
            map(session.in_order, itertools.permutations(range(7))), key=lambda each: quick_cost(*solve(each))
        )
        worst = max(worst, plan_session(session, reorder=True).cost / plan_session(best).cost - 1)
    report("7 different patients: worst of 6 cases over the best of all orders", 100 * worst, "%", 0.5)
