"""python run.py benchmark [GROUP...]"""

import os
import platform
import sys

import desktop  # noqa: F401 - limits BLAS threads before numpy loads, as the app does
from tests.benchmarks import (
    advice,
    booking,
    callers,
    drafts,
    large_roster,
    live,
    logs,
    month,
    search,
    solvers,
    waiting_list,
    window,
)

GROUPS = {
    "baseline": solvers.against_the_baseline,
    "sessions": solvers.sessions,
    "models": solvers.other_models,
    "studies": solvers.studies,
    "calls": live.calls,
    "window": window.the_window,
    "roster": large_roster.large_roster,
    "month": month.month,
    "offers": booking.offers,
    "callers": callers.first_offer_against_first_free,
    "drafts": drafts.drafts,
    "list": waiting_list.speed,
    "forecasts": waiting_list.accuracy,
    "logs": logs.large_logs,
    "learning": logs.learning_a_clinic,
    "advice": advice.advice,
    "orders": solvers.orders,
    "search": search.search,
    "awkward": advice.awkward_clinics,
}

_SLOW = "calls", "callers", "orders", "forecasts", "search", "awkward"

chosen = sys.argv[1:] or [name for name in GROUPS if name not in _SLOW]
if not GROUPS.keys() >= set(chosen):
    sys.exit(f"The groups are: {', '.join(GROUPS)}")
print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in chosen:
    GROUPS[name]()
