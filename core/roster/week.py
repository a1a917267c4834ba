"""Every session of the week, solved. Sessions that have not changed come from memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from core.errors import InputError
from core.progress import aside, checkpoint
from core.session import memo
from core.session.schedule import Schedule
from core.workspace.sessions import ClinicSession
from core.workspace.workspace import Workspace


@dataclass(frozen=True)
class Solved:
    """`plan` and `today` are None for an empty session, and for one that has a `problem`."""

    session: ClinicSession
    plan: Schedule | None = None
    today: Schedule | None = None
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


def solve_week(workspace: Workspace) -> Iterator[dict[str, Solved]]:
    """By session id: first all that is known already, then one more at a time, the quick ones first."""
    week, waiting = {}, []
    for session in workspace.sessions:
        checkpoint()
        try:
            problem = workspace.problem(session) if session.bookings else None
        except InputError:
            problem = None
        if problem is None or memo.known(problem, session.reorder):
            week[session.id] = _solve(workspace, session)
        else:
            waiting.append((problem.conditions.need_simulation or session.reorder, session))
    yield week
    for done, (_, session) in enumerate(sorted(waiting, key=lambda each: each[0])):
        checkpoint(done / len(waiting))
        yield (week := week | {session.id: _solve(workspace, session)})


def _solve(workspace: Workspace, session: ClinicSession) -> Solved:
    if not session.bookings:
        return Solved(session)
    try:
        problem = workspace.problem(session)
        with aside():
            plan, today = (
                memo.planned(problem, session.reorder),
                memo.by_rule(problem.unpinned(), session.today),
            )
    except InputError as error:
        return Solved(session, problem=str(error))
    return Solved(session, plan, today, sum(each.show_rate for each in problem.patients))


def totals(week: Iterable[Solved], today: bool = False) -> Totals:
    pairs = [(each.seen, schedule) for each in week if (schedule := each.today if today else each.plan)]
    seen = sum(count for count, _ in pairs)
    return Totals(
        sum(count * schedule.mean_wait for count, schedule in pairs) / seen if seen else 0.0,
        *(
            sum(getattr(schedule, name) for _, schedule in pairs)
            for name in ("idle", "overtime", "overtime_probability", "cost")
        ),
    )
