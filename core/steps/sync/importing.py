"""Bringing the roster into line with an export of the clinic's booking system.

Only the dates and the clinicians that the export has rows for are touched. Importing it again changes
nothing.
"""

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
        return sum(each.kind == kind for each in self.changes)


def import_listing(workspace: Workspace, listing: Listing, clinician: str = "") -> Imported:
    """`clinician` is for an export that names none."""
    if undated := next((each for each in listing.patients if each.date is None), None):
        raise InputError(f"Row {undated.row} has no date, so it has no place in the roster.")
    before = workspace
    workspace, listing = _with_clinicians(workspace, listing, clinician)
    workspace, bookings = adopt_listed(workspace, listing.patients)
    ids = (
        {each.id for session in workspace.diary.sessions for each in session.bookings}
        if listing.is_from_slotwise
        else set()
    )
    rows = [
        replace(row, line=each if each.id in ids else without_made_up_name(each))
        for row, each in zip(listing.patients, bookings, strict=True)
    ]
    merge = Reconciliation(workspace, listing, rows)
    workspace = replace(workspace, diary=merge.diary())
    notes = [*_news(before, workspace), *merge.notes]
    if merge.changes:
        dates = sorted({each.date for each in rows if each.date}) or [workspace.open_date]
        first = next((each for each in dates if each >= today()), dates[0])
        sessions = [each for each in workspace.diary.on(first) if each.bookings]
        workspace = workspace.showing(sessions[0]) if sessions else replace(workspace, open_date=first)
    unchanged = len(rows) - sum(each.after is not None for each in merge.changes)
    return Imported(workspace, tuple(merge.changes), unchanged, tuple(notes))


def _with_clinicians(workspace: Workspace, listing: Listing, default: str) -> tuple[Workspace, Listing]:
    known = {name_key(each.name): each for each in workspace.clinicians}
    if any(each.clinician for each in listing.patients):
        default = default or _NO_CLINICIAN
    elif listing.patients and not default and len(known) > 1:
        names = tuple(each.name for each in workspace.clinicians)
        raise Ambiguous("The file names no clinician. Whose patients are these?", "clinician", names)
    default = default or workspace.clinicians[0].name

    def named(rows: tuple[Listed, ...], add: bool = False) -> tuple[Listed, ...]:
        names = {each.clinician: each.clinician or default for each in rows}
        for said, name in names.items():
            if add:
                known.setdefault(name_key(name), Clinician(name))
            names[said] = known.get(name_key(name), Clinician(name)).name
        return tuple(replace(each, clinician=names[each.clinician]) for each in rows)

    listing = replace(listing, patients=named(listing.patients, add=True))
    others: dict = {name: named(getattr(listing, name)) for name in ("empty_slots", "cancelled", "hidden")}
    return replace(workspace, clinicians=tuple(known.values())), replace(listing, **others)


def _news(before: Workspace, after: Workspace) -> Iterator[str]:
    if types := after.visit_types[len(before.visit_types) :]:
        yield f"New visit types, whose lengths are guesses until History learns them: {_some(types)}."
    if clinicians := after.clinicians[len(before.clinicians) :]:
        yield f"New clinicians: {_some(clinicians)}."
    if (lost := len(after.diary.needing_a_time) - len(before.diary.needing_a_time)) > 0:
        yield f"Listed as needing a new time, because of leave or because the export lacks them: {lost}."


def _some(named: Sequence[VisitType | Clinician]) -> str:
    return ", ".join(f"“{each.name}”" for each in named[:8]) + (", …" if named[8:] else "")
