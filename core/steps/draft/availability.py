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
    """From a table, whose `limits` are its clinicians. Each sees what any of their rows says."""
    clinicians = {each.name.casefold(): each for each in workspace.clinicians}
    types, rows = [each.name for each in workspace.visit_types], []
    for limit in limits:
        old = clinicians.get(limit.name.casefold(), limit)
        theirs = [each for each in offered if each.clinician == limit.name]
        seen = {kind for each in theirs for kind in each.only or set(types) - set(old.does_not_see)}
        unseen = tuple(each for each in types if each not in seen)
        clinicians[limit.name.casefold()] = replace(
            old, does_not_see=unseen, least=limit.least, most=limit.most
        )
        rows += [
            replace(each, clinician=old.name, only=() if set(each.only) == seen else each.only)
            for each in theirs
        ]
    return replace(
        workspace,
        clinicians=tuple(clinicians.values()),
        draft=replace(workspace.draft, availability=tuple(rows)),
    )


def availability_of(workspace: Workspace) -> tuple[Availability, ...]:
    """What was entered, or else the hours of the present pattern."""
    hours = (each.session for each in running_pattern(workspace, first_date(workspace)))
    return workspace.draft.availability or tuple(
        dict.fromkeys(Availability(each.clinician, each.day, each.start, each.end) for each in hours)
    )


def first_date(workspace: Workspace) -> datetime.date:
    return workspace.draft.first or coming_monday()


def running_pattern(workspace: Workspace, since: datetime.date) -> list[PatternSession]:
    return [each for each in workspace.diary.pattern if (each.repeat.last or since) >= since]
