"""Draft: who works when, and what does each session hold?

`draft_roster` chooses the sessions, and `compared` sets them beside the present ones. `spread_demand` and
`spread_list` fill those that are there already.
"""

from core.steps.draft.applying import Alteration
from core.steps.draft.availability import (
    another_row,
    availability_of,
    drafted_by,
    first_date,
    with_availability,
)
from core.steps.draft.comparing import RosterFigures, Side, compared
from core.steps.draft.roster import Draft, draft_roster
from core.steps.draft.spreading import spread_demand, spread_list

__all__ = [
    "Alteration",
    "Draft",
    "RosterFigures",
    "Side",
    "another_row",
    "availability_of",
    "compared",
    "draft_roster",
    "drafted_by",
    "first_date",
    "spread_demand",
    "spread_list",
    "with_availability",
]
