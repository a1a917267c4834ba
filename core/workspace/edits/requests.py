"""Changing the requests a week, and the share of no-shows who book again."""

from dataclasses import replace
from typing import Any

from core.roster.availability import PLACES
from core.workspace.access import AccessModel, returning
from core.workspace.inputs import Demand
from core.workspace.workspace import Workspace


def with_demand(workspace: Workspace, kind: str, **changes: Any) -> Workspace:
    """Changes one type's `Demand`. New requests keep the target that the old ones met."""
    demand = {wanted.type: wanted for wanted in workspace.roster.demand}
    old, waiting, history = demand.get(kind, Demand(kind, 0)), workspace.waiting_list, workspace.history
    if "patients" in changes and workspace.draft.by != PLACES:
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
