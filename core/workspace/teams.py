"""Who works from a session's one list on its date, and at what pace."""

import statistics

from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace


def members_away(workspace: Workspace, session: DatedSession) -> list[str]:
    """Return the named members of the session's team who are on leave, and for whom nobody covers."""
    return [name for name in _colleagues(session) if _whoever_works_for(workspace, session, name) is None]


def members_at_work(workspace: Workspace, session: DatedSession) -> list[str]:
    """Return everyone who works from the session's list, its own clinician first. The unnamed are blank.

    If everyone is away there is still one, so that the session can be planned.
    """
    extras = session.extras
    if extras.clinicians == 1 and not extras.is_a_named_list:
        return [session.clinician]
    own = [] if extras.is_a_named_list else [session.clinician]
    # A member who covers for the session's own clinician leaves their own part unfilled.
    unnamed = max(extras.clinicians - len(own) - len(extras.team), 0)
    named = (_whoever_works_for(workspace, session, name) for name in _colleagues(session))
    return [*own, *(name for name in named if name), *[""] * unnamed] or [""]


def list_worked_from(workspace: Workspace, session: DatedSession) -> DatedSession | None:
    """Return the session that has the patients whom this team member, or their cover, sees at that time."""
    member = session.covering_for or session.clinician
    others = (each for each in workspace.diary.on(session.date) if each.hours.overlaps(session.hours))
    return next((each for each in others if member in each.extras.team), None)


def belongs_to_a_named_team(workspace: Workspace, session: DatedSession) -> bool:
    """Return whether this is a list whose members are named, or a member's part in such a list."""
    if not session.is_assisting:
        return bool(session.extras.team)
    member, lists = (
        session.covering_for or session.clinician,
        (each.session for each in workspace.diary.pattern),
    )
    return any(
        member in each.extras.team and each.day == session.day and each.hours.overlaps(session.hours)
        for each in lists
    )


def names_of_lists(workspace: Workspace) -> set[str]:
    """Return those among the clinicians that are no people, but only the names of teams' lists."""
    sessions = [series.session for series in workspace.diary.pattern]
    people = {each.clinician for each in sessions if not each.extras.is_a_named_list}
    return {each.clinician for each in sessions} - people


def has_room_for_the_team(workspace: Workspace, session: DatedSession) -> bool:
    """Return whether those at work could take another patient, if each has an equal share of places."""
    if not (away := len(members_away(workspace, session))):
        return True
    share_at_work = 1 - away / session.extras.clinicians
    return len(session.bookings) + 1 <= share_at_work * len(session.lines)


def _whoever_works_for(workspace: Workspace, session: DatedSession, name: str) -> str | None:
    """Return this member, or whoever covers if their leave takes most of the session, or else None.

    A pattern's own template stands for a usual week, so nobody is away from that.
    """
    diary, half = workspace.diary, (session.end - session.start) / 2
    if diary.is_a_template(session) or diary.absences.minutes_away(name, session.date, session.hours) <= half:
        return name
    for other in diary.on(session.date):
        is_cover = other.covering_for == name and other.is_assisting and other.status is Status.OPEN
        if is_cover and other.hours.overlaps(session.hours):
            return other.clinician
    return None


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
    extras = session.extras
    named = extras.team[: extras.clinicians if extras.is_a_named_list else extras.clinicians - 1]
    return [name for name in named if name != session.clinician]
