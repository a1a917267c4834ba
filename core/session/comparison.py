"""A session goes in, and its plan comes out beside the other ways of booking it, most urgent first."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from core.clinic import Session
from core.errors import InputError
from core.session import memo
from core.session.as_run import SessionAsRun
from core.session.plan import provable
from core.session.rules import Rule, classic_rules
from core.session.schedule import Schedule

NEAR_BEST = 0.02  # a way of booking within this share of the best is called good enough


@dataclass(frozen=True)
class Comparison:
    """`shown` keeps the session's pinned times; `best` is free of them. Later parts start as None."""

    session: Session
    shown: Schedule
    current: Schedule
    best: Schedule | None = None
    equal: Schedule | None = None
    rules: tuple[tuple[Rule, Schedule], ...] = ()
    proving: bool = False

    @property
    def pinned(self) -> int:
        return sum(patient.time is not None for patient in self.session.patients)

    def excess(self, schedule: Schedule) -> float | None:
        """The share by which a schedule costs more than the best; None if that is unknown or free."""
        if self.best is None or self.best.cost <= 1e-9:
            return 0.0 if self.best and schedule.cost <= 1e-9 else None
        return schedule.cost / self.best.cost - 1


def compare(session: Session, current: Rule, reorder: bool = False) -> Iterator[Comparison]:
    """Ever fuller comparisons: the times, then the alternatives, then the proof."""
    free = session.unpinned()
    open_to_proof = provable(session) and any(patient.time is None for patient in session.patients)
    shown = memo.planned(session, reorder)
    result = Comparison(session, shown, memo.by_rule(free, current), proving=open_to_proof)
    if free == session:
        result = replace(result, best=shown)
    yield result
    try:
        best = result.best or memo.planned(free, reorder)
        equal = memo.equally_spaced(free)
    except InputError:  # pins can make a session solvable that has no best times without them
        best, equal = shown, None
    rules = tuple((rule, memo.by_rule(free, rule)) for rule in classic_rules(free))
    if not isinstance(session, SessionAsRun):
        best = min(shown, best, key=_cost)
    yield (result := replace(result, best=best, equal=equal, rules=rules))
    if open_to_proof:
        shown = memo.proven(session, reorder)
        yield replace(result, shown=shown, best=min(shown, best, key=_cost), proving=False)


def _cost(schedule: Schedule) -> float:
    return schedule.cost
