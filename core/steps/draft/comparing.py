"""A draft beside the present roster: their hours, places, days to an appointment, waits and overtime."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from core.errors import InputError
from core.progress import aside, checkpoint
from core.roster.availability import DraftAim
from core.roster.week import Solved, Totals, totals
from core.session import memo
from core.steps.draft.availability import running_pattern
from core.steps.draft.roster import Draft
from core.steps.shape import solve_week
from core.steps.size import Access, access_of
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from core.workspace.solver_inputs import current_rule, solver_session
from core.workspace.workspace import Workspace


@dataclass(frozen=True)
class Side:
    """The draft or the present roster. `shares` say how often a pattern's sessions run in a week, by id.

    `access` is the forecast of each visit type with this roster. The `totals` come last.
    """

    sessions: Sequence[DatedSession]
    shares: dict[str, float]
    access: dict[str, Access]
    totals: Totals | None = None

    def count(
        self, clinician: str | None = None, size: Callable[[DatedSession], float] = lambda _: 1
    ) -> float:
        theirs = (each for each in self.sessions if clinician in (None, each.clinician))
        return sum(self.shares.get(each.id, 1) * size(each) for each in theirs)

    def hours(self, clinician: str | None = None) -> float:
        return self.count(clinician, lambda each: each.end - each.start) / 60

    def places(self, kind: str) -> float:
        return self.count(size=lambda each: each.mix[kind])


@dataclass(frozen=True)
class RosterFigures:
    """`targets` are the days to an appointment that the user has set, for a draft that goes by those."""

    draft: Draft
    new: Side
    old: Side
    targets: dict[str, float]

    @property
    def weeks(self) -> int:
        return len(self.draft.dates) // 7


def compared(workspace: Workspace, draft: Draft) -> Iterator[RosterFigures]:
    """First without the waits and overtime, and then with each side's."""
    is_for_access = workspace.draft.by == DraftAim.ACCESS
    targets = {each.type: each.target for each in workspace.roster.demand if each.target and is_for_access}

    def side(roster: Workspace, sessions: Sequence[DatedSession], pattern: Sequence[PatternSession]) -> Side:
        shares = {series.id: series.repeat.times_a_week for series in pattern if not draft.is_dated}
        with aside():
            return Side(sessions, shares, access_of(roster))

    old = side(workspace, draft.present, running_pattern(workspace, draft.dates.first))
    yield (answer := RosterFigures(draft, side(draft.workspace, draft.sessions, draft.pattern), old, targets))
    yield (
        answer := replace(
            answer, new=_with_totals(draft.workspace, answer.new, workspace.draft.by != DraftAim.PLACES)
        )
    )
    yield replace(answer, old=_with_totals(workspace, old, as_booked_now=True))


def _with_totals(workspace: Workspace, side: Side, as_booked_now: bool) -> Side:
    with aside():
        if as_booked_now:
            solved = {session.id: _as_booked(workspace, session) for session in side.sessions}
        else:
            solved = deque(solve_week(workspace, side.sessions), maxlen=1).pop()
    return replace(
        side, totals=totals(solved.values(), as_booked_now, [side.shares.get(key, 1) for key in solved])
    )


def _as_booked(workspace: Workspace, session: DatedSession) -> Solved:
    """Without a plan, which takes far longer to find than these figures."""
    checkpoint()
    if not session.lines:
        return Solved()
    try:
        problem = solver_session(workspace, session)
        current = memo.by_rule(problem.unpinned(), current_rule(workspace, session))
    except InputError as error:
        return Solved(problem=str(error))
    return Solved(current=current, seen=sum(each.show_rate for each in problem.patients))
