"""Many sessions go in, and each one's plan comes out beside its current booking, with the totals.

Sessions that were solved before come from memory.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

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
    return Solved(plan, current, sum(each.show_rate for each in problem.patients))


def totals(week: Iterable[Solved], current: bool = False) -> Totals:
    pairs = [(each.seen, schedule) for each in week if (schedule := each.current if current else each.plan)]
    seen, schedules = sum(count for count, _ in pairs), [schedule for _, schedule in pairs]
    margins = None
    if added := combined_margins((1, each.margins) for each in schedules):
        wait = sum(count * each.margins.mean_wait for count, each in pairs if each.margins) / (seen or 1)
        margins = Totals(wait, added.idle, added.overtime, added.overtime_probability, added.cost)
    return Totals(
        margins=margins,
        mean_wait=sum(count * schedule.mean_wait for count, schedule in pairs) / seen if seen else 0.0,
        idle=sum(each.idle for each in schedules),
        overtime=sum(each.overtime for each in schedules),
        late_sessions=sum(each.overtime_probability for each in schedules),
        cost=sum(each.cost for each in schedules),
    )
