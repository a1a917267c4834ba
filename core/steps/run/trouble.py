"""Which coming sessions will run badly once they fill, and the moves that would help."""

import contextlib
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import NamedTuple

from core.clock import Dates, today
from core.errors import InputError
from core.progress import aside, checkpoint
from core.roster.moves import BestMove, remedy_for
from core.session import memo
from core.session.schedule import Schedule
from core.steps.shape import as_it_runs, when_full
from core.workspace.edits.session_list import keep_times
from core.workspace.lines import Booking, Place, by_time, id_of
from core.workspace.ordering import rough_times
from core.workspace.sessions import DatedSession, Status
from core.workspace.solver_inputs import solver_session
from core.workspace.teams import members_away
from core.workspace.workspace import Workspace

_BAD_ANYWHERE = 45.0  # minutes of average wait or of overtime, however usual that is in the clinic
_CLEAR_WAIT, _CLEAR_OVERTIME, _CLEAR_SHARE = 4.0, 10.0, 0.2  # minutes, and of the usual figure
_LEAST_TO_COMPARE = 3  # sessions


class Usual(NamedTuple):
    mean_wait: float = 0.0
    overtime: float = 0.0


@dataclass(frozen=True)
class Trouble:
    """A session, with its patients and its places still to fill each at their time, and how it will run."""

    session: DatedSession
    as_booked: Schedule
    usual: Usual

    @property
    def excess(self) -> float:
        """From 1 up, the wait or the overtime is clearly worse than usual, or bad in any clinic."""
        (wait, overtime), figures = self.usual, self.as_booked
        return max(
            (figures.mean_wait - wait) / max(_CLEAR_WAIT, _CLEAR_SHARE * wait),
            (figures.overtime - overtime) / max(_CLEAR_OVERTIME, _CLEAR_SHARE * overtime),
            max(figures.mean_wait, figures.overtime) / _BAD_ANYWHERE,
        )


def troubles_in(workspace: Workspace, dates: Dates) -> list[Trouble]:
    """Return the open sessions of these dates, from today on, that will run badly. The worst is first."""
    if workspace.history.mismatch:
        return []
    played, sessions = [], workspace.diary.between(dates)
    of_a_series: dict[str, Schedule] = {}
    for done, session in enumerate(sessions):
        checkpoint(done / len(sessions))
        if session.status is not Status.OPEN or session.date < today() or not session.lines:
            continue
        is_as_in_the_pattern = workspace.diary.is_as_in_the_pattern(session) and not members_away(
            workspace, session
        )
        with contextlib.suppress(InputError), aside():
            if is_as_in_the_pattern and session.pattern_id in of_a_series:
                played.append((session, of_a_series[session.pattern_id]))
                continue
            full = _with_every_time(workspace, session)
            played.append((full, when_full(workspace, full)))
            if is_as_in_the_pattern:
                of_a_series[session.pattern_id] = played[-1][1]
    with aside():
        by_series, overall = _usual(workspace, dates, [figures for _, figures in played])

    def usual_for(session: DatedSession) -> Usual:
        """A booked date outlives its series when the template changes or is learned again."""
        alike = (
            each.id
            for each in workspace.diary.pattern
            if each.session.day == session.day and each.session.clashes_with(session)
        )
        return next((by_series[key] for key in (session.pattern_id, *alike) if key in by_series), overall)

    found = (Trouble(full, figures, usual_for(full)) for full, figures in played)
    return sorted((each for each in found if each.excess >= 1), key=lambda each: -each.excess)


def moves_for(workspace: Workspace, trouble: Trouble) -> BestMove:
    """Return the one or two moves of booked patients that would help most. Pins and classes stay."""
    session = trouble.session
    fixed = [
        position
        for position, line in enumerate(session.lines)
        if line.pinned or workspace.is_class(line) or isinstance(line, Place)
    ]
    return remedy_for(solver_session(workspace, session).unpinned(), _times(session), fixed)


def _with_every_time(workspace: Workspace, session: DatedSession) -> DatedSession:
    session = replace(session, reorder=False)
    if not session.bookings:
        return as_it_runs(workspace, session)
    if not session.has_every_time:
        session = keep_times(session, memo.planned(solver_session(workspace, session)))
    return replace(session, lines=by_time(session.timed_lines))


def _usual(workspace: Workspace, dates: Dates, booked: Sequence[Schedule]) -> tuple[dict[str, Usual], Usual]:
    """Each series' template when it is full, and the clinic's middle figures for any other session."""
    by_series = {}
    for series in workspace.diary.pattern:
        checkpoint()
        if series.session.lines and (series.repeat.last or dates.first) >= dates.first:
            with contextlib.suppress(InputError):
                figures = when_full(workspace, as_it_runs(workspace, series.session))
                by_series[series.id] = Usual(figures.mean_wait, figures.overtime)
    others = [Usual(each.mean_wait, each.overtime) for each in booked if len(booked) >= _LEAST_TO_COMPARE]
    known = list(by_series.values()) or others or [Usual()]
    return by_series, Usual(*map(statistics.median, zip(*known, strict=True)))


def _times(session: DatedSession) -> list[float]:
    return [max(line.time - session.start, 0) for line in session.timed_lines]


def with_remedy(workspace: Workspace, trouble: Trouble, remedy: BestMove) -> Workspace:
    """Makes the remedy's moves. Those who are moved have yet to be told."""
    booked, moves = trouble.session, remedy.moves
    session = next(running for running in workspace.diary.on(booked.date) if running.id == booked.id)
    moved = {id_of(booked.lines[k]): booked.start + time for k, time in moves}
    timed = [
        (moved[line.id], line.pinned_at(moved[line.id]))
        if isinstance(line, Booking) and line.id in moved
        else (time, line)
        for time, line in zip(rough_times(workspace, session), session.lines, strict=True)
    ]
    lines = tuple(line for _, line in sorted(timed, key=itemgetter(0)))
    return replace(workspace, diary=workspace.diary.with_sessions([replace(session, lines=lines)]))
