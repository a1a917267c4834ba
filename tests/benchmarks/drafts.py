"""Drafting the reference week, and a large clinic for each aim."""

import datetime
import time
from dataclasses import replace
from unittest import mock

from core.arrays import load_scipy
from core.steps.draft import draft_roster
from core.waitlist.inputs import Aim, Backlog, ListTarget
from tests.benchmarks.measure import forget, report
from tests.core.steps.draft.drafts import large_clinic, reference_week


def timed(name, workspace, limit):
    forget()
    started = time.perf_counter()
    draft = draft_roster(workspace)
    report(f"Draft: {name}", time.perf_counter() - started, "s", limit)
    return draft


def asking(workspace, **inputs):
    return replace(workspace, draft=replace(workspace.draft, **inputs))


@mock.patch("core.clock.now", lambda: datetime.datetime(2027, 2, 28, 9))
def drafts():
    load_scipy()
    week = timed("the reference week", reference_week(), 2)
    report("  over the reference, 8,014.4", 100 * (week.cost / 8014.4 - 1), "%", 0.5)
    quarter = timed("a quarter of 20 clinicians, exact places", large_clinic(), 10)
    report("  over its bound", 100 * (quarter.cost / quarter.bound - 1), "%", 2)
    report("  places short", sum(quarter.unmet.values()), "", 0)

    requests = large_clinic(exact_places=False)
    demand = tuple(replace(each, patients=0.85 * each.patients) for each in requests.roster.demand)
    requests = replace(requests, roster=replace(requests.roster, demand=demand))
    report("  places short", sum(timed("the same from requests", requests, 10).unmet.values()), "", 0)

    weekly = tuple(row for row in requests.draft.availability if not row.weeks.numbers)
    roster = timed("their usual week", asking(requests, weeks=None, availability=weekly), 10).workspace
    anyone = tuple(row for row in weekly if row.duty)
    gaps = timed("their gaps in five weeks", asking(roster, by="gaps", weeks=5, availability=anyone), 1)
    report("  sessions covered", len(gaps.altered), "")

    backlog = Backlog("New", 500)
    waiting = replace(roster.waiting_list, backlogs=(backlog,), target=ListTarget(Aim.SIZE, size=400))
    clearing = timed(
        "a year's sessions for their backlog",
        asking(replace(roster, waiting_list=waiting), by="target"),
        None,
    )
    report("  sessions added", len(clearing.altered), "")
