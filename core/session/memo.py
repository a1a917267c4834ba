"""Remembered schedules, so that undo, the roster and exports reuse the very times that were shown.

Names play no part in a schedule, so alike sessions share one.
"""

import threading
from collections import OrderedDict
from dataclasses import replace
from functools import lru_cache

from core.clinic import Session
from core.session.as_run import SessionAsRun
from core.session.nothing_worse import nothing_worse
from core.session.plan import evaluate_in_any_order, evaluate_times, plan_session, prove_schedule
from core.session.rules import Rule, RuleKind
from core.session.schedule import Schedule

_CAPACITY = 1200  # several weeks of a large clinic
_plans: OrderedDict[tuple[Session, bool], Schedule] = OrderedDict()
_lock = threading.Lock()


def known(session: Session, reorder: bool = False) -> Schedule | None:
    key = _nameless(session), reorder
    with _lock:
        return _plans.get(key)


def planned(session: Session, reorder: bool = False) -> Schedule:
    return _remember(session, reorder, known(session, reorder) or _plan(session, reorder))


def _plan(session: Session, reorder: bool) -> Schedule:
    if not (isinstance(session, SessionAsRun) and session.can_be_compared):
        return plan_session(session, reorder=reorder)
    times = new_times(session, reorder) or session.current_times
    order = tuple(sorted(range(len(times)), key=times.__getitem__))
    return replace(evaluate_times(session.in_order(order), sorted(times)), order=order)


def new_times(session: SessionAsRun, reorder: bool) -> tuple[float, ...] | None:
    """Times with shorter waits and no more overtime, or None if the current ones are best kept."""
    return _new_times(_nameless(session), reorder)


_new_times = lru_cache(maxsize=_CAPACITY)(nothing_worse)


def proven(session: Session, reorder: bool = False) -> Schedule:
    schedule = planned(session, reorder)
    if schedule.optimality_gap is None:
        schedule = _remember(session, reorder, prove_schedule(session, schedule))
    return schedule


def by_rule(session: Session, rule: Rule) -> Schedule:
    return _by_rule(_nameless(session), rule)


@lru_cache(maxsize=_CAPACITY)
def _by_rule(session: Session, rule: Rule) -> Schedule:
    if rule.kind == RuleKind.AS_BOOKED:
        return evaluate_in_any_order(session, rule.slots)
    return evaluate_times(session, rule.times(session))


@lru_cache(maxsize=64)
def equally_spaced(session: Session) -> Schedule:
    return plan_session(session, equal_gaps=True)


def forget() -> None:
    with _lock:
        _plans.clear()
    _by_rule.cache_clear()
    _new_times.cache_clear()
    equally_spaced.cache_clear()


@lru_cache(maxsize=_CAPACITY)
def _nameless(session: Session) -> Session:
    return replace(session, patients=tuple(replace(each, name="") for each in session.patients))


def _remember(session: Session, reorder: bool, schedule: Schedule) -> Schedule:
    key = _nameless(session), reorder
    with _lock:
        _plans[key] = schedule
        _plans.move_to_end(key)
        if len(_plans) > _CAPACITY:
            _plans.popitem(last=False)
    return schedule
