"""Sync: keeping in step with the clinic's booking system.

`import_listing` takes its export in. `day_sheets` and `amendments` are what goes back out.
"""

from core.steps.sync.changes import Amendment, amendments, as_passed_on, called_off, dropped
from core.steps.sync.importing import Imported, import_listing
from core.steps.sync.reconciling import Change, ChangeKind
from core.steps.sync.sheets import day_sheets, left_out, sessions_to_export

__all__ = [
    "Amendment",
    "Change",
    "ChangeKind",
    "Imported",
    "amendments",
    "as_passed_on",
    "called_off",
    "day_sheets",
    "dropped",
    "import_listing",
    "left_out",
    "sessions_to_export",
]
