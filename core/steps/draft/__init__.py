"""Draft: who works when, and what does each session hold?

Start at `draft_roster`, in `roster.py`. Each of the `aims` lists the sessions that it could have as options,
and one integer programme chooses among them. `rulebook.py` turns the clinic's rules into limits on those
options, and `breaches_in` checks hand edits against the same limits.

`compared` sets a draft beside the present roster, and `deciding.py` has the user's say in it. `spread_demand`
and `spread_list` fill the sessions that are there already.
"""

from core.steps.draft.aims.gaps import objections_to
from core.steps.draft.availability import (
    another_row,
    with_availability,
    with_its_cycle_fixed,
    with_the_planners_inputs,
)
from core.steps.draft.breaches import Breaches, breaches_in
from core.steps.draft.comparing import RosterFigures, Side, compared, hours_compared
from core.steps.draft.deciding import (
    drafted_again,
    is_refused,
    with_a_change_locked,
    with_a_session_locked,
    with_changes_refused,
    with_refusals,
    with_the_draft_applied,
)
from core.steps.draft.period import aim_of, drafted_by, due_date, first_date, is_for_the_list, period_of
from core.steps.draft.proposal import Alteration, AlterationKind
from core.steps.draft.roster import Draft, Proposed, as_asked, draft_of, draft_roster, propose
from core.steps.draft.sites import has_sessions_without_a_site, sites_of, usual_site
from core.steps.draft.spreading import spread_demand, spread_list

__all__ = [
    "Alteration",
    "AlterationKind",
    "Breaches",
    "Draft",
    "Proposed",
    "RosterFigures",
    "Side",
    "aim_of",
    "another_row",
    "as_asked",
    "breaches_in",
    "compared",
    "draft_of",
    "draft_roster",
    "drafted_again",
    "drafted_by",
    "due_date",
    "first_date",
    "has_sessions_without_a_site",
    "hours_compared",
    "is_for_the_list",
    "is_refused",
    "objections_to",
    "period_of",
    "propose",
    "sites_of",
    "spread_demand",
    "spread_list",
    "usual_site",
    "with_a_change_locked",
    "with_a_session_locked",
    "with_availability",
    "with_changes_refused",
    "with_its_cycle_fixed",
    "with_refusals",
    "with_the_draft_applied",
    "with_the_planners_inputs",
]
