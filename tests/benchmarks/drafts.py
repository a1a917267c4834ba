"""Drafting the reference week and a large quarter."""

import time

from core.arrays import load_scipy
from core.steps.draft import draft_roster
from tests.benchmarks.measure import forget, report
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
