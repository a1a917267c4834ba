"""The planned times of dated sessions: of a whole week, or of each line of one session."""

import contextlib
import datetime
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from core.errors import InputError
from core.progress import aside, checkpoint
from core.roster.week import SessionQuestion, Solved, solve_sessions
from core.session import memo
from core.workspace.lines import Line, Whereabouts
from core.workspace.listed import Listed
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


def solve_week(workspace: Workspace, sessions: Iterable[DatedSession]) -> Iterator[dict[str, Solved]]:
    """Yields the sessions' plans by id, with more of them each time.

    One that cannot be planned says why, and does not stop the rest.
    """
    questions, settled = {}, {}
    for session in sessions:
        checkpoint()
        if not session.lines:
            settled[session.id] = Solved()
            continue
        try:
            questions[session.id] = SessionQuestion(
                workspace.problem(session), workspace.current_rule(session), session.reorder
            )
        except InputError as error:
            settled[session.id] = Solved(problem=str(error))
    for solved in solve_sessions(questions):
        yield settled | solved


@dataclass(frozen=True, eq=False)
class Entry:
    """A line of the roster, with its stored or planned `time`. Without a `session`, it needs a new time."""

    line: Line
    date: datetime.date | None
    clinician: str
    time: float | None
    session: DatedSession | None = None
    position: int = 0

    @cached_property
    def whereabouts(self) -> Whereabouts | None:
        if self.date is None or self.time is None:
            return None
        return Whereabouts(self.date, self.clinician, round(self.time, 6))

    def is_at(self, row: Listed) -> bool:
        same_time = row.line.time is None or (self.time is not None and abs(self.time - row.line.time) < 0.01)
        return same_time and (self.date, self.clinician) == (row.date, row.clinician)


def entries_of(workspace: Workspace, session: DatedSession, with_places: bool) -> list[Entry]:
    """The session's bookings, and its free places if wanted, each at its stored or planned time."""
    lines = [(k, line) for k, line in enumerate(session.lines) if with_places or line.is_booking]
    planned: dict[int, float] = {}
    if any(line.time is None for _, line in lines):
        with contextlib.suppress(InputError), aside():
            plan = memo.planned(workspace.problem(session), session.reorder)
            planned = {k: session.start + time for k, time in zip(plan.order, plan.times, strict=True)}
    return [
        Entry(line, session.date, session.clinician, planned.get(k, line.time), session, k)
        for k, line in lines
    ]
