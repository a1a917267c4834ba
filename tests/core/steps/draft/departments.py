"""Drafting for the invented departments, and playing the draft in them."""

from dataclasses import replace

import numpy as np

from core.clock import today
from core.roster.availability import Availability
from core.roster.draft_inputs import DraftAim
from core.steps.draft import AlterationKind, draft_roster
from core.steps.size import outlook_of
from tests.clinics import department
from tests.clinics.lists import imported


def drafted_for(name, target, folder, seed=1):
    """Return the department's workspace and its draft, if everyone who is still there could work more."""
    workspace, _ = imported(name, folder, seed)
    names = sorted(
        {each["clinician"] for each in department.DEPARTMENTS[name]["sessions"]}
        - set(department.DEPARTMENTS[name]["left"])
    )
    free = [
        Availability(who, day, start, start + 190)
        for who in names
        for day in range(5)
        for start in (540, 810)
    ]
    workspace = replace(
        workspace,
        waiting_list=replace(workspace.waiting_list, target=target),
        draft=replace(workspace.draft, by=DraftAim.TARGET, availability=tuple(free)),
    )
    return workspace, draft_roster(workspace)


def promised_and_played(name, draft, weeks=(26, 50), seed=1, runs=4):
    """Return the number waiting and their share under the limit, as forecast and as played."""
    assert {each.change for each in draft.altered} <= {AlterationKind.OPENED}
    extra = [
        ((each.session.date - today()).days, [line.type for line in each.session.lines])
        for each in draft.altered
    ]
    limit, played = draft.workspace.waiting_list.target.days, {}
    for future in department.with_extra_sessions(department.DEPARTMENTS[name], extra, seed, runs):
        for week in weeks:
            future.run_until(department.TODAY + 7 * week)
            for kind in future.facts["types"]:
                days = future.waiting(kind)
                played.setdefault((kind, week), []).append(
                    (len(days), np.mean(days < limit) if len(days) else 1)
                )
    lists = {each.type: each for each in outlook_of(draft.workspace).lists}
    return {
        (kind, week): (
            (lists[kind].waiting[week], lists[kind].within_limit[week]),
            tuple(np.mean(runs, axis=0)),
        )
        for (kind, week), runs in played.items()
    }
