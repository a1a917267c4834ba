"""Changing the list of clinicians. Everything that refers to one by name follows a renaming."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from core.errors import InputError
from core.people import Clinician
from core.roster.absence import Leave
from core.roster.draft_inputs import Refusal
from core.workspace.lines import Booking
from core.workspace.requests import Request
from core.workspace.roster_notes import RosterNote
from core.workspace.sessions import DatedSession
from core.workspace.system_record import PassedOn, Whereabouts
from core.workspace.unplaced import Removed, Unplaced
from core.workspace.workspace import Workspace

Theirs = TypeVar("Theirs", DatedSession, Leave, Unplaced, Removed, Whereabouts, Refusal, Request, RosterNote)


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

    def with_its_names(session: DatedSession) -> DatedSession:
        if session.covering_for in renamed:
            session = replace(session, covering_for=renamed[session.covering_for])
        if session.extras.team:  # A member who is taken off the list still counts, but without a name.
            team = tuple(renamed.get(name, name) for name in session.extras.team)
            team = tuple(name for name in team if name in new)
            session = replace(session, extras=replace(session.extras, team=team))
        return theirs(session)

    def with_new_names(booking: Booking) -> Booking:
        known = booking.system
        if not any(
            each and each.clinician in renamed for each in (known.exported, known.sent_to, *known.earlier)
        ):
            return booking
        return booking.with_system(
            exported=known.exported and theirs(known.exported),
            passed_on=PassedOn(theirs(known.sent_to)) if known.sent_to else known.passed_on,
            earlier=tuple(map(theirs, known.earlier)),
        )

    if renamed or set(old) - set(new):
        leave = tuple(spell for spell in map(theirs, diary.absences.leave) if spell.clinician in ("", *new))
        diary = diary.with_each_booking(with_new_names)
        diary = replace(
            diary.with_each_session(with_its_names),
            absences=replace(diary.absences, leave=leave),
            unplaced=tuple(map(theirs, diary.unplaced)),
            removed=tuple(map(theirs, diary.removed)),
        )
    new_names = {name: name for name in new} | renamed
    clinicians = [replace(each, needs=each.needs.following(new_names)) for each in clinicians]
    hours = tuple(
        replace(offered, clinician=new_names[offered.clinician], needs=offered.needs.following(new_names))
        for offered in workspace.draft.availability
        if offered.clinician in new_names
    )
    refused = tuple(each for each in map(theirs, workspace.draft.refused) if each.clinician in new)
    requests = (
        each if each.clinician in new else replace(each, clinician="")
        for each in map(theirs, workspace.requests)
    )
    return replace(
        workspace,
        requests=tuple(requests),
        roster_notes=tuple(map(theirs, workspace.roster_notes)),
        clinicians=tuple(clinicians),
        diary=diary,
        draft=replace(workspace.draft, availability=hours, refused=refused),
    )
