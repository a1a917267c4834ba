"""Remembering a forecast in the file, so that what then happens can be drawn over it."""

from dataclasses import replace

from core.arrays import Floats
from core.clock import ONE_WEEK, monday_of, today
from core.steps.size.question import A_YEAR, ListQuestion
from core.waitlist.records import ExpectedList
from core.workspace.edits.demand import with_requests
from core.workspace.workspace import Workspace


def with_the_forecast_remembered(workspace: Workspace) -> Workspace:
    """Return the workspace with today's forecast of a year remembered, in place of any earlier one."""

    def rounded(values: Floats) -> tuple[float, ...]:
        return tuple(values.round(1).tolist())

    question = ListQuestion(workspace)
    projections = question.forecast(A_YEAR)
    expected = tuple(
        ExpectedList(kind, today(), rounded(projections[kind].waiting), *map(rounded, projections[kind].band))
        for kind in question.types_with_a_list
    )
    return replace(workspace, list_records=replace(workspace.list_records, expected=expected))


def with_a_forecast_remembered_once(workspace: Workspace, is_the_first_list: bool = False) -> Workspace:
    """Return the workspace with today's forecast remembered, unless it has one from an earlier week.

    One of this week is replaced, because the list and the appointments are imported one after the other.
    So is one that has run out, and one that was made without a list.
    """
    made_on = [each.made_on for each in workspace.list_records.expected]
    is_running = made_on and today() - A_YEAR * ONE_WEEK < made_on[0] < monday_of(today())
    if (is_running and not is_the_first_list) or not workspace.diary.templates_and_sessions:
        return workspace
    return with_the_forecast_remembered(workspace)


def with_typed_requests(workspace: Workspace, kind: str, weekly: float | None) -> Workspace:
    """Return the workspace with these requests a week.

    A forecast that was remembered this week gets them too.
    """
    workspace = with_requests(workspace, kind, weekly)
    is_of_this_week = any(each.made_on >= monday_of(today()) for each in workspace.list_records.expected)
    return with_the_forecast_remembered(workspace) if is_of_this_week else workspace
