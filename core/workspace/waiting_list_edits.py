"""Between the roster and the waiting list's cycle."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from core.clock import ONE_DAY
from core.errors import InputError
from core.roster.repeat import Repeat
from core.waitlist.inputs import CycleSession
from core.workspace.bookings import Booking
from core.workspace.pattern import PatternSession
from core.workspace.pattern_edits import stop_repeating
from core.workspace.roster_edits import empty_session
from core.workspace.workspace import Workspace


def as_waiting_list(workspace: Workspace) -> Workspace:
    """The week on show becomes the waiting list's cycle."""
    offered = [each for each in workspace.sessions_of_the_week if each.bookings]
    if not offered:
        raise InputError("The week on show in the Roster tab has no places to offer.")
    cycle = tuple(CycleSession(each.day, each.start, each.end, len(each.bookings)) for each in offered)
    ((commonest, _),) = sum((each.mix for each in offered), Counter[str]()).most_common(1)
    return replace(
        workspace, waiting_list=replace(workspace.waiting_list, weeks=1, sessions=cycle, type=commonest)
    )


def from_capacity_plan(workspace: Workspace, plan: Sequence[CycleSession], clinician: str) -> Workspace:
    """From the week on show, the plan is that clinician's pattern. Dates with bookings stay."""
    diary, monday = workspace.diary, workspace.week.first
    for pattern in workspace.diary.pattern:
        if pattern.session.clinician == clinician:
            diary = stop_repeating(diary, pattern, monday).diary
    place, weekly = Booking(type=workspace.visit_type(workspace.waiting_list.type).name), []
    for each in plan:
        session = empty_session(workspace, clinician, monday + each.day * ONE_DAY, each.start, each.end)
        weekly.append(PatternSession(replace(session, bookings=(place,) * each.places), Repeat(first=monday)))
    return replace(workspace, diary=diary.with_pattern(weekly))
