"""Size: how many sessions keep the waiting list short, or clear it?

`clear_the_list` projects the list under the dated roster. `cycle_of` gives the long-run model its cycle.
"""

from core.steps.size.backlog import (
    Clearing,
    as_demand,
    backlog_behind,
    backlog_of,
    clear_the_list,
    days_to_an_appointment,
    usual_requests,
    weeks_until_due,
)
from core.steps.size.cycle import cycle_of, from_capacity_plan

__all__ = [
    "Clearing",
    "as_demand",
    "backlog_behind",
    "backlog_of",
    "clear_the_list",
    "cycle_of",
    "days_to_an_appointment",
    "from_capacity_plan",
    "usual_requests",
    "weeks_until_due",
]
