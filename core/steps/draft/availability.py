"""When each clinician could work, and the date from which a draft starts."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from core.clock import ONE_WEEK, coming_monday, monday_of, today
from core.people import Clinician
from core.roster.availability import Availability, DraftAim
from core.steps.draft.rules import Shift, rooms_are_full, too_close, weekly_hours
from core.workspace.demand import demand_of, weekly_demand
from core.workspace.edits.demand import with_demand
from core.workspace.pattern import PatternSession, standing
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

_HALF_DAYS = (480.0, 720.0), (810.0, 1020.0)


def with_availability(
    workspace: Workspace, offered: Sequence[Availability], limits: Sequence[Clinician]
) -> Workspace:
    """The workspace with a table's availability in place of its own.

    `limits` are the table's clinicians. Each sees the visit types that any of their rows names. Where the
    table only adds to someone's present sessions, they keep their types and any limit that it does not state.
    """
    clinicians = {clinician.name.casefold(): clinician for clinician in workspace.clinicians}
    types, rows = [kind.name for kind in workspace.visit_types], []
    for limit in limits:
        old = clinicians.get(limit.name.casefold(), limit)
        theirs = [hours for hours in offered if hours.clinician == limit.name]
        seen = {kind for hours in theirs for kind in hours.only or set(types) - set(old.does_not_see)}
        if workspace.draft.by != DraftAim.PLACES and old.name in workspace.diary.clinicians_in_use:
            seen |= set(types) - set(old.does_not_see)
            limit = replace(
                limit, least=limit.least or old.least, most=old.most if limit.most is None else limit.most
            )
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
    entered = workspace.draft.availability
    return entered if entered or workspace.draft.by != DraftAim.PLACES else _present_hours(workspace)


def _present_hours(workspace: Workspace) -> tuple[Availability, ...]:
    sessions = (series.session for series in running_pattern(workspace, first_date(workspace)))
    return tuple(
        dict.fromkeys(
            Availability(each.clinician, each.day, each.start, each.end, site=each.site) for each in sessions
        )
    )


def drafted_by(workspace: Workspace, aim: DraftAim) -> Workspace:
    """Exact places are chosen from all the hours, so the present ones join any that were only extra."""
    offered = workspace.draft.availability
    if offered and aim == DraftAim.PLACES != workspace.draft.by:
        listed = set(map(weekly_hours, offered))
        present = (each for each in _present_hours(workspace) if weekly_hours(each) not in listed)
        offered = (*present, *offered)
    if aim == DraftAim.PLACES != workspace.draft.by:  # exact places start as the requests
        for kind, requests in weekly_demand(workspace).items():
            workspace = (
                workspace
                if demand_of(workspace, kind).patients
                else with_demand(workspace, kind, patients=min(requests, 20_000))
            )
    return replace(workspace, draft=replace(workspace.draft, by=aim, availability=offered))


def free_hours(
    workspace: Workspace, name: str, sessions: Sequence[DatedSession], offered: Sequence[Availability]
) -> Availability | None:
    """The first of the clinic's usual hours that they neither work nor offer, best with a room free."""
    shifts: list[Shift] = [*sessions, *offered]
    usual = [hours for hours, _ in Counter((each.start, each.end) for each in shifts).most_common(3)]
    offers = (Availability(name, day, *hours) for hours, day in product([*usual, *_HALF_DAYS], range(5)))
    free = (new for new in offers if not any(too_close(workspace, new, other) for other in shifts))
    return min(free, key=lambda each: rooms_are_full(workspace, each, sessions), default=None)


def another_row(workspace: Workspace) -> Availability:
    """For the table of availability: more hours of the clinician in its last row."""
    offered, pattern = availability_of(workspace), running_pattern(workspace, first_date(workspace))
    name = offered[-1].clinician if offered else workspace.clinicians[0].name
    sessions = [series.session for series in pattern]
    return free_hours(workspace, name, sessions, offered) or Availability(name, 5, *_HALF_DAYS[0])


def first_date(workspace: Workspace) -> datetime.date:
    """Return the date from which to draft.

    Extra sessions for the list start next week, as the forecast's do.
    """
    is_for_the_list = workspace.draft.by == DraftAim.THE_LIST
    return workspace.draft.first or (monday_of(today()) + ONE_WEEK if is_for_the_list else coming_monday())


def running_pattern(workspace: Workspace, since: datetime.date) -> list[PatternSession]:
    return standing(workspace.diary.pattern, since)


def limited(workspace: Workspace, session: DatedSession, offered: Availability) -> DatedSession:
    """The session at the site, and for the types, that these hours are offered for. Other limits stay."""
    others = tuple(kind.name for kind in workspace.visit_types if kind.name not in offered.only)
    unseen = others if offered.only else session.does_not_see
    return replace(session, site=offered.site or session.site, does_not_see=unseen)
