"""Bringing the roster into line with an export of the clinic's booking system.

Only the dates and the clinicians that the export has rows for are touched. Importing it again changes
nothing.
"""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from core.clock import today
from core.errors import Ambiguous, InputError
from core.people import Clinician, VisitType
from core.steps.sync.matching import without_made_up_name
from core.steps.sync.reconciling import Change, Reconciliation
from core.workspace.edits.day_list import adopt_listed
from core.workspace.identity import name_key
from core.workspace.listed import Listed, Listing
from core.workspace.workspace import Workspace

_NO_CLINICIAN = "No clinician"


@dataclass(frozen=True)
class Imported:
    workspace: Workspace
    changes: tuple[Change, ...]
    unchanged: int
    notes: tuple[str, ...]

    def count(self, kind: str) -> int:
        return sum(change.kind == kind for change in self.changes)


def import_listing(workspace: Workspace, listing: Listing, clinician: str = "") -> Imported:
    """Brings the roster into line with an export's rows. `clinician` is for an export that names none."""
    if undated := next((row for row in listing.patients if row.date is None), None):
        raise InputError(f"Row {undated.row} has no date, so it has no place in the roster.")
    before, (listing, archived) = workspace, _without_archived_dates(listing, workspace.diary.archived_before)
    workspace, listing = _with_clinicians(workspace, listing, clinician)
    workspace, lines = adopt_listed(workspace, listing.patients)
    ids = (
        {booking.id for session in workspace.diary.sessions for booking in session.bookings}
        if listing.is_from_slotwise
        else set()
    )
    rows = [
        replace(row, line=line if line.id in ids else without_made_up_name(line))
        for row, line in zip(listing.patients, lines, strict=True)
    ]
    reconciliation = Reconciliation(workspace, listing, rows)
    workspace = replace(workspace, diary=reconciliation.diary())
    notes = [*_news(before, workspace), *reconciliation.notes]
    if archived:
        notes.append(f"Left out, because their dates have been archived: {archived} of the patients.")
    if reconciliation.changes:
        dates = sorted({row.date for row in rows if row.date}) or [workspace.open_date]
        first = next((date for date in dates if date >= today()), dates[0])
        sessions = [session for session in workspace.diary.on(first) if session.bookings]
        workspace = workspace.showing(sessions[0]) if sessions else replace(workspace, open_date=first)
    unchanged = len(rows) - sum(change.after is not None for change in reconciliation.changes)
    return Imported(workspace, tuple(reconciliation.changes), unchanged, tuple(notes))


def _without_archived_dates(listing: Listing, since: datetime.date | None) -> tuple[Listing, int]:
    """The rows from this date on, and the number of patients before it, who must not come back."""
    if since is None:
        return listing, 0
    parts: dict = {
        name: tuple(row for row in getattr(listing, name) if (row.date or since) >= since)
        for name in ("patients", "empty_slots", "cancelled", "hidden")
    }
    return replace(listing, **parts), len(listing.patients) - len(parts["patients"])


def _with_clinicians(workspace: Workspace, listing: Listing, default: str) -> tuple[Workspace, Listing]:
    """Adds the export's new clinicians to the workspace, and gives each row the workspace's spelling."""
    known = {name_key(clinician.name): clinician for clinician in workspace.clinicians}
    if any(row.clinician for row in listing.patients):
        default = default or _NO_CLINICIAN
    elif listing.patients and not default and len(known) > 1:
        names = tuple(clinician.name for clinician in workspace.clinicians)
        raise Ambiguous("The file names no clinician. Whose patients are these?", "clinician", names)
    default = default or workspace.clinicians[0].name

    def named(rows: tuple[Listed, ...], add: bool = False) -> tuple[Listed, ...]:
        names = {row.clinician: row.clinician or default for row in rows}
        for said, name in names.items():
            if add:
                known.setdefault(name_key(name), Clinician(name))
            names[said] = known.get(name_key(name), Clinician(name)).name
        return tuple(replace(row, clinician=names[row.clinician]) for row in rows)

    listing = replace(listing, patients=named(listing.patients, add=True))
    others: dict = {name: named(getattr(listing, name)) for name in ("empty_slots", "cancelled", "hidden")}
    return replace(workspace, clinicians=tuple(known.values())), replace(listing, **others)


def _news(before: Workspace, after: Workspace) -> Iterator[str]:
    if types := after.visit_types[len(before.visit_types) :]:
        yield f"New visit types, whose lengths are guesses until History learns them: {_first_few(types)}."
    if clinicians := after.clinicians[len(before.clinicians) :]:
        yield f"New clinicians: {_first_few(clinicians)}."
    if (lost := len(after.diary.needing_a_time) - len(before.diary.needing_a_time)) > 0:
        yield f"Listed as needing a new time, because of leave or because the export lacks them: {lost}."


def _first_few(named: Sequence[VisitType | Clinician]) -> str:
    return ", ".join(f"“{item.name}”" for item in named[:8]) + (", …" if named[8:] else "")
