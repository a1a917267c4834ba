"""Who works from a session's one list on its date, and at what pace."""

import statistics

from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


def members_away(workspace: Workspace, session: DatedSession) -> list[str]:
    """Return the named members of the session's team whose leave takes most of its hours.

    A pattern's own template stands for a usual week, so nobody is away from that.
    """
    diary = workspace.diary
    if not session.extras.team or diary.is_a_template(session):
        return []
    return [
        name
        for name in _colleagues(session)
        if diary.absences.minutes_away(name, session.date, session.hours) > (session.end - session.start) / 2
    ]


def members_at_work(workspace: Workspace, session: DatedSession) -> list[str]:
    """Return everyone who works from the session's list, its own clinician first. The unnamed are blank."""
    extras = session.extras
    if extras.clinicians == 1:
        return [session.clinician]
    # A member who covers for the session's own clinician leaves their own part unfilled.
    unnamed = max(extras.clinicians - 1 - len(extras.team), 0)
    away = members_away(workspace, session)
    return [session.clinician, *(name for name in _colleagues(session) if name not in away), *[""] * unnamed]


def paces_of(workspace: Workspace, session: DatedSession) -> tuple[float, ...]:
    """Return each member's factor on the session's visits, or nothing unless several named ones work."""
    members = members_at_work(workspace, session)
    if not any(members[1:]) or not workspace.history.use_clinician_pace:
        return ()
    types = [line.type for line in session.lines if line.type]
    minutes = [workspace.visit_type(kind).mean for kind in types]

    def pace(name: str) -> float:
        if not (name and types):
            return 1.0
        return round(statistics.fmean(map(workspace.clinician(name).pace, types), minutes), 3)

    return tuple(map(pace, members))


def _colleagues(session: DatedSession) -> list[str]:
    named = session.extras.team[: session.extras.clinicians - 1]
    return [name for name in named if name != session.clinician]
