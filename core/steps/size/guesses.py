"""What a waiting list alone can show of how it moves, until there are appointments to learn from."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.steps.size.lessons import MOST_LEAVING, MOST_URGENT
from core.waitlist.learning import removals_a_week
from core.waitlist.records import Exit
from core.workspace.demand import demand_of
from core.workspace.edits.demand import with_backlog
from core.workspace.waiting import Wait
from core.workspace.workspace import Workspace

_MOST_WEEKS_TO_GUESS_FROM = 8
_MOST_DAYS_BEHIND = 14
_WEEKS_OF_REMOVALS = 26  # over which a few removals are spread


def are_requests_guessed(workspace: Workspace, kind: str) -> bool:
    """Return whether this type's requests a week are only a guess from its list."""
    lessons, typed = workspace.list_records.lessons_of(kind), workspace.waiting_list.backlog_of(kind).requests
    return lessons.requests is not None and not lessons.learned_on and typed is None


def with_guesses(
    workspace: Workspace, kind: str, waits: Sequence[Wait], stands_on: datetime.date
) -> Workspace:
    """Return the workspace with what a list can show of one type without any appointments."""
    if not waits:
        return workspace
    ages = np.array([(stands_on - wait.date).days for wait in waits])
    # Few of the latest to join have been seen yet, so they show the requests.
    weeks = int(np.clip(np.median(np.maximum(ages, 0)) / 14, 1, _MOST_WEEKS_TO_GUESS_FROM))
    # They are counted back from the day before the latest, because the typing may be some days behind.
    latest = ages[ages >= 0].min(initial=_MOST_DAYS_BEHIND)
    lately = (ages > latest) & (ages <= latest + 7 * weeks)
    falling_due = ((ages < 0) & (ages >= -7 * _MOST_WEEKS_TO_GUESS_FROM)).sum() / _MOST_WEEKS_TO_GUESS_FROM
    records = workspace.list_records
    if not demand_of(workspace, kind).patients:
        requests = round(float(max(lately.sum() / weeks, falling_due)), 1)
        workspace = replace(
            workspace, list_records=records.with_lessons(replace(records.lessons_of(kind), requests=requests))
        )
    removed = [
        each
        for each in records.departures
        if each.type == kind and each.exit is Exit.REMOVED and each.left >= each.since
    ]
    backlog = workspace.waiting_list.backlog_of(kind)
    if removed and (ages > 0).any():
        weeks_ago = [max((stands_on - each.left).days // 7, 0) for each in removed]
        weekly = np.bincount(weeks_ago, [each.count for each in removed], _WEEKS_OF_REMOVALS)[::-1]
        leaving = removals_a_week(weekly) / (ages > 0).sum()
        workspace = with_backlog(workspace, kind, leaving=min(round(float(leaving), 4), MOST_LEAVING))
    if lately.any() and not backlog.urgent:
        urgent = np.mean([wait.is_urgent for wait, is_recent in zip(waits, lately, strict=True) if is_recent])
        workspace = with_backlog(workspace, kind, urgent=min(round(float(urgent), 3), MOST_URGENT))
    return workspace
