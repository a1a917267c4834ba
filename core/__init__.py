"""Slotwise's solvers. The names in `__all__` are the public API; everything else may change."""

from core.clinic import Break, Conditions, Costs, Patient, Session, WalkIns
from core.durations import Duration
from core.errors import InputError
from core.interval.choose import most_profitable_interval
from core.interval.clinic import IntervalClinic, interval_figures
from core.live.policy import call_policy
from core.session.plan import evaluate_times, plan_session, prove_schedule
from core.session.schedule import Schedule

__all__ = [
    "Break",
    "Conditions",
    "Costs",
    "Duration",
    "InputError",
    "IntervalClinic",
    "Patient",
    "Schedule",
    "Session",
    "WalkIns",
    "call_policy",
    "evaluate_times",
    "interval_figures",
    "most_profitable_interval",
    "plan_session",
    "prove_schedule",
]
