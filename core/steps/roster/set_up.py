"""Setting a clinic up from its outline, and changing it from one later."""

import datetime
from dataclasses import replace
from typing import NamedTuple

from core.errors import InputError
from core.people import TYPICAL_SPREAD, Clinician, VisitType
from core.roster.absence import fills_both_halves
from core.steps.roster.outline import ClinicianRow, ClinicOutline, VisitRow
from core.steps.roster.pattern_change import PatternChange
from core.steps.roster.usual import (
    minutes_to_book,
)
from core.workspace.edits.clinicians import set_clinicians
from core.workspace.edits.holidays import with_holidays_around_patients
from core.workspace.edits.visit_types import set_visit_types
from core.workspace.workspace import View, Workspace


class ClinicChange(NamedTuple):
    """The changed workspace, with the numbers of weekly sessions that were added, ended and changed.

    `own_templates` were not laid out again, since someone has refined them. `booked_dates` stay as they
    were, for their patients' sake.
    """

    workspace: Workspace
    added: int = 0
    ended: int = 0
    changed: int = 0
    own_templates: int = 0
    booked_dates: int = 0
    uncovered: int = 0  # dates that must still run, but no longer have their clinician
    deleted: int = 0  # one-off sessions without patients, whose clinician no longer works then
    still_listed: tuple[str, ...] = ()  # rows that were removed, but are in sessions past or to come


def clinic_from(outline: ClinicOutline, since: datetime.date) -> ClinicChange:
    """Return a new clinic, whose sessions repeat weekly from this date."""
    _check(outline)
    types = tuple(_new_type(row) for row in outline.visit_types)
    workspace = Workspace(types, clinicians=tuple(Clinician(row.name) for row in outline.clinicians))
    known = replace(
        outline,
        clinicians=tuple(replace(row, was=row.name) for row in outline.clinicians),
        visit_types=tuple(replace(row, was=row.name) for row in outline.visit_types),
    )
    change = with_outline(replace(workspace, own_priorities=False), known, since)
    first = change.workspace.diary.nearest_to(since)
    view = View(first[0].date if first else since)
    return change._replace(workspace=replace(change.workspace, view=view))


def with_outline(workspace: Workspace, outline: ClinicOutline, since: datetime.date) -> ClinicChange:
    """Make the clinic as the outline has it, from this date on. No patient is moved by it."""
    _check(outline)
    former = {each.name for each in workspace.clinicians if each.left_on}
    rows = (
        _returning(workspace, row) if row.name in former and not row.was else row
        for row in outline.clinicians
    )
    outline = replace(outline, clinicians=tuple(rows))
    before = _renamed(workspace, outline)
    change = PatternChange(before, _with_people_and_types(before, outline), outline, since)
    after = with_holidays_around_patients(change.result(), outline.holidays)
    after, counts = _without_those_removed(after, outline, since), change.counts
    people, types = {row.name for row in outline.clinicians}, {row.name for row in outline.visit_types}
    return ClinicChange(
        after,
        added=counts["added"],
        ended=counts["ended"],
        changed=counts["changed"],
        own_templates=counts["own_templates"],
        booked_dates=counts["booked_dates"],
        uncovered=counts["uncovered"],
        deleted=counts["deleted"],
        still_listed=(
            *(each.name for each in after.clinicians if each.name not in people | former),
            *(each.name for each in after.visit_types if each.name not in types),
        ),
    )


def _returning(workspace: Workspace, row: ClinicianRow) -> ClinicianRow:
    """Return the row of someone who had left, with what it leaves blank as it used to be."""
    known = workspace.clinician(row.name)
    return replace(
        row,
        was=row.name,
        does_not_see=row.does_not_see or frozenset(known.does_not_see),
        contract_hours=known.contract_hours if row.contract_hours is None else row.contract_hours,
    )


def _check(outline: ClinicOutline) -> None:
    if not outline.clinicians:
        raise InputError("Type the name of at least one clinician.")
    if not outline.visit_types:
        raise InputError("Type the name of at least one visit type.")
    if outline.morning.hours.overlaps(outline.afternoon.hours) and not _has_all_day_hours(outline):
        raise InputError("The morning must end by the time that the afternoon starts.")
    for row in outline.clinicians:
        if row.turns and all(visit.name in row.does_not_see for visit in outline.visit_types):
            raise InputError(f"{row.name} sees no visit type, so their sessions would have no places.")


def _has_all_day_hours(outline: ClinicOutline) -> bool:
    return any(fills_both_halves(half.hours) for half in (outline.morning, outline.afternoon))


def _new_type(row: VisitRow) -> VisitType:
    return _lasting(VisitType(row.name, sd=TYPICAL_SPREAD * VisitType.mean), row.minutes)


def _lasting(kind: VisitType, minutes: float) -> VisitType:
    """Return the visit type with another average length. Its spread and its slot follow."""
    changed = replace(kind, mean=minutes, sd=round(kind.sd * minutes / kind.mean, 2), slot=None)
    slot = minutes_to_book(changed)
    return changed if slot == changed.booked_for else replace(changed, slot=slot)


def _renamed(workspace: Workspace, outline: ClinicOutline) -> Workspace:
    types = {row.was: row.name for row in outline.visit_types}
    people = {row.was: row.name for row in outline.clinicians}
    workspace = set_visit_types(
        workspace, [replace(kind, name=types.get(kind.name, kind.name)) for kind in workspace.visit_types]
    )
    return set_clinicians(
        workspace, [each.renamed(people.get(each.name, each.name)) for each in workspace.clinicians]
    )


def _with_people_and_types(workspace: Workspace, outline: ClinicOutline) -> Workspace:
    """Return the workspace with the outline's rows added or changed. Those that it lacks go later."""
    lengths = {row.name: row.minutes for row in outline.visit_types if row.was}
    types = [
        kind if lengths.get(kind.name, kind.mean) == kind.mean else _lasting(kind, lengths[kind.name])
        for kind in workspace.visit_types
    ]
    types += [_new_type(row) for row in outline.visit_types if not row.was]
    rows = {row.name: row for row in outline.clinicians}

    def as_listed(clinician: Clinician) -> Clinician:
        if (row := rows.get(clinician.name)) is None:
            return clinician
        unseen = clinician.does_not_see
        if row.does_not_see != set(unseen):
            unseen = tuple(kind.name for kind in types if kind.name in row.does_not_see)
        return replace(clinician, contract_hours=row.contract_hours, does_not_see=unseen, left_on=None)

    people = [*workspace.clinicians, *(Clinician(row.name) for row in outline.clinicians if not row.was)]
    return replace(workspace, visit_types=tuple(types), clinicians=tuple(map(as_listed, people)))


def _without_those_removed(workspace: Workspace, outline: ClinicOutline, since: datetime.date) -> Workspace:
    """Return the workspace without the rows that the outline lacks.

    Someone who has sessions stays listed. So does a visit type that any session has, but nobody sees it.
    """
    staying = {row.name for row in outline.clinicians}
    people = [
        each if each.name in staying or each.left_on else replace(each, left_on=since)
        for each in workspace.clinicians
        if each.name in staying or each.name in workspace.diary.clinicians_in_use
    ]
    workspace = set_clinicians(workspace, people)
    types = {row.name for row in outline.visit_types}
    if still_used := sorted(workspace.types_in_use - types - {""}):
        unseen = (
            replace(each, does_not_see=tuple(dict.fromkeys((*each.does_not_see, *still_used))))
            for each in workspace.clinicians
        )
        workspace, types = replace(workspace, clinicians=tuple(unseen)), types | set(still_used)
    return set_visit_types(workspace, [kind for kind in workspace.visit_types if kind.name in types])
