"""Every visit type's list at a glance: its requests, its places, and the days to an appointment."""

import math
from typing import NamedTuple

from core.workspace.access import AccessModel
from core.workspace.pattern import places_a_week
from core.workspace.workspace import Workspace


class Glance(NamedTuple):
    """A week's figures. `load` and `days` allow for leave, and `days` are infinite for a list that grows."""

    type: str
    requests: float
    places: float
    load: float
    days: float


def at_a_glance(workspace: Workspace) -> list[Glance]:
    """For the types that have requests, with the figures that drafts and advice go by."""
    model = AccessModel(workspace)
    return [
        Glance(
            kind,
            model.demand[kind].patients,
            places_a_week(model.present, kind),
            access.load,
            math.inf if access.grows and access.days > model.target(kind) else access.days,
        )
        for kind, access in (model.by_type(model.present) if model.present else {}).items()
    ]
