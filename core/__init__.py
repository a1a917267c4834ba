"""Slotwise's solvers. The names in `__all__` are the public API; everything else may change."""

from core.clinic import Break, Conditions, Costs, Patient, Session, WalkIns
from core.durations import Duration
from core.errors import InputError
from core.session.plan import evaluate_times, plan_session, prove_schedule
from core.session.schedule import Schedule

__all__ = [
    "Break",
    "Conditions",
    "Costs",
    "Duration",
    "InputError",
    "Patient",
    "Schedule",
    "Session",
    "WalkIns",
    "evaluate_times",
    "plan_session",
    "prove_schedule",
]
