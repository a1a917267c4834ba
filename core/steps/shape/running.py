"""How a pattern runs: its places, hours, waits, overtime and days to an appointment."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from core.likely import Likely, weighted_sum
from core.progress import aside, checkpoint
from core.roster.week import Solved, Totals, totals
from core.session.search.prospects import Prospects
from core.steps.shape.templates import as_it_runs, prospects_when_full, when_full
from core.waitlist.forecast import Access, average_days
from core.workspace.pattern import PatternSession, hours_a_week
from core.workspace.solver_inputs import solver_session
from core.workspace.workspace import Workspace

Key = TypeVar("Key")


@dataclass(frozen=True)
class Running:
    """A usual week with every place taken. Each place of `pattern` has its time.

    `places`, `hours` and `sessions` are a week's. `waits` and `access` are by visit type, and `own_waits` by
    clinician and visit type. The `prospects` are the average wait and one session's overtime, with their
    doubt.
    """

    pattern: tuple[PatternSession, ...]
    places: float
    hours: float
    sessions: float
    totals: Totals
    waits: dict[str, float]
    own_waits: dict[tuple[str, str], float]
    access: dict[str, Access]
    prospects: Prospects

    @property
    def days(self) -> float | None:
        """The days to an appointment in six months, over all the requests for types that have places."""
        return average_days({kind: access for kind, access in self.access.items() if kind in self.waits})

    @property
    def mean_wait(self) -> float:
        return self.totals.mean_wait

    @property
    def overtime(self) -> float:
        """Of one session."""
        return self.totals.overtime / (self.sessions or 1)

    def retemplated_since(self, before: "Running") -> list[PatternSession]:
        """Of the same series: those whose places or end differ from what they were."""
        return [
            new
            for old, new in zip(before.pattern, self.pattern, strict=True)
            if (old.session.lines, old.session.end) != (new.session.lines, new.session.end)
        ]


class _Averages(Generic[Key]):
    def __init__(self) -> None:
        self._totals: dict[Key, float] = defaultdict(float)
        self._weights: dict[Key, float] = defaultdict(float)

    def add(self, key: Key, value: float, weight: float) -> None:
        self._totals[key] += weight * value
        self._weights[key] += weight

    @property
    def means(self) -> dict[Key, float]:
        return {key: total / self._weights[key] for key, total in self._totals.items()}


def running(workspace: Workspace, pattern: Iterable[PatternSession]) -> Running:
    """Return how this pattern runs, without its `access`, which depends on the dates that it has."""
    timed, solved, doubts = [], [], []
    by_type, by_clinician = _Averages[str](), _Averages[tuple[str, str]]()
    for series in pattern:
        checkpoint()
        if not series.session.lines:
            continue
        with aside():
            session = as_it_runs(workspace, series.session)
            schedule = when_full(workspace, session)
            doubts.append(prospects_when_full(workspace, session))
        problem = solver_session(workspace, session)
        shows = [patient.show_rate for patient in problem.patients]
        for line, show, wait in zip(session.lines, shows, schedule.waits, strict=True):
            if line.type and (coming := series.repeat.times_a_week * show):
                by_type.add(line.type, wait, coming)
                by_clinician.add((session.clinician, line.type), wait, coming)
        timed.append(replace(series, session=session))
        solved.append(Solved(schedule, seen=problem.expected_seen))
    often = [series.repeat.times_a_week for series in timed]
    seen = [times * each.seen for times, each in zip(often, solved, strict=True)]
    return Running(
        pattern=tuple(timed),
        places=sum(len(each.session.lines) * each.repeat.times_a_week for each in timed),
        hours=hours_a_week(timed),
        sessions=sum(often),
        totals=totals(solved, times=often),
        waits=by_type.means,
        own_waits=by_clinician.means,
        access={},
        prospects=Prospects(
            _average([each.wait for each in doubts], seen),
            _average([each.overtime for each in doubts], often),
        ),
    )


def _average(figures: list[Likely], weights: list[float]) -> Likely:
    return weighted_sum(
        (weight / (sum(weights) or 1), each) for weight, each in zip(weights, figures, strict=True)
    )
