"""Turning the roster's pattern into the waiting list's cycle."""

import math
from dataclasses import replace

from core.clock import ONE_DAY, coming_monday
from core.errors import InputError
from core.roster.repeat import LONGEST_CYCLE
from core.waitlist.inputs import CycleSession, WaitingListInputs
from core.workspace.demand import requests_of, returning
from core.workspace.edits.demand import with_requests
from core.workspace.pattern import standing
from core.workspace.sessions import DatedSession
from core.workspace.showing import sessions_of_the_week, shown_week
from core.workspace.workspace import Workspace


def cycle_of(workspace: Workspace) -> WaitingListInputs:
    """The tab's inputs, with the pattern's places for its visit type as the cycle if it follows the roster.

    A session counts with that type's share of its time. A monthly one counts as every fourth week.
    """
    inputs, monday = workspace.waiting_list, max(shown_week(workspace).first, coming_monday())
    if not inputs.follows_roster:
        return inputs
    kind = workspace.visit_type(inputs.type).name
    pattern = [
        each for each in standing(workspace.diary.pattern, monday + 6 * ONE_DAY) if each.session.mix[kind]
    ]
    every = [repeating.repeat.weeks if repeating.repeat.nth is None else 4 for repeating in pattern]
    weeks = math.lcm(*every) if math.lcm(*every) <= LONGEST_CYCLE else max(every)
    dated = [
        (repeating.session, week)
        for repeating, step in zip(pattern, every, strict=True)
        for week in range((repeating.session.date - monday).days // 7 % step, weeks, step)
    ] or [(session, 0) for session in sessions_of_the_week(workspace) if session.mix[kind]]
    if not dated:
        raise InputError(
            f"The roster has no places for “{kind}”. Add some, or give this tab sessions of its own."
        )

    def for_the_type(session: DatedSession, week: int) -> CycleSession:
        work = {name: count * workspace.visit_type(name).mean for name, count in session.mix.items()}
        minutes = max(round((session.end - session.start) * work[kind] / sum(work.values())), 1)
        return CycleSession(session.day, session.start, session.start + minutes, session.mix[kind], week)

    return replace(inputs, weeks=weeks, sessions=tuple(for_the_type(*pair) for pair in dated))


def long_run_requests(workspace: Workspace) -> float:
    """Return the requests a week: the forecast's own for that type, unless the long run has its own cycle."""
    inputs = workspace.waiting_list
    of_the_type = requests_of(workspace, workspace.visit_type(inputs.type).name)
    return of_the_type if inputs.follows_roster and of_the_type else inputs.requests_per_week


def with_long_run_requests(workspace: Workspace, weekly: float) -> Workspace:
    inputs = replace(workspace.waiting_list, requests_per_week=weekly)
    workspace = replace(workspace, waiting_list=inputs)
    return (
        with_requests(workspace, workspace.visit_type(inputs.type).name, weekly)
        if inputs.follows_roster
        else workspace
    )


def with_rebookings(workspace: Workspace, inputs: WaitingListInputs) -> WaitingListInputs:
    """For the long run, where a no-show who books again is one more request."""
    requests = long_run_requests(workspace) / (1 - returning(workspace, inputs.type))
    return replace(inputs, requests_per_week=min(requests, 100_000))
