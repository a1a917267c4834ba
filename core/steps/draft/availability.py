"""When each clinician could work, and the date from which a draft starts."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from core.clock import coming_monday
from core.people import Clinician
from core.roster.availability import PLACES, Availability
from core.workspace.pattern import PatternSession, standing
from core.workspace.sessions import DatedSession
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
    """When each clinician could work. A draft of places falls back on the hours of the present pattern."""
    if workspace.draft.by != PLACES:
        return workspace.draft.availability
    hours = (pattern.session for pattern in running_pattern(workspace, first_date(workspace)))
    return workspace.draft.availability or tuple(
        dict.fromkeys(
            Availability(session.clinician, session.day, session.start, session.end, site=session.site)
            for session in hours
        )
    )


def first_date(workspace: Workspace) -> datetime.date:
    return workspace.draft.first or coming_monday()


def running_pattern(workspace: Workspace, since: datetime.date) -> list[PatternSession]:
    return standing(workspace.diary.pattern, since)


def limited(workspace: Workspace, session: DatedSession, offered: Availability) -> DatedSession:
    """The session at the site, and for the types, that these hours are offered for. Other limits stay."""
    others = tuple(kind.name for kind in workspace.visit_types if kind.name not in offered.only)
    unseen = others if offered.only else session.does_not_see
    return replace(session, site=offered.site or session.site, does_not_see=unseen)
