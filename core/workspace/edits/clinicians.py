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
    old, new = [each.name for each in workspace.clinicians], [each.name for each in clinicians]
    renamed = dict(zip(old, new, strict=True)) if len(old) == len(new) else {}
    diary = workspace.diary
    if not renamed and (busy := diary.clinicians_in_use - set(new)):
        raise InputError(f"{min(busy)} has sessions, past or to come. Delete or move them first.")
    renamed = {before: after for before, after in renamed.items() if before != after}

    def theirs(record: Theirs) -> Theirs:
        return replace(record, clinician=renamed[record.clinician]) if record.clinician in renamed else record

    def session(this: DatedSession) -> DatedSession:
        if not any(each.on_record and each.on_record.clinician in renamed for each in this.bookings):
            return theirs(this)
        bookings = (replace(each, on_record=each.on_record and theirs(each.on_record)) for each in this.lines)
        return theirs(replace(this, lines=tuple(bookings)))

    if renamed or set(old) - set(new):
        leave = tuple(each for each in map(theirs, diary.absences.leave) if each.clinician in ("", *new))
        diary = replace(
            diary.with_each_session(session),
            absences=replace(diary.absences, leave=leave),
            unplaced=tuple(map(theirs, diary.unplaced)),
        )
    hours = tuple(each for each in map(theirs, workspace.draft.availability) if each.clinician in new)
    return replace(
        workspace,
        clinicians=tuple(clinicians),
        diary=diary,
        draft=replace(workspace.draft, availability=hours),
    )
