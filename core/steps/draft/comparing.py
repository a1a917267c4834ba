"""A draft beside the present roster: their hours, places, days to an appointment, waits and overtime."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from core.errors import InputError
from core.progress import aside, checkpoint
from core.roster.draft_inputs import DraftAim
from core.roster.week import Solved, Totals, totals
from core.session import memo
from core.steps.draft.availability import running_pattern
from core.steps.draft.period import is_for_the_list
from core.steps.draft.roster import Draft
from core.steps.shape import solve_week
from core.steps.size import Access, Sessions, access_of, sessions_needed, types_on_target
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
        """Return one clinician's sessions, or else all the clinic's but for those that only assist."""
        theirs = (
            each
            for each in self.sessions
            if (each.clinician == clinician if clinician else not each.is_assisting)
        )
        return sum(self.shares.get(each.id, 1) * size(each) for each in theirs)

    def hours(self, clinician: str | None = None) -> float:
        return self.count(clinician, lambda each: each.end - each.start) / 60

    def places(self, kind: str) -> float:
        return self.count(size=lambda each: each.mix[kind])


@dataclass(frozen=True)
class RosterFigures:
    """`targets` are the days to an appointment that the user has set, for a draft that goes by those.

    `is_on_target` is the forecast's verdict on the drafted roster, without any changes that were refused.
    `needed` is what the forecast asks of the present roster, for a draft that is to reach the list's target.
    """

    draft: Draft
    new: Side
    old: Side
    targets: dict[str, float]
    is_on_target: bool
    needed: dict[str, Sessions] = field(default_factory=dict)

    @property
    def weeks(self) -> float:
        return len(self.draft.dates) / 7


def hours_compared(workspace: Workspace, draft: Draft) -> RosterFigures:
    """Return only what can be counted at once: each side's sessions, hours and places."""

    def side(sessions: Sequence[DatedSession], pattern: Sequence[PatternSession]) -> Side:
        return Side(
            sessions, {each.id: each.repeat.times_a_week for each in pattern if not draft.is_dated}, {}
        )

    old = side(draft.present, running_pattern(workspace, draft.dates.first))
    return RosterFigures(draft, side(draft.sessions, draft.pattern), old, {}, not draft.falls_short)


def compared(workspace: Workspace, draft: Draft) -> Iterator[RosterFigures]:
    """Yield the figures with each side's forecast, and then also with its waits and overtime."""
    answer = hours_compared(workspace, draft)
    with aside():
        old = replace(answer.old, access=access_of(workspace))
        answer = replace(answer, old=old, new=replace(answer.new, access=access_of(draft.workspace)))
        if draft.aim != DraftAim.GAPS and not workspace.draft.is_exact:
            targets = {each.type: each.target for each in workspace.roster.demand if each.target}
            answer = replace(answer, targets=targets, is_on_target=_is_on_target(answer, targets))
        if is_for_the_list(workspace):
            answer = replace(answer, needed=sessions_needed(workspace))
    yield answer
    answer = replace(
        answer,
        new=_with_totals(draft.workspace, answer.new, not (workspace.draft.is_exact and draft.altered)),
    )
    yield answer
    yield replace(answer, old=_with_totals(workspace, old, as_booked_now=True))


def _is_on_target(answer: RosterFigures, targets: dict[str, float]) -> bool:
    draft, access = answer.draft, answer.new.access
    if is_for_the_list(draft.workspace) and not types_on_target(draft.workspace) >= access.keys():
        return False
    if draft.altered == draft.proposed:
        return not draft.falls_short
    is_late = any(access[kind].days > days for kind, days in targets.items() if kind in access)
    return not (is_late or draft.falls_short or any(each.grows for each in access.values()))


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
    return Solved(current=current, seen=problem.expected_seen)
