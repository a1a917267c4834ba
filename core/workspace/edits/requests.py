"""Changing the requests a week, and the share of no-shows who book again."""

from dataclasses import replace
from typing import Any

from core.roster.availability import DraftAim
from core.workspace.access import AccessModel, returning
from core.workspace.inputs import Demand
from core.workspace.workspace import Workspace


def with_demand(workspace: Workspace, kind: str, **changes: Any) -> Workspace:
    """Changes one type's `Demand`. More first visits bring more of their follow-ups."""
    after, requests = _with_own_demand(workspace, kind, changes), _requests(workspace)
    backlog = next((each for each in workspace.waiting_list.backlogs if each.type == kind), None)
    if not backlog or backlog.followed_by in ("", kind) or workspace.draft.by == DraftAim.PLACES:
        return after
    seen = (1 - workspace.visit_type(kind).no_show) / (1 - returning(workspace, kind))
    if not (more := (_requests(after)[kind] - requests.get(kind, 0)) * seen * backlog.follow_ups):
        return after
    later = min(max(round(requests.get(backlog.followed_by, 0) + more, 1), 0), 20_000)
    return _with_own_demand(after, backlog.followed_by, {"patients": later})


def with_listed_type(workspace: Workspace, kind: str) -> Workspace:
    """The Waiting list's long run for another visit type, with that type's requests if they are known."""
    waiting = workspace.waiting_list
    requests = _requests(workspace).get(workspace.visit_type(kind).name) or waiting.requests_per_week
    return replace(workspace, waiting_list=replace(waiting, type=kind, requests_per_week=requests))


def _requests(workspace: Workspace) -> dict[str, float]:
    return {wanted.type: wanted.patients for wanted in workspace.roster.demand}


def _with_own_demand(workspace: Workspace, kind: str, changes: dict[str, Any]) -> Workspace:
    """New requests keep the target that the old ones met."""
    demand = {wanted.type: wanted for wanted in workspace.roster.demand}
    old, waiting, history = demand.get(kind, Demand(kind, 0)), workspace.waiting_list, workspace.history
    if "patients" in changes and workspace.draft.by != DraftAim.PLACES:
        model = AccessModel(workspace)
        if old.patients and not model.queue(kind, model.present).grows:
            old = replace(old, target=model.target(kind))
        if waiting.follows_roster and kind == workspace.visit_type(waiting.type).name:
            waiting = replace(waiting, requests_per_week=changes["patients"])
        history = replace(history, requests_are_learned=False)
    demand[kind] = replace(old, **changes)
    roster = replace(workspace.roster, demand=tuple(demand.values()))
    return replace(workspace, roster=roster, waiting_list=waiting, history=history)


def with_rebooks(workspace: Workspace, share: float) -> Workspace:
    """A log's bookings have the rebookings in them, so requests that were learned give way to these."""
    after = replace(workspace, history=replace(workspace.history, rebooks=share))
    if not workspace.history.requests_are_learned:
        return after

    def net(kind: str, requests: float) -> float:
        return round(requests * (1 - returning(after, kind)) / (1 - returning(workspace, kind)), 1)

    demand = tuple(replace(each, patients=net(each.type, each.patients)) for each in after.roster.demand)
    waiting = after.waiting_list
    return replace(
        after,
        roster=replace(after.roster, demand=demand),
        waiting_list=replace(waiting, requests_per_week=net(waiting.type, waiting.requests_per_week)),
    )
