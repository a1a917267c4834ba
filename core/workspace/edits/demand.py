"""Typing the demand: requests a week, the number waiting, and the share of no-shows who book again."""

from dataclasses import replace
from typing import Any

from core.clock import today
from core.errors import InputError
from core.workspace.demand import demand_of, returning
from core.workspace.workspace import Workspace


def with_demand(workspace: Workspace, kind: str, **changes: Any) -> Workspace:
    """Return the workspace with these changes to one type's `Demand`."""
    demand = {wanted.type: wanted for wanted in workspace.roster.demand}
    demand[kind] = replace(demand_of(workspace, kind), **changes)
    return replace(workspace, roster=replace(workspace.roster, demand=tuple(demand.values())))


def with_backlog(workspace: Workspace, kind: str, **changes: Any) -> Workspace:
    """Return the workspace with these changes to one type's `Backlog`."""
    waiting = workspace.waiting_list
    return replace(workspace, waiting_list=waiting.with_backlog(replace(waiting.backlog_of(kind), **changes)))


def with_requests(workspace: Workspace, kind: str, weekly: float | None) -> Workspace:
    """Return the workspace with a type's requests a week as typed today. None goes back to those learned."""
    return with_backlog(
        workspace, kind, requests=weekly, requests_typed_on=None if weekly is None else today()
    )


def with_number_waiting(workspace: Workspace, kind: str, waiting: int) -> Workspace:
    """Return the workspace with today's count of those who have no appointment."""
    if waiting and workspace.list_records.lessons_of(kind).listed_on:
        raise InputError(
            f"Those waiting for “{kind}” are counted from its imported list. Import a newer list, or "
            "forget the imported one."
        )
    return with_backlog(workspace, kind, waiting=waiting, counted_on=today() if waiting else None)


def with_rebooks(workspace: Workspace, share: float) -> Workspace:
    """Return the workspace with this share of no-shows booking again.

    A log's bookings have the rebookings in them, so requests that were learned from those give way to it.
    """
    after = replace(workspace, history=replace(workspace.history, rebooks=share))
    if not workspace.history.requests_are_learned:
        return after

    def net(kind: str, requests: float) -> float:
        return round(requests * (1 - returning(after, kind)) / (1 - returning(workspace, kind)), 1)

    demand = tuple(replace(each, patients=net(each.type, each.patients)) for each in after.roster.demand)
    return replace(after, roster=replace(after.roster, demand=demand))
