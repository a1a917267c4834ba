"""Between the roster and the waiting list's cycle."""

import math
from collections.abc import Sequence
from dataclasses import replace

from core.clock import LAST_DATE, ONE_DAY, coming_monday
from core.errors import InputError
from core.roster.repeat import LONGEST_CYCLE, Repeat
from core.waitlist.inputs import CycleSession, WaitingListInputs
from core.workspace.edits.dated import empty_session
from core.workspace.edits.repeating import stop_repeating
from core.workspace.lines import Line
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


def cycle_of(workspace: Workspace) -> WaitingListInputs:
    """The tab's inputs, with the pattern's places for its visit type as the cycle if it follows the roster.

    A session counts with that type's share of its time. A monthly one counts as every fourth week.
    """
    inputs, monday = workspace.waiting_list, max(workspace.week.first, coming_monday())
    if not inputs.follows_roster:
        return inputs
    kind = workspace.visit_type(inputs.type).name
    pattern = [
        each
        for each in workspace.diary.pattern
        if each.session.mix[kind] and (each.repeat.last or LAST_DATE) >= monday + 6 * ONE_DAY
    ]
    every = [each.repeat.weeks if each.repeat.nth is None else 4 for each in pattern]
    weeks = math.lcm(*every) if math.lcm(*every) <= LONGEST_CYCLE else max(every)
    dated = [
        (each.session, week)
        for each, step in zip(pattern, every, strict=True)
        for week in range((each.session.date - monday).days // 7 % step, weeks, step)
    ] or [(each, 0) for each in workspace.sessions_of_the_week if each.mix[kind]]
    if not dated:
        raise InputError(
            f"The roster has no places for “{kind}”. Add some, or give this tab sessions of its own."
        )

    def for_the_type(session: DatedSession, week: int) -> CycleSession:
        work = {name: count * workspace.visit_type(name).mean for name, count in session.mix.items()}
        minutes = max(round((session.end - session.start) * work[kind] / sum(work.values())), 1)
        return CycleSession(session.day, session.start, session.start + minutes, session.mix[kind], week)

    return replace(inputs, weeks=weeks, sessions=tuple(for_the_type(*each) for each in dated))


def from_capacity_plan(workspace: Workspace, plan: Sequence[CycleSession], clinician: str) -> Workspace:
    """From the week on show, the plan is that clinician's pattern. Dates with bookings stay."""
    diary, monday = workspace.diary, workspace.week.first
    for pattern in workspace.diary.pattern:
        if pattern.session.clinician == clinician:
            diary = stop_repeating(diary, pattern, monday).diary
    place, weekly = Line(type=workspace.visit_type(workspace.waiting_list.type).name), []
    for each in plan:
        session = empty_session(workspace, clinician, monday + each.day * ONE_DAY, each.start, each.end)
        weekly.append(PatternSession(replace(session, lines=(place,) * each.places), Repeat(first=monday)))
    return replace(workspace, diary=diary.with_pattern(weekly))
