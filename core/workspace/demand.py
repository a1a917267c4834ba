"""Each visit type's requests a week. Every page and command reads them here."""

from core.workspace.inputs import Demand
from core.workspace.workspace import Workspace

_MOST_RETURNING = 0.9


def demand_of(workspace: Workspace, kind: str) -> Demand:
    return next((demand for demand in workspace.roster.demand if demand.type == kind), Demand(kind, 0))


def learned_requests(workspace: Workspace, kind: str) -> float:
    """Return the requests a week that the list's records show, or else those of the roster's demand."""
    from_the_list = workspace.list_records.lessons_of(kind).requests
    return demand_of(workspace, kind).patients if from_the_list is None else from_the_list


def requests_of(workspace: Workspace, kind: str) -> float:
    """Return a visit type's requests a week: as typed, or else as learned."""
    typed = workspace.waiting_list.backlog_of(kind).requests
    return learned_requests(workspace, kind) if typed is None else typed


def weekly_demand(workspace: Workspace) -> dict[str, float]:
    """Return what a week's roster is to hold of each type that has any: exact places, or else requests."""
    is_exact = workspace.draft.is_exact
    demand = {
        kind.name: demand_of(workspace, kind.name).patients if is_exact else requests_of(workspace, kind.name)
        for kind in workspace.visit_types
    }
    return {kind: count for kind, count in demand.items() if count}


def returning(workspace: Workspace, kind: str) -> float:
    """Return the share of this type's bookings that are missed, and then made again."""
    return min(workspace.visit_type(kind).no_show * workspace.history.rebooks, _MOST_RETURNING)
