"""Entering when each clinician could work: from a table, a row at a time, or from an older file's planner."""

import datetime
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product

from core.clock import monday_of
from core.people import Clinician
from core.roster.availability import Availability
from core.roster.draft_inputs import DraftAim
from core.steps.draft.period import aim_of, first_date
from core.waitlist.inputs import Aim, ListTarget
from core.workspace.demand import requests_of
from core.workspace.edits.demand import with_demand, with_requests
from core.workspace.pattern import PatternSession, standing
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_HALF_DAYS = (480.0, 720.0), (810.0, 1020.0)


def with_availability(
    workspace: Workspace,
    rows: Sequence[Availability],
    limits: Sequence[Clinician],
    cycle_start: datetime.date | None = None,
) -> Workspace:
    """Return the workspace with a table's availability in place of its own.

    `limits` are the table's clinicians. Each sees the visit types that any of their rows names, and keeps any
    limit that the table does not state. Where it only adds to their present sessions, they keep their types.
    """
    clinicians = {clinician.name.casefold(): clinician for clinician in workspace.clinicians}
    names = {limit.name: clinicians.get(limit.name.casefold(), limit).name for limit in limits}
    names |= {clinician.name: clinician.name for clinician in workspace.clinicians}
    types, new_rows = [kind.name for kind in workspace.visit_types], []
    is_the_whole_week = aim_of(workspace) == DraftAim.SCRATCH
    with_patients = {each.clinician for each in workspace.diary.templates_and_sessions if each.lines}
    for limit in limits:
        old = clinicians.get(limit.name.casefold(), limit)
        theirs = [row for row in rows if row.clinician == limit.name]
        seen_now = set(types) - set(old.does_not_see)
        seen = {kind for row in theirs if row.is_an_offer for kind in row.only or seen_now} or seen_now
        if not is_the_whole_week and old.name in workspace.diary.clinicians_in_use:
            seen |= seen_now
        # Someone who has sessions of their own only assists in the table's hours.
        has_patients = limit.most_places == 0 and old.name in with_patients
        most = limit.most if limit.most is not None or old.most is None else max(old.most, limit.least)
        clinicians[limit.name.casefold()] = replace(
            old,
            does_not_see=tuple(name for name in types if name not in seen),
            least=limit.least or (old.least if most is None else min(old.least, most)),
            most=most,
            most_places=old.most_places if limit.most_places is None or has_patients else limit.most_places,
            needs=limit.needs.following(names) if limit.needs.names else old.needs,
            most_days=old.most_days if limit.most_days is None else limit.most_days,
            most_hours=old.most_hours if limit.most_hours is None else limit.most_hours,
        )
        new_rows += [
            replace(
                row,
                clinician=old.name,
                only=() if set(row.only) == seen else row.only,
                needs=row.needs.following(names),
            )
            for row in theirs
        ]
    inputs = replace(
        workspace.draft,
        availability=tuple(new_rows),
        uses_present_hours=not is_the_whole_week,
        cycle_start=cycle_start or workspace.draft.cycle_start,
    )
    return with_its_cycle_fixed(replace(workspace, clinicians=tuple(clinicians.values()), draft=inputs))


def with_its_cycle_fixed(workspace: Workspace) -> Workspace:
    """Return the workspace with a start for any cycle of weeks, which must not move as time goes by."""
    inputs = workspace.draft
    if inputs.cycle_start or not any(row.weeks.cycle for row in inputs.availability):
        return workspace
    return replace(workspace, draft=replace(inputs, cycle_start=monday_of(first_date(workspace))))


def availability_of(workspace: Workspace) -> tuple[Availability, ...]:
    """Return the rows that a draft goes by. From scratch, the pattern's own hours may be among them."""
    inputs = workspace.draft
    if aim_of(workspace) != DraftAim.SCRATCH or not inputs.uses_present_hours:
        return inputs.availability
    listed = {(row.clinician, row.day, row.hours) for row in inputs.availability if row.is_an_offer}
    present = hours_of(series.session for series in running_pattern(workspace, first_date(workspace)))
    return (
        *inputs.availability,
        *(row for row in present if (row.clinician, row.day, row.hours) not in listed),
    )


def hours_of(sessions: Iterable[DatedSession]) -> list[Availability]:
    """Return the weekly hours of these sessions, as if they had been offered."""
    rows = (
        Availability(
            each.clinician,
            each.day,
            each.start,
            each.end,
            site=each.site,
            most_places=0 if each.is_assisting else None,
        )
        for each in sessions
    )
    return list(dict.fromkeys(rows))


def running_pattern(workspace: Workspace, since: datetime.date) -> list[PatternSession]:
    return standing(workspace.diary.pattern, since)


def free_hours(workspace: Workspace, name: str, taken: Sequence[Availability]) -> Availability | None:
    """Return the first of the clinic's usual hours in which this clinician has none of those `taken`.

    Hours that few others have come first, since a room is then more likely to be free.
    """
    usual = [hours for hours, _ in Counter(row.hours for row in taken).most_common(3)]
    offers = (Availability(name, day, *hours) for hours, day in product([*usual, *_HALF_DAYS], range(5)))

    def beside(new: Availability) -> list[Availability]:
        return [row for row in taken if row.day == new.day and row.hours.overlaps(new.hours)]

    def fills_the_rooms(new: Availability) -> bool:
        return workspace.draft.rooms is not None and len(beside(new)) >= workspace.draft.rooms

    free = (new for new in offers if all(row.clinician != name for row in beside(new)))
    return min(free, key=fills_the_rooms, default=None)


def another_row(workspace: Workspace) -> Availability:
    """Return a row for the table of availability: more hours of the clinician in its last row."""
    rows, pattern = workspace.draft.availability, running_pattern(workspace, first_date(workspace))
    name = rows[-1].clinician if rows else workspace.clinicians[0].name
    taken = [*hours_of(series.session for series in pattern), *rows]
    return free_hours(workspace, name, taken) or Availability(name, 5, *_HALF_DAYS[0])


def with_the_planners_inputs(workspace: Workspace, clinician: str | None) -> Workspace:
    """Return the workspace with an older file's capacity plan as this clinician's hours and as a target.

    With no clinician, that plan is only dropped.
    """
    waiting, goal = workspace.waiting_list, workspace.waiting_list.goal
    workspace = replace(workspace, waiting_list=replace(waiting, openings=(), goal=None))
    if clinician is None:
        return workspace
    rows = (Availability(clinician, each.day, each.start, each.end) for each in waiting.openings)
    availability = tuple(dict.fromkeys((*workspace.draft.availability, *rows)))
    workspace = replace(
        workspace, draft=replace(workspace.draft, availability=availability, by=DraftAim.TARGET)
    )
    kind = workspace.visit_type(waiting.type).name
    if not requests_of(workspace, kind):
        workspace = with_requests(workspace, kind, waiting.requests_per_week)
    if goal and goal.by == "share":
        target = ListTarget(Aim.SHARE_OF_REQUESTS, goal.share, goal.within_days)
        return replace(workspace, waiting_list=replace(workspace.waiting_list, target=target))
    if goal and goal.by == "targets":
        return with_demand(workspace, kind, target=max(goal.mean_days, 1))
    return workspace
