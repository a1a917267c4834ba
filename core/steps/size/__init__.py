"""Size: how many sessions keep the waiting list short, or clear it?

`clear_the_list` projects the list under the dated roster. `cycle_of` gives the long-run model its cycle.
"""

from core.steps.size.backlog import (
    Clearing,
    backlog_behind,
    backlog_of,
    clear_the_list,
    days_to_an_appointment,
    extras_needed,
    to_be_drafted,
    types_on_target,
    usual_requests,
    weeks_until_due,
)
from core.steps.size.cycle import cycle_of, from_capacity_plan, with_rebookings
from core.steps.size.overview import Glance, at_a_glance

__all__ = [
    "Clearing",
    "Glance",
    "at_a_glance",
    "backlog_behind",
    "backlog_of",
    "clear_the_list",
    "cycle_of",
    "days_to_an_appointment",
    "extras_needed",
    "from_capacity_plan",
    "to_be_drafted",
    "types_on_target",
    "usual_requests",
    "weeks_until_due",
    "with_rebookings",
]
