"""Merging what two desks did to the same workspace.

Everything here compares three versions: the `base` that both started from, `mine` and `theirs`. Theirs is in
the file already, so its patients keep their times.
"""

from core.workspace.edits.merging.conflicts import Conflict
from core.workspace.edits.merging.one_edit import (
    changes_a_booking,
    changes_a_status,
    is_blind_to,
    with_only_this_edit,
)
from core.workspace.edits.merging.spots import is_same_session
from core.workspace.edits.merging.traces import vanished, with_traces, without_vanished
from core.workspace.edits.merging.whole import Merged, merge

__all__ = [
    "Conflict",
    "Merged",
    "changes_a_booking",
    "changes_a_status",
    "is_blind_to",
    "is_same_session",
    "merge",
    "vanished",
    "with_only_this_edit",
    "with_traces",
    "without_vanished",
]
