"""Shape: at what times are the places?

`template_of` gives one session's template. `solve_week` plans dated sessions as they stand.
"""

from core.steps.shape.overview import WeekSummary, clashes, summarise_weeks
from core.steps.shape.plans import Entry, current_week, entries_of, solve_week
from core.steps.shape.templates import (
    Template,
    allowed_slots,
    places_of,
    sessions_for_templates,
    template_of,
    with_template,
)

__all__ = [
    "Entry",
    "Template",
    "WeekSummary",
    "allowed_slots",
    "clashes",
    "current_week",
    "entries_of",
    "places_of",
    "sessions_for_templates",
    "solve_week",
    "summarise_weeks",
    "template_of",
    "with_template",
]
