"""Draft: who works when, and what does each session hold?

`draft_roster` chooses the sessions. `spread_demand` and `spread_list` fill those that are there already.
"""

from core.steps.draft.availability import availability_of, first_date, running_pattern, with_availability
from core.steps.draft.roster import Draft, draft_roster
from core.steps.draft.spreading import spread_demand, spread_list

__all__ = [
    "Draft",
    "availability_of",
    "draft_roster",
    "first_date",
    "running_pattern",
    "spread_demand",
    "spread_list",
    "with_availability",
]
