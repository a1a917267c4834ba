import itertools

from core import Break, Conditions, Duration, Patient, Session, evaluate_times
from core.roster.moves import remedy_for
from core.session.plan import plan_session
from tests.support import alike


def test_the_first_move_is_the_best_of_all_single_moves_and_keeps_clear_of_breaks():
    patients = (Patient(Duration(35, 12)), *alike(5, 12, 4))
    session, times = (
        Session(patients, 150, conditions=Conditions(breaks=(Break(75, 15),))),
        [0, 15, 30, 45, 60, 90],
    )

    def figures(patient, time):
        moved = [time if k == patient else each for k, each in enumerate(times)]
        return evaluate_times(session.in_order(sorted(range(6), key=moved.__getitem__)), sorted(moved))

    remedy = remedy_for(session, times)
    every = itertools.starmap(figures, itertools.product(range(6), [*range(0, 75, 5), *range(90, 150, 5)]))
    best = min(each.mean_wait for each in every if each.overtime <= remedy.before.overtime + 0.05)
    assert figures(*remedy.moves[0]).mean_wait <= best + 0.5 < remedy.before.mean_wait
    assert remedy.after.overtime <= remedy.before.overtime + 0.1
    assert not any(75 <= time < 90 for _, time in remedy.moves)
    assert all(each.patient == 5 for each in remedy_for(session, times, fixed=range(5)).moves)


def test_a_well_booked_session_is_left_alone():
    session = Session(alike(8), 130)
    assert not remedy_for(session, plan_session(session).times).moves
