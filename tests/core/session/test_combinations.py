"""Every condition together with every other, and near the session's edges."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from core.clinic import Break, Conditions, Costs, Patient, Session, WalkIns
from core.durations import Duration
from core.errors import InputError
from core.session.engines.lineup import patient_jobs
from core.session.plan import plan_session
from core.session.schedule import Margins
from core.session.search.placement import can_place
from tests.core.session.event_simulator import many_days
from tests.support import assert_mean_of, random_patients, trials


def random_combination(seed, simulated=True):
    random = np.random.default_rng(seed)

    def sometimes(value, otherwise=None, chance=0.35):
        return value if random.random() < chance else otherwise

    def pick(*options):
        return options[random.integers(len(options))]

    slot, count = pick(0, 5, 10, 15), int(random.integers(1, 9))
    clinicians = sometimes(pick(2, 3), 1) if simulated else 1
    length = 5 * max(round(count * 18 * random.uniform(0.6, 1.6) / clinicians / 5), 4)

    def moment():
        inside = 5 * int(random.integers(length // 5))
        return max(pick(0, length - 20, length - 5, length, length + 30, inside, inside, inside), 0)

    breaks, held = [], []
    for start in sorted({moment() for _ in range(random.integers(3))}):
        if not breaks or start >= breaks[-1].start + breaks[-1].minutes:
            breaks.append(Break(start, pick(5, 20, 45)))
    for time in sorted({moment() for _ in range(random.integers(3))}):
        if not any(each.start <= time < each.start + each.minutes for each in breaks):
            held.append(Patient(Duration(10, 4), 0.3, time=time))
    patients = list(random_patients(random, count))
    for k in random.permutation(count)[: random.integers(3)]:
        limit = pick(moment(), 5 * round(k * length / count / 5), 5 * round(k * length / count / 5))
        patients[k] = replace(patients[k], **{pick("time", "not_before", "not_after"): limit})
    conditions = Conditions(
        breaks=tuple(breaks),
        late_start=sometimes(7, 0),
        turnaround=sometimes(2, 0),
        last_booking=sometimes(length - pick(5, 20)),
        most_sharing=sometimes(pick(1, 2)),
        held=tuple(held),
        clinicians=clinicians,
        stays_to_end=sometimes(True, False),
    )
    if simulated:
        streams = WalkIns(1.5, Duration(8, 4)), WalkIns(0.5, Duration(20, 8), priority=True)
        conditions = replace(
            conditions,
            walk_ins=tuple(each for each in streams if random.random() < 0.2),
            arrival_offset=sometimes(pick(-5, 8), 0, 0.2),
            arrival_sd=sometimes(8, 0, 0.2),
        )
    return Session(patients, length, slot, Costs(1, pick(1, 3, 10), pick(0, 4.5)), conditions)


def is_open(session, patient, time):
    conditions = session.conditions
    closed = [(each.start, each.minutes) for each in conditions.breaks]
    closed += [(each.time, session.tick) for each in conditions.held]
    if any(start < session.length and start - 1e-6 < time < start + span - 1e-6 for start, span in closed):
        return False
    if patient.time is not None:
        return time == patient.time
    latest = min(
        limit for limit in (patient.not_after, conditions.last_booking, math.inf) if limit is not None
    )
    on_grid = not session.slot or math.isclose(math.remainder(time, session.slot), 0, abs_tol=1e-6)
    return on_grid and (patient.not_before or 0) - 1e-6 <= time <= latest + 1e-6


def too_many_share(session, times):
    cap = session.conditions.most_sharing
    if not cap or len(times) <= cap or times[-1] - times[-1 - cap] > 1e-6:
        return False
    return None in (session.patients[len(times) - 1].time, session.patients[len(times) - 1 - cap].time)


def can_be_booked(session):
    """Give each patient in turn the first minute that is allowed."""
    times = []
    for patient in session.patients:
        options = range(times[-1] if times else 0, int(session.length) + 300)
        allowed = (
            t for t in options if is_open(session, patient, t) and not too_many_share(session, [*times, t])
        )
        times.append(next(allowed, None))
        if times[-1] is None:
            return False
    return True


def assert_keeps_the_limits(session, times):
    assert list(times) == sorted(times)
    for count, (patient, time) in enumerate(zip(session.patients, times, strict=True), 1):
        assert is_open(session, patient, time) and not too_many_share(session, times[:count])


@pytest.mark.parametrize("seed", range(trials(70)))
def test_the_figures_agree_with_an_event_by_event_simulation(seed):
    session = random_combination(seed)
    if not can_be_booked(session):
        with pytest.raises(InputError):
            plan_session(session)
        return
    plan = plan_session(session)
    assert_keeps_the_limits(session, plan.times)
    waiting, seen, idle, overtime, cost = many_days(session, plan.times, days := 1200)
    one_rare_day = 60 / days  # an event too rare to be sampled leaves the sample no spread
    margins = plan.margins or Margins(0, 0, 0, 0, 0, ())
    assert_mean_of((waiting - plan.mean_wait * seen) / seen.mean(), 0, margins.mean_wait + one_rare_day)
    assert_mean_of(idle, plan.idle, margins.idle + one_rare_day)
    assert_mean_of(overtime, plan.overtime, margins.overtime + one_rare_day)
    assert_mean_of(overtime > 1e-3, plan.overtime_probability, margins.overtime_probability + 4 / days)
    assert_mean_of(cost, plan.cost, margins.cost + one_rare_day)


@pytest.mark.parametrize("batch", range(4))
def test_only_what_is_infeasible_is_refused(batch):
    refused = 0
    for seed in range(1000 + 500 * batch, 1500 + 500 * batch):
        session = random_combination(seed, simulated=False)
        assert can_place(session, patient_jobs(session)) == can_be_booked(session), seed
        refused += not can_be_booked(session)
    assert 20 < refused < 250


@pytest.mark.parametrize("seed", range(200, 200 + trials(40)))
def test_choosing_the_order_refuses_only_if_no_order_will_do(seed):
    session = random_combination(seed, simulated=False)
    session = replace(session, patients=session.patients[:5][::-1])
    if any(
        can_be_booked(session.in_order(order))
        for order in itertools.permutations(range(len(session.patients)))
    ):
        plan = plan_session(session, reorder=True)
        assert_keeps_the_limits(session.in_order(plan.order), plan.times)
    else:
        with pytest.raises(InputError):
            plan_session(session, reorder=True)
