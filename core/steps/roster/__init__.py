"""Roster: who works when, as a scheduler drafts it by hand.

`clinic_from` sets a clinic up, and `roster_on` gives what the roster shows on a date. The rest are its edits:
leave, cover, moves and copies, and `read_back` for a table that was edited in a spreadsheet.
"""

from core.steps.roster.cover import (
    CoverCandidate,
    Hindrance,
    candidates_for,
    covers_given,
    given_to,
    hindrance_to,
    swaps_for,
    unseen_types,
)
from core.steps.roster.halves import editable, roster_on
from core.steps.roster.leave import (
    LeaveEffect,
    effect_of,
    newly_uncovered,
    with_leave,
    with_spell,
    with_spells_from_a_table,
)
from core.steps.roster.moves import (
    Pasted,
    RosterCell,
    cell_of,
    copy_for,
    is_a_cover,
    moved,
    pasted,
    sessions_at,
    swapped,
    with_their_own_types,
    with_usual_sessions,
    with_week_copied,
    without_sessions,
)
from core.steps.roster.outline import ClinicianRow, ClinicOutline, VisitRow, WeeklyTurn, outline_of
from core.steps.roster.reading_back import ReadBack, SessionEdit, read_back
from core.steps.roster.rebooking import NewTime, Rebooked, rebooked, with_sessions_as
from core.steps.roster.set_up import ClinicChange, clinic_from, with_outline
from core.steps.roster.totals import SessionTotal, Workload, needing_cover, sessions_in, total_of, workloads
from core.steps.roster.usual import (
    HalfDay,
    is_all_day,
    models_on,
    usual_half_day,
    usual_session,
    usual_week,
    with_added_hours_filled,
)

__all__ = [
    "ClinicChange",
    "ClinicOutline",
    "ClinicianRow",
    "CoverCandidate",
    "HalfDay",
    "Hindrance",
    "LeaveEffect",
    "NewTime",
    "Pasted",
    "ReadBack",
    "Rebooked",
    "RosterCell",
    "SessionEdit",
    "SessionTotal",
    "VisitRow",
    "WeeklyTurn",
    "Workload",
    "candidates_for",
    "cell_of",
    "clinic_from",
    "copy_for",
    "covers_given",
    "editable",
    "effect_of",
    "given_to",
    "hindrance_to",
    "is_a_cover",
    "is_all_day",
    "models_on",
    "moved",
    "needing_cover",
    "newly_uncovered",
    "outline_of",
    "pasted",
    "read_back",
    "rebooked",
    "roster_on",
    "sessions_at",
    "sessions_in",
    "swapped",
    "swaps_for",
    "total_of",
    "unseen_types",
    "usual_half_day",
    "usual_session",
    "usual_week",
    "with_added_hours_filled",
    "with_leave",
    "with_outline",
    "with_sessions_as",
    "with_spell",
    "with_spells_from_a_table",
    "with_their_own_types",
    "with_usual_sessions",
    "with_week_copied",
    "without_sessions",
    "workloads",
]
