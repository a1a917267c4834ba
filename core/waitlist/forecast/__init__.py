"""The forecast of the waiting list: every visit type, stepped day by day through the dated roster.

Start at `forecast`. It takes a `Queue` for each visit type and gives a `Projection` of each. `futures.py`
plays how many are waiting, `waits.py` how long a new request waits, and `ages.py` who is seen next.
`remedy.py` finds the places that reach a target. docs/models.md has the method.
"""

from core.waitlist.forecast.access import Access, average_days
from core.waitlist.forecast.parameters import PARAMETERS, SIX_MONTHS
from core.waitlist.forecast.projection import Projection, Trend, forecast, linked_groups
from core.waitlist.forecast.queue import NO_APPOINTMENT, KnownPeople, Queue, Supply
from core.waitlist.forecast.remedy import ExtraPlaces, fewest_that_suffice, is_on_target, reached_in, remedies

__all__ = [
    "NO_APPOINTMENT",
    "PARAMETERS",
    "SIX_MONTHS",
    "Access",
    "ExtraPlaces",
    "KnownPeople",
    "Projection",
    "Queue",
    "Supply",
    "Trend",
    "average_days",
    "fewest_that_suffice",
    "forecast",
    "is_on_target",
    "linked_groups",
    "reached_in",
    "remedies",
]
