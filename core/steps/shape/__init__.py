"""Shape: at what times are the places?

`template_of` gives one session's template. `solve_week` plans dated sessions as they stand, and
`running` says how a whole pattern runs.
"""

from core.steps.shape.clashing import clashes
from core.steps.shape.mode_change import with_chosen_mode, with_mode, with_one_mode, with_whole_slots
from core.steps.shape.plans import Entry, booked_in, planned_times, solve_week
from core.steps.shape.running import Running, running
from core.steps.shape.template_rows import TemplateRow, rows_of
from core.steps.shape.templates import (
    Template,
    as_it_runs,
    places_of,
    prospects_when_full,
    sessions_for_templates,
    start_of_template,
    template_of,
    when_full,
    with_template,
)

__all__ = [
    "Entry",
    "Running",
    "Template",
    "TemplateRow",
    "as_it_runs",
    "booked_in",
    "clashes",
    "places_of",
    "planned_times",
    "prospects_when_full",
    "rows_of",
    "running",
    "sessions_for_templates",
    "solve_week",
    "start_of_template",
    "template_of",
    "when_full",
    "with_chosen_mode",
    "with_mode",
    "with_one_mode",
    "with_template",
    "with_whole_slots",
]
