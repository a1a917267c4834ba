"""Merging what two desks did to the same workspace.

Everything here compares three versions: the `base` that both started from, `mine` and `theirs`. Theirs is in
the file already, so its patients keep their times.

Start at `whole.merge`. A diary is merged in three steps: `pattern`, then the dated sessions in `roster`, and
then who is booked where in `diaries`.
"""

from core.workspace.edits.merging.conflicts import Conflict
from core.workspace.edits.merging.names import with_the_same_names
from core.workspace.edits.merging.one_edit import (
    changes_a_booking,
    changes_a_status,
    is_blind_to,
    with_only_this_edit,
)
from core.workspace.edits.merging.other_copy import has_lost_someone, is_the_same_clinic, with_news_from
from core.workspace.edits.merging.records import has_imported
from core.workspace.edits.merging.spots import is_same_session
from core.workspace.edits.merging.traces import with_later_revisions, with_traces
from core.workspace.edits.merging.whole import Merged, merge

__all__ = [
    "Conflict",
    "Merged",
    "changes_a_booking",
    "changes_a_status",
    "has_imported",
    "has_lost_someone",
    "is_blind_to",
    "is_same_session",
    "is_the_same_clinic",
    "merge",
    "with_later_revisions",
    "with_news_from",
    "with_only_this_edit",
    "with_the_same_names",
    "with_traces",
]
