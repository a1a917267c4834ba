"""Remembered schedules, so that undo, the roster and exports reuse the very times that were shown."""

import threading
from collections import OrderedDict
from functools import lru_cache

from core.clinic import Session
from core.session.plan import evaluate_times, plan_session, prove_schedule
from core.session.rules import Rule
from core.session.schedule import Schedule

_CAPACITY = 1200  # over twice the largest roster
_plans: OrderedDict[tuple[Session, bool], Schedule] = OrderedDict()
_lock = threading.Lock()


def known(session: Session, reorder: bool = False) -> Schedule | None:
    with _lock:
        return _plans.get((session, reorder))


def planned(session: Session, reorder: bool = False) -> Schedule:
    return _remember(session, reorder, known(session, reorder) or plan_session(session, reorder=reorder))


def proven(session: Session, reorder: bool = False) -> Schedule:
    schedule = planned(session, reorder)
    if schedule.optimality_gap is None:
        schedule = _remember(session, reorder, prove_schedule(session, schedule))
    return schedule


@lru_cache(maxsize=_CAPACITY)
def by_rule(session: Session, rule: Rule) -> Schedule:
    return evaluate_times(session, rule.times(session))


@lru_cache(maxsize=64)
def equally_spaced(session: Session) -> Schedule:
    return plan_session(session, equal_gaps=True)


def forget() -> None:
    with _lock:
        _plans.clear()
    by_rule.cache_clear()
    equally_spaced.cache_clear()


def _remember(session: Session, reorder: bool, schedule: Schedule) -> Schedule:
    with _lock:
        _plans[session, reorder] = schedule
        _plans.move_to_end((session, reorder))
        if len(_plans) > _CAPACITY:
            _plans.popitem(last=False)
    return schedule
