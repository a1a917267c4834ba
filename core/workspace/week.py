"""The week's sessions, put to the roster model."""

from collections.abc import Iterator

from core.errors import InputError
from core.progress import checkpoint
from core.roster.week import SessionQuestion, Solved, solve_sessions
from core.workspace.workspace import Workspace


def solve_week(workspace: Workspace) -> Iterator[dict[str, Solved]]:
    """Ever more of the sessions, by id. One that cannot be planned says why, and does not stop the rest."""
    questions, settled = {}, {}
    for session in workspace.sessions:
        checkpoint()
        if not session.bookings:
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
