import itertools
from dataclasses import replace

import numpy as np
import pytest

from core import Conditions, Duration, Patient, Session, evaluate_times, plan_session, prove_schedule
from core.session.engines.batch import costs_of
from core.session.engines.lattice import Lattice
from core.session.engines.lineup import Lineup, patient_jobs
from core.session.plan import is_proven_best
from tests.support import alike, random_session


def enumerate_best(session, latest):
    """The least cost of all schedules on the grid that keep the pins and the cap on sharing."""
    lineup = Lineup(session, patient_jobs(session))
    pins = [each.time for each in session.patients]
    grid = np.arange(0, latest + 1, session.slot)
    choices = itertools.combinations_with_replacement(grid, pins[1:].count(None))
    rows = np.array(
        [[0, *(free.pop(0) if pin is None else pin for pin in pins[1:])] for free in map(list, choices)]
    )
    rows = rows[(np.diff(rows) >= 0).all(axis=1)]
    if cap := session.conditions.most_sharing:
        rows = rows[(rows[:, cap:] > rows[:, :-cap]).all(axis=1)]
    shortlist = rows[np.argsort(costs_of(Lattice(lineup, 1.0), rows))[:4]]
    return min(evaluate_times(session, row).cost for row in shortlist)


@pytest.mark.parametrize("seed", range(300))
def test_proven_times_match_enumeration(seed):
    session = random_session(seed, 3 + seed % 3, slot=[10, 15][seed % 2])
    patients = list(session.patients)
    if seed % 5 == 0:
        patients[-2] = replace(patients[-2], time=[60, 47][seed % 10 == 0])
    if seed % 7 == 0:
        patients[0] = Patient(Duration(patients[0].length.mean), 0.2)
    session = replace(
        session, patients=patients, conditions=Conditions(most_sharing=1 if seed % 11 == 0 else None)
    )
    proven = prove_schedule(session, plan_session(session))
    assert proven.proven_optimal
    assert proven.cost == pytest.approx(enumerate_best(session, proven.times[-1] + 45), rel=2e-7)


@pytest.mark.parametrize("seed", range(6))
def test_a_schedule_one_move_from_the_best_is_rejected_and_mended(seed):
    session = random_session(seed, 7)
    best = prove_schedule(session, plan_session(session))
    assert is_proven_best(session, best)
    random, checked = np.random.default_rng(seed), 0
    while checked < 8:
        times = best.times + random.choice([-5, 5]) * np.append(0, random.integers(0, 2, 6))
        if np.all(np.diff(times) >= 0) and (moved := evaluate_times(session, times)).cost > best.cost + 1e-3:
            assert not is_proven_best(session, moved)
            assert prove_schedule(session, moved).cost == pytest.approx(best.cost)
            checked += 1


def test_a_proof_cut_short_gives_a_true_bound():
    session = Session(alike(12, no_show=0.1), 170)
    best = prove_schedule(session, plan_session(session))
    poor = evaluate_times(session, 20 * np.arange(12))
    for schedule in (poor, plan_session(session)):
        cut = prove_schedule(session, schedule, seconds=-1)
        assert not cut.proven_optimal
        assert 1 - best.cost / cut.cost <= cut.optimality_gap < 1 - best.cost / cut.cost + 0.03


def test_a_longer_session_is_proven_after_a_rehearsal():
    session = Session(alike(28, no_show=0.1), 400)
    assert prove_schedule(session, plan_session(session), seconds=600).proven_optimal


def test_times_off_the_grid_are_never_called_proven():
    session = Session(alike(3), 45)
    assert not is_proven_best(
        session, evaluate_times(session, np.add(plan_session(session).times, [0, 0.4, 0]))
    )
