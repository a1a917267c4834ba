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
from core.workspace.lines import Booking
from core.workspace.list_rows import ListRow
from core.workspace.sessions import DatedSession
from core.workspace.solver_inputs import current_rule, solver_session
from core.workspace.system_record import Whereabouts
from core.workspace.unplaced import Removed, Unplaced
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
                solver_session(workspace, session), current_rule(workspace, session), session.reorder
            )
        except InputError as error:
            settled[session.id] = Solved(problem=str(error))
    for solved in solve_sessions(questions):
        yield settled | solved


@dataclass(frozen=True, eq=False)
class Entry:
    """A booking with its date, clinician and stored or planned `time`.

    Without a `session`, it has lost that time.
    """

    booking: Booking
    date: datetime.date | None
    clinician: str
    time: float | None
    session: DatedSession | None = None

    @classmethod
    def of(cls, lost: Unplaced | Removed) -> "Entry":
        return cls(lost.booking, lost.date, lost.clinician, lost.booking.time)

    @cached_property
    def whereabouts(self) -> Whereabouts | None:
        if self.date is None or self.time is None:
            return None
        return Whereabouts(self.date, self.clinician, round(self.time, 6))

    def is_at(self, row: ListRow) -> bool:
        same_time = row.line.time is None or (self.time is not None and abs(self.time - row.line.time) < 0.01)
        return same_time and (self.date, self.clinician) == (row.date, row.clinician)


def planned_times(workspace: Workspace, session: DatedSession) -> list[float | None]:
    """Return each line's stored time, or else its planned one. That is None if there can be no plan."""
    times = [line.time for line in session.lines]
    if not session.has_every_time:
        with contextlib.suppress(InputError), aside():
            plan = memo.planned(solver_session(workspace, session), session.reorder)
            for position, time in zip(plan.order, plan.times, strict=True):
                times[position] = session.start + time
    return times


def booked_in(workspace: Workspace, session: DatedSession) -> list[Entry]:
    """Return the session's bookings, each at its stored or planned time."""
    has_to_plan = any(booking.time is None for booking in session.bookings)
    times = planned_times(workspace, session) if has_to_plan else [line.time for line in session.lines]
    return [
        Entry(line, session.date, session.clinician, time, session)
        for line, time in zip(session.lines, times, strict=True)
        if isinstance(line, Booking)
    ]
