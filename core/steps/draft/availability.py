"""When each clinician could work, and the date from which a draft starts."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from core.clock import coming_monday
from core.people import Clinician
from core.roster.availability import Availability
from core.workspace.pattern import PatternSession
from core.workspace.workspace import Workspace


def with_availability(
    workspace: Workspace, offered: Sequence[Availability], limits: Sequence[Clinician]
) -> Workspace:
    """The workspace with a table's availability in place of its own.

    `limits` are the table's clinicians. Each sees the visit types that any of their rows names.
    """
    clinicians = {clinician.name.casefold(): clinician for clinician in workspace.clinicians}
    types, rows = [kind.name for kind in workspace.visit_types], []
    for limit in limits:
        old = clinicians.get(limit.name.casefold(), limit)
        theirs = [hours for hours in offered if hours.clinician == limit.name]
        seen = {kind for hours in theirs for kind in hours.only or set(types) - set(old.does_not_see)}
        unseen = tuple(name for name in types if name not in seen)
        clinicians[limit.name.casefold()] = replace(
            old, does_not_see=unseen, least=limit.least, most=limit.most
        )
        rows += [
            replace(hours, clinician=old.name, only=() if set(hours.only) == seen else hours.only)
            for hours in theirs
        ]
    return replace(
        workspace,
        clinicians=tuple(clinicians.values()),
        draft=replace(workspace.draft, availability=tuple(rows)),
    )


def availability_of(workspace: Workspace) -> tuple[Availability, ...]:
    """When each clinician could work: as entered, or else the hours of the present pattern."""
    hours = (pattern.session for pattern in running_pattern(workspace, first_date(workspace)))
    return workspace.draft.availability or tuple(
        dict.fromkeys(
            Availability(session.clinician, session.day, session.start, session.end) for session in hours
        )
    )


def first_date(workspace: Workspace) -> datetime.date:
    return workspace.draft.first or coming_monday()


def running_pattern(workspace: Workspace, since: datetime.date) -> list[PatternSession]:
    return [pattern for pattern in workspace.diary.pattern if (pattern.repeat.last or since) >= since]
