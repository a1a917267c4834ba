"""Sync: keeping in step with the clinic's booking system.

`import_listing` takes its export in. `day_sheets`, `amendments` and `roster_changes` go back out.
"""

from core.steps.sync.changes import Amendment, amendments, as_passed_on, called_off, dropped
from core.steps.sync.importing import Imported, import_listing
from core.steps.sync.reconciling import Change, ChangeKind
from core.steps.sync.session_changes import (
    RosterChange,
    RosterChangeKind,
    as_entered,
    roster_changes,
    with_changes_noted,
)
from core.steps.sync.sheets import LONGEST_EXPORT, day_sheets, left_out, sessions_to_export

__all__ = [
    "LONGEST_EXPORT",
    "Amendment",
    "Change",
    "ChangeKind",
    "Imported",
    "RosterChange",
    "RosterChangeKind",
    "amendments",
    "as_entered",
    "as_passed_on",
    "called_off",
    "day_sheets",
    "dropped",
    "import_listing",
    "left_out",
    "roster_changes",
    "sessions_to_export",
    "with_changes_noted",
]
