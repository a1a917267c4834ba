"""How a pattern runs: its places, hours, waits, overtime and days to an appointment."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from core.progress import aside, checkpoint
from core.roster.week import Solved, Totals, totals
from core.steps.shape.templates import as_it_runs, when_full
from core.waitlist.access import Access
from core.workspace.access import AccessModel
from core.workspace.pattern import PatternSession, hours_a_week
from core.workspace.workspace import Workspace


@dataclass(frozen=True)
class Running:
    """A usual week with every place taken. Each place of `pattern` has its time.

    `places`, `hours` and `sessions` are a week's. `waits` and `access` are by visit type.
    """

    pattern: tuple[PatternSession, ...]
    places: float
    hours: float
    sessions: float
    totals: Totals
    waits: dict[str, float]
    access: dict[str, Access]
    days: float | None  # to an appointment, over all requests

    @property
    def mean_wait(self) -> float:
        return self.totals.mean_wait

    @property
    def overtime(self) -> float:
        """Of one session."""
        return self.totals.overtime / (self.sessions or 1)

    @property
    def overtime_margin(self) -> float:
        """At 95%, if it was simulated."""
        return (self.totals.margins.overtime if self.totals.margins else 0.0) / (self.sessions or 1)

    def retemplated_since(self, before: "Running") -> list[PatternSession]:
        """Of the same series: those whose places or end differ from what they were."""
        return [
            new
            for old, new in zip(before.pattern, self.pattern, strict=True)
            if (old.session.lines, old.session.end) != (new.session.lines, new.session.end)
        ]


def running(workspace: Workspace, pattern: Iterable[PatternSession], model: AccessModel) -> Running:
    timed, solved = [], []
    waiting: dict[str, float] = defaultdict(float)
    coming: dict[str, float] = defaultdict(float)
    for series in pattern:
        checkpoint()
        if not series.session.lines:
            continue
        with aside():
            session = as_it_runs(workspace, series.session)
            schedule = when_full(workspace, session)
        shows = [patient.show_rate for patient in workspace.problem(session).patients]
        for line, show, wait in zip(session.lines, shows, schedule.waits, strict=True):
            waiting[line.type] += series.repeat.times_a_week * show * wait
            coming[line.type] += series.repeat.times_a_week * show
        timed.append(replace(series, session=session))
        solved.append(Solved(schedule, seen=sum(shows)))
    often, access = [series.repeat.times_a_week for series in timed], model.by_type(timed)
    offered = {kind: model.demand[kind].patients for kind in access if coming.get(kind)}
    return Running(
        pattern=tuple(timed),
        places=sum(len(each.session.lines) * each.repeat.times_a_week for each in timed),
        hours=hours_a_week(timed),
        sessions=sum(often),
        totals=totals(solved, times=often),
        waits={kind: waiting[kind] / count for kind, count in coming.items() if kind and count},
        access=access,
        days=sum(access[kind].days * count for kind, count in offered.items()) / sum(offered.values())
        if offered
        else None,
    )
