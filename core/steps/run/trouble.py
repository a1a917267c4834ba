"""Which coming sessions will run worst as they are booked now, and the moves that would help each."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from operator import itemgetter

from core.clock import ONE_DAY, ONE_WEEK, Dates, today
from core.errors import InputError
from core.progress import aside, checkpoint
from core.roster.moves import Remedy, remedy_for
from core.session.plan import evaluate_in_any_order
from core.session.schedule import Schedule
from core.workspace.edits.places import rough_times
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace

WEEKS_AHEAD = 2
_LISTED = 8


@dataclass(frozen=True)
class Trouble:
    """A session that will run badly as it is booked, and what would help.

    `session` holds only its patients, each at their time. `remedy` is None until it has been looked for.
    """

    session: DatedSession
    as_booked: Schedule
    remedy: Remedy | None = None


def coming_dates(workspace: Workspace) -> Dates:
    """The dates to check: from the week on show, but not before today unless that week is over."""
    week = workspace.week
    return Dates(today() if today() in week else week.first, week.first + WEEKS_AHEAD * ONE_WEEK - ONE_DAY)


def worst_sessions(workspace: Workspace, dates: Dates) -> Iterator[list[Trouble]]:
    """Yields the worst sessions by waiting and overtime, and the list again as each remedy is found.

    Idle time does not count in the ranking: a session that is still filling up has plenty.
    """
    troubles, costs = [], workspace.costs
    for session in workspace.diary.between(dates):
        checkpoint()
        booked = replace(
            session, lines=tuple(booking for booking in session.bookings if booking.time is not None)
        )
        if len(booked.lines) > 1:
            with contextlib.suppress(InputError), aside():
                as_booked = evaluate_in_any_order(workspace.problem(booked).unpinned(), _times(booked))
                troubles.append(Trouble(booked, as_booked))
    troubles.sort(
        key=lambda trouble: -costs.of(sum(trouble.as_booked.waits), 0.0, trouble.as_booked.overtime)
    )
    yield (troubles := troubles[:_LISTED])
    for k, trouble in enumerate(troubles):
        checkpoint(k / len(troubles))
        session = trouble.session
        pinned = [
            position for position, line in enumerate(session.lines) if line.pinned or workspace.is_class(line)
        ]
        with aside():
            remedy = remedy_for(workspace.problem(session).unpinned(), _times(session), pinned)
        troubles = [*troubles[:k], replace(trouble, remedy=remedy), *troubles[k + 1 :]]
        yield troubles


def _times(session: DatedSession) -> list[float]:
    return [max((line.time or 0) - session.start, 0) for line in session.lines]


def with_remedy(workspace: Workspace, trouble: Trouble) -> Workspace:
    """Makes the remedy's moves. Those who are moved have yet to be told."""
    booked, moves = trouble.session, trouble.remedy.moves if trouble.remedy else ()
    session = next(running for running in workspace.diary.on(booked.date) if running.id == booked.id)
    moved = {booked.lines[k].id: booked.start + time for k, time in moves}
    timed = [
        (moved[line.id], line.pinned_at(moved[line.id])) if line.id in moved else (time, line)
        for time, line in zip(rough_times(workspace, session), session.lines, strict=True)
    ]
    lines = tuple(line for _, line in sorted(timed, key=itemgetter(0)))
    return replace(workspace, diary=workspace.diary.with_sessions([replace(session, lines=lines)]))
