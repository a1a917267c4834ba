"""Many sessions go in, and each one's plan comes out beside its current booking, with the totals.

Sessions that were solved before come from memory.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import repeat

from core.clinic import Session
from core.errors import InputError
from core.progress import aside, checkpoint
from core.session import memo
from core.session.rules import Rule
from core.session.schedule import Schedule, combined_margins


@dataclass(frozen=True)
class SessionQuestion:
    problem: Session
    current: Rule
    reorder: bool = False


@dataclass(frozen=True)
class Solved:
    """`plan` and `current` are None for an empty session, and for one that has a `problem`."""

    plan: Schedule | None = None
    current: Schedule | None = None
    seen: float = 0.0
    problem: str = ""


@dataclass(frozen=True)
class Totals:
    """A week's minutes. `late_sessions` is the expected number that run over."""

    mean_wait: float
    idle: float
    overtime: float
    late_sessions: float
    cost: float
    margins: "Totals | None" = None


def solve_sessions(questions: Mapping[str, SessionQuestion]) -> Iterator[dict[str, Solved]]:
    """First all that is known already, then one more at a time, the quick ones first."""
    solved = {key: _solve(each) for key, each in questions.items() if memo.known(each.problem, each.reorder)}
    yield solved
    waiting = sorted(
        (key for key in questions if key not in solved), key=lambda key: _is_slow(questions[key])
    )
    for done, key in enumerate(waiting):
        checkpoint(done / len(waiting))
        solved = solved | {key: _solve(questions[key])}
        yield solved


def _is_slow(question: SessionQuestion) -> bool:
    return question.problem.conditions.need_simulation or question.reorder


def _solve(question: SessionQuestion) -> Solved:
    checkpoint()
    problem = question.problem
    try:
        with aside():
            plan = memo.planned(problem, question.reorder)
            current = memo.by_rule(problem.unpinned(), question.current)
    except InputError as error:
        return Solved(problem=str(error))
    return Solved(plan, current, problem.expected_seen)


def totals(week: Iterable[Solved], current: bool = False, times: Iterable[float] | None = None) -> Totals:
    """`times` says how often each session runs in a week, if not once."""
    running = [
        (often, often * each.seen, schedule)
        for each, often in zip(week, repeat(1.0) if times is None else times, strict=False)
        if (schedule := each.current if current else each.plan)
    ]
    seen, margins = sum(count for _, count, _ in running), None
    if added := combined_margins((often, each.margins) for often, _, each in running):
        wait = sum(count * each.margins.mean_wait for _, count, each in running if each.margins) / (seen or 1)
        margins = Totals(wait, added.idle, added.overtime, added.overtime_probability, added.cost)
    return Totals(
        margins=margins,
        mean_wait=sum(count * each.mean_wait for _, count, each in running) / seen if seen else 0.0,
        idle=sum(often * each.idle for often, _, each in running),
        overtime=sum(often * each.overtime for often, _, each in running),
        late_sessions=sum(often * each.overtime_probability for often, _, each in running),
        cost=sum(often * each.cost for often, _, each in running),
    )
