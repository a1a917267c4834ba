"""Changing the list of clinicians. Everything that refers to one by name follows a renaming."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from core.errors import InputError
from core.people import Clinician
from core.roster.absence import Leave
from core.roster.availability import Availability
from core.workspace.lines import Unplaced, Whereabouts
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

Theirs = TypeVar("Theirs", DatedSession, Leave, Unplaced, Whereabouts, Availability)


def set_clinicians(workspace: Workspace, clinicians: Sequence[Clinician]) -> Workspace:
    """Replace the clinicians. In a list of the same length, a changed name is a renaming."""
    old, new = (
        [clinician.name for clinician in workspace.clinicians],
        [clinician.name for clinician in clinicians],
    )
    renamed = dict(zip(old, new, strict=True)) if len(old) == len(new) else {}
    diary = workspace.diary
    if not renamed and (busy := diary.clinicians_in_use - set(new)):
        raise InputError(f"{min(busy)} has sessions, past or to come. Delete or move them first.")
    renamed = {before: after for before, after in renamed.items() if before != after}

    def theirs(record: Theirs) -> Theirs:
        return replace(record, clinician=renamed[record.clinician]) if record.clinician in renamed else record

    def with_new_names(session: DatedSession) -> DatedSession:
        if not any(
            booking.on_record and booking.on_record.clinician in renamed for booking in session.bookings
        ):
            return theirs(session)
        lines = (replace(line, on_record=line.on_record and theirs(line.on_record)) for line in session.lines)
        return theirs(replace(session, lines=tuple(lines)))

    if renamed or set(old) - set(new):
        leave = tuple(spell for spell in map(theirs, diary.absences.leave) if spell.clinician in ("", *new))
        diary = replace(
            diary.with_each_session(with_new_names),
            absences=replace(diary.absences, leave=leave),
            unplaced=tuple(map(theirs, diary.unplaced)),
        )
    hours = tuple(
        offered for offered in map(theirs, workspace.draft.availability) if offered.clinician in new
    )
    return replace(
        workspace,
        clinicians=tuple(clinicians),
        diary=diary,
        draft=replace(workspace.draft, availability=hours),
    )
