"""Drafting the reference week and a large quarter, and clearing a long list."""

import time
from dataclasses import replace

from core.arrays import load_scipy
from core.steps.draft import draft_roster
from core.steps.size import clear_the_list
from core.waitlist.inputs import Backlog
from core.workspace.diary import Diary
from core.workspace.inputs import RosterInputs
from core.workspace.pattern import PatternSession
from core.workspace.showing import shown_week
from tests.benchmarks.measure import forget, report, seconds
from tests.core.steps.draft.drafts import large_clinic, reference_week


def drafts():
    load_scipy()
    for name, workspace, limit in (
        ("The reference week", reference_week(), 3),
        ("20 clinicians, 6 types, 13 weeks", large_clinic(), 30),
    ):
        forget()
        started = time.perf_counter()
        draft = draft_roster(workspace)
        report(f"Draft: {name}", time.perf_counter() - started, "s", limit)
        report("  over its bound", 100 * (draft.cost / draft.bound - 1), "%", 2)
        report("  places short", sum(draft.unmet.values()), "", 0)
        if limit == 3:
            report("  over the reference, 8,014.4", 100 * (draft.cost / 8014.4 - 1), "%", 0.5)
    waiting = replace(draft.workspace.waiting_list, backlogs=(Backlog("Follow-up", 5000, 800),))
    one_type = replace(draft.workspace, waiting_list=waiting, roster=RosterInputs())
    pattern = tuple(PatternSession(each) for each in draft.sessions if each.date in shown_week(one_type))
    report(
        "A year ahead with 5,000 waiting, and the extra places needed",
        seconds(
            lambda: clear_the_list(replace(one_type, diary=Diary(pattern)), shown_week(one_type).first), 3
        ),
        "s",
        1,
    )
